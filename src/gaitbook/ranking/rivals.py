"""One method beside its rivals, on the half seconds of one laboratory under one protocol."""

import numpy as np
import pandas as pd

from gaitbook.evaluation.clinical import totals
from gaitbook.evaluation.grid import STRETCH
from gaitbook.evaluation.laboratories import differences
from gaitbook.evaluation.metrics import per_person
from gaitbook.signals.cells import CELL_S

LENGTHS_S = {"under 2 s": 0, "2 to 5 s": 2, "5 to 10 s": 5, "10 s or more": 10}


def paired(grid: pd.DataFrame, name: str) -> pd.DataFrame:
    """The model `name` less each other of a grid: a row for each `rival` and `metric`, with `within_noise`."""
    theirs = differences(grid, name, suffix="")
    ours = theirs.assign(value=-theirs.value, ci_low=-theirs.ci_high, ci_high=-theirs.ci_low)
    ours["within_noise"] = ~((ours.ci_low > 0) | (ours.ci_high < 0))
    return ours.rename(columns={"model": "rival"})


def each_patient(grid: pd.DataFrame) -> pd.DataFrame:
    """A row for each `model` and `person` of a grid, with their rates and `totals`."""
    people = {}
    for model, own in grid.groupby("model", sort=False):
        people[model] = per_person(own)[["auroc", "f1", "sensitivity", "specificity"]].join(totals(own))
    return pd.concat(people, names=["model"]).reset_index()


def each_freeze(grid: pd.DataFrame, labelled: pd.DataFrame) -> pd.DataFrame:
    """A row for each `model` and freeze of a grid, with whether it was `missed`: no alarm touched it.

    `labelled` is what `Dataset.freezes` gives, and lends each freeze its `kind`.
    """
    frozen_before = grid.groupby(["model", *STRETCH]).truth.shift(fill_value=False)
    number = (grid.truth & ~frozen_before).cumsum()
    runs = grid[grid.truth].groupby(number)
    freezes = runs[["model", "person", "recording", "start_s"]].first()
    freezes["duration_s"] = runs.size() * CELL_S
    freezes["length"] = pd.cut(freezes.duration_s, [*LENGTHS_S.values(), np.inf], right=False, labels=list(LENGTHS_S))
    freezes["missed"] = ~runs.predicted.any()
    if "kind" not in labelled:
        return freezes.assign(kind=None).reset_index(drop=True)
    freezes["middle_s"] = freezes.start_s + freezes.duration_s / 2
    kinds = labelled[["recording", "start_s", "kind"]].rename(columns={"start_s": "middle_s"})
    kinds = kinds.astype({"recording": freezes.recording.dtype}).sort_values("middle_s")
    freezes = pd.merge_asof(freezes.sort_values("middle_s"), kinds, on="middle_s", by="recording")
    return freezes.drop(columns="middle_s").sort_values(["model", "recording", "start_s"], ignore_index=True)
