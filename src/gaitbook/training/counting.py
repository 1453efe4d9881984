"""Choosing where a freeze is split, by the count's agreement with video on training people."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gaitbook.detector.episodes import Decision
from gaitbook.training.decide import apply_decision

_MOST_F1_LOST = 0.01
_MOST_FALSE_ALARMS = 1.2
"""Times as many as healthy people have without a split."""


def _counts(cells: pd.DataFrame) -> pd.DataFrame:
    """For each `group` and `person`, the number of freezes in `truth` and in `predicted`."""
    frozen = cells[["truth", "predicted"]]
    begins = frozen & (~frozen.shift(fill_value=False)).mask(cells.starts, True, axis=0)
    return begins.groupby([cells.group, cells.person], observed=True).sum()


def _agreement(counts: pd.DataFrame) -> float:
    """Lin's concordance of one cohort's counts, which is nearly their ICC, less the total's relative error."""
    labelled, called = counts.truth, counts.predicted
    spread = labelled.var(ddof=0) + called.var(ddof=0) + (labelled.mean() - called.mean()) ** 2
    concordance = 1 - ((labelled - called) ** 2).mean() / spread if spread else 1
    return float(concordance - abs(np.log((called.sum() + 1) / (labelled.sum() + 1))))


def _figures(decision: Decision, cells: pd.DataFrame) -> tuple[float, float, int]:
    """The count's agreement, in which each patient counts alike; the patients' F1; and healthy people's alarms."""
    called = apply_decision(decision, cells, "offline")
    patients = called[called.patient]
    cohorts = _counts(patients).groupby("group", observed=True)
    agreement = np.average([_agreement(own) for _, own in cohorts], weights=cohorts.size())
    f1 = 2 * (patients.truth & patients.predicted).sum() / (patients.truth.sum() + patients.predicted.sum())
    return float(agreement), float(f1), int(_counts(called[~called.patient]).predicted.sum())


def with_best_dip(decision: Decision, cells: pd.DataFrame, dips: list[float]) -> Decision:
    """The decision with the one of `dips`, or none, that counts best on cells such as `choose_decision` takes."""
    best = decision
    best_agreement, unsplit_f1, unsplit_alarms = _figures(decision, cells)
    for dip in dips:
        split = replace(decision, dip=dip)
        agreement, f1, alarms = _figures(split, cells)
        costs_little = f1 >= unsplit_f1 - _MOST_F1_LOST and alarms <= _MOST_FALSE_ALARMS * unsplit_alarms
        if costs_little and agreement > best_agreement:
            best, best_agreement = split, agreement
    return best
