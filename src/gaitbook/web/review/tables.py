"""What a rater's work gives across recordings: a manifest for `gaitbook adapt`, and a table of people."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from gaitbook.analysis import batch
from gaitbook.analysis.result import write_csv
from gaitbook.analysis.summary import Summary
from gaitbook.errors import GaitbookError
from gaitbook.readers.labels.manifest import UNKNOWN_SITE, Entry, manifest_entries
from gaitbook.review import stored
from gaitbook.review.estimating import Estimate, estimate_person, estimate_study
from gaitbook.review.labels import labels_file

STUDY_MEAN = "(the study's mean)"


def home_of(folder: Path) -> Path:
    """Where the tables of a result's folder go: beside recordings.csv, or if there is none, with its review."""
    if (folder.parent / batch.TABLE).is_file():
        return folder.parent
    return folder / stored.FOLDER


def manifest_file(folder: Path, rater: str) -> Path:
    """The manifest of this rater's labels, for a result's folder and those beside it."""
    return home_of(folder) / f"manifest_by_{stored.rater_key(rater)}.csv"


def people_file(folder: Path, rater: str) -> Path:
    """The table of this rater's figures for each person."""
    return home_of(folder) / f"people_by_{stored.rater_key(rater)}.csv"


def original_of(folder: Path, summary: Summary) -> Path:
    """The recording behind a result: where it was, or else a file of its name and content nearby."""
    source = summary.get("source")
    if not source:
        return folder / summary["name"]
    was_at = (folder / source.get("path", source["file"])).resolve()
    if is_there(was_at):
        return was_at
    for place in (folder.parent, folder.parent.parent, Path.cwd()):
        nearby = place / source["file"]
        if nearby.is_file() and batch.content_of(nearby) == source["sha256"]:
            return nearby
    return was_at


def is_there(path: Path) -> bool:
    """Whether a recording, or the zip that holds it, exists."""
    return path.exists() or any(parent.is_file() for parent in path.parents)


def _as_cell(path: Path, home: Path) -> str:
    way = batch.way_to(path, home)
    # A spreadsheet would run a name that starts with - or =, and the usual guard would spoil the path.
    return way if way[0].isalnum() or way[0] in "./" else f"./{way}"


def _earlier_entries(manifest: Path) -> dict[str, Entry]:
    """By their labels. A user may have filled in who is who, where the sensor was, or where a file has gone."""
    if not manifest.exists():
        return {}
    try:
        return {entry.labels: entry for entry in manifest_entries(manifest)}
    except GaitbookError as error:
        raise GaitbookError(f"{error} It is left as it is, until it is mended or removed.") from None


def write_manifest(folder: Path, rater: str, people: Mapping[Path, str | None]) -> None:
    """List every result beside this folder that the rater has labelled. `people` says whose some folders are."""
    manifest = manifest_file(folder, rater)
    home = manifest.parent
    earlier = _earlier_entries(manifest)
    rows = []
    for one in sorted(home.glob("[!.]*")) if home == folder.parent else [folder]:
        summary = batch.stored_summary(one)
        if not summary or not labels_file(one, rater).exists() or stored.has_changed(one, summary):
            continue
        labels = _as_cell(labels_file(one, rater), home)
        original = original_of(one, summary)
        row = {"file": _as_cell(original, home), "person": one.name, "site": summary["site"], "labels": labels}
        if entry := earlier.get(labels):
            row["person"] = entry.person
            row["site"] = row["site"] or entry.options.site
            if not is_there(original):
                row["file"] = entry.file
        row["person"] = people.get(one) or row["person"]
        row["site"] = row["site"] or UNKNOWN_SITE
        row["task"] = summary.get("task", "general")
        rows.append(row | summary["source"].get("read_with", {}))
    if rows:
        write_csv(manifest, pd.DataFrame(rows, dtype=object))
    else:
        manifest.unlink(missing_ok=True)


def by_person(recordings: Mapping[str, list[Estimate]], unfinished: set[str]) -> dict[str, Estimate | None]:
    """Each person's estimate and then the `STUDY_MEAN`, from those of their recordings that had scorable time.

    The people in `unfinished` have None, and while there is one, so has the study.
    """
    people: dict[str, Estimate | None] = {}
    for person, estimates in recordings.items():
        people[person] = estimate_person(estimates) if estimates and person not in unfinished else None
    known = [found for found in people.values() if found]
    people[STUDY_MEAN] = estimate_study(known) if known and not unfinished else None
    return people
