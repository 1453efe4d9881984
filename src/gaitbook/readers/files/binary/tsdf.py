"""TSDF, the format of ParaDigMa: plain arrays in .bin files, which a JSON file describes (arXiv:2211.11294).

Its own package would hold every user to pandas 2.
"""

import json
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from gaitbook import spool
from gaitbook.errors import GaitbookError
from gaitbook.readers.files.columns import Rank, best_rank, kinship, listed
from gaitbook.readers.files.table import Table

_NEEDED = {"channels", "units", "data_type", "bits", "endianness", "rows", "start_iso8601", "end_iso8601"}
Stream = dict[str, Any]
"""The fields that describe one .bin file."""


def _streams(node: Any, inherited: Stream) -> list[Stream]:
    """A field holds for everything below the level at which it stands."""
    if isinstance(node, list):
        return [stream for child in node for stream in _streams(child, inherited)]
    if not isinstance(node, dict):
        return []
    own = [inherited | node] if "file_name" in node else []
    return _streams(list(node.values()), inherited | node) or own


def streams_of(meta: Path) -> list[Stream]:
    """What a file of metadata describes, with each `path`. Any other file describes nothing."""
    try:
        streams = _streams(json.loads(meta.read_bytes()), {}) if meta.name.lower().endswith("meta.json") else []
    except ValueError:
        return []
    return [one | {"path": meta.with_name(Path(one["file_name"]).name)} for one in streams if one.keys() >= _NEEDED]


def streams_beside(path: Path) -> list[Stream]:
    """All that is described with this file, which is one of metadata or a .bin that one beside it describes."""
    for meta in sorted(path.parent.glob("*meta.json")) if path.suffix == ".bin" else [path]:
        streams = streams_of(meta)
        if path in (meta, *(stream["path"] for stream in streams)):
            return streams
    return []


def _array(stream: Stream) -> np.ndarray:
    order = ">" if stream["endianness"] == "big" else "<"
    kind = np.dtype(f"{order}{stream['data_type'][0]}{stream['bits'] // 8}")
    if not stream["path"].is_file():
        raise GaitbookError(f"{stream['path'].name}, which it describes, is not beside it. Copy the whole folder.")
    return np.memmap(stream["path"], kind, "r", shape=(stream["rows"], len(stream["channels"])))


def _times(sensor: Stream, streams: list[Stream]) -> tuple[str, np.ndarray]:
    """The name and values of a sensor's clock. Without a channel for it, the samples are even."""
    alike = [one for one in streams if all(one[key] == sensor[key] for key in ("rows", "start_iso8601"))]
    if not (timed := [one for one in alike if "time" in one["channels"]]):
        length = datetime.fromisoformat(sensor["end_iso8601"]) - datetime.fromisoformat(sensor["start_iso8601"])
        rate_hz = sensor.get("sampling_rate") or sensor["rows"] / length.total_seconds()
        return "time (s)", np.arange(sensor["rows"]) / rate_hz
    clock = max(timed, key=lambda one: kinship(one["path"].stem, sensor["path"].stem))
    at = clock["channels"].index("time")
    times = _array(clock)[:, at].astype(float) * (clock.get("scale_factors") or {at: 1})[at]
    # Differences have been called relative too, so the values decide where the unit does not say so.
    stay_alike = times[-1] < 1e9 and np.median(times[len(times) // 2 :]) < 1.5 * np.median(times[: len(times) // 2])
    if stay_alike or re.search("delta|differen", f"{clock['units'][at]} {clock.get('time_encode')}"):
        times = np.cumsum(times)
    return f"time ({clock['units'][at]})", times - times[0]


def open_tsdf(path: Path, streams: list[Stream]) -> Table:
    """The acceleration among the `streams`, or that of the .bin at `path`, with its times."""
    sensors = [one for one in streams if best_rank(one["channels"]) >= Rank.WITHOUT_GRAVITY]
    sensors = [one for one in sensors if one["path"] == path] or sensors
    if len(sensors) != 1:
        files = listed([one["path"].name for one in sensors or streams])
        raise GaitbookError(f"it describes {len(sensors)} accelerometers, in {files}. Give the .bin file of one.")
    (sensor,) = sensors
    values = _array(sensor)
    scales = sensor.get("scale_factors") or [1] * values.shape[1]
    clock, times = _times(sensor, streams)
    kept = [at for at, channel in enumerate(sensor["channels"]) if channel != "time"]

    def blocks(columns: Sequence[int]) -> Iterator[list[pa.ChunkedArray]]:
        for first in range(0, len(values), spool.BLOCK):
            rows = slice(first, first + spool.BLOCK)
            every = [times[rows], *(values[rows, at].astype(float) * scales[at] for at in kept)]
            yield [pa.chunked_array([every[position]]) for position in columns]

    names = [clock, *(f"{sensor['channels'][at]} ({sensor['units'][at]})" for at in kept)]
    return Table(names, blocks, "TSDF", start_time=datetime.fromisoformat(sensor["start_iso8601"]))
