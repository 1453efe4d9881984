"""The methods of a `Study`, for its paper: a paragraph each on the people, the measures and the statistics."""

import pandas as pd

from gaitbook.analysis.drawing import spelt
from gaitbook.analysis.summary import Summary
from gaitbook.completion.check import FOLDS
from gaitbook.detector.episodes import Decision
from gaitbook.detector.model import shipped
from gaitbook.names import cohort_name, counted
from gaitbook.outcomes.findings import SOURCES, check_in_words, people_in_words
from gaitbook.outcomes.models import WELCH
from gaitbook.outcomes.tables import StudyTables
from gaitbook.signals.gravity import RATE_HZ

_TRAINED_ON = (
    "The detector was trained on Daphnet (Bächlin et al. 2010, doi:10.24432/C56K78), tDCS FOG (Salomon et al. "
    "2024, doi:10.5281/zenodo.10959560) and São Paulo (Ribeiro De Souza et al. 2022, "
    "doi:10.6084/m9.figshare.14984667), and on healthy people's activities. Its model card lists them all."
)
_REFERENCES = {
    "Bland and Altman 1986": "Bland JM, Altman DG (1986). Statistical methods for assessing agreement between two "
    "methods of clinical measurement. The Lancet, 327, 307–310.",
    "Bonett and Wright 2000": "Bonett DG, Wright TA (2000). Sample size requirements for estimating Pearson, Kendall "
    "and Spearman correlations. Psychometrika, 65, 23–28.",
    "Holm 1979": "Holm S (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal of "
    "Statistics, 6, 65–70.",
    "McGraw and Wong 1996": "McGraw KO, Wong SP (1996). Forming inferences about some intraclass correlation "
    "coefficients. Psychological Methods, 1, 30–46.",
}
"""By how the text cites each."""


def _reasons(whys: pd.Series) -> str:
    """Such as "2 because the file is missing", for each reason."""
    counts = whys.value_counts(sort=False)
    return "; ".join(f"{count} because {why[0].lower()}{why[1:-1]}" for why, count in counts.items())


def _on_the_people(study: StudyTables, summaries: list[Summary]) -> list[str]:
    about = study.about
    every = study.recordings
    kept = every[every.left_out == ""]
    rates_hz = [summary["sample_rate_hz"] for summary in summaries]
    rate = " to ".join(dict.fromkeys(f"{rate_hz:.0f}" for rate_hz in (min(rates_hz), max(rates_hz))))
    sentences = ["These recordings are simulated, so nothing here is a result."] if about["simulated"] else []
    sentences.append(
        f"We analysed {counted(len(kept), 'recording')} of {people_in_words(kept.person.nunique())}, "
        f"{spelt(kept.worn_s.sum())} in all, from one accelerometer (site: {' or '.join(about['sites'])}) that was "
        f"sampled at {rate} Hz."
    )
    if parts := sum("file_length_s" in summary["inferred"] for summary in summaries):
        sentences.append(f"{parts} of them were set parts of longer files, whose other time was not used.")
    if len(kept) < len(every):
        sentences.append(
            f"Of the {len(every)} recordings of {people_in_words(every.person.nunique())} that were listed, "
            f"we left out {_reasons(every.left_out[every.left_out != ''])}."
        )
    left_out = study.more["left_out"]
    people = left_out[(left_out.file == "") & ((left_out.contrast != "") | (left_out.source == about["leads"]))]
    people = people.drop_duplicates("person")
    if len(people):
        what = "the primary comparison" if about["compare"] else "the outcomes"
        sentences.append(f"Of the people who remained, we left out of {what} {_reasons(people.why)}.")
    if len(kept) == len(every) and people.empty:
        sentences.append("No person or recording was left out.")
    return sentences


def _rules_of(decision: Decision) -> str:
    rules = (
        f"A freeze was a run of half seconds with a probability above {decision.release * decision.threshold:.2f} that "
        f"somewhere passed {decision.threshold:g}"
    )
    if decision.gate_s:
        rules += f" within {decision.gate_s:g} s of a walk of {decision.walk_s:g} s or more"
    rules += f". Freezes up to {decision.merge_s:g} s apart were joined, "
    rules += f"and those under {decision.shortest_s:g} s were dropped"
    if decision.dip:
        rules += f"; a freeze was split where its probability dipped by {decision.dip:g} or more to below 0.5"
    return rules + "."


def _tested_in(summaries: list[Summary]) -> list[str]:
    figures = {}
    for summary in summaries:
        for cohort, by_protocol in summary["detector"]["tested"].items():
            if own := by_protocol.get("unseen_cohort"):
                figures[cohort] = (
                    f"{own['sensitivity']:.2f}, {own['specificity']:.2f} and {own['icc_percent_frozen']:z.2f} on "
                    f"{cohort_name(cohort)}"
                )
    if not figures:
        return []
    return [
        "When it was tested on a laboratory that it had not been trained on, its sensitivity, its specificity and its "
        f"ICC with video for percent time frozen were {'; '.join(figures[cohort] for cohort in sorted(figures))}."
    ]


