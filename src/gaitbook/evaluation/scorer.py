"""The one scorer of freeze methods, for the ranking, the benchmark and the detector's pages.

It takes a grid: a row for each half second in order of time, with `model`, `protocol`, `person`, `recording`,
`segment`, `truth`, `score` and `predicted`, and `fold` where there are folds.
"""

import pandas as pd

from gaitbook.evaluation.clinical import clinical_values
from gaitbook.evaluation.cueing import cueing_values
from gaitbook.evaluation.metrics import Values, is_on_new_people, resampled, with_intervals
from gaitbook.evaluation.people import auroc_per_person

COMPARED = ("auroc_within_folds", "f1", "f1_freezes", "icc_percent_frozen")
COMPARED_IN_CUEING = ("caught_in_time", "foreseen", "auroc_within_folds")


def values_of(grid: pd.DataFrame, causal: bool = False, shortest_s: float = 0) -> Values:
    """Every measure of one model under one protocol, in each resample of people. Only a `causal` one has a delay."""
    within_folds = "fold" in grid and is_on_new_people(grid.protocol.iloc[0])
    values = resampled(grid, within_folds) | clinical_values(grid, shortest_s)
    if causal:
        values |= cueing_values(grid)
    return values


def score_half_seconds(grid: pd.DataFrame, causal: bool = False, shortest_s: float = 0) -> pd.DataFrame:
    """A row for each `model`, `protocol` and `metric` of one cohort's grid, with its interval over people.

    The share of freezes caught counts those of at least `shortest_s`.
    """
    tables = []
    for (model, protocol), own in grid.groupby(["model", "protocol"], sort=False):
        scores = with_intervals(values_of(own, causal, shortest_s), own.person.nunique())
        tables += [scores.assign(model=model, protocol=protocol), auroc_per_person(own, model, protocol)]
    return pd.concat(tables, ignore_index=True)


def differences(grid: pd.DataFrame, pairs: list[tuple[str, str]], causal: bool = False) -> pd.DataFrame:
    """For each pair, the `model` less its `rival` on the compared metrics. `grid` has one cohort and protocol.

    The interval is paired: each resample of people scores both.
    """
    wanted = {name for pair in pairs for name in pair}
    values = {name: values_of(own, causal) for name, own in grid.groupby("model") if name in wanted}
    metrics = COMPARED_IN_CUEING if causal else COMPARED
    people = grid.person.nunique()
    tables = []
    for model, rival in pairs:
        gaps = {metric: values[model][metric] - values[rival][metric] for metric in metrics}
        tables.append(with_intervals(gaps, people).assign(model=model, rival=rival, protocol=grid.protocol.iloc[0]))
    return pd.concat(tables, ignore_index=True)
