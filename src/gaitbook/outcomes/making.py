"""From a manifest to a `Study`: analyse what is due, gather the scores, and note all that weakens the result."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.analysis.many import analysed, as_listed, jobs_under
from gaitbook.analysis.recordings_table import check_out, row_of
from gaitbook.analysis.summary import Summary
from gaitbook.detector.personal import Calibration
from gaitbook.errors import GaitbookError
from gaitbook.files import scratch_folder
from gaitbook.names import counted
from gaitbook.outcomes import agreement, design, effects
from gaitbook.outcomes.design import Contrast, Design, some_of
from gaitbook.outcomes.measuring import Line, Measured, measure
from gaitbook.outcomes.study import Study
from gaitbook.parallel import spread
from gaitbook.readers.labels.column import tell_taken
from gaitbook.readers.labels.manifest import Entry, find_listed, manifest_entries, manifest_warnings
from gaitbook.readers.options import Options
from gaitbook.recording import checked_task

Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]
"""Wraps a loop, given its length and what it does."""
USUAL_EFFECTS_POINTS = (2, 5, 10, 20)
_FEW_PEOPLE = 12
"""The interval's coverage has been measured from this many people up."""
_NEARLY_ALL = 0.98
_EPISODE_COLUMNS = ["folder", "source", "scorer", "start_s", "end_s", "duration_s", "kind"]
Row = dict[str, Any]


def _quietly(items: Iterable[Any], total: int, label: str) -> Iterable[Any]:
    return items


def _measured(
    manifest: Path, entries: list[Entry], results: Path, task: str | None, calibration: Path | None, progress: Progress
) -> tuple[list[Line], list[Measured], list[Row]]:
    """The lines that count and what is known of each, and a row for each line that is only another sensor."""
    with scratch_folder() as scratch:
        every = list(zip(entries, find_listed(manifest, entries, scratch), strict=True))
        why = "It is another sensor of a recording on an earlier line."
        left_out = [{"person": entry.person, "file": entry.file, "why": why} for entry, one in every if one.sensor]
        entries = [entry for entry, one in every if not one.sensor]
        jobs = jobs_under([one for _, one in every if not one.sensor], results, Options(), task, calibration)
        jobs = list(map(as_listed, jobs, entries))
        folders = analysed(jobs, results, lambda outcomes, total: progress(outcomes, total, "Analysing"))
        lines = []
        for entry, job, folder in zip(entries, jobs, folders, strict=True):
            labels = (manifest.parent / entry.labels).resolve() if entry.labels else None
            lines.append(Line(entry, job.found, folder, labels))
        measured = list(progress(spread(measure, lines), len(lines), "Reading labels and reviews"))
    for entry, one in zip(entries, measured, strict=True):
        count = sum(episode["source"] == "labels" for episode in one.episodes)
        for score in one.scores:
            if score["source"] == "labels":
                tell_taken(entry.labels or f"Column {entry.labelling.column}", entry.file, count, score["frozen_s"])
    return lines, measured, left_out


def _recording_row(line: Line, measured: Measured) -> Row:
    row = row_of(line.folder, measured.summary) | line.entry.described
    row["warnings"] = " ".join([*measured.summary["warnings"], *measured.notes])
    for score in measured.scores:
        if score["source"] == "labels" and score["scored_s"]:
            row["labels_percent"] = 100 * score["frozen_s"] / score["scored_s"]
    return row


def _of_the_analysis(summaries: list[Summary]) -> list[str]:
    """Warnings on recordings that were not all analysed alike."""
    warnings = []
    settings = {
        "sites": {summary["site"] or "not stated" for summary in summaries},
        "tasks": {summary.get("task", "general") for summary in summaries},
        "versions of the detector": {summary["detector"]["name"] for summary in summaries},
    }
    for name, values in settings.items():
        if len(values) > 1:
            warnings.append(f"The recordings have different {name} ({', '.join(sorted(values))}), and are pooled.")
    if calibrated := sum(summary["detector"]["personalised"] for summary in summaries):
        warnings.append(
            f"{calibrated} of {len(summaries)} recordings were analysed with a calibration. If that was fitted on "
            "these same patients, the detector's agreement with their labels is flattered."
        )
    if warned := sum(bool(summary["warnings"]) and not summary["simulated"] for summary in summaries):
        warnings.append(f"recordings.csv has warnings on {counted(warned, 'recording')}.")
    return warnings


