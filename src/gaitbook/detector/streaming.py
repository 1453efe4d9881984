"""The detector on samples as they arrive. It uses only the past, and chunking does not change its output."""

from dataclasses import dataclass, field

import numpy as np

from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.model import ACTIVITIES, NETWORK_REACH, REACH, Detector, is_walking, shipped
from gaitbook.detector.spectra import CELL, HISTORY, NAMES, cell_features, lead_in
from gaitbook.signals.clock import MAX_GAP_S, unbroken
from gaitbook.signals.live import LiveResampler


@dataclass(frozen=True)
class Update:
    """The verdict on the half second that starts at `time_s`."""

    time_s: float
    freeze_probability: float
    frozen: bool
    activity: str
    recent: np.ndarray = field(compare=False, repr=False)
    """The four seconds that end with it, at 20 Hz."""


class Stream:
    def __init__(self, site: str | None = None, detector: Detector | None = None, after_s: float = -np.inf):
        """Samples up to `after_s` are ignored, as when an earlier stream has had them."""
        self._site, self._detector = site, detector or shipped()
        self._decision = self._detector.decision("streaming")
        self.last_s, self._fed = after_s, False
        self._restart(0)

    def _restart(self, start_s: float) -> None:
        self._start_s, self._cells, self._frozen = start_s, 0, False
        self._resampler = LiveResampler()
        self._samples = np.empty((0, 3), np.float32)
        self._features = np.empty((0, len(NAMES)), np.float32)
        self._walking = np.empty(0, bool)

    def push(self, time_s: np.ndarray, acceleration_g: np.ndarray) -> list[Update]:
        """Take more samples, and give the half seconds that they complete.

        A sample no later than one already taken is ignored. After a pause, the detector starts afresh.
        """
        time_s = np.asarray(time_s, float)
        fresh = time_s > np.maximum.accumulate(np.concatenate([[self.last_s], time_s]))[:-1]
        time_s, acceleration_g = time_s[fresh], np.asarray(acceleration_g, float)[fresh]
        updates = []
        for part in unbroken(time_s):
            if not self._fed or time_s[part.start] - self.last_s > MAX_GAP_S:
                self._restart(float(time_s[part.start]))
            self.last_s, self._fed = float(time_s[part.stop - 1]), True
            self._samples = np.concatenate([self._samples, self._resampler.push(time_s[part], acceleration_g[part])])
            if not self._cells and len(self._samples) >= CELL:
                self._samples = np.concatenate([lead_in(self._samples), self._samples])
            # One cell at a time, so that the arithmetic is the same however the samples were chunked.
            while len(self._samples) >= HISTORY:
                updates.append(self._next_cell())
        return updates

    def _next_cell(self) -> Update:
        recent, self._samples = self._samples[:HISTORY], self._samples[CELL:]
        self._features = np.concatenate([self._features[-REACH:], cell_features(recent)])
        cells = self._detector.from_features(self._features, "streaming", self._site, last=NETWORK_REACH + 1)
        probability, activity = float(cells.probability[-1]), cells.activity[-1:]
        memory = int((self._decision.gate_s or 0) / CELL_S)
        self._walking = np.concatenate([self._walking, is_walking(activity)])[-memory - 1 :]
        self._frozen = self._decision.still_frozen(self._frozen, probability, bool(self._walking.any()))
        self._cells += 1
        return Update(
            self._start_s + (self._cells - 1) * CELL_S, probability, self._frozen, ACTIVITIES[activity[0]], recent
        )
