"""Fitting a classifier of windows, or calling a function on them, so that each window is scored on its own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import has_fit_parameter

from gaitbook.errors import GaitbookError
from gaitbook.freeze_methods.afresh import Method
from gaitbook.freeze_methods.answers import are_same, as_numbers
from gaitbook.freeze_methods.windows import Windows

_ROWS_AT_ONCE = 2048
"""A method's features of a whole cohort need not fit in memory."""
_ROWS_TO_CHECK = 128
_WAYS_TO_ANSWER = ("predict_proba", "decision_function", "predict")


def _asking_for_groups(model: Any) -> list[str]:
    """The keywords of `fit` by which a classifier, or a pipeline's steps, want each window's patient."""
    if isinstance(model, Pipeline):
        steps = [(name, step) for name, step in model.steps if hasattr(step, "fit")]
        return [f"{name}__{keyword}" for name, step in steps for keyword in _asking_for_groups(step)]
    splits_by_group = "Group" in type(getattr(model, "cv", None)).__name__
    return ["groups"] if splits_by_group or has_fit_parameter(model, "groups") else []


def _fit(features: Any, truth: np.ndarray, people: np.ndarray, model: Any) -> None:
    with config_context(enable_metadata_routing=False):
        model.fit(features, truth.astype(int), **dict.fromkeys(_asking_for_groups(model), people))


def _answer(model: Any, features: Any) -> np.ndarray:
    """A score for each row, on the method's own scale."""
    rows = len(features)
    if not hasattr(model, "fit"):
        way, answer = "The function", model(features)
    elif ways := [name for name in _WAYS_TO_ANSWER if hasattr(model, name)]:
        way, answer = ways[0], getattr(model, ways[0])(features)
    else:
        raise GaitbookError(f"It has none of {', '.join(_WAYS_TO_ANSWER)}.")
    scores = as_numbers(answer, way)
    shapes = [(rows, 2)] if way == "predict_proba" else [(rows,), (rows, 1)]
    if scores.shape not in shapes:
        raise GaitbookError(f"{way} gave the shape {scores.shape}, and must give {shapes[0]}.")
    return scores.reshape(rows, -1)[:, -1]


def _check_each_is_alone(score: Callable[[np.ndarray], np.ndarray], positions: np.ndarray) -> None:
    """Score some windows among two sets of neighbours. A method that answers at random shows nothing either way."""
    some = np.resize(positions, _ROWS_TO_CHECK)
    among_others = some.copy()
    among_others[1::2] = np.resize(positions[::-1], _ROWS_TO_CHECK // 2)
    scores = score(some)
    if not are_same(scores[::2], score(among_others)[::2]) and are_same(scores, score(some)):
        raise GaitbookError(
            "A window's score depends on the other rows that it is given with, which can be other patients'. Score "
            "each window on its own: the benchmark smooths the scores. To use context, write a method over recordings."
        )


@dataclass(frozen=True, eq=False)
class OverWindows:
    """A method with its windows. `cohort` and `person` have a value for each half second."""

    method: Method
    windows: Windows
    inputs: Any
    """What the method is given: the windows, or an array or DataFrame with a row of features for each."""
    cohort: np.ndarray
    person: np.ndarray
    max_train: int | None
    seed: int

    def _drawn(self, train: np.ndarray, share: float) -> np.ndarray:
        """Training windows. Each laboratory gets an equal part of the limit, lest the largest drown the rest."""
        allowed = train[self.windows.cell]
        if self.max_train is None:
            return np.flatnonzero(allowed)
        cohort = self.cohort[self.windows.cell]
        each = [np.flatnonzero(allowed & (cohort == one)) for one in np.unique(cohort[allowed])]
        most = int(share * self.max_train) // len(each)
        return np.sort(np.concatenate([np.random.default_rng(self.seed).permutation(own)[:most] for own in each]))

    def scores(self, train: np.ndarray, test: np.ndarray, share: float) -> np.ndarray:
        """A score for each half second of the mask `test`, after a fit on `train` with this `share` of the limit."""
        if self.method.kind == "function":
            model = self.method.build()
        else:
            drawn = self._drawn(train, share)
            truth = self.windows.truth[drawn]
            if truth.all() or not truth.any():
                return np.zeros(test.sum())
            people = self.person[self.windows.cell[drawn]]
            model = self.method.fitted(partial(_fit, self.inputs.take(drawn, axis=0), truth, people))

        def score(positions: np.ndarray) -> np.ndarray:
            return _answer(model, self.inputs.take(positions, axis=0))

        wanted = self.windows.of_cell[test]
        # In a random order, a window's neighbours tell nothing, even to a method that passes the check.
        shuffled = np.random.default_rng(self.seed).permutation(np.unique(wanted))
        scores = np.zeros(len(self.windows))
        for first in range(0, len(shuffled), _ROWS_AT_ONCE):
            batch = shuffled[first : first + _ROWS_AT_ONCE]
            scores[batch] = score(batch)
        _check_each_is_alone(score, shuffled)
        return scores[wanted]
