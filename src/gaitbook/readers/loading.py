"""Reading the columns that matter out of a table: acceleration, clocks and labels."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gaitbook import progress, spool
from gaitbook.errors import GaitbookError
from gaitbook.parallel import threaded
from gaitbook.readers import picking
from gaitbook.readers.axes.units import RUINED
from gaitbook.readers.clock.choose_clock import Clock, is_readable, offsets_in
from gaitbook.readers.clock.timestamps import Kind, TimeColumn
from gaitbook.readers.files import columns as naming
from gaitbook.readers.files.numbers import as_numbers, garbled, is_text
from gaitbook.readers.files.table import MAX_ROWS, Table
from gaitbook.readers.files.unnamed_columns import by_their_values, clock_in_any_language
from gaitbook.readers.labels.column import label_codes
from gaitbook.readers.options import Options

MOST_GARBLED = 0.05
MOST_RAGGED = 0.3
"""Shares of a file's rows. Beyond them it is refused, where fewer are skipped with a warning."""
_FEW_GARBLED_ROWS = 20
_MOST_TIME_COLUMNS = 3
_CELLS_FOR_TIME_OF_DAY = 50


@dataclass
class Loaded:
    """One sensor's rows, as the file has them."""

    triple: naming.Triple
    values: np.ndarray
    """Shape (rows, 3), in the file's units, with NaN where a cell is no number."""
    clocks: list[Clock]
    stated_hz: float | None
    stated_units: str | None
    labels: np.ndarray | None
    """The codes of `label_codes`, with shape (rows, columns of labels)."""


@dataclass(frozen=True)
class _Wanted:
    """The positions of the columns to read."""

    axes: list[int]
    """Three of acceleration, and where that is without gravity, any three of gravity."""
    clocks: list[int]
    date: int | None
    labels: list[int]
    scored_if: list[int]

    @property
    def positions(self) -> list[int]:
        dates = [] if self.date is None else [self.date]
        return [*self.axes, *self.clocks, *dates, *self.labels, *self.scored_if]


def _as_long_as(table: Table, axis: int) -> list[int]:
    lengths = table.column_lengths
    return [at for at in range(len(table.names)) if lengths.get(at) in (None, lengths.get(axis))]


def _clocks(table: Table, sensors: list[naming.Triple], axes: list[int]) -> list[int]:
    """Columns that may be the time of these axes, the likeliest first."""
    names = table.names
    if table.column_lengths:
        # Of a file's variables, the one whose name begins as the sensor's does.
        found = [at for at in _as_long_as(table, axes[0]) if at in table.clocks and at not in axes]
        return sorted(found, key=lambda at: naming.kinship(names[at], names[axes[0]]), reverse=True)[:1]

    other_axes = {position for sensor in sensors for position in sensor.positions} - set(axes)
    found = []
    for at, name in enumerate(names):
        if at not in axes and at not in other_axes and (at in table.clocks or naming.is_time(name)):
            found.append(at)
    if not found and 0 not in {*axes, *other_axes} and clock_in_any_language(table):
        return [0]

    def unlikeliness(position: int) -> tuple[bool, bool]:
        name = naming.words(names[position])
        return name == "date", "time" not in name

    return sorted(naming.own_clocks(found, axes, other_axes), key=unlikeliness)[:_MOST_TIME_COLUMNS]


def _wanted(table: Table, options: Options, label_column: str | None) -> tuple[naming.Triple, _Wanted]:
    def has_data(triple: naming.Triple) -> bool:
        blocks = table.blocks(triple.positions)
        return any(np.nan_to_num(as_numbers(cells)).any() for block in blocks for cells in block)

    names = table.names
    if table.misfit and not (options.columns and all(map(str.isdigit, options.columns))):
        raise GaitbookError(
            f"{table.misfit}, so it cannot be told which column is which. "
            "Mend the header, or give the columns by their numbers, as in --columns 2,3,4."
        )
    sensors = naming.triples(names) if table.sensors is None else table.sensors
    triple = naming.choose_acceleration(names, sensors, options.site, options.columns, has_data)
    axes = list(triple.positions)
    gravities = [other for other in sensors if other.is_gravity]
    if triple.rank is naming.Rank.WITHOUT_GRAVITY and gravities:
        axes += gravities[0].positions
    if options.time_column:
        clocks = [naming.named(names, options.time_column)]
    else:
        clocks = _clocks(table, sensors, axes)
    together = _as_long_as(table, axes[0])
    dates = [at for at in together if naming.words(names[at]) == "date" and at not in clocks[:1]]
    labels = [naming.named(names, name) for name in label_column.split(",")] if label_column else []
    scored_if = table.scored_if if labels else []
    wanted = _Wanted(axes, clocks, dates[0] if dates else None, labels, scored_if)
    for position in wanted.positions:
        if position not in together:
            raise GaitbookError(
                f"'{names[position]}' and '{names[axes[0]]}' differ in length. Name columns that were sampled together."
            )
    return triple, wanted


