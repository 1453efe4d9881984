"""What the readers of wearables share."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pyarrow as pa

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.table import Table

Samples = tuple[np.ndarray, np.ndarray]
"""Times (samples,) in seconds since 1970 on the device's own clock, and acceleration (samples, 3) in g."""


def as_dates(time_s: np.ndarray) -> pa.ChunkedArray:
    """Seconds since 1970 as a column of local times."""
    return pa.chunked_array([np.round(time_s * 1e6).astype(np.int64).view("datetime64[us]")])


def signed(values: np.ndarray, bits: int) -> np.ndarray:
    """The lowest `bits` of whole numbers, read as two's complement."""
    half = 1 << (bits - 1)
    return ((values & (2 * half - 1)).astype(np.int32) ^ half) - half


def damage_warning(count: int) -> list[str]:
    """The warning for some damaged parts, or none."""
    if not count:
        return []
    return [f"It is damaged or cut short in {count:,} {'place' if count == 1 else 'places'}. What is whole was read."]


def table_of_samples(source: str, samples: Callable[[list[str]], Iterator[Samples]]) -> Table:
    """A table of time, x, y and z. `samples` reads the file in blocks, and adds its warnings to the list it gets."""

    def blocks(columns: Sequence[int]) -> Iterator[list[pa.ChunkedArray]]:
        table.warnings.clear()
        count = 0
        for time_s, acceleration_g in samples(table.warnings):
            count += len(time_s)
            every = [as_dates(time_s), *(pa.chunked_array([axis]) for axis in acceleration_g.T)]
            if len(time_s):
                yield [every[position] for position in columns]
        if not count:
            raise GaitbookError("it holds no whole block of raw acceleration. Copy it from the device again.")

    table = Table(["time", "x", "y", "z"], blocks, source, units="g")
    return table
