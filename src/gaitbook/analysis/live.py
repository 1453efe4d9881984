"""A walk as it happens: the streaming detector, and the wearer's own cadence for a cue."""

from collections import deque

import numpy as np

from gaitbook.detector.streaming import Stream, Update
from gaitbook.gait.measures import measure

STEADY_CELLS = 8
"""Cadence is measured after each four seconds of walking with no freeze."""
CUE_SPM = (60, 140)


class LiveWalk:
    def __init__(self, site: str | None, after_s: float = -np.inf):
        self.stream, self._site, self._steady = Stream(site, after_s=after_s), site, 0
        self._cadences: deque[float] = deque(maxlen=15)

    @property
    def cadence_spm(self) -> float | None:
        """The median over the last minute of steady walking."""
        return round(float(np.median(self._cadences)), 1) if self._cadences else None

    def push(self, time_s: np.ndarray, acceleration_g: np.ndarray) -> list[Update]:
        updates = self.stream.push(time_s, acceleration_g)
        for update in updates:
            self._steady = self._steady + 1 if update.activity == "walking" and not update.frozen else 0
            if self._steady and self._steady % STEADY_CELLS == 0:
                cadence = measure(update.recent, self._site)["cadence_spm"]
                if CUE_SPM[0] <= cadence <= CUE_SPM[1]:
                    self._cadences.append(cadence)
        return updates

    def warm_up(self) -> None:
        """Load the models and libraries, which takes a second. This walk is of no further use."""
        self.push(np.arange(100) / 20, np.tile([0.0, 1, 0], (100, 1)))
        measure(np.tile([0.0, 1, 0], (80, 1)), self._site)
