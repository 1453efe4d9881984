"""Recordings with their labelled freezes, singly or from the manifest of a cohort."""

import csv
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.containers import blamed_on
from gaitbook.readers.files.small_tables import header_of, lines_of, rows_of
from gaitbook.readers.files.text import encoding_of
from gaitbook.readers.labels.annotations import read_labels
from gaitbook.readers.labels.elan import Annotation
from gaitbook.readers.options import Options
from gaitbook.readers.reading import read_one
from gaitbook.recording import Info, Recording, Segment, checked_task

_DIAGNOSES = {
    **dict.fromkeys(["pd", "patient", "parkinson", "true", "yes", "1"], True),
    **dict.fromkeys(["control", "healthy", "false", "no", "0"], False),
}
_MANIFEST_COLUMNS = {"file": "file$", "person": "person$", "site": "site$"}
UNKNOWN_SITE = "unknown"
_HEAD_BYTES = 4096
_OVERRUN_S = 1
"""A label may end this long after the recording, as when the rater rounded up."""


@dataclass(frozen=True)
class Labelling:
    """How a recording's labels are to be read."""

    tier: str | None = None
    column: str | None = None
    """Of the recording itself, in place of a file."""
    offset_s: float = 0
    """The recording's time at the labels' zero, such as the video's first frame."""


_AS_IT_SAYS = Labelling()


def _covered(segment: Segment, spans_s: np.ndarray, rate_hz: float) -> np.ndarray:
    covered = np.zeros(len(segment), bool)
    into_segment = np.round((spans_s - segment.start_s) * rate_hz).clip(0, len(segment))
    for first, stop in into_segment.astype(int):
        covered[first:stop] = True
    return covered


def _checked_s(annotations: list[Annotation], offset_s: float, length_s: float) -> np.ndarray:
    """Their starts and ends (spans, 2) on the recording's clock."""
    for start_s, end_s, _, where in annotations:
        if math.isnan(start_s + end_s):
            raise GaitbookError(f"{where} has an edge with no time of its own. Move it a little in ELAN, and save.")
        if end_s <= start_s:
            raise GaitbookError(f"{where} ends at {end_s:g} s, which is not after its start at {start_s:g} s. Mend it.")
        # A video with a clock of its own may run on in the middle of a freeze.
        if offset_s and not -end_s < offset_s < length_s - start_s:
            raise GaitbookError(
                f"with the offset, {where} runs from {start_s + offset_s:g} to {end_s + offset_s:g} s, outside a "
                f"recording of {length_s:.0f} s. The offset is the recording's time at the video's first frame."
            )
        if not offset_s and end_s > length_s + _OVERRUN_S:
            raise GaitbookError(
                f"{where} ends at {end_s:g} s, but the recording lasts {length_s:.0f} s. "
                "Give seconds from its first sample, or give --label-offset if the video began earlier."
            )
    return offset_s + np.reshape([(one.start_s, one.end_s) for one in annotations], (-1, 2))


def with_labels(recording: Recording, path: Path, tier: str | None = None, offset_s: float = 0) -> Recording:
    """The recording with the freezes of a file marked in each segment's `frozen`.

    The file is from ELAN, or a CSV with `start_s` and `end_s`. Its times and `offset_s` add up to seconds from the
    recording's first sample. Rows whose `kind` is `scored` say which time was scored, and the rest is then unknown.
    With no such row, all time outside a freeze is not frozen. Any choice of a tier is told in `info["warnings"]`.
    """
    rate_hz = recording.sampling_rate_hz
    last = recording.segments[-1]
    length_s = last.start_s + len(last) / rate_hz
    with blamed_on(str(path)):
        labels = read_labels(Path(path), tier)
        freezes_s = _checked_s(labels.freezes, offset_s, length_s)
        scored_s = _checked_s(labels.scored or [], offset_s, length_s)
        unscorable_s = _checked_s(labels.unscorable, offset_s, length_s)
    if labels.scored is None:
        scored_s = np.array([[0, length_s]])
    segments = []
    for segment in recording.segments:
        frozen = _covered(segment, freezes_s, rate_hz)
        scored = None
        if labels.scored is not None or labels.unscorable:
            scored = _covered(segment, scored_s, rate_hz) & ~_covered(segment, unscorable_s, rate_hz)
            frozen &= scored
        segments.append(replace(segment, frozen=frozen, scored=scored))
    info = recording.info.copy()
    if labels.notes:
        earlier = info.get("warnings") or []
        notes = [f"{Path(path).name}: {note}" for note in labels.notes]
        info["warnings"] = [earlier, *notes] if isinstance(earlier, str) else [*earlier, *notes]
    return replace(recording, segments=tuple(segments), info=info)


def read_labelled(path: Path, options: Options, labels: Path | None, labelling: Labelling) -> Recording:
    """A recording with the freezes of a file of `labels`, or else with those of its own column if one is named."""
    if labels is None:
        return read_one(path, options, labelling.column)
    return with_labels(read_one(path, options), labels, labelling.tier, labelling.offset_s)


@dataclass(frozen=True)
class Entry:
    """A line of a manifest. Its paths are as they were written, with forward slashes, and may be empty."""

    file: str
    person: str
    labels: str
    video: str
    options: Options
    info: Info
    labelling: Labelling

    @property
    def is_labelled(self) -> bool:
        """Whether it has a file of labels, or a column of them."""
        return bool(self.labels or self.labelling.column)


