"""From the lines of a manifest to what is known of each: analyse what is due, and read labels and reviews."""

import math
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from gaitbook.analysis.summary import Summary
from gaitbook.batch.folders import results_in
from gaitbook.batch.jobs import jobs_for
from gaitbook.batch.manifests import analysed, as_listed
from gaitbook.batch.review_tables import follow_deletions
from gaitbook.errors import GaitbookError
from gaitbook.files import scratch_folder, taking_turns
from gaitbook.names import counted, some_of
from gaitbook.outcomes.completing import Completion, complete
from gaitbook.outcomes.options import NOT_SCORED, StudyOptions
from gaitbook.outcomes.people import Scored
from gaitbook.outcomes.recording_scores import Line, Measured, measure
from gaitbook.parallel import spread
from gaitbook.progress import tracked
from gaitbook.readers.labels.column import tell_taken
from gaitbook.readers.labels.listed_files import find_listed, listed_path
from gaitbook.readers.labels.manifest import Entry
from gaitbook.readers.labels.owners import without_machine
from gaitbook.readers.options import Options
from gaitbook.review.stored import fingerprint_file, has_changed

_FEW_LINES = 200
_FEW_BYTES = 200 << 20
"""Up to these two, one process has read all before workers would have started."""
_EPISODE_COLUMNS = ["folder", "day", "source", "scorer", "start_s", "end_s", "duration_s", "kind", "marked_by"]


@dataclass
class Gathered:
    """`lines` and `measured` are by the manifest's line. Every other line has its reason in `left_out`."""

    lines: dict[int, Line] = field(default_factory=dict)
    measured: dict[int, Measured] = field(default_factory=dict)
    left_out: dict[int, str] = field(default_factory=dict)
    without_labels: dict[int, str] = field(default_factory=dict)
    """Why a line that names labels has none."""
    warnings: list[str] = field(default_factory=list)
    sentences: list[str] = field(default_factory=list)
    """For the methods paragraph."""
    completion: Completion = field(default_factory=Completion)

    def scored(self) -> Scored:
        """Every recording's scores, freezes and bouts, as one table of each."""
        as_text = {"folder": str, "day": str}
        scores, episodes, bouts = [], [], []
        for number, own in self.measured.items():
            folder = self.lines[number].folder.name
            scores += [row | {"folder": folder} for row in own.scores]
            episodes += [row | {"folder": folder} for row in own.episodes]
            bouts.append(own.bouts.assign(folder=folder).astype(as_text))
        return Scored(
            pd.DataFrame(scores),
            pd.DataFrame(episodes, columns=_EPISODE_COLUMNS).astype(as_text | {"duration_s": float}),
            pd.concat(bouts, ignore_index=True),
        )

    def wear(self) -> pd.DataFrame:
        """A row for each recording's `folder` and `day`, with the spans that it was `worn_at` in seconds."""
        rows = []
        for number, own in self.measured.items():
            rows += [(self.lines[number].folder.name, name, day.worn + day.offset_s) for name, day in own.days.items()]
        return pd.DataFrame(rows, columns=["folder", "day", "worn_at"])


def _wider_reviews(folder: Path, part_s: tuple[float, float], results: dict[Path, Summary]) -> list[Path]:
    """The reviewed results that are of the same file, read in the same way, and take in this part of it."""
    own = results[folder]
    wider = []
    for other, summary in results.items():
        if other == folder or summary["source"]["sha256"] != own["source"]["sha256"]:
            continue
        said = summary["source"].get("read_with", {})
        takes_it_in = said.get("start_s", 0) <= part_s[0] and part_s[1] <= said.get("end_s", math.inf)
        takes_it_in &= said.get("pick") == own["source"].get("read_with", {}).get("pick")
        is_on_one_clock = summary["sample_rate_hz"] == own["sample_rate_hz"] and not has_changed(other, summary)
        if takes_it_in and is_on_one_clock and fingerprint_file(other).exists():
            wider.append(other)
    return wider


