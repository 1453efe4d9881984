"""Fitting a calibration to labelled cells, and checking it on labels that it has not seen.

The cells are a table with `person`, `starts`, `truth`, the detector's probability as `score`, and its inputs.
If it also has `scored`, the other cells are only context: nothing is fitted or checked on them.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.detector import context
from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.personal import Calibration, Check, Outcome
from gaitbook.errors import GaitbookError
from gaitbook.protocols.criteria import auroc_of, rates
from gaitbook.signals.windows import runs

HELD_BACK = 1 / 3
"""The share of one patient's freezes on which their calibration is checked."""
MOST_FOLDS = 10
"""With a fit for each of many people, the work would grow with the square of their number."""
Fit = Callable[[pd.DataFrame], Calibration]
FIGURES = {
    "auroc": "AUROC",
    "f1": "F1",
    "sensitivity": "sensitivity",
    "specificity": "specificity",
    "error_points": "error in percent time frozen",
}
_CLEAR_CHANGE = 0.01
"""In F1 or AUROC."""
_CLEAR_CHANGE_POINTS = 1
"""In the error in percent time frozen."""
_FEWEST_PEOPLE = 3
_FEWEST_FREEZERS = 2
_FEW_PEOPLE = 5
_FEW_FREEZES = 5
_LEAST_FROZEN_S = 15


def _freezes(cells: pd.DataFrame) -> np.ndarray:
    return runs(cells.truth.to_numpy())


def scored_cells(cells: pd.DataFrame) -> pd.DataFrame:
    """Those cells whose `truth` is known."""
    if "scored" not in cells or cells.scored.all():
        return cells
    return cells[cells.scored]


def fit_laboratory(cells: pd.DataFrame) -> Calibration:
    """A calibration for other patients than these, of whom at least one must freeze."""
    cells = scored_cells(cells)
    inputs = cells[context.names("offline")].to_numpy()
    return Calibration.fit_laboratory(cells.score.to_numpy(), inputs, cells.truth.to_numpy(), cells.person.nunique())


def fit_person(cells: pd.DataFrame) -> Calibration:
    """A calibration for more recordings of the one patient whose cells these are."""
    cells = scored_cells(cells)
    return Calibration.fit(cells.score.to_numpy(), cells[list(context.KEY)].to_numpy(), cells.truth.to_numpy())


def corrected(calibration: Calibration, cells: pd.DataFrame) -> np.ndarray:
    """The probability (cells,) under a calibration."""
    return calibration.apply(cells.score.to_numpy(), cells[list(calibration.inputs)].to_numpy())


def _later_freezes(cells: pd.DataFrame, fit: Fit) -> pd.Series:
    freezes = _freezes(cells)
    if len(freezes) < 2:
        raise GaitbookError(
            "A calibration needs at least two labelled freezes, one to learn from and "
            f"one to check on, and there are {len(freezes)}. Label more."
        )
    held = max(1, round(HELD_BACK * len(freezes)))
    # The cut lies midway between the last freeze that is learnt from and the first that is held back.
    firsts, stops = freezes.T
    cut = (stops[-held - 1] + firsts[-held]) // 2
    if scored_cells(cells.iloc[:cut]).truth.all():
        raise GaitbookError("The earlier labels call all their time frozen. Label some walking or turning too.")
    later = cells.iloc[cut:]
    return pd.Series(corrected(fit(cells.iloc[:cut]), later), later.index)


def held_out(
    cells: pd.DataFrame, fit: Fit = fit_laboratory, progress: Callable[[Any], Iterable[Any]] = iter
) -> pd.Series:
    """Probabilities from calibrations that were not fitted on those cells, by the cells' index.

    Each person is left out in turn, or each of `MOST_FOLDS` groups if there are more people, in a loop that `progress`
    wraps. Of one person, the last freezes are.
    """
    people = list(cells.person.unique())
    if len(people) == 1:
        return _later_freezes(cells, fit)
    probability = cells.score.astype(float)
    for group in progress([people[first::MOST_FOLDS] for first in range(min(len(people), MOST_FOLDS))]):
        own = cells.person.isin(group)
        others = scored_cells(cells[~own])
        # Without both answers there is nothing to learn, and the person keeps the detector's own probability.
        if others.truth.nunique() == 2:
            probability[own] = corrected(fit(others), cells[own])
    return probability


def figures(cells: pd.DataFrame) -> pd.Series:
    """The `FIGURES` of cells that also have `predicted`. The error is the mean over people, in percentage points."""
    percent = 100 * cells.groupby("person", observed=True)[["truth", "predicted"]].mean()
    error_points = (percent.predicted - percent.truth).abs().mean()
    found = rates(cells.truth, cells.predicted)
    found |= {"auroc": auroc_of(cells.truth, cells.score), "error_points": error_points}
    return pd.Series(found)[list(FIGURES)]


