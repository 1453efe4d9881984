"""The measures of the causal test, from one model's half seconds. docs/methods.md defines each."""

import numpy as np
import pandas as pd

from gaitbook.evaluation.grid import STRETCH
from gaitbook.evaluation.metrics import Values, person_weights, ratio
from gaitbook.protocols import cues
from gaitbook.signals.cells import CELL_S

SHIFTED = "_shifted"
"""Ends the name of a measure of the same alarms at other times, which is what chance would give."""
METRICS = ["caught_in_time", "foreseen", "median_delay_s"]
_SHIFTS = (0.25, 0.5, 0.75)
"""Shares of a stretch's length."""


def _median(values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """For each row of `counts`, the median of the values when each is taken that often."""
    if not len(values):
        return np.full(len(counts), np.nan)
    order = np.argsort(values)
    taken_so_far = counts[:, order].cumsum(axis=1)
    half = taken_so_far[:, -1:] / 2
    # The two middle values, which are one and the same if the count is odd.
    lower = values[order][(taken_so_far >= half).argmax(axis=1)]
    upper = values[order][(taken_so_far > half).argmax(axis=1)]
    return np.where(half[:, 0] > 0, (lower + upper) / 2, np.nan)


def _stretches(grid: pd.DataFrame) -> np.ndarray:
    return grid.groupby(STRETCH, sort=False).ngroup().to_numpy()


def onsets(grid: pd.DataFrame) -> pd.DataFrame:
    """The first half second of each freeze that has an onset, with its `delay_s`. `grid` is in order of time."""
    first, delay_s = cues.delays(grid.truth.to_numpy(bool), grid.predicted.to_numpy(bool), _stretches(grid))
    return grid.iloc[first].assign(delay_s=delay_s)


def _timing(freezes: pd.DataFrame, people: pd.Index, weights: np.ndarray) -> Values:
    # A freeze counts as often as its person does.
    counts = weights[:, people.get_indexer(freezes.person)]
    delay_s = freezes.delay_s.to_numpy()
    is_cued = ~np.isnan(delay_s)
    return {
        "caught_in_time": ratio(counts @ (delay_s <= cues.IN_TIME_S), counts.sum(axis=1)),
        "foreseen": ratio(counts @ (delay_s <= 0), counts.sum(axis=1)),
        "median_delay_s": _median(delay_s[is_cued], counts[:, is_cued]),
    }


def cueing_values(grid: pd.DataFrame) -> Values:
    """The `METRICS`, the same for alarms that are shifted in time, and `false_cues_per_hour`."""
    person, people = pd.factorize(grid.person, sort=True)
    weights = person_weights(len(people))
    stretch = _stretches(grid)
    called = grid.predicted.to_numpy(bool)
    values = _timing(onsets(grid), people, weights)

    by_stretch = np.split(called, np.flatnonzero(np.diff(stretch)) + 1)
    elsewhen = []
    for share in _SHIFTS:
        shifted = np.concatenate([np.roll(own, round(share * len(own))) for own in by_stretch])
        elsewhen.append(onsets(grid.assign(predicted=shifted)))
    for metric, value in _timing(pd.concat(elsewhen), people, weights).items():
        values[metric + SHIFTED] = value

    clear = cues.is_clear(grid.truth.to_numpy(bool), stretch)
    false = np.bincount(person, cues.false_cues(called, clear, stretch))
    hours = np.bincount(person, clear) * CELL_S / 3600
    return values | {"false_cues_per_hour": ratio(weights @ false, weights @ hours)}
