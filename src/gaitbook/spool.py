"""Arrays of a week's samples. They lie in a temporary file, and are walked a block at a time."""

import mmap
import tempfile
from collections.abc import Callable, Iterable, Iterator
from typing import IO, TypeVar

import numpy as np

from gaitbook.errors import GaitbookError
from gaitbook.parallel import threaded

R = TypeVar("R")
BLOCK = 1 << 19
"""Rows that are worked on at once."""
IN_MEMORY_BYTES = 48 << 20


class _Mapped(mmap.mmap):
    """A spool's file. A user's own mapping may be private, and would lose its changes if it were released."""


class Spool:
    """Collects blocks of rows, in memory while they are few."""

    def __init__(self) -> None:
        self._held: list[np.ndarray] = []
        self._file: IO[bytes] | None = None
        self._no_rows = np.empty(0)
        self._bytes = 0

    def add(self, block: np.ndarray) -> None:
        """Take more rows, of the same type and width as the others."""
        self._held.append(block)
        self._no_rows = block[:0]
        self._bytes += block.nbytes
        if self._bytes > IN_MEMORY_BYTES:
            try:
                self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
                while self._held:
                    self._file.write(np.ascontiguousarray(self._held.pop(0)).data)
                self._file.flush()
            except OSError as error:
                raise GaitbookError(
                    f"it is long, and the temporary folder cannot hold it ({error.strerror}). "
                    "Free some space, or set TMPDIR to a larger disk."
                ) from None

    def close(self) -> np.ndarray:
        """All the rows, as an ordinary array that may be written to. Any file lasts as long as the array."""
        if not self._file:
            held = self._held
            self._held = []
            return np.concatenate(held) if held else self._no_rows
        with self._file:
            mapped = _Mapped(self._file.fileno(), 0)
        count = self._bytes // self._no_rows.itemsize
        values = np.ndarray(count, self._no_rows.dtype, mapped)
        return values.reshape(-1, *self._no_rows.shape[1:])


def spooled(parts: Iterable[np.ndarray]) -> np.ndarray:
    """The parts end to end, like `np.concatenate`, but on disk if they are long."""
    spool = Spool()
    for part in parts:
        spool.add(part)
    return spool.close()


def release(array: np.ndarray) -> None:
    """Give back the memory that using a spooled array took. Its values stay in its file."""
    owner: object = array
    while isinstance(owner, np.ndarray):
        owner = owner.base
    if isinstance(owner, _Mapped) and hasattr(mmap, "MADV_DONTNEED"):
        owner.madvise(mmap.MADV_DONTNEED)


def blocks(array: np.ndarray, overlap: int = 0) -> Iterator[np.ndarray]:
    """Views of consecutive rows, and at least one."""
    for first in range(0, max(1, len(array) - overlap), BLOCK):
        yield array[first : first + BLOCK + overlap]
        release(array)


def of_each_block(array: np.ndarray, function: Callable[[np.ndarray], R], overlap: int = 0) -> list[R]:
    """What a function gives for each of the `blocks`. They are worked on side by side."""

    def of_one(first: int) -> R:
        found = function(array[first : first + BLOCK + overlap])
        release(array)
        return found

    return list(threaded(of_one, range(0, max(1, len(array) - overlap), BLOCK), uses_blas=False))


def marks(array: np.ndarray, test: Callable[[np.ndarray], np.ndarray], overlap: int = 0) -> np.ndarray:
    """The answers of a test of each row, end to end."""
    return np.concatenate(of_each_block(array, test, overlap))


def kept(array: np.ndarray, keep: np.ndarray) -> np.ndarray:
    """`array[keep]` for a boolean mask of rows, a block at a time."""
    return spooled(block[chosen] for block, chosen in zip(blocks(array), blocks(keep), strict=True))
