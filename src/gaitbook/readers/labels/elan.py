"""ELAN's annotations: its own .eaf, and its export as delimited text."""

import csv
import math
import re
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.small_tables import HEAD_LINES

SHIFT = "gaitbook_shift_ms"
"""A property of the .eaf files that gaitbook writes: the recording's time at ELAN's zero."""
TO_SCORE = "to score"
"""In those files, the text of a clip that the rater has not yet done."""
_FORMATS = {
    "clock": r"\d+:\d\d:\d\d[.,]\d+",
    "seconds": r"\d+[.,]\d+(E\d)?",
    "milliseconds": r"\d+",
    "frames": r"\d+:\d\d:\d\d[:;]\d\d",
}
"""Those that an export can hold side by side, the surest first."""
FORMAT_IN_HEADING = re.compile(r" - (hh:mm:ss\S*|ss[.,]ms\w*|m?sec|ms|PAL\S*|NTSC)$", re.IGNORECASE)
_FILE_HEADINGS = ("file", "file path", "")
_DURATION = re.compile(r"(?i)dur|duur|dauer")
_END = re.compile(r"(?i)end|eind|fi[nm]")
_NTSC_HZ = 30000 / 1001
_EAF_UNITS_MS = {"milliseconds": 1, "PAL-frames": 1000 / 25, "NTSC-frames": 1000 / _NTSC_HZ}
_SUM_TOLERANCE_S = 0.1
SHORTEST_USUAL_S = 0.2
"""Whole numbers that give shorter annotations than this were not milliseconds."""


class Annotation(NamedTuple):
    """A span in seconds. `where` says where its file has it, for a message."""

    start_s: float
    end_s: float
    text: str
    where: str


class Tiers(NamedTuple):
    """A file's annotations, by the name of their tier."""

    by_name: dict[str, list[Annotation]]
    lists_empty_tiers: bool
    zero_s: float | None = None
    """For a file that gaitbook wrote: the recording's time at ELAN's zero, which has been added already."""
    note: str | None = None
    video_origin_s: float = 0
    """The time of the first video at ELAN's zero."""
    linked_origins_s: Mapping[str, float] = {}
    """The same for each other file that is linked, such as the recording itself, by its name."""
    other_columns: Mapping[str, dict[str, str]] = {}
    """Of an export: by each heading, the cells by where their rows stand."""


def read_eaf(path: Path) -> Tiers:
    """An annotation that hangs on another has that one's times. An edge with no time of its own is NaN."""
    try:
        root = ElementTree.parse(path).getroot()
        if root.tag != "ANNOTATION_DOCUMENT":
            raise ValueError("it is some other XML")
        shift = root.findtext(f"HEADER/PROPERTY[@NAME='{SHIFT}']")
        shift_ms = int(shift or 0)
        stated = root.find("HEADER[@TIME_UNITS]")
        unit_ms = 1 if stated is None else _EAF_UNITS_MS[stated.attrib["TIME_UNITS"]]
        videos = root.findall("HEADER/MEDIA_DESCRIPTOR")
        video_origin_s = unit_ms * int(videos[0].get("TIME_ORIGIN", 0)) / 1000 if videos else 0
        linked_origins_s = {}
        for link in root.iterfind("HEADER/LINKED_FILE_DESCRIPTOR[@LINK_URL]"):
            name = unquote(link.attrib["LINK_URL"]).rsplit("/", 1)[-1]
            linked_origins_s[name] = unit_ms * int(link.get("TIME_ORIGIN", 0)) / 1000
        slots_s = {}
        for slot in root.iterfind("TIME_ORDER/TIME_SLOT[@TIME_VALUE]"):
            slots_s[slot.attrib["TIME_SLOT_ID"]] = (unit_ms * int(slot.attrib["TIME_VALUE"]) + shift_ms) / 1000
        by_id = {one.attrib["ANNOTATION_ID"]: one for one in root.iterfind("TIER/ANNOTATION/*")}
        tiers = root.findall("TIER")
        by_name: dict[str, list[Annotation]] = {tier.attrib["TIER_ID"]: [] for tier in tiers}
        for tier in tiers:
            for number, one in enumerate(tier.iterfind("ANNOTATION/*"), 1):
                aligned = one
                for _ in tiers:
                    aligned = by_id[aligned.get("ANNOTATION_REF") or aligned.attrib["ANNOTATION_ID"]]
                start_s, end_s = (slots_s.get(aligned.attrib[f"TIME_SLOT_REF{edge}"], math.nan) for edge in "12")
                text = (one.findtext("ANNOTATION_VALUE") or "").strip()
                by_name[tier.attrib["TIER_ID"]].append(Annotation(start_s, end_s, text, f"annotation {number}"))
    except (OSError, ElementTree.ParseError, LookupError, ValueError) as error:
        raise GaitbookError(f"it cannot be read as an .eaf ({error}). Save it from ELAN again.") from None
    zero_s = None if shift is None else shift_ms / 1000
    return Tiers(by_name, True, zero_s, video_origin_s=video_origin_s, linked_origins_s=linked_origins_s)


