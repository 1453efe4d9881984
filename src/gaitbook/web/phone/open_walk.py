"""What the server keeps in memory of one walk, from one batch to the next."""

import hashlib
import time
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gaitbook.gait.steps import median
from gaitbook.web.phone.live_detector import LiveWalk
from gaitbook.web.phone.messages import LONGEST_STEP_S, STEPS_TO_JUDGE, Batch, Push

LONGEST_WAIT_S = 5.0
"""A sender that has been silent for this long has paused, or lost a message."""
_CHECKSUMS_KEPT = 20


class Message(NamedTuple):
    """Of Sensor Logger. Each sensor has rows of seconds and x, y, z in g."""

    arrived: float
    total: np.ndarray
    motion: np.ndarray
    gravity: np.ndarray


@dataclass
class OpenWalk:
    """A walk's detector, and what is known of its sender."""

    name: str
    live: LiveWalk
    recent: deque[bytes] = field(default_factory=lambda: deque(maxlen=_CHECKSUMS_KEPT))
    """Checksums of batches that carry no time, by which one sent again is known."""
    next_message: int = 0
    waiting: dict[int, Message] = field(default_factory=dict)
    has_total: bool = False
    gravity: np.ndarray = field(default_factory=lambda: np.empty((0, 4)))
    without_motion_s: float | None = None
    """On the phone's clock, since when its messages have held no acceleration."""
    latest_s: np.ndarray = field(default_factory=lambda: np.empty(0))
    """The times of the latest samples, across batches, since a slow sender's batch has too few to show its rate."""
    step_s: float | None = None
    """The median between those, once there are enough."""
    judged_s: float = -np.inf
    """The start of the latest cell."""
    broken_off_s: float | None = None
    """The end of a freeze that was going on when this walk left memory, if its sender gave no history."""
    is_unjudged: bool = False
    """Samples have come on which the detector has no verdict yet, so the diary's is about the past."""

    @property
    def is_too_slow(self) -> bool:
        return self.step_s is not None and self.step_s > LONGEST_STEP_S

    def note_rate(self, time_s: np.ndarray) -> None:
        """Bring `step_s` up to date with a batch's times."""
        enough = max(len(time_s), STEPS_TO_JUDGE + 1)
        self.latest_s = np.union1d(self.latest_s, time_s)[-enough:]
        if len(self.latest_s) > STEPS_TO_JUDGE:
            self.step_s = median(np.diff(self.latest_s))

    def note_sensors(self, push: Push, has_motion: bool) -> bool:
        """Whether the messages have by now gone on too long without acceleration."""
        if has_motion:
            self.without_motion_s = None
        if has_motion or not push.payload:
            return False
        time_s = push.payload[-1].time / 1e9
        if self.without_motion_s is None:
            self.without_motion_s = time_s
        return time_s - self.without_motion_s > LONGEST_WAIT_S

    def times_of(self, batch: Batch) -> np.ndarray:
        """The time of each sample in seconds, or none for a batch without times that has come before."""
        count = len(batch.x)
        if batch.rate_hz is None:
            return np.array(batch.time_s)
        if batch.start_s is not None:
            return batch.start_s + np.arange(count) / batch.rate_hz
        checksum = hashlib.sha256(batch.acceleration_g.tobytes()).digest()
        if checksum in self.recent:
            return np.empty(0)
        self.recent.append(checksum)
        # With no time of its own, a batch follows the last, unless the sender has plainly paused.
        after_s = self.live.stream.last_s
        by_arrival_s = time.time() - count / batch.rate_hz
        if by_arrival_s - after_s >= LONGEST_WAIT_S:
            after_s = by_arrival_s
        return after_s + np.arange(1, count + 1) / batch.rate_hz

    def with_gravity(self, message: Message) -> np.ndarray:
        """A message's rows of seconds and total acceleration. Android gives that, and iOS motion and gravity apart."""
        self.has_total = self.has_total or len(message.total) > 0
        self.gravity = np.concatenate([self.gravity[-1:], message.gravity])
        if self.has_total:
            return message.total
        rows = message.motion.copy()
        if len(self.gravity):
            for axis in (1, 2, 3):
                rows[:, axis] += np.interp(rows[:, 0], self.gravity[:, 0], self.gravity[:, axis])
        return rows
