"""Scoring the detector's cells, cohort by cohort."""

import numpy as np
import pandas as pd

from gaitbook.evaluation.clinical import icc, totals
from gaitbook.evaluation.metrics import per_person, person_weights, ratio, with_intervals
from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.evaluation.scorer import score_half_seconds
from gaitbook.names import cohort_name
from gaitbook.protocols.splits import Testing, folds_of
from gaitbook.signals.cells import CELL_S, freezes_caught

STREAMED_FREEZE_S = 2
"""A live cue is judged on freezes of at least this length: a shorter one is over before it could help."""
ALWAYS_FROZEN_PERCENT = 80
"""A patient who is frozen for more of their time than this counts as almost always frozen."""
CAUGHT_BY_LENGTH = {"caught_under_2s": (0, 2), "caught_2_to_5s": (2, 5), "caught_from_5s": (5, np.inf)}
CAUGHT_BY_KIND = {"caught_at_the_start": "StartHesitation", "caught_in_a_turn": "Turn", "caught_in_walking": "Walking"}
COUNTS = ["icc_freeze_count", "freezes_counted", *CAUGHT_BY_LENGTH, *CAUGHT_BY_KIND]
"""How far the count of freezes agrees with video, and which freezes it lacks."""
_DAILY_LIFE = ["specificity", "false_alarms_per_hour", "share_frozen_called"]
_USUAL_PATIENTS = 3


def as_grid(cells: pd.DataFrame, model: str = "shipped", protocol: str = "person") -> pd.DataFrame:
    """The detector's cells, with `score`, `predicted` and any `fold`, as the grid that the scorer takes."""
    grid = cells.filter(["person", "recording", "segment", "start_s", "fold", "truth", "predicted", "score"])
    return grid.astype({"person": str, "recording": str}).assign(model=model, protocol=protocol)


def _icc_without_the_always_frozen(grid: pd.DataFrame, model: str, protocol: str) -> pd.DataFrame | None:
    """A few people at the far end of the scale can carry an ICC. Where there are none, this gives None."""
    percents = 100 * grid.groupby("person")[["truth", "predicted"]].mean()
    others = percents[percents.truth <= ALWAYS_FROZEN_PERCENT]
    if not 1 < len(others) < len(percents):
        return None
    values = icc(others.to_numpy(), person_weights(len(others)))
    scores = with_intervals({"icc_without_the_always_frozen": values}, len(others))
    return scores.assign(model=model, protocol=protocol)


def _caught_by_length_and_kind(cells: pd.DataFrame) -> pd.DataFrame:
    """The share caught of each group of freezes that there is. A freeze has the kind of its first half second."""
    stretch = cells.groupby(["person", "recording", "segment"], observed=True, sort=False).ngroup()
    number = (stretch.diff().ne(0) | cells.truth.ne(cells.truth.shift())).cumsum()
    frozen = cells.assign(kind=cells.get("kind", ""))[cells.truth].groupby(number)
    freezes = frozen.agg(person=("person", "first"), kind=("kind", "first"), caught=("predicted", "any"))
    length_s = CELL_S * frozen.size()
    groups = {name: length_s.between(*edges_s, inclusive="left") for name, edges_s in CAUGHT_BY_LENGTH.items()}
    groups |= {name: freezes.kind == kind for name, kind in CAUGHT_BY_KIND.items()}
    tables = [pd.DataFrame()]
    for name, is_own in groups.items():
        if is_own.any():
            counts = freezes[is_own].groupby("person", observed=True).caught.agg(["sum", "size"])
            caught, labelled = (person_weights(len(counts)) @ counts.to_numpy(float)).T
            tables.append(with_intervals({name: ratio(caught, labelled)}, len(counts)))
    return pd.concat(tables)


