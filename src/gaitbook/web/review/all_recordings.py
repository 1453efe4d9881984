"""All the recordings of one review: their progress, each person's figure, and the files that follow the marks."""

import math
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.batch import review_tables
from gaitbook.batch.recordings_table import check_out, write_table
from gaitbook.errors import GaitbookError
from gaitbook.review.estimating import expected_width
from gaitbook.review.sampling import Sample
from gaitbook.review.stored import locked
from gaitbook.web.review.one_recording import RecordingReview
from gaitbook.web.review.rounds import Rounds

_MORE = 0.5
"""Drawing more adds this share of the clips that a recording has."""
_QUIET_S = 1
"""Labels and tables are written once the rater has paused this long."""


def further_clips(review: RecordingReview) -> int:
    """How many clips drawing more would add, if that many are left."""
    return math.ceil(_MORE * review.sample.count)


class ReviewSession:
    """One rater's reviews. `report` writes the report in a folder of results."""

    def __init__(self, reviews: list[RecordingReview], report: Callable[[Path], None], doubtful_share: float = 0):
        self.reviews = reviews
        self.rater = reviews[0].rater
        self.method = reviews[0].method
        self.has_people = reviews[0].person is not None
        self.rounds = Rounds(reviews, doubtful_share) if self.method == "sample" else None
        self._report = report
        # A killed server may have left any of them behind its marks.
        self._behind = set(reviews)
        self._reports_due: dict[RecordingReview, bool] = {}
        self._has_scored = False
        self._guard = threading.Lock()
        self._woken = threading.Event()
        self._stopped = threading.Event()
        self._writer = threading.Thread(target=self._keep_up, daemon=True)

    def _by_person(self) -> dict[str, list[RecordingReview]]:
        people: dict[str, list[RecordingReview]] = {}
        for review in self.reviews:
            people.setdefault(review.person or review.folder.name, []).append(review)
        return people

    def people(self) -> pd.DataFrame:
        """A row for each person and for the study's mean, which is empty until all its recordings are finished."""
        people = self._by_person()
        return review_tables.people_table({name: [review.finding for review in people[name]] for name in people})

    def overview(self) -> dict[str, Any]:
        """What the page shows of the whole review."""
        recordings = []
        for review in self.reviews:
            recordings.append(
                {
                    "name": review.folder.name,
                    "person": review.person,
                    "finished": review.is_done,
                    "clips": len(review.clips),
                    "done": len(review.scoring.done),
                }
            )
        people = self.people().to_dict("records") if self.has_people else []
        overview = {"rater": self.rater, "method": self.method, "recordings": recordings, "people": people}
        return overview | {"rounds": self.rounds and self.rounds.overview()}

    @property
    def is_done(self) -> bool:
        """Whether nothing is left to score in any recording."""
        return all(review.is_done for review in self.reviews)

    def blinded(self, outcome: dict[str, Any]) -> dict[str, Any]:
        """A review's outcome, without the detector's figure and other raters' while any recording is unfinished."""
        if self.is_done:
            return outcome
        return {key: value for key, value in outcome.items() if key != "detector"} | {"agreement": []}

    def plan(self, current: RecordingReview, grown: list[RecordingReview]) -> dict[str, Any]:
        """The number of clips and the widths to expect, were more drawn for the reviews in `grown`."""
        samples: dict[RecordingReview, Sample] = {}
        for review in self.reviews:
            samples[review] = review.sample.more(further_clips(review) if review in grown else 0)
        plan = {
            "clips": sum(sample.count for sample in samples.values()),
            "clips_here": samples[current].count,
            "of_clips": sum(len(sample.order) for sample in samples.values()),
            "recording_width": expected_width(samples[current]),
        }
        if self.has_people:
            people = [[samples[review] for review in reviews] for reviews in self._by_person().values()]
            plan["person_width"] = float(pd.Series(map(expected_width, people)).median())
            plan["study_width"] = expected_width(*people)
        return plan

    def changed(self, review: RecordingReview) -> None:
        """Note that a review's labels and figures have to be written again."""
        with self._guard:
            self._behind.add(review)
            self._has_scored = self._has_scored or bool(review.scoring.seen_on)
        self._woken.set()

    def _write_tables(self) -> None:
        folder = self.reviews[0].folder
        people = {review.folder: review.person for review in self.reviews if review.person}
        has_begun = any(review.scoring.seen_on for review in self.reviews)
        lacks_a_table = not review_tables.people_file(folder, self.rater).exists()
        are_scored = self._has_scored or (has_begun and lacks_a_table)
        review_tables.write_tables(folder, self.rater, people, self.reviews[0].manifest, are_scored)
        if review_tables.home_of(folder) == folder.parent:
            check_out(folder.parent)
            write_table(folder.parent)

    def _write_report(self, review: RecordingReview, has_figure: bool) -> None:
        page = review.folder / "report.html"
        with locked(review.folder, "report"):
            summary_ns = (review.folder / "summary.json").stat().st_mtime_ns
            is_due = page.stat().st_mtime_ns < summary_ns if page.exists() else has_figure
            if is_due:
                self._report(review.folder)
                # Dated as the summary that it shows, it is due again if another rater has changed that meanwhile.
                os.utime(page, ns=(summary_ns, summary_ns))

    def _write(self, reviews: set[RecordingReview], every_report: bool) -> None:
        for review in reviews:
            self._reports_due[review] = _trying(review.publish)
        _trying(self._write_tables)
        for review in list(self._reports_due):
            # A report takes seconds. The tables must not wait for it, and one of a review under way can.
            tables_are_waiting = self._woken.is_set() and not every_report
            if tables_are_waiting:
                return
            if every_report or review.is_done:
                _trying(self._write_report, review, self._reports_due.pop(review))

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
        self._write(set(self.reviews), every_report=True)


def _trying(write: Callable[..., Any], *arguments: Any) -> Any:
    """The marks are safe already, so a table that is open in a spreadsheet must not end the review."""
    try:
        return write(*arguments)
    except (GaitbookError, OSError) as error:
        print(f"The marks are saved, but a file that follows from them is not: {error}", file=sys.stderr)
        return None
