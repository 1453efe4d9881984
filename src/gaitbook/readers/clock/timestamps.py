"""A column of times as seconds: elapsed or epoch numbers in any unit, dates, or times of day."""

import re
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import chain

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gaitbook import spool
from gaitbook.errors import GaitbookError
from gaitbook.readers.clock.counters import agreeing_tick_hz, unwrap, xsens_tick_hz
from gaitbook.readers.files.columns import words
from gaitbook.readers.files.numbers import as_numbers, is_text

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
_EPOCH_DAYS = {"spreadsheet days": 25569, "MATLAB days": 719529}
"""What each calls 1 January 1970."""
_HOUR_S = 3600
_DAY_S = 86400
_STAMPED_SHARE = 0.2
"""Where more of a column's first cells than this have a colon, it holds times of day."""
_CELLS_FOR_KIND = 1000
_NUMBERS_LOOKED_AT = 200_000
_SHORTEST_STEP_S = 2e-4
"""5,000 Hz, the highest rate that is read."""
_LONGEST_STEP_S = 1 / 1.5
"""Units are a thousand apart, so just one of them gives a rate between 1.5 and 1,500 Hz."""
_LONGEST_DATED_STEP_S = 60
_LONGEST_SPREADSHEET_STEP_DAYS = 2e-5
"""Just under 2 s."""
_WITH_UNIT = r"^\s*[\d.,]+ ?(m?s|m?secs?|(milli)?seconds?)\s*$"
_STAMP = (
    r"^\s*(?:(?P<date>\w{1,9}(?:[-/. ]|, )\w{1,9}(?:[-/. ]|, )\d{1,4})[T ,_]+)?"
    r"(?:(?P<h>\d{1,2}):)?(?P<m>\d{1,2}):(?P<s>\d{1,2})"
    r"(?:[.,:](?P<fraction>\d+))?\s*(?P<half>[AaPp][Mm])?\s*(?P<zone>Z|UTC|GMT)?"
    r"(?:(?P<sign>[-+])(?P<zh>\d\d):?(?P<zm>\d\d)?)?\s*$"
)


class Kind(StrEnum):
    """What a column of times measures."""

    NUMBER = "number"
    """Only while a column is being read: its unit and origin are not yet known."""
    ELAPSED = "elapsed"
    COUNTER = "counter"
    LOCAL = "local"
    """A wall clock, with no zone."""
    UTC = "utc"


@dataclass
class Times:
    """A file's clock, with a value for each row. NaN is a cell that could not be read."""

    seconds: np.ndarray
    kind: Kind
    description: str
    offsets: list[tuple[int, float]] = field(default_factory=list)
    """For `utc`: the rows from which each offset of the local time holds, where the file gives it."""
    warning: str | None = None
    unit_is_guess: bool = False
    """True for whole numbers whose unit nothing states."""


def _days_since_1970(dates: np.ndarray, is_day_first: bool) -> np.ndarray:
    """Of dates as text, or NaN. A file has few different ones, so pandas can take its time over each."""
    codes, written = pd.factorize(dates)
    days = []
    for date in written:
        # Nobody writes the month first with dots, nor the day after the year.
        dayfirst = (is_day_first or "." in date) and not date[:4].isdigit()
        moment = pd.to_datetime([date], dayfirst=dayfirst, format="mixed", errors="coerce")[0]
        days.append((moment - pd.Timestamp(0)) / pd.Timedelta(days=1) if pd.notna(moment) else np.nan)
    return np.array(days)[codes]


def kind_of(cells: pa.ChunkedArray) -> Kind:
    """`LOCAL` for dates or times of day, and otherwise `NUMBER`."""
    if pa.types.is_timestamp(cells.type):
        return Kind.LOCAL
    if is_text(cells):
        with_colon = pc.mean(pc.match_substring(cells[:_CELLS_FOR_KIND], ":")).as_py() or 0
        if with_colon > _STAMPED_SHARE:
            return Kind.LOCAL
    return Kind.NUMBER


def _zone_of(stamp: str | None) -> str:
    """The Z or +01:00 at the end of an ISO 8601 time, or nothing."""
    found = re.search(r"(Z|[-+]\d\d:?\d\d)$", stamp or "")
    return found[0] if found else ""


