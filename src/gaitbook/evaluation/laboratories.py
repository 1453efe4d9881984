"""Freeze methods in three laboratories: each one's figures, and its paired difference from another."""

from collections.abc import Iterable

import pandas as pd

from gaitbook.evaluation.clinical import icc, totals
from gaitbook.evaluation.metrics import (
    Values,
    auroc_within_folds,
    person_weights,
    point_metrics,
    resampled,
    with_intervals,
)

COMPARED = ("f1", "auroc_within_folds", "icc_percent_frozen")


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


def ranked_folders(papers: Iterable[tuple[str, list[str]]], methods: Iterable[str]) -> list[str]:
    """The names under which the ranking's methods are stored, from `freeze_ranking.papers` and `.methods`."""
    folders = ["index_rule_fixed"]
    for study, models in papers:
        folders += [f"{study.removeprefix('freeze_')}_{model}" for model in models]
    folders += [f"own_{method}" for method in methods]
    return [f"freeze_ranking/{folder}" for folder in folders]
