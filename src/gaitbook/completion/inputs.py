"""What the model is told of each half second. It comes from the signal, and never from a condition or a name."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from gaitbook.completion.recordings import Recordings, Trace
from gaitbook.detector import context
from gaitbook.detector.episodes import logit
from gaitbook.detector.high_band import HIGH_NAMES
from gaitbook.detector.model import BLOCK_CELLS, REACH
from gaitbook.progress import tracked

_AXIS_SPANS_CELLS = (2, 6)
_SCORE_SPANS_CELLS = (1, 5, 21)
_BATCH_CELLS = 100_000
"""Of about 1 kB each. A study up to this size is kept in memory, and a larger one is worked out each time."""


def _of_single_axes(samples_g: np.ndarray) -> list[np.ndarray]:
    """Parts of shape (cells, 3), from samples (cells, 10, 3).

    The detector ignores how a sensor is turned. Within one laboratory it is worn in one way, so each axis can tell.
    """
    parts = []
    for cells in _AXIS_SPANS_CELLS:
        tilt_g = uniform_filter1d(samples_g.mean(axis=1), cells + 1, axis=0)
        motion_g = samples_g - tilt_g[:, None]
        jerk_g = np.diff(samples_g, axis=1)
        parts.append(tilt_g)
        for power in (motion_g**2, motion_g**3, jerk_g**2):
            parts.append(uniform_filter1d(power.mean(axis=1), cells + 1, axis=0))
        parts.append(maximum_filter1d(np.abs(motion_g).max(axis=1), cells + 1, axis=0))
    return parts


def _block(trace: Trace, first: int) -> np.ndarray:
    """The inputs (cells, inputs) of up to `BLOCK_CELLS` cells. Blocks overlap by `REACH`, so they leave no mark."""
    margin = min(first, REACH)
    cells = slice(first - margin, first + BLOCK_CELLS + REACH)
    samples_g = trace.samples_mg[cells].astype(np.float32) / 1000
    features = context.segment_features(samples_g.reshape(-1, 3))
    # A result keeps nothing above 10 Hz.
    of_the_detector = context.inputs(features, "offline", context.site_code(None))[:, : -len(HIGH_NAMES)]
    log_odds = logit(trace.probability[cells])
    scores = [uniform_filter1d(log_odds, span) for span in _SCORE_SPANS_CELLS]
    inputs = np.column_stack([of_the_detector, *scores, *_of_single_axes(samples_g)])
    return inputs[margin : margin + BLOCK_CELLS].astype(np.float32)


def _of_people(recordings: Recordings) -> dict[str, np.ndarray]:
    """A few means over each person's time, by which the trees can tell people apart whatever they are called."""
    means: dict[str, list[np.ndarray]] = {}
    for recording in recordings:
        trace = recording.trace
        samples_mg = trace.samples_mg
        tilt_mg = samples_mg.mean(axis=(0, 1))
        jerk_mg = np.abs(samples_mg[:, 1].astype(float) - samples_mg[:, 0]).mean(axis=0)
        means.setdefault(recording.person, []).append(np.r_[tilt_mg, jerk_mg, trace.probability.mean()])
    return {person: np.array(own, np.float32).mean(axis=0) for person, own in means.items()}


class Inputs:
    """Those of a study's recordings end to end. Going through it gives batches (cells, inputs), in that order."""

    def __init__(self, recordings: Recordings):
        self._recordings = recordings
        self._people = _of_people(recordings)
        self._cells = sum(len(recording.trace.time_s) for recording in recordings)
        self._kept = list(self._batches()) if self._cells <= _BATCH_CELLS else None

    def _batches(self) -> Iterator[np.ndarray]:
        blocks = []
        for recording in self._recordings:
            for first in range(0, len(recording.trace.time_s), BLOCK_CELLS):
                block = _block(recording.trace, first)
                blocks.append(np.hstack([block, np.tile(self._people[recording.person], (len(block), 1))]))
                if sum(map(len, blocks)) >= _BATCH_CELLS:
                    yield np.concatenate(blocks)
                    blocks = []
        if blocks:
            yield np.concatenate(blocks)

    def __iter__(self) -> Iterator[np.ndarray]:
        if self._kept is not None:
            return iter(self._kept)
        return tracked(self._batches(), self._cells // _BATCH_CELLS + 1, "Going through the signal")

    def rows(self, cells: np.ndarray) -> np.ndarray:
        """The inputs (cells, inputs) at these rising numbers."""
        parts = []
        first = 0
        for batch in self:
            parts.append(batch[cells[(cells >= first) & (cells < first + len(batch))] - first])
            first += len(batch)
        return np.concatenate(parts)
