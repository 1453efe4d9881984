"""The walks in progress: each batch goes through its own detector and into the diary."""

import contextlib
import hashlib
import threading
import time
from collections import OrderedDict, deque
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gaitbook.analysis.live import LiveWalk
from gaitbook.live.messages import Batch, Push
from gaitbook.live.store import Store

OPEN_WALKS_EACH = 4
"""Beyond this, a wearer's least recent walk leaves memory. It goes on from the diary if it comes back."""
MOST_WAITING, LONGEST_WAIT_S = 5, 5.0
"""A missing message of Sensor Logger is given up on after this many later ones, or this long."""
SHORT_BATCH = 200
_DETECTING = threading.Lock()
"""Short batches take turns, since threads that share the interpreter finish later. A backlog holds nobody up."""
_SENSORS = ("totalacceleration", "accelerometer", "gravity")


@dataclass
class _Open:
    name: str
    live: LiveWalk
    recent: deque[bytes] = field(default_factory=lambda: deque(maxlen=20))
    """Checksums of batches that carry no time, by which one sent again is known."""
    next_message: int = 0
    waiting: dict[int, tuple[float, dict[str, np.ndarray]]] = field(default_factory=dict)
    has_total: bool = False
    gravity: np.ndarray = field(default_factory=lambda: np.empty((0, 4)))


class Walks:
    def __init__(self, store: Store):
        self._store = store
        self._open: dict[int, tuple[threading.Lock, OrderedDict[str, _Open]]] = {}

    def _own(self, wearer: int) -> tuple[threading.Lock, OrderedDict[str, _Open]]:
        return self._open.setdefault(wearer, (threading.Lock(), OrderedDict()))

    def _walk(self, wearer: int, name: str, site: str) -> _Open:
        walks = self._own(wearer)[1]
        if name not in walks:
            stored = self._store.walk(wearer, name)
            walks[name] = _Open(name, LiveWalk(site, stored["last_s"] if stored else -np.inf))
        walks.move_to_end(name)
        if len(walks) > OPEN_WALKS_EACH:
            self._release(wearer, walks.popitem(last=False)[1], everything=True)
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
            self._own(wearer)[1].pop(walk.name, None)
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
        state = "starting" if probability is None else "frozen" if walk["frozen"] else "not_frozen"
        return {
            "state": state,
            "probability": probability and round(probability, 4),
            "activity": walk.get("activity"),
            "cadence_spm": walk.get("cadence_spm"),
            "cells": cells,
        }

    def add_batch(self, wearer: int, batch: Batch) -> dict[str, Any]:
        with self._own(wearer)[0]:
            walk, g = self._walk(wearer, batch.walk, batch.site), batch.acceleration_g
            if batch.rate_hz is None:
                time_s = np.array(batch.time_s)
            elif batch.start_s is not None:
                time_s = batch.start_s + np.arange(len(g)) / batch.rate_hz
            elif (checksum := hashlib.sha256(g.tobytes()).digest()) in walk.recent:
                time_s = np.empty(0)
            else:
                walk.recent.append(checksum)
                last_s, arrived_s = walk.live.stream.last_s, time.time() - len(g) / batch.rate_hz
                # With no time of its own, a batch follows the last, unless the sender has plainly paused.
                time_s = (last_s if arrived_s - last_s < LONGEST_WAIT_S else arrived_s) + np.arange(
                    1, len(g) + 1
                ) / batch.rate_hz
            return self._answer(wearer, batch.walk, self._feed(wearer, walk, time_s, g))

    def add_push(self, wearer: int, push: Push, site: str) -> dict[str, Any]:
        name, sensors = f"{push.device}/{push.session}", {sensor: push.series(sensor) for sensor in _SENSORS}
        with self._own(wearer)[0]:
            walk = self._walk(wearer, name, site)
            if push.message >= walk.next_message:
                walk.waiting.setdefault(push.message, (time.monotonic(), sensors))
            return self._answer(wearer, name, self._release(wearer, walk))

    def _release(self, wearer: int, walk: _Open, everything: bool = False) -> list[dict[str, Any]]:
        """Feed the waiting messages in order, as far as none before them may still come."""
        cells = []
        while walk.waiting:
            first = min(walk.waiting)
            overdue = time.monotonic() - min(arrived for arrived, _ in walk.waiting.values()) > LONGEST_WAIT_S
            if not (first == walk.next_message or len(walk.waiting) > MOST_WAITING or overdue or everything):
                break
            total, motion, gravity = walk.waiting.pop(first)[1].values()
            walk.next_message, walk.has_total = first + 1, walk.has_total or len(total) > 0
            # Android gives the total. iOS gives motion and gravity apart.
            walk.gravity = np.concatenate([walk.gravity[-1:], gravity])
            if not walk.has_total and len(walk.gravity):
                motion[:, 1:] += np.column_stack(
                    [np.interp(motion[:, 0], walk.gravity[:, 0], axis) for axis in walk.gravity.T[1:]]
                )
            rows = total if walk.has_total else motion
            cells += self._feed(wearer, walk, rows[:, 0], rows[:, 1:])
        return cells

    def catch_up(self, wearer: int) -> None:
        """Before the diary is read, feed what has waited too long."""
        lock, walks = self._own(wearer)
        with lock:
            for walk in list(walks.values()):
                self._release(wearer, walk)

    def delete(self, wearer: int, walk: int | None) -> bool:
        lock, walks = self._own(wearer)
        with lock:
            gone = self._store.delete(wearer, walk)
            for name in gone:
                walks.pop(name, None)
        return bool(gone)
