"""The walks in progress: each batch goes through its own detector and into the diary."""

import contextlib
import threading
import time
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gaitbook.detector.streaming import Update
from gaitbook.web.phone.diary import Store
from gaitbook.web.phone.live_detector import LiveWalk
from gaitbook.web.phone.messages import Batch, Push, too_slow
from gaitbook.web.phone.open_walk import LONGEST_WAIT_S, Message, OpenWalk
from gaitbook.web.phone.workers import Helpers

OPEN_WALKS_EACH = 4
"""Beyond this, a wearer's least recent walk leaves memory. It goes on from the diary if it comes back."""
MOST_WAITING = 5
"""A missing message of Sensor Logger is given up on after this many later ones, or after `LONGEST_WAIT_S`."""
SHORT_BATCH = 200
_DETECTING = threading.Lock()
"""Short batches take turns, since threads that share the interpreter finish later. A backlog holds nobody up."""
_VERDICT_HOLDS_S = 1.5
"""From a cell's start. The next cell is judged by then, unless the samples have paused."""
STARTING: dict[str, Any] = {
    "state": "starting",
    "probability": None,
    "activity": None,
    "cadence_spm": None,
    "cells": [],
}


class RateTooLow(Exception):
    """The samples are too far apart to show a freeze."""


class NoAccelerometer(Exception):
    """Sensor Logger keeps sending other sensors alone."""


class HistoryNeeded(Exception):
    """The detector has lost a walk's past, as it does in a restart, and the sender still has it."""


@dataclass
class _Wearer:
    lock: threading.Lock = field(default_factory=threading.Lock)
    walks: OrderedDict[str, OpenWalk] = field(default_factory=OrderedDict)
    """The least recent first."""


