"""ActiGraph's .gt3x, as its makers' `GT3X-File-Format` and `NHANES-GT3X-File-Format` describe it."""

import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import IO, NamedTuple

import numpy as np

from gaitbook.errors import GaitbookError
from gaitbook.readers.clock.segments import RATES_HZ
from gaitbook.readers.files.binary.samples import Samples, damage_warning, signed, table_of_samples
from gaitbook.readers.files.table import Opener, Table, check_total_size
from gaitbook.readers.files.unread import AGDC

_SEPARATOR = 0x1E
_RECORD_HEADER = struct.Struct("<BBIH")
"""The separator, the record's type, its second, and the bytes of its payload."""
_LONGEST_RECORD = _RECORD_HEADER.size + (1 << 16)
_PACKED, _SHORTS = 0, 26
"""The types of record that hold a second of acceleration."""
_PARAMETERS, _UNCALIBRATED = 21, 27
_PARAMETER = struct.Struct("<HHI")
_ACCEL_SCALE = (0, 55)
"""Its address space and identifier, among the parameters."""
_SAMPLE_BITS = {_PACKED: 36, _SHORTS: 48}
_ONE_G_BY_SERIAL = {"NEO": 341, "CLE": 341, "MRA": 341, "MOS": 256, "TAS": 256}
_DOT_NET_1970_S = 62_135_596_800
_DOT_NET_TICK_HZ = 10**7
_INFO_BYTES = 1 << 16
_BYTES_AT_ONCE = 9 << 17
"""Nine bytes hold two packed samples."""
_SET_BACK_S = 10
"""When a device's clock is corrected it logs a few seconds twice."""


@dataclass(frozen=True)
class _Info:
    rate_hz: float
    one_g: float
    start_s: float
    is_turned: bool
    """The wGT3X-BT's firmware 1.6.0 logs its axes a quarter turn off."""


class _Record(NamedTuple):
    kind: int
    second: int
    payload: bytes


@contextmanager
def _archive(opener: Opener) -> Iterator[zipfile.ZipFile]:
    try:
        with opener() as stream, zipfile.ZipFile(stream) as archive:
            check_total_size(sum(member.file_size for member in archive.infolist()))
            yield archive
    except (zipfile.BadZipFile, NotImplementedError, RuntimeError, KeyError):
        raise GaitbookError("it is damaged or cut short, and no whole .gt3x. Copy it from the device again.") from None


def _info(archive: zipfile.ZipFile) -> _Info:
    if "info.json" in archive.namelist() and "info.txt" not in archive.namelist():
        raise GaitbookError(AGDC)
    with archive.open("info.txt") as stream:
        lines = stream.read(_INFO_BYTES).decode("utf-8-sig", errors="replace").splitlines()
    said = {name.strip(): value.strip() for name, _, value in (line.partition(":") for line in lines)}
    rate_hz = float(said.get("Sample Rate", 0))
    one_g = float(said.get("Acceleration Scale", "0").replace(",", "."))
    model = said.get("Serial Number", "")[:3]
    _, highest_hz = RATES_HZ
    if not 0 < rate_hz <= highest_hz:
        raise GaitbookError("its info.txt gives no rate. Export it from ActiLife as raw CSV.")
    start_s = int(said.get("Start Date", 0)) / _DOT_NET_TICK_HZ - _DOT_NET_1970_S
    is_turned = model == "MOS" and said.get("Firmware") == "1.6.0"
    return _Info(rate_hz, one_g or _ONE_G_BY_SERIAL.get(model, 0), start_s, is_turned)


def _with_parameters(info: _Info, payload: bytes) -> _Info:
    """The log's own scale outranks that of info.txt. It has an exponent of 8 bits, and then a fraction of 24."""
    whole = payload[: len(payload) - len(payload) % _PARAMETER.size]
    for space, identifier, value in _PARAMETER.iter_unpack(whole):
        if (space, identifier) == _ACCEL_SCALE and value:
            exponent = signed(np.array(value >> 24), 8)
            fraction = signed(np.array(value), 24) / 2**23
            return replace(info, one_g=float(fraction * 2.0**exponent))
    return info


def _in_g(counts: np.ndarray, info: _Info) -> np.ndarray:
    if not info.one_g >= 1:
        raise GaitbookError("it gives no scale for its counts. Export it from ActiLife as raw CSV.")
    return counts / info.one_g


def _unpacked(content: bytes) -> np.ndarray:
    """Counts (samples, 3) from 12 bits each, stored as y, x, z."""
    samples = 8 * len(content) // _SAMPLE_BITS[_PACKED]
    padded = np.frombuffer(content + bytes(-len(content) % 3), np.uint8)
    first, middle, last = padded.reshape(-1, 3).astype(np.int32).T
    values = np.column_stack([first << 4 | middle >> 4, middle << 8 | last]).ravel()
    return signed(values[: 3 * samples], 12).reshape(-1, 3)[:, [1, 0, 2]]


