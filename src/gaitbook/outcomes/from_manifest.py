"""From a manifest to a `Study`: find the design, gather the scores, choose what counts, and make each table."""

from dataclasses import asdict, replace
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.analysis.summary import Summary
from gaitbook.batch.recordings_table import check_out, row_of
from gaitbook.batch.review_tables import joined
from gaitbook.detector.personal import Calibration
from gaitbook.errors import GaitbookError
from gaitbook.outcomes import agreement, cautions, effects, exclusions, measurement
from gaitbook.outcomes.days import days_table, on_valid_days, wear_by_day
from gaitbook.outcomes.design import UNIT, Design, design_of, roles_of
from gaitbook.outcomes.gathering import Gathered, gather
from gaitbook.outcomes.levels import spelt_one_way
from gaitbook.outcomes.methods import methods_of
from gaitbook.outcomes.options import StudyOptions
from gaitbook.outcomes.people import Scored, values_of
from gaitbook.outcomes.study import Study
from gaitbook.readers.labels.manifest import Entry, manifest_entries

Row = dict[str, Any]
_PACKAGES = ("gaitbook", "statsmodels", "numpy", "scipy", "pandas", "scikit-learn")


def _choose(
    roles: pd.DataFrame, why: pd.Series, gathered: Gathered, design: Design, least_wear_h: float
) -> tuple[Scored, pd.DataFrame, pd.DataFrame]:
    """Fill in `why` for each further recording that does not count.

    Gives the scores of those that do; each day's wear; and, for wear at home, the table of days.
    """
    for line, own in gathered.measured.items():
        if not own.days and not why[line]:
            why[line] = "The sensor was not worn at any time."
    _check_some_are_left(why)
    scored = gathered.scored()
    wear = wear_by_day(gathered.wear(), roles[why == ""], least_wear_h)
    by_day = pd.DataFrame(columns=UNIT)
    if wear.valid_day.any():
        by_day = days_table(scored, roles[why == ""], wear)
        scored = on_valid_days(scored, roles[why == ""], wear)
        why[(why == "") & ~roles.folder.isin(scored.scores.folder)] = f"No day has {least_wear_h:g} hours of wear."
    elif design.compare and design.match:
        why[why == ""] = exclusions.of_unmatched_tests(roles[why == ""], design)
        _check_some_are_left(why, f" If the tests need not be the same, give --pool {design.match[-1]}.")
    tasks = {gathered.measured[line].summary["task"] for line in why.index[why == ""]}
    scores = scored.scores[scored.scores.folder.isin(roles.folder[why == ""])]
    return replace(scored, scores=scores, is_daily_life=scored.is_by_day or tasks == {"daily"}), wear, by_day


def _check_some_are_left(why: pd.Series, remedy: str = "") -> None:
    if (why != "").all():
        raise GaitbookError(f"Every recording is left out. {' '.join(why.unique())}{remedy}")


def _recordings_table(gathered: Gathered, entries: list[Entry], cells: pd.DataFrame, why: pd.Series) -> pd.DataFrame:
    rows = {}
    for line, own in gathered.measured.items():
        row = row_of(gathered.lines[line].folder, own.summary)
        row["warnings"] = " ".join([*own.summary["warnings"], *own.notes])
        labelled = pd.DataFrame(own.scores, columns=["source", "frozen_s", "scored_s"]).query("source == 'labels'")
        if labelled.scored_s.sum():
            row["labels_percent"] = 100 * labelled.frozen_s.sum() / labelled.scored_s.sum()
        rows[line] = row
    for entry in entries:
        rows.setdefault(entry.line, {"file": Path(entry.owner.name).name})
    table = pd.DataFrame.from_dict(rows, orient="index").sort_index()
    table[list(cells)] = cells
    return table.assign(left_out=why)