def _change(before: pd.Series, after: pd.Series) -> Outcome:
    """A calibration is made for percent time frozen, so it has never helped if the error in that has risen."""
    change = after - before
    is_better = change.f1 > _CLEAR_CHANGE or change.error_points < -_CLEAR_CHANGE_POINTS
    is_worse = change.f1 < -_CLEAR_CHANGE or change.error_points > _CLEAR_CHANGE_POINTS
    if is_worse and not is_better:
        return "worse"
    if is_worse or change.error_points > 0 or change.auroc < -_CLEAR_CHANGE:
        return "no_help"
    return "helped" if is_better else "no_help"


def _is_mixed(before: pd.Series, after: pd.Series) -> bool:
    """Whether F1 has clearly risen, and so has the error."""
    return bool(after.f1 - before.f1 > _CLEAR_CHANGE and after.error_points > before.error_points)


def _lacking(cells: pd.DataFrame) -> str | None:
    """Why these labels cannot tell whether adapting helps other patients, if so."""
    people = cells.person.nunique()
    frozen_s = cells.truth.sum() * CELL_S
    if people == 1:
        return "there is only one patient, so the figures are of their own last freezes"
    if people < _FEWEST_PEOPLE:
        return f"there are only {people} patients, and a check needs {_FEWEST_PEOPLE}"
    if cells.person[cells.truth].nunique() < _FEWEST_FREEZERS:
        return "only one patient freezes, so without them there is nothing to learn from"
    if frozen_s < _LEAST_FROZEN_S:
        return f"only {frozen_s:g} s are labelled as frozen"
    return None


def _laboratory_verdict(cells: pd.DataFrame, before: pd.Series, after: pd.Series) -> tuple[Outcome, str]:
    if lacking := _lacking(cells):
        return "too_little", f"There is too little to tell whether adapting helps: {lacking}. Label more patients."
    outcome = _change(before, after)
    openings = {
        "helped": "Adapting helped",
        "no_help": "Adapting did not help",
        "worse": "Adapting did not help, and made these patients' results worse",
    }
    if _is_mixed(before, after):
        openings["no_help"] = "Adapting did not help with percent time frozen, though it raised F1"
    people = cells.person.nunique()
    left_out = f"each of {people} patients" if people <= MOST_FOLDS else f"each tenth of {people} patients"
    verdict = (
        f"{openings[outcome]}: with {left_out} left out in turn, the mean error in percent time frozen "
        f"went from {before.error_points:.1f} to {after.error_points:.1f} points, F1 from {before.f1:.2f} to "
        f"{after.f1:.2f}, and AUROC from {before.auroc:.2f} to {after.auroc:.2f}."
    )
    if people < _FEW_PEOPLE:
        verdict += " So few patients make this a rough check."
    if outcome != "helped":
        verdict += " Label more patients before you rely on it."
    return outcome, verdict


def _personal_verdict(
    cells: pd.DataFrame, tested: pd.DataFrame, before: pd.Series, after: pd.Series
) -> tuple[Outcome, str]:
    outcome = _change(before, after)
    openings = {
        "helped": "It helped",
        "no_help": "It made no clear difference",
        "worse": "It made things worse, so do not use it",
    }
    if _is_mixed(before, after):
        openings["no_help"] = "It did not help with percent time frozen, though it raised F1"
    held = len(_freezes(tested))
    scored_s = len(scored_cells(tested)) * CELL_S
    verdict = (
        f"{openings[outcome]}: on the last {held} of {len(_freezes(cells))} freezes ({scored_s:.0f} s), "
        f"which were held back, F1 went from {before.f1:.2f} to {after.f1:.2f}, and the error in percent time frozen "
        f"from {before.error_points:.1f} to {after.error_points:.1f} points."
    )
    if held < _FEW_FREEZES:
        verdict += " So few freezes make this a rough check."
    return outcome, verdict


def check(cells: pd.DataFrame, unadapted: pd.DataFrame, adapted: pd.DataFrame, personal: bool = False) -> Check:
    """Whether adapting to `cells` helps other patients, or if `personal` the same one.

    It is judged on those that were `held_out`, with `predicted` before and after.
    """
    before = figures(scored_cells(unadapted))
    after = figures(scored_cells(adapted))
    if personal:
        outcome, verdict = _personal_verdict(cells, adapted, before, after)
    else:
        outcome, verdict = _laboratory_verdict(cells, before, after)
    return Check(outcome=outcome, verdict=verdict, before=before.dropna().to_dict(), after=after.dropna().to_dict())
