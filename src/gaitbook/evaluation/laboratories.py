"""Freeze methods in several laboratories, on the same half seconds. The ranking and the benchmark both score so."""

from collections.abc import Mapping

import pandas as pd

from gaitbook.evaluation.clinical import clinical_scores, icc, totals
from gaitbook.evaluation.detector_scores import as_grid
from gaitbook.evaluation.grid import on_grid
from gaitbook.evaluation.metrics import (
    Values,
    auroc_within_folds,
    person_weights,
    point_metrics,
    resampled,
    score,
    with_intervals,
)
from gaitbook.evaluation.people import auroc_per_person
from gaitbook.evaluation.predictions import LEARNT, with_learnt
from gaitbook.signals.cells import CELL_S

COMPARED = ("auroc_within_folds", "f1", "icc_percent_frozen")
REFERENCE = "index/rule_fixed"
OURS = "detector/shipped"
LESS = "_less_freeze_index"
"""Ends the name of a metric's paired difference from `REFERENCE`."""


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


def detector_as_ranked(new_patients: pd.DataFrame, unseen: pd.DataFrame, sites: Mapping[str, str]) -> pd.DataFrame:
    """A predictions table from our detector's two tables of held-out half seconds, at each cohort's site."""
    tables = []
    for protocol, every in {"person": new_patients, "unseen_cohort": unseen}.items():
        for cohort, site in sites.items():
            cells = every[(every.group == cohort) & (every.worn_at == site)]
            own = as_grid(cells, OURS, protocol).drop(columns=["known_s", "fold"], errors="ignore")
            person = own.person.str.removeprefix(f"{cohort}/")
            tables.append(own.assign(cohort=cohort, person=person, end_s=own.start_s + CELL_S, baseline=False))
    return pd.concat(tables, ignore_index=True)


def laboratory_grid(predictions: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """One cohort's grid, with each model by its own decision and by its learnt threshold. `cells` has the folds."""
    return on_grid(with_learnt(predictions.drop(columns="fold", errors="ignore")), cells)


def laboratory_scores(grid: pd.DataFrame, reference: pd.DataFrame | None = None) -> pd.DataFrame:
    """Every figure of a `laboratory_grid`. `reference` is the grid of `REFERENCE` on new patients, if it lacks that."""
    new_patients = pd.concat([grid[grid.protocol == "person"], reference], join="inner", ignore_index=True)
    runs = grid.groupby(["model", "protocol"], sort=False)
    each = [auroc_per_person(own, model, protocol) for (model, protocol), own in runs]
    scores = pd.concat([score(grid), *each, clinical_scores(grid), differences(new_patients, REFERENCE, LESS)])
    # The offline detector looks far ahead, so it has no delay to compare.
    return scores[(scores.model != OURS) | (scores.metric != "median_delay_s")]


def with_best_threshold(rows: pd.DataFrame) -> pd.DataFrame:
    """Scores or a grid in which a model with a learnt threshold stands once, deciding by that, under its plain name."""
    has_a_learnt = (rows.model + LEARNT).isin(rows.model.unique())
    kept = rows[~has_a_learnt]
    return kept.assign(model=kept.model.str.removesuffix(LEARNT))


def laboratory_summary(predictions: pd.DataFrame) -> pd.DataFrame:
    """AUROC and F1 of what `in_each_laboratory` gives, with a row for each cohort and protocol."""
    # Under every protocol, a patient counts in the fold that they have as a new patient of their own laboratory.
    folds = predictions.loc[predictions.protocol == "person", ["cohort", "person", "fold"]].drop_duplicates()
    lines = {}
    for key, own in predictions.drop(columns="fold").merge(folds).groupby(["cohort", "protocol"]):
        lines[key] = {
            "auroc_within_folds": auroc_within_folds(own),
            "f1": point_metrics(own)["f1"],
            "f1_with_a_learnt_threshold": point_metrics(own.assign(predicted=own.learnt))["f1"],
        }
    return pd.DataFrame(lines).T.rename_axis(["cohort", "protocol"])