def cohort_scores(cells: pd.DataFrame, model: str, protocol: str, simulated: bool) -> Scoreboard:
    """The scores of one model on each `cohort` of cells that have `patient`, `truth`, `score` and `predicted`.

    Daily life has only the measures of false alarms.
    """
    shortest_s = STREAMED_FREEZE_S if model.endswith("_streaming") else 0
    boards = []
    for cohort, own in cells.groupby("cohort", observed=True):
        grid = as_grid(own, model, protocol)
        if not own.patient.any():
            # With no freeze there is nothing to rank, and these scores are not stored.
            grid["score"] = 0.0
        scores = score_half_seconds(grid, shortest_s=shortest_s)
        if own.patient.any():
            scores = pd.concat([scores, _icc_without_the_always_frozen(grid, model, protocol)])
            if model in ("shipped", "shipped_daily", "shipped_turning"):
                scores = pd.concat([scores, _caught_by_length_and_kind(own).assign(model=model, protocol=protocol)])
        else:
            scores = scores[scores.metric.isin(_DAILY_LIFE)]
        boards.append(Scoreboard.of(scores, "detector", str(cohort), simulated))
    return Scoreboard.join(boards)


def freezes_kept(general: pd.DataFrame, daily: pd.DataFrame, simulated: bool) -> Scoreboard:
    """Of the labelled freezes that the task `general` finds, the share that `daily` finds too.

    Both are the same cells with their own `predicted`. There is a row for each `cohort`, and one for `all_patients`.
    """
    patients = general[general.patient].assign(daily=daily.predicted)
    boards = []
    for cohort, cells in [*patients.groupby("cohort", observed=True), ("all_patients", patients)]:
        counts = []
        for _, own in cells.groupby("person", observed=True):
            found = freezes_caught(own.truth.to_numpy(), own.predicted.to_numpy())
            kept = found & freezes_caught(own.truth.to_numpy(), own.daily.to_numpy())
            counts.append((kept.sum(), found.sum()))
        kept_sums, found_sums = (person_weights(len(counts)) @ np.array(counts)).T
        scores = with_intervals({"freezes_kept": ratio(kept_sums, found_sums)}, len(counts))
        scores = scores.assign(model="shipped_daily", protocol="person")
        boards.append(Scoreboard.of(scores, "detector", str(cohort), simulated))
    return Scoreboard.join(boards)


def detector_people(cells: pd.DataFrame) -> pd.DataFrame:
    """Each patient's rates and `totals`, by `cohort` and `person`, from the detector's cells."""
    people = {}
    for cohort, own in cells[cells.patient].groupby("cohort", observed=True):
        grid = as_grid(own)
        people[str(cohort)] = per_person(grid)[["sensitivity", "specificity", "f1", "auroc"]].join(totals(grid))
    return pd.concat(people, names=["cohort"]).rename(index=lambda name: name.split("/")[-1], level="person")


def folds_by_person(cells: pd.DataFrame, testing: Testing) -> dict[str, int]:
    """Each person's fold within their cohort's `group`, as every freeze method has it, from the detector's cells."""
    folds: dict[str, int] = {}
    for _, own in cells.groupby("group", observed=True):
        folds.update(zip(own.person, folds_of(own, testing), strict=True))
    return folds


def what_adapting_does(draws: pd.DataFrame) -> str:
    """Two sentences on the study's stored `draws`, with as near to three labelled patients as it has."""
    patients = min(draws.patients.unique(), key=lambda count: abs(count - _USUAL_PATIENTS))
    few = draws[draws.patients == patients]
    f1 = few.groupby(["adapted", "laboratory"]).f1.mean().groupby("adapted").mean()
    errors = few.groupby(["cohort", "adapted"]).error_points.mean().unstack()
    changes = [f"from {own[False]:.1f} to {own[True]:.1f} ({cohort_name(name)})" for name, own in errors.iterrows()]
    return (
        f"Adapting on {patients} labelled patients takes F1 from {f1[False]:.2f} to {f1[True]:.2f}, as the mean over "
        f"the laboratories. The error in percent time frozen, in points, goes {', '.join(changes)}."
    )
