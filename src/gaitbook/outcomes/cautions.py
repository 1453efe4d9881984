"""The warnings of a study: all that weakens its result, and that its user can do something about."""

from datetime import datetime, timedelta
from typing import Any

import pandas as pd

from gaitbook.analysis.summary import Summary
from gaitbook.names import counted, some_of
from gaitbook.outcomes.design import Design
from gaitbook.outcomes.levels import in_order_of_time
from gaitbook.outcomes.options import StudyOptions
from gaitbook.outcomes.people import Scored

_NEARLY_ALL = 0.98
_SAME_WEAR_H = 1


def of_the_analysis(summaries: list[Summary]) -> list[str]:
    """On recordings that were not all analysed alike."""
    warnings = []
    settings = {
        "sites": {summary["site"] or "not stated" for summary in summaries},
        "tasks": {summary["task"] for summary in summaries},
    }
    for name, values in settings.items():
        if len(values) > 1:
            warnings.append(f"The recordings have different {name} ({', '.join(sorted(values))}), and are pooled.")
    if any(summary["detector"]["personalised"] for summary in summaries):
        warnings.append(
            "The recordings were analysed with a calibration. If that was fitted on these same patients, "
            "the detector's agreement with their labels is flattered."
        )
    if warned := sum(bool(summary["warnings"]) and not summary["simulated"] for summary in summaries):
        warnings.append(f"recordings.csv has warnings on {counted(warned, 'recording')}.")
    return warnings


def of_an_unfinished_review(unreviewed: list[str], count: int) -> str:
    """On a review that has yet to score some of `count` recordings."""
    return (
        f"The review is unfinished, and so gives no effect: {len(unreviewed)} of {count} recordings are still "
        f"to be scored ({some_of(unreviewed)}). The command “gaitbook review” goes on from there."
    )


def of_the_labels(scores: pd.DataFrame) -> list[str]:
    """On labels that lack recordings or time."""
    warnings = []
    labelled = scores[scores.source == "labels"]
    count = labelled.folder.nunique()
    if 0 < count < scores.folder.nunique():
        warnings.append(
            f"Only {count} of {scores.folder.nunique()} recordings have labels, so those count fewer people."
        )
    if labelled.scored_s.sum() < _NEARLY_ALL * labelled.worn_s.sum():
        share = labelled.scored_s.sum() / labelled.worn_s.sum()
        warnings.append(f"The labels score only {share:.0%} of their recordings' time, and their percent is of that.")
    return warnings


def of_the_completion(completed: dict[str, Any] | None) -> list[str]:
    """On a model that has not shown that it learnt anything."""
    if not completed or "why_not" in completed:
        return []
    if (completed["model_f1"][0] or 0) > (completed["detector_f1"][0] or 0):
        return []
    return [
        "The model that completes the scoring does no better than the detector in its own check. "
        "Score more before you use its freezes."
    ]


def of_the_design(design: Design, primary: pd.DataFrame) -> list[str]:
    """On what the manifest leaves open. `primary` has the leading source's primary effects."""
    warnings = []
    if design.period and not primary.model.dropna().astype(str).str.contains("period").all():
        warnings.append(
            f"By {design.period}, everyone who counts had the conditions in the same order. So the effect cannot be "
            "told from that of practice, tiredness or time."
        )
    if not in_order_of_time(design.follow_ups):
        warnings.append(
            f"The names of the follow-ups do not say which is the last, so the last that the manifest lists, "
            f"“{design.follow_ups[-1]}”, is primary. To be sure of it, name them as week4 and week12."
        )
    return warnings


def of_the_days(scored: Scored, days: pd.DataFrame, summaries: list[Summary], options: StudyOptions) -> list[str]:
    """On wear at home. `days` is from `wear_by_day`."""
    if scored.is_daily_life and not scored.is_by_day:
        return [
            f"No day has {options.least_wear_h:g} hours of wear, so each person's recordings are pooled, and not "
            "taken day by day. Give --least-wear if a shorter day is to count."
        ]
    if not scored.is_by_day:
        return []
    warnings = []
    hours = days[days.valid_day].groupby("condition").worn_s.mean() / 3600
    if hours.max() - hours.min() > _SAME_WEAR_H:
        warnings.append(
            f"A valid day has {hours.max():.1f} hours of wear with “{hours.idxmax()}” and {hours.min():.1f} with "
            f"“{hours.idxmin()}”. Hours of rest lower percent time frozen, so go by the freezes in an hour of walking."
        )
    starts = [datetime.fromisoformat(summary["start_time"]) for summary in summaries if summary["start_time"]]
    if not options.zone and any(start.utcoffset() == timedelta() for start in starts):
        warnings.append("Some files keep their time in UTC, and their days end at its midnight. Give --timezone.")
    return warnings
