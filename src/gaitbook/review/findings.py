"""What a rater's marks come to: labels, a percent time frozen, and agreement with other raters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple, NotRequired, TypedDict

import numpy as np
import pandas as pd

from gaitbook.review import spans, stored
from gaitbook.review.estimating import Estimate, estimate, has_scorable_time, scored_whole, scores_of
from gaitbook.review.own_clips import edges_of, finished_sample, sample_of
from gaitbook.review.sampling import Sample, worn
from gaitbook.review.stored import Method, Review, Scoring

CHANGED = "The recording has changed since it was reviewed, so its review is kept but not used."
_DIGITS = 4
_NEARLY_ALL = 0.98
"""A video that lacks no more than the first or last moments has shown the recording."""


class Freeze(TypedDict):
    """One that a rater marked. `kind` is empty unless they gave one."""

    start_s: float
    end_s: float
    kind: str


class Reviewed(TypedDict):
    """One rater's figure by one method. The percents are None until the review is finished."""

    rater: str
    method: str
    finished: bool
    share_scored: float
    seen_on: str
    percent_time_frozen: float | None
    ci_low: float | None
    ci_high: float | None
    share_with_picture: NotRequired[float | None]
    """Of the time that was scored. None where it is not known."""
    freezes: NotRequired[list[Freeze]]
    unscorable: NotRequired[list[list[float]]]


class Agreement(TypedDict):
    """Two raters, on the time that both scored."""

    raters: list[str]
    common_s: float
    percent_time_frozen: list[float]
    share_agreed: float
    kappa: float | None


class ReviewSummary(TypedDict):
    """The key `review` of a result's summary. The fullest finished review comes first."""

    recording_changed: bool
    reviews: list[Reviewed]
    agreement: list[Agreement]


class Marks(NamedTuple):
    """What a rater has said of a recording. Times have shape (spans, 2), in seconds."""

    scored: np.ndarray
    unscorable: np.ndarray
    freezes: np.ndarray
    kinds: list[str]


@dataclass(frozen=True, eq=False)
class Finding:
    """One rater's result by one method. Times have shape (spans, 2), in seconds."""

    rater: str
    method: Method
    finished: bool
    seen_on: str
    share_scored: float
    scored: np.ndarray
    """The time that is known to be frozen or not."""
    unscorable: np.ndarray
    freezes: np.ndarray
    kinds: list[str]
    """Of each freeze, and empty where the rater gave none."""
    share_with_picture: float | None
    estimate: Estimate | None = None

    def as_summary(self) -> Reviewed:
        """Its entry in summary.json."""
        found = self.estimate
        edges_s = self.freezes.round(_DIGITS).tolist()
        return Reviewed(
            rater=self.rater,
            method=self.method,
            finished=self.finished,
            share_scored=round(self.share_scored, _DIGITS),
            seen_on=self.seen_on,
            percent_time_frozen=round(found.percent_time_frozen, _DIGITS) if found else None,
            ci_low=round(found.ci_low, _DIGITS) if found else None,
            ci_high=round(found.ci_high, _DIGITS) if found else None,
            share_with_picture=self.share_with_picture,
            freezes=[
                Freeze(start_s=start_s, end_s=end_s, kind=kind)
                for (start_s, end_s), kind in zip(edges_s, self.kinds, strict=True)
            ],
            unscorable=self.unscorable.round(_DIGITS).tolist(),
        )


def worn_spans(timeline: pd.DataFrame) -> np.ndarray:
    """The time (spans, 2) of a result's timeline in which the sensor was worn."""
    return spans.of_cells(worn(timeline).time_s.to_numpy())


def _share_with_picture(scoring: Scoring, scored: np.ndarray) -> float | None:
    if "video" not in scoring.seen_on:
        return 0
    if scoring.pictured is None or not len(scored):
        return None
    pictured = spans.within(spans.merged(scoring.pictured), scored)
    return round(spans.length_s(pictured) / spans.length_s(scored), _DIGITS)


def _seen_on(scoring: Scoring, share_with_picture: float | None) -> str:
    if share_with_picture == 0:
        return "the signal alone"
    if "signal" in scoring.seen_on or (share_with_picture or 1) < _NEARLY_ALL:
        return "video, and in part the signal alone"
    return "video"


def marks_within(scoring: Scoring, seen: np.ndarray, worn_time: np.ndarray) -> Marks:
    """What the marks say of the time (spans, 2) that the rater has `seen`."""
    unscorable = spans.within(scoring.spans_of("unscorable"), seen)
    scored = spans.without(seen, unscorable)
    marks = [mark for mark in scoring.marks if mark.kind == "freeze"]
    edges_s = np.reshape([(mark.start_s, mark.end_s) for mark in marks], (-1, 2))
    freezes = spans.each_across_gaps(edges_s, scored, worn_time)
    kinds = []
    for start_s, end_s in freezes:
        overlaps = (edges_s[:, 0] < end_s) & (edges_s[:, 1] > start_s)
        kinds.append(marks[overlaps.argmax()].freeze_kind or "")
    return Marks(scored, unscorable, freezes, kinds)


def _without_a_figure(rater: str, method: Method, scoring: Scoring, marks: Marks, share: float) -> Finding:
    pictured = _share_with_picture(scoring, marks.scored)
    return Finding(rater, method, False, _seen_on(scoring, pictured), share, *marks, pictured)


