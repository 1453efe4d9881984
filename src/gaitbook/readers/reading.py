"""Any ordinary file of acceleration as a `Recording`."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from gaitbook import spool
from gaitbook.errors import GaitbookError
from gaitbook.files import scratch_folder
from gaitbook.readers.axes.excerpts import Glimpse
from gaitbook.readers.axes.faults import without_faults
from gaitbook.readers.axes.units import ABSURD, LARGEST_G, RUINED, choose_units
from gaitbook.readers.axes.unsigned_counts import centre
from gaitbook.readers.clock.cadence_check import against_rhythm
from gaitbook.readers.clock.choose_clock import against_header, choose_clock, place_in_time, wall_clock
from gaitbook.readers.clock.segments import Evened, Rows, rate_of, segments_of, usable
from gaitbook.readers.clock.timestamps import Kind, Times
from gaitbook.readers.files.adapters import adapt
from gaitbook.readers.files.arrays import table_in_memory
from gaitbook.readers.files.containers import Found, blamed_on, find_one
from gaitbook.readers.files.formats import open_table, sensor_logger_folder
from gaitbook.readers.files.table import Table
from gaitbook.readers.labels.column import labelled_segments, tell_of_column
from gaitbook.readers.loading import Loaded, load
from gaitbook.readers.options import Options
from gaitbook.readers.parts import WHOLE_S, part_of
from gaitbook.recording import Info, Recording

_FEW_WILD_ROWS = 3
_MOST_WILD = 1e-4
_LOWEST_TESTED_HZ = 19.5
"""20 Hz, on a clock that runs a little slow."""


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
        # Writing to a spooled array is slow, even where it changes nothing.
        if one_g != 1:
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


def _in_g(
    table: Table, loaded: Loaded, times: Times, options: Options, warnings: list[str]
) -> tuple[Evened, str, bool]:
    """The measured rows on an even clock and in g, the name of the file's units, and whether they hold gravity."""
    dropped = Counter({"with the wrong number of cells": table.ragged_lines})
    _blank_wild(loaded.values)
    offset_changes = len({offset for _, offset in times.offsets}) > 1
    needs_numbers = offset_changes or loaded.labels is not None
    numbers = np.arange(len(loaded.values), dtype=np.int32) if needs_numbers else None
    rows = usable(Rows(times.seconds, loaded.values, numbers), dropped)
    rate_hz = rate_of(rows.time_s)

    glimpse = Glimpse.of(rows.values, rate_hz)
    midpoint, claimed = centre(rows.values, glimpse, options.midpoint, options.units or loaded.stated_units, warnings)
    if midpoint:
        glimpse = Glimpse.of(rows.values, rate_hz)

    origin_s = None
    measured = without_faults(rows, rate_hz, glimpse, table.sleeps, dropped)
    if measured is not rows:
        # Labels and a header's start count from the file's first row, even if that is filler.
        if measured.time_s[0] != rows.time_s[0]:
            origin_s = float(rows.time_s[0])
        rate_hz = rate_of(measured.time_s)
        glimpse = Glimpse.of(measured.values, rate_hz)
    evened = segments_of(measured, rate_hz, dropped, origin_s)

    units, one_g, gravity = choose_units(glimpse, claimed if midpoint else options.units, claimed, warnings)
    _to_g(evened.samples, one_g)
    warnings += _signal_warnings(evened, dropped, gravity)
    if midpoint:
        units += f" around {midpoint:g}"
    return evened, units, gravity


