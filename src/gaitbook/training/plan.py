"""Nested cross-validation by person, so that nothing fitted has seen the people it is scored on.

A test keeps some people out altogether. The rest are split again, and a model is fitted without each
part. Those models score the part that they lack, and the threshold and all else is chosen on those scores.
Their mean then scores the people who were kept out.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.detector.model import Learner
from gaitbook.errors import GaitbookError
from gaitbook.parallel import on_cores, threaded
from gaitbook.protocols.splits import deal_by_freezing
from gaitbook.training.dataset import Dataset, stretches

People = frozenset[str]
EVERYONE_TRAINS: People = frozenset()
_FEWEST_FREEZERS = 3
"""One to test on, one to choose the threshold on, and one to learn from."""
_PARTS_WITHOUT_A_COHORT = 3
_FULL_SIZE_CELLS = 250_000
"""About as many as the real cohorts have, for which the settings in params.yaml were chosen."""
_LEAST = {"cells": 2000, "trees": 10, "steps": 20}


@dataclass(frozen=True)
class Test:
    """The `people` who are kept out altogether, and the `parts` into which the rest are split."""

    name: str
    people: People
    parts: tuple[People, ...]

    @property
    def left_out(self) -> list[People]:
        """Who each of its models is fitted without."""
        return [self.people | part for part in self.parts]


def _deal(people: pd.DataFrame, hands: int) -> list[People]:
    fold = deal_by_freezing(people.rename(columns={"group": "cohort"}), hands)
    return [frozenset(own.index) for _, own in fold.groupby(fold)]


def plan_tests(rows: pd.DataFrame, folds: int) -> list[Test]:
    """The tests of a `Dataset`'s rows: `fold_<number>` for each fold of people, then `unseen_<cohort>`.

    The latter exist where there are several patient cohorts, and each keeps a whole one out.
    """
    by_person = rows[rows["copy"] == "plain"].groupby("person", observed=True)
    people = by_person.agg(group=("group", "first"), patient=("patient", "first"), frozen=("truth", "sum"))
    if (people.frozen > 0).sum() < _FEWEST_FREEZERS:
        raise GaitbookError("The detector needs at least three patients who freeze, to test it on one it has not seen.")
    hands = _deal(people, folds)
    tests = []
    for number, hand in enumerate(hands):
        others = tuple(other for other in hands if other != hand)
        tests.append(Test(f"fold_{number}", hand, others))
    groups = people.group[people.patient].sort_values().unique()
    if len(groups) > 1:
        for group in groups:
            unseen = people.group == group
            parts = _deal(people[~unseen], min(_PARTS_WITHOUT_A_COHORT, folds))
            tests.append(Test(f"unseen_{group}", frozenset(people.index[unseen]), tuple(parts)))
    return tests


def shrunk(settings: dict[str, int], cells: int) -> dict[str, int]:
    """A learner's settings for stand-ins of this many cells: its `cells`, `trees` and `steps` shrink in proportion.

    Their figures are no results, and at full size these would take as long as on the real cohorts.
    """
    share = min(1, cells / _FULL_SIZE_CELLS)
    smaller = dict(settings)
    for name, least in _LEAST.items():
        if name in settings:
            smaller[name] = min(settings[name], max(least, round(share * settings[name])))
    return smaller


def predict_cells(onnx: bytes, values: np.ndarray, starts: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Scores of the wanted cells, which are whole stretches."""
    learner = Learner(onnx)
    return np.concatenate([learner(values[part]) for part in stretches(starts) if wanted[part.start]])


def nested_scores(
    data: Dataset,
    tests: list[Test],
    fitter: Callable[[np.ndarray], Callable[[np.ndarray], bytes]],
    progress: Callable[[Any], Iterable[Any]] = iter,
    threads: bool = False,
) -> tuple[dict[str, np.ndarray], bytes]:
    """Each test's scores by its name, and the ONNX file of the model that is fitted on everyone.

    Scores have shape (cells that are not altered, outputs). `fitter` takes the mask of cells that may be trained
    on, and gives a function from `data.values` to ONNX. `progress` wraps the loop over models.
    Models are fitted side by side in processes. `threads` suit only a learner that works outside
    the interpreter and shares no random state, as XGBoost does and torch does not.
    """
    rows = data.rows
    starts = rows.starts.to_numpy()
    scored = (rows["copy"] != "altered").to_numpy()
    trainable = rows["copy"].isin(["plain", "live", "altered"]).to_numpy()
    # Two tests that leave the same people out share that model.
    left_out = [people for test in tests for people in test.left_out]
    masks = {people: rows.person.isin(people).to_numpy() for people in [*left_out, EVERYONE_TRAINS]}

    fits = {people: fitter(trainable & ~is_out) for people, is_out in masks.items()}

    def fit_without(people: People) -> tuple[bytes, np.ndarray]:
        onnx = fits[people](data.values)
        if people == EVERYONE_TRAINS:
            return onnx, np.empty(0)
        return onnx, predict_cells(onnx, data.values, starts, scored & masks[people])

    side_by_side = threaded if threads else on_cores
    models = {}
    scores = {}
    for people, fitted in zip(progress(fits), side_by_side(fit_without, list(fits)), strict=True):
        models[people], scores[people] = fitted

    outputs = scores[left_out[0]].shape[1]
    found = {}
    for test in tests:
        total = np.zeros((scored.sum(), outputs), np.float32)
        for people in test.left_out:
            total[masks[people][scored]] += scores[people]
        # Every one of its models has scored the test's own people, and just one each of the rest.
        total[rows.person[scored].isin(test.people)] /= len(test.parts)
        found[test.name] = total
    return found, models[EVERYONE_TRAINS]