def _of_the_sources(kept: pd.DataFrame, scores: pd.DataFrame, is_begun: bool) -> tuple[list[str], bool]:
    """Warnings on labels and reviews that lack recordings, and whether the review has them all."""
    warnings = []
    unreviewed = list(kept.folder[~kept.folder.isin(scores.folder[scores.source == "review"])])
    if is_begun and unreviewed:
        warnings.append(
            f"The review is unfinished, and so gives no effect: {len(unreviewed)} of {len(kept)} recordings are still "
            f"to be scored ({some_of(unreviewed)}). The command “gaitbook review” goes on from there."
        )
    labelled = scores[scores.source == "labels"].merge(kept[["folder", "worn_s"]])
    if 0 < len(labelled) < len(kept):
        warnings.append(f"Only {len(labelled)} of {len(kept)} recordings have labels, so those count fewer people.")
    if labelled.scored_s.sum() < _NEARLY_ALL * labelled.worn_s.sum():
        share = labelled.scored_s.sum() / labelled.worn_s.sum()
        warnings.append(f"The labels score only {share:.0%} of their recordings' time, and their percent is of that.")
    return warnings, not unreviewed


def _without_a_figure(people: pd.DataFrame, kept: pd.DataFrame, plan: Design) -> list[Row]:
    """A row for each person and condition that a source lacks, though it has others."""
    rows = []
    for source, own in people.groupby("source", sort=False):
        figures = kept[plan.unit].drop_duplicates().merge(own, how="left", on=plan.unit)
        for _, lacking in figures[figures[effects.PRIMARY].isna()].iterrows():
            where = f" in the condition {lacking[plan.compare]}" if plan.compare else ""
            why = f"Nothing of theirs was scorable{where}."
            if pd.isna(lacking.source):
                why = f"Not all of their recordings{where} have been scored."
            rows.append({"person": lacking.person, "source": source, "why": why})
    return rows


def _of_the_contrasts(kept: pd.DataFrame, plan: Design, contrasts: list[Contrast], primary: pd.DataFrame) -> list[str]:
    warnings = [design.unequal_tests(kept, plan, contrast) for contrast in contrasts]
    if (primary.dropna(subset="ci_low")[["n_level", "n_reference"]] < _FEW_PEOPLE).any(axis=None):
        warnings.append(f"With fewer than {_FEW_PEOPLE} people in a condition, a 95% interval can be too narrow.")
    if len(contrasts) > 1:
        warnings.append(f"The intervals and p-values are not adjusted for there being {len(contrasts)} contrasts.")
    return [warning for warning in warnings if warning]


def _how_it_was_made(summaries: list[Summary], scores: pd.DataFrame) -> Row:
    reviews = scores[(scores.source == "review") & scores.leads]
    return {
        "simulated": any(summary["simulated"] for summary in summaries),
        "sites": sorted({summary["site"] or "not stated" for summary in summaries}),
        "tasks": sorted({summary.get("task", "general") for summary in summaries}),
        "detectors": sorted({summary["detector"]["name"] for summary in summaries}),
        "calibrated": any(summary["detector"]["personalised"] for summary in summaries),
        "raters": scores.scorer[scores.source == "review"].nunique(),
        "review_methods": sorted(set(reviews.method)),
        "seen_on": sorted(set(reviews.seen_on)),
        "versions": {name: metadata.version(name) for name in ("gaitbook", "numpy", "scipy", "pandas")},
    }


