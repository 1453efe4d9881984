"""EDF and BDF, through edfio. It is handed a few data records at a time, since it reads a BDF only whole."""

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

import numpy as np
import pyarrow as pa

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.binary.samples import as_dates
from gaitbook.readers.files.columns import Triple, triples, units_in, words
from gaitbook.readers.files.table import MAX_COLUMNS, Opener, Table

_START = re.compile(rb"(?s)(0 {7}|\xffBIOSEMI).{160}.\d\D.\d\D...\d\D.\d\D")
"""The version, two fields of text, and the start as dd.mm.yyhh.mm.ss."""
_PART_BYTES = 256
"""Of the header: one such part for the file, and one for each signal."""
# Where the header gives these.
_KIND = slice(192, 197)
_RECORD_COUNT = slice(236, 244)
_SIGNAL_COUNT = slice(252, 256)
_LABEL_BYTES = 16
_BYTES_BEFORE_SAMPLE_COUNT = 216
_NUMBER_BYTES = 8
_BYTES_AT_ONCE = 1 << 22
_LONGEST_RECORD = 1 << 27
_NO_DATE = date(1985, 1, 1)
"""What a file says once it has been made anonymous."""


@dataclass(frozen=True)
class _Layout:
    header: bytes
    record_bytes: int
    onset_at: int | None
    """In a file with pauses: the byte of each data record at which its start is written."""


def is_edf(head: bytes) -> bool:
    """Whether a file begins as an EDF or a BDF does."""
    return bool(_START.match(head))


def _layout(opener: Opener) -> _Layout:
    with opener() as stream:
        header = stream.read(_PART_BYTES)
        count = int(header[_SIGNAL_COUNT])
        if not 0 < count <= MAX_COLUMNS:
            raise ValueError(f"it lists {count} signals")
        signals = stream.read(count * _PART_BYTES)
    sample_bytes = 2 if header.startswith(b"0") else 3
    has_pauses = header[_KIND].endswith(b"+D")
    record_bytes = 0
    onset_at = None
    for number in range(count):
        label = signals[number * _LABEL_BYTES :][:_LABEL_BYTES]
        if has_pauses and onset_at is None and b"DF Annotations" in label:
            onset_at = record_bytes
        at = count * _BYTES_BEFORE_SAMPLE_COUNT + number * _NUMBER_BYTES
        record_bytes += sample_bytes * int(signals[at : at + _NUMBER_BYTES])
    if not 0 < record_bytes <= _LONGEST_RECORD:
        raise ValueError(f"its data records have {record_bytes} bytes")
    return _Layout(header + signals, record_bytes, onset_at)


def _parsed(layout: _Layout, records: bytes, positions: Sequence[int] = ()) -> tuple[Any, list[np.ndarray]]:
    """edfio's reading of some whole data records, and the values of the signals at these positions."""
    import edfio

    header = bytearray(layout.header)
    header[_RECORD_COUNT] = b"%-8d" % (len(records) // layout.record_bytes)
    read = edfio.read_edf if header.startswith(b"0") else edfio.read_bdf
    try:
        with warnings.catch_warnings(action="ignore"):
            part = read(bytes(header) + records, header_encoding="latin-1")
            return part, [part.signals[position].data for position in positions]
    except (ArithmeticError, LookupError, TypeError, UnboundLocalError) as error:
        raise ValueError(error) from None


def _start(first: Any) -> datetime | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            start = datetime.combine(first.startdate, first.starttime)
    except (ValueError, LookupError):
        return None
    return None if start.date() == _NO_DATE else start


def _onsets_s(layout: _Layout, records: bytes) -> np.ndarray:
    assert layout.onset_at is not None
    starts = range(layout.onset_at, len(records), layout.record_bytes)
    return np.array([float(records[at : records.index(b"\x14", at)]) for at in starts])


def _sensors(signals: Sequence[Any], names: list[str]) -> list[Triple]:
    """A channel in g is acceleration even if it is only called X, as a transducer's name may also show."""
    sensors = []
    for triple in triples(names):
        signal = signals[triple.positions[0]]
        is_acceleration = bool(units_in(signal.physical_dimension)) or "acceler" in signal.transducer_type.lower()
        label = triple.label if triple.site else f"{triple.label} {words(signal.transducer_type)}".strip()
        sensors.append(Triple(triple.positions, triple.names, label, is_acceleration and not triple.is_gravity))
    return sensors


def open_edf(opener: Opener) -> Table:
    """A column for each signal, and a last one with the times of whichever are read with it."""
    layout = _layout(opener)
    with opener() as stream:
        stream.read(len(layout.header))
        first_record = stream.read(layout.record_bytes)
    if len(first_record) < layout.record_bytes:
        raise GaitbookError("it is cut short before its first data record. Copy or export it again.")
    first, _ = _parsed(layout, first_record)
    signals = first.signals
    record_s = first.data_record_duration
    if not signals or not 0 < record_s < np.inf:
        raise GaitbookError("it holds no signal. Export the recording again.")
    start = _start(first)
    first_onset_s = 0 if layout.onset_at is None else _onsets_s(layout, first_record)[0]
    time_position = len(signals)

    def blocks(columns: Sequence[int]) -> Iterator[list[pa.ChunkedArray]]:
        wanted = [position for position in columns if position != time_position]
        count = signals[wanted[0]].samples_per_data_record
        done = 0
        with opener() as stream:
            stream.read(len(layout.header))
            size = max(1, _BYTES_AT_ONCE // layout.record_bytes) * layout.record_bytes
            while len(content := stream.read(size)) >= layout.record_bytes:
                whole = len(content) // layout.record_bytes
                records = content[: whole * layout.record_bytes]
                _, values = _parsed(layout, records, wanted)
                if layout.onset_at is None:
                    onsets_s = (done + np.arange(whole)) * record_s
                else:
                    onsets_s = _onsets_s(layout, records) - first_onset_s
                time_s = (onsets_s[:, None] + np.linspace(0, record_s, count, endpoint=False)).ravel()
                cells = {position: pa.chunked_array([own]) for position, own in zip(wanted, values, strict=True)}
                if start:
                    cells[time_position] = as_dates(start.replace(tzinfo=UTC).timestamp() + time_s)
                else:
                    cells[time_position] = pa.chunked_array([time_s])
                yield [cells[position] for position in columns]
                done += whole
        stated = int(layout.header[_RECORD_COUNT])
        if done < stated:
            table.warnings = [f"It is cut short: {done:,} of its {stated:,} data records are whole, and were read."]

    names = [signal.label for signal in signals]
    table = Table([*names, "time (s)"], blocks, "EDF" if layout.header.startswith(b"0") else "BDF")
    table.clocks = [time_position]
    table.sensors = _sensors(signals, names)
    for position, signal in enumerate(signals):
        table.column_lengths[position] = signal.samples_per_data_record
        if units := units_in(signal.physical_dimension):
            table.column_units[position] = units
    return table