class Walks:
    """Every wearer's open walks. One wearer's requests take turns."""

    def __init__(self, store: Store, helpers: Helpers | None = None):
        self._store = store
        self._helpers = helpers
        self._wearers: dict[int, _Wearer] = {}

    def _own(self, wearer: int) -> _Wearer:
        return self._wearers.setdefault(wearer, _Wearer())

    def _walk(self, wearer: int, name: str, site: str) -> OpenWalk:
        walks = self._own(wearer).walks
        if name not in walks:
            stored = self._store.walk(wearer, name)
            walks[name] = OpenWalk(name, LiveWalk(site, stored["last_s"] if stored else -np.inf))
            if stored and stored["frozen"]:
                walks[name].broken_off_s = self._store.last_frozen_s(stored["id"])
        walks.move_to_end(name)
        if len(walks) > OPEN_WALKS_EACH:
            _, least_recent = walks.popitem(last=False)
            self._release(wearer, least_recent, everything=True)
        return walks[name]

    def _take_up(self, wearer: int, batch: Batch, stored: dict[str, Any]) -> None:
        """Bring a walk that left memory back to where it was. The diary has these samples' verdicts already."""
        time_s, g = batch.between(stored["unbroken_since_s"], stored["last_s"])
        if not len(time_s) or time_s[-1] < stored["last_s"]:
            return
        live = LiveWalk(batch.site)
        live.stream.join(stored["unbroken_since_s"], time_s[0])
        walk = OpenWalk(batch.walk, live)
        walk.note_rate(time_s)
        self._detect(walk, time_s, g)
        walk.live.stream.frozen = bool(stored["frozen"])
        self._own(wearer).walks[batch.walk] = walk

    def _detect(self, walk: OpenWalk, time_s: np.ndarray, g: np.ndarray) -> list[Update]:
        if self._helpers:
            walk.live, updates = self._helpers.push(walk.live, time_s, g)
            return updates
        with _DETECTING if len(time_s) <= SHORT_BATCH else contextlib.nullcontext():
            return walk.live.push(time_s, g)

    def _feed(
        self, wearer: int, walk: OpenWalk, time_s: np.ndarray, g: np.ndarray, age_s: float = 0
    ) -> list[dict[str, Any]]:
        if not len(time_s) or time_s.max() <= walk.live.stream.last_s:
            return []
        walk.note_rate(time_s)
        if walk.is_too_slow:
            return []
        try:
            updates = self._detect(walk, time_s, g)
            # Only a rate that is too low completes a cell with too few samples to show it.
            if walk.step_s is None:
                updates = []
            stream = walk.live.stream
            span_s = (float(time_s[0]), stream.last_s)
            walk.broken_off_s = self._store.record(
                wearer, walk.name, span_s, updates, walk.live.cadence_spm, age_s, walk.broken_off_s, stream.start_s
            )
        except BaseException:
            # The detector must not be ahead of the diary, or the batch would be ignored when it is sent again.
            self._own(wearer).walks.pop(walk.name, None)
            raise
        if updates:
            walk.judged_s = updates[-1].time_s
        walk.is_unjudged = walk.live.stream.last_s - walk.judged_s > _VERDICT_HOLDS_S
        return [
            {
                "time_s": u.time_s,
                "probability": round(u.freeze_probability, 4),
                "frozen": u.frozen,
                "activity": u.activity,
            }
            for u in updates
        ]

    def _answer(self, wearer: int, walk: OpenWalk, cells: list[dict[str, Any]]) -> dict[str, Any]:
        if walk.step_s and walk.is_too_slow:
            raise RateTooLow(too_slow(1 / walk.step_s))
        stored = self._store.walk(wearer, walk.name) or {}
        answer = STARTING | {"cadence_spm": stored.get("cadence_spm"), "cells": cells}
        has_only_waited = bool(walk.waiting) and not len(walk.latest_s)
        if stored.get("probability") is None or walk.is_unjudged or has_only_waited:
            return answer
        return answer | {
            "state": "frozen" if stored["frozen"] else "not_frozen",
            "probability": round(stored["probability"], 4),
            "activity": stored["activity"],
        }

    def _without_deleted(self, wearer: int, batch: Batch, time_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A phone that was out of reach may still hold samples from before their walk was deleted."""
        if "age_s" not in batch.model_fields_set or not len(time_s):
            return time_s, batch.acceleration_g
        ages_s = batch.age_s + (time_s[-1] - time_s)
        is_later = ages_s < self._store.deleted_s_ago(wearer, batch.walk)
        return time_s[is_later], batch.acceleration_g[is_later]

    def add_batch(self, wearer: int, batch: Batch) -> dict[str, Any]:
        """Feed a batch to its walk, and give the API's answer: the state now, and the cells that it completed."""
        with self._own(wearer).lock:
            if batch.time_s and (batch.keeps_history or batch.history) and batch.walk not in self._own(wearer).walks:
                stored = self._store.walk(wearer, batch.walk)
                if stored and stored["unbroken_since_s"] is not None:
                    # A repeat may come from another tab, whose history ends too early.
                    if batch.time_s[-1] <= stored["last_s"]:
                        return STARTING
                    if batch.history is None:
                        raise HistoryNeeded("The server has restarted. Send this batch again with its history.")
                    self._take_up(wearer, batch, stored)
            walk = self._walk(wearer, batch.walk, batch.site)
            time_s, g = self._without_deleted(wearer, batch, walk.times_of(batch))
            cells = self._feed(wearer, walk, time_s, g, batch.age_s)
            return self._answer(wearer, walk, cells)

    def add_push(self, wearer: int, push: Push, site: str) -> dict[str, Any]:
        """As `add_batch`, for a message of Sensor Logger, which may come out of turn."""
        name = f"{push.device}/{push.session}"
        message = Message(
            arrived=time.monotonic(),
            total=push.series("totalacceleration"),
            motion=push.series("accelerometer"),
            gravity=push.series("gravity"),
        )
        with self._own(wearer).lock:
            walk = self._walk(wearer, name, site)
            if push.message >= walk.next_message:
                walk.waiting.setdefault(push.message, message)
            cells = self._release(wearer, walk)
            if walk.note_sensors(push, has_motion=len(message.total) + len(message.motion) > 0):
                raise NoAccelerometer("No acceleration is arriving. Turn on the app's accelerometer and gravity.")
            return self._answer(wearer, walk, cells)

    def _release(self, wearer: int, walk: OpenWalk, everything: bool = False) -> list[dict[str, Any]]:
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

    def finish(self) -> None:
        """Before the server stops, feed every message that still waits for an earlier one."""
        for wearer, own in list(self._wearers.items()):
            with own.lock:
                for walk in list(own.walks.values()):
                    self._release(wearer, walk, everything=True)

    def delete(self, wearer: int, walk: int | None) -> bool:
        """Forget one walk, or with None all, and say whether there was any."""
        own = self._own(wearer)
        with own.lock:
            gone = self._store.delete(wearer, walk)
            for name in gone:
                own.walks.pop(name, None)
        return bool(gone)
