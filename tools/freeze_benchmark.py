"""Write a version of the benchmark from this project's ranking: `python tools/freeze_benchmark.py NUMBER`.

A released version is never written again, since users' figures are comparable only within one.
"""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.files import whole_folder, write_json, write_text
from gaitbook.pipeline.lab import Lab
from gaitbook.pipeline.ranked import causal_predictions, half_seconds_of, ranked_predictions
from gaitbook.pipeline.stored import shortened, write_compactly
from gaitbook.ranking.edition import CELL_COLUMNS, FOLDER, FORMAT_VERSION, column_of


def rivals_table(predictions: pd.DataFrame) -> pd.DataFrame:
    """The half seconds of one cohort, with two columns for each rival and protocol."""
    paired = predictions[predictions.protocol.isin(["person", "unseen_cohort"])]
    cells = paired[CELL_COLUMNS].drop_duplicates(ignore_index=True)
    columns = {}
    for (model, protocol), own in paired.groupby(["model", "protocol"], sort=False):
        own = cells.merge(own, how="left", on=CELL_COLUMNS, validate="one_to_one")
        assert own.score.notna().all(), f"{model} has not scored every patient"
        columns[column_of(model, protocol, "score")] = shortened(own.score.astype(float))
        columns[column_of(model, protocol, "predicted")] = own.predicted
    return cells.assign(**columns)


def write_edition(folder: Path, about: dict[str, Any], predictions: pd.DataFrame, board: Scoreboard) -> None:
    """`predictions` has every rival's in every cohort, those of the causal test too."""
    with whole_folder(folder) as draft:
        for name, own in predictions.groupby("cohort"):
            write_compactly(rivals_table(own), draft / f"{name}.parquet")
        recordings = predictions[["cohort", "recording", "person", "fold"]].drop_duplicates()
        write_text(draft / "recordings.csv", recordings.to_csv(index=False, lineterminator="\n"))
        board.where(model=list(predictions.model.unique())).write(draft / "scores.csv")
        write_json(draft / "about.json", {"format_version": FORMAT_VERSION, **about})


def freeze(version: int, folder: Path) -> None:
    """From the predictions and the scores of the project around the working folder, without its `methods`."""
    lab = Lab()
    ranking = lab.params("freeze_ranking")
    predictions = ranked_predictions(lab, [one for one in ranking.folders if not one.startswith("own_")])
    cohorts = {}
    for name in half_seconds_of(predictions).cohort.unique():
        stored = lab.stored(f"cohorts/{name}")
        assert not stored.simulated, f"{name} is a stand-in"
        cohorts[name] = {"site": stored.cohorts[name]["sites"][0], "credit": stored.cohorts[name]["credit"]}
    about = {
        "version": version,
        "seed": lab.params("seed"),
        "testing": ranking.testing.model_dump(),
        "cohorts": cohorts,
        "rivals": list(predictions.model.unique()),
        "min_power_g2": lab.params("freeze_rule.min_power_g2"),
        "band_trees": ranking.baselines["band_trees"].with_defaults().model_dump(),
    }
    board = Scoreboard.read(lab.input("reports/freeze_ranking/scores.csv"))
    write_edition(folder, about, pd.concat([predictions, causal_predictions(lab)]), board)


if __name__ == "__main__":
    number = int(sys.argv[1])
    target = FOLDER.with_name(f"version_{number}")
    if target.exists():
        sys.exit(f"Version {number} exists. Give the next number, and then point FOLDER in ranking/edition.py at it.")
    freeze(number, target)
