"""Which of a file's clocks to believe, and what the clock on the wall read during its recording."""

from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple

import numpy as np

from gaitbook import spool
from gaitbook.errors import GaitbookError
from gaitbook.readers.clock.segments import COARSE_SHARE, Evened
from gaitbook.readers.clock.timestamps import Kind, Times
from gaitbook.readers.files.table import Table
from gaitbook.signals.clock import typical_rate

_LEAST_READABLE = 0.5
"""The share of a column's cells that must be times, for it to be a clock."""
_ROWS_FOR_COARSENESS = 1000
_ROWS_FOR_RATE = 20_000
_LONGEST_STEP_S = 2
_RATE_TOLERANCE = 0.05
"""A clock within this share of --rate agrees with it, and is kept for the gaps that it shows."""
_HEADER_TOLERANCE = 0.1
"""A header gives the rate that was asked for, and a sensor's true one is some percent away."""
_LENGTH_TOLERANCE_S = 2
_NO_TIME_S = 1e-9
_ROWS_BETWEEN_LOOKS = 1000
_YEAR_2100_S = 4_102_444_800
_JUMP_S = 1
"""A clock that is off from its last anchor by more than this gets another."""


class Clock(NamedTuple):
    """A column's name, and its times."""

    name: str
    times: Times


def _drawbacks(clock: Clock) -> tuple[bool, bool, bool]:
    """The best clock is no mere count, runs finely, and knows the date, in that order."""
    steps = np.diff(clock.times.seconds[:_ROWS_FOR_COARSENESS])
    is_coarse = bool((steps == 0).sum() > COARSE_SHARE * len(steps))
    return clock.times.kind is Kind.COUNTER, is_coarse, clock.times.kind is Kind.ELAPSED


def is_readable(clock: Clock) -> bool:
    """Whether most of a column's cells are times."""
    return bool(spool.marks(clock.times.seconds, np.isfinite).mean() > _LEAST_READABLE)


def _own_rate_hz(times: Times) -> float:
    head = times.seconds[:_ROWS_FOR_RATE]
    head = head[np.isfinite(head)]
    steps = np.abs(np.diff(head))
    steps = steps[steps <= _LONGEST_STEP_S]
    if not len(steps):
        return 0
    return 1 / max(steps.mean(), _NO_TIME_S)


def _held_to_header(clock: Clock, stated_hz: float, warnings: list[str]) -> None:
    """Give ticks of an unknown length the one that the header's rate implies."""
    times = clock.times
    own_hz = _own_rate_hz(times)
    # Lost samples lower the mean rate and bursts raise the usual one, so either may be the one that agrees.
    rates_hz = np.array([own_hz, typical_rate(times.seconds[:_ROWS_FOR_RATE])])
    if not own_hz or (np.abs(rates_hz / stated_hz - 1) < _HEADER_TOLERANCE).any():
        return
    usual_hz = own_hz if _drawbacks(clock)[1] or np.isnan(rates_hz[1]) else rates_hz[1]
    warnings.append(
        f"Its header says {stated_hz:g} Hz, and that was used. Its column '{clock.name}' gives {usual_hz:.4g} Hz if it "
        f"is in {times.description}: if so, give --time-unit {times.description}."
    )
    for block in spool.blocks(times.seconds):
        block *= usual_hz / stated_hz
    times.description = "ticks at the header's rate"


def _no_rate(clocks: list[Clock], counter: Clock | None) -> GaitbookError:
    if counter:
        return GaitbookError(
            f"its column '{counter.name}' only counts the samples. Give --rate, or --time-unit if it is a time."
        )
    if clocks:
        cause = f"its column '{clocks[0].name}' cannot be read as times that move on"
    else:
        cause = "it has no time column"
    return GaitbookError(f"{cause}, and it states no rate. Give --rate in Hz, or name the column with --time-column.")


def choose_clock(
    clocks: list[Clock], rows: int, given_hz: float | None, stated_hz: float | None, warnings: list[str]
) -> tuple[Times, str]:
    """The times of a file's rows, and a line on where they came from.

    `given_hz` is the user's rate, which overrules a clock. `stated_hz` is the file's, which serves without one,
    and overrules only a clock whose unit is a guess.
    """
    best = min(filter(is_readable, clocks), key=_drawbacks, default=None)
    counter = None
    if best and best.times.kind is Kind.COUNTER:
        counter = best
    elif best:
        if stated_hz and not given_hz and best.times.unit_is_guess:
            _held_to_header(best, stated_hz, warnings)
        own_hz = _own_rate_hz(best.times)
        if not given_hz or abs(own_hz / given_hz - 1) < _RATE_TOLERANCE:
            return best.times, f"'{best.name}', as {best.times.description}"
        warnings.append(
            f"--rate {given_hz:g} was used in place of the column '{best.name}', "
            f"which gives {own_hz:.4g} Hz. Gaps cannot be seen."
        )

    rate_hz = given_hz or stated_hz
    if not rate_hz:
        raise _no_rate(clocks, counter)
    if counter:
        counts = spool.blocks(counter.times.seconds)
    else:
        counts = (np.arange(first, min(first + spool.BLOCK, rows)) for first in range(0, rows, spool.BLOCK))
    seconds = spool.spooled(count / rate_hz for count in counts)
    source = "--rate" if given_hz else "the header or layout"
    return Times(seconds, Kind.ELAPSED, ""), f"{rate_hz:g} Hz, from {source}"