def _is_time(cell: str) -> bool:
    return any(re.fullmatch(pattern, cell) for pattern in _FORMATS.values())


def _split(lines: list[str]) -> tuple[list[str] | None, dict[int, list[str]]] | None:
    """The headings if there are any, and the rows below them by line number."""
    for separator in "\t;,":
        rows = {}
        for number, cells in enumerate(csv.reader(lines, delimiter=separator), 1):
            # Lines that name the video begin with #.
            if "".join(cells).strip() and not cells[0].startswith("#"):
                rows[number] = [cell.strip() for cell in cells]
        for first, cells in list(rows.items())[:HEAD_LINES]:
            if sum(bool(FORMAT_IN_HEADING.search(cell)) for cell in cells) >= 2:
                return cells, {number: row for number, row in rows.items() if number > first}
        # Below a header that is not understood, the columns could mean anything.
        if rows and sum(map(_is_time, next(iter(rows.values())))) >= 2:
            return None, rows
    return None


def _format_of(heading: str) -> str | None:
    found = FORMAT_IN_HEADING.search(heading)
    if not found:
        return None
    suffix = found[1].lower()
    if suffix.startswith(("pal", "ntsc")) or suffix.endswith("ff"):
        return "frames"
    if suffix.startswith("hh"):
        return "clock"
    return "milliseconds" if suffix in ("ms", "msec") else "seconds"


def _frame_rate_hz(heading: str, cells: list[str]) -> float | None:
    """From the heading, or else from the highest frame if that rules out 25 a second."""
    highest = max(int(cell[-2:]) for cell in cells)
    if heading.endswith("50") or highest >= 30:
        return 50
    if heading.upper().endswith("NTSC") or highest >= 25:
        return _NTSC_HZ
    return 25 if heading.upper().endswith("PAL") else None