def _records(stream: IO[bytes], warnings: list[str]) -> Iterator[list[_Record]]:
    """The log's whole records, some at a time. After damage it goes on from the next that is whole."""
    content = b""
    damaged = 0
    is_lost = False
    while True:
        more = stream.read(_BYTES_AT_ONCE)
        content += more
        # The exclusive or of all bytes before each, so that a record's own takes one step.
        so_far = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(content, np.uint8)).tobytes()
        last_start = len(content) - _LONGEST_RECORD - 1 if more else len(content)
        records = []
        at = 0
        while at < last_start:
            head = content[at : at + _RECORD_HEADER.size].ljust(_RECORD_HEADER.size, b"\0")
            separator, kind, second, size = _RECORD_HEADER.unpack(head)
            stop = at + _RECORD_HEADER.size + size + 1
            is_whole = separator == _SEPARATOR and stop <= len(content) and so_far[at] ^ so_far[stop] == 0xFF
            # One chance byte in 256 passes the checksum, so after damage another record must follow.
            if is_whole and (not is_lost or content[stop : stop + 1] in (b"", bytes([_SEPARATOR]))):
                records.append(_Record(kind, second, content[at + _RECORD_HEADER.size : stop - 1]))
                is_lost = False
                at = stop
                continue
            following = content.find(_SEPARATOR, at + 1)
            stop = following if following > 0 else len(content)
            is_padding = not content[at:stop].strip(b"\0\xff")
            if not is_padding and not is_lost:
                damaged += 1
                is_lost = True
            at = stop
        yield records
        content = content[at:]
        if not more:
            warnings += damage_warning(damaged)
            return


def _decoded(records: list[_Record], info: _Info) -> Samples:
    """Of records that have one type and one size."""
    kind, _, payload = records[0]
    if kind == _SHORTS:
        size = len(payload) // 6 * 6
        counts = np.frombuffer(b"".join(record.payload[:size] for record in records), "<i2").reshape(-1, 3)
    elif len(payload) % 9 == 0:
        counts = _unpacked(b"".join(record.payload for record in records))
    else:
        counts = np.concatenate([_unpacked(record.payload) for record in records])
    seconds = np.array([record.second for record in records])
    time_s = seconds[:, None] + np.arange(len(counts) // len(records)) / info.rate_hz
    if info.is_turned and kind == _PACKED:
        counts = counts[:, [1, 0, 2]] * [1, -1, 1]
    # The format asks for whole mg.
    acceleration_g = np.floor(_in_g(1000.0 * counts, info) + 0.5) / 1000
    return time_s.ravel(), acceleration_g


def _from_log(stream: IO[bytes], info: _Info, warnings: list[str]) -> Iterator[Samples]:
    latest = -_SET_BACK_S
    repeated = 0
    for records in _records(stream, warnings):
        kept = []
        for record in records:
            if record.kind == _UNCALIBRATED:
                raise GaitbookError(AGDC)
            if record.kind == _PARAMETERS:
                info = _with_parameters(info, record.payload)
            # A payload of one byte marks that the device was plugged in.
            if record.kind not in _SAMPLE_BITS or 8 * len(record.payload) < _SAMPLE_BITS[record.kind]:
                continue
            if 0 <= latest - record.second < _SET_BACK_S:
                repeated += 1
                continue
            latest = record.second
            kept.append(record)
        for _, alike in groupby(kept, key=lambda record: (record.kind, len(record.payload))):
            yield _decoded(list(alike), info)
    if repeated:
        warnings.append(f"Seconds skipped: {repeated:,} that it logged twice.")


def _from_activity(stream: IO[bytes], info: _Info) -> Iterator[Samples]:
    """The old format has nothing but samples."""
    done = 0
    while content := stream.read(_BYTES_AT_ONCE):
        counts = _unpacked(content)
        yield info.start_s + (done + np.arange(len(counts))) / info.rate_hz, _in_g(counts, info)
        done += len(counts)


def _samples(opener: Opener, warnings: list[str]) -> Iterator[Samples]:
    with _archive(opener) as archive:
        info = _info(archive)
        if "log.bin" in archive.namelist():
            with archive.open("log.bin") as stream:
                yield from _from_log(stream, info, warnings)
        else:
            with archive.open("activity.bin") as stream:
                yield from _from_activity(stream, info)


def open_gt3x(opener: Opener) -> Table:
    """Its acceleration. While the device sleeps it logs nothing, which leaves a gap."""
    return table_of_samples("Actigraph", partial(_samples, opener))
