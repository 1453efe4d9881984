"""A manifest, as its checked lines."""

import csv
import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.columns import words
from gaitbook.readers.files.containers import blamed_on
from gaitbook.readers.files.small_tables import header_of, rows_of, typed_lines
from gaitbook.readers.files.text import encoding_of
from gaitbook.readers.labels.label_file import Labelling
from gaitbook.readers.labels.manifest_columns import check_near_misses, names_in_tables
from gaitbook.readers.labels.owners import Owner
from gaitbook.readers.options import Options
from gaitbook.recording import Info, checked_task

_DIAGNOSES = {
    **dict.fromkeys(["pd", "patient", "parkinson", "true", "yes", "1"], True),
    **dict.fromkeys(["control", "healthy", "false", "no", "0"], False),
}
_MANIFEST_COLUMNS = {"file": "file$", "person": "person$"}
UNKNOWN_SITE = "unknown"
_HEAD_BYTES = 4096
_LARGEST_WORKBOOK_BYTES = 1 << 20
"""A larger one is a recording, which takes long to look into."""
_AN_AXIS = re.compile(r"^(acc|a?[xyz]$)|\b[xyz]\b")
_AS_IT_SAYS = Labelling()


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
    line: int = 0
    sensor_height_m: float | None = None
    described: dict[str, str] = field(default_factory=dict)
    """`person`, and every other column that describes the recording, by its name in a table."""

    @property
    def is_labelled(self) -> bool:
        """Whether it has a file of labels, or a column of them."""
        return bool(self.labels or self.labelling.column)

    @property
    def owner(self) -> Owner:
        """What a sheet with the labels of many recordings may know it by."""
        options = self.options
        return Owner(self.file, self.person, self.video, self.described, options.site, options.part_s, options.pick)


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
    rate_hz = _number(row, "label rate hz")
    return Labelling(
        tier=row.get("tier") or default.tier,
        column=row.get("label column") or default.column,
        offset_s=default.offset_s if offset_s is None else offset_s,
        rate_hz=default.rate_hz if rate_hz is None else rate_hz,
    )


def _options(row: dict[str, str], needs_site: bool) -> Options:
    site = row.get("site", UNKNOWN_SITE).lower()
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
        pick=row.get("pick") or None,
        start_s=_number(row, "start s"),
        end_s=_number(row, "end s"),
    )


def _entry(line: int, row: dict[str, str], names: dict[str, str], needs_site: bool, default: Labelling) -> Entry:
    diagnosis = row.get("diagnosis", "").lower()
    medication = row.get("medication", "").lower()
    info: Info = {"patient": _DIAGNOSES.get(diagnosis), "medication": medication or None}
    try:
        for key in ("person", "site"):
            if row.get(key) == "":
                raise GaitbookError(f"its {key} is empty.")
        if diagnosis and diagnosis not in _DIAGNOSES:
            raise GaitbookError(f"the diagnosis '{diagnosis}' is neither pd nor control.")
        if row.get("task"):
            info["freeze_task"] = checked_task(row["task"])
        options = _options(row, needs_site)
        labelling = _labelling(row, default)
        height_m = _number(row, "sensor height m")
    except (GaitbookError, ValueError) as error:
        raise GaitbookError(f"line {line}: {error}") from None
    file, labels, video = (row.get(column, "").replace("\\", "/") for column in ("file", "labels", "video"))
    # An accent may be typed as part of its letter or after it, and José is one person either way.
    described = {name: unicodedata.normalize("NFC", row[words(written)]) for written, name in names.items()}
    return Entry(file, described["person"], labels, video, options, info, labelling, line, height_m, described)


def _knowing_their_sharers(entries: list[Entry]) -> list[Entry]:
    sharers: dict[str, list[Owner]] = {}
    for entry in entries:
        if entry.labels:
            sharers.setdefault(entry.labels, []).append(entry.owner)
    part_counts = Counter(file for file, _ in {(entry.file, entry.options.part_s) for entry in entries})
    knowing = []
    for entry in entries:
        has_other_parts = part_counts[entry.file] > 1
        labelling = replace(entry.labelling, sharers=sharers.get(entry.labels, ()), has_other_parts=has_other_parts)
        knowing.append(replace(entry, labelling=labelling))
    return knowing


def _check_people(entries: list[Entry]) -> None:
    """One person under two names would be both trained and tested on, and count twice in a study."""
    first_of: dict[str, Entry] = {}
    for entry in entries:
        first = first_of.setdefault("".join(entry.person.casefold().split()), entry)
        if first.person != entry.person:
            raise GaitbookError(
                f"line {first.line} has the person '{first.person}' and line {entry.line} '{entry.person}', which "
                "differ only in case or spaces. Spell one person one way, and give two people two names."
            )


def _has_header(lines: list[str]) -> bool:
    header = header_of(lines, _MANIFEST_COLUMNS)
    # A table of samples can say in each row whose they are.
    return header is not None and sum(bool(_AN_AXIS.search(name)) for name in header.names) < 3


def _lines(manifest: Path) -> list[str]:
    return typed_lines(manifest, _has_header)


def is_manifest(path: Path) -> bool:
    """Whether a file begins as a manifest does, and so is no recording."""
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        if path.suffix.lower() in (".xlsx", ".xls", ".ods") and path.stat().st_size <= _LARGEST_WORKBOOK_BYTES:
            return _has_header(_lines(path))
        return _has_header(head.decode(encoding_of(head), errors="replace").splitlines())
    except (OSError, csv.Error, GaitbookError):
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
        needed = _MANIFEST_COLUMNS | {"site": "site$"} if needs_site else _MANIFEST_COLUMNS
        header, rows = rows_of(_lines(manifest), needed)
        if twice := [name for name in header.names if name and header.names.count(name) > 1]:
            raise GaitbookError(f"it has two columns called '{twice[0]}'. Rename or remove one.")
        check_near_misses(header.written)
        if only_labelled:
            rows = {line: row for line, row in rows.items() if _has_labels(row, labelling)}
            if not rows:
                raise GaitbookError(
                    "no line names a file in a column `labels`. Add each recording's CSV of freezes, "
                    "or name its 0/1 column in `label_column`."
                )
        names = names_in_tables(header.written)
        entries = [_entry(line, row, names, needs_site, labelling) for line, row in rows.items()]
        _check_people(entries)
    return _knowing_their_sharers(entries)


def labels_named_in(manifest: Path) -> list[Path]:
    """The files of labels that a manifest names. Nothing else of it is checked."""
    with blamed_on(manifest.name):
        _, rows = rows_of(_lines(manifest), _MANIFEST_COLUMNS)
    return [manifest.parent / row["labels"].replace("\\", "/") for row in rows.values() if row.get("labels")]


def count_labelled(manifest: Path, labelling: Labelling = _AS_IT_SAYS) -> tuple[int, int]:
    """How many lines of a manifest name labels, and how many do not."""
    with blamed_on(manifest.name):
        _, rows = rows_of(_lines(manifest), _MANIFEST_COLUMNS)
    labelled = sum(_has_labels(row, labelling) for row in rows.values())
    return labelled, len(rows) - labelled
