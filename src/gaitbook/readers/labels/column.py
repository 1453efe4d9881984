"""Freezes that are labelled in a 0/1 column of the recording itself."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gaitbook.errors import GaitbookError
from gaitbook.names import counted
from gaitbook.readers.clock.segments import Evened
from gaitbook.readers.files.numbers import as_numbers, garbled, is_text
from gaitbook.recording import Recording, Segment
from gaitbook.signals.windows import runs

_NOT_FROZEN, _UNSCORED, _FROZEN = range(3)
"""In this order, the largest of several columns' codes is that of all."""


def _codes(name: str, cells: pa.ChunkedArray) -> np.ndarray:
    if is_text(cells):
        cells = pc.replace_substring_regex(cells, r"(?i)^\s*true\s*$", "1")
        cells = pc.replace_substring_regex(cells, r"(?i)^\s*false\s*$", "0")
    numbers = as_numbers(cells)
    is_blank = np.isnan(numbers)
    other_words = [cell for cell in garbled(cells, numbers) if cell != name]
    other_numbers = numbers[~is_blank & (numbers != 0) & (numbers != 1)]
    if other_words or len(other_numbers):
        example = other_words[0][:30] if other_words else f"{other_numbers[0]:g}"
        raise GaitbookError(f"its column '{name}' holds '{example}'. A --label-column has 1 for frozen, and else 0.")
    return np.select([is_blank, numbers == 1], [_UNSCORED, _FROZEN], _NOT_FROZEN).astype(np.int8)


def label_codes(
    columns: Mapping[str, pa.ChunkedArray], scored_if: Mapping[str, pa.ChunkedArray] | None = None
) -> np.ndarray:
    """A code for each row of a block and each of the columns: frozen for 1, and unscored for an empty cell.

    A row is also unscored, whatever its labels, unless each of the columns `scored_if` is true in it.
    """
    codes = np.column_stack([_codes(name, cells) for name, cells in columns.items()])
    for name, cells in (scored_if or {}).items():
        is_true = _codes(name, cells) == _FROZEN
        codes[~is_true] = _UNSCORED
    return codes


def labelled_segments(evened: Evened, codes: np.ndarray, kinds: Sequence[str] = ()) -> tuple[Segment, ...]:
    """The segments, in which each sample has the label of the nearest of the file's rows.

    It is frozen if any column of `codes` (rows, columns) says so. With `kinds` to name them, each is also a channel.
    """
    own_codes = []
    for segment, rows in zip(evened.segments, evened.sources, strict=True):
        assert rows.number is not None
        between_rows_s = (rows.time_s[1:] + rows.time_s[:-1]) / 2 - rows.time_s[0]
        nearest = np.searchsorted(between_rows_s, np.arange(len(segment)) / evened.rate_hz)
        own_codes.append(codes[rows.number[nearest]])
    highest = [own.max(axis=1) for own in own_codes]
    if all((own == _UNSCORED).all() for own in highest):
        raise GaitbookError("its --label-column is empty. It needs 1 for frozen, and else 0.")
    is_in_part = any((own == _UNSCORED).any() for own in highest)
    segments = []
    for segment, own, by_column in zip(evened.segments, highest, own_codes, strict=True):
        channels = {kind: column == _FROZEN for kind, column in zip(kinds, by_column.T, strict=False)}
        scored = own != _UNSCORED if is_in_part else None
        segments.append(replace(segment, frozen=own == _FROZEN, channels=channels, scored=scored))
    return tuple(segments)


def tell_taken(source: str, recording: str, count: int, frozen_s: float) -> None:
    """Say what was taken from a file or a column, so that the user can hold it against what they scored."""
    print(f"{source}: {counted(count, 'freeze')}, {round(frozen_s, 1):g} s, for {recording}", file=sys.stderr)


def tell_of_column(recording: Recording, column: str | None) -> None:
    """The same, for a recording that was read with this `column` of labels, if any."""
    if column:
        edges = np.concatenate([runs(one.frozen) for one in recording.segments if one.frozen is not None])
        frozen_s = np.diff(edges).sum() / recording.sampling_rate_hz
        tell_taken(f"Column {column}", recording.name, len(edges), frozen_s)
