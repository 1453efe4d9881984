"""What each column of a study's tables means."""

from collections.abc import Mapping, Sequence

import pandas as pd

from gaitbook.names import LABELS

_POINTS = "percentage points"
_OF_THE_OUTCOME = "that of the outcome"
_COLUMNS = {
    # Whose and which
    "person": ("", "The person, as the manifest names them."),
    "folder": ("", "The recording's folder of results, which tells it from every other."),
    "file": ("", "The recording's file."),
    "path": ("", "The way to that file from the folder of results."),
    "site": ("", "Where the sensor was worn."),
    "task": ("", "The detector's task: general, turning or daily."),
    "start_time": ("ISO 8601", "When the recording began."),
    "source": (
        "",
        "Who found the freezes: the detector, a review in gaitbook, the manifest's labels, or for completed the rater "
        "where they scored and elsewhere a model that learnt from them.",
    ),
    "marked_by": ("", "For the source completed: whether the rater, the model or both marked this freeze."),
    "scorer": ("", "The detector, the labels, the completed scoring, or a rater by name."),
    "kind": ("", "The kind of freeze that the labels name."),
    "left_out": ("", "Why the recording counts in no outcome. Empty if it counts."),
    "why": ("", "Why this person or file is left out: of that source or contrast if one is named, and else of all."),
    "warnings": ("", "What was amiss in the file or its labels."),
    # Outcomes
    "recordings": ("count", "Recordings that are pooled in this row."),
    "duration_s": ("s", "Length, without gaps."),
    "worn_s": ("s", "Time in which the sensor was worn."),
    "scored_s": ("s", "Time that the percent is of. For a sampled review, it is the estimated scorable time."),
    "share_scored": ("0 to 1", "The share of the time worn that was scored."),
    "start_s": ("s", "The freeze's start, from the recording's first sample."),
    "end_s": ("s", "The freeze's end, from the recording's first sample."),
    "percent_time_frozen": (
        "%",
        "Time frozen, of the time scored. In recordings.csv it is the detector's. From a sampled review it is the "
        "uncut estimate, which can lie a little below 0 or above 100.",
    ),
    "sampling_sd": (_POINTS, "The standard error of that percent from scoring only a sample."),
    "episode_count": ("count", "Freezes in a recording, as the mean over a person's tests. A sample gives none."),
    "freezes_per_walking_hour": ("1/h", "Freezes in an hour of walking. A person's is the mean over their valid days."),
    "walking_s": ("s", "The part of the time scored that the detector takes for walking."),
    "calendar_day": ("ISO 8601", "The date. A recording without one is cut after each 24 hours."),
    "valid_day": ("0 or 1", "Whether the day has enough wear to count."),
    "valid_days": ("count", "The days that are averaged in this row."),
    "total_episodes": ("count", "Freezes in all of this row's recordings."),
    "median_episode_s": ("s", "The median length of a freeze. Empty if there was none."),
    "longest_episode_s": ("s", "The length of the longest freeze. Empty if there was none."),
    "labels_percent": ("%", "Time frozen by the labels."),
    "reviewed_percent_time_frozen": ("%", "Time frozen by the fullest finished review, cut to what is possible."),
    "reviewed_ci_low": ("%", "The lower end of its 95% interval."),
    "reviewed_ci_high": ("%", "The upper end of its 95% interval."),
    "reviewed_by": ("", "Its rater."),
    "reviewed_share": ("0 to 1", "The share of the time that they scored."),
    "reviewed_on": ("", "Whether they saw the video."),
    "other_reviews": ("", "Any other rater's figure, in words."),
    "rater_kappa": ("", "Cohen's kappa of the first two raters, on the time that both scored."),
    # Effects
    "outcome": ("", "The column of people.csv that is compared."),
    "contrast": ("", "The condition, minus the reference."),
    "n_people": ("count", "People in this row."),
    "estimate": (_OF_THE_OUTCOME, "The model's difference: the condition minus the reference."),
    "ci_low": (_OF_THE_OUTCOME, "The lower end of the model's 95% interval. A percent's is cut at -100 and 100."),
    "ci_high": (_OF_THE_OUTCOME, "The upper end of that interval."),
    "p_value": ("", "Two-sided, of the test that goes with that interval. It is not adjusted for multiple tests."),
    "role": ("", "primary or exploratory."),
    "design": ("", "paired, or between groups."),
    "follow_up": ("", "The time that is compared, where the trial has a baseline."),
    "model": ("", "The linear model that was fitted. methods.md spells it out."),
    "n_level": ("count", "People in the condition."),
    "n_reference": ("count", "People in the reference."),
    "mean_level": (
        _OF_THE_OUTCOME,
        "Their plain mean in the condition, which allows for nothing. A percent is cut at 0 and 100.",
    ),
    "mean_reference": (_OF_THE_OUTCOME, "Their plain mean in the reference."),
    "baseline_level": (_OF_THE_OUTCOME, "The mean of the same people at the baseline, for the condition."),
    "baseline_reference": (_OF_THE_OUTCOME, "The same for the reference."),
    "sd": (_OF_THE_OUTCOME, "The standard deviation that the model leaves: of a person's difference, or in a group."),
    "standard_error": (_OF_THE_OUTCOME, "Of the estimate."),
    "df": ("", "The degrees of freedom of its t-test."),
    "holm_p_value": ("", "The p-value after Holm's correction for the number of contrasts with the reference."),
    "overall_p_value": ("", "Of the F test of whether any of the conditions differ."),
    "rank_test": ("", "The rank test that stands beside the model's."),
    "rank_p_value": ("", "Its two-sided p-value, which is not adjusted."),
    "note": ("", "Why a figure is missing."),
    # Only in a study of format 1, whose own interval allowed for skewness
    "t_ci_low": (_OF_THE_OUTCOME, "The lower end of the plain 95% t interval."),
    "t_ci_high": (_OF_THE_OUTCOME, "The upper end of that interval."),
    "t_p_value": ("", "Two-sided, of the plain t-test."),
    # Agreement
    "first": ("", "The first of two scorers."),
    "second": ("", "The second of them."),
    "of": ("", "level for a person's percent time frozen, or a contrast for its change."),
    "first_percent": ("%", "The person's figure by the first, on the recordings that both have scored."),
    "second_percent": ("%", "The same by the second."),
    "icc": ("", "ICC(2,1), absolute agreement, across people."),
    "icc_low": ("", "The lower end of its 95% interval."),
    "icc_high": ("", "The upper end of its 95% interval."),
    "bias": (_POINTS, "The mean of the first's figure minus the second's."),
    "limit_low": (_POINTS, "The lower limit of agreement: the bias minus 1.96 standard deviations."),
    "limit_high": (_POINTS, "The upper limit of agreement."),
    # Reliability and validity
    "within": ("", "The condition and time that this row is of."),
    "occasions": ("count", "Repeats of each person."),
    "sem": (_OF_THE_OUTCOME, "The standard error of measurement."),
    "mdc": (_OF_THE_OUTCOME, "The minimal detectable change of one person, at 95%."),
    "score": ("", "The manifest's column of clinical scores."),
    "rho": ("", "Spearman's rank correlation over people."),
    "rho_low": ("", "The lower end of its 95% interval."),
    "rho_high": ("", "The upper end of its 95% interval."),
    # The next study
    "effect_points": (_POINTS, "An effect on percent time frozen that a next study should find."),
    "people_at_80": ("count", "People for 80% power in this study's own test: in all if paired, else in each group."),
    "people_at_90": ("count", "The same for 90% power."),
    "expected_width_points": (_POINTS, "The width to expect of the effect's interval, with that share scored."),
}
_WITH_THE_MANIFESTS_COLUMNS = ("people", "people_by_kind", "recordings", "episodes", "days")
_GAIT_UNITS = {"_spm": "steps/min", "_mps": "m/s", "_s": "s", "_m": "m", "_g": "g"}


def _explained(column: str, described: Sequence[str]) -> tuple[str, str]:
    if column in described and column != "person":
        return "", "From the manifest. Where a row pools recordings that differ in it, each value is listed."
    if column in _COLUMNS:
        return _COLUMNS[column]
    unit = next((unit for ending, unit in _GAIT_UNITS.items() if column.endswith(ending)), "")
    return unit, f"{LABELS[column]}: the mean over bouts of walking between the detector's freezes, weighted by steps."


def codebook_of(tables: Mapping[str, pd.DataFrame], described: Sequence[str]) -> pd.DataFrame:
    """A row for each column of these tables. `described` names the columns that come from the manifest."""
    rows = []
    for name, table in tables.items():
        for column in table:
            unit, meaning = _explained(column, described if name in _WITH_THE_MANIFESTS_COLUMNS else ())
            is_number = pd.api.types.is_numeric_dtype(table[column]) and column != "note"
            rows.append((f"{name}.csv", column, "number" if is_number else "text", unit, meaning))
    return pd.DataFrame(rows, columns=["table", "column", "type", "unit", "meaning"])
