"""What a `Study` found, in words: who froze less, by how much, what that leaves open, and how far to trust it."""

from typing import Any

import pandas as pd

from gaitbook.names import LABELS, counted
from gaitbook.outcomes.effects import ALPHA
from gaitbook.outcomes.people import COMPLETED, PRIMARY, RATE
from gaitbook.outcomes.tables import StudyTables

SOURCES = {
    "labels": "the labels",
    "review": "the review",
    COMPLETED: "the completed scoring",
    "detector": "the detector",
}
_HELD_OUT = {"person": "people", "recording": "recordings", "stretch": "scored stretches", "clip": "scored clips"}
OUTCOMES = LABELS | {
    "episode_count": "Freezes in a recording",
    RATE: "Freezes in an hour of walking",
    "longest_episode_s": "Longest freeze (s)",
}
"""What a page calls each outcome."""
UNCHECKED = (
    "This is the detector's figure, and is unchecked. In a laboratory that it had not seen, the detector found only "
    "about half of a true effect of medication, and a treatment can change its errors too. The command "
    "“gaitbook review” on this manifest checks it from a sample of the video."
)


def p_in_words(p_value: float) -> str:
    """Such as "p = 0.012" or "p < 0.001"."""
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def people_in_words(count: int) -> str:
    """Such as "1 person" or "12 people"."""
    return f"{count} {'person' if count == 1 else 'people'}"


def _less_or_more(points: float) -> str:
    return f"{abs(points):.1f} points {'less' if points < 0 else 'more'}"


def _verdict(row: Any, contrast: dict[str, Any], about: dict[str, Any]) -> str:
    level = f"{about['compare']} “{contrast['level']}”"
    reference = f"“{contrast['reference']}”"
    when = f" at {about['time']} “{row.follow_up}”" if about["time"] else ""
    if pd.isna(row.estimate):
        return f"Freezing with {level} cannot be compared with {reference}{when}. {row.note}"
    if pd.isna(row.ci_low):
        return (
            f"No conclusion can be drawn{when}. These people had {_less_or_more(row.estimate)} time frozen with "
            f"{level} than with {reference}. {row.note}"
        )
    p_value = p_in_words(row.holm_p_value)
    if len(about["contrasts"]) > 1:
        p_value += " after Holm's correction"
    if row.holm_p_value < ALPHA:
        least, most = sorted([abs(row.ci_low), abs(row.ci_high)])
        return (
            f"People froze {'less' if row.estimate < 0 else 'more'} with {level} than with {reference}{when}: by "
            f"{abs(row.estimate):.1f} percentage points of time (95% interval {least:.1f} to {most:.1f}, {p_value})."
        )
    return (
        f"There is no clear difference in freezing between {level} and {reference}{when}. The estimate is "
        f"{_less_or_more(row.estimate)} time frozen with “{contrast['level']}”, and its 95% interval leaves open "
        f"anything from {_less_or_more(row.ci_low)} to {_less_or_more(row.ci_high)} ({p_value})."
    )


def _grounds(row: Any, contrast: dict[str, Any], about: dict[str, Any]) -> list[str]:
    """Whose figure it is, and whether the rank test says the same."""
    if pd.isna(row.estimate):
        return []
    who = f"the {people_in_words(row.n_people)} who had both conditions"
    if row.design != "paired":
        who = f"{row.n_level} against {people_in_words(row.n_reference)}"
    allowed = [term for term in ("period", "baseline") if term in row.model]
    sentence = (
        f"By {SOURCES[row.source]}, in {who}, time frozen was {row.mean_level:z.1f}% with “{contrast['level']}” and "
        f"{row.mean_reference:z.1f}% with “{contrast['reference']}”."
    )
    if "baseline" in allowed:
        sentence += f" At the baseline it had been {row.baseline_level:z.1f}% and {row.baseline_reference:z.1f}%."
    if allowed:
        sentence += f" The estimate allows for the {' and the '.join(allowed)}, and these plain means do not."
    if pd.notna(row.rank_p_value) and (row.rank_p_value < ALPHA) != (row.p_value < ALPHA):
        sentence += (
            f" The rank test disagrees with the model ({p_in_words(row.rank_p_value)}, against "
            f"{p_in_words(row.p_value)}), so the conclusion is not firm: see whether a few people carry it."
        )
    return [sentence]


def _beside_the_lead(row: Any, lead: Any, level: str) -> str:
    """Whether another source's effect agrees with the one that leads."""
    source = SOURCES[row.source]
    details = people_in_words(row.n_people)
    if pd.notna(row.ci_low):
        details += f"; 95% interval from {_less_or_more(row.ci_low)} to {_less_or_more(row.ci_high)}"
    found = f"by {source}, there is {_less_or_more(row.estimate)} time frozen with “{level}” ({details})"
    if pd.isna(lead.ci_low):
        return f"For comparison, {found}."
    is_opposite = row.estimate * lead.estimate < 0
    is_within = lead.ci_low <= row.estimate <= lead.ci_high
    if is_opposite and not is_within:
        return (
            f"The sources disagree in direction: {found}. Before you go on, check that each recording has its own "
            f"labels and its right condition."
        )
    if not is_within:
        return f"The sources disagree in size: {found}, which is outside the interval of {SOURCES[lead.source]}."
    return f"The sources agree, within that interval: {found}."