def _number(row: dict[str, str], column: str) -> float | None:
    text = row.get(column, "").replace(",", ".").replace("−", "-").lstrip("'")
    if not text:
        return None
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise GaitbookError(f"its {column.replace(' ', '_')} is '{row[column]}', and no number.")
    return number


def _labelling(row: dict[str, str], default: Labelling) -> Labelling:
    if row.get("labels") and row.get("label column"):
        raise GaitbookError("it has both labels and a label_column. Keep one.")
    offset_s = _number(row, "label offset s" if "label offset s" in row else "label offset")
    return Labelling(
        tier=row.get("tier") or default.tier,
        column=row.get("label column") or default.column,
        offset_s=default.offset_s if offset_s is None else offset_s,
    )


def _options(row: dict[str, str], needs_site: bool) -> Options:
    site = row["site"].lower()
    columns = row.get("columns")
    return Options(
        site=None if site == UNKNOWN_SITE and not needs_site else site,
        rate_hz=_number(row, "rate hz"),
        units=row.get("units") or None,
        columns=tuple(name.strip() for name in columns.split(",")) if columns else None,
        time_column=row.get("time column") or None,
        time_unit=row.get("time unit") or None,
        date_order=row.get("date order") or None,
        midpoint=_number(row, "midpoint"),
    )


def _entry(line: int, row: dict[str, str], needs_site: bool, default: Labelling) -> Entry:
    diagnosis = row.get("diagnosis", "").lower()
    medication = row.get("medication", "").lower()
    info: Info = {"patient": _DIAGNOSES.get(diagnosis), "medication": medication or None}
    try:
        for key in ("file", "person", "site"):
            if not row[key]:
                raise GaitbookError(f"its {key} is empty.")
        if diagnosis and diagnosis not in _DIAGNOSES:
            raise GaitbookError(f"the diagnosis '{diagnosis}' is neither pd nor control.")
        if medication not in ("", "on", "off"):
            raise GaitbookError(f"the medication '{medication}' is neither on nor off.")
        if row.get("task"):
            info["freeze_task"] = checked_task(row["task"])
        options = _options(row, needs_site)
        labelling = _labelling(row, default)
    except (GaitbookError, ValueError) as error:
        raise GaitbookError(f"line {line}: {error}") from None
    file, labels, video = (row.get(column, "").replace("\\", "/") for column in ("file", "labels", "video"))
    return Entry(file, row["person"], labels, video, options, info, labelling)


def is_manifest(path: Path) -> bool:
    """Whether a file begins as a manifest does, and so is no recording."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    lines = head.decode(encoding_of(head), errors="replace").splitlines()
    try:
        return header_of(lines, {"file": "file$", "person": "person$"}) is not None
    except csv.Error:
        return False


def _has_labels(row: dict[str, str], default: Labelling) -> bool:
    return bool(row.get("labels") or row.get("label column") or default.column)


def manifest_entries(
    manifest: Path, only_labelled: bool = False, needs_site: bool = False, labelling: Labelling = _AS_IT_SAYS
) -> list[Entry]:
    """The checked lines of a manifest. Unless it `needs_site`, a line's site may be `unknown`.

    `labelling` holds wherever a line says nothing else.
    """
    with blamed_on(manifest.name):
        _, rows = rows_of(lines_of(manifest), _MANIFEST_COLUMNS)
        if only_labelled:
            rows = {line: row for line, row in rows.items() if _has_labels(row, labelling)}
            if not rows:
                raise GaitbookError(
                    "no line names a file in a column `labels`. Add each recording's CSV of freezes, "
                    "or name its 0/1 column in `label_column`."
                )
        entries = [_entry(line, row, needs_site, labelling) for line, row in rows.items()]
        for (file, _site), count in Counter((row["file"], row["site"]) for row in rows.values()).items():
            if count > 1:
                raise GaitbookError(f"it lists {file} twice, which could put one recording in both training and test.")
    return entries


def count_labelled(manifest: Path, labelling: Labelling = _AS_IT_SAYS) -> tuple[int, int]:
    """How many lines of a manifest name labels, and how many do not."""
    with blamed_on(manifest.name):
        _, rows = rows_of(lines_of(manifest), _MANIFEST_COLUMNS)
    labelled = sum(_has_labels(row, labelling) for row in rows.values())
    return labelled, len(rows) - labelled


def read_manifest(
    manifest: Path, only_labelled: bool = False, labelling: Labelling = _AS_IT_SAYS
) -> Iterator[Recording]:
    """The recordings of a user's cohort, from a CSV with `file`, `person` and `site`; see docs/own-cohort.md.

    Every line is checked before any file is read. With `only_labelled`, lines without labels are passed over.
    """
    # A cohort is scored site by site, while `adapt` can do without one.
    for entry in manifest_entries(manifest, only_labelled, needs_site=not only_labelled, labelling=labelling):
        labels = manifest.parent / entry.labels if entry.labels else None
        recording = read_labelled(manifest.parent / entry.file, entry.options, labels, entry.labelling)
        info = entry.info.copy()
        info["labelled"] = entry.is_labelled
        info["warnings"] = " ".join(recording.info["warnings"])
        # No path of this machine goes into a page.
        name = Path(entry.file).name if Path(entry.file).is_absolute() else entry.file
        yield replace(recording, name=name, person=entry.person, info=info)
