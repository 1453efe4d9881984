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
from gaitbook.detector.training.dataset import Dataset, stretches
from gaitbook.errors import GaitbookError

People = frozenset[str]
EVERYONE_TRAINS: People = frozenset()


@dataclass(frozen=True)
class Test:
    name: str
    people: People
    parts: tuple[People, ...]

    @property
    def left_out(self) -> list[People]:
        """Who each of its models is fitted without."""
        return [self.people | part for part in self.parts]


def _deal(people: pd.DataFrame, hands: int) -> list[People]:
    return [frozenset(people.index[hand::hands]) for hand in range(min(hands, len(people)))]


def plan_tests(rows: pd.DataFrame, folds: int) -> list[Test]:
    """A test for each fold of people, and where there are several patient cohorts, one without each."""
    people = (
        rows[rows["copy"] == "plain"]
        .groupby("person", observed=True)
        .agg(group=("group", "first"), patient=("patient", "first"), frozen=("truth", "sum"))
    )
    if (people.frozen > 0).sum() < 3:
        raise GaitbookError("The detector needs at least three patients who freeze, to test it on one it has not seen.")
    # Dealing in order of cohort and of time frozen gives each fold its share of both.
    people = people.sort_values(["group", "frozen"], kind="stable")
    hands = _deal(people, folds)
    tests = [Test(f"fold_{k}", hand, tuple(h for h in hands if h != hand)) for k, hand in enumerate(hands)]
    groups = people.group[people.patient].unique()
    for group in groups if len(groups) > 1 else ():
        unseen = people.group == group
        tests.append(
            Test(f"unseen_{group}", frozenset(people.index[unseen]), tuple(_deal(people[~unseen], min(3, folds))))
        )
    return tests


def predict(onnx: bytes, values: np.ndarray, starts: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Scores of the wanted cells, which are whole stretches."""
    learner = Learner(onnx)
    return np.concatenate([learner(values[part]) for part in stretches(starts) if wanted[part.start]])


def _fit_and_predict(
    fit: Callable[..., bytes], values: np.ndarray, starts: np.ndarray, wanted: np.ndarray
) -> tuple[bytes, np.ndarray]:
    onnx = fit(values)
    return onnx, predict(onnx, values, starts, wanted) if wanted.any() else np.empty(0)


def nested_scores(
    data: Dataset,
    tests: list[Test],
    fitter: Callable[[np.ndarray], Callable[[np.ndarray], bytes]],
    progress: Callable[[Any], Iterable[Any]] = iter,
) -> tuple[dict[str, np.ndarray], bytes]:
    """Each test's scores of every cell that is not altered, and the model fitted on everyone.

    `fitter` takes the mask of cells that may be trained on, and gives a function from `data.values` to ONNX.
    """
    from joblib import Parallel, delayed

    rows, starts = data.rows, data.rows.starts.to_numpy()
    scored = (rows["copy"] != "altered").to_numpy()
    trainable = rows["copy"].isin(["plain", "live", "altered"]).to_numpy()
    jobs = {
        out: rows.person.isin(out).to_numpy()
        for out in [*(o for test in tests for o in test.left_out), EVERYONE_TRAINS]
    }
    calls = (
        delayed(_fit_and_predict)(fitter(trainable & ~out), data.values, starts, scored & out)
        for out in progress(jobs.values())
    )
    results = dict(zip(jobs, Parallel(n_jobs=-1, pre_dispatch="n_jobs")(calls), strict=True))
    found = {}
    for test in tests:
        total = np.zeros((scored.sum(), results[test.left_out[0]][1].shape[1]), np.float32)
        for out in test.left_out:
            total[jobs[out][scored]] += results[out][1]
        total[rows.person[scored].isin(test.people)] /= len(test.parts)
        found[test.name] = total
    return found, results[EVERYONE_TRAINS][0]
