"""A user's small tables: labelled freezes, and the manifest of a cohort."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gaitbook.errors import GaitbookError
from gaitbook.readers.columns import words
from gaitbook.readers.containers import blamed_on
from gaitbook.readers.reading import Options, read_one
from gaitbook.readers.text import encoding_of
from gaitbook.recording import Info, Recording, Segment, checked_task

_START = r"(start|begin|onset|init|from)\b"
_END = r"(end|stop|offset|completion|to)\b"
_DIAGNOSES = {
    **dict.fromkeys(["pd", "patient", "parkinson", "true", "yes", "1"], True),
    **dict.fromkeys(["control", "healthy", "false", "no", "0"], False),
}
_MANIFEST_COLUMNS = {"file": "file$", "person": "person$", "site": "site$"}
UNKNOWN_SITE = "unknown"
_HEAD_LINES = 50
_HEAD_BYTES = 4096
_OVERRUN_S = 1
"""A label may end this long after the recording, as when the rater rounded up."""


@dataclass(frozen=True)
class _Header:
    line_number: int
    separator: str
    names: list[str]
    positions: dict[str, int]
    """Of each needed column, by our name for it."""


def _header(lines: list[str], needed: dict[str, str]) -> _Header:
    """The first line that has a column of its own for each needed name's pattern."""
    for line_number, line in enumerate(lines[:_HEAD_LINES], 1):
        for separator in "\t;,":
            names = [words(name) for name in next(csv.reader([line], delimiter=separator), [])]
            positions = {}
            for key, pattern in needed.items():
                matching = [at for at, name in enumerate(names) if re.match(pattern, name)]
                if matching:
                    positions[key] = matching[0]
            if len(set(positions.values())) == len(needed):
                return _Header(line_number, separator, names, positions)
    raise GaitbookError(f"it has no header with the columns {', '.join(needed)}. Add one.")


def _read(path: Path, needed: dict[str, str]) -> tuple[_Header, dict[int, dict[str, str]]]:
    """A small table's header, and its rows by line number. The needed columns also get our names."""
    content = path.read_bytes()
    lines = content.decode(encoding_of(content), errors="replace").splitlines()
    header = _header(lines, needed)
    width = len(header.names)
    rows = {}
    below = csv.reader(lines[header.line_number :], delimiter=header.separator)
    for number, written in enumerate(below, header.line_number + 1):
        cells = [cell.strip() for cell in written]
        if any(cells[width:]):
            raise GaitbookError(f"line {number} has more cells than the header. Put quotes around values with commas.")
        if any(cells):
            cells += [""] * width
            rows[number] = dict(zip(header.names, cells, strict=False))
            rows[number] |= {key: cells[at] for key, at in header.positions.items()}
    return header, rows


def _unit_s(header: _Header) -> float:
    """A header that says ms means milliseconds, unless it spells out a format such as hh:mm:ss.ms."""
    names = " ".join(header.names[at] for at in header.positions.values())
    if re.search(r"\b(ms|msec)\b", names) and not re.search(r"\bss\b", names):
        return 1e-3
    return 1


def _seconds(text: str, line: int) -> float:
    if not re.fullmatch(r"(\d+:){0,2}\d+([.,]\d*)?([eE][-+]?\d+)?", text):
        raise GaitbookError(
            f"line {line} has '{text}' where a time belongs. Give seconds from the recording's first sample."
        )
    seconds_first = reversed(text.replace(",", ".").split(":"))
    return sum(float(part) * 60**power for power, part in enumerate(seconds_first))


def _covered(segment: Segment, spans: list[tuple[float, float]], rate_hz: float) -> np.ndarray:
    covered = np.zeros(len(segment), bool)
    into_segment_s = np.reshape(spans, (-1, 2)) - segment.start_s
    for first, stop in np.round(into_segment_s * rate_hz).astype(int).clip(min=0):
        covered[first:stop] = True
    return covered


