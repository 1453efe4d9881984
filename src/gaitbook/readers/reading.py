"""Any ordinary file of acceleration as a `Recording`."""

import math
import os
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gaitbook import spool
from gaitbook.errors import GaitbookError
from gaitbook.parallel import threaded
from gaitbook.readers import columns as naming
from gaitbook.readers.clock import Evened, Rows, segments_of
from gaitbook.readers.containers import Found, blamed_on, find_recordings
from gaitbook.readers.formats import open_table, sensor_logger_folder
from gaitbook.readers.numbers import as_numbers, garbled, is_text
from gaitbook.readers.table import MAX_ROWS, Table
from gaitbook.readers.times import TIME_UNITS, TimeColumn, Times
from gaitbook.readers.units import LARGEST_G, RUINED, choose_units, parse_units
from gaitbook.recording import SITES, Recording

MOST_GARBLED = 0.05
MOST_RAGGED = 0.3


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


def _load(table: Table, options: Options) -> tuple[naming.Triple, np.ndarray, list[TimeColumn]]:
    def has_data(triple: naming.Triple) -> bool:
        return any(
            np.nan_to_num(as_numbers(cells)).any() for block in table.blocks(triple.positions) for cells in block
        )

    triple = naming.choose_acceleration(table.names, options.site, options.columns, has_data)
    gravity = [t.positions for t in naming.triples(table.names) if t.is_gravity and triple.rank == 3][:1]
    axes = [*triple.positions, *(gravity[0] if gravity else ())]
    clocks = (
        [naming.named(table.names, options.time_column)]
        if options.time_column
        else naming.time_candidates(table.names, axes)[:3]
    )
    dates = [i for i, name in enumerate(table.names) if naming.words(name) == "date" and i not in clocks[:1]][:1]
    times, values, rows = [TimeColumn(table.names[i]) for i in clocks], spool.Spool(), 0
    odd: list[str] = []
    for block, (numbers, unreadable) in threaded(
        lambda block: (block, _acceleration(block[: len(axes)])), table.blocks([*axes, *clocks, *dates])
    ):
        values.add(numbers)
        odd.extend(unreadable)
        for time, cells in zip(times, block[len(axes) :], strict=False):
            # A date and a time of day in two columns are one stamp.
            if (
                dates
                and is_text(cells)
                and is_text(block[-1])
                and pc.any(pc.match_substring_regex(cells[:50], r"^\s*\d\d?:\d\d:")).as_py()
            ):
                cells = pc.binary_join_element_wise(pc.replace_substring_regex(block[-1], r"T.*", ""), cells, " ")
            time.add(cells)
        if (rows := rows + len(numbers)) > MAX_ROWS:
            raise GaitbookError(f"it has more than the limit of {MAX_ROWS:,} rows. Split it by day.")
    if len(odd) > max(20, MOST_GARBLED * rows):
        raise GaitbookError(
            f"{len(odd):,} of its {rows:,} rows have cells that are no numbers, such as '{odd[-1][:30]}', {RUINED}."
        )
    if table.ragged[0] > MOST_RAGGED * (rows + table.ragged[0]):
        raise GaitbookError(
            f"{table.ragged[0]:,} of its lines have a different number of cells from the rest, {RUINED}."
        )
    if not rows:
        raise GaitbookError("it has no rows of data. Export the recording again.")
    return triple, values.close(), times


def _times(
    table: Table, options: Options, columns: list[TimeColumn], rows: int, warnings: list[str]
) -> tuple[Times, str]:
    """The best clock that the file has, and a line on where it came from."""
    found = [
        (column.finish(options.time_unit, options.date_order or table.date_order), column.name) for column in columns
    ]
    found = [(times, name) for times, name in found if spool.marks(times.seconds, np.isfinite).mean() > 0.5]
    # Of several, one that is no mere count, that runs finely, and that knows the date.
    found.sort(
        key=lambda pair: (
            pair[0].kind == "counter",
            (np.diff(pair[0].seconds[:1000]) == 0).sum() > 0.2 * (min(rows, 1000) - 1),
            pair[0].kind == "elapsed",
        )
    )
    if found and found[0][0].kind != "counter":
        times, name = found[0]
        head = times.seconds[:20_000][np.isfinite(times.seconds[:20_000])]
        steps = np.abs(np.diff(head))
        own_hz = 1 / max(steps[steps <= 2].mean(), 1e-9) if (steps <= 2).any() else 0
        if not options.rate_hz or abs(own_hz / options.rate_hz - 1) < 0.05:
            return times, f"'{name}', as {times.description}"
        warnings.append(
            f"--rate {options.rate_hz:g} was used in place of the column '{name}', "
            f"which gives {own_hz:.4g} Hz. Gaps cannot be seen."
        )
        found = []
    if not (rate_hz := options.rate_hz or table.rate_hz):
        if found:
            raise GaitbookError(
                f"its column '{found[0][1]}' only counts the samples. Give --rate, or --time-unit if it is a time."
            )
        cause = (
            f"its column '{columns[0].name}' cannot be read as times that move on"
            if columns
            else "it has no time column"
        )
        raise GaitbookError(
            f"{cause}, and it states no rate. Give --rate in Hz, or name the column with --time-column."
        )
    counts = (
        spool.blocks(found[0][0].seconds)
        if found
        else (np.arange(first, min(first + spool.BLOCK, rows)) for first in range(0, rows, spool.BLOCK))
    )
    source = "--rate" if options.rate_hz else "the header or layout"
    return Times(spool.spooled(count / rate_hz for count in counts), "elapsed", ""), f"{rate_hz:g} Hz, from {source}"


