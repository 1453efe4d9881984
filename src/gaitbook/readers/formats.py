"""Opening each kind of file as a table. A file is known by its first bytes, and only then by its name."""

import csv
import datetime
import gzip
import io
import json
import subprocess
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gaitbook.errors import GaitbookError
from gaitbook.readers.adapters import adapt
from gaitbook.readers.columns import named, triples, words
from gaitbook.readers.numbers import as_numbers
from gaitbook.readers.table import MAX_BYTES, MAX_BYTES_READ_AT_ONCE, Table
from gaitbook.readers.text import encoding_of, read_text

WEARABLES = (".cwa", ".gt3x", ".bin")
Opener = Callable[[], IO[bytes]]


def _whole(opener: Opener) -> bytes:
    with opener() as stream:
        content = stream.read(MAX_BYTES_READ_AT_ONCE + 1)
    _check_size(len(content))
    return content


def _check_size(size: int) -> None:
    if size > MAX_BYTES_READ_AT_ONCE:
        raise GaitbookError(
            f"it holds more than {MAX_BYTES_READ_AT_ONCE >> 30} GB, the limit for its kind of file. Export it as CSV."
        )


def _from_frame(frame: pd.DataFrame, source: str) -> Table:
    mixed = frame.select_dtypes("object", exclude="string").columns
    return Table.of(pa.Table.from_pandas(frame.astype(dict.fromkeys(mixed, "string")), preserve_index=False), source)


def _records_in(value: Any, depth: int = 0) -> list[pd.DataFrame]:
    """Every table in a JSON value: a list of records or of rows, or an object of columns."""
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        return [pd.json_normalize(value)]
    if (
        isinstance(value, list)
        and value
        and all(isinstance(item, list) and len(item) == len(value[0]) in (3, 4) for item in value)
    ):
        return [pd.DataFrame(value, columns=["time", "x", "y", "z"][-len(value[0]) :])]
    if not isinstance(value, dict) or depth > 4:
        return []
    series = {name: pd.Series(item) for name, item in value.items() if isinstance(item, list | dict) and len(item) > 20}
    return (
        [pd.DataFrame(series)]
        if triples(list(series))
        else [t for item in value.values() for t in _records_in(item, depth + 1)]
    )


