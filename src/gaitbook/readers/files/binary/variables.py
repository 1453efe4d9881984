"""MATLAB's .mat and HDF5, APDM's Opal among it: files of named arrays, each with a length of its own."""

import contextlib
import json
import re
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from gaitbook import spool
from gaitbook.errors import GaitbookError
from gaitbook.readers.files.binary import unpacking
from gaitbook.readers.files.columns import Rank, is_time, kinship, listed, triples, words
from gaitbook.readers.files.table import MAX_BYTES_READ_AT_ONCE, MAX_COLUMNS, Opener, Table, check_size
from gaitbook.readers.files.unnamed_columns import clocks_and_sensors, with_gravity

_HDF5_STARTS = (b"\x89HDF\r\n\x1a\n", b"MATLAB 7.3")
STARTS = (b"MATLAB 5.0", *_HDF5_STARTS)
LEAST_PATIENCE_S = 20
_SLOWEST_BYTES_A_SECOND = 1e6
_LEAST_MEMORY = 600 << 20
_MEMORY_A_BYTE = 30
_WATCH_EVERY_S = 0.02
_RATE = re.compile(r"\b(fs|sf|sr|srate|hz|odr|sampl\w* ?(rate|freq\w*)|samplerate|rate|freq|frequency)\b")
_OTHER_RATE = re.compile(r"\b(cut\w*|filter\w*|heart|gyr\w*|mag\w*|bar\w*|emg|eeg|ecg|video|step|stride)\b")
_LARGEST_OFFSET_H = 14


class _Column(NamedTuple):
    array: int
    """Its number in the list of arrays."""
    position: int


def _unpacked(path: Path, scratch: Path) -> dict[str, Any]:
    """What `unpacking` finds in a file, if it ends in good time and within a fair share of memory."""
    import psutil

    size = path.stat().st_size
    deadline = time.monotonic() + LEAST_PATIENCE_S + size / _SLOWEST_BYTES_A_SECOND
    most_memory = _LEAST_MEMORY + min(_MEMORY_A_BYTE * size, 2 * MAX_BYTES_READ_AT_ONCE)
    # -P keeps this folder's modules from standing in for Python's own.
    command = [sys.executable, "-P", unpacking.__file__, str(path.resolve()), str(scratch)]
    with psutil.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None and time.monotonic() < deadline:
                if process.memory_info().rss > most_memory:
                    raise GaitbookError("it is damaged, or too large to read at once. Save the acceleration alone.")
                time.sleep(_WATCH_EVERY_S)
        except psutil.NoSuchProcess:
            pass
        finally:
            if process.poll() is None:
                process.kill()
    if not (scratch / unpacking.CONTENTS).exists():
        raise ValueError("the library that reads it crashed or hung")
    contents: dict[str, Any] = json.loads((scratch / unpacking.CONTENTS).read_text())
    if "error" in contents:
        raise ValueError(contents["error"])
    return contents


def _as_plain_file(path: Path, opener: Opener, scratch: Path) -> Path:
    with opener() as stream:
        is_hdf5 = stream.read(len(STARTS[0])).startswith(_HDF5_STARTS)
    if not is_hdf5:
        check_size(path.stat().st_size)
    if path.suffix.lower() != ".gz":
        return path
    with opener() as stream, (scratch / "plain").open("wb") as plain:
        while content := stream.read(spool.BLOCK):
            plain.write(content)
            check_size(plain.tell())
    return scratch / "plain"


def _nearest(names: Sequence[str], to: str) -> str | None:
    """The name that lies in the same struct, or the one around that."""
    return max(names, key=lambda name: kinship(name, to), default=None)


def _column_names(array: dict[str, Any], texts: dict[str, list[str]]) -> list[str]:
    name = array["name"]
    if array["columns"] == 1:
        return [name]
    headings = _nearest([key for key, text in texts.items() if len(text) == array["columns"] and triples(text)], name)
    # Three columns are one sensor, which the array's own name describes better than a list of x, y, z.
    if headings and array["columns"] > 3:
        return [f"{name}.{heading}" for heading in texts[headings]]
    return [f"{name}.{number}" for number in range(1, array["columns"] + 1)]


def _label(name: str) -> str:
    """A matrix called M or B is no magnetometer."""
    return " ".join(word for word in words(name).split() if len(word) > 1 or word.isdigit())


def _find_sensors(table: Table, arrays: list[dict[str, Any]], columns: list[_Column]) -> None:
    sensors = []
    named: dict[int, str] = {}
    for number, array in enumerate(arrays):
        own = [at for at, column in enumerate(columns) if column.array == number]
        if table.names[own[0]] != f"{array['name']}.1":
            named |= {at: table.names[at] for at in own}
        elif len(own) >= 3:
            clocks, found = clocks_and_sensors(table, own, _label(array["name"]))
            table.clocks += clocks
            sensors += found
    table.clocks += [at for at, name in named.items() if is_time(name.rpartition(".")[2])]
    for triple in triples([named.get(at, "") for at in range(len(columns))]):
        if len({table.column_lengths[at] for at in triple.positions}) == 1:
            sensors.append(triple)
    if all(sensor.rank <= Rank.BARE_AXES for sensor in sensors):
        sensors = with_gravity(table, sensors) or sensors
    table.sensors = sensors


