"""Boosted trees that learn from a study's scored half seconds, and give the probability of a freeze in the others."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d
from threadpoolctl import threadpool_limits

from gaitbook.completion.inputs import Inputs
from gaitbook.completion.recordings import PartlyScored, Recordings
from gaitbook.detector.episodes import sigmoid
from gaitbook.errors import GaitbookError
from gaitbook.signals.cells import CELL_S

LEAST_S = 20
LEAST_FREEZES = 3
"""The model needs this much frozen time in this many marks, and as much time that is not frozen."""
_TREES = {"max_iter": 80, "max_depth": 4, "max_features": 0.15, "max_bins": 63, "l2_regularization": 1}
_MOST_CELLS = 50_000
"""Seven hours. Of more scored time than this, the trees take cells at even steps."""
_EDGE_CELLS = 2
_EDGE_COPIES = 4
"""The cells this near a freeze's start or end count this often. Long freezes would otherwise drown the short ones."""
_PULL_LOG_ODDS = 2
_PULL_CELLS = 2
"""A scored cell pulls its neighbour this far towards its own label. The pull fades by e in this many cells."""


class TooLittle(GaitbookError):
    """The marks do not yet show both freezing and its absence well enough."""


@dataclass(frozen=True, eq=False)
class Examples:
    """The scored cells that the trees learn from. Each array has a row for each."""

    cells: np.ndarray
    """Their numbers among the cells of all recordings end to end."""
    inputs: np.ndarray
    is_frozen: np.ndarray
    copies: np.ndarray


def check_enough(recordings: Recordings) -> None:
    """Raise `TooLittle` unless there is enough to learn from."""
    frozen_s = CELL_S * sum(int(one.is_frozen.sum()) for one in recordings)
    other_s = CELL_S * sum(int(one.is_scored.sum()) for one in recordings) - frozen_s
    marks = sum(len(one.lesson.marks.freezes) for one in recordings)
    if min(frozen_s, other_s) < LEAST_S or marks < LEAST_FREEZES:
        raise TooLittle(
            f"There is too little to learn from. The model needs {LEAST_S} s of scored time with freezing, in at least "
            f"{LEAST_FREEZES} marks, and {LEAST_S} s without. So far there are {frozen_s:.0f} s in {marks}, and "
            f"{other_s:.0f} s without. Score a larger share."
        )


def _is_near_an_edge(recording: PartlyScored) -> np.ndarray:
    is_frozen = recording.is_frozen
    both_are_scored = recording.is_scored[1:] & recording.is_scored[:-1]
    follows_an_edge = np.r_[False, (is_frozen[1:] != is_frozen[:-1]) & both_are_scored]
    return maximum_filter1d(follows_an_edge, 2 * _EDGE_CELLS, origin=-1)


def examples_of(recordings: Recordings, inputs: Inputs) -> Examples:
    """What the marks of these recordings teach."""
    cells = np.flatnonzero(np.concatenate([one.is_scored for one in recordings]))
    cells = cells[:: 1 + len(cells) // _MOST_CELLS]
    is_frozen = np.concatenate([one.is_frozen for one in recordings])[cells]
    is_near_an_edge = np.concatenate([_is_near_an_edge(one) for one in recordings])[cells]
    return Examples(cells, inputs.rows(cells), is_frozen, np.where(is_near_an_edge, _EDGE_COPIES, 1))


def fitted_trees(examples: Examples, is_used: np.ndarray | bool = True) -> Any:
    """scikit-learn's classifier, fitted on the examples that a mask chooses."""
    from sklearn.ensemble import HistGradientBoostingClassifier

    # Repeated rows do what weights would, and scikit-learn bins them several times as fast.
    rows = np.repeat(np.arange(len(examples.cells)), examples.copies * is_used)
    trees = HistGradientBoostingClassifier(**_TREES, early_stopping=False, random_state=0)
    # On one thread, the sums come out the same on any number of cores.
    with threadpool_limits(1):
        return trees.fit(examples.inputs[rows], examples.is_frozen[rows])


def log_odds_of(trees: Any, inputs: np.ndarray) -> np.ndarray:
    """The trees' log odds (cells,) of a freeze. Their many small steps stall on threads when the cores are busy."""
    with threadpool_limits(1):
        return trees.decision_function(inputs).astype(np.float32)


def pull_of(recording: PartlyScored, is_known: np.ndarray) -> np.ndarray:
    """Log odds (cells,) from the nearest known cell on either side, since a freeze seldom ends where a clip does."""
    time_s = recording.trace.time_s
    known_s = np.r_[-np.inf, time_s[is_known], np.inf]
    signs = np.r_[0, np.where(recording.is_frozen[is_known], 1, -1), 0]
    after = np.searchsorted(known_s, time_s)
    pull = np.zeros(len(time_s), np.float32)
    for nearest in (after - 1, after):
        cells_between = np.abs(known_s[nearest] - time_s) / CELL_S - 1
        pull += _PULL_LOG_ODDS * signs[nearest] * np.exp(-cells_between / _PULL_CELLS)
    return pull


def by_recording(values: np.ndarray, recordings: Recordings) -> list[np.ndarray]:
    """An array over the cells of all recordings end to end, as one for each."""
    return np.split(values, np.cumsum([len(one.trace.time_s) for one in recordings])[:-1])


def probabilities_of(recordings: Recordings, inputs: Inputs, examples: Examples) -> list[np.ndarray]:
    """For each recording, the probability (cells,) of a freeze. It means something only where a cell `is_open`."""
    trees = fitted_trees(examples)
    log_odds = by_recording(np.concatenate([log_odds_of(trees, batch) for batch in inputs]), recordings)
    return [sigmoid(own + pull_of(one, one.is_scored)) for one, own in zip(recordings, log_odds, strict=True)]


def learn(recordings: Recordings) -> list[np.ndarray]:
    """The `probabilities_of` a study's recordings, from their marks."""
    check_enough(recordings)
    inputs = Inputs(recordings)
    return probabilities_of(recordings, inputs, examples_of(recordings, inputs))
