"""The one shape that every kind of file is brought to before its columns are looked at."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import pyarrow as pa

from gaitbook.errors import GaitbookError

MAX_COLUMNS = 2000
MAX_ROWS = 500_000_000
MAX_BYTES = 32 << 30
MAX_BYTES_READ_AT_ONCE = 2 << 30
"""For workbooks and JSON, which cannot be read in blocks."""


@dataclass
class Table:
    """A file's columns by name, which are read only when they are asked for, and what else the file says."""

    names: list[str]
    blocks: Callable[[Sequence[int]], Iterator[list[pa.ChunkedArray]]]
    """Gives the columns at these positions, a block of rows at a time."""
    source: str = "table"
    preamble: str = ""
    """Lines above the header."""
    ragged_lines: int = 0
    """How many lines had the wrong number of cells, once the blocks have been read."""
    # What an adapter knows that the columns do not say.
    rate_hz: float | None = None
    units: str | None = None
    site: str | None = None
    start_time: datetime | None = None
    date_order: str | None = None
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if len(self.names) > MAX_COLUMNS:
            raise GaitbookError(
                f"it has {len(self.names):,} columns, and the limit is {MAX_COLUMNS:,}. "
                "Save it with a row for each sample."
            )

    @classmethod
    def of(cls, table: pa.Table, source: str) -> "Table":
        """A table that is in memory whole, and so is one block."""
        return cls(table.column_names, lambda columns: iter([[table.column(i) for i in columns]]), source)