class TimeColumn:
    """Collects the blocks of a column, and then says what they mean."""

    def __init__(self, name: str):
        self.name = name
        self.rows = 0
        self._day_first = spool.Spool()
        self._month_first: spool.Spool | None = None
        """Only from the first block on in which the order makes a difference."""
        self._rows_alike = 0
        self._kind: Kind | None = None
        self._offsets: list[tuple[int, float]] = []
        self._wraps_s = 0
        self._unit: str | None = None

    def add(self, cells: pa.ChunkedArray) -> None:
        """Take the next block. Dates are kept both day first and month first, until `finish` knows which."""
        if self._kind is None and len(cells):
            self._kind = kind_of(cells)
        if is_text(cells) and pc.any(pc.match_substring_regex(cells[:_CELLS_FOR_KIND], _WITH_UNIT)).as_py():
            with_points = pc.replace_substring(cells, ",", ".").to_pandas().str.replace("secs", "sec")
            cells = pa.chunked_array([pd.to_timedelta(with_points, errors="coerce").dt.as_unit("ns")])
        if pa.types.is_duration(cells.type):
            self._unit = cells.type.unit
            cells = cells.cast(pa.int64())
        if self._kind is Kind.NUMBER or not len(cells):
            plain: np.ndarray | None = as_numbers(cells)
        else:
            plain = self._plain_dates(cells)
        if plain is None:
            day_first, month_first = self._any_dates(cells)
            if self._month_first is None and not np.array_equal(day_first, month_first, equal_nan=True):
                self._month_first = spool.Spool()
                self._rows_alike = self.rows
        else:
            day_first = month_first = plain
        self._day_first.add(day_first)
        if self._month_first is not None:
            self._month_first.add(month_first)
        self.rows += len(cells)

    def _note_offsets(self, offsets: np.ndarray) -> None:
        self._kind = Kind.UTC
        known = np.flatnonzero(~np.isnan(offsets))
        changes = known[np.diff(offsets[known], prepend=np.inf) != 0]
        self._offsets += [(self.rows + int(row), float(offsets[row])) for row in changes]

    def _plain_dates(self, cells: pa.ChunkedArray) -> np.ndarray | None:
        """The fast way, for typed times and for clean ISO 8601 with one offset."""
        if is_text(cells):
            zone = _zone_of(cells[0].as_py())
            if zone != _zone_of(cells[-1].as_py()):
                return None
            try:
                cells = cells.cast(pa.timestamp("ns", "UTC" if zone else None))
            except pa.ArrowInvalid:
                return None
            if zone:
                offset = pd.Timestamp(f"2000-01-01T00:00{zone}").utcoffset()
                self._note_offsets(np.array([offset.total_seconds()]))
        elif cells.type.tz:
            offsets = pc.subtract(pc.local_timestamp(cells).cast(pa.int64()), cells.cast(pa.int64()))
            self._note_offsets(as_numbers(offsets) * TIME_UNITS[cells.type.unit])
        return as_numbers(cells.cast(pa.int64())) * TIME_UNITS[cells.type.unit]

    def _any_dates(self, cells: pa.ChunkedArray) -> tuple[np.ndarray, np.ndarray]:
        """Seconds if the day comes first, and if the month does."""
        parts = pc.extract_regex(cells, _STAMP)

        def text(name: str) -> np.ndarray:
            return pc.fill_null(pc.struct_field(parts, name), "").to_numpy().astype(str)

        def number(name: str, prefix: str = "") -> np.ndarray:
            digits = pc.struct_field(parts, name)
            with_prefix = pc.utf8_replace_slice(digits, 0, 0, prefix)
            return pc.if_else(pc.equal(digits, ""), None, with_prefix).cast(pa.float64()).to_numpy()

        hour = number("h")
        half_of_day = np.char.lower(text("half"))
        hour = np.where(half_of_day == "", hour, hour % 12 + 12 * (half_of_day == "pm"))
        seconds = 60 * number("m") + number("s") + np.nan_to_num(number("fraction", "0."))
        dates = text("date")
        if (dates == "").all():
            self._kind = Kind.ELAPSED
            self._wraps_s = max(self._wraps_s, _HOUR_S if np.isnan(hour).all() else _DAY_S)
            seconds += _HOUR_S * np.nan_to_num(hour)
            return seconds, seconds

        seconds += _HOUR_S * hour
        offset_minutes = 60 * number("zh") + np.nan_to_num(number("zm"))
        offset_s = np.where(text("sign") == "-", -60, 60) * offset_minutes
        offset_s = np.where(np.isnan(offset_s) & (text("zone") != ""), 0, offset_s)
        if not np.isnan(offset_s).all():
            self._note_offsets(offset_s)
            seconds -= offset_s
        return seconds + _DAY_S * _days_since_1970(dates, True), seconds + _DAY_S * _days_since_1970(dates, False)

    def finish(self, unit: str | None, date_order: str | None, rate_hz: float | None, rows: int) -> Times:
        """The column's first `rows`. The other arguments are what the user or the header says, if anything."""
        seconds = self._day_first.close()[:rows]
        month_first = None
        if self._month_first is not None and date_order != "dmy":
            parts = chain(spool.blocks(seconds[: self._rows_alike]), spool.blocks(self._month_first.close()))
            month_first = spool.spooled(parts)[:rows]
            if date_order:
                seconds = month_first
        if self._kind is Kind.NUMBER:
            return _from_numbers(seconds, self.name, self._unit or unit, rate_hz)
        if self._wraps_s:
            known = ~np.isnan(seconds)
            seconds[known] = np.unwrap(seconds[known], period=self._wraps_s)
            return Times(seconds, Kind.ELAPSED, "time of day")
        times = Times(seconds, self._kind or Kind.ELAPSED, "dates", self._offsets)
        if date_order or month_first is None:
            return times
        day_first_faults = _faults(seconds)
        month_first_faults = _faults(month_first)
        if month_first_faults < day_first_faults:
            times.seconds = month_first
        elif month_first_faults == day_first_faults:
            times.kind = Kind.ELAPSED
            times.warning = (
                "Its dates could be day first or month first, so it has no start time. Say which with --date-order."
            )
        return times


