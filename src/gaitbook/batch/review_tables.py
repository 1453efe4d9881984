"""What a rater's work gives across recordings: a manifest for `gaitbook adapt`, and a table of people."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

import pandas as pd

from gaitbook.analysis.result import write_csv
from gaitbook.analysis.summary import Summary
from gaitbook.batch.counted import count_in, counted_as, follow_manifest
from gaitbook.batch.folders import TABLE, is_there, results_in, stored_summary, was_at, way_to
from gaitbook.errors import GaitbookError
from gaitbook.readers.files.containers import content_of
from gaitbook.readers.labels.manifest import UNKNOWN_SITE, Entry, manifest_entries
from gaitbook.review import stored
from gaitbook.review.estimating import Estimate, estimate_person, estimate_study
from gaitbook.review.findings import Finding, every_finding, worn_spans
from gaitbook.review.labels import labels_file

STUDY_MEAN = "(the study's mean)"
_FIGURES = ["percent_time_frozen", "ci_low", "ci_high", "share_scored"]


def home_of(folder: Path) -> Path:
    """Where the tables of a result's folder go: beside recordings.csv, or if there is none, with its review."""
    if (folder.parent / TABLE).is_file():
        return folder.parent
    return folder / stored.FOLDER


def manifest_file(folder: Path, rater: str) -> Path:
    """The manifest of this rater's labels, for a result's folder and those beside it."""
    return stored.rater_path(home_of(folder), "manifest_by_{}.csv", rater)


def people_file(folder: Path, rater: str) -> Path:
    """The table of this rater's figures for each person."""
    return stored.rater_path(home_of(folder), "people_by_{}.csv", rater)


def original_of(folder: Path, summary: Summary) -> Path:
    """The recording behind a result: where it was, or else a file of its name and content nearby."""
    source = summary.get("source")
    if not source:
        return folder / summary["name"]
    original = was_at(folder, summary)
    if is_there(original):
        return original
    for place in (folder.parent, folder.parent.parent, Path.cwd()):
        nearby = place / source["file"]
        if nearby.is_file() and content_of(nearby) == source["sha256"]:
            return nearby
    return original


def _as_cell(path: Path, home: Path) -> str:
    way = way_to(path, home)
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


def _beside(folder: Path) -> dict[Path, Summary]:
    """The results that share their tables with this one."""
    if home_of(folder) == folder.parent:
        return results_in(folder.parent)
    summary = stored_summary(folder)
    return {folder: summary} if summary else {}


def write_manifest(folder: Path, rater: str, people: Mapping[Path, str | None]) -> None:
    """List every result beside this folder that the rater has labelled. `people` says whose some folders are."""
    manifest = manifest_file(folder, rater)
    home = manifest.parent
    earlier = _earlier_entries(manifest)
    rows = []
    for one, summary in _beside(folder).items():
        if not labels_file(one, rater).exists() or stored.has_changed(one, summary):
            continue
        whose = counted_as(one, rater)
        if whose and not whose.is_listed:
            continue
        labels = _as_cell(labels_file(one, rater), home)
        original = original_of(one, summary)
        row = {"file": _as_cell(original, home), "person": one.name, "site": summary["site"], "labels": labels}
        if entry := earlier.get(labels):
            row["person"] = entry.person
            row["site"] = row["site"] or entry.options.site
            if not is_there(original):
                row["file"] = entry.file
        described = summary.get("manifest", {})
        row["person"] = people.get(one) or described.get("person") or row["person"]
        row["site"] = row["site"] or UNKNOWN_SITE
        row["task"] = summary.get("task", "general")
        further = {name: text for name, text in described.items() if name != "person"}
        rows.append(row | summary["source"].get("read_with", {}) | further)
    if rows:
        write_csv(manifest, pd.DataFrame(rows, dtype=object))
    else:
        manifest.unlink(missing_ok=True)


def _figures(found: Estimate | None, findings: list[Finding]) -> dict[str, object]:
    row: dict[str, object] = {name: round(getattr(found, name), 4) if found else None for name in _FIGURES}
    row["method"] = "; ".join(sorted({finding.method for finding in findings}))
    row["seen_on"] = "; ".join(sorted({finding.seen_on for finding in findings})) if found else None
    return row


