"""A walk as it happens: the streaming detector, and the wearer's own cadence for a cue."""

from collections import deque

import numpy as np

from gaitbook.detector.streaming import Stream, Update
from gaitbook.gait.measures import measure
from gaitbook.signals.gravity import RATE_HZ

STEADY_CELLS = 8
"""Cadence is measured after each four seconds of walking with no freeze."""
CUE_SPM = (60, 140)
"""A cadence outside this is taken for a mistake, and is no beat to walk to."""
_CADENCES_KEPT = 15


class LiveWalk:
    """One walk's `Stream`, which ignores samples up to `after_s`, and the cadence of its steady walking."""

    def __init__(self, site: str | None, after_s: float = -np.inf):
        self.stream = Stream(site, after_s=after_s)
        self._site = site
        self._steady_cells = 0
        self._cadences: deque[float] = deque(maxlen=_CADENCES_KEPT)

    @property
    def cadence_spm(self) -> float | None:
        """The median over the last minute of steady walking."""
        return round(float(np.median(self._cadences)), 1) if self._cadences else None

    def push(self, time_s: np.ndarray, acceleration_g: np.ndarray) -> list[Update]:
        """As `Stream.push`, and measure the cadence on the way."""
        slowest_spm, fastest_spm = CUE_SPM
        updates = self.stream.push(time_s, acceleration_g)
        for update in updates:
            if update.activity != "walking" or update.frozen:
                self._steady_cells = 0
                continue
            self._steady_cells += 1
            if self._steady_cells % STEADY_CELLS == 0:
                cadence = measure(update.recent, self._site)["cadence_spm"]
                if slowest_spm <= cadence <= fastest_spm:
                    self._cadences.append(cadence)
        return updates

    def warm_up(self) -> None:
        """Load the models and libraries, which takes a second. This walk is of no further use."""
        standing = np.tile([0.0, 1, 0], (5 * int(RATE_HZ), 1))
        self.push(np.arange(len(standing)) / RATE_HZ, standing)
        measure(standing, self._site)
