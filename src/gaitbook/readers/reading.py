"""Any ordinary file of acceleration as a `Recording`."""

import math
import os
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gaitbook import spool
from gaitbook.errors import GaitbookError
from gaitbook.parallel import threaded
from gaitbook.readers import columns as naming
from gaitbook.readers.clock import Evened, Rows, segments_of
from gaitbook.readers.containers import Found, blamed_on, find_one
from gaitbook.readers.formats import open_table, sensor_logger_folder
from gaitbook.readers.numbers import as_numbers, garbled, is_text
from gaitbook.readers.table import MAX_ROWS, Table
from gaitbook.readers.times import TIME_UNITS, Kind, TimeColumn
from gaitbook.readers.timing import Clock, choose_clock, wall_clock
from gaitbook.readers.units import ABSURD, LARGEST_G, RUINED, choose_units, parse_units
from gaitbook.recording import SITES, Info, Recording

MOST_GARBLED = 0.05
MOST_RAGGED = 0.3
"""Shares of a file's rows. Beyond them it is refused, where fewer are skipped with a warning."""
_FEW_GARBLED_ROWS = 20
_FEW_WILD_ROWS = 3
_MOST_WILD = 1e-4
_MOST_TIME_COLUMNS = 3
_CELLS_FOR_TIME_OF_DAY = 50
_LOWEST_TESTED_HZ = 19.5
"""20 Hz, on a clock that runs a little slow."""


@dataclass(frozen=True)
class Options:
    """What a user may say about a file, each in place of what would be inferred."""

    site: str | None = None
    rate_hz: float | None = None
    units: str | None = None
    columns: tuple[str, ...] | None = None
    time_column: str | None = None
    time_unit: str | None = None
    date_order: str | None = None
    start_time: datetime | None = None

    def __post_init__(self) -> None:
        for name, allowed in {"site": SITES, "time_unit": tuple(TIME_UNITS), "date_order": ("dmy", "mdy")}.items():
            if getattr(self, name) not in (None, *allowed):
                raise GaitbookError(
                    f"The {name.replace('_', ' ')} '{getattr(self, name)}' is not one of {', '.join(allowed)}."
                )
        if self.rate_hz is not None and not 0 < self.rate_hz < math.inf:
            raise GaitbookError(f"The rate must be a positive number of samples a second, not {self.rate_hz}.")
        if self.units is not None:
            parse_units(self.units)


def _acceleration(columns: list[pa.ChunkedArray]) -> tuple[np.ndarray, list[str]]:
    """The three axes, with gravity's three added if they follow; and the worst column's cells that are no numbers."""
    numbers = [as_numbers(cells) for cells in columns]
    with np.errstate(over="ignore", invalid="ignore"):
        total = np.stack([sum(numbers[axis::3]) for axis in range(3)], axis=1, dtype=np.float32)
    return total, max(map(garbled, columns, numbers), key=len)


@dataclass(frozen=True)
class _Wanted:
    """The positions of the columns to read."""

    axes: list[int]
    """Three of acceleration, and where that is without gravity, any three of gravity."""
    clocks: list[int]
    date: int | None


def _wanted(table: Table, triple: naming.Triple, time_column: str | None) -> _Wanted:
    axes = list(triple.positions)
    gravities = [other for other in naming.triples(table.names) if other.is_gravity]
    if triple.rank is naming.Rank.WITHOUT_GRAVITY and gravities:
        axes += gravities[0].positions
    if time_column:
        clocks = [naming.named(table.names, time_column)]
    else:
        clocks = naming.time_candidates(table.names, axes)[:_MOST_TIME_COLUMNS]
    dates = [at for at, name in enumerate(table.names) if naming.words(name) == "date" and at not in clocks[:1]]
    return _Wanted(axes, clocks, dates[0] if dates else None)