def people_table(people: Mapping[str, list[Finding | None]]) -> pd.DataFrame:
    """A row for each person and then the `STUDY_MEAN`, from each of their recordings' finding, if it has one.

    A figure is empty until all its recordings are finished, and `note` says why one is empty or left out.
    """
    rows = []
    estimates = []
    unfinished = []
    unscorable = []
    for person, own in people.items():
        begun = [finding for finding in own if finding]
        scored = [finding.estimate for finding in begun if finding.estimate]
        found = None
        note = None
        if len(begun) < len(own) or not all(finding.finished for finding in begun):
            unfinished.append(person)
            note = "A recording is not finished, or has changed since it was scored."
        elif not scored:
            unscorable.append(person)
            note = "Nothing was scorable, so this person is not in the study's mean."
        else:
            found = estimate_person(scored)
            estimates.append(found)
        rows.append({"person": person, **_figures(found, begun), "note": note})

    mean = estimate_study(estimates) if estimates and not unfinished else None
    note = f"Not finished: {', '.join(unfinished)}." if unfinished else None
    if unscorable and not unfinished:
        note = f"Left out of the mean, since nothing was scorable: {', '.join(unscorable)}."
    every = [finding for own in people.values() for finding in own if finding]
    rows.append({"person": STUDY_MEAN, **_figures(mean, every), "note": note})
    return pd.DataFrame(rows, dtype=object)


def _count_in_an_earlier_table(folder: Path, rater: str, people: Mapping[Path, str]) -> None:
    """An earlier gaitbook kept who is who only in the rater's manifest, and in the one that is open."""
    table = people_file(folder, rater)
    results = _beside(folder)
    if not table.exists() or any(counted_as(one, rater) for one in results):
        return
    listed = set(pd.read_csv(table, usecols=[0], dtype=str, keep_default_na=False).iloc[:, 0])
    entries = _earlier_entries(manifest_file(folder, rater))
    for one in results:
        entry = entries.get(_as_cell(labels_file(one, rater), table.parent))
        person = entry.person if entry else people.get(one)
        if person and person in listed:
            count_in(one, rater, person, manifest=None)


@lru_cache(maxsize=4096)
def _fullest_finding(folder: Path, rater: str, changed_ns: tuple[int, ...]) -> Finding | None:
    """`changed_ns` is there for the cache, since the table is written each time that the rater pauses."""
    timeline = pd.read_csv(folder / "timeline.csv", usecols=["time_s", "activity"])
    own = [one for one in every_finding(folder, worn_spans(timeline)) if one.rater.casefold() == rater.casefold()]
    return max(own, key=lambda finding: finding.estimate is not None or finding.finished, default=None)


def _write_people(folder: Path, rater: str) -> None:
    """The table follows the marks of every result that counts in it, whichever of them are open."""
    people: dict[str, list[Finding | None]] = {}
    described: dict[str, list[dict[str, str]]] = {}
    for one, summary in _beside(folder).items():
        whose = counted_as(one, rater)
        if whose is None or not whose.is_listed:
            continue
        finding = None
        files = [stored.review_file(one, rater), one / "timeline.csv"]
        if files[0].exists() and not stored.has_changed(one, summary):
            finding = _fullest_finding(one, rater, tuple(file.stat().st_mtime_ns for file in files))
        people.setdefault(whose.person, []).append(finding)
        described.setdefault(whose.person, []).append(summary.get("manifest", {}))
    if not people:
        if any(counted_as(one, rater) for one in _beside(folder)):
            people_file(folder, rater).unlink(missing_ok=True)
        return
    further = pd.DataFrame({person: pd.DataFrame(own).apply(joined) for person, own in described.items()}).T
    table = people_table(people).join(further.drop(columns="person", errors="ignore"), on="person")
    write_csv(people_file(folder, rater), table)


def joined(cells: pd.Series) -> str:
    """What a manifest's column says over several recordings: each of its values once, as in "1; 2"."""
    return "; ".join(dict.fromkeys(cell for cell in cells.dropna() if cell))


def write_tables(
    folder: Path, rater: str, people: Mapping[Path, str], manifest: Path | None = None, are_scored: bool = False
) -> None:
    """Write both of a rater's tables, for a result's folder and those beside it.

    `people` says whose the results of an open `manifest` are. They join the table of people only if they `are_scored`,
    since merely opening a manifest would otherwise empty the study's mean.
    """
    _count_in_an_earlier_table(folder, rater, people)
    for one, person in people.items():
        if are_scored or counted_as(one, rater):
            count_in(one, rater, person, manifest)
    _write_people(folder, rater)
    write_manifest(folder, rater, people)


def follow_deletions(manifest: Path, folders: list[Path]) -> None:
    """Take what a manifest no longer lists out of every rater's tables. `folders` are the results that it does list."""
    follow(follow_manifest(manifest, folders))


def follow(folders: list[Path]) -> None:
    """Write the tables of every rater of these results again, since a recording may have changed or moved."""
    raters: dict[str, tuple[Path, str]] = {}
    for folder in folders:
        raters |= {review.rater.casefold(): (folder, review.rater) for review in stored.every_review(folder)}
    for folder, rater in raters.values():
        write_tables(folder, rater, {})
