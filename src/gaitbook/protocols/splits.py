"""Ways to split rows into training and test, as lists of (training rows, test rows), and to match people."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gaitbook.errors import GaitbookError

Split = tuple[np.ndarray, np.ndarray]
"""The positions of the training rows, and of the test rows."""


def _from_folds(fold: np.ndarray) -> list[Split]:
    return [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in np.unique(fold)]


def deal(groups: pd.Series, folds: int, seed: int, strata: pd.Series | None = None) -> np.ndarray:
    """Each row's fold, dealing whole groups out at random, and evenly within strata."""
    codes, names = pd.factorize(groups, sort=True)
    if len(names) < 2:
        raise GaitbookError(f"A split by {groups.name or 'group'} needs at least two, and there is {len(names)}.")
    order = np.random.default_rng(seed).permutation(len(names))
    if strata is not None:
        stratum = pd.Series(np.asarray(strata)).groupby(codes).first().to_numpy()
        order = order[np.argsort(stratum[order], kind="stable")]
    fold_of_group = np.argsort(order) % folds
    return fold_of_group[codes]


@dataclass
class Testing:
    """The fields of `freeze_ranking.testing` in params.yaml, or of a version of the benchmark."""

    person_folds: int
    leave_one_out_up_to: int
    max_train: int | None


def deal_by_freezing(people: pd.DataFrame, folds: int) -> pd.Series:
    """Each person's fold for freeze methods, from a table of their `cohort` and how long they are `frozen`.

    Dealt out in that order, each fold gets its share of both. Who shares a fold does not depend on the other cohorts.
    """
    ordered = people.sort_values(["cohort", "frozen"], kind="stable")
    return pd.Series(np.arange(len(ordered)) % folds, ordered.index)


def folds_of(cells: pd.DataFrame, testing: Testing) -> np.ndarray:
    """The fold of each of one cohort's half seconds, from their `person` and `truth`. Every method gets these."""
    person = cells.person.astype(str)
    people = cells.groupby(person).truth.agg(frozen="sum").assign(cohort="")
    folds = len(people) if len(people) <= testing.leave_one_out_up_to else testing.person_folds
    return person.map(deal_by_freezing(people, folds)).to_numpy()


def by_person(rows: pd.DataFrame, folds: int, seed: int, strata: pd.Series | None = None) -> list[Split]:
    """Splits of a table with a column `person`, in which nobody is in both training and test.

    With no more people than folds, each is left out in turn. `strata` has a value for each row, such as the
    diagnosis, and each fold gets its share of every value.
    """
    return _from_folds(deal(rows.person, folds, seed, strata))


def by_recording(rows: pd.DataFrame, folds: int, seed: int) -> list[Split]:
    """Splits in which each `recording` stays whole, though its person's other recordings may be trained on."""
    return _from_folds(deal(rows.recording, folds, seed))


def shuffled(rows: pd.DataFrame, folds: int, seed: int) -> list[Split]:
    """Splits that deal rows out with no regard to whose they are. As many folds as rows leaves one out at a time."""
    return _from_folds(deal(pd.Series(np.arange(len(rows)), name="window"), folds, seed))


def holdout(groups: pd.Series, test_share: float, seed: int) -> list[Split]:
    """A list of one split, whose test is that share (0 to 1) of the groups. `groups` has a value for each row."""
    count = groups.nunique()
    # Each side keeps at least one group.
    test_count = min(count - 1, max(1, round(test_share * count)))
    test = deal(groups, count, seed) < test_count
    return [(np.flatnonzero(~test), np.flatnonzero(test))]


def by_time_block(rows: pd.DataFrame, folds: int, gap_s: float) -> list[Split]:
    """Splits that cut each recording into consecutive blocks. Training keeps `gap_s` clear of the test block.

    `rows` has `recording`, `start_s` and `end_s`.
    """
    starts = rows.groupby("recording").start_s
    place = starts.rank(method="first") - 1
    block = (place * folds // starts.transform("size")).to_numpy()
    splits = []
    for _, test in _from_folds(block):
        held = rows.iloc[test].groupby("recording")
        clear_until_s = rows.recording.map(held.start_s.min()) - gap_s
        clear_from_s = rows.recording.map(held.end_s.max()) + gap_s
        too_near = (rows.end_s > clear_until_s) & (rows.start_s < clear_from_s)
        splits.append((np.flatnonzero(~too_near), test))
    return splits


def thinned(splits: list[Split], most: int | None, seed: int) -> list[Split]:
    """The same splits, training on at most `most` random rows, or with None on all. Every test row is still scored."""
    if most is None:
        return splits
    rng = np.random.default_rng(seed)
    return [(np.sort(rng.permutation(train)[:most]), test) for train, test in splits]


def matched_for_age(people: pd.DataFrame, within_years: float) -> pd.Index:
    """The people in the most pairs of a patient and a control of like age.

    `people` has a row for each, with `age` in years and `truth`, which is true for a patient.
    """
    is_patient = people.truth.eq(True)
    is_control = people.truth.eq(False)
    patients = list(people.age[is_patient].dropna().sort_values().items())
    controls = list(people.age[is_control].dropna().sort_values().items())
    matched = []
    # From the oldest down: the older of two who are too far apart can match nobody.
    while patients and controls:
        patient, patient_age = patients[-1]
        control, control_age = controls[-1]
        if abs(patient_age - control_age) <= within_years:
            matched += [patient, control]
            patients.pop()
            controls.pop()
        elif patient_age > control_age:
            patients.pop()
        else:
            controls.pop()
    return pd.Index(matched)
