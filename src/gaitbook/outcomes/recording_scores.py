"""One recording's freezes by each who has scored it: the detector, each rater, and its labels."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gaitbook.analysis.result import Result
from gaitbook.analysis.reviewed import with_review
from gaitbook.analysis.summary import Summary
from gaitbook.completion.recordings import NO_TIME, Lesson, lesson_of_review
from gaitbook.diary import WALKING, moments_of
from gaitbook.readers.files.containers import Found, blamed_on
from gaitbook.readers.labels.label_file import read_labels
from gaitbook.readers.labels.manifest import Entry
from gaitbook.readers.reading import read_found
from gaitbook.recording import Recording
from gaitbook.review import spans, stored
from gaitbook.review.estimating import uncut
from gaitbook.review.findings import Finding, Marks, every_finding, worn_spans
from gaitbook.review.sampling import Sample, worn
from gaitbook.signals.cells import CELL_S
from gaitbook.signals.windows import runs

_DAY_S = 86400
Row = dict[str, Any]
ByKind = dict[str, np.ndarray]
"""Freezes (spans, 2) in seconds, by their kind, which is empty where none is named."""


@dataclass(frozen=True)
class Line:
    """A line of the manifest, with its recording, its folder of results and any file of labels. Paths are absolute."""

    entry: Entry
    found: Found
    folder: Path
    labels: Path | None
    zone: tzinfo | None
    """Where the person was, if the user said so."""
    wider: Sequence[Path] = ()
    """For a part of a file: the folders in which more of that file has been reviewed."""


class Day(NamedTuple):
    """The time (spans, 2) of one day of a recording, in seconds from its first sample."""

    worn: np.ndarray
    walking: np.ndarray
    offset_s: float
    """Added to those, it gives times that all recordings of the day share."""


@dataclass
class Measured:
    """`scores` has a row for each `scorer` and `day`, and `episodes` one for each freeze of those who scored all time.

    A score has `source`, `method`, `worn_s`, `scored_s`, `walking_s` in that time, `frozen_s`, that figure's
    `variance_s2` from sampling, `total_episodes`, the seconds that were really `seen_s`, and `detector_frozen_s` in the
    same time. `leads` marks the first scorer of each source. A sampled review has one row, whose `day` is empty.
    """

    summary: Summary
    days: dict[str, Day]
    called: np.ndarray
    """The detector's freezes (spans, 2)."""
    bouts: pd.DataFrame
    worn: np.ndarray
    """All its worn time (spans, 2)."""
    lessons: dict[str, Lesson] = field(default_factory=dict)
    """What a model can learn from the `labels` and from the `review`."""
    video: tuple[Path | None, float] = (None, 0)
    """The one that the rater lined up, and the recording's time at its first frame."""
    scores: list[Row] = field(default_factory=list)
    episodes: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    review_is_begun: bool = False
    has_no_row: bool = False
    unlisted: list[str] = field(default_factory=list)
    """These two are those of its `Placed` labels."""

    def add_whole(self, source: str, scorer: str, freezes: ByKind, scored: np.ndarray, seen_on: str = "") -> None:
        """Add someone who has scored all of the time `scored`. A freeze across midnight is of the day that it began."""
        whose = self.scorer(source, scorer, "whole", seen_on)
        every = spans.within(np.concatenate([np.empty((0, 2)), *freezes.values()]), scored)
        episodes = []
        for kind, own in freezes.items():
            edges_s = spans.each_across_gaps(own, scored, self.worn)
            for (start_s, end_s), name in zip(edges_s, days_at(self.days, edges_s[:, 0]), strict=True):
                in_gaps_s = np.diff(self.worn.ravel().clip(start_s, end_s))[1::2].sum()
                times = {"start_s": start_s, "end_s": end_s, "duration_s": end_s - start_s - in_gaps_s}
                episodes.append({"source": source, "scorer": scorer, "day": name, **times, "kind": kind})
        self.episodes += episodes
        for name, day in self.days.items():
            in_the_day = spans.within(scored, day.worn)
            score = whose | {"day": name, "worn_s": spans.length_s(day.worn), "variance_s2": 0.0}
            score["scored_s"] = score["seen_s"] = spans.length_s(in_the_day)
            for key, time in {"walking_s": day.walking, "frozen_s": every, "detector_frozen_s": self.called}.items():
                score[key] = spans.length_s(spans.within(time, in_the_day))
            self.scores.append(score | {"total_episodes": sum(episode["day"] == name for episode in episodes)})

    def scorer(self, source: str, scorer: str, method: str, seen_on: str) -> Row:
        """The columns of a score that say whose it is."""
        leads = all(score["source"] != source for score in self.scores)
        return {"source": source, "scorer": scorer, "method": method, "leads": leads, "seen_on": seen_on}


