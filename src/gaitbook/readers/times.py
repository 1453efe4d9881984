"""A column of times as seconds: elapsed or epoch numbers in any unit, dates, or times of day."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gaitbook import spool
from gaitbook.errors import GaitbookError
from gaitbook.readers.columns import words
from gaitbook.readers.numbers import as_numbers, is_text

TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "day": 86400.0}
_UNIT_WORDS = {
    "ms": r"ms|msec|milli\w*",
    "us": r"[uµμ]s|usec|micro\w*",
    "ns": r"ns|nano\w*",
    "s": r"s|secs?|seconds?",
    "min": r"min|minutes",
}
_EPOCH_S = (946_684_800, 4_102_444_800)
"""The years 2000 to 2100. A number in this range, in some unit, is taken for a date."""
_SPREADSHEET_EPOCH_DAYS = 25569
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = (
    r"^\s*(?:(?P<a>\d{1,4})(?P<mark>[-/.])(?P<b>\d{1,2})[-/.](?P<c>\d{1,4})[T ,_]+)?"
    r"(?:(?P<h>\d{1,2}):)?(?P<m>\d{1,2}):(?P<s>\d{1,2})"
    r"(?:[.,:](?P<fraction>\d+))?\s*(?P<half>[AaPp][Mm])?\s*(?P<zone>Z|UTC|GMT)?"
    r"(?:(?P<sign>[-+])(?P<zh>\d\d):?(?P<zm>\d\d)?)?\s*$"
)


@dataclass
class Times:
    seconds: np.ndarray
    kind: str
    """`elapsed`, `counter`, `local` (a wall clock) or `utc`."""
    description: str
    offsets: list[tuple[int, float]] = field(default_factory=list)
    """For `utc`: the rows from which each offset of the local time holds, where the file gives it."""
    warning: str | None = None


def _days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    year = np.where(year < 100, year + 2000, year)
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("int64").astype("datetime64[M]")
    return np.where(valid, months.astype("datetime64[D]").astype(float) + day - 1, np.nan)


def _numbered_months(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """02-Mar-2026, as MATLAB writes it, and Mar 2, 2026 become 2.3.2026, which is always read day first."""
    if pc.any(pc.match_substring_regex(cells[:50], "|".join(_MONTHS), ignore_case=True)).as_py():
        for number, name in enumerate(_MONTHS, 1):
            for day_and_month in (rf"(\d\d?)[- ]{name}[a-z]*", rf"{name}[a-z]* (\d\d?)"):
                cells = pc.replace_substring_regex(cells, rf"(?i)^\s*{day_and_month}[-, ]+", rf"\1.{number}.")
    return cells


class TimeColumn:
    """Collects the blocks of a column, and then says what they mean."""

    def __init__(self, name: str):
        self.name, self.rows = name, 0
        self._readings = {"dmy": spool.Spool(), "mdy": spool.Spool()}
        self._orders_differ = False
        self._kind: str | None = None
        self._offsets: list[tuple[int, float]] = []
        self._wraps_s = 0

    def add(self, cells: pa.ChunkedArray) -> None:
        if self._kind is None and len(cells):
            stamped = is_text(cells) and pc.mean(pc.match_substring(cells[:1000], ":")).as_py()
            self._kind = "local" if pa.types.is_timestamp(cells.type) or (stamped or 0) > 0.2 else "number"
        if pa.types.is_duration(cells.type):
            self.name, cells = f"{self.name} ({cells.type.unit})", cells.cast(pa.int64())
        plain = as_numbers(cells) if self._kind == "number" or not len(cells) else self._plain_dates(cells)
        day_first, month_first = self._any_dates(cells) if plain is None else (plain, plain)
        self._readings["dmy"].add(day_first)
        if self._kind != "number":
            self._readings["mdy"].add(month_first)
        self._orders_differ |= plain is None and not np.array_equal(day_first, month_first, equal_nan=True)
        self.rows += len(cells)

    def _note_offsets(self, offsets: np.ndarray) -> None:
        self._kind = "utc"
        known = np.flatnonzero(~np.isnan(offsets))
        self._offsets += [
            (self.rows + int(row), float(offsets[row])) for row in known[np.diff(offsets[known], prepend=np.inf) != 0]
        ]

    def _plain_dates(self, cells: pa.ChunkedArray) -> np.ndarray | None:
        """The fast way, for typed times and for clean ISO 8601 with one offset."""
        if is_text(cells):
            ends = [re.search(r"(Z|[-+]\d\d:?\d\d)?$", cells[i].as_py() or "")[0] for i in (0, -1)]  # type: ignore[index]
            try:
                cells = cells.cast(pa.timestamp("ns", "UTC" if ends[0] else None))
            except pa.ArrowInvalid:
                return None
            if ends[0] != ends[1]:
                return None
            if ends[0]:
                self._note_offsets(np.array([pd.Timestamp(f"2000-01-01T00:00{ends[0]}").utcoffset().total_seconds()]))
        elif cells.type.tz:
            self._note_offsets(
                as_numbers(pc.subtract(pc.local_timestamp(cells).cast(pa.int64()), cells.cast(pa.int64())))
                * TIME_UNITS[cells.type.unit]
            )
        return as_numbers(cells.cast(pa.int64())) * TIME_UNITS[cells.type.unit]

    def _any_dates(self, cells: pa.ChunkedArray) -> tuple[np.ndarray, np.ndarray]:
        """Seconds if the day comes first, and if the month does."""
        parts = pc.extract_regex(_numbered_months(cells), _STAMP)

        def text(name: str) -> np.ndarray:
            return pc.fill_null(pc.struct_field(parts, name), "").to_numpy().astype(str)

        def number(name: str, prefix: str = "") -> np.ndarray:
            digits = pc.struct_field(parts, name)
            return (
                pc.if_else(pc.equal(digits, ""), None, pc.utf8_replace_slice(digits, 0, 0, prefix))
                .cast(pa.float64())
                .to_numpy()
            )

        a, b, c, hour = map(number, "abch")
        half = np.char.lower(text("half"))
        hour = np.where(half == "", hour, hour % 12 + 12 * (half == "pm"))
        seconds = 60 * number("m") + number("s") + np.nan_to_num(number("fraction", "0."))
        if np.isnan(a).all():
            self._kind, self._wraps_s = "elapsed", max(self._wraps_s, 3600 if np.isnan(hour).all() else 86400)
            return (seconds + 3600 * np.nan_to_num(hour),) * 2
        seconds += 3600 * hour
        offset = np.where(text("sign") == "-", -60, 60) * (60 * number("zh") + np.nan_to_num(number("zm")))
        offset = np.where(np.isnan(offset) & (text("zone") != ""), 0, offset)
        if not np.isnan(offset).all():
            self._note_offsets(offset)
            seconds -= offset
        day_first = np.where(a > 31, _days(a, b, c), _days(c, b, a))
        month_first = np.where((a > 31) | (text("mark") == "."), day_first, _days(c, a, b))
        return seconds + 86400 * day_first, seconds + 86400 * month_first

    def finish(self, unit: str | None, date_order: str | None) -> Times:
        seconds = self._readings[date_order if date_order and self._orders_differ else "dmy"].close()
        if self._kind == "number":
            return _from_numbers(seconds, self.name, unit)
        if self._wraps_s:
            known = ~np.isnan(seconds)
            seconds[known] = np.unwrap(seconds[known], period=self._wraps_s)
            return Times(seconds, "elapsed", "time of day")
        times = Times(seconds, self._kind or "elapsed", "dates", self._offsets)
        if self._orders_differ and not date_order:
            other = self._readings["mdy"].close()
            ours, theirs = _faults(seconds), _faults(other)
            times.seconds = other if theirs < ours else seconds
            if ours == theirs:
                times.kind = "elapsed"
                times.warning = (
                    "Its dates could be day first or month first, so it has no start time. Say which with --date-order."
                )
        return times


def _faults(seconds: np.ndarray) -> tuple[int, float]:
    """The wrong order of day and month makes dates that do not exist, or a night that lasts a month."""
    missing, low, high = 0, np.inf, -np.inf
    for block in spool.blocks(seconds):
        missing += int(np.isnan(block).sum())
        low, high = np.fmin.reduce(block, initial=low), np.fmax.reduce(block, initial=high)
    return missing, float(np.round(high - low))


def _from_numbers(numbers: np.ndarray, name: str, unit: str | None) -> Times:
    head = numbers[:200_000][np.isfinite(numbers[:200_000])]
    steps = np.abs(np.diff(head))
    if not (steps > 0).any():
        return Times(np.full(len(numbers), np.nan), "elapsed", "numbers")
    # Repeated stamps count as steps of nothing, so that this is the time from one row to the next.
    step, level = steps[steps <= 3 * np.quantile(steps[steps > 0], 0.9)].mean(), np.median(head)
    dated = next(
        (
            u
            for u in ("s", "ms", "us", "ns")
            if _EPOCH_S[0] < level * TIME_UNITS[u] < _EPOCH_S[1] and step * TIME_UNITS[u] > 2e-4
        ),
        None,
    )
    spreadsheet = _EPOCH_S[0] < (level - _SPREADSHEET_EPOCH_DAYS) * 86400 < _EPOCH_S[1] and step < 2e-5
    unit = unit or next((u for u, pattern in _UNIT_WORDS.items() if re.search(rf"\b({pattern})\b", words(name))), None)
    if unit == "day" or (unit is None and spreadsheet):
        return Times(
            (numbers - _SPREADSHEET_EPOCH_DAYS) * 86400, "local" if spreadsheet else "elapsed", "spreadsheet days"
        )
    if unit is None and not dated and np.median(steps) == 1:
        return Times(numbers, "counter", "a count of samples")
    # The units are a thousand apart, so just one of them gives a rate between 1.5 and 1,500 Hz.
    plausible = next((u for u in ("s", "ms", "us") if step * TIME_UNITS[u] < 1 / 1.5), "ns")
    if unit is None and dated and step * TIME_UNITS[dated] > 60:
        dated = None
    unit = unit or dated or plausible
    if unit not in TIME_UNITS:
        raise GaitbookError(f"'{unit}' is no unit of time. Use one of {', '.join(TIME_UNITS)}.")
    for block in spool.blocks(numbers):
        block *= TIME_UNITS[unit]
    return Times(numbers, "utc", f"epoch {unit}") if unit == dated else Times(numbers, "elapsed", unit)
