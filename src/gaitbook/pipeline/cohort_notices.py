"""What a run says about its cohorts as it begins and as it ends, and the notes by which DVC sees a change in them."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from gaitbook.cohorts.cache import Project, held_out_cohorts, real_copy
from gaitbook.cohorts.shared.archives import gather
from gaitbook.cohorts.shared.fetch import NotAvailable
from gaitbook.cohorts.shared.places import places
from gaitbook.cohorts.shared.source import Source, source_of
from gaitbook.cohorts.shared.store import Cohort
from gaitbook.cohorts.synapse import find_token
from gaitbook.detector.model import shipped
from gaitbook.files import write_text
from gaitbook.gait.reference import REFERENCE_FILES
from gaitbook.params import Params
from gaitbook.pipeline.reproduced import git_output

NOTES = "data/sources"


def is_at_hand(root: Path, params: Params, files: Sequence[str]) -> bool:
    """Whether one of the project's local places holds a data set with these patterns of file."""
    return any(gather(place, files, None) for place in places(root, params.data.mirror).values())


def ingested(root: Path) -> dict[str, Cohort]:
    """The public cohorts that the project has read, by name."""
    folders = [file.parent for file in sorted(root.glob("data/interim/[!.]*/cohort.json"))]
    return {folder.name: Cohort(folder.name, folder) for folder in folders}


def stand_ins(root: Path) -> list[str]:
    """The names of the cohorts that are simulated."""
    return [name for name, cohort in ingested(root).items() if cohort.simulated]


def wanted_source(params: Params, cohort: str) -> Source:
    """The release of a cohort that params.yaml asks for."""
    return source_of(cohort, params.wisdm.release if cohort == "wisdm" else None)


def _can_use_synapse(params: Params, cohort: str) -> bool:
    return cohort == "mpower" and params.data.download and find_token() is not None


def take_real_cohorts(root: Path, params: Params) -> list[str]:
    """Delete each stand-in whose real cohort has turned up, so that DVC fetches it, and give a sentence on it."""
    sentences = []
    for cohort in stand_ins(root):
        if _can_use_synapse(params, cohort) or is_at_hand(root, params, wanted_source(params, cohort).files):
            shutil.rmtree(root / "data/interim" / cohort)
            sentences.append(f"The real {cohort} has turned up, and `dvc repro` will take it.")
    return sentences


def _forecast(root: Path, params: Params, cohort: str) -> str | None:
    """A sentence on a cohort that has yet to be fetched, unless it is at hand."""
    source = wanted_source(params, cohort)
    if is_at_hand(root, params, source.files):
        return None
    if _can_use_synapse(params, cohort):
        return "mpower will be downloaded from Synapse."
    simulates = params.data.fallback == "simulate" and source.simulate is not None
    if source.url and params.data.download:
        if simulates:
            return f"{cohort} will be downloaded. If that fails, it will be a simulated stand-in."
        return f"{cohort} will be downloaded."
    if simulates:
        return f"{cohort} will be a simulated stand-in: it is not in data/external/ or the mirror."
    return f"{cohort} is not in data/external/ or the mirror, so the run will stop there."


def forecasts(root: Path, params: Params) -> list[str]:
    """A sentence on each cohort that has yet to be fetched, and is not at hand."""
    fetched = ingested(root)
    sentences = [_forecast(root, params, cohort) for cohort in [*params.cohorts, "mpower"] if cohort not in fetched]
    return [sentence for sentence in sentences if sentence]


def leave_notes(root: Path, params: Params) -> None:
    """Write the files that stages depend on in place of what DVC cannot watch."""
    # This never changes. It only makes the downloads wait until stand-ins have been retired.
    write_text(root / NOTES / "cohorts.txt", "looked for\n")
    write_text(root / NOTES / "shipped_detector.txt", f"{shipped().name}\n")
    # A copy is named by its files' checksum.
    lines = []
    for name in held_out_cohorts():
        try:
            lines.append(f"{name}: {real_copy(name, Project(root, params.data.mirror, download=False)).name}\n")
        except NotAvailable:
            lines.append(f"{name}: missing\n")
    write_text(root / NOTES / "held_out.txt", "".join(lines))
    # Once found it stays so, or a mirror that is offline for a day would take its scores away.
    reference = root / NOTES / "gait_reference.txt"
    if not reference.exists() or reference.read_text(encoding="utf-8") != "found\n":
        found = is_at_hand(root, params, REFERENCE_FILES)
        write_text(reference, "found\n" if found else "missing\n")


def closing_words(root: Path) -> list[str]:
    """Lines on how to get the real cohort behind each stand-in, and the committed pages back."""
    simulated = stand_ins(root)
    if not simulated:
        return []
    cohorts = ingested(root)
    if len(simulated) < len(cohorts):
        lines = ["Figures from a stand-in are not results. To get the real cohort:"]
    else:
        lines = ["No cohort was real, so this run has no result. To get the real cohorts:"]
    for cohort in simulated:
        lines.append(f"  {cohort}: {cohorts[cohort].about['how_to_get']}")
    if git_output(root, "diff", "--name-only", "HEAD", "--", "reports/*.csv"):
        lines.append("reports/ has been rewritten. To get the committed pages back:")
        lines.append("  git restore --source=HEAD reports dvc.lock")
    return lines
