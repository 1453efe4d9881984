"""A freeze study's scores, and where its models went wrong."""

import pandas as pd

from gaitbook.evaluation.clinical import clinical_values
from gaitbook.evaluation.grid import on_grid
from gaitbook.evaluation.metrics import score, with_intervals
from gaitbook.evaluation.predictions import ALWAYS_FROZEN, with_guesses, with_learnt


def score_freezes(predictions: pd.DataFrame, cells: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The scores of a predictions table, and the half-second grid of its `person` protocol.

    `cells` are the `half_seconds` of the recordings that its windows were cut from. Both results include both trivial
    guesses, on the windows of the first model, and each model with its learnt threshold.
    """
    predictions = with_guesses(with_learnt(predictions), ALWAYS_FROZEN)
    grid = on_grid(predictions[predictions.protocol == "person"], cells)
    tables = [score(predictions)]
    for model, own in grid.groupby("model", sort=False):
        tables.append(with_intervals(clinical_values(own), own.person.nunique()).assign(model=model, protocol="person"))
    return pd.concat(tables, ignore_index=True), grid


def longest_mistakes(table: pd.DataFrame, most: int = 4) -> pd.DataFrame:
    """The longest unbroken runs of false alarms and of missed freezes in one model's predictions, `most` of each.

    Gives `mistake`, `person`, `recording`, `start_s` and `length_s`. A run reaches from its first window's start to
    its last one's end.
    """
    table = table.sort_values(["recording", "segment", "start_s"])
    state = table[["recording", "segment", "truth", "predicted"]].astype(object)
    run = (state != state.shift()).any(axis=1).cumsum().to_numpy()
    firsts = {name: (name, "first") for name in ("truth", "predicted", "person", "recording", "start_s")}
    runs = table.groupby(run).agg(**firsts, end_s=("end_s", "last"))
    wrong = runs[runs.truth != runs.predicted]
    wrong = wrong.assign(
        mistake=wrong.truth.map({True: "missed freeze", False: "false alarm"}), length_s=wrong.end_s - wrong.start_s
    )
    longest = wrong.sort_values(["mistake", "length_s"], ascending=False).groupby("mistake").head(most)
    return longest[["mistake", "person", "recording", "start_s", "length_s"]].reset_index(drop=True)
