"""The offline mode's decision for each task and site, chosen on held-out scores of training people."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.detector.episodes import Decision
from gaitbook.detector.model import decision_name
from gaitbook.signals.cells import freezes_caught
from gaitbook.training.counting import with_best_dip
from gaitbook.training.decide import THRESHOLDS, apply_decision, choose_decision, mean_score, with_best_threshold
from gaitbook.training.recipe import TURNING_COHORT

_DAILY_THRESHOLDS = np.round(np.arange(0.2, 0.81, 0.025), 3)
_LEG = ["ankle", "thigh", "pocket"]


def apply_task(decisions: dict[str, Decision], cells: pd.DataFrame, task: str, with_site: bool = True) -> pd.DataFrame:
    """Cells such as `choose_decision` takes, with `score` and `predicted` under a task's decision at their site."""
    parts = []
    for site, own in cells.groupby("worn_at", observed=True):
        name = decision_name(task, str(site) if with_site else None)
        parts.append(apply_decision(decisions.get(name, decisions["offline"]), own, "offline"))
    return pd.concat(parts).loc[cells.index]


def _daily(general: dict[str, Decision], cells: pd.DataFrame, settings: Any) -> Decision:
    """The gate and threshold that call the least of daily life frozen, and still keep enough of the freezes."""
    base = general["offline"]
    probability = base.probability(mean_score(cells, base.learners))
    walking = cells.walking.to_numpy()
    starts = cells.starts.to_numpy()
    truth = cells.truth.to_numpy()
    healthy = ~cells.patient.to_numpy()
    found = freezes_caught(truth, apply_task(general, cells, "general").predicted.to_numpy())

    def merit(decision: Decision) -> tuple[float, float, float]:
        frozen = decision.frozen(probability, walking, "offline", starts)
        kept = (freezes_caught(truth, frozen) & found).sum() / max(1, found.sum())
        return min(kept, settings.daily_keeps), -frozen[healthy].sum(), kept

    options = []
    for gate_s in settings.daily_gates_s:
        for threshold in _DAILY_THRESHOLDS[base.threshold <= _DAILY_THRESHOLDS]:
            options.append(replace(base, gate_s=gate_s, threshold=float(threshold)))
    return max(options, key=merit)


def choose_tasks(cells: pd.DataFrame, settings: Any) -> dict[str, Decision]:
    """Each decision by its `decision_name`, from cells such as `choose_decision` takes, and never those scored.

    `leg`, `pocket` and `turning` are missing where no patient here can speak for them.
    """
    # In a laboratory's test a freeze may fill the whole trial, so no gate is offered.
    base = choose_decision(cells, "offline", settings, gates=[None])
    decisions = {"offline": base}

    leg = cells[cells.worn_at.isin(_LEG)]
    if leg.truth.any():
        decisions["leg"] = with_best_threshold(base, leg, "offline", settings, gates=[None])
    # No patient wore a sensor in a pocket, and the thigh is the nearest.
    pocket = cells[(cells.worn_at == "pocket") | (cells.patient & (cells.worn_at == "thigh"))]
    if pocket.truth.any():
        # WISDM's runs are of one activity each, which flatters a gate, so it may not buy a lower threshold.
        thresholds = THRESHOLDS[decisions["leg"].threshold <= THRESHOLDS]
        decisions["pocket"] = with_best_threshold(base, pocket, "offline", settings, thresholds=thresholds)

    decisions["daily"] = _daily(decisions, cells, settings)
    turning = cells[(cells.group == TURNING_COHORT) | (~cells.patient & cells.worn_at.isin(_LEG))]
    if turning.truth.any():
        decisions["turning"] = choose_decision(turning, "offline", settings, "turning", gates=[None])

    # On a leg the count is about right as it is, and a split would only add to it.
    trunk = cells[cells.worn_at == "trunk"]
    if trunk.truth.any():
        decisions["offline"] = with_best_dip(base, trunk, settings.dips)
        decisions["daily"] = replace(decisions["daily"], dip=decisions["offline"].dip)
    return decisions
