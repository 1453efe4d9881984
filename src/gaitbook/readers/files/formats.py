"""Opening each kind of file as a table. A file is known by its first bytes, and only then by its name."""

import csv
import datetime
import gzip
import io
import json
import zipfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.adapters import adapt
from gaitbook.readers.files.arrays import table_of_frame
from gaitbook.readers.files.binary import actigraph, axivity, edf, geneactiv, tsdf, variables
from gaitbook.readers.files.columns import Rank, best_rank, named, words
from gaitbook.readers.files.json_records import tables_in
from gaitbook.readers.files.numbers import as_numbers
from gaitbook.readers.files.sidecars import add_pauses, with_sidecars
from gaitbook.readers.files.table import Opener, Table, check_size, check_total_size, typed_clocks
from gaitbook.readers.files.text import encoding_of, read_text
from gaitbook.readers.files.unread import refuse_by_name
from gaitbook.readers.files.workbooks import WORKBOOK_STARTS, sheets_in

_MARKED = {
    ".cwa": "an Axivity file",
    ".edf": "an EDF file",
    ".bdf": "a BDF file",
    ".h5": "an HDF5 file",
    ".hdf5": "an HDF5 file",
}
BINARY_ENDINGS = (*_MARKED, ".bin", ".gt3x", ".mat")
_HEAD_BYTES = 1000
_GZIP_START = b"\x1f\x8b"
_PARQUET_START = b"PAR1"
_BYTES_AT_ONCE = 1 << 20
_EMPTY_SENSOR_BYTES = 100
"""A sensor that was on but gave nothing leaves an empty file, or a lone header."""
_EXACT_WHOLE_NUMBERS = 1e15
"""A spreadsheet keeps 15 digits."""
_PARQUET_ROWS = 1 << 20
_PHYPHOX_EVENTS = "Metadata Time"
_SENSOR_LOGGER_COLUMNS = ["time", "x", "y", "z"]
_SENSOR_LOGGER_SENSORS = ("TotalAcceleration", "Accelerometer", "Gravity")


def _whole(opener: Opener) -> bytes:
    # Python sets aside as many bytes as are asked for, however few there are.
    content = io.BytesIO()
    with opener() as stream:
        while block := stream.read(_BYTES_AT_ONCE):
            content.write(block)
            check_size(content.tell())
    return content.getvalue()


