"""One recording's freezes by each who has scored it: the detector, each rater, and its labels."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.analysis.result import load_result
from gaitbook.analysis.reviewed import with_review
from gaitbook.analysis.summary import Summary
from gaitbook.readers.files.containers import Found, blamed_on
from gaitbook.readers.labels.label_file import read_labels
from gaitbook.readers.labels.manifest import Entry
from gaitbook.readers.reading import read_found
from gaitbook.recording import Recording
from gaitbook.review import spans, stored
from gaitbook.review.estimating import uncut
from gaitbook.review.findings import every_finding, worn_spans
from gaitbook.signals.cells import CELL_S
from gaitbook.signals.windows import runs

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


@dataclass
class Measured:
    """`scores` has a row for each `scorer`, and `episodes` one for each freeze of those who scored all the time.

    A score has `source`, `method`, `scored_s`, `frozen_s`, that figure's `variance_s2` from sampling, the seconds
    that were really `seen_s`, and `detector_frozen_s` in the same time. `leads` marks the first of each source.
    """

    summary: Summary
    bouts: pd.DataFrame
    scores: list[Row] = field(default_factory=list)
    episodes: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    review_is_begun: bool = False

    def add_whole(self, source: str, scorer: str, freezes: ByKind, scored: np.ndarray, called: np.ndarray) -> Row:
        """Add someone who has scored all of the time `scored`. `called` is the detector's freezes."""
        every = spans.within(np.concatenate([np.empty((0, 2)), *freezes.values()]), scored)
        for kind, own in freezes.items():
            for start_s, end_s in spans.each_within(own, scored):
                times = {"start_s": start_s, "end_s": end_s, "duration_s": end_s - start_s}
                self.episodes.append({"source": source, "scorer": scorer, **times, "kind": kind})
        scored_s = spans.length_s(scored)
        detector_s = spans.length_s(spans.within(called, scored))
        return self.add(source, scorer, "whole", (scored_s, spans.length_s(every), 0), scored_s, detector_s)

    def add(
        self, source: str, scorer: str, method: str, figures: tuple[float, ...], seen_s: float, detector_s: float
    ) -> Row:
        """Add a score, whose `figures` are its `scored_s`, `frozen_s` and `variance_s2`."""
        leads = all(score["source"] != source for score in self.scores)
        score: Row = {"source": source, "scorer": scorer, "method": method, "leads": leads}
        score |= dict(zip(["scored_s", "frozen_s", "variance_s2"], figures, strict=True))
        self.scores.append(score | {"seen_s": seen_s, "detector_frozen_s": detector_s, "seen_on": ""})
        return self.scores[-1]


def _by_kind(freezes: np.ndarray, kinds: Sequence[str]) -> ByKind:
    return {kind: freezes[np.array(kinds) == kind] for kind in sorted(set(kinds))}


def _in_a_file(line: Line, path: Path, length_s: float, notes: list[str]) -> tuple[ByKind, np.ndarray]:
    with blamed_on(line.entry.labels):
        labels = read_labels(path, line.entry.labelling, line.entry.owner, length_s)
    notes += labels.notes
    scored = np.array([[0, length_s]]) if labels.scored is None else labels.scored
    return _by_kind(labels.freezes, labels.kinds), spans.without(scored, labels.unscorable)


def _marked(recording: Recording, scored: bool = False) -> np.ndarray:
    """The time (spans, 2) that a recording's own labels call frozen, or that they have `scored`."""
    parts = []
    for segment in recording.segments:
        mask = segment.scored if scored else segment.frozen
        if mask is None:
            mask = np.ones(len(segment), bool)
        parts.append(segment.start_s + runs(mask) / recording.sampling_rate_hz)
    return np.concatenate(parts)


def _in_columns(line: Line, columns: str) -> tuple[ByKind, np.ndarray]:
    """With several columns, each is a kind of freeze."""
    recording = read_found(line.found, line.entry.options, columns)
    freezes = {"": _marked(recording)}
    names = [name.strip() for name in columns.split(",")]
    if len(names) > 1 and len(freezes[""]):
        freezes = {name: _marked(read_found(line.found, line.entry.options, name)) for name in names}
    return freezes, _marked(recording, scored=True)


def _add_reviews(measured: Measured, folder: Path, worn: np.ndarray, called: np.ndarray) -> None:
    summary = measured.summary
    if not (folder / stored.FOLDER).is_dir():
        return
    # summary.json follows the marks only once the rater pauses.
    measured.summary = with_review(summary, folder, worn)
    findings = [] if stored.has_changed(folder, summary) else every_finding(folder, worn)
    measured.review_is_begun = bool(findings)
    for finding in findings:
        scorer = f"rater {finding.rater}"
        if not finding.finished or any(score["scorer"] == scorer for score in measured.scores):
            continue
        if finding.method == "whole":
            score = measured.add_whole(
                "review", scorer, _by_kind(finding.freezes, finding.kinds), finding.scored, called
            )
        else:
            figures = uncut(finding.estimate) if finding.estimate else (0, 0, 0)
            detector_s = summary["frozen_s"] * figures[0] / summary["worn_s"]
            score = measured.add("review", scorer, "sample", figures, 0, detector_s)
        score["seen_s"] = finding.share_scored * summary["worn_s"]
        score["seen_on"] = finding.seen_on


def measure(line: Line) -> Measured:
    """All that is known of one line of the manifest, whose recording has been analysed."""
    result = load_result(line.folder)
    measured = Measured(result.summary, result.bouts)
    worn = worn_spans(result.timeline)
    called = result.episodes[["start_s", "end_s"]].to_numpy()
    measured.add_whole("detector", "detector", {"": called}, worn, called)
    _add_reviews(measured, line.folder, worn, called)

    # A sampled review's own labels favour the clips that the detector doubts, and count only as that review.
    if line.labels and not line.labels.is_relative_to((line.folder / stored.FOLDER).resolve()):
        freezes, scored = _in_a_file(line, line.labels, result.timeline.time_s.iloc[-1] + 2 * CELL_S, measured.notes)
    elif line.entry.labelling.column:
        freezes, scored = _in_columns(line, line.entry.labelling.column)
    else:
        return measured
    measured.add_whole("labels", "labels", freezes, spans.within(scored, worn), called)
    return measured