def _on_the_effects(study: StudyTables) -> list[str]:
    about = study.about
    primary = study.effects[study.effects.role == "primary"]
    leading = list(zip(primary[primary.source == about["leads"]].itertuples(), about["contrasts"], strict=False))
    sentences = [_verdict(row, contrast, about) for row, contrast in leading]
    if about["leads"] == "detector":
        sentences.append(UNCHECKED)
    overall = primary.overall_p_value[primary.source == about["leads"]].dropna()
    if len(leading) > 1 and len(overall):
        sentences.append(
            f"The overall test of whether any of the conditions differ gives {p_in_words(overall.iloc[0])}."
        )
    for lead, contrast in leading:
        sentences += _grounds(lead, contrast, about)
        others = primary[(primary.contrast == lead.contrast) & (primary.source != lead.source)].dropna(
            subset="estimate"
        )
        sentences += [_beside_the_lead(row, lead, contrast["level"]) for row in others.itertuples()]
    rates = study.effects[(study.effects.outcome == RATE) & (study.effects.follow_up == about["follow_ups"][-1])]
    for row in rates.dropna(subset="ci_low").drop_duplicates("contrast").itertuples():
        sentences.append(
            f"By {SOURCES[row.source]}, freezes in an hour of walking differ by {row.estimate:z.1f} for {row.contrast} "
            f"(95% interval {row.ci_low:z.1f} to {row.ci_high:z.1f})."
        )
    return sentences


def _on_the_cohort(study: StudyTables) -> list[str]:
    sentences = []
    for source in dict.fromkeys([study.about["leads"], *SOURCES]):
        percents = study.people[PRIMARY][study.people.source == source].dropna()
        if len(percents):
            mean, median, least, most = percents.agg(["mean", "median", "min", "max"]).clip(0, 100)
            sentences.append(
                f"By {SOURCES[source]}, percent time frozen has a mean of {mean:z.1f} over "
                f"{people_in_words(len(percents))}, with a median of {median:z.1f} and a range of "
                f"{least:z.1f} to {most:z.1f}."
            )
    if study.about["leads"] == "detector":
        sentences.insert(1, UNCHECKED)
    return sentences


def _leading_rows(study: StudyTables, name: str) -> pd.DataFrame:
    """The rows on percent time frozen by the leading source, of the reliability or the correlations."""
    table = study.more[name]
    own = table[(table.outcome == PRIMARY) & (table.source == study.about["leads"])]
    return own.assign(whose=own.n_people.map(people_in_words), place=own.within.map(_in))


def _in(within: str) -> str:
    return f" with {within}" if within else ""


def _on_the_measure(study: StudyTables) -> list[str]:
    by = f"By {SOURCES[study.about['leads']]}"
    sentences = []
    for row in _leading_rows(study, "reliability").dropna(subset="icc").itertuples():
        interval = f" (95% interval {row.icc_low:z.2f} to {row.icc_high:z.2f})" if pd.notna(row.icc_low) else ""
        sentences.append(
            f"{by}, percent time frozen{row.place} repeats from one {study.about['retest']} to another with an ICC of "
            f"{row.icc:z.2f}{interval}, in {row.whose}. The standard error of measurement is {row.sem:.1f} points, so "
            f"one person's change must pass {row.mdc:.1f} points to be more than chance."
        )
    for row in _leading_rows(study, "correlations").dropna(subset="rho").itertuples():
        interval = f" (95% interval {row.rho_low:z.2f} to {row.rho_high:z.2f})" if pd.notna(row.rho_low) else ""
        sentences.append(
            f"{by}, percent time frozen{row.place} has a Spearman's ρ of {row.rho:z.2f}{interval} with {row.score}, "
            f"in {row.whose}."
        )
    return sentences


def _f1_in_words(f1: list[float | None]) -> str:
    value, low, high = f1
    return f"{value or 0:.2f}" if low is None else f"{value:.2f} (95% interval {low:.2f} to {high:.2f})"


def check_in_words(completed: dict[str, Any]) -> str:
    """A sentence on how the model of the source `completed` did on time that it had not learnt from."""
    held_out = _HELD_OUT[completed["held_out_by"]]
    if completed["teachers"] == ["review"] and completed["held_out_by"] in ("stretch", "clip"):
        held_out = "random clips"
    return (
        f"On {held_out} that it was not fitted on, the model's F1 was {_f1_in_words(completed['model_f1'])}, and the "
        f"detector's was {_f1_in_words(completed['detector_f1'])}, in {people_in_words(completed['checked_people'])}."
    )


def _on_the_completion(study: StudyTables) -> list[str]:
    completed = study.about["completed"]
    if not completed:
        return []
    if "why_not" in completed:
        return [f"The time that nobody has scored is not filled in. {completed['why_not']}"]
    count = (study.episodes.source == COMPLETED).sum()
    return [
        f"A model learnt from the {completed['share_scored']:.0%} of the time that was scored, and filled in the rest. "
        f"This completed scoring is exploratory, and has {counted(count, 'freeze')}. {check_in_words(completed)}"
    ]


def findings_of(study: StudyTables) -> list[str]:
    """A verdict on each contrast, or without one a sentence on the cohort, and then what those rest on."""
    sentences = _on_the_effects(study) if study.about["compare"] else _on_the_cohort(study)
    return sentences + _on_the_measure(study) + _on_the_completion(study)
