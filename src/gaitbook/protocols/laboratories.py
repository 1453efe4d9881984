"""One freeze method in several laboratories: on new patients of each, and trained elsewhere."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.protocols import splits
from gaitbook.protocols.criteria import best_threshold
from gaitbook.protocols.folds import Validation, validate

RATE_HZ = 64
UNSEEN = "unseen_cohort"


@dataclass
class Testing:
    """The fields of `freeze_ranking.testing` in params.yaml, or of a version of the benchmark."""

    person_folds: int
    leave_one_out_up_to: int
    max_train: int | None


def folds_of(people: pd.Series, testing: Testing, seed: int) -> np.ndarray:
    """Each row's fold, from its person. Every method gets the same ones."""
    count = people.nunique()
    return splits.deal(people, count if count <= testing.leave_one_out_up_to else testing.person_folds, seed)


def _new_patients(rows: pd.DataFrame, cohort: str, testing: Testing, seed: int) -> list[splits.Split]:
    at_home = np.flatnonzero(rows.cohort == cohort)
    own = rows.iloc[at_home]
    fold = own.fold.to_numpy() if "fold" in own else folds_of(own.person, testing, seed)
    folds = [(at_home[fold != k], at_home[fold == k]) for k in np.unique(fold)]
    # A small cohort is trained on whole, as the papers' own studies do with Daphnet.
    if own.person.nunique() <= testing.leave_one_out_up_to:
        return folds
    return splits.thinned(folds, testing.max_train, seed)


def _from_the_others(rows: pd.DataFrame, cohort: str, testing: Testing, seed: int) -> list[splits.Split]:
    """Each other laboratory gets an equal share of `max_train`, or the largest would drown the rest."""
    test = np.flatnonzero(rows.cohort == cohort)
    each = [(np.flatnonzero(rows.cohort == other), test) for other in rows.cohort.unique() if other != cohort]
    most = testing.max_train and testing.max_train // len(each)
    return [(np.concatenate([train for train, _ in splits.thinned(each, most, seed)]), test)]


def in_each_laboratory(
    estimator: Any,
    features: Any,
    rows: pd.DataFrame,
    testing: Testing,
    seed: int,
    *,
    model: str,
    on_daphnet: pd.DataFrame | None = None,
    from_the_others: bool = True,
    parallel: bool = True,
) -> pd.DataFrame:
    """A predictions table with `cohort` and `learnt`, under `person`, `from_<cohort>` and `unseen_cohort`.

    The last is trained on all the other laboratories together, and is left out without `from_the_others`. A threshold
    goes to another laboratory with its model. With only one laboratory there is just `person`.

    `estimator` is a classifier, or a function that scores without training, whose only decision is the learnt one.
    `features` and `rows` are as for a `Validation`. `rows` also has `cohort`, and may have each person's `fold`.
    `on_daphnet` is the method's `person` predictions there, if its own study has made them.
    """
    from gaitbook.protocols.checked import Checked, check_method, is_untrained

    check_method(estimator)
    validation = partial(Validation, Checked(estimator), features, rows, model=model)
    validations = {}
    for cohort in rows.cohort.unique():
        at_home = np.flatnonzero(rows.cohort == cohort)
        elsewhere = np.flatnonzero(rows.cohort != cohort)
        if cohort != "daphnet" or on_daphnet is None:
            folds = _new_patients(rows, cohort, testing, seed)
            validations[cohort, "person"] = validation(folds, protocol="person", learn_threshold=True, tested_on=cohort)
        if len(elsewhere):
            folds = splits.thinned([(at_home, elsewhere)], testing.max_train, seed)
            where = f"{' and '.join(rows.cohort.iloc[elsewhere].unique())}, trained on {cohort}"
            validations[cohort, "abroad"] = validation(folds, protocol=f"from_{cohort}", tested_on=where)
        if len(elsewhere) and from_the_others:
            folds = _from_the_others(rows, cohort, testing, seed)
            where = f"{cohort}, trained on the other laboratories"
            validations[cohort, UNSEEN] = validation(folds, protocol=UNSEEN, learn_threshold=True, tested_on=where)

    tested = {}
    for key, validated in zip(validations, validate(*validations.values(), parallel=parallel), strict=True):
        tested[key] = validated.predictions
    if on_daphnet is not None:
        tested["daphnet", "person"] = on_daphnet.assign(model=model)

    tables = []
    for cohort in rows.cohort.unique():
        person = tested[cohort, "person"]
        tables.append(person.assign(cohort=cohort))
        if (cohort, "abroad") in tested:
            away = tested[cohort, "abroad"]
            away["cohort"] = rows.cohort[rows.cohort != cohort].to_numpy()
            away["learnt"] = away.score >= best_threshold(person)
            tables.append(away)
        if (cohort, UNSEEN) in tested:
            tables.append(tested[cohort, UNSEEN].assign(cohort=cohort))
    predictions = pd.concat(tables, ignore_index=True)
    if is_untrained(estimator):
        predictions["predicted"] = predictions.learnt
    return predictions