def _json(opener: Opener) -> Table:
    content = _whole(opener)
    text = content.decode(encoding_of(content[:_HEAD_BYTES]), errors="replace")
    try:
        try:
            value = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            value = [json.loads(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        raise GaitbookError(f"it is not whole JSON ({error}). Export it again.") from None
    frames = tables_in(value)
    if not frames:
        raise GaitbookError("its JSON holds no list of samples. Export the raw acceleration.")
    with_acceleration = [frame for frame in frames if best_rank(list(frame)) is not Rank.OTHER_SENSOR]
    frame = (with_acceleration or frames)[0]
    if {"sensor", *_SENSOR_LOGGER_COLUMNS} <= set(frame) and frame.sensor.nunique() > 1:
        return _sensor_logger({str(name): own for name, own in frame.groupby("sensor")})
    return table_of_frame(frame, "JSON")


def _sensor_logger(sensors: dict[str, pd.DataFrame]) -> Table:
    """Android gives the total. iOS gives motion and gravity apart, and with the other sign, which does not matter."""
    series = {}
    for name in _SENSOR_LOGGER_SENSORS:
        if name in sensors and len(sensors[name]):
            series[name] = sensors[name][_SENSOR_LOGGER_COLUMNS].astype(float)
    if "TotalAcceleration" in series:
        frame = series["TotalAcceleration"]
    elif "Accelerometer" in series:
        frame = series["Accelerometer"]
        if "Gravity" in series:
            gravity = series["Gravity"].dropna().sort_values("time")
            for axis in "xyz":
                frame[axis] += np.interp(frame.time, gravity.time, gravity[axis])
    else:
        raise GaitbookError("it holds no accelerometer. Turn that sensor on in Sensor Logger, and record again.")
    table = table_of_frame(frame, "Sensor Logger")
    table.units = "m/s2"
    return table


def sensor_logger_folder(folder: Path) -> Table:
    """The total acceleration in an export of Sensor Logger, which has a CSV for each sensor."""
    sensors = {}
    ragged_lines = 0
    for name in _SENSOR_LOGGER_SENSORS:
        file = folder / f"{name}.csv"
        if not file.exists() or file.stat().st_size <= _EMPTY_SENSOR_BYTES:
            continue
        opener: Any = partial(file.open, "rb")
        table = read_text(opener)
        positions = [named(table.names, column) for column in _SENSOR_LOGGER_COLUMNS]
        blocks = [np.column_stack([as_numbers(cells) for cells in block]) for block in table.blocks(positions)]
        sensors[name] = pd.DataFrame(np.concatenate(blocks), columns=_SENSOR_LOGGER_COLUMNS)
        ragged_lines += table.ragged_lines
        if name == "TotalAcceleration":
            break
    table = _sensor_logger(sensors)
    table.ragged_lines = ragged_lines
    return table


def _spelt(cell: Any) -> Any:
    if isinstance(cell, datetime.date):
        return pd.Timestamp(cell).isoformat(timespec="microseconds")
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < _EXACT_WHOLE_NUMBERS:
        return int(cell)
    return cell


def _sheet(rows: list[list[Any]]) -> Table:
    """As text, a sheet gets all that a CSV gets: titles above the header, numbers saved as text, and so on."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(map(_spelt, row) for row in rows)
    return read_text(partial(io.BytesIO, text.getvalue().encode()))


def _workbook(opener: Opener) -> Table:
    tables = {}
    events = []
    failure = GaitbookError("it has no sheets. Export the recording again.")
    for name, rows in sheets_in(_whole(opener)):
        if name == _PHYPHOX_EVENTS:
            events = rows
        try:
            tables[name] = _sheet(rows)
        except GaitbookError as error:
            failure = error
    if not tables:
        raise failure

    ranks = {}
    for name, table in tables.items():
        ranks[name] = Rank.OTHER_SENSOR if is_other_sensor(name) else best_rank(table.names)
    highest = max(ranks.values())
    best = [name for name, rank in ranks.items() if rank == highest]
    if len(best) > 1 and highest is not Rank.OTHER_SENSOR:
        raise GaitbookError(
            f"several of its sheets hold acceleration: {', '.join(best)}. Save each as a file of its own."
        )
    table = tables[best[0]]
    table.source = "workbook"
    add_pauses(table, events)
    return table


def is_other_sensor(name: str) -> bool:
    """Whether a sheet or a file of an app's export is named for some other sensor."""
    return words(name).startswith(("gyro", "magnet", "gravity", "orientation", "location", "meta"))


def _parquet(path: Path) -> Table:
    schema = pq.read_schema(path)
    names = schema.names

    def blocks(columns: Sequence[int]) -> Iterator[list[pa.ChunkedArray]]:
        with pq.ParquetFile(path) as file:
            for batch in file.iter_batches(_PARQUET_ROWS, columns=list({names[i] for i in columns})):
                yield [pa.chunked_array([batch[names[i]]]) for i in columns]

    return Table(names, blocks, "Parquet", clocks=typed_clocks(schema))


def is_workbook(path: Path) -> bool:
    """Whether a zip is really a spreadsheet of Excel or LibreOffice."""
    with zipfile.ZipFile(path) as archive:
        return bool({"[Content_Types].xml", "content.xml"} & set(archive.namelist()))


def _binary(path: Path, opener: Opener, head: bytes, scratch: Path) -> Table | None:
    """The table of a sensor's or a program's own format, if the file has one."""
    name = path.name.lower().removesuffix(".gz")
    if streams := tsdf.streams_beside(path):
        return tsdf.open_tsdf(path, streams)
    if head.startswith(axivity.START):
        return axivity.open_cwa(opener)
    if head.startswith(geneactiv.START):
        return geneactiv.open_bin(opener)
    if name.endswith(".gt3x"):
        return actigraph.open_gt3x(opener)
    if edf.is_edf(head):
        return edf.open_edf(opener)
    # MATLAB's oldest format has no mark.
    if head.startswith(variables.STARTS) or name.endswith(".mat"):
        return variables.open_variables(path, opener, scratch)
    if head.startswith(_PARQUET_START):
        return _parquet(path)
    refuse_by_name(path, head)
    for ending, kind in _MARKED.items():
        if name.endswith(ending):
            raise GaitbookError(f"it does not begin as {kind} does. Copy it again, or export it as CSV.")
    return None


def open_table(path: Path, scratch: Path, date_order: str | None = None) -> Table:
    """Any one file as a `Table`, with what its header or layout gives away. It may keep files in `scratch`."""
    check_total_size(path.stat().st_size)
    opener: Any = partial(path.open, "rb")
    with opener() as stream:
        if stream.read(len(_GZIP_START)) == _GZIP_START:
            opener = partial(gzip.open, path)
    with opener() as stream:
        head = stream.read(_HEAD_BYTES)
    table = _binary(path, opener, head, scratch)
    if table:
        return table
    if head.startswith(WORKBOOK_STARTS):
        return adapt(_workbook(opener), date_order)
    without_spaces = "".join(head.decode(encoding_of(head), errors="replace").split())
    if without_spaces.startswith(("{", "[{", "[[", "[]")):
        return _json(opener)
    return with_sidecars(adapt(read_text(opener), date_order), path)
