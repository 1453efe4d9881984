"""Our detector's stored half seconds on those of the ranking, and each method's difference from the freeze index."""

import numpy as np
import pandas as pd

from gaitbook.evaluation.scorer import differences, score_half_seconds
from gaitbook.signals.cells import CELL_S
from gaitbook.signals.live import REACH_S

REFERENCE = "index/rule_fixed"
OURS = "detector/shipped"
CAUSAL_REFERENCE = "index/rule_causal"
OURS_STREAMING = "detector/shipped_streaming"
LESS = "_less_freeze_index"
"""Ends the name of a metric's paired difference from the freeze index."""


def _looked_up(theirs: pd.DataFrame, cells: pd.DataFrame, direction: str) -> pd.DataFrame:
    """For each of the `cells`, in their order, the row of `theirs` of its recording that starts nearest or last."""
    wanted = cells[["recording", "start_s"]].astype({"recording": str}).reset_index(drop=True).sort_values("start_s")
    theirs = theirs.astype({"recording": str}).sort_values("start_s")
    found = pd.merge_asof(wanted, theirs, on="start_s", by="recording", direction=direction)
    return found.set_axis(wanted.index).sort_index()


def detector_on(cells: pd.DataFrame, detectors: pd.DataFrame, protocol: str) -> pd.DataFrame:
    """One cohort's `cells` with the `score` and decision of the detector's own half second that is nearest to each."""
    found = _looked_up(detectors[["recording", "start_s", "score", "predicted"]], cells, "nearest")
    calls = {"score": found.score.fillna(0).to_numpy(float), "predicted": found.predicted.eq(True).to_numpy()}
    return cells.assign(model=OURS, protocol=protocol, **calls)


def streamed_by_then(cells: pd.DataFrame, streamed: pd.DataFrame) -> np.ndarray:
    """For each of one cohort's `cells`, the last `score` that the streaming detector has given by its end."""
    known_s = streamed.start_s + CELL_S + REACH_S
    found = _looked_up(streamed[["recording", "score"]].assign(start_s=known_s - CELL_S), cells, "backward")
    return found.score.fillna(0).to_numpy(float)


def laboratory_scores(grid: pd.DataFrame, causal: bool = False) -> pd.DataFrame:
    """The scores of one cohort's grid, with each method's difference from the freeze index on new patients."""
    reference = CAUSAL_REFERENCE if causal else REFERENCE
    new_patients = grid[grid.protocol == "person"]
    pairs = [(model, reference) for model in new_patients.model.unique() if model != reference]
    tables = [score_half_seconds(grid, causal)]
    if pairs:
        gaps = differences(new_patients, pairs, causal)
        tables.append(gaps.assign(metric=gaps.metric + LESS).drop(columns="rival"))
    return pd.concat(tables, ignore_index=True)