def _of_whole(rater: str, scoring: Scoring, worn_time: np.ndarray) -> Finding:
    # Until the rater says that they have seen it all, time without a mark may only be time that they have not reached.
    seen = worn_time if scoring.finished else np.empty((0, 2))
    marks = marks_within(scoring, seen, worn_time)
    finding = _without_a_figure(rater, "whole", scoring, marks, float(scoring.finished))
    found = None
    if len(marks.scored):
        frozen_s = spans.length_s(spans.within(marks.freezes, marks.scored))
        found = scored_whole(frozen_s, spans.length_s(marks.scored), spans.length_s(worn_time))
    return replace(finding, finished=scoring.finished, estimate=found)


def _of_sample(rater: str, scoring: Scoring, draw: Sample, worn_time: np.ndarray) -> Finding:
    """Of the random clips alone, since the doubtful ones would bias every figure and every use of the labels."""
    seen = edges_of(draw, np.intersect1d(sample_of(draw, scoring).drawn, scoring.done).astype(int))
    worn_s = float(draw.population.length_s.sum())
    marks = marks_within(scoring, seen, worn_time)
    finding = _without_a_figure(rater, "sample", scoring, marks, spans.length_s(seen) / worn_s)
    sample = finished_sample(draw, scoring)
    if sample is None:
        return finding
    scores = scores_of(sample, scoring.spans_of("freeze"), scoring.spans_of("unscorable"), scoring.done)
    found = estimate(sample, scores) if has_scorable_time(sample, scores.unscorable_s) else None
    share_scored = float(draw.population.length_s[sample.drawn].sum()) / worn_s
    return replace(finding, finished=True, share_scored=share_scored, estimate=found)


def finding_of(review: Review, method: Method, worn_time: np.ndarray, sample: Sample | None) -> Finding:
    """What a review's scoring by one method comes to. `sample` is the folder's draw, which `whole` does not need."""
    if method == "whole":
        return _of_whole(review.rater, review.scorings[method], worn_time)
    assert sample is not None
    return _of_sample(review.rater, review.scorings[method], sample, worn_time)


def every_finding(folder: Path, worn_time: np.ndarray) -> list[Finding]:
    """Those of all raters who have begun in a result's folder, with the fullest finished one first."""
    reviews = stored.every_review(folder)
    sample = None
    if any("sample" in review.scorings for review in reviews):
        sample = Sample.load(stored.sample_file(folder))
    findings = []
    for review in reviews:
        for method, scoring in review.scorings.items():
            if scoring.seen_on:
                findings.append(finding_of(review, method, worn_time, sample))
    return sorted(findings, key=lambda one: (one.estimate is None, -one.share_scored))


def fullest(findings: list[Finding]) -> dict[str, Finding]:
    """The first of each rater's findings, by their name."""
    by_rater: dict[str, Finding] = {}
    for finding in findings:
        by_rater.setdefault(finding.rater, finding)
    return by_rater


def agreement(first: Finding, second: Finding) -> Agreement | None:
    """Cohen's kappa and the share of time agreed on, or None if no time was scored by both."""
    common = spans.within(first.scored, second.scored)
    common_s = spans.length_s(common)
    if not common_s:
        return None
    frozen_first = spans.length_s(spans.within(first.freezes, common)) / common_s
    frozen_second = spans.length_s(spans.within(second.freezes, common)) / common_s
    frozen_both = spans.length_s(spans.within(spans.within(first.freezes, second.freezes), common)) / common_s
    disagreed = frozen_first + frozen_second - 2 * frozen_both
    by_chance = frozen_first + frozen_second - 2 * frozen_first * frozen_second
    return Agreement(
        raters=[first.rater, second.rater],
        common_s=round(common_s, _DIGITS),
        percent_time_frozen=[round(100 * frozen_first, _DIGITS), round(100 * frozen_second, _DIGITS)],
        share_agreed=round(1 - disagreed, _DIGITS),
        kappa=round(1 - disagreed / by_chance, _DIGITS) if by_chance else None,
    )


def review_summary(folder: Path, summary: Mapping[str, Any], worn_time: np.ndarray) -> ReviewSummary:
    """The key `review` for the summary of the result in a folder."""
    if stored.has_changed(folder, summary):
        return ReviewSummary(recording_changed=True, reviews=[], agreement=[])
    findings = every_finding(folder, worn_time)
    agreements = [agreement(first, second) for first, second in combinations(fullest(findings).values(), 2)]
    return ReviewSummary(
        recording_changed=False,
        reviews=[finding.as_summary() for finding in findings],
        agreement=[one for one in agreements if one],
    )


def in_words(reviewed: Reviewed) -> str:
    """Such as "12.5% frozen (95% interval 8.0 to 19.1), from 20% of the time scored on video by Ann"."""
    scored = f"{reviewed['share_scored']:.0%} of the time scored on {reviewed['seen_on']} by {reviewed['rater']}"
    if not reviewed["finished"] and reviewed["method"] == "whole":
        return f"no figure yet, since the whole review by {reviewed['rater']} is unfinished"
    if not reviewed["finished"]:
        return f"no estimate yet, with {scored}"
    if reviewed["percent_time_frozen"] is None:
        return f"no figure, since {reviewed['rater']} found nothing scorable"
    figure = f"{reviewed['percent_time_frozen']:.1f}% frozen"
    if reviewed["method"] == "sample":
        figure += f" (95% interval {reviewed['ci_low']:.1f} to {reviewed['ci_high']:.1f})"
    pictured = reviewed.get("share_with_picture")
    if pictured and pictured < _NEARLY_ALL:
        scored += f" ({pictured:.0%} of it had a picture)"
    return f"{figure}, from {scored}"