def _with_date(cells: pa.ChunkedArray, dates: pa.ChunkedArray) -> pa.ChunkedArray:
    """A date and a time of day in two columns are one stamp. Any other time is left as it is."""
    if not is_text(cells) or not is_text(dates):
        return cells
    if not pc.any(pc.match_substring_regex(cells[:_CELLS_FOR_TIME_OF_DAY], r"^\s*\d\d?:\d\d:")).as_py():
        return cells
    days = pc.replace_substring_regex(dates, r"T.*", "")
    return pc.binary_join_element_wise(days, cells, " ")


def _check_rows(rows: int, unreadable: list[str], ragged_lines: int) -> None:
    if len(unreadable) > max(_FEW_GARBLED_ROWS, MOST_GARBLED * rows):
        raise GaitbookError(
            f"{len(unreadable):,} of its {rows:,} rows have cells that are no numbers, "
            f"such as '{unreadable[-1][:30]}', {RUINED}."
        )
    if ragged_lines > MOST_RAGGED * (rows + ragged_lines):
        raise GaitbookError(f"{ragged_lines:,} of its lines have a different number of cells from the rest, {RUINED}.")
    if not rows:
        raise GaitbookError("it has no rows of data. Export the recording again.")


def _load(table: Table, options: Options) -> tuple[naming.Triple, np.ndarray, list[TimeColumn]]:
    """The columns of acceleration, their values (rows, 3), and the columns that may be the time."""

    def has_data(triple: naming.Triple) -> bool:
        blocks = table.blocks(triple.positions)
        return any(np.nan_to_num(as_numbers(cells)).any() for block in blocks for cells in block)

    triple = naming.choose_acceleration(table.names, options.site, options.columns, has_data)
    wanted = _wanted(table, triple, options.time_column)
    positions = [*wanted.axes, *wanted.clocks]
    if wanted.date is not None:
        positions.append(wanted.date)

    def convert(block: list[pa.ChunkedArray]) -> tuple[np.ndarray, list[str], dict[int, pa.ChunkedArray]]:
        numbers, odd_cells = _acceleration(block[: len(wanted.axes)])
        return numbers, odd_cells, dict(zip(positions, block, strict=True))

    times = {position: TimeColumn(table.names[position]) for position in wanted.clocks}
    values = spool.Spool()
    unreadable = []
    rows = 0
    for numbers, odd_cells, columns in threaded(convert, table.blocks(positions)):
        values.add(numbers)
        unreadable += odd_cells
        for position, time in times.items():
            cells = columns[position]
            if wanted.date is not None:
                cells = _with_date(cells, columns[wanted.date])
            time.add(cells)
        rows += len(numbers)
        if rows > MAX_ROWS:
            raise GaitbookError(f"it has more than the limit of {MAX_ROWS:,} rows. Split it by day.")
    _check_rows(rows, unreadable, table.ragged_lines)
    return triple, values.close(), list(times.values())


def _is_many(count: int, rows: int) -> bool:
    return count > max(_FEW_WILD_ROWS, _MOST_WILD * rows)


def _blank_wild(values: np.ndarray) -> None:
    """A few absurd values are taken for missing. Many mean that the file is ruined."""
    wild_rows = 0
    example = None
    for block in spool.blocks(values):
        wild = np.abs(block) > ABSURD
        if not wild.any():
            continue
        wild_rows += int(wild.any(axis=1).sum())
        finite = block[wild & np.isfinite(block)]
        if example is None and len(finite):
            example = finite[0]
        block[wild] = np.nan
    if example is not None and _is_many(wild_rows, len(values)):
        raise GaitbookError(f"it has accelerations such as {example:.2e}, {RUINED}.")


def _to_g(samples: np.ndarray, one_g: float) -> None:
    beyond = 0
    for block in spool.blocks(samples):
        block /= np.float32(one_g)
        beyond += int(np.count_nonzero(np.abs(block) > LARGEST_G))
    if _is_many(beyond, len(samples)):
        raise GaitbookError(f"{beyond:,} of its values are beyond {LARGEST_G} g, {RUINED}.")