def _rate_hz(numbers: dict[str, float], column: str) -> float | None:
    rates = []
    for name, value in numbers.items():
        last_parts = words(" ".join(name.split(".")[-2:]))
        if _RATE.search(last_parts) and not _OTHER_RATE.search(last_parts) and 1 <= value < np.inf:
            rates.append(name)
    nearest = _nearest(sorted(rates, key=lambda name: "acc" not in name.lower()), column)
    return numbers[nearest] if nearest else None


def _zone(texts: dict[str, list[str]], column: str) -> tzinfo | None:
    """Mobilise-D gives each trial a `TimeZone`. Where that is no name that is known, its start's offset serves."""

    def beside(field: str) -> str:
        names = [name for name, text in texts.items() if text and words(name.rpartition(".")[2]) == field]
        nearest = _nearest(names, column)
        return texts[nearest][0] if nearest else ""

    with contextlib.suppress(LookupError, ValueError, OSError):
        return ZoneInfo(beside("time zone").replace("Europe/UK", "Europe/London"))
    with contextlib.suppress(ValueError):
        return datetime.fromisoformat(beside("start date time")).tzinfo
    return None


def _as_opal(table: Table, numbers: dict[str, float]) -> None:
    table.source = "APDM Opal"
    table.units = "m/s2"
    sensors = [replace(sensor, is_acceleration=True) for sensor in table.sensors or []]
    # Beside one called Lumbar, the one called Trunk is on the breastbone.
    if any("lumbar" in sensor.label for sensor in sensors):
        sensors = [replace(sensor, label=sensor.label.replace("trunk", "sternum")) for sensor in sensors]
    table.sensors = sensors
    if abs(numbers.get("utc", np.inf)) <= _LARGEST_OFFSET_H:
        table.utc_offset_s = 3600 * numbers["utc"]


def _nothing_found(contents: dict[str, Any]) -> GaitbookError:
    arrays = [f"{array['name']} ({array['rows']}×{array['columns']})" for array in contents["arrays"]]
    variables = listed([*arrays, *contents["numbers"], *contents["texts"], *contents["others"]])
    return GaitbookError(
        f"it holds no matrix or three vectors of numbers. Its variables are {variables or 'none'}. "
        "A MATLAB table or object cannot be read: save a matrix, or use writetable."
    )


def open_variables(path: Path, opener: Opener, scratch: Path) -> Table:
    """A column for each vector, and for each column of each matrix: `acc.1`, `acc.2` and so on."""
    contents = _unpacked(_as_plain_file(path, opener, scratch), scratch)
    arrays = contents["arrays"]
    columns = [_Column(number, at) for number, array in enumerate(arrays) for at in range(array["columns"])]
    if len(columns) < 3:
        raise _nothing_found(contents)
    if len(columns) > MAX_COLUMNS:
        raise GaitbookError(f"it has more than the limit of {MAX_COLUMNS:,} columns. Save the acceleration alone.")

    def rows_of(number: int, first: int, stop: int) -> np.ndarray:
        width = arrays[number]["columns"]
        values = np.fromfile(scratch / f"{number}.f8", float, (stop - first) * width, offset=8 * first * width)
        return values.reshape(-1, width)

    def blocks(positions: Sequence[int]) -> Iterator[list[pa.ChunkedArray]]:
        wanted = [columns[position] for position in positions]
        numbers = {column.array for column in wanted}
        step = 4 * spool.BLOCK // sum(arrays[number]["columns"] for number in numbers)
        for first in range(0, arrays[wanted[0].array]["rows"], step):
            read = {number: rows_of(number, first, first + step) for number in numbers}
            yield [pa.chunked_array([read[column.array][:, column.position]]) for column in wanted]

    names = [name for array in arrays for name in _column_names(array, contents["texts"])]
    table = Table(names, blocks, "MATLAB" if ".mat" in path.name.lower() else "HDF5")
    for position, column in enumerate(columns):
        table.column_lengths[position] = arrays[column.array]["rows"]
        if rate_hz := _rate_hz(contents["numbers"], names[position]):
            table.column_rates_hz[position] = rate_hz
    _find_sensors(table, arrays, columns)
    for position in table.clocks:
        if zone := _zone(contents["texts"], names[position]):
            table.column_zones[position] = zone
    if contents["opal"]:
        _as_opal(table, contents["numbers"])
    return table
