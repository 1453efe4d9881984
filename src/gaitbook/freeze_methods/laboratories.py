"""One freeze method in several laboratories: on new patients of each, and trained elsewhere."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gaitbook.cohorts.shared.labels import half_seconds
from gaitbook.errors import GaitbookError
from gaitbook.freeze_methods.afresh import Method
from gaitbook.freeze_methods.deciding import NO_SMOOTHING, SMOOTHINGS_S, choose_decision, smoothed
from gaitbook.freeze_methods.over_recordings import OverRecordings
from gaitbook.freeze_methods.over_windows import OverWindows
from gaitbook.freeze_methods.windows import Windows
from gaitbook.parallel import on_cores
from gaitbook.progress import progress
from gaitbook.protocols.splits import Testing, deal_by_freezing, folds_of
from gaitbook.recording import Recording

UNSEEN = "unseen_cohort"
COLUMNS = ["cohort", "person", "recording", "segment", "start_s", "end_s", "fold", "truth"]
"""What a table of predictions says of each half second, before `model`, `protocol`, `score` and `predicted`."""


class Test(NamedTuple):
    """Two masks over the half seconds. `where` says in words which test it is, for an error."""

    protocol: str
    train: np.ndarray
    test: np.ndarray
    where: str


@dataclass(frozen=True, eq=False)
class Laboratories:
    """The labelled `recordings` of some cohorts, and their half seconds as `cells`, which have the `COLUMNS`."""

    recordings: list[Recording]
    cells: pd.DataFrame

    @classmethod
    def of(cls, cohorts: Mapping[str, Iterable[Recording]], testing: Testing) -> "Laboratories":
        """From each cohort's scored time at one site. Its recordings have different names."""
        recordings: list[Recording] = []
        tables = []
        for name, own in cohorts.items():
            listed = list(own)
            numbers = {recording.name: len(recordings) + n for n, recording in enumerate(listed)}
            recordings += listed
            cells = half_seconds(listed)
            tables.append(cells.assign(cohort=name, fold=folds_of(cells, testing), number=cells.recording.map(numbers)))
        return cls(recordings, pd.concat(tables, ignore_index=True))


def with_stretches(cells: pd.DataFrame) -> pd.DataFrame:
    """Half seconds in order of time, with a number for each unbroken `stretch`."""
    return cells.assign(stretch=cells.groupby(["cohort", "recording", "segment"], sort=False).ngroup())


def plan_tests(cells: pd.DataFrame, teachers: Sequence[str] | None = None) -> list[Test]:
    """Every test that these half seconds allow, under `person`, `from_<cohort>` and `unseen_cohort`.

    `teachers` are the cohorts that may be trained on for another. With None, all may.
    """
    masks = {name: (cells.cohort == name).to_numpy() for name in cells.cohort.unique()}
    teachers = list(masks) if teachers is None else teachers
    fold = cells.fold.to_numpy()
    tests = []
    for name, at_home in masks.items():
        folds = np.unique(fold[at_home])
        for number in folds if len(folds) > 1 else []:
            where = f"{name}, in fold {number + 1} of {len(folds)}"
            tests.append(Test("person", at_home & (fold != number), at_home & (fold == number), where))
        if name in teachers and len(masks) > 1:
            tests.append(Test(f"from_{name}", at_home, ~at_home, f"the other laboratories, trained on {name}"))
        if others := [masks[other] for other in teachers if other != name]:
            tests.append(Test(UNSEEN, np.any(others, axis=0), at_home, f"{name}, trained on the other laboratories"))
    return tests


class _Fit(NamedTuple):
    train: np.ndarray
    test: np.ndarray
    share: float
    """Of the limit on training windows."""
    where: str


def _fits_for_a_decision(cells: pd.DataFrame, test: Test) -> list[_Fit]:
    """A model is too sure of what it was fitted on, so each half of the training patients is scored by the other's."""
    people = cells[test.train].groupby(["cohort", "person"]).truth.agg(frozen="sum")
    half = deal_by_freezing(people, 2).rename("half")
    half_of_cell = cells[["cohort", "person"]].join(half, on=["cohort", "person"]).half.to_numpy()
    first, second = half_of_cell == 0, half_of_cell == 1
    if cells.truth[first].nunique() < 2 or cells.truth[second].nunique() < 2:
        return [_Fit(test.train, test.train, 1, f"{test.where}, scoring its few training patients for a threshold")]
    where = f"{test.where}, with half of the training patients, to choose its threshold"
    return [_Fit(first, second, 0.5, where), _Fit(second, first, 0.5, where)]


