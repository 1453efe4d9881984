"""Which folder of results belongs to which recording: finding it again, and naming a new one."""

import hashlib
import os
import re
from collections.abc import Collection, Iterator
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any, cast

from gaitbook.analysis.result import is_result
from gaitbook.analysis.summary import SourceFile, Summary
from gaitbook.files import read_json
from gaitbook.readers.files.containers import Found, blamed_on, content_of
from gaitbook.review.stored import Fingerprint, fingerprint_file, load

TABLE = "recordings.csv"
_KEPT_FREE = {TABLE, "figures"}
"""A study's files may be written beside the results."""
_NEEDED = {"name", "site", "worn_s", "duration_s", "warnings", "source"}
"""Without these keys of its summary, a result cannot be listed."""
_LONGEST_NAME_BYTES = 200
"""File systems allow 255, and a number may be added."""


def stored_summary(folder: Path) -> Summary | None:
    """The summary in a folder that `gaitbook analyze` wrote, and None for any other."""
    try:
        if not is_result(folder):
            return None
        summary: Any = read_json(folder / "summary.json")
    except (OSError, ValueError):
        return None
    if not isinstance(summary, dict) or not summary.keys() >= _NEEDED or not isinstance(summary["source"], dict):
        return None
    return cast(Summary, summary) if summary["source"].keys() >= SourceFile.__required_keys__ else None


def results_in(out: Path) -> dict[Path, Summary]:
    """The summary of each folder of results in `out`, in order of their names."""
    summaries = {folder: stored_summary(folder) for folder in sorted(out.glob("[!.]*"))}
    return {folder: summary for folder, summary in summaries.items() if summary}


def place_of(found: Found) -> str:
    """Stands for where a file lies, without putting a path of this machine into the results."""
    within_the_file = found.sensor + found.part
    return hashlib.sha256(bytes(Path(found.label).resolve()) + within_the_file.encode()).hexdigest()[:16]


def way_to(path: Path, folder: Path) -> str:
    """A path as seen from a folder, so that the two can be moved together."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:
        # On Windows, no such way leads to another drive.
        return path.resolve().as_posix()


def is_there(path: Path) -> bool:
    """Whether a recording, or the zip that holds it, exists."""
    return path.exists() or any(parent.is_file() for parent in path.parents)


def was_at(folder: Path, summary: Summary) -> Path:
    """Where the recording behind a result lay when it was analysed."""
    source = summary["source"]
    return (folder / source.get("path", source["file"])).resolve()


def _is_of_the_part(summary: Summary, found: Found) -> bool:
    if found.part:
        return summary["name"].endswith((f"_{found.part}", f"_{found.part}_{summary['site'] or 'unknown'}"))
    return not {"start_s", "end_s", "pick"} & set(summary["source"].get("read_with", {}))


def _damaged_in(out: Path, whole: Collection[Path]) -> dict[Path, str]:
    """Folders of results whose summary cannot be read, each with the checksum of the file that was reviewed there."""
    damaged = {}
    for folder in sorted(set(out.glob("[!.]*")) - set(whole)):
        if fingerprint_file(folder).is_file():
            damaged[folder] = load(Fingerprint, fingerprint_file(folder)).sha256
        elif (folder / "episodes_elan.txt").is_file():
            damaged[folder] = ""
    return damaged


def _with_its_review(found: Found, damaged: dict[Path, str]) -> Path | None:
    """The damaged folder in which this very content was reviewed."""
    if found.error or not any(damaged.values()):
        return None
    with blamed_on(found.label):
        content = content_of(found.path)
    same = [folder for folder, sha256 in damaged.items() if sha256 == content]
    of_its_name = [folder for folder in same if found.name in folder.name]
    if found.part or found.sensor:
        same = []
    return next(iter(of_its_name + same), None)


def _by_checksum(found: Found, unclaimed: dict[Path, Summary], orphans: set[Path]) -> Path | None:
    """The result of this very content, if its file has been renamed, moved, or copied under the same name."""
    name = Path(found.label).name
    possible = [folder for folder, own in unclaimed.items() if folder in orphans or own["source"]["file"] == name]
    if found.error or not possible:
        return None
    try:
        content = content_of(found.path)
    except OSError:
        return None
    same = [folder for folder in possible if unclaimed[folder]["source"]["sha256"] == content]
    same = [folder for folder in same if _is_of_the_part(unclaimed[folder], found)]
    if found.sensor:
        same = [folder for folder in same if unclaimed[folder]["site"] == found.sensor]
    return same[0] if same else None


def as_folder_name(name: str) -> str:
    """A name that Windows, macOS and Linux all allow."""
    allowed = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name).strip(". ")
    shortened = allowed.encode(errors="replace")[-_LONGEST_NAME_BYTES:].decode(errors="ignore")
    return shortened or "recording"


def _with_parents(name: str, path: Path, depth: int) -> str:
    """Such as `p1_off_walk`, at a depth of 2. A zip that is named as its recording is passed over."""
    parents = [part for part in path.parent.parts[1:] if PurePosixPath(part).stem.casefold() != name.casefold()]
    return as_folder_name("_".join([*parents[max(0, len(parents) - depth) :], name]))


def _depth_that_tells_apart(name: str, paths: list[Path]) -> int:
    """How many of their folders' names these files of one name need, to differ as far as they can."""
    depths = range(max(len(path.parts) for path in paths))
    return max(depths, key=lambda depth: len({_with_parents(name, path, depth).casefold() for path in paths}))


