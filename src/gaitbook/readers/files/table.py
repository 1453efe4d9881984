"""The one shape that every kind of file is brought to before its columns are looked at."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import IO

import pyarrow as pa

from gaitbook import spool
from gaitbook.errors import GaitbookError
from gaitbook.readers.files.columns import Triple

MAX_COLUMNS = 2000
MAX_ROWS = 500_000_000
MAX_BYTES = 32 << 30
MAX_BYTES_READ_AT_ONCE = 2 << 30
"""For workbooks, JSON and MATLAB's v5, which cannot be read in blocks."""
Opener = Callable[[], IO[bytes]]
"""Opens a file at its start, and is called again for each reading."""


def check_total_size(size: int) -> None:
    """Refuse more bytes than `MAX_BYTES`, packed or unpacked."""
    if size > MAX_BYTES:
        raise GaitbookError(f"it holds more than the limit of {MAX_BYTES >> 30} GB. Split it by day.")


def check_size(size: int) -> None:
    """Refuse more bytes than `MAX_BYTES_READ_AT_ONCE`."""
    if size > MAX_BYTES_READ_AT_ONCE:
        raise GaitbookError(
            f"it holds more than {MAX_BYTES_READ_AT_ONCE >> 30} GB, the limit for its kind of file. Export it as CSV."
        )


@dataclass
class Table:
    """A file's columns by name, which are read only when they are asked for, and what else the file says."""

    names: list[str]
    blocks: Callable[[Sequence[int]], Iterator[list[pa.ChunkedArray]]]
    """Gives the columns at these positions, a block of rows at a time."""
    source: str = "table"
    preamble: str = ""
    """The lines above the data."""
    separator: str = ","
    unnamed: Sequence[int] = ()
    """The positions of the columns whose `names` are only numbers."""
    misfit: str | None = None
    """Says why the header's names could not be given to the columns."""
    ragged_lines: int = 0
    """How many lines had the wrong number of cells, once the blocks have been read."""
    # What an adapter knows that the columns do not say.
    rate_hz: float | None = None
    units: str | None = None
    site: str | None = None
    start_time: datetime | None = None
    date_order: str | None = None
    utc_offset_s: float | None = None
    length_s: float | None = None
    sleeps: bool = False
    """Whether the device repeats its last sample while it sleeps."""
    resumptions: list[tuple[float, float]] = field(default_factory=list)
    """For a clock that stands still in a pause: each time on it at which it was started, and the epoch time then."""
    warnings: list[str] = field(default_factory=list)
    # What it knows of single columns, by their positions.
    sensors: list[Triple] | None = None
    """The columns that belong together, where their names do not show it."""
    clocks: list[int] = field(default_factory=list)
    scored_if: list[int] = field(default_factory=list)
    """Columns that are all true in the rows whose labels count."""
    column_rates_hz: dict[int, float] = field(default_factory=dict)
    column_units: dict[int, str] = field(default_factory=dict)
    column_zones: dict[int, tzinfo] = field(default_factory=dict)
    """For clocks in UTC. Unlike an offset, a zone knows of daylight saving."""
    column_lengths: dict[int, int] = field(default_factory=dict)
    """Where they differ. Only columns of one length can be read together."""

    def __post_init__(self) -> None:
        if len(self.names) > MAX_COLUMNS:
            raise GaitbookError(
                f"it has {len(self.names):,} columns, and the limit is {MAX_COLUMNS:,}. "
                "Save it with a row for each sample."
            )

    @classmethod
    def of(cls, table: pa.Table, source: str) -> "Table":
        """A table that is in memory whole."""

        def blocks(columns: Sequence[int]) -> Iterator[list[pa.ChunkedArray]]:
            for first in range(0, len(table), spool.BLOCK):
                yield [table.column(at).slice(first, spool.BLOCK) for at in columns]

        return cls(table.column_names, blocks, source, clocks=typed_clocks(table.schema))


def typed_clocks(schema: pa.Schema) -> list[int]:
    """The positions of the columns whose type says that they are times, whatever their names."""
    return [at for at, kind in enumerate(schema.types) if pa.types.is_timestamp(kind) or pa.types.is_duration(kind)]
