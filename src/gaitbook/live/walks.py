"""The walks in progress: each batch goes through its own detector and into the diary."""

import contextlib
import hashlib
import threading
import time
from collections import OrderedDict, deque
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gaitbook.analysis.live import LiveWalk
from gaitbook.live.messages import Batch, Push
from gaitbook.live.store import Store

OPEN_WALKS_EACH = 4
"""Beyond this, a wearer's least recent walk leaves memory. It goes on from the diary if it comes back."""
MOST_WAITING = 5
LONGEST_WAIT_S = 5.0
"""A missing message of Sensor Logger is given up on after this many later ones, or this long."""
SHORT_BATCH = 200
_DETECTING = threading.Lock()
"""Short batches take turns, since threads that share the interpreter finish later. A backlog holds nobody up."""
_CHECKSUMS_KEPT = 20


class _Message(NamedTuple):
    """Of Sensor Logger. Each sensor has rows of seconds and x, y, z in g."""

    arrived: float
    total: np.ndarray
    motion: np.ndarray
    gravity: np.ndarray


@dataclass
class _Open:
    name: str
    live: LiveWalk
    recent: deque[bytes] = field(default_factory=lambda: deque(maxlen=_CHECKSUMS_KEPT))
    """Checksums of batches that carry no time, by which one sent again is known."""
    next_message: int = 0
    waiting: dict[int, _Message] = field(default_factory=dict)
    has_total: bool = False
    gravity: np.ndarray = field(default_factory=lambda: np.empty((0, 4)))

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

    def with_gravity(self, message: _Message) -> np.ndarray:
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


@dataclass
class _Wearer:
    lock: threading.Lock = field(default_factory=threading.Lock)
    walks: OrderedDict[str, _Open] = field(default_factory=OrderedDict)
    """The least recent first."""


class Walks:
    """Every wearer's open walks. One wearer's requests take turns."""

    def __init__(self, store: Store):
        self._store = store
        self._wearers: dict[int, _Wearer] = {}

    def _own(self, wearer: int) -> _Wearer:
        return self._wearers.setdefault(wearer, _Wearer())

    def _walk(self, wearer: int, name: str, site: str) -> _Open:
        walks = self._own(wearer).walks
        if name not in walks:
            stored = self._store.walk(wearer, name)
            walks[name] = _Open(name, LiveWalk(site, stored["last_s"] if stored else -np.inf))
        walks.move_to_end(name)
        if len(walks) > OPEN_WALKS_EACH:
            _, least_recent = walks.popitem(last=False)
            self._release(wearer, least_recent, everything=True)
        return walks[name]

    def _feed(self, wearer: int, walk: _Open, time_s: np.ndarray, g: np.ndarray) -> list[dict[str, Any]]:
        if not len(time_s) or time_s.max() <= walk.live.stream.last_s:
            return []
        try:
            with _DETECTING if len(time_s) <= SHORT_BATCH else contextlib.nullcontext():
                updates = walk.live.push(time_s, g)
            self._store.record(
                wearer, walk.name, (float(time_s[0]), walk.live.stream.last_s), updates, walk.live.cadence_spm
            )
        except BaseException:
            # The detector must not be ahead of the diary, or the batch would be ignored when it is sent again.
            self._own(wearer).walks.pop(walk.name, None)
            raise
        return [
            {
                "time_s": u.time_s,
                "probability": round(u.freeze_probability, 4),
                "frozen": u.frozen,
                "activity": u.activity,
            }
            for u in updates
        ]

    def _answer(self, wearer: int, name: str, cells: list[dict[str, Any]]) -> dict[str, Any]:
        walk = self._store.walk(wearer, name) or {}
        probability = walk.get("probability")
        if probability is None:
            state = "starting"
        else:
            state = "frozen" if walk["frozen"] else "not_frozen"
            probability = round(probability, 4)
        return {
            "state": state,
            "probability": probability,
            "activity": walk.get("activity"),
            "cadence_spm": walk.get("cadence_spm"),
            "cells": cells,
        }

    def add_batch(self, wearer: int, batch: Batch) -> dict[str, Any]:
        """Feed a batch to its walk, and give the API's answer: the state now, and the cells that it completed."""
        with self._own(wearer).lock:
            walk = self._walk(wearer, batch.walk, batch.site)
            cells = self._feed(wearer, walk, walk.times_of(batch), batch.acceleration_g)
            return self._answer(wearer, batch.walk, cells)

    def add_push(self, wearer: int, push: Push, site: str) -> dict[str, Any]:
        """As `add_batch`, for a message of Sensor Logger, which may come out of turn."""
        name = f"{push.device}/{push.session}"
        message = _Message(
            arrived=time.monotonic(),
            total=push.series("totalacceleration"),
            motion=push.series("accelerometer"),
            gravity=push.series("gravity"),
        )
        with self._own(wearer).lock:
            walk = self._walk(wearer, name, site)
            if push.message >= walk.next_message:
                walk.waiting.setdefault(push.message, message)
            return self._answer(wearer, name, self._release(wearer, walk))

    def _release(self, wearer: int, walk: _Open, everything: bool = False) -> list[dict[str, Any]]:
        """Feed the waiting messages in order, as far as none before them may still come."""
        cells = []
        while walk.waiting:
            first = min(walk.waiting)
            waited_s = time.monotonic() - min(message.arrived for message in walk.waiting.values())
            given_up = everything or len(walk.waiting) > MOST_WAITING or waited_s > LONGEST_WAIT_S
            if first != walk.next_message and not given_up:
                break
            walk.next_message = first + 1
            rows = walk.with_gravity(walk.waiting.pop(first))
            cells += self._feed(wearer, walk, rows[:, 0], rows[:, 1:])
        return cells

    def catch_up(self, wearer: int) -> None:
        """Before the diary is read, feed what has waited too long."""
        own = self._own(wearer)
        with own.lock:
            for walk in list(own.walks.values()):
                self._release(wearer, walk)

    def delete(self, wearer: int, walk: int | None) -> bool:
        """Forget one walk, or with None all, and say whether there was any."""
        own = self._own(wearer)
        with own.lock:
            gone = self._store.delete(wearer, walk)
            for name in gone:
                own.walks.pop(name, None)
        return bool(gone)