def _days_of(result: Result, line: Line) -> dict[str, Day]:
    """By their dates. A recording without one is cut after each 24 hours."""
    timeline = worn(result.timeline)
    if timeline.empty:
        return {}
    instants_s = timeline.time_s.to_numpy()
    dates = (instants_s // _DAY_S + 1).astype(int)
    if clock := result.summary["clock"]:
        is_in_utc = datetime.fromisoformat(str(clock[0][1])).utcoffset() == timedelta()
        # Left to itself, a diary takes this computer's zone, on which a study's figures must not depend.
        instants_s, local = moments_of(clock, timeline.time_s, line.zone or (UTC if is_in_utc else None))
        dates = local.astype("datetime64[D]")
    days = {}
    for date in np.unique(dates):
        own = timeline[dates == date]
        name = str(date) if clock else f"day {date} of {line.entry.owner.name}"
        offset_s = instants_s[dates == date][0] - own.time_s.iloc[0]
        times = own[["time_s"]]
        days[name] = Day(worn_spans(times), worn_spans(times[own.activity.isin(WALKING)]), offset_s)
    return days


def days_at(days: dict[str, Day], times_s: np.ndarray) -> list[str]:
    """The day of each of these times into the recording."""
    in_order = sorted(days, key=lambda name: days[name].worn[0, 0])
    first_times_s = [days[name].worn[0, 0] for name in in_order]
    return [in_order[max(0, at - 1)] for at in np.searchsorted(first_times_s, times_s, "right")]


def by_kind(freezes: np.ndarray, kinds: Sequence[str]) -> ByKind:
    """From freezes (spans, 2) and the kind of each."""
    return {kind: freezes[np.array(kinds) == kind] for kind in sorted(set(kinds))}


def _in_a_file(line: Line, path: Path, length_s: float, measured: Measured) -> tuple[ByKind, np.ndarray, np.ndarray]:
    """The freezes, the time that is scored, and the time that is not scorable."""
    with blamed_on(line.entry.labels):
        labels = read_labels(path, line.entry.labelling, line.entry.owner, length_s)
    measured.notes += labels.notes
    measured.has_no_row = labels.has_no_row
    measured.unlisted = labels.unlisted
    scored = np.array([[0, length_s]]) if labels.scored is None else labels.scored
    return by_kind(labels.freezes, labels.kinds), spans.without(scored, labels.unscorable), labels.unscorable


def _marked(recording: Recording, masks: list[np.ndarray]) -> np.ndarray:
    """The time (spans, 2) in which these masks hold, of which each segment has one."""
    rate_hz = recording.sampling_rate_hz
    pairs = zip(recording.segments, masks, strict=True)
    return np.concatenate([segment.start_s + runs(mask) / rate_hz for segment, mask in pairs])


def _in_columns(line: Line, columns: str) -> tuple[ByKind, np.ndarray]:
    """With several columns, each is a kind of freeze."""
    recording = read_found(line.found, line.entry.options, columns, by_kind=True)
    segments = recording.segments
    freezes = {}
    for column in segments[0].channels:
        kind = column if len(segments[0].channels) > 1 else ""
        freezes[kind] = _marked(recording, [segment.channels[column] for segment in segments])
    scored = [np.ones(len(segment), bool) if segment.scored is None else segment.scored for segment in segments]
    return freezes, _marked(recording, scored)


def _findings_on(measured: Measured, line: Line) -> list[Finding]:
    """Of its own reviews, or failing those of whole reviews of more of its file, cut to its time."""
    worn_time = measured.worn
    findings = []
    if (line.folder / stored.FOLDER).is_dir():
        # summary.json follows the marks only once the rater pauses.
        measured.summary = with_review(measured.summary, line.folder, worn_time)
        if not stored.has_changed(line.folder, measured.summary):
            findings = every_finding(line.folder, worn_time)
    for folder in line.wider:
        whole = [one for one in every_finding(folder, worn_time) if one.method == "whole" and one.finished]
        if whole and not any(one.finished for one in findings):
            findings = whole
            reviews = [one.as_summary() for one in whole]
            measured.summary["review"] = {"recording_changed": False, "reviews": reviews, "agreement": []}
    return findings


def _add_lesson_of_a_review(measured: Measured, line: Line, findings: list[Finding]) -> None:
    """That of the rater who has scored the most."""
    fullest = findings[0]
    if fullest.method == "whole" and fullest.finished:
        measured.lessons["review"] = Lesson(Marks(fullest.scored, fullest.unscorable, fullest.freezes, fullest.kinds))
    if stored.has_changed(line.folder, measured.summary):
        return
    has_a_draw = stored.sample_file(line.folder).exists()
    draw = Sample.load(stored.sample_file(line.folder)) if has_a_draw else None
    for review in stored.every_review(line.folder):
        lesson = lesson_of_review(review, draw, measured.worn)
        if spans.length_s(lesson.seen) > spans.length_s(measured.lessons.get("review", Lesson()).seen):
            measured.lessons["review"] = lesson
        if review.video and review.video.path:
            measured.video = (line.folder / review.video.path, review.video.start_s)


def _add_labels(measured: Measured, freezes: ByKind, scored: np.ndarray, unscorable: np.ndarray) -> None:
    scored = spans.within(scored, measured.worn)
    measured.add_whole("labels", "labels", freezes, scored)
    own = [episode for episode in measured.episodes if episode["source"] == "labels"]
    edges_s = np.reshape([(episode["start_s"], episode["end_s"]) for episode in own], (-1, 2))
    measured.lessons["labels"] = Lesson(Marks(scored, unscorable, edges_s, [episode["kind"] for episode in own]))


def _add_reviews(measured: Measured, line: Line) -> None:
    findings = _findings_on(measured, line)
    if findings:
        _add_lesson_of_a_review(measured, line, findings)
    summary = measured.summary
    measured.review_is_begun = bool(findings)
    for finding in findings:
        scorer = f"rater {finding.rater}"
        if not finding.finished or any(score["scorer"] == scorer for score in measured.scores):
            continue
        if finding.method == "whole":
            freezes = by_kind(finding.freezes, finding.kinds)
            measured.add_whole("review", scorer, freezes, finding.scored, finding.seen_on)
            continue
        scored_s, frozen_s, variance_s2 = uncut(finding.estimate) if finding.estimate else (0, 0, 0)
        score = measured.scorer("review", scorer, "sample", finding.seen_on)
        score |= {"day": "", "worn_s": summary["worn_s"], "seen_s": finding.share_scored * summary["worn_s"]}
        score |= {"scored_s": scored_s, "frozen_s": frozen_s, "variance_s2": variance_s2}
        score |= {"walking_s": np.nan, "total_episodes": np.nan}
        measured.scores.append(score | {"detector_frozen_s": summary["frozen_s"] * scored_s / summary["worn_s"]})


def measure(line: Line) -> Measured:
    """All that is known of one line of the manifest, whose recording has been analysed."""
    result = Result.load(line.folder)
    days = _days_of(result, line)
    called = result.episodes[["start_s", "end_s"]].to_numpy()
    bouts = result.bouts if days else result.bouts[:0]
    bouts = bouts.assign(day=days_at(days, bouts.start_s.to_numpy()))
    worn_time = worn_spans(result.timeline)
    measured = Measured(result.summary, days, called, bouts, worn_time)
    measured.add_whole("detector", "detector", {"": called}, worn_time)
    _add_reviews(measured, line)

    # A sampled review's own labels favour the clips that the detector doubts, and count only as that review.
    if line.labels and not line.labels.is_relative_to((line.folder / stored.FOLDER).resolve()):
        length_s = result.summary["inferred"].get("file_length_s", result.timeline.time_s.iloc[-1] + 2 * CELL_S)
        _add_labels(measured, *_in_a_file(line, line.labels, length_s, measured))
    elif line.entry.labelling.column and not line.entry.labels:
        _add_labels(measured, *_in_columns(line, line.entry.labelling.column), NO_TIME)
    return measured
