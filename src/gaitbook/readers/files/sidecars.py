"""What other files say about a table: Motion-BIDS's descriptions, and phyphox's pauses."""

import json
import math
import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.binary.tsdf import streams_beside
from gaitbook.readers.files.columns import Triple, units_in, words
from gaitbook.readers.files.header import utc_offset_s
from gaitbook.readers.files.small_tables import lines_of, rows_of
from gaitbook.readers.files.table import Table
from gaitbook.readers.files.text import cells_of

_MOTION = re.compile(r"_motion\.tsv(\.gz)?$")
_BIDS_DESCRIPTION = re.compile(
    r"sub-.*_(channels|events|scans|sessions)\.(tsv|json)|.*_motion\.json|participants\.(tsv|json)|dataset_description\.json"
)
_PHYPHOX_CELLS = 4
"""The event, the experiment's time, the epoch time, and that as text with its zone."""


def describes_others(name: str) -> bool:
    """Whether a file of this name is part of a BIDS dataset, and no recording."""
    return bool(_BIDS_DESCRIPTION.fullmatch(name))


def _beside(motion: Path, ending: str) -> Path:
    return motion.with_name(_MOTION.sub(ending, motion.name))


def _scans(motion: Path) -> list[Path]:
    return sorted(motion.resolve().parent.parent.glob("sub-*_scans.tsv"))


def sidecars_of(path: Path) -> list[Path]:
    """The other files that reading this one looks at."""
    if _MOTION.search(path.name):
        possible = [_beside(path, "_channels.tsv"), _beside(path, "_motion.json"), *_scans(path)]
    else:
        possible = [path.parent / "meta/time.csv", *(stream["path"] for stream in streams_beside(path))]
    return [file for file in possible if file.is_file()]


def _positive(value: object) -> float | None:
    try:
        number = float(str(value))
    except ValueError:
        return None
    return number if 0 < number < math.inf else None


def _rows(file: Path, *needed: str) -> list[dict[str, str]]:
    try:
        _, rows = rows_of(lines_of(file), {name: f"{name}$" for name in needed})
    except GaitbookError as error:
        raise GaitbookError(f"in {file.name}, {error}") from None
    return list(rows.values())


def _bids_channels(table: Table, file: Path) -> None:
    channels = _rows(file, "name", "type")
    if len(channels) != len(table.names):
        raise GaitbookError(
            f"it has {len(table.names)} columns, but {file.name} lists {len(channels)}. Mend that list."
        )
    table.source = "Motion-BIDS"
    table.names = [channel["name"] for channel in channels]
    table.unnamed = ()
    axes_by_point: dict[str, dict[str, int]] = {}
    for position, channel in enumerate(channels):
        if rate_hz := _positive(channel.get("sampling frequency")):
            table.column_rates_hz[position] = rate_hz
        if units := units_in(channel.get("units", "")):
            table.column_units[position] = units
        if channel["type"].upper() == "LATENCY":
            table.clocks.append(position)
        if channel["type"].upper() in ("ACCEL", "ACC"):
            point = words(f"{channel.get('tracked point', '')} {channel.get('placement', '')}")
            axes_by_point.setdefault(point, {})[channel.get("component", "").lower()] = position
    sensors = []
    for point, axes in axes_by_point.items():
        if set(axes) == set("xyz"):
            positions = tuple(axes[axis] for axis in "xyz")
            sensors.append(Triple(positions, tuple(table.names[at] for at in positions), point, is_acceleration=True))
    table.sensors = sensors or None


def _bids_settings(table: Table, file: Path) -> None:
    try:
        settings = dict(json.loads("\n".join(lines_of(file))))
    except (ValueError, TypeError, RecursionError):
        raise GaitbookError(f"{file.name} beside it is not whole JSON. Mend it.") from None
    effective_hz = _positive(settings.get("SamplingFrequencyEffective"))
    table.rate_hz = effective_hz or _positive(settings.get("SamplingFrequency"))
    table.length_s = _positive(settings.get("RecordingDuration"))
    if effective_hz:
        table.column_rates_hz = {}


def _bids_start(table: Table, file: Path, motion: Path) -> None:
    for scan in _rows(file, "filename"):
        if Path(scan["filename"]).name == motion.name and scan.get("acq time", "")[:1].isdigit():
            table.start_time = datetime.fromisoformat(scan["acq time"])


def add_pauses(table: Table, events: Sequence[Sequence[object]]) -> None:
    """Take phyphox's list of when it was started and paused. Its own clock stands still in a pause."""
    for cells in events:
        if len(cells) < _PHYPHOX_CELLS or cells[0] != "START":
            continue
        try:
            own_s, epoch_s = (float(str(cell).replace(",", ".")) for cell in cells[1:3])
        except ValueError:
            raise GaitbookError("phyphox's list of its pauses is damaged. Export the recording again.") from None
        if not table.resumptions:
            table.utc_offset_s = utc_offset_s(str(cells[3]))
        table.resumptions.append((own_s, epoch_s))


def with_sidecars(table: Table, path: Path) -> Table:
    """The table of this file, with what the files beside it say."""
    for file in sidecars_of(path):
        if file.name.endswith("_channels.tsv"):
            _bids_channels(table, file)
        elif file.name.endswith("_motion.json"):
            _bids_settings(table, file)
        elif file.name.endswith("_scans.tsv"):
            _bids_start(table, file, path)
        else:
            lines = lines_of(file)
            separator = max("\t;,", key="".join(lines[:1]).count)
            add_pauses(table, [cells_of(line, separator) for line in lines])
    return table