def _on_the_detector(study: StudyTables, summaries: list[Summary]) -> list[str]:
    about = study.about
    calibrated = ", with a calibration of its probability" if about["calibrated"] else ""
    sentences = [
        f"The signal was resampled to {RATE_HZ:g} Hz, and a neural network gave the probability of freezing of gait "
        f"for each half second (gaitbook {about['versions']['gaitbook']}, detector {' and '.join(about['detectors'])}, "
        f"task {' and '.join(about['tasks'])}{calibrated})."
    ]
    settings_by_rules: dict[str, list[str]] = {}
    for task, site in sorted({(summary["task"], summary["site"] or "") for summary in summaries}):
        rules = _rules_of(shipped().decision("offline", task, site or None))
        settings_by_rules.setdefault(rules, []).append(f"the task {task} at the site {site or 'not stated'}")
    for rules, settings in settings_by_rules.items():
        sentences.append(rules if len(settings_by_rules) == 1 else f"For {' and '.join(settings)}: {rules}")
    return sentences + _tested_in(summaries)


def _on_the_raters(study: StudyTables) -> list[str]:
    about = study.about
    recordings = study.recordings[study.recordings.left_out == ""]
    sentences = []
    if "labels_percent" in recordings:
        labelled = counted(recordings.labels_percent.count(), "recording")
        sentences.append(f"Freezes had been labelled in {labelled} (to add: by whom, how, and whether blind).")
    if about["raters"]:
        reviewed = recordings[recordings.reviewed_percent_time_frozen.notna()]
        share = (reviewed.reviewed_share * reviewed.worn_s).sum() / max(1, reviewed.worn_s.sum())
        sentences.append(
            f"In gaitbook, {counted(about['raters'], 'rater')} scored {counted(len(reviewed), 'recording')}, on "
            f"{' or '.join(about['seen_on'])}. "
            f"The fullest review of each was used, and these covered {share:.0%} of their time."
        )
    if "sample" in about["review_methods"]:
        sentences.append(
            "In a sampled review, clips of 5 s were drawn at random within strata of the detector's probability, and "
            "scored without its result being shown. Percent time frozen was estimated as the detector's mean "
            "probability, corrected by its errors on those clips, each weighted by the "
            "inverse of its chance of being drawn. A clip that could not be scored was replaced from its stratum."
        )
    return sentences


def _on_the_completion(study: StudyTables) -> list[str]:
    completed = study.about["completed"]
    if not completed or "why_not" in completed:
        return []
    teachers = " and ".join(SOURCES[source] for source in completed["teachers"])
    sentences = [
        f"As an exploratory analysis, gradient-boosted trees (scikit-learn {study.about['versions']['scikit-learn']}) "
        f"were fitted to the {completed['share_scored']:.0%} of the time that {teachers} had scored, and labelled each "
        "half second of the rest. Their inputs were features of the signal, the detector's probability and each "
        "person's mean signal, and never the condition. The completed scoring joins the rater's marks to these "
        "model-labelled freezes, and its intervals leave out the model's errors."
    ]
    if completed["doubtful_clips"]:
        sentences.append(
            f"The scored time included {counted(completed['doubtful_clips'], 'clip')} chosen in rounds where the model "
            "was least sure, and scored without its guess being shown. Those entered neither the sample's estimate nor "
            "the time on which the model was checked."
        )
    return [*sentences, f"The model was checked by {FOLDS}-fold cross-validation.", check_in_words(completed)]


def _on_the_outcome(study: StudyTables, least_wear_h: float) -> list[str]:
    about = study.about
    sentences = ["Percent time frozen was the time in freezes, of the time in which the sensor was worn and scored."]
    columns = [about[role] for role in ("compare", "time", "period") if about[role]]
    each = f"each person{' and each level of ' if columns else ''}{' and '.join(columns)}"
    tests = " and ".join(about["match"])
    if about["is_by_day"]:
        days = study.more["days"].query("source == 'detector'")
        sentences.append(
            f"It was taken for each calendar day, as was the number of freezes in an hour of detected walking. A day "
            f"was valid with at least {least_wear_h:g} hours of wear ({days.valid_day.sum()} of {len(days)} days), and "
            f"valid days were averaged with equal weights for {each}."
        )
        if "sample" in about["review_methods"]:
            sentences.append("A sampled review gave one figure for all the days of its recordings.")
    elif about["compare"] and tests:
        where = "in every group"
        if about["is_paired"] or about["time"]:
            where = f"by a person at every level of {about['compare'] if about['is_paired'] else about['time']}"
        sentences.append(
            f"Only a {tests} that was done {where} counted. Its repeats were pooled by their seconds, and every "
            f"{tests} then had the same weight in a mean, which gave one value for {each}."
        )
    else:
        sentences.append(f"Recordings were pooled by their seconds, to one value for {each}.")
    return sentences


