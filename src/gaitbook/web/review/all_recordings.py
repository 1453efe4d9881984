"""All the recordings of one review: their progress, each person's figure, and the files that follow the marks."""

import math
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.analysis import review_tables
from gaitbook.analysis.recordings_table import check_out, write_table
from gaitbook.errors import GaitbookError
from gaitbook.review.estimating import expected_width
from gaitbook.review.sampling import Sample
from gaitbook.review.stored import locked
from gaitbook.web.review.one_recording import Sheet

_MORE = 0.5
"""Drawing more adds this share of the clips that a recording has."""
_QUIET_S = 1
"""Labels and tables are written once the rater has paused this long."""


def further_clips(sheet: Sheet) -> int:
    """How many clips drawing more would add, if that many are left."""
    return math.ceil(_MORE * sheet.sample.count)


class Desk:
    """One rater's sheets. `report` writes the report in a folder of results."""

    def __init__(self, sheets: list[Sheet], report: Callable[[Path], None]):
        self.sheets = sheets
        self.rater = sheets[0].rater
        self.method = sheets[0].method
        self.has_people = sheets[0].person is not None
        self._report = report
        # A killed server may have left any of them behind its marks.
        self._behind = set(sheets)
        self._has_scored = False
        self._guard = threading.Lock()
        self._woken = threading.Event()
        self._stopped = threading.Event()
        self._writer = threading.Thread(target=self._keep_up, daemon=True)

    def _by_person(self) -> dict[str, list[Sheet]]:
        people: dict[str, list[Sheet]] = {}
        for sheet in self.sheets:
            people.setdefault(sheet.person or sheet.folder.name, []).append(sheet)
        return people

    def people(self) -> pd.DataFrame:
        """A row for each person and for the study's mean, which is empty until all its recordings are finished."""
        people = self._by_person()
        return review_tables.people_table({name: [sheet.finding for sheet in people[name]] for name in people})

    def overview(self) -> dict[str, Any]:
        """What the page shows of the whole review."""
        recordings = []
        for sheet in self.sheets:
            recordings.append(
                {
                    "name": sheet.folder.name,
                    "person": sheet.person,
                    "finished": sheet.finding.finished,
                    "clips": sheet.scoring.clip_count,
                    "done": len(sheet.scoring.done),
                }
            )
        people = self.people().to_dict("records") if self.has_people else []
        return {"rater": self.rater, "method": self.method, "recordings": recordings, "people": people}

    def blinded(self, outcome: dict[str, Any]) -> dict[str, Any]:
        """A sheet's outcome, without the detector's figure and other raters' while any recording is unfinished."""
        if all(sheet.finding.finished for sheet in self.sheets):
            return outcome
        return {key: value for key, value in outcome.items() if key != "detector"} | {"agreement": []}

    def plan(self, current: Sheet, grown: list[Sheet]) -> dict[str, Any]:
        """The number of clips and the widths to expect, were more drawn for the sheets in `grown`."""
        samples: dict[Sheet, Sample] = {}
        for sheet in self.sheets:
            samples[sheet] = sheet.sample.more(further_clips(sheet) if sheet in grown else 0)
        plan = {
            "clips": sum(sample.count for sample in samples.values()),
            "clips_here": samples[current].count,
            "of_clips": sum(len(sample.order) for sample in samples.values()),
            "recording_width": expected_width(samples[current]),
        }
        if self.has_people:
            people = [[samples[sheet] for sheet in sheets] for sheets in self._by_person().values()]
            plan["person_width"] = float(pd.Series(map(expected_width, people)).median())
            plan["study_width"] = expected_width(*people)
        return plan

    def changed(self, sheet: Sheet) -> None:
        """Note that a sheet's labels and figures have to be written again."""
        with self._guard:
            self._behind.add(sheet)
            self._has_scored = self._has_scored or bool(sheet.scoring.seen_on)
        self._woken.set()

    def _write_tables(self) -> None:
        folder = self.sheets[0].folder
        people = {sheet.folder: sheet.person for sheet in self.sheets if sheet.person}
        has_begun = any(sheet.scoring.seen_on for sheet in self.sheets)
        lacks_a_table = not review_tables.people_file(folder, self.rater).exists()
        review_tables.write_tables(folder, self.rater, people, self._has_scored or (has_begun and lacks_a_table))
        if review_tables.home_of(folder) == folder.parent:
            check_out(folder.parent)
            write_table(folder.parent)

    def _write_report(self, sheet: Sheet, has_figure: bool) -> None:
        page = sheet.folder / "report.html"
        with locked(sheet.folder, "report"):
            summary_ns = (sheet.folder / "summary.json").stat().st_mtime_ns
            is_due = page.stat().st_mtime_ns < summary_ns if page.exists() else has_figure
            if is_due:
                self._report(sheet.folder)
                # Dated as the summary that it shows, it is due again if another rater has changed that meanwhile.
                os.utime(page, ns=(summary_ns, summary_ns))

    def _write(self, sheets: set[Sheet], every_report: bool) -> None:
        has_figure = {}
        for sheet in sheets:
            has_figure[sheet] = _trying(sheet.publish)
        _trying(self._write_tables)
        for sheet in sheets:
            # A report takes seconds, so one of a review that is under way waits until the rater stops.
            if every_report or sheet.finding.finished:
                _trying(self._write_report, sheet, has_figure[sheet])

    def _keep_up(self) -> None:
        while self._woken.wait() and not self._stopped.wait(_QUIET_S):
            self._woken.clear()
            with self._guard:
                behind = self._behind
                self._behind = set()
            self._write(behind, every_report=False)

    def start(self) -> None:
        """Keep the labels, tables and reports in step with the marks, without making the rater wait."""
        self._woken.set()
        self._writer.start()

    def stop(self) -> None:
        """Write all that is still behind."""
        self._stopped.set()
        self._woken.set()
        self._writer.join()
        self._write(set(self.sheets), every_report=True)


def _trying(write: Callable[..., Any], *arguments: Any) -> Any:
    """The marks are safe already, so a table that is open in a spreadsheet must not end the review."""
    try:
        return write(*arguments)
    except (GaitbookError, OSError) as error:
        print(f"The marks are saved, but a file that follows from them is not: {error}", file=sys.stderr)
        return None
