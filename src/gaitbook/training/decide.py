"""Choosing the learners, calibration, threshold and gate, from held-out scores of training people."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.detector.episodes import Decision
from gaitbook.protocols.criteria import auroc_of
from gaitbook.training.dataset import cell_weights

CANDIDATES = {"trees": ("trees",), "network": ("network",), "ensemble": ("trees", "network")}
_LEARNERS = CANDIDATES | {"turning": ("turning",)}
ENSEMBLE_LEAD = 0.01
"""One learner alone must beat the ensemble by this much AUROC: a smaller lead is noise."""
THRESHOLDS = np.round(np.arange(0.1, 0.71, 0.025), 3)


def mean_score(cells: pd.DataFrame, learners: tuple[str, ...]) -> np.ndarray:
    """The mean (cells,) of these learners' columns."""
    return cells[list(learners)].to_numpy().mean(axis=1)


def _mean_auroc(patients: pd.DataFrame, learners: tuple[str, ...]) -> float:
    scores = mean_score(patients, learners)
    truth = patients.truth.to_numpy()
    cohorts = patients.groupby("group", observed=True).indices.values()
    return float(np.nanmean([auroc_of(truth[own], scores[own]) for own in cohorts]))


def _best_learners(patients: pd.DataFrame) -> tuple[str, ...]:
    def merit(learners: tuple[str, ...]) -> float:
        return _mean_auroc(patients, learners) + ENSEMBLE_LEAD * len(learners)

    trained = [learners for learners in CANDIDATES.values() if set(learners) <= set(patients)]
    return max(trained, key=merit)


def _merit(frozen: np.ndarray, truth: np.ndarray, groups: list[np.ndarray], daily: np.ndarray, cost: float) -> float:
    """The mean over patient cohorts of F1 and of Youden's index, less a cost for calling daily life frozen."""
    merits = []
    for own in groups:
        tn, fp, fn, tp = np.bincount(2 * truth[own] + frozen[own], minlength=4)
        f1 = 2 * tp / max(1, 2 * tp + fp + fn)
        youden = tp / max(1, tp + fn) - fp / max(1, fp + tn)
        merits += [f1, youden]
    return float(np.mean(merits) - cost * frozen[daily].sum() / max(1, len(daily)))


def choose_decision(
    cells: pd.DataFrame, mode: str, settings: Any, candidate: str | None = None, gates: list[float | None] | None = None
) -> Decision:
    """The decision that does best on these cells, which must not be those that it will be scored on.

    `cells` are whole stretches of a `Dataset`'s rows, with `walking` and a column of scores for each learner.
    `settings` is the parameter `detector.decision`. A `candidate` of `CANDIDATES`, or `turning`, fixes the learners,
    and `gates`, in seconds, are tried in place of those in the settings.
    """
    from sklearn.linear_model import LogisticRegression

    patients = cells[cells.patient]
    learners = _LEARNERS[candidate] if candidate else _best_learners(patients)
    weights = cell_weights(patients, daily_life_share=0) * len(patients)
    line = LogisticRegression().fit(mean_score(patients, learners)[:, None], patients.truth, weights)
    calibrated = Decision(
        learners,
        slope=round(float(line.coef_[0, 0]), 4),
        offset=round(float(line.intercept_[0]), 4),
        threshold=0.5,
        gate_s=None,
        release=settings.release,
        shortest_s=settings.shortest_s,
        merge_s=settings.merge_s,
        walk_s=settings.walk_s if mode == "offline" else 0,
    )
    return with_best_threshold(calibrated, cells, mode, settings, gates)


def with_best_threshold(
    calibrated: Decision,
    cells: pd.DataFrame,
    mode: str,
    settings: Any,
    gates: list[float | None] | None = None,
    thresholds: np.ndarray = THRESHOLDS,
) -> Decision:
    """A decision with the gate and the one of `thresholds` that do best on cells such as `choose_decision` takes."""
    probability = calibrated.probability(mean_score(cells, calibrated.learners))
    walking = cells.walking.to_numpy()
    starts = cells.starts.to_numpy()
    truth = cells.truth.to_numpy()
    groups = [np.flatnonzero(cells.group == group) for group in cells.group[cells.patient].unique()]
    daily = np.flatnonzero(~cells.patient)

    cost = settings.offline_daily_life_cost if mode == "offline" else settings.daily_life_cost

    def merit(decision: Decision) -> float:
        frozen = decision.frozen(probability, walking, mode, starts)
        return _merit(frozen, truth, groups, daily, cost)

    options = []
    for gate_s in gates or settings.gates_s:
        for threshold in thresholds:
            options.append(replace(calibrated, gate_s=gate_s, threshold=float(threshold)))
    return max(options, key=merit)


def apply_decision(decision: Decision, cells: pd.DataFrame, mode: str) -> pd.DataFrame:
    """Cells such as `choose_decision` takes, with `score`, which is the probability of a freeze, and `predicted`."""
    probability = decision.probability(mean_score(cells, decision.learners))
    frozen = decision.frozen(probability, cells.walking.to_numpy(), mode, cells.starts.to_numpy())
    return cells.assign(score=probability, predicted=frozen)
