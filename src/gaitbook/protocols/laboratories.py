"""One freeze method in three laboratories: on new patients of each, and trained in one and tested in another."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

import numpy as np
import pandas as pd

from gaitbook.protocols import splits
from gaitbook.protocols.criteria import best_threshold
from gaitbook.protocols.folds import Validation, validate
from gaitbook.recording import Recording

SITES = {"daphnet": "thigh", "tdcsfog": "trunk", "saopaulo": "ankle"}
"""The papers used Daphnet's thigh. Each of the others has one site."""
RATE_HZ = 64
_VERTICAL = 1


class Testing(Protocol):
    """What `freeze_ranking.testing` in params.yaml says."""

    person_folds: int
    leave_one_out_up_to: int
    max_train: int | None


def like_daphnet(recordings: Iterable[Recording]) -> Iterator[Recording]:
    """One cohort's recordings with Daphnet's sign, by which the vertical axis of someone standing reads +1 g."""
    recordings = list(recordings)
    vertical_g = np.median([recording.segments[0].acceleration_g[:, _VERTICAL].mean() for recording in recordings])
    sign = np.float32(-1 if vertical_g < 0 else 1)
    for recording in recordings:
        segments = [replace(segment, acceleration_g=sign * segment.acceleration_g) for segment in recording.segments]
        yield replace(recording, segments=tuple(segments))


def folds_of(people: pd.Series, testing: Testing, seed: int) -> np.ndarray:
    """Each row's fold, from its person. Every method gets the same ones."""
    count = people.nunique()
    return splits.deal(people, count if count <= testing.leave_one_out_up_to else testing.person_folds, seed)


def in_each_laboratory(
    estimator: Any,
    features: Any,
    rows: pd.DataFrame,
    testing: Testing,
    seed: int,
    *,
    model: str,
    on_daphnet: pd.DataFrame | None = None,
    progress: Callable[[Any, str], Iterable[Any]] | None = None,
) -> pd.DataFrame:
    """A predictions table with `cohort` and `learnt`, under the protocols `person` and `from_<cohort>`.

    `features` and `rows` are as for a `Validation`, and `rows` also has `cohort`. `on_daphnet` is the method's
    `person` predictions there, if its own study has made them. A threshold goes to another laboratory with its model.
    A laboratory that has no rows is left out, so with only one there is just `person`. The fits show their own
    progress, so `progress` is not used.
    """
    validation = partial(Validation, estimator, features, rows, model=model)
    validations = {}
    for cohort in rows.cohort.unique():
        at_home = np.flatnonzero(rows.cohort == cohort)
        elsewhere = np.flatnonzero(rows.cohort != cohort)
        if cohort != "daphnet" or on_daphnet is None:
            fold = folds_of(rows.person.iloc[at_home], testing, seed)
            folds = [(at_home[fold != k], at_home[fold == k]) for k in np.unique(fold)]
            folds = splits.thinned(folds, testing.max_train, seed)
            validations[cohort, "person"] = validation(folds, protocol="person", learn_threshold=True)
        if len(elsewhere):
            abroad = splits.thinned([(at_home, elsewhere)], testing.max_train, seed)
            validations[cohort, "abroad"] = validation(abroad, protocol=f"from_{cohort}")

    tested = {}
    for key, validated in zip(validations, validate(*validations.values()), strict=True):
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
    return pd.concat(tables, ignore_index=True)