def with_labels(recording: Recording, path: Path) -> Recording:
    """The recording with the freezes of a CSV marked in each segment's `frozen`.

    The CSV has `start_s` and `end_s`, in seconds from the recording's first sample. Rows whose `kind` is `scored` say
    which time was scored, and the rest is then unknown. With no such row, all time outside a freeze is not frozen.
    """
    last = recording.segments[-1]
    length_s = last.start_s + len(last) / recording.sampling_rate_hz
    freezes = []
    scored_time = []
    with blamed_on(str(path)):
        header, rows = _read(path, {"start_s": _START, "end_s": _END})
        unit_s = _unit_s(header)
        for line, row in rows.items():
            start = unit_s * _seconds(row["start_s"], line)
            end = unit_s * _seconds(row["end_s"], line)
            if end <= start:
                raise GaitbookError(
                    f"line {line} ends at {end:g} s, which is not after its start at {start:g} s. Mend it."
                )
            if end > length_s + _OVERRUN_S:
                raise GaitbookError(
                    f"line {line} ends at {end:g} s, but the recording lasts {length_s:.0f} s. "
                    "Give seconds from its first sample."
                )
            if row.get("kind", "").lower() == "scored":
                scored_time.append((start, end))
            else:
                freezes.append((start, end))
    segments = []
    for segment in recording.segments:
        frozen = _covered(segment, freezes, recording.sampling_rate_hz)
        scored = None
        if scored_time:
            scored = _covered(segment, scored_time, recording.sampling_rate_hz)
            frozen &= scored
        segments.append(replace(segment, frozen=frozen, scored=scored))
    return replace(recording, segments=tuple(segments))


@dataclass(frozen=True)
class Entry:
    """A line of a manifest. Its paths are as they were written, with forward slashes, and may be empty."""

    file: str
    person: str
    labels: str
    video: str
    options: Options
    info: Info


def _options(row: dict[str, str], needs_site: bool) -> Options:
    site = row["site"].lower()
    rate = row.get("rate hz", "").replace(",", ".")
    columns = row.get("columns")
    return Options(
        site=None if site == UNKNOWN_SITE and not needs_site else site,
        rate_hz=float(rate) if rate else None,
        units=row.get("units") or None,
        columns=tuple(name.strip() for name in columns.split(",")) if columns else None,
        time_column=row.get("time column") or None,
        time_unit=row.get("time unit") or None,
        date_order=row.get("date order") or None,
    )


def _entry(line: int, row: dict[str, str], needs_site: bool) -> Entry:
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
    except (GaitbookError, ValueError) as error:
        raise GaitbookError(f"line {line}: {error}") from None
    file, labels, video = (row.get(column, "").replace("\\", "/") for column in ("file", "labels", "video"))
    return Entry(file, row["person"], labels, video, options, info)


def is_manifest(path: Path) -> bool:
    """Whether a file begins as a manifest does, and so is no recording."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    try:
        _header(head.decode(encoding_of(head), errors="replace").splitlines(), {"file": "file$", "person": "person$"})
    except (GaitbookError, csv.Error):
        return False
    return True


def manifest_entries(manifest: Path, only_labelled: bool = False, needs_site: bool = False) -> list[Entry]:
    """The checked lines of a manifest. Unless it `needs_site`, a line's site may be `unknown`."""
    with blamed_on(manifest.name):
        _, rows = _read(manifest, _MANIFEST_COLUMNS)
        if only_labelled:
            rows = {line: row for line, row in rows.items() if row.get("labels")}
            if not rows:
                raise GaitbookError("no line names a file in a column `labels`. Add each recording's CSV of freezes.")
        entries = [_entry(line, row, needs_site) for line, row in rows.items()]
        for (file, _site), count in Counter((row["file"], row["site"]) for row in rows.values()).items():
            if count > 1:
                raise GaitbookError(f"it lists {file} twice, which could put one recording in both training and test.")
    return entries


def count_labelled(manifest: Path) -> tuple[int, int]:
    """How many lines of a manifest name labels, and how many do not."""
    with blamed_on(manifest.name):
        _, rows = _read(manifest, _MANIFEST_COLUMNS)
    labelled = sum(bool(row.get("labels")) for row in rows.values())
    return labelled, len(rows) - labelled


def read_manifest(manifest: Path, only_labelled: bool = False) -> Iterator[Recording]:
    """The recordings of a user's cohort, from a CSV with `file`, `person` and `site`; see docs/own-cohort.md.

    Every line is checked before any file is read. With `only_labelled`, lines without `labels` are passed over.
    """
    # A cohort is scored site by site, while `adapt` can do without one.
    for entry in manifest_entries(manifest, only_labelled, needs_site=not only_labelled):
        recording = read_one(manifest.parent / entry.file, entry.options)
        if entry.labels:
            recording = with_labels(recording, manifest.parent / entry.labels)
        info = entry.info.copy()
        info["labelled"] = bool(entry.labels)
        info["warnings"] = " ".join(recording.info["warnings"])
        # No path of this machine goes into a page.
        name = Path(entry.file).name if Path(entry.file).is_absolute() else entry.file
        yield replace(recording, name=name, person=entry.person, info=info)
