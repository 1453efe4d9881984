"""Columns without names, as in a file with no header, a matrix or an array: their values say what they are."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from gaitbook.readers.axes.excerpts import Glimpse
from gaitbook.readers.axes.units import KNOWN_UNITS, ONE_G
from gaitbook.readers.clock.timestamps import Kind, kind_of
from gaitbook.readers.files.columns import Triple
from gaitbook.readers.files.numbers import as_numbers
from gaitbook.readers.files.table import Table

_MOST_COLUMNS = 100
_ROWS_LOOKED_AT = 100_000
_ROWS_A_STRIDE = 100
"""The rate is not yet known, and this is a stride or so at the usual ones."""
_NOT_BACK = 0.99
_LEAST_TICKS = 4
_FITS = 0.15
_FITTING_SHARE = 0.5
_MOVING_AXES = 2


def _is_clock(cells: pa.ChunkedArray) -> bool:
    if kind_of(cells) is Kind.LOCAL:
        return True
    numbers = as_numbers(cells)
    steps = np.diff(numbers[np.isfinite(numbers)])
    return (steps > 0).sum() >= _LEAST_TICKS and bool((steps >= 0).mean() > _NOT_BACK)


def clock_in_any_language(table: Table) -> bool:
    """Whether a table's first column holds dates, or else rising numbers under a name with (s) or in another script."""
    may_be_seconds = "(s)" in table.names[0] or not table.names[0].isascii()
    return any(_is_clock(cells) and (may_be_seconds or kind_of(cells) is Kind.LOCAL) for cells in _head(table, [0]))


def _holds_gravity(values: np.ndarray, units: dict[str, float]) -> bool:
    """Whether the steady part of values (rows, 3) is 1 g in one of these units."""
    values = values[np.isfinite(values).all(axis=1)]
    if not len(values) or (np.ptp(values, axis=0) > 0).sum() < _MOVING_AXES:
        return False
    glimpse = Glimpse.of(values, _ROWS_A_STRIDE)
    if not glimpse.is_mostly_steady:
        return False
    return any((np.abs(glimpse.steady / one_g - 1) < _FITS).mean() > _FITTING_SHARE for one_g in units.values())


def _head(table: Table, positions: Sequence[int]) -> list[pa.ChunkedArray]:
    return [cells[:_ROWS_LOOKED_AT] for cells in next(table.blocks(positions), [])]


def with_gravity(table: Table, sensors: list[Triple]) -> list[Triple]:
    """The sensors whose first rows hold gravity. Counts come last, since a magnetometer's 50 µT is near 64."""
    heads = [_head(table, sensor.positions) for sensor in sensors]
    values = [np.column_stack([as_numbers(cells) for cells in head]) if head else np.empty((0, 3)) for head in heads]
    for units in (ONE_G, KNOWN_UNITS):
        found = [sensor for sensor, own in zip(sensors, values, strict=True) if _holds_gravity(own, units)]
        if found:
            return found
    return []


def clocks_and_sensors(table: Table, positions: Sequence[int], label: str = "") -> tuple[list[int], list[Triple]]:
    """Of the columns at these positions: the clocks that they begin with, and each three after those with gravity."""
    positions = positions[:_MOST_COLUMNS]
    clocks: list[int] = []
    for position, cells in zip(positions[:-3], _head(table, positions), strict=False):
        if not _is_clock(cells):
            break
        clocks.append(position)
    sensors = []
    for first in range(len(clocks), len(positions) - 2, 3):
        own = tuple(positions[first : first + 3])
        sensors.append(Triple(own, tuple(table.names[at] for at in own), label))
    if len(positions) - len(clocks) == 3:
        return clocks, sensors
    return clocks, with_gravity(table, sensors)


def by_their_values(table: Table) -> Table:
    """The table, with its clocks and sensors filled in if it has no names."""
    if table.unnamed and table.sensors is None:
        clocks, table.sensors = clocks_and_sensors(table, table.unnamed)
        table.clocks += clocks
    return table
