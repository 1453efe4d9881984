"""Write a version of the benchmark from this project's ranking: `python tools/freeze_benchmark.py NUMBER`.

A released version is never written again, since users' figures are comparable only within one.
"""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.evaluation.laboratories import REFERENCE, detector_as_ranked, laboratory_grid, with_best_threshold
from gaitbook.evaluation.predictions import LEARNT
from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.files import whole_folder, write_json, write_text
from gaitbook.pipeline.lab import Lab
from gaitbook.pipeline.stored import shortened, write_compactly
from gaitbook.protocols.laboratories import folds_of
from gaitbook.ranking.edition import CELL_COLUMNS, FOLDER, FORMAT_VERSION, column_of


def rivals_table(predictions: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """The half seconds of one cohort, with two columns for each rival and protocol."""
    paired = predictions[predictions.protocol.isin(["person", "unseen_cohort"])]
    grid = laboratory_grid(paired, cells)
    cells = cells.sort_values(CELL_COLUMNS, ignore_index=True)
    columns = {}
    for (model, protocol), own in with_best_threshold(grid).groupby(["model", "protocol"], sort=False):
        own = cells[CELL_COLUMNS].merge(own, how="left", on=CELL_COLUMNS, validate="one_to_one")
        assert own.score.notna().all(), f"{model} has not scored every patient"
        columns[column_of(model, protocol, "score")] = shortened(own.score.astype(float))
        columns[column_of(model, protocol, "predicted")] = own.predicted
    rule = grid[(grid.model == REFERENCE) & (grid.protocol == "person")]
    columns[column_of(REFERENCE, "person", "own_decision")] = rule.predicted.to_numpy()
    return cells[CELL_COLUMNS].assign(**columns)


def write_edition(
    folder: Path, about: dict[str, Any], predictions: pd.DataFrame, cells: pd.DataFrame, board: Scoreboard
) -> None:
    """`predictions` and `cells` have every cohort's rows, with `cohort`. `cells` also has each person's `fold`."""
    with whole_folder(folder) as draft:
        for name, own in cells.groupby("cohort"):
            write_compactly(rivals_table(predictions[predictions.cohort == name], own), draft / f"{name}.parquet")
        recordings = cells[["cohort", "recording", "person", "fold"]].drop_duplicates()
        write_text(draft / "recordings.csv", recordings.to_csv(index=False, lineterminator="\n"))
        board.write(draft / "scores.csv")
        rivals = list(predictions.model.unique())
        write_json(draft / "about.json", {"format_version": FORMAT_VERSION, **about, "rivals": rivals})


def freeze(version: int, folder: Path) -> None:
    """From the predictions and the scores of the project around the working folder, without its `methods`."""
    lab = Lab()
    ranking = lab.params("freeze_ranking")
    seed = lab.params("seed")
    theirs = lab.predictions(*(f"freeze_ranking/{one}" for one in ranking.folders if not one.startswith("own_")))
    cohorts = {}
    labels = []
    for name in theirs.cohort.unique():
        stored = lab.stored(f"cohorts/{name}")
        assert not stored.simulated, f"{name} is a stand-in"
        described = stored.cohorts[name]
        cohorts[name] = {"title": described["title"], "credit": described["credit"], "site": described["sites"][0]}
        cells = stored[f"labels_{described['sites'][0]}"]
        labels.append(cells.assign(cohort=name, fold=folds_of(cells.person, ranking.testing, seed)))

    detector = lab.stored("detector_decided")
    sites = {name: cohort["site"] for name, cohort in cohorts.items()}
    ours = detector_as_ranked(detector["predictions"], detector["unseen"], sites)
    scores = Scoreboard.read(lab.input("reports/freeze_ranking/scores.csv")).rows
    is_a_users = scores.model.str.removesuffix(LEARNT).isin(list(ranking.methods))
    about = {"version": version, "seed": seed, "testing": ranking.testing.model_dump(), "cohorts": cohorts}
    write_edition(folder, about, pd.concat([theirs, ours]), pd.concat(labels), Scoreboard(scores[~is_a_users]))


if __name__ == "__main__":
    number = int(sys.argv[1])
    target = FOLDER.with_name(f"version_{number}")
    if target.exists():
        sys.exit(f"Version {number} exists. Give the next number, and then point FOLDER in ranking/edition.py at it.")
    freeze(number, target)
