"""From scores to decisions. The smoothing and the threshold are chosen on training patients, alike for every method."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitbook.protocols import cues
from gaitbook.signals.cells import CELL_S

SMOOTHINGS_S = (0.5, 1.5, 2.5, 4.5, 7.5)
"""The lengths of the moving means that a window method is offered. The first leaves its scores as they are."""
NO_SMOOTHING = SMOOTHINGS_S[:1]


class Decision(NamedTuple):
    """A half second is called frozen if its smoothed score is above the `threshold`."""

    smoothing_s: float
    threshold: float


def smoothed(scores: np.ndarray, stretch: np.ndarray, length_s: float, causal: bool) -> np.ndarray:
    """The moving mean of scores (half seconds,) within each `stretch`: centred, or if `causal` over the past."""
    cells = round(length_s / CELL_S)
    if cells == 1:
        return scores
    total = scores.copy()
    count = np.ones(len(scores))
    for lag in range(1, cells if causal else cells // 2 + 1):
        together = stretch[lag:] == stretch[:-lag]
        total[lag:] += scores[:-lag] * together
        count[lag:] += together
        if not causal:
            total[:-lag] += scores[lag:] * together
            count[:-lag] += together
    # Equal scores stay equal, however their sum was rounded.
    return (total / count).astype(np.float32).astype(float)


def _for_f1(cells: pd.DataFrame, scores: np.ndarray) -> tuple[float, float]:
    """The best F1, and its threshold, which lies midway between two scores."""
    levels, level = np.unique(-scores, return_inverse=True)
    weight = cells.weight.to_numpy()
    found = np.bincount(level, weight * cells.truth.to_numpy()).cumsum()
    called = np.bincount(level, weight).cumsum()
    f1 = 2 * found / (called + found[-1])
    best = f1.argmax()
    if best == len(levels) - 1:
        return f1[best], -np.inf
    return f1[best], -(levels[best] + levels[best + 1]) / 2


def _for_cueing(cells: pd.DataFrame, scores: np.ndarray) -> tuple[float, float]:
    """How many freezes are caught in time at the lowest threshold that keeps to the rate of false cues, and that."""
    truth = cells.truth.to_numpy()
    stretch = cells.stretch.to_numpy()
    clear = cues.is_clear(truth, stretch)
    allowed = cues.FALSE_CUES_PER_HOUR * clear.sum() * CELL_S / 3600

    def keeps_to_it(threshold: float) -> bool:
        return cues.false_cues(scores > threshold, clear, stretch).sum() <= allowed

    levels = np.unique(scores)
    threshold = levels[bisect_left(levels, True, key=keeps_to_it)]
    _, delay_s = cues.delays(truth, scores > threshold, stretch)
    return int(np.count_nonzero(delay_s <= cues.IN_TIME_S)), threshold


def choose_decision(cells: pd.DataFrame, scores: np.ndarray, smoothings_s: Sequence[float], causal: bool) -> Decision:
    """The decision that does best on some half seconds, with `cohort`, `stretch` and `truth`, and their scores.

    Each laboratory weighs the same in the F1. Of two smoothings that do equally well, the shorter is taken.
    """
    if not cells.truth.any():
        return Decision(smoothings_s[0], np.inf)
    cells = cells.assign(weight=1 / cells.groupby("cohort").truth.transform("size"))
    criterion = _for_cueing if causal else _for_f1
    merits = {}
    for length_s in smoothings_s:
        merit, threshold = criterion(cells, smoothed(scores, cells.stretch.to_numpy(), length_s, causal))
        merits[Decision(length_s, threshold)] = round(merit, 9)
    return max(merits, key=merits.__getitem__)