def numbered(name: str) -> Iterator[str]:
    """`name`, `name_2`, and so on."""
    yield name
    for number in count(2):
        yield f"{name}_{number}"


def name_beside(name: str, path: Path, other: Path) -> str:
    """A folder's name for the recording at `path`, whose `name` the file `other` has too."""
    return _with_parents(name, path, _depth_that_tells_apart(name, [path, other]))


def folders_for(found: list[Found], out: Path) -> list[Path]:
    """A folder for each: the one that it had before, or else a new one.

    Files of one name get their folders' names in front, as `p1_walk` and `p2_walk`, and failing that a number.
    """
    stored = results_in(out)
    by_place = {summary["source"]["place"]: folder for folder, summary in stored.items()}
    kept = [by_place.get(place_of(one)) for one in found]
    unclaimed = {folder: stored[folder] for folder in sorted(set(stored) - set(kept))}
    orphans = {folder for folder, summary in unclaimed.items() if not is_there(was_at(folder, summary))}
    for number, one in enumerate(found):
        if not kept[number] and (folder := _by_checksum(one, unclaimed, orphans)):
            kept[number] = folder
            del unclaimed[folder]
    damaged = _damaged_in(out, stored)
    for number, one in enumerate(found):
        if not kept[number] and (folder := _with_its_review(one, damaged)):
            kept[number] = folder
            del damaged[folder]

    of_one_name: dict[str, list[Path]] = {}
    for one in found:
        of_one_name.setdefault(one.name.casefold(), []).append(Path(one.label).resolve())
    for folder, summary in unclaimed.items():
        of_one_name.setdefault(summary["name"].casefold(), []).append(was_at(folder, summary))
    depths = {name: _depth_that_tells_apart(name, paths) for name, paths in of_one_name.items()}

    # A damaged folder with no review in it is made again, by the recording of its name.
    taken = _KEPT_FREE | {entry.name.casefold() for entry in out.glob("*") if damaged.get(entry) != ""}
    names_left: dict[str, Iterator[str]] = {}
    folders = []
    for one, folder in zip(found, kept, strict=True):
        if not folder:
            wanted = _with_parents(one.name, Path(one.label).resolve(), depths[one.name.casefold()])
            # Each name goes on from its last number, or thousands of one name would take quadratic time.
            names = names_left.setdefault(wanted, numbered(wanted))
            folder = out / next(name for name in names if name.casefold() not in taken)
            taken.add(folder.name.casefold())
        folders.append(folder)
    return folders