def _signal_warnings(evened: Evened, dropped: Counter[str], gravity: bool) -> list[str]:
    warnings = [f"Rows skipped: {count:,} {reason}." for reason, count in dropped.items() if count]
    gaps = len(evened.segments) - 1
    if gaps:
        warnings.append(f"It was cut at {gaps:,} gaps or jumps of its clock. Time in a gap counts in no figure.")
    if not gravity:
        warnings.append(
            "Gravity has been removed from it. Freezes are found a little less well, "
            "and measures that need the vertical are null."
        )
    if evened.rate_hz < _LOWEST_TESTED_HZ:
        warnings.append("It is sampled below 20 Hz, which the detector was not tested on.")
    return warnings


def _recording(table: Table, name: str, options: Options) -> Recording:
    triple, values, time_columns = _load(table, options)
    warnings = list(table.warnings)
    dropped = Counter({"with the wrong number of cells": table.ragged_lines})

    date_order = options.date_order or table.date_order
    clocks = [Clock(column.name, column.finish(options.time_unit, date_order)) for column in time_columns]
    times, time_source = choose_clock(clocks, len(values), options.rate_hz, table.rate_hz, warnings)
    # The clocks that were not chosen may each be as long as a week.
    del time_columns, clocks
    _blank_wild(values)
    offset_changes = len({offset for _, offset in times.offsets}) > 1
    row_numbers = np.arange(len(values), dtype=np.int32) if offset_changes else None
    evened = segments_of(Rows(times.seconds, values, row_numbers), dropped)

    units, one_g, gravity = choose_units(evened.samples, evened.rate_hz, options.units, triple.units or table.units)
    _to_g(evened.samples, one_g)

    warnings += _signal_warnings(evened, dropped, gravity)
    if options.site and triple.site not in (None, options.site):
        warnings.append(f"Its columns say {triple.site}, but the site was given as {options.site}.")
    if times.warning and not options.start_time:
        warnings.append(times.warning)

    stated_start = options.start_time
    if stated_start is None and times.kind is Kind.ELAPSED:
        stated_start = table.start_time
    anchors = wall_clock(times, evened, stated_start)
    start_time = None
    if anchors:
        _, first_moment = anchors[0]
        start_time = datetime.fromisoformat(first_moment)

    info = Info(
        source=table.source,
        columns=list(triple.names),
        time=time_source,
        units=units,
        gravity=gravity,
        simulated=table.source == "simulated example",
        clock=anchors,
        warnings=warnings,
    )
    site = options.site or triple.site or table.site
    return Recording(name, evened.rate_hz, evened.segments, site=site, start_time=start_time, info=info)


def read_found(found: Found, options: Options) -> Recording:
    """Read one of the recordings that `find_recordings` gave. An error names its file."""
    if found.error:
        raise GaitbookError(found.error)
    with blamed_on(found.label):
        table = sensor_logger_folder(found.path) if found.path.is_dir() else open_table(found.path)
        return _recording(table, found.name, options)


def read_one(path: Path, options: Options) -> Recording:
    """Read a file, folder or zip that holds exactly one recording."""
    with tempfile.TemporaryDirectory() as scratch:
        return read_found(find_one(path, Path(scratch)), options)


def read(
    path: str | os.PathLike[str],
    *,
    site: str | None = None,
    rate_hz: float | None = None,
    units: str | None = None,
    columns: Sequence[str] | None = None,
    time_column: str | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    start_time: datetime | None = None,
) -> Recording:
    """Read one recording from a table, a workbook, an app's export or a wearable's file.

    Columns, units and rate are inferred, and the recording's `info` says how. Each keyword overrides one
    inference, as the flag of the same name does for `gaitbook analyze`. The result's `segments` each hold
    `acceleration_g`, of shape (samples, 3). Raises `GaitbookError`, naming the file, the cause and the remedy.
    """
    if columns and isinstance(columns, str):
        columns = columns.split(",")
    names = tuple(columns) if columns else None
    return read_one(
        Path(path).expanduser(), Options(site, rate_hz, units, names, time_column, time_unit, date_order, start_time)
    )