def _wall_clock(times: Times, evened: Evened, start: datetime | None) -> list[tuple[float, str]]:
    """Times into the recording, each with what the clock then read: its start, and each jump or change of offset."""
    if start:
        return [(0.0, start.isoformat())]
    if times.kind == "elapsed":
        return []
    offsets = times.offsets or [(0, 0.0)]
    changes = np.array([row for row, _ in offsets])
    anchors: list[tuple[float, str]] = []
    last = (np.inf, np.inf)
    for segment, rows in zip(evened.segments, evened.sources, strict=True):
        held = np.zeros(1, int) if rows.number is None else (np.searchsorted(changes, rows.number, "right") - 1).clip(0)
        for at in np.flatnonzero(np.diff(held, prepend=-1)):
            shift, offset = rows.time_s[0] - segment.start_s, offsets[held[at]][1]
            if abs(shift - last[0]) > 1 or offset != last[1]:
                last, into_s = (shift, offset), float(rows.time_s[at] - shift) if anchors else 0.0
                moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(shift + into_s, 3))
                local = (
                    moment.astimezone(timezone(timedelta(seconds=offset)))
                    if times.kind == "utc"
                    else moment.replace(tzinfo=None)
                )
                anchors.append((round(into_s, 3), local.isoformat()))
    return anchors


def _blank_wild(values: np.ndarray) -> None:
    """A few absurd values are taken for missing. Many mean that the file is ruined."""
    rows, example = 0, None
    for block in spool.blocks(values):
        if (wild := np.abs(block) > 1e5).any():
            rows += int(wild.any(axis=1).sum())
            example = example or next(iter(block[wild & np.isfinite(block)]), None)
            block[wild] = np.nan
    if example and rows > max(3, 1e-4 * len(values)):
        raise GaitbookError(f"it has accelerations such as {example:.2e}, {RUINED}.")


def _to_g(samples: np.ndarray, one_g: float) -> None:
    beyond = 0
    for block in spool.blocks(samples):
        block /= np.float32(one_g)
        beyond += int(np.count_nonzero(np.abs(block) > LARGEST_G))
    if beyond > max(3, 1e-4 * len(samples)):
        raise GaitbookError(f"{beyond:,} of its values are beyond {LARGEST_G} g, {RUINED}.")


def _recording(table: Table, name: str, options: Options) -> Recording:
    triple, values, time_columns = _load(table, options)
    warnings, dropped = list(table.warnings), Counter({"with the wrong number of cells": table.ragged[0]})
    times, clock = _times(table, options, time_columns, len(values), warnings)
    del time_columns
    _blank_wild(values)
    numbers = np.arange(len(values), dtype=np.int32) if len({offset for _, offset in times.offsets}) > 1 else None
    evened = segments_of(Rows(times.seconds, values, numbers), dropped)
    rate_hz, segments, gaps = evened.rate_hz, evened.segments, len(evened.segments) - 1
    units, one_g, gravity = choose_units(evened.samples, rate_hz, options.units, triple.units or table.units)
    _to_g(evened.samples, one_g)
    warnings += [f"Rows skipped: {count:,} {reason}." for reason, count in (+dropped).items()]
    checks = {
        f"It was cut at {gaps:,} gaps or jumps of its clock. Time in a gap counts in no figure.": gaps,
        (
            "Gravity has been removed from it. Freezes are found a little less well, "
            "and measures that need the vertical are null."
        ): not gravity,
        "It is sampled below 20 Hz, which the detector was not tested on.": rate_hz < 19.5,
        f"Its columns say {triple.site}, but the site was given as {options.site}.": options.site
        and triple.site not in (None, options.site),
        times.warning: times.warning and not options.start_time,
    }
    warnings += [str(text) for text, applies in checks.items() if applies]
    anchors = _wall_clock(times, evened, options.start_time or (table.start_time if times.kind == "elapsed" else None))
    info: dict[str, object] = {
        "source": table.source,
        "columns": list(triple.names),
        "time": clock,
        "units": units,
        "gravity": gravity,
    }
    info["simulated"] = table.source == "simulated example"
    start = datetime.fromisoformat(anchors[0][1]) if anchors else None
    site = options.site or triple.site or table.site
    return Recording(name, rate_hz, segments, None, site, start, {**info, "clock": anchors, "warnings": warnings})


def read_found(found: Found, options: Options) -> Recording:
    if found.error:
        raise GaitbookError(found.error)
    with blamed_on(found.label):
        table = sensor_logger_folder(found.path) if found.path.is_dir() else open_table(found.path)
        return _recording(table, found.name, options)


def read_one(path: Path, options: Options) -> Recording:
    with tempfile.TemporaryDirectory() as scratch:
        found = find_recordings(path, Path(scratch))
        if len(found) > 1:
            names = ", ".join(one.label.removeprefix(f"{path.as_posix()}/") for one in found[:5])
            raise GaitbookError(
                f"{path}: it holds {len(found)} files ({names}). Name one, or give them all to `gaitbook analyze`."
            )
        return read_found(found[0], options)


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
    inference, as the flag of the same name does for `gaitbook analyze`. Raises `GaitbookError`, naming
    the file, the cause and the remedy.
    """
    names = tuple(columns.split(",") if isinstance(columns, str) else columns) if columns else None
    return read_one(
        Path(path).expanduser(), Options(site, rate_hz, units, names, time_column, time_unit, date_order, start_time)
    )
