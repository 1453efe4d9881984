"""Predictions that were made elsewhere, such as in MATLAB or on a cluster, and the folds to make them in."""

import numpy as np
import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.freeze_methods.deciding import NO_SMOOTHING
from gaitbook.freeze_methods.laboratories import decided, in_order, plan_tests, with_stretches
from gaitbook.names import counted, some_of
from gaitbook.signals.cells import CELL_S

_NEEDED = ["cohort", "recording", "time_s", "score"]
_ROUNDING_S = 0.006
"""A time that was saved with two decimals still lies in its own half second."""


def stretches_to_score(cells: pd.DataFrame) -> pd.DataFrame:
    """A row for each unbroken stretch of some half seconds, with its `person` and `fold`, `start_s` and `end_s`."""
    stretches = cells.groupby(["cohort", "recording", "segment"], sort=False).agg(
        person=("person", "first"), fold=("fold", "first"), start_s=("start_s", "first"), end_s=("end_s", "last")
    )
    return stretches.reset_index().drop(columns="segment")


def _checked(table: pd.DataFrame, name: str) -> pd.DataFrame:
    if missing := [column for column in _NEEDED if column not in table]:
        raise GaitbookError(f"The table {name} needs the columns {', '.join(_NEEDED)}, and lacks {', '.join(missing)}.")
    if "protocol" in table:
        table = table[table.protocol == "person"]
    rows = table[["cohort", "recording"]].astype(str).reset_index(drop=True)
    for column in ("time_s", "score"):
        try:
            rows[column] = table[column].to_numpy(float, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise GaitbookError(f"In the table {name}, {column} must be numbers: {error}.") from None
    rows = rows[np.isfinite(rows.time_s) & np.isfinite(rows.score)]
    twice = rows[rows.duplicated(["cohort", "recording", "time_s"])]
    if len(twice):
        raise GaitbookError(
            f"The table {name} has two scores for {twice.recording.iloc[0]} at {twice.time_s.iloc[0]:g} s. "
            "Give each recording's scores once, from one sensor and from the model that was not trained on its fold."
        )
    return rows


def _on_half_seconds(rows: pd.DataFrame, cells: pd.DataFrame) -> np.ndarray:
    """For each half second the mean of the scores within it, or NaN."""
    starts = cells[["cohort", "recording", "start_s"]].astype({"cohort": str, "recording": str})
    starts = starts.assign(position=np.arange(len(cells))).sort_values("start_s")
    rows = rows.assign(time_s=rows.time_s + _ROUNDING_S).sort_values("time_s")
    placed = pd.merge_asof(rows, starts, left_on="time_s", right_on="start_s", by=["cohort", "recording"])
    placed = placed[placed.time_s < placed.start_s + CELL_S]
    return placed.groupby("position").score.mean().reindex(range(len(cells))).to_numpy()


def _check_whole(scores: np.ndarray, rows: pd.DataFrame, cells: pd.DataFrame, name: str) -> None:
    missing = cells[np.isnan(scores)]
    if missing.empty:
        return
    first = missing.iloc[0]
    recordings = list(missing.recording[missing.cohort == first.cohort].unique())
    advice = "Every half second needs one: `gaitbook.folds` lists the recordings and their times, in seconds."
    if first.cohort not in set(rows.cohort):
        advice = f"Its cohorts are: {', '.join(rows.cohort.unique()) or 'none'}. Name the ones to rank in `cohorts`."
    raise GaitbookError(
        f"The table {name} has no score for {first.recording} of {first.cohort} at {first.start_s:g} s. It lacks "
        f"{counted((missing.cohort == first.cohort).sum(), 'half second')} there, in {some_of(recordings)}. {advice}"
    )


def decided_on_other_folds(scores: np.ndarray, cells: pd.DataFrame, name: str, causal: bool = False) -> pd.DataFrame:
    """Predictions under `person` from a score for each of the `cells`. A fold's threshold is chosen on the others."""
    cells = with_stretches(cells)
    tests = plan_tests(cells, teachers=[])
    return in_order([decided(cells, test, scores, NO_SMOOTHING, causal) for test in tests], name)


def from_table(table: pd.DataFrame, cells: pd.DataFrame, name: str) -> pd.DataFrame:
    """Predictions from a table of `cohort`, `recording`, `time_s` and `score`, which has to cover all the `cells`."""
    rows = _checked(table, name)
    scores = _on_half_seconds(rows, cells)
    _check_whole(scores, rows, cells, name)
    return decided_on_other_folds(scores, cells, name)
