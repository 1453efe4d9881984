"""One freeze method in three laboratories: on new patients of each, and trained in one and tested in another."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
import pandas as pd

from gaitbook.evaluation import splits
from gaitbook.evaluation.clinical import icc, totals
from gaitbook.evaluation.metrics import (
    Values,
    auroc_within_folds,
    person_weights,
    point_metrics,
    resampled,
    with_intervals,
)
from gaitbook.evaluation.predictions import best_threshold, out_of_fold
from gaitbook.recording import Recording

SITES = {"daphnet": "thigh", "tdcsfog": "trunk", "saopaulo": "ankle"}
"""The papers used Daphnet's thigh. Each of the others has one site."""
RATE_HZ = 64
COMPARED = ("f1", "auroc_within_folds", "icc_percent_frozen")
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
    progress: Callable[[Any, str], Iterable[Any]] = lambda items, _: items,
) -> pd.DataFrame:
    """A predictions table with `cohort` and `learnt`, under the protocols `person` and `from_<cohort>`.

    `features` and `rows` are as for `out_of_fold`, and `rows` also has `cohort`. `on_daphnet` is the method's
    `person` predictions there, if its own study has made them. A threshold goes to another laboratory with its model.
    A laboratory that has no rows is left out, so with only one there is just `person`.
    """
    tables = []
    for cohort in rows.cohort.unique():
        at_home = np.flatnonzero(rows.cohort == cohort)
        if cohort == "daphnet" and on_daphnet is not None:
            person = on_daphnet.assign(model=model)
        else:
            fold = folds_of(rows.person.iloc[at_home], testing, seed)
            folds = [(at_home[fold != k], at_home[fold == k]) for k in np.unique(fold)]
            folds_to_run = progress(splits.thinned(folds, testing.max_train, seed), f"folds of {cohort}")
            person = out_of_fold(
                estimator, features, rows, folds_to_run, model=model, protocol="person", learn_threshold=True
            )
        tables.append(person.assign(cohort=cohort))

        elsewhere = np.flatnonzero(rows.cohort != cohort)
        if len(elsewhere) == 0:
            continue
        abroad = splits.thinned([(at_home, elsewhere)], testing.max_train, seed)
        tested = out_of_fold(estimator, features, rows, abroad, model=model, protocol=f"from_{cohort}")
        tested["cohort"] = rows.cohort.to_numpy()[elsewhere]
        tested["learnt"] = tested.score >= best_threshold(person)
        tables.append(tested)
    return pd.concat(tables, ignore_index=True)


def _compared(grid: pd.DataFrame) -> Values:
    percents = totals(grid)[["percent_frozen_labelled", "percent_frozen_called"]].to_numpy()
    return resampled(grid, within_folds=True) | {"icc_percent_frozen": icc(percents, person_weights(len(percents)))}


def differences(grid: pd.DataFrame, reference: str, suffix: str) -> pd.DataFrame:
    """Each other model's `COMPARED` metrics less those of `reference`, in the shape that `metrics.score` gives.

    `grid` has one protocol, and the same people for each model. The interval is paired: each resample of people
    scores both models. `suffix` ends each metric's name.
    """
    theirs = _compared(grid[grid.model == reference])
    tables = []
    for (model, protocol), own in grid[grid.model != reference].groupby(["model", "protocol"], sort=False):
        ours = _compared(own)
        values = {metric + suffix: ours[metric] - theirs[metric] for metric in COMPARED}
        tables.append(with_intervals(values, own.person.nunique()).assign(model=model, protocol=protocol))
    return pd.concat(tables, ignore_index=True)


def summary(predictions: pd.DataFrame) -> pd.DataFrame:
    """AUROC and F1 of what `in_each_laboratory` gives, with a row for each cohort and protocol."""
    lines = {}
    for key, own in predictions.groupby(["cohort", "protocol"]):
        lines[key] = {
            "auroc_within_folds": auroc_within_folds(own),
            "f1": point_metrics(own)["f1"],
            "f1_with_a_learnt_threshold": point_metrics(own.assign(predicted=own.learnt))["f1"],
        }
    return pd.DataFrame(lines).T.rename_axis(["cohort", "protocol"])
