"""The tables in a JSON value: records, rows, columns, or packets of samples."""

from typing import Any

import numpy as np
import pandas as pd

from gaitbook.readers.files.columns import best_rank, is_time, triples

_DEEPEST = 4
_SHORTEST_COLUMN = 20
"""A list no longer than this is a setting, not samples."""


def _is_list(cell: Any) -> bool:
    return isinstance(cell, list) and bool(cell)


def _samples_in(packets: pd.DataFrame) -> list[pd.DataFrame]:
    """A table for each sensor whose samples come in lists. A sample has the index of its packet."""
    sensors = []
    numbers = {}
    for name in packets.select_dtypes(object):
        cells = packets[name][packets[name].map(_is_list)]
        if cells.empty:
            continue
        samples = cells.explode()
        rows = _rows_in(samples.tolist(), may_be_packets=False)
        if rows:
            sensors.append(rows[0].add_prefix(f"{name}.").set_axis(samples.index))
        else:
            numbers[name] = samples
    for triple in triples(list(numbers)):
        axes = [numbers[name] for name in triple.names]
        if all(axis.index.equals(axes[0].index) for axis in axes):
            sensors.append(pd.concat(axes, axis=1))
    return [sensor for sensor in sensors if triples(list(sensor))]


def _timed(samples: pd.DataFrame, packets: pd.DataFrame) -> pd.DataFrame:
    """A packet's time is its first sample's, and the others follow at the usual step."""
    if any(map(is_time, samples)):
        return samples
    counts = samples.groupby(level=0).size()
    place_in_packet = samples.groupby(level=0).cumcount().to_numpy()
    own = packets.loc[counts.index].dropna(axis=1, how="all")
    for name in filter(is_time, own):
        times = np.repeat(own[name].to_numpy(), counts)
        # Dates stay alike within a packet, and are spread out later as any coarse clock is.
        if pd.api.types.is_numeric_dtype(own[name]) and len(own) > 1:
            step = (own[name].diff() / counts.shift()).median()
            times = times + step * place_in_packet
        samples[name] = times
    return samples


def _rows_in(items: list[Any], may_be_packets: bool = True) -> list[pd.DataFrame]:
    if not items:
        return []
    if all(isinstance(item, dict) for item in items):
        records = pd.json_normalize(items)
        sensors = _samples_in(records) if may_be_packets else []
        if not sensors:
            return [records]
        best = max(sensors, key=lambda sensor: best_rank(list(sensor)))
        return [_timed(best, records)]
    for columns in (["x", "y", "z"], ["time", "x", "y", "z"]):
        if all(isinstance(item, list) and len(item) == len(columns) for item in items):
            return [pd.DataFrame(items, columns=columns)]
    return []


def tables_in(value: Any, depth: int = 0) -> list[pd.DataFrame]:
    """Every table in a JSON value: a list of records, rows or packets, or an object of columns."""
    if isinstance(value, list):
        return _rows_in(value)
    if not isinstance(value, dict) or depth > _DEEPEST:
        return []
    columns = {}
    for name, item in value.items():
        if isinstance(item, list | dict) and len(item) > _SHORTEST_COLUMN:
            columns[name] = pd.Series(item)
    if triples(list(columns)):
        return [pd.DataFrame(columns)]
    return [table for item in value.values() for table in tables_in(item, depth + 1)]
