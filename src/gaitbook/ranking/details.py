"""The tables of a `Ranking`, from the predictions of a user's methods and of their rivals."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gaitbook.evaluation.clinical import totals
from gaitbook.evaluation.cueing import onsets
from gaitbook.evaluation.grid import STRETCH
from gaitbook.evaluation.laboratories import CAUSAL_REFERENCE, OURS, OURS_STREAMING, REFERENCE, laboratory_scores
from gaitbook.evaluation.metrics import per_person
from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.evaluation.scorer import differences
from gaitbook.freeze_methods.laboratories import UNSEEN
from gaitbook.ranking.cohorts import RankedCohort
from gaitbook.ranking.edition import Edition
from gaitbook.signals.cells import CELL_S

LENGTHS_S = {"under 2 s": 0, "2 to 5 s": 2, "5 to 10 s": 5, "10 s or more": 10}
_IN_DETAIL = [OURS, OURS_STREAMING, REFERENCE, CAUSAL_REFERENCE]
_KEYS = ["study", "cohort", "model", "rival", "protocol"]
_NO_DIFFERENCES = ["cohort", "model", "rival", "protocol", "metric", "value", "ci_low", "ci_high", "within_noise"]


def each_patient(grid: pd.DataFrame) -> pd.DataFrame:
    """A row for each `person` of one model's grid, with their rates and `totals`."""
    return per_person(grid)[["auroc", "f1", "sensitivity", "specificity"]].join(totals(grid)).reset_index()


def each_freeze(grid: pd.DataFrame, labelled: pd.DataFrame | None, causal: bool = False) -> pd.DataFrame:
    """A row for each freeze of one model's grid, with whether it was `missed`: no alarm touched it.

    `labelled` is what `Dataset.freezes` gives, and lends each freeze its `kind`. The causal test adds `delay_s`.
    """
    frozen_before = grid.groupby(STRETCH).truth.shift(fill_value=False)
    number = (grid.truth & ~frozen_before).cumsum()
    runs = grid[grid.truth].groupby(number[grid.truth])
    freezes = runs[["person", "recording", "start_s"]].first()
    freezes["duration_s"] = runs.size() * CELL_S
    freezes["length"] = pd.cut(freezes.duration_s, [*LENGTHS_S.values(), np.inf], right=False, labels=list(LENGTHS_S))
    freezes["missed"] = ~runs.predicted.any()
    if causal:
        freezes = freezes.merge(onsets(grid)[["recording", "start_s", "delay_s"]], how="left")
    if labelled is None or "kind" not in labelled or freezes.empty:
        return freezes.assign(kind=None).reset_index(drop=True)
    freezes["middle_s"] = freezes.start_s + freezes.duration_s / 2
    kinds = labelled[["recording", "start_s", "kind"]].rename(columns={"start_s": "middle_s"})
    kinds = kinds.astype({"recording": freezes.recording.dtype}).sort_values("middle_s")
    freezes = pd.merge_asof(freezes.sort_values("middle_s"), kinds, on="middle_s", by="recording")
    return freezes.drop(columns="middle_s").sort_values(["recording", "start_s"], ignore_index=True)


def _paired(grid: pd.DataFrame, names: Sequence[str], causal: bool) -> list[pd.DataFrame]:
    """Under each protocol, each of the user's methods less every other whose predictions are at hand."""
    tables = []
    for _, own in grid.groupby("protocol", sort=False):
        models = own.model.unique()
        if pairs := [(model, rival) for model in models if model in names for rival in models if rival != model]:
            gaps = differences(own, pairs, causal)
            tables.append(gaps.assign(within_noise=~((gaps.ci_low > 0) | (gaps.ci_high < 0))))
    return tables


def _of_one_cohort(
    own: pd.DataFrame, fitted_rivals: pd.DataFrame, cohort: RankedCohort, stored: Edition, causal: bool
) -> dict[str, list[pd.DataFrame]]:
    names = list(own.model.unique())
    protocols = list(own.protocol.unique())
    rivals = fitted_rivals
    their_scores = stored.scores.where(cohort=cohort.name, protocol=protocols, model=stored.rival_names(causal))
    if cohort.name in stored.about["cohorts"]:
        rivals = stored.rivals(cohort.name, causal)
        rivals = rivals[rivals.protocol.isin(protocols)]
    grid = pd.concat([own, rivals], join="inner", ignore_index=True)

    # The freeze index is scored again in any case, for each method's difference from it.
    to_score = grid[grid.model.isin([*names, *fitted_rivals.model, REFERENCE, CAUSAL_REFERENCE])]
    scores = laboratory_scores(to_score, causal)
    scores = scores[~scores.model.isin(their_scores.rows.model)]
    board = Scoreboard.join([Scoreboard.of(scores, "freeze_ranking", cohort.name, simulated=False), their_scores])
    tables = {"scores": [board.rows], "differences": _paired(grid, names, causal), "people": [], "freezes": []}

    # A test from one other laboratory is shown patient by patient only where there is no other.
    detailed = [protocol for protocol in protocols if protocol in ("person", UNSEEN)] or protocols
    few = grid[grid.model.isin([*names, *_IN_DETAIL]) & grid.protocol.isin(detailed)]
    for (model, protocol), one in few.groupby(["model", "protocol"], sort=False):
        tables["people"].append(each_patient(one).assign(model=model, protocol=protocol))
        tables["freezes"].append(each_freeze(one, cohort.freezes, causal).assign(model=model, protocol=protocol))
    return tables


def _keys_first(table: pd.DataFrame) -> pd.DataFrame:
    keys = [name for name in _KEYS if name in table]
    return table[[*keys, *table.columns.drop(keys)]]


def tables_of(
    predictions: pd.DataFrame, rivals: pd.DataFrame, cohorts: Sequence[RankedCohort], stored: Edition, causal: bool
) -> dict[str, pd.DataFrame]:
    """`scores`, `differences`, `people`, `freezes` and `predictions`. `rivals` are those that were run on the spot."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for cohort in cohorts:
        own = predictions[predictions.cohort == cohort.name]
        for key, tables in _of_one_cohort(own, rivals[rivals.cohort == cohort.name], cohort, stored, causal).items():
            parts.setdefault(key, []).extend(table.assign(cohort=cohort.name) for table in tables)
    parts["differences"] = parts["differences"] or [pd.DataFrame(columns=_NO_DIFFERENCES)]
    parts["predictions"] = [predictions.drop(columns="end_s").rename(columns={"start_s": "time_s"})]
    return {key: _keys_first(pd.concat(tables, ignore_index=True)) for key, tables in parts.items()}
