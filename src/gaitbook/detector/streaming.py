"""The detector on samples as they arrive. It uses only the past, and chunking does not change its output."""

from dataclasses import dataclass, field

import numpy as np

from gaitbook.detector import context
from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.model import ACTIVITIES, NETWORK_REACH, Detector, is_walking, shipped
from gaitbook.detector.spectra import CELL, HISTORY, NAMES, cell_features, lead_in
from gaitbook.signals.clock import MAX_GAP_S, unbroken
from gaitbook.signals.live import LiveResampler

_INPUTS = len(context.names("streaming"))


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
    """One wearer's detector. `push` gives it samples, and `last_s` is the time of the latest.

    `start_s` is when the samples last began after a pause, and `frozen` is the latest verdict.
    """

    def __init__(self, site: str | None = None, detector: Detector | None = None, after_s: float = -np.inf):
        """Samples up to `after_s` are ignored, as when an earlier stream has had them."""
        self._site = site
        self._detector = detector or shipped()
        self._decision = self._detector.decision("streaming")
        self.last_s = after_s
        self._fed = False
        self._restart(0)

    def join(self, start_s: float, first_s: float) -> None:
        """Take up an earlier stream that began at `start_s`, whose samples will be pushed again from `first_s` on.

        The half seconds fall where they did, and after `model.REACH` of them the probabilities are the same too.
        """
        self._restart(start_s, cells=int(np.ceil((first_s - start_s) / CELL_S)))
        self.last_s = float(np.nextafter(first_s, -np.inf))
        self._fed = True

    def _restart(self, start_s: float, cells: int = 0) -> None:
        self.start_s = start_s
        self._cells = cells
        self.frozen = False
        self._resampler = LiveResampler(start_s, given=cells * CELL)
        self._samples = np.empty((0, 3), np.float32)
        self._features = np.empty((0, len(NAMES)), np.float32)
        self._inputs = np.empty((0, _INPUTS), np.float32)
        self._walking = np.empty(0, bool)

    def push(self, time_s: np.ndarray, acceleration_g: np.ndarray) -> list[Update]:
        """Take more times (samples,) and accelerations (samples, 3), and give the half seconds that they complete.

        A sample no later than one already taken is ignored. After a pause, the detector starts afresh.
        """
        time_s = np.asarray(time_s, float)
        latest_before_s = np.maximum.accumulate(np.concatenate([[self.last_s], time_s]))[:-1]
        fresh = time_s > latest_before_s
        time_s = time_s[fresh]
        acceleration_g = np.asarray(acceleration_g, float)[fresh]
        updates = []
        for part in unbroken(time_s):
            if not self._fed or time_s[part.start] - self.last_s > MAX_GAP_S:
                self._restart(float(time_s[part.start]))
            self.last_s = float(time_s[part.stop - 1])
            self._fed = True
            resampled = self._resampler.push(time_s[part], acceleration_g[part])
            self._samples = np.concatenate([self._samples, resampled])
            if not len(self._features) and len(self._samples) >= CELL:
                self._samples = np.concatenate([lead_in(self._samples), self._samples])
            # One cell at a time, so that the arithmetic is the same however the samples were chunked.
            while len(self._samples) >= HISTORY:
                updates.append(self._next_cell())
        return updates

    def _next_cell(self) -> Update:
        recent = self._samples[:HISTORY]
        self._samples = self._samples[CELL:]
        self._features = np.concatenate([self._features[-context.BASELINE_CELLS :], cell_features(recent)])
        inputs = context.latest_inputs(self._features, context.site_code(self._site))
        self._inputs = np.concatenate([self._inputs[-NETWORK_REACH:], [inputs]])
        probability, activity = self._detector.latest(self._inputs, self._decision)
        gate_cells = int((self._decision.gate_s or 0) / CELL_S) + 1
        self._walking = np.append(self._walking, is_walking(np.array(activity)))[-gate_cells:]
        self.frozen = self._decision.still_frozen(self.frozen, probability, bool(self._walking.any()))
        time_s = self.start_s + self._cells * CELL_S
        self._cells += 1
        return Update(time_s, probability, self.frozen, ACTIVITIES[activity], recent)