def _acceleration(columns: list[pa.ChunkedArray]) -> tuple[np.ndarray, list[str]]:
    """The three axes, with gravity's three added if they follow; and the worst column's cells that are no numbers."""
    numbers = [as_numbers(cells) for cells in columns]
    total = np.empty((len(numbers[0]), 3), np.float32)
    with np.errstate(over="ignore", invalid="ignore"):
        for axis in range(3):
            # Adding nothing also turns -0 into 0.
            gravity = numbers[axis + 3] if len(numbers) > 3 else 0
            np.add(numbers[axis], gravity, out=total[:, axis])
    return total, max(map(garbled, columns, numbers), key=len)


def _with_date(cells: pa.ChunkedArray, dates: pa.ChunkedArray) -> pa.ChunkedArray:
    """A date and a time of day in two columns are one stamp. Any other time is left as it is."""
    if not is_text(cells) or not is_text(dates):
        return cells
    if not pc.any(pc.match_substring_regex(cells[:_CELLS_FOR_TIME_OF_DAY], r"^\s*\d\d?:\d\d:")).as_py():
        return cells
    days = pc.replace_substring_regex(dates, r"T.*", "")
    return pc.binary_join_element_wise(days.cast(pa.string()), cells.cast(pa.string()), " ")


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


def _rows_before_padding(values: np.ndarray) -> int:
    """A channel with a clock of its own ends before a faster one does, in empty cells or zeros."""
    filled = spool.marks(values, lambda block: np.nan_to_num(block).any(axis=1))
    return len(filled) - int(filled[::-1].argmax())


def _counter(table: Table, axis: int, rows: int) -> list[Clock]:
    """The first column that counts the samples, if one does. It shows those that were lost."""
    for position in _as_long_as(table, axis):
        name = table.names[position]
        if naming.is_counter(name):
            column = TimeColumn("counter")
            for (cells,) in table.blocks([position]):
                column.add(cells)
            times = column.finish(None, None, None, rows)
            if times.kind is Kind.COUNTER:
                return [Clock(name, times)]
    return []


def load(table: Table, options: Options, label_column: str | None) -> Loaded:
    """The sensor that the options or the names point to. `label_column` may name several, with commas between."""
    picked_by = picking.keep_picked(table, options.pick)
    triple, wanted = _wanted(by_their_values(table), options, label_column)
    taken = {*wanted.positions, *picked_by, *table.scored_if}
    others = [at for at in _as_long_as(table, wanted.axes[0]) if at not in taken]
    parts = {at: Counter[str]() for at in others if picking.names_a_part(table.names[at])}
    positions = [*wanted.positions, *parts]

    def convert(block: list[pa.ChunkedArray]) -> tuple[np.ndarray, list[str], dict[int, pa.ChunkedArray]]:
        numbers, odd_cells = _acceleration(block[: len(wanted.axes)])
        return numbers, odd_cells, dict(zip(positions, block, strict=True))

    times = {position: TimeColumn(table.names[position]) for position in wanted.clocks}
    spooled_values = spool.Spool()
    labels = spool.Spool()
    unreadable = []
    rows = 0
    for numbers, odd_cells, columns in threaded(convert, table.blocks(positions), uses_blas=False):
        spooled_values.add(numbers)
        unreadable += odd_cells
        for position, counts in parts.items():
            picking.count_values(columns[position], counts)
        for position, time in times.items():
            cells = columns[position]
            if wanted.date is not None:
                cells = _with_date(cells, columns[wanted.date])
            time.add(cells)
        if wanted.labels:
            named = {table.names[at]: columns[at] for at in wanted.labels}
            scored_if = {table.names[at]: columns[at] for at in wanted.scored_if}
            labels.add(label_codes(named, scored_if))
        rows += len(numbers)
        progress.tell(f"reading, {rows:,} rows")
        if rows > MAX_ROWS:
            raise GaitbookError(f"it has more than the limit of {MAX_ROWS:,} rows. Split it by day.")
    picking.check_named({table.names[position]: counts for position, counts in parts.items()})
    _check_rows(rows, unreadable, table.ragged_lines)
    values = spooled_values.close()
    first_axis = triple.positions[0]
    if first_axis in table.column_rates_hz or sum(map(naming.is_time, table.names)) > len(wanted.clocks):
        rows = _rows_before_padding(values)

    stated_hz = table.column_rates_hz.get(first_axis, table.rate_hz)
    date_order = options.date_order or table.date_order
    clocks = []
    for position, column in times.items():
        found = column.finish(options.time_unit, date_order, options.rate_hz or stated_hz, rows)
        if position in table.column_zones and found.kind is Kind.UTC:
            found.offsets = offsets_in(table.column_zones[position], found.seconds)
        clocks.append(Clock(column.name, found))
    if not any(map(is_readable, clocks)):
        clocks += _counter(table, first_axis, rows)
    if not table.column_lengths:
        axes = {position for sensor in naming.triples(table.names) for position in sensor.positions}
        time_s = next((clock.times.seconds for clock in clocks if is_readable(clock)), np.empty(0))
        # Looking again would count the ragged lines anew.
        ragged_lines = table.ragged_lines
        picking.check_unnamed(table, [at for at in others if at not in axes], values[:rows], time_s)
        table.ragged_lines = ragged_lines
    stated_units = table.column_units.get(first_axis) or triple.units or table.units
    return Loaded(triple, values[:rows], clocks, stated_hz, stated_units, labels.close() if wanted.labels else None)