def _seconds(cell: str, time_format: str, frames_hz: float) -> float:
    if time_format == "milliseconds":
        return float(cell) / 1000
    parts = [float(part) for part in re.split("[:;]", cell.replace(",", "."))]
    if time_format != "frames":
        return sum(part * 60**power for power, part in enumerate(reversed(parts)))
    hours, minutes, seconds, frames = parts
    minutes += 60 * hours
    if frames_hz != _NTSC_HZ:
        return 60 * minutes + seconds + frames / frames_hz
    # NTSC's code skips two frames in each minute but every tenth.
    return (30 * (60 * minutes + seconds) + frames - 2 * (minutes - minutes // 10)) / _NTSC_HZ


def _begin_and_end(times_s: dict[int, np.ndarray], has_headings: bool) -> tuple[int, int] | None:
    """Of the columns in one format. ELAN writes begin, end and duration in that order, and any may be left out."""
    positions = list(times_s)
    for begin, end, duration in zip(positions, positions[1:], positions[2:], strict=False):
        if np.allclose(times_s[end] - times_s[begin], times_s[duration], atol=_SUM_TOLERANCE_S):
            return begin, end
    if has_headings and len(positions) == 3:
        return positions[0], positions[1]
    # A participant's number may stand before the two.
    for begin, end in reversed(list(pairwise(positions))):
        if (times_s[end] > times_s[begin]).all():
            return begin, end
    return None


def _spans_s(headings: list[str] | None, columns: list[list[str]]) -> tuple[np.ndarray, list[int], str | None]:
    """Each row's begin and end (rows, 2), the positions of the columns that gave them, and any note for the user."""
    for time_format, pattern in _FORMATS.items():
        own = {}
        for position, cells in enumerate(columns):
            if headings and _format_of(headings[position]) == time_format:
                # A spreadsheet leaves 19 of 19.0.
                if not all(map(_is_time, cells)):
                    raise GaitbookError(f"its column '{headings[position]}' has a cell that is no time. Mend it.")
                own[position] = cells
            elif not headings and all(re.fullmatch(pattern, cell) for cell in cells):
                own[position] = cells
        if len(own) < 2:
            continue
        frames_hz, note = 25.0, None
        if time_format == "frames":
            heading = headings[min(own)] if headings else ""
            known_hz = _frame_rate_hz(heading, [cell for cells in own.values() for cell in cells])
            frames_hz = known_hz or frames_hz
            if not known_hz:
                note = "Its time codes were taken to have 25 frames a second. Export another time format to be sure."
        times_s = {at: np.array([_seconds(cell, time_format, frames_hz) for cell in own[at]]) for at in own}
        first, second = list(own)[:2]
        if headings and _DURATION.match(headings[second]):
            if _END.match(headings[first]):
                times_s[first] = times_s[first] - times_s[second]
            times_s[second] = times_s[first] + times_s[second]
        found = _begin_and_end(times_s, bool(headings))
        if not found:
            continue
        spans_s = np.column_stack([times_s[position] for position in found])
        if time_format != "milliseconds" or headings or np.median(np.diff(spans_s)) >= SHORTEST_USUAL_S:
            return spans_s, list(found), note
    raise GaitbookError(
        "it does not show which columns are begin and end, or in what unit. Export it from ELAN with both, "
        "or add a header with start_s and end_s."
    )


def tiers_in_rows(spans: list[Annotation], names: list[str], texts: list[str], note: str | None = None) -> Tiers:
    """From a table in which each row names its tier."""
    by_name: dict[str, list[Annotation]] = {}
    for span, name, text in zip(spans, names, texts, strict=True):
        by_name.setdefault(name, []).append(span._replace(text=text))
    return Tiers(by_name, lists_empty_tiers=False, note=note)


def tiers_in_columns(spans: list[Annotation], texts_by_tier: dict[str, list[str]], note: str | None = None) -> Tiers:
    """From a table with a column for each tier, in which a row belongs to those where it has text."""
    by_name: dict[str, list[Annotation]] = {name: [] for name in texts_by_tier or [""]}
    for row, span in enumerate(spans):
        own = {name: texts[row] for name, texts in texts_by_tier.items() if texts[row]}
        if not own and len(by_name) > 1:
            raise GaitbookError(
                f"{span.where} has no text on any tier, so it cannot be told whose it is. Give the .eaf itself."
            )
        for name in own or by_name:
            by_name[name].append(span._replace(text=own.get(name, "")))
    return Tiers(by_name, lists_empty_tiers=True, note=note)


def read_export(lines: list[str]) -> Tiers | None:
    """None if it is no such export. Headings may be in any language, since the order of the columns is fixed."""
    split = _split(lines)
    if split is None:
        return None
    headings, rows = split
    width = len(headings) if headings else max(map(len, rows.values()))
    columns = [[[*cells, *[""] * width][position] for cells in rows.values()] for position in range(width)]
    spans_s, note = np.empty((0, 2)), None
    used: list[int] = []
    if rows:
        spans_s, used, note = _spans_s(headings, columns)
    if headings:
        times = [position for position, heading in enumerate(headings) if _format_of(heading)]
    else:
        are_times = [all(map(_is_time, cells)) for cells in columns]
        times = [at for at in range(1, width - 1) if are_times[at]] + used
        if are_times[0]:
            times.append(0)
    spans = [Annotation(start, end, "", f"line {number}") for (start, end), number in zip(spans_s, rows, strict=True)]

    if headings and min(times) == 0:
        taken = [at for at in range(max(times) + 1, width) if headings[at].lower() not in _FILE_HEADINGS]
        tiers = tiers_in_columns(spans, {headings[at]: columns[at] for at in taken}, note)
    else:
        taken = [0, max(times) + 1]
        names = columns[0] if min(times) > 0 else [""] * len(rows)
        texts = columns[max(times) + 1] if max(times) + 1 < width else [""] * len(rows)
        tiers = tiers_in_rows(spans, names, texts, note)

    other_columns: dict[str, dict[str, str]] = {}
    for at in sorted(set(range(width)) - {*times, *taken}):
        heading = headings[at] if headings else f"column {at + 1}"
        # An export of several files ends each row with the file's name and path.
        if not headings and all(cell.lower().endswith(".eaf") for cell in columns[at]):
            heading = "file path" if "file" in other_columns else "file"
        other_columns[heading] = {span.where: cell for span, cell in zip(spans, columns[at], strict=True)}
    return tiers._replace(other_columns=other_columns)
