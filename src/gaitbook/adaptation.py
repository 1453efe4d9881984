"""Fitting the detector to a user's own labels, and saying whether that helps."""

import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.analysis.analyze import reading_warnings
from gaitbook.analysis.labelled import called, every_cell, only_scored_cells
from gaitbook.detector import adapting, context
from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.model import shipped
from gaitbook.detector.personal import Calibration, Check
from gaitbook.errors import GaitbookError
from gaitbook.files import write_json
from gaitbook.readers.labels.listed_files import read_manifest
from gaitbook.recording import Recording, checked_task

Progress = Callable[[Any], Iterable[Any]]
_KEPT = ["person", "recording", "start_s", "starts", "truth", "score", "predicted"]


def scores_of(check: dict[str, Any]) -> pd.DataFrame:
    """A row for each figure of a calibration's `check` as a dict, with the columns `before` and `after`."""
    scores = pd.DataFrame({"before": check["before"], "after": check["after"]}, dtype=float)
    return scores.reindex(list(adapting.FIGURES))


def check_table(check: dict[str, Any]) -> pd.DataFrame:
    """The `check` of the calibration in a summary, for a reader: each figure `before` and `after`, by its name."""
    return scores_of(check).rename(adapting.FIGURES)


@dataclass(frozen=True, eq=False)
class Adaptation:
    """A calibration, and how it did on labels that it was not fitted on. It draws itself in Jupyter."""

    calibration: Calibration = field(repr=False)
    """Fitted on all the labels. `analyze(calibration=...)` takes it, or the file that `save` writes."""
    cells: pd.DataFrame = field(repr=False)
    """A row for each half second that was checked on, with `truth`, and `score` and `predicted` before adapting.

    `score_after` and `predicted_after` come from a calibration that was fitted without that row's patient.
    """
    warnings: tuple[str, ...] = ()
    """What was amiss in the recordings."""

    @property
    def _check(self) -> Check:
        assert self.calibration.check is not None
        return self.calibration.check

    @property
    def verdict(self) -> str:
        """Whether adapting helped, in a sentence or two."""
        return self._check.verdict

    @property
    def is_worse(self) -> bool:
        """Whether its own check found that adapting made the detector worse."""
        return self._check.outcome == "worse"

    @property
    def scores(self) -> pd.DataFrame:
        """AUROC, F1, sensitivity, specificity and the mean error in percent time frozen, `before` and `after`."""
        return scores_of(self._check.model_dump())

    @property
    def people(self) -> pd.DataFrame:
        """A row for each patient: `minutes`, and the percent time frozen as `labelled`, `before` and `after`."""
        own = self.cells.groupby("person", sort=False)
        percent = 100 * own[["truth", "predicted", "predicted_after"]].mean()
        percent.columns = ["labelled", "before", "after"]
        percent.insert(0, "minutes", own.size() * CELL_S / 60)
        return percent

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the calibration as JSON. It names no patient."""
        write_json(Path(path), self.calibration.model_dump())

    def _repr_html_(self) -> str:
        return f"<p>{escape(self.verdict)}</p>{self.scores.rename(adapting.FIGURES).round(2).to_html()}"


def _check_labels(cells: pd.DataFrame) -> None:
    # For one person, the lack of freezes is told by their count.
    if cells.person.nunique() > 1 and not cells.truth.any():
        raise GaitbookError("The labels hold no freeze at all, so there is nothing to learn. Add patients who freeze.")
    if cells.truth[cells.scored].all():
        raise GaitbookError("The labels call all the time frozen. Add recordings with some walking or turning.")
    if cells.task.nunique() > 1:
        tasks = " and ".join(cells.task.unique())
        raise GaitbookError(f"A calibration serves one task, and these recordings are of {tasks}. Make one for each.")


def adapt_to(
    recordings: Iterable[Recording], task: str | None = None, progress: Progress = iter, personal: bool = False
) -> Adaptation:
    """Fit and check a calibration on labelled recordings: for other patients, or if `personal` for their one.

    `progress` wraps the loop that leaves people out.
    """
    fit = adapting.fit_person if personal else adapting.fit_laboratory
    inputs = context.names("offline")
    tables = []
    warnings = []
    for recording in recordings:
        tables.append(every_cell(recording, task, inputs))
        warnings += [f"{recording.name}: {warning}" for warning in reading_warnings(recording)]
    cells = pd.concat(tables, ignore_index=True)
    cells["person"] = cells.person.fillna("")
    _check_labels(cells)

    probability = adapting.held_out(cells, fit, progress)
    before = called(cells.drop(columns=inputs).loc[probability.index])
    after = called(before.assign(score=probability))
    sites = cells.worn_at.fillna("").unique()
    if len(sites) > 1:
        warnings.append(f"The recordings come from several sites ({', '.join(sites)}). Try a calibration for each.")
    about = {
        "detector": shipped().name,
        "site": sites[0] if len(sites) == 1 and sites[0] else None,
        "task": cells.task.iloc[0],
        "check": adapting.check(cells, before, after, personal),
    }
    calibration = fit(cells).model_copy(update=about)
    both = only_scored_cells(before.assign(score_after=after.score, predicted_after=after.predicted))
    checked = both[[*_KEPT, "score_after", "predicted_after"]]
    if not cells.scored.all():
        warnings.append(
            f"Only {cells.scored.mean():.0%} of the time was scored, and the figures are of that time. "
            "A sampled review favours clips that the detector doubts, so they may be lower than on whole recordings."
        )
    return Adaptation(calibration, checked, tuple(warnings))


def check_new(path: Path) -> None:
    """Refuse to write over a file, which may be a calibration that results were made with."""
    if path.exists():
        raise GaitbookError(f"{path} exists already, and results may rest on it. Give --out a new file name.")


def adapt(
    manifest: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    task: str | None = None,
    even_if_worse: bool = False,
) -> Adaptation:
    """Fit the detector to your laboratory, from a manifest of a few patients whose freezes are labelled.

    The manifest is a CSV with `file`, `person`, `site` and `labels`, and `task` overrides its column of that name.
    Gives an `Adaptation`, whose `verdict` and `scores` come from leaving patients out in turn. Its calibration is
    written to `out`, if that is given, for `analyze(calibration=...)`. One that made the detector worse is written
    only with `even_if_worse`.
    """
    if task is not None:
        task = checked_task(task)
    if out is not None:
        check_new(Path(out))
    made = adapt_to(read_manifest(Path(manifest), only_labelled=True), task)
    if out is not None and made.is_worse and not even_if_worse:
        print(
            f"{out} was not written, since adapting made the detector worse. even_if_worse=True writes it.",
            file=sys.stderr,
        )
    elif out is not None:
        made.save(out)
    return made