def _recording(table: Table, name: str, options: Options, label_column: str | None, by_kind: bool = False) -> Recording:
    loaded = load(table, options, label_column)
    # Arrow would keep the memory of its blocks, about 0.1 GB, for the whole analysis.
    pa.default_memory_pool().release_unused()
    triple = loaded.triple
    warnings = list(table.warnings)
    times, time_source = choose_clock(loaded.clocks, len(loaded.values), options.rate_hz, loaded.stated_hz, warnings)
    # The clocks that were not chosen may each be as long as a week.
    loaded.clocks.clear()
    place_in_time(times, table)
    evened, units, gravity = _in_g(table, loaded, times, options, warnings)

    rate_was_given = options.rate_hz or options.time_unit
    warnings += against_header(evened, None if rate_was_given else loaded.stated_hz, table.length_s)
    if gravity and times.kind is Kind.ELAPSED:
        warnings += against_rhythm(evened.samples, evened.rate_hz)
        spool.release(evened.samples)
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
    segments = evened.segments
    if label_column and loaded.labels is not None:
        kinds = list(dict.fromkeys(map(str.strip, label_column.split(",")))) if by_kind else []
        segments = labelled_segments(evened, loaded.labels, kinds)
    return Recording(name, evened.rate_hz, segments, site=site, start_time=start_time, info=info)


def read_found(found: Found, options: Options, label_column: str | None = None, by_kind: bool = False) -> Recording:
    """Read one of the recordings that `find_recordings` gave. An error names its file.

    With `by_kind`, each column of labels is also a channel.
    """
    if found.error:
        raise GaitbookError(found.error)
    with blamed_on(found.label), scratch_folder() as scratch:
        if found.path.is_dir():
            table = sensor_logger_folder(found.path)
        else:
            table = open_table(found.path, scratch, options.date_order)
        recording = _recording(table, found.name, options, label_column, by_kind)
        if options.part_s == WHOLE_S:
            return recording
        return part_of(recording, *options.part_s)


def read_one(path: Path, options: Options, label_column: str | None = None) -> Recording:
    """Read a file, folder or zip that holds exactly one recording."""
    with scratch_folder() as scratch:
        return read_found(find_one(path, scratch), options, label_column)


def read(
    path: str | os.PathLike[str] | np.ndarray | pd.DataFrame,
    *,
    site: str | None = None,
    rate_hz: float | None = None,
    units: str | None = None,
    columns: Sequence[str] | None = None,
    time_column: str | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    start_time: datetime | None = None,
    midpoint: float | None = None,
    label_column: str | None = None,
    pick: str | None = None,
) -> Recording:
    """Read one recording from a table, a workbook, an app's export or a sensor's own file.

    `path` may also be a DataFrame, or an array of shape (samples, columns), whose columns are numbered from 1.

    Columns, units and rate are inferred, and the recording's `info` says how. Each keyword overrides one
    inference, as the flag of the same name does for `gaitbook analyze`. The result's `segments` each hold
    `acceleration_g`, of shape (samples, 3), and with a 0/1 `label_column` also `frozen`. Of a table that holds several
    people, devices or trials, `pick` takes one, as in `pick="subject=3,task=walk"`.
    Raises `GaitbookError`, naming the file, the cause and the remedy.
    """
    if isinstance(columns, str):
        columns = columns.split(",") if columns else None
    names = None if columns is None else tuple(map(str, columns)) or None
    if time_column is not None:
        time_column = str(time_column)
    if units is not None:
        units = str(units)
    options = Options(site, rate_hz, units, names, time_column, time_unit, date_order, start_time, midpoint, pick)
    if isinstance(path, str | os.PathLike):
        recording = read_one(Path(path).expanduser(), options, label_column)
    else:
        recording = _in_memory(path, options, label_column)
    tell_of_column(recording, label_column)
    return recording


def _in_memory(path: np.ndarray | pd.DataFrame, options: Options, label_column: str | None) -> Recording:
    if not isinstance(path, np.ndarray | pd.DataFrame):
        raise GaitbookError(f"read() takes a path, a DataFrame or a NumPy array, and not a {type(path).__name__}.")
    name = "DataFrame" if isinstance(path, pd.DataFrame) else "array"
    try:
        return _recording(adapt(table_in_memory(path)), name, options, label_column)
    except GaitbookError as error:
        raise GaitbookError(f"The {name}: {_as_keywords(str(error))}") from None


def _as_keywords(message: str) -> str:
    """There is no command line for what is in memory, so `--time-unit` becomes `time_unit=`."""
    message = message.replace("--rate", "--rate-hz")
    return re.sub(r"--([a-z][-a-z]*)", lambda flag: flag[1].replace("-", "_") + "=", message).replace('= "', '="')
