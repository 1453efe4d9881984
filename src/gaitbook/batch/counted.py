"""Which results count in a rater's tables, and under whom. Each keeps that in a person.json beside the review."""

from pathlib import Path
from typing import Literal

from gaitbook.batch.folders import way_to
from gaitbook.review import stored

_FILE = "person.json"


class Whose(stored.Checked):
    """The person under whom a recording counts for one rater. Format 1 has only `person`."""

    format_version: Literal[1, 2] = 2
    person: str
    manifest: str | None = None
    """The way from the result's folder to the manifest that brought it in."""
    is_listed: bool = True
    """False while its line is gone from that manifest. Its marks are kept, and the tables leave it out."""


def counted_as(folder: Path, rater: str) -> Whose | None:
    """None for a result that the rater has not opened through a manifest."""
    file = stored.review_file(folder, rater).with_name(_FILE)
    return stored.load(Whose, file) if file.exists() else None


def count_in(folder: Path, rater: str, person: str, manifest: Path | None) -> None:
    """From now on, this result counts in the rater's tables. It stays with the manifest that first listed it."""
    old = counted_as(folder, rater)
    way = way_to(manifest, folder) if manifest else None
    if old and old.is_listed and old.manifest and (folder / old.manifest).exists():
        way = old.manifest
    new = Whose(person=person, manifest=way)
    if new != old:
        stored.save(new, stored.review_file(folder, rater).with_name(_FILE))


def follow_manifest(manifest: Path, folders: list[Path]) -> list[Path]:
    """Note which of the results that came from a manifest it still lists, as `folders`. Gives those that changed."""
    listed = {folder.resolve() for folder in folders}
    out = folders[0].resolve().parent
    files = {file: file.parents[2] for file in sorted(out.glob(f"[!.]*/{stored.FOLDER}/by_*/{_FILE}"))}
    is_this_study = not listed.isdisjoint(files.values())
    changed = []
    for file, folder in files.items():
        old = stored.load(Whose, file)
        way = way_to(manifest, folder)
        # One that was renamed, or that format 1 did not note, is taken to be this one.
        is_unknown = old.manifest is None or not (folder / old.manifest).exists()
        if old.manifest != way and not (is_unknown and is_this_study):
            continue
        if old.is_listed != (folder in listed):
            stored.save(Whose(person=old.person, manifest=way, is_listed=folder in listed), file)
            changed.append(folder)
    return changed
