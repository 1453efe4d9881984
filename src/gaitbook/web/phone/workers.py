"""Processes that run the detector for a server with many wearers, since one interpreter can use only one core.

A helper keeps nothing: it gets a walk with its batch, and gives the walk back. So any helper serves any wearer,
and one that dies costs nothing but speed.
"""

import contextlib
import multiprocessing
import os
import queue
import signal
from multiprocessing.reduction import ForkingPickler
from typing import Any

import numpy as np

from gaitbook.detector.model import Detector, shipped
from gaitbook.detector.streaming import Update
from gaitbook.web.phone.live_detector import LiveWalk

MANY_WEARERS = 20
"""With fewer, helpers would only take memory."""
MOST_HELPERS = 3
"""The server keeps a third or more of a request's work, so it could keep no more of them busy."""
_WAIT_S = 0.5
# The detector's models cannot travel, and every process has them.
ForkingPickler.register(Detector, lambda _: (shipped, ()))


def _help(pipe: Any) -> None:
    """A helper's life, which ends when the server's end of the pipe closes."""
    from threadpoolctl import threadpool_limits

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    LiveWalk(None).warm_up()
    with contextlib.suppress(EOFError, OSError), threadpool_limits(1):
        pipe.send("ready")
        while True:
            walk, time_s, acceleration_g = pipe.recv()
            updates = walk.push(time_s, acceleration_g)
            pipe.send((walk, updates))


class Helpers:
    """Starts a helper for each core, and waits until they are ready. Threads may share it."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._idle: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._alive = []
        for _ in range(min(os.cpu_count() or 1, MOST_HELPERS)):
            ours, theirs = context.Pipe()
            context.Process(target=_help, args=[theirs], daemon=True).start()
            theirs.close()
            self._alive.append(ours)
        for pipe in self._alive:
            pipe.recv()
            self._idle.put(pipe)

    def push(self, walk: LiveWalk, time_s: np.ndarray, acceleration_g: np.ndarray) -> tuple[LiveWalk, list[Update]]:
        """The walk after `LiveWalk.push`, and what that gave. With no helper to be had, it is done here."""
        while self._alive:
            try:
                pipe = self._idle.get(timeout=_WAIT_S)
            except queue.Empty:
                break
            try:
                pipe.send((walk, time_s, acceleration_g))
                answer = pipe.recv()
            except (EOFError, OSError):
                self._alive.remove(pipe)
                continue
            self._idle.put(pipe)
            return answer
        return walk, walk.push(time_s, acceleration_g)