def make_study(
    manifest: str | os.PathLike[str],
    results: str | os.PathLike[str],
    compare: str | None = None,
    *,
    reference: str | None = None,
    match: Sequence[str] = (),
    effects_points: Sequence[float] = USUAL_EFFECTS_POINTS,
    task: str | None = None,
    calibration: Path | None = None,
    progress: Progress = _quietly,
) -> Study:
    """The `Study` of a manifest, whose recordings have their results and reviews in the folder `results`.

    The other arguments are those of `gaitbook.study`.
    """
    manifest = Path(manifest)
    entries = manifest_entries(manifest)
    if not entries:
        raise GaitbookError(f"{manifest} lists no recording.")
    described = pd.DataFrame([entry.described for entry in entries])
    plan = design.design_of(described, compare, reference, match)
    if not all(0 < points <= 100 for points in effects_points):
        raise GaitbookError("--effect is in percentage points of time frozen: above 0, and at most 100.")
    if calibration:
        Calibration.load(calibration)
    check_out(Path(results))
    lines, measured, left_out = _measured(
        manifest, entries, Path(results), task and checked_task(task), calibration, progress
    )

    recordings = pd.DataFrame(map(_recording_row, lines, measured))
    for column in [plan.compare, *plan.match] if plan.compare else []:
        recordings[column] = design.spelt_one_way(recordings[column])
    recordings["left_out"] = design.why_left_out(recordings, plan)
    kept = recordings.loc[recordings.left_out == "", ["folder", "worn_s", *described]]
    for line, why in zip(lines, recordings.left_out, strict=True):
        if why:
            left_out.append({"person": line.entry.person, "file": line.entry.file, "why": why})
    if kept.empty:
        raise GaitbookError(f"Every recording is left out. {' '.join(recordings.left_out.unique())}")

    by_folder = dict(zip(recordings.folder, measured, strict=True))
    scores = pd.DataFrame([{"folder": name, **row} for name in kept.folder for row in by_folder[name].scores])
    episodes = [{"folder": name, **row} for name, own in by_folder.items() for row in own.episodes]
    episodes_table = pd.DataFrame(episodes, columns=_EPISODE_COLUMNS).astype({"duration_s": float, "folder": str})
    bouts = {name: own.bouts for name, own in by_folder.items()}
    people, people_by_kind = effects.people_tables(kept, scores, episodes_table, bouts, plan)
    is_begun = any(by_folder[name].review_is_begun for name in kept.folder)
    source_warnings, is_reviewed = _of_the_sources(kept, scores, is_begun)
    usable = people[(people.source != "review") | is_reviewed]

    contrasts, unpaired = design.contrasts_of(kept, plan)
    found = effects.effects_of(usable, plan, contrasts)
    lead = effects.leading_source(usable, found)
    primary = found[(found.source == lead) & (found.outcome == effects.PRIMARY)]
    figures = agreement.paired_figures(kept, scores, plan, contrasts)
    left_out += unpaired + _without_a_figure(usable, kept, plan)

    summaries = [by_folder[name].summary for name in kept.folder]
    warnings = [*manifest_warnings(manifest), *source_warnings, *_of_the_contrasts(kept, plan, contrasts, primary)]
    about = asdict(plan) | _how_it_was_made(summaries, scores)
    about |= {"leads": lead, "described": list(described), "warnings": warnings + _of_the_analysis(summaries)}
    about["contrasts"] = [asdict(contrast) for contrast in contrasts]
    return Study(
        effects=found,
        people=people,
        recordings=recordings,
        episodes=recordings[["folder", *described, "left_out"]].merge(episodes_table),
        agreement=agreement.agreement_table(figures),
        about=about,
        more={
            "effects_by_kind": effects.effects_of(people_by_kind, plan, contrasts),
            "people_by_kind": people_by_kind,
            "agreement_by_person": figures,
            "left_out": pd.DataFrame(left_out, columns=["person", "file", "source", "contrast", "why"]).fillna(""),
            "people_needed": effects.people_for(primary, list(effects_points)),
            "more_scoring": effects.more_scoring(usable, found, plan, contrasts),
        },
    )