def _run(scorer: OverWindows | OverRecordings, name: str, fit: _Fit) -> np.ndarray:
    try:
        return scorer.scores(fit.train, fit.test, fit.share)
    except Exception as error:
        cause = str(error) if isinstance(error, GaitbookError) else f"{type(error).__name__}: {error}"
        if "dim 3" in cause:
            cause += " Windows have the shape (windows, samples, 3), so a first step must turn each into a row."
        raise GaitbookError(f"{name} failed on {fit.where}. {cause}") from error


def decided(
    cells: pd.DataFrame, test: Test, scores: np.ndarray, smoothings_s: Sequence[float], causal: bool
) -> pd.DataFrame:
    """A test's predictions. `scores` has a value for each of the `cells` on either side of it, which have `stretch`."""
    decision = choose_decision(cells[test.train], scores[test.train], smoothings_s, causal)
    tested = cells[test.test]
    score = smoothed(scores[test.test], tested.stretch.to_numpy(), decision.smoothing_s, causal)
    return tested[COLUMNS].assign(
        protocol=test.protocol, score=score, predicted=score > decision.threshold, smoothing_s=decision.smoothing_s
    )


def in_order(tables: Iterable[pd.DataFrame], name: str) -> pd.DataFrame:
    """One table of predictions from what `decided` gave, with each protocol's half seconds in their first order."""
    predictions = pd.concat(tables).sort_index(kind="stable").sort_values("protocol", kind="stable")
    return predictions.assign(model=name).reset_index(drop=True)


def predict(
    method: Method,
    name: str,
    laboratories: Laboratories,
    tests: Sequence[Test],
    windows: Windows | None,
    *,
    max_train: int | None,
    seed: int,
    features: Any = None,
    causal: bool = False,
    parallel: bool = True,
) -> pd.DataFrame:
    """A method's `score` and decision, `predicted`, for each half second of each test, with the `smoothing_s` it took.

    A window method gets the `windows`, or their `features` if those were made beforehand, and at most `max_train` of
    them for one fit. With `parallel`, the fits run in a process on each core.
    """
    cells = with_stretches(laboratories.cells)
    scorer: OverWindows | OverRecordings
    if method.kind == "recordings":
        scorer = OverRecordings(method, laboratories.recordings, cells.number.to_numpy(), causal)
    else:
        assert windows is not None
        cohort, _ = pd.factorize(cells.cohort)
        person = cells.groupby(["cohort", "person"]).ngroup().to_numpy()
        inputs = windows if features is None else features
        scorer = OverWindows(method, windows, inputs, cohort, person, max_train, seed)

    if method.kind == "function":
        # It learns nothing, so one pass over each cohort serves every test.
        masks = {cohort: (cells.cohort == cohort).to_numpy() for cohort in cells.cohort.unique()}
        fits = [_Fit(own, own, 1, cohort) for cohort, own in masks.items()]
        fits_of_tests = [fits for _ in tests]
    else:
        fits_of_tests = [[_Fit(test.train, test.test, 1, test.where)] for test in tests]
        for test, own in zip(tests, fits_of_tests, strict=True):
            own += _fits_for_a_decision(cells, test)
        # The longest go first, so that no core waits long at the end.
        fits = sorted((fit for own in fits_of_tests for fit in own), key=lambda fit: -fit.share)
    each = on_cores if parallel else map
    finished = progress(each(partial(_run, scorer, name), fits), f"fits of {name}", len(fits))
    answers = {id(fit): scores for scores, fit in zip(finished, fits, strict=True)}

    smoothings_s = NO_SMOOTHING if method.kind == "recordings" else SMOOTHINGS_S
    tables = []
    for test, own in zip(tests, fits_of_tests, strict=True):
        scores = np.full(len(cells), np.nan)
        for fit in own:
            scores[fit.test] = answers[id(fit)]
        tables.append(decided(cells, test, scores, smoothings_s, causal))
    return in_order(tables, name)
