"""A user's small tables: labelled freezes, and the manifest of a cohort."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitbook.errors import GaitbookError
from gaitbook.readers.columns import words
from gaitbook.readers.containers import blamed_on
from gaitbook.readers.reading import Options, read_one
from gaitbook.readers.text import encoding_of
from gaitbook.recording import Recording

_START, _END = r"(start|begin|onset|init|from)\b", r"(end|stop|offset|completion|to)\b"
_DIAGNOSES = dict.fromkeys(["pd", "patient", "parkinson", "true", "yes", "1"], True) | dict.fromkeys(
    ["control", "healthy", "false", "no", "0"], False
)


def _rows(path: Path, needed: dict[str, str]) -> Iterator[tuple[int, dict[str, str]]]:
    """Each line's number and cells, below the first line that has the needed columns, which get these names."""
    content = path.read_bytes()
    lines = content.decode(encoding_of(content), errors="replace").splitlines()
    for at, line in enumerate(lines[:50]):
        for separator in "\t;,":
            names = [words(name) for name in next(csv.reader([line], delimiter=separator), [])]
            places = {
                key: next((i for i, name in enumerate(names) if re.match(pattern, name)), None)
                for key, pattern in needed.items()
            }
            if None not in places.values() and len(set(places.values())) == len(needed):
                for number, cells in enumerate(csv.reader(lines[at + 1 :], delimiter=separator), at + 2):
                    if any(cells := [cell.strip() for cell in cells]):
                        if any(cells[len(names) :]):
                            raise GaitbookError(
                                f"line {number} has more cells than the header. Put quotes around values with commas."
                            )
                        cells += [""] * len(names)
                        own = {key: cells[i] for key, i in places.items() if i is not None}
                        yield (
                            number,
                            dict(zip(names, cells, strict=False))
                            | own
                            | {"header": " ".join(names[i or 0] for i in places.values())},
                        )
                return
    raise GaitbookError(f"it has no header with the columns {', '.join(needed)}. Add one.")


def _seconds(text: str, line: int) -> float:
    if not re.fullmatch(r"(\d+:){0,2}\d+([.,]\d*)?([eE][-+]?\d+)?", text):
        raise GaitbookError(
            f"line {line} has '{text}' where a time belongs. Give seconds from the recording's first sample."
        )
    return sum(float(part) * 60**power for power, part in enumerate(reversed(text.replace(",", ".").split(":"))))


def with_labels(recording: Recording, path: Path) -> Recording:
    """Mark the freezes of a CSV with `start_s` and `end_s`. All other time counts as not frozen."""
    last = recording.segments[-1]
    length_s, spans = last.start_s + len(last) / recording.sampling_rate_hz, []
    with blamed_on(str(path)):
        for line, row in _rows(path, {"start_s": _START, "end_s": _END}):
            scale = (
                1e-3 if re.search(r"\b(ms|msec)\b", row["header"]) and not re.search(r"\bss\b", row["header"]) else 1
            )
            start, end = (scale * _seconds(row[key], line) for key in ("start_s", "end_s"))
            if end <= start:
                raise GaitbookError(
                    f"line {line} ends at {end:g} s, which is not after its start at {start:g} s. Mend it."
                )
            if end > length_s + 1:
                raise GaitbookError(
                    f"line {line} ends at {end:g} s, but the recording lasts {length_s:.0f} s. "
                    "Give seconds from its first sample."
                )
            spans.append((start, end))
    segments = []
    for segment in recording.segments:
        frozen = np.zeros(len(segment), bool)
        for first, stop in (
            np.round((np.reshape(spans, (-1, 2)) - segment.start_s) * recording.sampling_rate_hz)
            .astype(int)
            .clip(min=0)
        ):
            frozen[first:stop] = True
        segments.append(replace(segment, frozen=frozen))
    return replace(recording, segments=tuple(segments))


def _entry(line: int, row: dict[str, str]) -> tuple[Options, dict[str, object]]:
    diagnosis, medication = (row.get(key, "").lower() for key in ("diagnosis", "medication"))
    try:
        if empty := [key for key in ("file", "person", "site") if not row[key]]:
            raise GaitbookError(f"its {empty[0]} is empty.")
        if diagnosis and diagnosis not in _DIAGNOSES:
            raise GaitbookError(f"the diagnosis '{diagnosis}' is neither pd nor control.")
        if medication not in ("", "on", "off"):
            raise GaitbookError(f"the medication '{medication}' is neither on nor off.")
        rate = row.get("rate hz", "").replace(",", ".")
        options = Options(row["site"].lower(), float(rate) if rate else None, row.get("units") or None)
    except (GaitbookError, ValueError) as error:
        raise GaitbookError(f"line {line}: {error}") from None
    return options, {"patient": _DIAGNOSES.get(diagnosis), "medication": medication or None}


def read_manifest(manifest: Path) -> Iterator[Recording]:
    """The recordings of a user's cohort. Every line is checked before any file is read."""
    with blamed_on(manifest.name):
        rows = list(_rows(manifest, {"file": "file$", "person": "person$", "site": "site$"}))
        entries = [_entry(line, row) for line, row in rows]
        if twice := [key for key, n in Counter((row["file"], row["site"]) for _, row in rows).items() if n > 1]:
            raise GaitbookError(
                f"it lists {twice[0][0]} twice, which could put one recording in both training and test."
            )
    for (_, row), (options, info) in zip(rows, entries, strict=True):
        file, labels = (row.get(key, "").replace("\\", "/") for key in ("file", "labels"))
        recording = read_one(manifest.parent / file, options)
        recording = with_labels(recording, manifest.parent / labels) if labels else recording
        extra = {"labelled": bool(labels), "warnings": " ".join(recording.info["warnings"])}
        yield replace(
            recording,
            name=Path(file).name if Path(file).is_absolute() else file,
            person=row["person"],
            info=info | extra,
        )
