"""The stored predictions of a project's freeze methods, with our detector's beside them on the same half seconds."""

from collections.abc import Sequence

import pandas as pd

from gaitbook.errors import MissingInput
from gaitbook.evaluation.laboratories import OURS_STREAMING, detector_on, streamed_by_then
from gaitbook.freeze_methods.elsewhere import decided_on_other_folds
from gaitbook.freeze_methods.laboratories import COLUMNS, UNSEEN
from gaitbook.pipeline.lab import Lab


def half_seconds_of(predictions: pd.DataFrame) -> pd.DataFrame:
    """The half seconds that are ranked, with their labels and folds."""
    first = predictions[(predictions.model == predictions.model.iloc[0]) & (predictions.protocol == "person")]
    return first[COLUMNS].reset_index(drop=True)


def _detectors(lab: Lab, table: str, cohort: str) -> pd.DataFrame:
    """One cohort's rows of a table of the detector's, at the site that is ranked."""
    every = lab.stored("detector_decided", credit=False)[table]
    site = lab.stored(f"cohorts/{cohort}", credit=False).cohorts[cohort]["sites"][0]
    return every[(every.group == cohort) & (every.worn_at == site)]


def ranked_predictions(lab: Lab, folders: Sequence[str]) -> pd.DataFrame:
    """The predictions in these folders of the study `freeze_ranking`, and our detector's beside them."""
    theirs = lab.predictions(*(f"freeze_ranking/{folder}" for folder in folders))
    if "learnt" in theirs:
        raise MissingInput(
            "Some freeze methods were fitted in the folds of version 1. Run `dvc repro` to fit them anew."
        )
    tables = [theirs]
    for cohort, cells in half_seconds_of(theirs).groupby("cohort", sort=False):
        for protocol, table in {"person": "predictions", UNSEEN: "unseen"}.items():
            detectors = _detectors(lab, table, cohort)
            if len(detectors):
                tables.append(detector_on(cells, detectors, protocol))
    return pd.concat(tables, ignore_index=True)


def causal_predictions(lab: Lab) -> pd.DataFrame:
    """Those of the causal test: the freeze index on the past alone, and the streaming detector."""
    rule = lab.stored("freeze_ranking/index_rule_fixed", credit=False)["causal"]
    tables = [rule]
    for cohort, cells in half_seconds_of(rule).groupby("cohort", sort=False):
        streamed = _detectors(lab, "streaming", cohort)
        if len(streamed):
            tables.append(decided_on_other_folds(streamed_by_then(cells, streamed), cells, OURS_STREAMING, causal=True))
    return pd.concat(tables, ignore_index=True)