def _as_the_manifest_has_them(table: pd.DataFrame, kept: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """A table with the manifest's own columns in place of those of `UNIT`."""
    described = cells.loc[kept.index].groupby([kept[role] for role in UNIT]).agg(joined)
    own = described.reindex(pd.MultiIndex.from_frame(table[UNIT])).set_axis(table.index)
    return pd.concat([own, table.drop(columns=UNIT)], axis=1)


def _how_it_was_made(summaries: list[Summary], scored: Scored) -> Row:
    scores = scored.scores
    reviews = scores[(scores.source == "review") & scores.leads]
    return {
        "simulated": any(summary["simulated"] for summary in summaries),
        "sites": sorted({summary["site"] or "not stated" for summary in summaries}),
        "tasks": sorted({summary["task"] for summary in summaries}),
        "detectors": sorted({summary["detector"]["name"] for summary in summaries}),
        "calibrated": any(summary["detector"]["personalised"] for summary in summaries),
        "raters": scores.scorer[scores.source == "review"].nunique(),
        "review_methods": sorted(set(reviews.method)),
        "seen_on": sorted(set(reviews.seen_on)),
        "is_by_day": scored.is_by_day,
        "versions": {name: metadata.version(name) for name in _PACKAGES},
    }


def _left_out_rows(entries: list[Entry], why: pd.Series, gathered: Gathered) -> list[Row]:
    rows = []
    for entry in entries:
        whose = {"person": entry.person, "file": entry.owner.name}
        if why[entry.line]:
            rows.append(whose | {"why": why[entry.line]})
        elif entry.line in gathered.without_labels:
            rows.append(whose | {"source": "labels", "why": gathered.without_labels[entry.line]})
    return rows


def _check_one_task(entries: list[Entry], summaries: list[Summary]) -> None:
    """A recording with no task gets one by its length, which must not decide how it is scored within one study."""
    tasks = {summary["task"] for summary in summaries}
    unstated = {one["task"] for entry, one in zip(entries, summaries, strict=True) if "freeze_task" not in entry.info}
    if unstated and "daily" in tasks and len(tasks) > 1:
        short = next(one["name"] for one in summaries if one["task"] != "daily")
        raise GaitbookError(
            f"Some recordings count as daily wear, as those of two hours or more do, and others do not, such as "
            f"{short}. Their freezes cannot be pooled. Give --task daily or --task general, or each line its `task`."
        )


def make_study(manifest: Path, results: Path, options: StudyOptions) -> Study:
    """The `Study` of a manifest, whose recordings have their results and reviews in the folder `results`."""
    entries = manifest_entries(manifest)
    if not entries:
        raise GaitbookError(f"{manifest} lists no recording.")
    written = pd.DataFrame([entry.described for entry in entries], [entry.line for entry in entries])
    cells = written.apply(spelt_one_way).assign(person=written.person)
    design = design_of(cells, options)
    roles = roles_of(cells, design)
    why = exclusions.by_the_manifest(cells, design)
    # What can be refused is, before the long work.
    _check_some_are_left(why)
    measurement.check_retest(cells, design)
    for column in design.correlate:
        measurement.clinical_scores(cells, column)
    if options.calibration:
        Calibration.load(options.calibration)
    check_out(results)

    gathered = gather(manifest, entries, results, options)
    why.update(pd.Series(gathered.left_out, dtype=str))
    roles["folder"] = pd.Series({line: own.folder.name for line, own in gathered.lines.items()})
    scored, wear, by_day = _choose(roles, why, gathered, design, options.least_wear_h)
    kept = roles[why == ""]
    summaries = [gathered.measured[line].summary for line in kept.index]
    if not options.task:
        _check_one_task([gathered.lines[line].entry for line in kept.index], summaries)
    warnings = [*gathered.warnings, *cautions.of_the_labels(scored.scores)]

    people, people_by_kind = values_of(kept, scored)
    finished = scored
    unreviewed = list(kept.folder[~kept.folder.isin(scored.scores.folder[scored.scores.source == "review"])])
    if unreviewed:
        finished = replace(scored, scores=scored.scores[scored.scores.source != "review"])
        if any(gathered.measured[line].review_is_begun for line in kept.index):
            warnings.append(cautions.of_an_unfinished_review(unreviewed, len(kept)))
    values = people[people.source.isin(finished.scores.source)]
    found = effects.effects_of(values, design)
    lead = effects.leading_source(values, found)
    primary = found[(found.source == lead) & (found.role == "primary")]

    left_out = _left_out_rows(entries, why, gathered)
    contrasts = []
    for level in design.levels[1:]:
        counting, others = exclusions.people_of(kept, design, level)
        contrasts.append({"level": level, "reference": design.levels[0], "people": counting})
        left_out += others
    left_out += exclusions.without_a_figure(values, kept, design)
    if not scored.is_daily_life:
        warnings += exclusions.of_unequal_tests(kept, design)
    warnings += cautions.of_the_design(design, primary) + cautions.of_the_days(scored, wear, summaries, options)
    about = asdict(design) | _how_it_was_made(summaries, scored) | {"leads": lead, "described": list(cells)}
    warnings += cautions.of_the_completion(gathered.completion.about) + cautions.of_the_analysis(summaries)
    about |= {"contrasts": contrasts, "completed": gathered.completion.about, "warnings": warnings}

    # The columns that the design goes by have one spelling, and the others stay as they were typed.
    shown = written.assign(**{column: cells[column] for column in [*design.columns.values(), *design.match]})
    recordings = _recordings_table(gathered, entries, shown, why)
    episodes = recordings[["folder", *shown, "left_out"]].merge(scored.episodes.rename(columns={"day": "calendar_day"}))
    episodes = episodes if gathered.completion.label_files else episodes.drop(columns="marked_by")
    figures = agreement.paired_figures(kept, scored.scores, design)
    study = Study(
        effects=found,
        people=_as_the_manifest_has_them(people, kept, shown),
        recordings=recordings.reset_index(drop=True),
        episodes=episodes if scored.is_by_day else episodes.drop(columns="calendar_day"),
        agreement=agreement.agreement_table(figures),
        about=about,
        label_files=gathered.completion.label_files,
        more={
            "effects_by_kind": effects.effects_of(people_by_kind, design),
            "people_by_kind": _as_the_manifest_has_them(people_by_kind, kept, shown),
            "days": _as_the_manifest_has_them(by_day, roles, shown[["person", *design.columns.values()]]),
            "agreement_by_person": figures,
            "reliability": measurement.reliability_table(kept, cells, finished, design),
            "correlations": measurement.correlation_table(kept, cells, finished, design),
            "left_out": pd.DataFrame(
                left_out, columns=["person", "file", "source", "contrast", "why"], dtype=str
            ).fillna(""),
            "people_needed": effects.people_for(primary, design, options.effects_points),
            "more_scoring": effects.more_scoring(values, found, design),
        },
    )
    about["methods"] = methods_of(study, summaries, gathered.sentences, options.least_wear_h)
    return study
