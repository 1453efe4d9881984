"""A version of the benchmark: its recordings and folds, and its rivals' predictions. docs/benchmark.md has the format.

`tools/freeze_benchmark.py` writes one from a run of the pipeline.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.cohorts.shared.labels import half_seconds
from gaitbook.datasets import Dataset
from gaitbook.errors import GaitbookError
from gaitbook.evaluation.laboratories import CAUSAL_REFERENCE, OURS_STREAMING
from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.files import read_json
from gaitbook.names import counted, some_of
from gaitbook.protocols.splits import Testing
from gaitbook.recording import Recording, only_scored
from gaitbook.signals.cells import CELL_S

FORMAT_VERSION = 2
FOLDER = Path(__file__).parent / "version_2"
CELL_COLUMNS = ["recording", "segment", "start_s", "truth"]


def column_of(model: str, protocol: str, kind: str) -> str:
    """Where a cohort's table has a rival's `score` or its decision, `predicted`."""
    return f"{model} {protocol} {kind}"


@dataclass(frozen=True)
class Edition:
    """The version that is stored in `folder`."""

    folder: Path

    @cached_property
    def about(self) -> dict[str, Any]:
        """Its `version`, `seed` and `testing`, its `rivals` with the settings of the cheap ones, and its `cohorts`."""
        return read_json(self.folder / "about.json")

    @property
    def testing(self) -> Testing:
        """How its folds were dealt, and its rivals fitted."""
        return Testing(**self.about["testing"])

    @cached_property
    def listed(self) -> pd.DataFrame:
        """A row for each recording: `cohort`, `recording`, `person` and `fold`."""
        return pd.read_csv(self.folder / "recordings.csv", dtype=str).astype({"fold": int})

    @cached_property
    def scores(self) -> Scoreboard:
        """The stored methods' rows of the scoreboard."""
        return Scoreboard.read(self.folder / "scores.csv")

    def cells(self, cohort: str) -> pd.DataFrame:
        """What `half_seconds` gives for a cohort's listed recordings, with `cohort` and each person's `fold`."""
        cells = pd.read_parquet(self.folder / f"{cohort}.parquet", columns=CELL_COLUMNS)
        whose = self.listed[self.listed.cohort == cohort]
        return cells.merge(whose, on="recording", how="left").assign(end_s=cells.start_s + CELL_S)

    def rival_names(self, causal: bool) -> list[str]:
        """Those of the causal test, or of the others."""
        return [CAUSAL_REFERENCE, OURS_STREAMING] if causal else self.about["rivals"]

    def rivals(self, cohort: str, causal: bool = False) -> pd.DataFrame:
        """The rivals' predictions under `person` and `unseen_cohort`. Under other protocols only scores are stored."""
        stored = pd.read_parquet(self.folder / f"{cohort}.parquet")
        cells = self.cells(cohort)
        grids = []
        for model in self.rival_names(causal):
            for protocol in ("person", "unseen_cohort"):
                if column_of(model, protocol, "score") in stored:
                    calls = {kind: stored[column_of(model, protocol, kind)] for kind in ("score", "predicted")}
                    grids.append(cells.assign(model=model, protocol=protocol, **calls))
        return pd.concat(grids, ignore_index=True)

    def recordings(self, cohort: Dataset) -> list[Recording]:
        """The listed recordings of a user's copy, in the list's order, once their labels are seen to be the same."""
        site = self.about["cohorts"][cohort.name]["site"]
        held = {recording.name: recording for recording in cohort.recordings(site)}
        wanted = list(self.listed.recording[self.listed.cohort == cohort.name])
        advice = "Its figures could not be compared. Get the whole cohort, or leave it out of `cohorts`."
        if missing := [name for name in wanted if name not in held]:
            lacking = f"{counted(len(missing), 'recording')} of the benchmark's {len(wanted)}"
            raise GaitbookError(f"Your copy of {cohort.name} lacks {lacking}: {some_of(missing)}. {advice}")

        recordings = [only_scored(held[name]) for name in wanted]
        stored = dict(list(self.cells(cohort.name).groupby("recording")))
        changed = [one.name for one in recordings if not _are_alike(half_seconds([one]), stored[one.name])]
        if changed:
            raise GaitbookError(
                f"In your copy of {cohort.name}, the length, labels or patient of {some_of(changed)} "
                f"differ from the benchmark's. {advice}"
            )
        return recordings


def _are_alike(cells: pd.DataFrame, stored: pd.DataFrame) -> bool:
    if not all(np.array_equal(cells[name], stored[name]) for name in ("person", "segment", "truth")):
        return False
    return np.allclose(cells.start_s, stored.start_s, rtol=0, atol=CELL_S / 10)