def _faults(seconds: np.ndarray) -> tuple[int, float]:
    """The wrong order of day and month makes dates that do not exist, or a night that lasts a month."""
    missing = 0
    low, high = np.inf, -np.inf
    for block in spool.blocks(seconds):
        missing += int(np.isnan(block).sum())
        low = np.fmin.reduce(block, initial=low)
        high = np.fmax.reduce(block, initial=high)
    return missing, float(np.round(high - low))


def _is_date(seconds: float) -> bool:
    earliest_s, latest_s = _EPOCH_S
    return earliest_s < seconds < latest_s


def _epoch_unit(level: float, step: float) -> str | None:
    """The unit in which numbers of this size and step are the time since 1970, if there is one."""
    for unit in ("s", "ms", "us", "ns"):
        if _is_date(level * TIME_UNITS[unit]) and step * TIME_UNITS[unit] > _SHORTEST_STEP_S:
            return unit
    return None


def _unit_in(name: str) -> str | None:
    # In a file that is not Unicode, the µ of µs is lost, and it must not leave seconds.
    name = name.replace("\N{REPLACEMENT CHARACTER}s", "us")
    for unit, pattern in _UNIT_WORDS.items():
        if re.search(rf"\b({pattern})\b", words(name)):
            return unit
    return None


def _plausible_unit(step: float) -> str:
    for unit in ("s", "ms", "us"):
        if step * TIME_UNITS[unit] < _LONGEST_STEP_S:
            return unit
    return "ns"


def _scaled(numbers: np.ndarray, factor: float, origin: float = 0) -> np.ndarray:
    for block in spool.blocks(numbers):
        block -= origin
        block *= factor
    return numbers


def _from_ticks(ticks: np.ndarray, name: str, step: float, rate_hz: float | None) -> Times:
    """Whole numbers of no stated unit. A stated rate outranks a guess."""
    tick_hz = agreeing_tick_hz(step, rate_hz) or xsens_tick_hz(name, step)
    if not tick_hz:
        unit = _plausible_unit(step)
        return Times(_scaled(ticks, TIME_UNITS[unit]), Kind.ELAPSED, unit, unit_is_guess=True)
    units = [unit for unit, unit_s in TIME_UNITS.items() if np.isclose(unit_s * tick_hz, 1)]
    description = units[0] if units else f"ticks at {tick_hz:,.0f} Hz"
    return Times(_scaled(ticks, 1 / tick_hz), Kind.ELAPSED, description)


def _from_numbers(numbers: np.ndarray, name: str, unit: str | None, rate_hz: float | None) -> Times:
    head = numbers[:_NUMBERS_LOOKED_AT]
    head = head[np.isfinite(head)]
    steps = np.abs(np.diff(head))
    if not (steps > 0).any():
        return Times(np.full(len(numbers), np.nan), Kind.ELAPSED, "numbers")
    # Gaps are left out, and repeated stamps count as steps of nothing: this is the time from one row to the next.
    longest_ordinary = 3 * np.quantile(steps[steps > 0], 0.9)
    step = steps[steps <= longest_ordinary].mean()
    level = np.median(head)

    unit = unit or _unit_in(name)
    if unit in (None, "day") and step < _LONGEST_SPREADSHEET_STEP_DAYS:
        for description, epoch_days in _EPOCH_DAYS.items():
            if _is_date((level - epoch_days) * _DAY_S):
                return Times(_scaled(numbers, _DAY_S, epoch_days), Kind.LOCAL, description)
    epoch_unit = _epoch_unit(level, step)
    if unit is None and epoch_unit and step * TIME_UNITS[epoch_unit] > _LONGEST_DATED_STEP_S:
        epoch_unit = None
    are_ticks = epoch_unit is None and bool((head == head.round()).all())
    if are_ticks:
        unwrap(numbers, float(np.median(steps)))
    if unit is None:
        if epoch_unit is None and np.median(steps) == 1:
            return Times(numbers, Kind.COUNTER, "a count of samples")
        if are_ticks:
            return _from_ticks(numbers, name, step, rate_hz)
        unit = epoch_unit or _plausible_unit(step)
    if unit not in TIME_UNITS:
        raise GaitbookError(f"'{unit}' is no unit of time. Use one of {', '.join(TIME_UNITS)}.")

    _scaled(numbers, TIME_UNITS[unit])
    if unit == epoch_unit:
        return Times(numbers, Kind.UTC, f"epoch {unit}")
    return Times(numbers, Kind.ELAPSED, unit)