def offsets_in(zone: tzinfo, seconds: np.ndarray) -> list[tuple[int, float]]:
    """The rows of a clock in UTC at which a zone's offset changes, to some seconds, each with the new offset."""
    offsets: list[tuple[int, float]] = []
    for row in range(0, len(seconds), _ROWS_BETWEEN_LOOKS):
        if 0 < seconds[row] < _YEAR_2100_S:
            offset = datetime.fromtimestamp(seconds[row], zone).utcoffset() or timedelta()
            if not offsets or offsets[-1][1] != offset.total_seconds():
                offsets.append((row, offset.total_seconds()))
    spool.release(seconds)
    return offsets


def place_in_time(times: Times, table: Table) -> None:
    """Add to a clock what its file says elsewhere: when it was paused, and its time zone."""
    if table.resumptions and times.kind is Kind.ELAPSED:
        own_s, epoch_s = np.transpose(table.resumptions)
        for block in spool.blocks(times.seconds):
            latest = (np.searchsorted(own_s, block, "right") - 1).clip(0)
            block += (epoch_s - own_s)[latest]
        times.kind = Kind.UTC
    if table.utc_offset_s is None or times.offsets or times.kind is Kind.ELAPSED:
        return
    if times.kind is Kind.LOCAL:
        for block in spool.blocks(times.seconds):
            block -= table.utc_offset_s
    times.kind = Kind.UTC
    times.offsets = [(0, table.utc_offset_s)]


def against_header(evened: Evened, stated_hz: float | None, stated_s: float | None) -> list[str]:
    """Warnings, where the rate or the length that a file states is not what its clock gives."""
    warnings = []
    if stated_hz and abs(evened.rate_hz / stated_hz - 1) > _HEADER_TOLERANCE:
        warnings.append(
            f"Its header says {stated_hz:g} Hz, but its times give {evened.rate_hz:.4g} Hz, and they were used. "
            f"If the header is right, give --rate {stated_hz:g}."
        )
    last = evened.segments[-1]
    length_s = last.start_s + len(last) / evened.rate_hz
    if stated_s and abs(length_s - stated_s) > max(_LENGTH_TOLERANCE_S, _RATE_TOLERANCE * stated_s):
        warnings.append(
            f"Its header says that it lasts {stated_s:,.0f} s, but it was read as {length_s:,.0f} s. "
            "Export it again if it was cut short, or give --rate if the rate is wrong."
        )
    return warnings


def _iso(seconds: float, kind: Kind, offset_s: float) -> str:
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(seconds, 3))
    if kind is Kind.UTC:
        return moment.astimezone(timezone(timedelta(seconds=offset_s))).isoformat()
    return moment.replace(tzinfo=None).isoformat()


def wall_clock(times: Times, evened: Evened, start: datetime | None) -> list[tuple[float, str]]:
    """Seconds into the recording, each with what the clock then read: its start, and each jump or change of offset."""
    if start:
        return [(0.0, start.isoformat())]
    if times.kind is Kind.ELAPSED:
        return []
    offset_rows, offsets_s = zip(*(times.offsets or [(0, 0.0)]), strict=True)
    anchors: list[tuple[float, str]] = []
    last_origin_s = np.inf
    last_offset_s = np.inf
    for segment, rows in zip(evened.segments, evened.sources, strict=True):
        # What the clock would have read at the recording's first sample, going by this segment.
        origin_s = rows.time_s[0] - segment.start_s
        if rows.number is None:
            which_offset = np.zeros(1, int)
        else:
            which_offset = (np.searchsorted(offset_rows, rows.number, "right") - 1).clip(0)
        for row in np.flatnonzero(np.diff(which_offset, prepend=-1)):
            offset_s = offsets_s[which_offset[row]]
            if abs(origin_s - last_origin_s) <= _JUMP_S and offset_s == last_offset_s:
                continue
            into_s = float(rows.time_s[row] - origin_s) if anchors else 0.0
            anchors.append((round(into_s, 3), _iso(origin_s + into_s, times.kind, offset_s)))
            last_origin_s = origin_s
            last_offset_s = offset_s
    return anchors
