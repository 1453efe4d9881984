"""The times of a table of labels: which columns hold them, and in what unit."""

import re
from collections.abc import Mapping

import numpy as np

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.columns import words

_OF_WHAT = r"((fog|freeze|event|episode|t|time|frame|sample) )?"
START = rf"({_OF_WHAT}(start|begin|onset|init)|from)\b(?! hesitation)"
END = rf"({_OF_WHAT}(end|stop|offset|completion)|to)\b"
DURATION = rf"{_OF_WHAT}(duration|dur)\b"
_UNITS_S = {
    # A format that is spelt out, as hh:mm:ss.ms, is seconds whatever else it names.
    r"ss": 1,
    r"ms|msecs?|millis\w*": 1e-3,
    r"us|μs|usecs?|micros\w*": 1e-6,
    r"ns|nanos\w*": 1e-9,
    r"s|secs?|seconds?": 1,
    r"mins?|minutes?": 60,
    r"h|hrs?|hours?": 3600,
}
_COUNTED = r"\b(frames?|frm|samples?|index|idx|rows?)\b"
_UNIT_COLUMN = r"(time )?units?"
_RATE_COLUMN = r"fps|frame ?rate( hz| fps)?"
Rows = Mapping[str, Mapping[str, str]]
"""By where each row stands, its cells by their headings."""


def _unit_s(name: str) -> float | None:
    for pattern, unit_s in _UNITS_S.items():
        if re.search(rf"\b({pattern})\b", words(name)):
            return unit_s
    return None


def _is_counted(name: str) -> bool:
    return _unit_s(name) is None and bool(re.search(_COUNTED, words(name)))


def column_like(pattern: str, headings: list[str]) -> str | None:
    """Of the columns whose names begin so, the first that is in a unit of time, or failing that in none, or frames."""
    matching = [heading for heading in headings if re.match(pattern, words(heading))]
    return min(matching, key=lambda heading: (_is_counted(heading), _unit_s(heading) is None), default=None)


def _number(text: str, where: str) -> float:
    if not re.fullmatch(r"(\d+:){0,2}\d+([.,]\d*)?([eE][-+]?\d+)?", text):
        raise GaitbookError(
            f"{where} has '{text}' where a time belongs. Give seconds from the recording's first sample."
        )
    seconds_first = reversed(text.replace(",", ".").split(":"))
    return sum(float(part) * 60**power for power, part in enumerate(seconds_first))


def _seconds(cell: str, unit: str, rate_hz: float | None, where: str) -> float:
    number = _number(cell, where)
    if ":" in cell:
        return number
    if not _is_counted(unit):
        return number * (_unit_s(unit) or 1)
    if not rate_hz:
        raise GaitbookError(
            f"'{unit}' counts frames or samples, and nothing says how many there are in a second. "
            "Give the frame rate with --label-rate, or in a manifest's column `label_rate_hz`."
        )
    return number / rate_hz


def edges_s(
    rows: Rows, headings: list[str], rate_hz: float | None, faults: dict[str, str]
) -> tuple[np.ndarray, list[str], bool]:
    """Each row's start and end (rows, 2), the headings that gave them, and whether they are whole and have no unit.

    Such numbers come as they stand. `rate_hz` is the number of frames or samples in a second, if the user gave it.
    A row whose times cannot be read goes into `faults`.
    """
    start = column_like(START, headings)
    end = column_like(END, headings)
    second = end or column_like(DURATION, headings)
    assert start and second
    stated = [name for name in (start, second) if _unit_s(name) or _is_counted(name)]
    unit_column = None if stated else column_like(_UNIT_COLUMN + "$", headings)
    rate_column = None if rate_hz else column_like(f"({_RATE_COLUMN})$", headings)
    # The user's rate says that numbers without a unit are frames.
    usual = stated[0] if stated else "frames" if rate_hz else ""

    edges = np.zeros((len(rows), 2))
    for at, (where, row) in enumerate(rows.items()):
        unit = row[unit_column] if unit_column else usual
        try:
            if unit_column and not _unit_s(unit) and not _is_counted(unit):
                raise GaitbookError(f"{where} has the unit '{unit}'. Write s, ms, min or frames.")
            own_rate_hz = _number(row[rate_column], where) if rate_column and _is_counted(unit) else rate_hz
            edges[at] = [
                _seconds(row[name], name if name in stated else unit, own_rate_hz, where) for name in (start, second)
            ]
        except GaitbookError as error:
            faults[where] = str(error)
    if not end:
        edges[:, 1] += edges[:, 0]

    used = [start, second, unit_column, rate_column if _is_counted(usual) else None]
    are_whole = all(row[name].isdigit() for at, row in rows.items() if at not in faults for name in (start, second))
    return edges, [name for name in used if name], are_whole and not (usual or unit_column)
