"""The recordings that the lines of a manifest name."""

import math
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from gaitbook.errors import GaitbookError
from gaitbook.files import scratch_folder
from gaitbook.readers.files.containers import Found, blamed_on, content_of, find_each, find_recordings
from gaitbook.readers.labels.column import tell_of_column
from gaitbook.readers.labels.label_file import Labelling
from gaitbook.readers.labels.manifest import UNKNOWN_SITE, Entry, is_manifest, labels_named_in, manifest_entries
from gaitbook.readers.labels.marking import marked
from gaitbook.readers.options import Options
from gaitbook.readers.parts import WHOLE_S
from gaitbook.readers.picking import ALL, are_apart, picks_in
from gaitbook.readers.reading import read_found
from gaitbook.recording import Recording

_AS_IT_SAYS = Labelling()


def listed_path(manifest: Path, written: str) -> Path:
    """The path that a cell of a manifest means. A Mac stores the accents in a file's name apart from their letters."""
    forms = [written, unicodedata.normalize("NFC", written), unicodedata.normalize("NFD", written)]
    paths = [manifest.parent / form for form in forms]
    return next((path for path in paths if path.exists()), paths[0])


def _is_another_sensor(entry: Entry, earlier: list[Entry]) -> bool:
    """Whether an earlier line has the same time of the same file. It may only for another sensor, on one person."""
    start_s, end_s = entry.options.part_s
    overlapping = [one for one in earlier if one.options.part_s[0] < end_s and start_s < one.options.part_s[1]]
    overlapping = [
        one for one in overlapping if not are_apart(one.options.pick, entry.options.pick, one.person == entry.person)
    ]
    for other in overlapping:
        if other.person != entry.person or other.options.site == entry.options.site:
            listed = f"{entry.file} twice" if other.file == entry.file else f"{other.file} and its copy {entry.file}"
            raise GaitbookError(
                f"it lists {listed}, on lines {other.line} and {entry.line}. One recording could then be in both "
                "training and test, or count twice in a study. Remove one line, or give each a start_s and an end_s "
                "that do not overlap, or a pick of its own."
            )
    return bool(overlapping)


def as_a_part(found: Found, options: Options) -> Found:
    """A recording that is named for the rows and the time of its file that the options take, if they take only some."""
    start_s, end_s = options.part_s
    names = [f"{column}-{value}" for column, value in picks_in(options.pick).items() if value != ALL]
    if options.part_s != WHOLE_S:
        names.append(f"from_{start_s:.10g}s" if end_s == math.inf else f"{start_s:.10g}-{end_s:.10g}s")
    if not names:
        return found
    return replace(found, name="_".join([found.name, *names]), part=found.part + "_".join(names))


def find_listed(manifest: Path, entries: list[Entry], scratch: Path) -> list[Found]:
    """Each entry's recording, which is refused if another has the same content. Zips are unpacked under `scratch`."""
    in_files = iter(find_each([listed_path(manifest, entry.file) for entry in entries if entry.file], scratch))
    earlier: dict[str, list[Entry]] = {}
    every = []
    for entry in entries:
        if not entry.file:
            every.append(
                Found(manifest, "", "", f"{manifest.name}: line {entry.line}: its file is empty.", is_missing=True)
            )
            continue
        found = as_a_part(next(in_files), entry.options)
        if not found.error:
            with blamed_on(found.label):
                of_this_file = earlier.setdefault(content_of(found.path), [])
            with blamed_on(manifest.name):
                if _is_another_sensor(entry, of_this_file):
                    sensor = entry.options.site or UNKNOWN_SITE
                    found = replace(found, name=f"{found.name}_{sensor}", sensor=sensor)
            of_this_file.append(entry)
        every.append(found)
    return every


def recordings_in(path: Path, scratch: Path, skip: Path | None = None) -> tuple[list[Found], list[str]]:
    """What `find_recordings` gives, without manifests and the labels that they name; and those manifests' paths."""
    found = find_recordings(path, scratch, skip)
    manifests = [one for one in found if not one.error and is_manifest(one.path)]
    no_recordings = {one.path.resolve() for one in manifests}
    for manifest in manifests:
        no_recordings |= {labels.resolve() for labels in labels_named_in(manifest.path)}
    return [one for one in found if one.path.resolve() not in no_recordings], [one.label for one in manifests]


def read_manifest(
    manifest: Path, only_labelled: bool = False, labelling: Labelling = _AS_IT_SAYS
) -> Iterator[Recording]:
    """The recordings of a user's cohort, from a CSV with `file`, `person` and `site`; see docs/own-cohort.md.

    Every line is checked before any file is read. With `only_labelled`, lines without labels are passed over.
    """
    # A cohort is scored site by site, while `adapt` can do without one.
    entries = manifest_entries(manifest, only_labelled, needs_site=not only_labelled, labelling=labelling)
    with scratch_folder() as scratch:
        for entry, found in zip(entries, find_listed(manifest, entries, scratch), strict=True):
            how = entry.labelling
            recording = read_found(found, entry.options, None if entry.labels else how.column)
            if entry.labels:
                recording = marked(recording, listed_path(manifest, entry.labels), how, entry.owner)
            else:
                tell_of_column(recording, how.column)
            info = entry.info.copy()
            info["labelled"] = entry.is_labelled
            info["warnings"] = " ".join(recording.info["warnings"])
            name = f"{entry.owner.name} {found.part}".strip()
            yield replace(recording, name=name, person=entry.person, info=info)