def _decide_on_people_with_no_row(gathered: Gathered, unlabelled: str | None) -> None:
    """In a sheet of many people, one with no row may never freeze, or the rater may not have reached them."""
    lines_of: dict[str, list[int]] = {}
    for number, own in gathered.measured.items():
        if any(score["source"] == "labels" for score in own.scores):
            lines_of.setdefault(gathered.lines[number].entry.person, []).append(number)
    people = [person for person, own in lines_of.items() if all(gathered.measured[one].has_no_row for one in own)]
    if not people:
        return
    if not unlabelled:
        sheet = gathered.lines[lines_of[people[0]][0]].entry.labels
        raise GaitbookError(
            f"{sheet} has no row at all for {len(people)} of {len(lines_of)} people ({some_of(people)}), who may have "
            "no freezes or may not be scored yet. Give --unlabelled no-freezes or --unlabelled not-scored. "
            "If some are one and some the other, first empty `labels` in the manifest for those who are not scored."
        )
    taken = "as not scored" if unlabelled == NOT_SCORED else "to have no freezes"
    gathered.sentences.append(f"The labels had no row for {len(people)} of the people, who were taken {taken}.")
    for number in [one for person in people for one in lines_of[person] if unlabelled == NOT_SCORED]:
        own = gathered.measured[number]
        own.scores = [score for score in own.scores if score["source"] != "labels"]
        del own.lessons["labels"]
        gathered.without_labels[number] = "The labels have no row of this person."


def _tell_of_the_labels(gathered: Gathered) -> None:
    unlisted = {}
    for number, own in gathered.measured.items():
        entry = gathered.lines[number].entry
        scores = [score for score in own.scores if score["source"] == "labels"]
        if scores:
            count = sum(score["total_episodes"] for score in scores)
            frozen_s = sum(score["frozen_s"] for score in scores)
            tell_taken(entry.labels or f"Column {entry.labelling.column}", entry.file, count, frozen_s)
        if own.unlisted:
            unlisted[entry.labels] = Counter(own.unlisted)
    for sheet, counts in unlisted.items():
        gathered.warnings.append(
            f"{without_machine(sheet)} has {counted(counts.total(), 'row')} of other people or recordings than the "
            f"manifest lists for it, which are not used: {some_of(list(counts))}."
        )


def gather(manifest: Path, entries: list[Entry], results: Path, options: StudyOptions) -> Gathered:
    """What is known of each entry, whose result and reviews are in `results`, or are put there."""
    gathered = Gathered()
    with scratch_folder() as scratch:
        usable = []
        for entry, found in zip(entries, find_listed(manifest, entries, scratch), strict=True):
            if found.is_missing:
                gathered.left_out[entry.line] = "The file is missing."
            elif found.sensor:
                gathered.left_out[entry.line] = "The line is another sensor of an earlier one."
            else:
                usable.append((entry, found))
        if not usable:
            raise GaitbookError(
                f"{manifest}: there is no such file as any that it lists, such as '{entries[0].file}'. "
                "Its paths start from its own folder."
            )
        # Another study with other settings would replace these results before they are read.
        with taking_turns(results, "results"):
            jobs = jobs_for([found for _, found in usable], results, Options(), options.task, options.calibration)
            jobs = [as_listed(job, entry) for job, (entry, _) in zip(jobs, usable, strict=True)]
            folders = analysed(jobs, results)
            if len(usable) == len(entries):
                follow_deletions(manifest, folders)
            stored = results_in(results.absolute()) if any(job.found.part for job in jobs) else {}
            for (entry, _), job, folder in zip(usable, jobs, folders, strict=True):
                wider = _wider_reviews(folder, entry.options.part_s, stored) if job.found.part else []
                labels = listed_path(manifest, entry.labels).resolve() if entry.labels else None
                if labels and not labels.exists():
                    gathered.without_labels[entry.line] = "The file of labels is missing."
                    labels = None
                gathered.lines[entry.line] = Line(entry, job.found, folder, labels, options.zone, wider)
            lines = list(gathered.lines.values())
            size = sum(line.found.path.stat().st_size for line in lines)
            is_little = len(lines) <= _FEW_LINES and size <= _FEW_BYTES
            measuring = map(measure, lines) if is_little else spread(measure, lines)
            measured = tracked(measuring, len(lines), "Reading labels and reviews")
            gathered.measured = dict(zip(gathered.lines, measured, strict=True))
            _decide_on_people_with_no_row(gathered, options.unlabelled)
            _tell_of_the_labels(gathered)
            gathered.completion = complete(gathered.lines, gathered.measured)
    return gathered