def _json(opener: Opener) -> Table:
    content = _whole(opener)
    text = content.decode(encoding_of(content[:1000]), errors="replace")
    try:
        try:
            value = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            value = [json.loads(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        raise GaitbookError(f"it is not whole JSON ({error}). Export it again.") from None
    frames = _records_in(value)
    if not frames:
        raise GaitbookError("its JSON holds no list of samples. Export the raw acceleration.")
    frame = next((f for f in frames if any(t.rank for t in triples(list(f)))), frames[0])
    if "sensor" in frame and {"time", *"xyz"} <= set(frame) and frame.sensor.nunique() > 1:
        return _sensor_logger({str(name): own for name, own in frame.groupby("sensor")})
    return _from_frame(frame, "JSON")


def _sensor_logger(sensors: dict[str, pd.DataFrame]) -> Table:
    """Android gives the total. iOS gives motion and gravity apart, and with the other sign, which does not matter."""
    series = {
        name: sensors[name][["time", *"xyz"]].astype(float)
        for name in ("TotalAcceleration", "Accelerometer", "Gravity")
        if len(sensors.get(name, ()))
    }
    if not {"TotalAcceleration", "Accelerometer"} & set(series):
        raise GaitbookError("it holds no accelerometer. Turn that sensor on in Sensor Logger, and record again.")
    frame = next(iter(series.values()))
    if "TotalAcceleration" not in series and "Gravity" in series:
        gravity = series["Gravity"].dropna().sort_values("time")
        frame = frame.assign(
            **{axis: frame[axis] + np.interp(frame.time, gravity.time, gravity[axis]) for axis in "xyz"}
        )
    table = _from_frame(frame, "Sensor Logger")
    table.units = "m/s2"
    return table


def sensor_logger_folder(folder: Path) -> Table:

    sensors, ragged = {}, 0
    for name in ("TotalAcceleration", "Accelerometer", "Gravity"):
        # A sensor that was on but gave nothing leaves an empty file, or a lone header.
        if (
            (file := folder / f"{name}.csv").exists()
            and file.stat().st_size > 100
            and "TotalAcceleration" not in sensors
        ):
            table, wanted = open_table(file), ["time", *"xyz"]
            blocks = [
                np.column_stack([as_numbers(c) for c in block])
                for block in table.blocks([named(table.names, n) for n in wanted])
            ]
            sensors[name], ragged = pd.DataFrame(np.concatenate(blocks), columns=wanted), ragged + table.ragged[0]
    table = _sensor_logger(sensors)
    table.ragged[0] = ragged
    return table


def _workbook(opener: Opener) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook

    def spelt(cell: Any) -> Any:
        if isinstance(cell, datetime.date):
            return pd.Timestamp(cell).isoformat(timespec="microseconds")
        return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15 else cell

    content = io.BytesIO(_whole(opener))
    if zipfile.is_zipfile(content):
        _check_size(sum(member.file_size for member in zipfile.ZipFile(content).infolist()))
    tables, failure = {}, GaitbookError("it has no sheets. Export the recording again.")
    try:
        content.seek(0)
        book = CalamineWorkbook.from_filelike(content)
        for name in book.sheet_names:
            # As text, a sheet gets all that a CSV gets: titles above the header, numbers saved as text, and so on.
            text = io.StringIO()
            csv.writer(text, delimiter="\t").writerows(
                map(spelt, row) for row in book.get_sheet_by_name(name).to_python()
            )
            try:
                tables[name] = read_text(partial(io.BytesIO, text.getvalue().encode()))
            except GaitbookError as error:
                failure = error
    except CalamineError as error:
        raise GaitbookError(f"the workbook cannot be opened ({error}). Save it again, without a password.") from None
    if not tables:
        raise failure
    ranks = {
        name: 0 if is_other_sensor(name) else max((t.rank for t in triples(table.names)), default=0)
        for name, table in tables.items()
    }
    best = [name for name in ranks if ranks[name] == max(ranks.values())]
    if len(best) > 1 and ranks[best[0]]:
        raise GaitbookError(
            f"several of its sheets hold acceleration: {', '.join(best)}. Save each as a file of its own."
        )
    tables[best[0]].source = "workbook"
    return tables[best[0]]


def is_other_sensor(name: str) -> bool:
    """Whether a sheet or a file of an app's export is named for some other sensor."""
    return words(name).startswith(("gyro", "magnet", "gravity", "orientation", "location", "meta"))


def _parquet(path: Path) -> Table:
    names = pq.read_schema(path).names

    def blocks(columns: Sequence[int]) -> Iterator[list[pa.ChunkedArray]]:
        with pq.ParquetFile(path) as file:
            for batch in file.iter_batches(1 << 20, columns=list({names[i] for i in columns})):
                yield [pa.chunked_array([batch[names[i]]]) for i in columns]

    return Table(names, blocks, "Parquet")


def _wearable(path: Path) -> Table:
    try:
        import actipy
    except ImportError:
        raise GaitbookError("reading it needs actipy and Java. Install gaitbook's extra `wearables`.") from None
    try:
        frame, info = actipy.read_device(
            str(path.resolve()),
            lowpass_hz=None,
            calibrate_gravity=False,
            detect_nonwear=False,
            resample_hz=None,
            verbose=False,
        )
    except FileNotFoundError:
        raise GaitbookError("actipy needs Java to read it. Install Java 8 or later.") from None
    except (subprocess.SubprocessError, ValueError, KeyError, IndexError, EOFError, RuntimeError) as error:
        raise GaitbookError(f"actipy cannot read it ({type(error).__name__}). Copy it from the device again.") from None
    table = _from_frame(frame[["x", "y", "z"]].reset_index(), str(info.get("Device", "wearable")))
    table.units = "g"
    if info.get("ReadErrors"):
        table.warnings.append(f"{info['ReadErrors']} damaged blocks of the file were skipped.")
    return table


def is_workbook(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return bool({"[Content_Types].xml", "content.xml"} & set(archive.namelist()))


def open_table(path: Path) -> Table:
    if path.stat().st_size > MAX_BYTES:
        raise GaitbookError(f"it is larger than the limit of {MAX_BYTES >> 30} GB. Split it by day.")
    if path.name.lower().removesuffix(".gz").endswith(WEARABLES):
        return _wearable(path)
    opener: Any = partial(path.open, "rb")
    with opener() as stream:
        if stream.read(2) == b"\x1f\x8b":
            opener = partial(gzip.open, path)
    with opener() as stream:
        head = stream.read(1000)
    if head.startswith(b"PAR1"):
        return _parquet(path)
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return adapt(_workbook(opener))
    start = "".join(head.decode(encoding_of(head), errors="replace").split())
    return _json(opener) if start.startswith(("{", "[{", "[[", "[]")) else adapt(read_text(opener))
