"""What a rater's marks come to: labels, a percent time frozen, and agreement with other raters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from gaitbook.review import spans, stored
from gaitbook.review.estimating import Estimate, estimate, has_scorable_time, scored_whole, scores_of
from gaitbook.review.sampling import Sample, worn
from gaitbook.review.stored import Method, Review, Scoring
from gaitbook.signals.cells import CELL_S

CHANGED = "The recording has changed since it was reviewed, so its review is kept but not used."
_DIGITS = 4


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
    freezes: np.ndarray
    estimate: Estimate | None

    def as_summary(self) -> Reviewed:
        """Its entry in summary.json."""
        found = self.estimate
        return Reviewed(
            rater=self.rater,
            method=self.method,
            finished=self.finished,
            share_scored=round(self.share_scored, _DIGITS),
            seen_on=self.seen_on,
            percent_time_frozen=round(found.percent_time_frozen, _DIGITS) if found else None,
            ci_low=round(found.ci_low, _DIGITS) if found else None,
            ci_high=round(found.ci_high, _DIGITS) if found else None,
        )


def worn_spans(timeline: pd.DataFrame) -> np.ndarray:
    """The time (spans, 2) of a result's timeline in which the sensor was worn."""
    time_s = worn(timeline).time_s.to_numpy()
    if not len(time_s):
        return np.empty((0, 2))
    before_gap = np.flatnonzero(np.diff(time_s) > CELL_S)
    return np.column_stack([time_s[np.r_[0, before_gap + 1]], time_s[np.r_[before_gap, -1]] + CELL_S])


def _seen_on(scoring: Scoring) -> str:
    if "video" not in scoring.seen_on:
        return "the signal alone"
    if "signal" in scoring.seen_on:
        return "video, and in part the signal alone"
    return "video"


def _of_whole(rater: str, scoring: Scoring, worn_time: np.ndarray) -> Finding:
    # Until the rater says that they have seen it all, time without a mark may only be time that they have not reached.
    seen = worn_time if scoring.finished else np.empty((0, 2))
    scored = spans.without(seen, scoring.spans_of("unscorable"))
    freezes = spans.within(scoring.spans_of("freeze"), scored)
    found = None
    if len(scored):
        found = scored_whole(spans.length_s(freezes), spans.length_s(scored), spans.length_s(worn_time))
    return Finding(rater, "whole", scoring.finished, _seen_on(scoring), float(scoring.finished), scored, freezes, found)


def _of_sample(rater: str, scoring: Scoring, sample: Sample) -> Finding:
    sample = replace(sample, count=scoring.clip_count)
    unscorable = scoring.spans_of("unscorable")
    scores = scores_of(sample, scoring.spans_of("freeze"), unscorable, scoring.done)
    finished = bool(scores.frozen_s.notna().all())
    seen = scores.dropna()[["start_s", "end_s"]].to_numpy()
    scored = spans.without(seen, unscorable)
    freezes = spans.within(scoring.spans_of("freeze"), scored)
    found = None
    if finished and has_scorable_time(sample, scores.unscorable_s):
        found = estimate(sample, scores)
    share_scored = spans.length_s(seen) / float(sample.population.length_s.sum())
    return Finding(rater, "sample", finished, _seen_on(scoring), share_scored, scored, freezes, found)


def finding_of(review: Review, method: Method, worn_time: np.ndarray, sample: Sample | None) -> Finding:
    """What a review's scoring by one method comes to. `sample` is the folder's draw, which `whole` does not need."""
    if method == "whole":
        return _of_whole(review.rater, review.scorings[method], worn_time)
    assert sample is not None
    return _of_sample(review.rater, review.scorings[method], sample)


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
    frozen_both = spans.length_s(spans.within(first.freezes, second.freezes)) / common_s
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
    return f"{figure}, from {scored}"
