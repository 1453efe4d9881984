"""A review's figures beside the detector's, in a result's summary and in the table of recordings."""

from pathlib import Path
from typing import Any

import numpy as np

from gaitbook.analysis.summary import Summary
from gaitbook.review.findings import CHANGED, Reviewed, in_words, review_summary

_OF_THE_FULLEST = {
    "reviewed_percent_time_frozen": "percent_time_frozen",
    "reviewed_ci_low": "ci_low",
    "reviewed_ci_high": "ci_high",
    "reviewed_by": "rater",
    "reviewed_share": "share_scored",
    "reviewed_on": "seen_on",
}
REVIEW_COLUMNS = [*_OF_THE_FULLEST, "other_reviews", "rater_kappa"]


def with_review(summary: Summary, folder: Path, worn_time: np.ndarray) -> Summary:
    """A copy of a result's summary, with what the raters in its folder have found. `worn_time` is (spans, 2)."""
    updated = summary.copy()
    updated["review"] = review_summary(folder, summary, worn_time)
    updated["warnings"] = [warning for warning in summary["warnings"] if warning != CHANGED]
    if updated["review"]["recording_changed"]:
        updated["warnings"].append(CHANGED)
    return updated


def reviews_of(summary: Summary) -> list[Reviewed]:
    """Each rater's figure by each method, with the fullest finished one first."""
    return summary["review"]["reviews"] if "review" in summary else []


def review_columns(summary: Summary) -> dict[str, Any]:
    """A result's values for the `REVIEW_COLUMNS` of recordings.csv."""
    reviews = reviews_of(summary)
    if not reviews:
        return {}
    fullest, *others = reviews
    row = {column: fullest.get(key) for column, key in _OF_THE_FULLEST.items()}
    row["other_reviews"] = "; ".join(map(in_words, others))
    agreements = summary["review"]["agreement"]
    if agreements:
        row["rater_kappa"] = agreements[0]["kappa"]
    return row
