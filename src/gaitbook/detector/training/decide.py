"""Choosing the learners, calibration, threshold and gate, from held-out scores of training people."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.detector.episodes import Decision
from gaitbook.detector.training.dataset import cell_weights
from gaitbook.evaluation.metrics import point_metrics

CANDIDATES = {"trees": ("trees",), "network": ("network",), "ensemble": ("trees", "network")}
ENSEMBLE_LEAD = 0.01
"""One learner alone must beat the ensemble by this much AUROC: a smaller lead is noise."""
THRESHOLDS = np.round(np.arange(0.1, 0.71, 0.025), 3)


def mean_score(cells: pd.DataFrame, learners: tuple[str, ...]) -> np.ndarray:
    return cells[list(learners)].to_numpy().mean(axis=1)


def _mean_auroc(patients: pd.DataFrame, learners: tuple[str, ...]) -> float:
    table = pd.DataFrame({"truth": patients.truth, "predicted": False, "score": mean_score(patients, learners)})
    return float(np.nanmean([point_metrics(own)["auroc"] for _, own in table.groupby(patients.group, observed=True)]))


def _merit(frozen: np.ndarray, truth: np.ndarray, groups: list[np.ndarray], daily: np.ndarray, cost: float) -> float:
    """The mean over patient cohorts of F1 and of Youden's index, less a cost for calling daily life frozen."""
    merits = []
    for own in groups:
        tn, fp, fn, tp = np.bincount(2 * truth[own] + frozen[own], minlength=4)
        merits += [2 * tp / max(1, 2 * tp + fp + fn), tp / max(1, tp + fn) - fp / max(1, fp + tn)]
    return float(np.mean(merits) - cost * frozen[daily].sum() / max(1, len(daily)))


def choose(
    cells: pd.DataFrame, mode: str, settings: Any, candidate: str | None = None, gates: list[float | None] | None = None
) -> Decision:
    """`cells` are whole stretches, with a column of scores for each learner and `walking`."""
    from sklearn.linear_model import LogisticRegression

    patients = cells[cells.patient]
    learners = (
        CANDIDATES[candidate]
        if candidate
        else max(CANDIDATES.values(), key=lambda c: _mean_auroc(patients, c) + ENSEMBLE_LEAD * len(c))
    )
    weights = cell_weights(patients, 0) * len(patients)
    line = LogisticRegression().fit(mean_score(patients, learners)[:, None], patients.truth, weights)
    slope, offset = round(float(line.coef_[0, 0]), 4), round(float(line.intercept_[0]), 4)
    base = Decision(learners, slope, offset, 0.5, None, settings.release, settings.shortest_s, settings.merge_s)
    probability, walking, starts = (
        base.probability(mean_score(cells, learners)),
        cells.walking.to_numpy(),
        cells.starts.to_numpy(),
    )
    groups = [np.flatnonzero(cells.group == group) for group in patients.group.unique()]
    truth, daily = cells.truth.to_numpy(), np.flatnonzero(~cells.patient)

    def merit(decision: Decision) -> float:
        return _merit(
            decision.frozen(probability, walking, mode, starts), truth, groups, daily, settings.daily_life_cost
        )

    gated = [replace(base, gate_s=gate) for gate in gates or settings.gates_s]
    return max((replace(decision, threshold=float(t)) for decision in gated for t in THRESHOLDS), key=merit)


def apply(decision: Decision, cells: pd.DataFrame, mode: str) -> pd.DataFrame:
    """Add `score`, which is the probability, and `predicted`."""
    probability = decision.probability(mean_score(cells, decision.learners))
    frozen = decision.frozen(probability, cells.walking.to_numpy(), mode, cells.starts.to_numpy())
    return cells.assign(score=probability, predicted=frozen)
