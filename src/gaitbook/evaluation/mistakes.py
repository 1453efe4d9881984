"""Where a model went wrong."""

import pandas as pd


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