def _model_in_words(model: str, about: dict) -> str:
    if model == WELCH:
        return "Welch's t-test, which is the linear model with a variance for each group"
    if model == "paired t-test":
        return "the paired t-test, which is the linear model with fixed effects of person and condition"
    terms = {
        "person": "person",
        "condition": about["compare"],
        "period": f"period (from the column {about['period']})",
    }
    used = [name for term, name in terms.items() if term in model]
    effects = f"fixed effects of {', '.join(used[:-1])} and {used[-1]}" if used[1:] else f"a fixed effect of {used[0]}"
    if "baseline" not in model:
        return f"a linear model with {effects}"
    covariate = f"the value at {about['time']} “{about['baseline']}”"
    return f"an analysis of covariance (ANCOVA), with {effects} and with {covariate} as the covariate"


def _on_the_effect(study: StudyTables) -> list[str]:
    about = study.about
    primary = study.effects[(study.effects.role == "primary") & (study.effects.source == about["leads"])]
    design = "within people" if about["is_paired"] else "between groups of different people"
    when = f" at {about['time']} “{about['follow_ups'][-1]}”" if about["time"] else ""
    sentences = [
        f"The primary outcome was percent time frozen by {SOURCES[about['leads']]}{when}, and all others were "
        f"exploratory. The levels of {about['compare']} were compared {design}, against “{about['levels'][0]}”."
    ]
    for row in primary.dropna(subset="model")[:1].itertuples():
        counts = "; ".join(f"{one.contrast}: {people_in_words(one.n_people)}" for one in primary.itertuples())
        if len(primary) == 1:
            counts = people_in_words(row.n_people)
        sentences.append(f"We used {_model_in_words(row.model, about)} ({counts}).")
        if "period" in row.model:
            sentences.append("The model assumes that no treatment carried over into a later period.")
    if len(about["follow_ups"]) > 1:
        sentences.append("Each follow-up had a model of its own.")
    for rank_test in primary.rank_test.dropna().unique():
        sentences.append(
            "We give the model's 95% t interval and its two-sided test, and as a check that assumes no normal "
            f"distribution, {rank_test}. Missing values were not imputed."
        )
    if len(about["contrasts"]) > 1:
        sentences.append(
            f"An overall F test compared all {len(about['levels'])} levels. The contrasts' p-values were adjusted for "
            "their number (Holm 1979), and their intervals were not."
        )
    return [*sentences, "No adjustment was made for the number of outcomes."]


def _on_the_statistics(study: StudyTables) -> list[str]:
    about = study.about
    sentences = _on_the_effect(study) if about["compare"] else []
    if len(study.agreement):
        sentences.append(
            "Agreement on each person's percent time frozen was measured by ICC(2,1) (McGraw and Wong 1996), and by "
            "the bias and 95% limits of agreement (Bland and Altman 1986)."
        )
    if about["retest"]:
        sentences.append(
            f"Test-retest reliability over {about['retest']} was ICC(2,1) (McGraw and Wong 1996), on the tests that a "
            "person did each time. Where people differed in their occasions, each one's first two were used. The "
            "standard error of measurement (SEM) was the root of the variance due to occasions and error, and the "
            "minimal detectable change was 1.96 × √2 × SEM."
        )
    if about["correlate"]:
        sentences.append(
            f"Correlation with {' and '.join(about['correlate'])} was Spearman's ρ over people, within each condition, "
            "with a 95% interval from Fisher's transformation (Bonett and Wright 2000)."
        )
    versions = about["versions"]
    return [*sentences, f"Statistics used statsmodels {versions['statsmodels']} and SciPy {versions['scipy']}."]


def methods_of(
    study: StudyTables, summaries: list[Summary], on_the_labels: list[str], least_wear_h: float
) -> list[str]:
    """The text, with an empty line between its paragraphs, and then each reference.

    `summaries` are those of the recordings that count.
    """
    paragraphs = [
        _on_the_people(study, summaries),
        [*_on_the_detector(study, summaries), *_on_the_raters(study), *on_the_labels, *_on_the_completion(study)],
        [*_on_the_outcome(study, least_wear_h), *_on_the_statistics(study)],
    ]
    text = "\n\n".join(map(" ".join, paragraphs))
    return [text, _TRAINED_ON, *(reference for cited, reference in _REFERENCES.items() if cited in text)]
