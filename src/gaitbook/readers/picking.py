"""A table that holds several people, devices or trials: noticing that, and picking the rows of one."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.columns import listed, named, words
from gaitbook.readers.files.table import Table
from gaitbook.signals.clock import MAX_GAP_S, marked_steps

ALL = "*"
"""Picks every value of a column, which then only describes one recording's rows."""
_OF = r"(\w+ )?(?:{})( ?(id|name|no|nr|num|number|code|index|idx|type|label))?"
_DEVICE = re.compile(_OF.format("device|sensor|imu|node|mac|serial|address|location|placement|site|side|设备.*"))
_PERSON_OR_TRIAL = re.compile(
    _OF.format("person|subject|subj|participant|patient|user|trial|session|visit|test|task|run|recording|file")
    + "|.?id"
)
_LEAST_ROWS = 64
"""No recording has fewer, so a column whose values are rarer than this counts rows or packets."""
_ROWS_LOOKED_AT = 5000
_ROUGHER = 1.5
"""Two sensors that take turns differ from row to row by more than this many times what each does alone."""


def _key(cell: object) -> str:
    """A value as people compare it. A spreadsheet leaves 7 of 007, and pandas writes it as 7.0."""
    return re.sub(r"^0*(\d+)([.,]0*)?$", r"\1", " ".join(str(cell).casefold().split()))


def picks_in(pick: str | None) -> dict[str, str]:
    """The value of each column in a text such as `subject=3,task=walk`."""
    pairs = [part.partition("=") for part in re.split(r"[,;](?=[^,;=]+=)", pick)] if pick else []
    if not all(column.strip() and value.strip() for column, _, value in pairs):
        raise GaitbookError(f"pick is '{pick}'. Write it as COLUMN=VALUE, or as COLUMN=VALUE,COLUMN=VALUE.")
    return {column.strip(): value.strip() for column, _, value in pairs}


def are_apart(pick: str | None, other: str | None, in_time: bool) -> bool:
    """Whether two picks share no row. With `in_time`, two devices do not count, since those are worn at once."""
    first, second = ({words(name): _key(value) for name, value in picks_in(one).items()} for one in (pick, other))
    names = [name for name in first.keys() & second.keys() if not (in_time and _DEVICE.fullmatch(name))]
    return any(len({first[name], second[name]} - {ALL}) == 2 for name in names)


def keep_picked(table: Table, pick: str | None) -> list[int]:
    """Let a table give only the picked rows from now on. Gives the positions of the columns that pick them."""
    picks = {named(table.names, column): value for column, value in picks_in(pick).items()}
    wanted = {position: _key(value) for position, value in picks.items() if value != ALL}
    every_row = table.blocks

    def blocks(columns: Sequence[int]) -> Iterator[list[pa.ChunkedArray]]:
        seen: set[str] = set()
        is_found = False
        for block in every_row([*columns, *wanted]):
            keep = np.ones(len(block[0]), bool)
            for cells, key in zip(block[len(columns) :], wanted.values(), strict=True):
                codes, values = pd.factorize(cells.to_pandas())
                keep &= np.isin(codes, np.flatnonzero([_key(value) == key for value in values]))
                seen.update(map(str, values))
            if keep.any():
                is_found = True
                yield [cells.filter(pa.array(keep)) for cells in block[: len(columns)]]
        if not is_found:
            raise GaitbookError(f"it has no row with {pick}. The values there are {listed(sorted(seen))}.")

    if wanted:
        table.blocks = blocks
    return list(picks)


def names_a_part(name: str) -> bool:
    """Whether a column's name says that it tells people, devices or trials apart."""
    return bool(_DEVICE.fullmatch(words(name)) or _PERSON_OR_TRIAL.fullmatch(words(name)))


def count_values(cells: pa.ChunkedArray, counts: Counter[str]) -> None:
    """Add a block of a column to the `counts` of its values, unless they are too many to be recordings."""
    if pa.types.is_nested(cells.type):
        return
    values, numbers = pc.value_counts(cells.drop_null().cast(pa.string())).flatten()
    if len(values) <= max(1, len(cells) / _LEAST_ROWS) or pc.max(numbers).as_py() >= _LEAST_ROWS:
        counts.update(dict(zip(values.to_pylist(), numbers.to_pylist(), strict=True)))


def _question(values_by_column: dict[str, list[str]]) -> GaitbookError:
    have = " and ".join(f"'{name}' has {listed(values)}" for name, values in values_by_column.items())
    example = ",".join(f"{name}={values[0]}" for name, values in values_by_column.items())
    return GaitbookError(
        f'it holds several people, devices or trials: its column {have}. Pick one with --pick "{example}", or each in '
        f"a manifest's column `pick`. If a column only describes parts of one recording, pick its value as {ALL}."
    )


def check_named(counts_by_column: dict[str, Counter[str]]) -> None:
    """Ask which part is meant, if any of the columns that name one has several values."""
    several = {}
    for name, counts in counts_by_column.items():
        # Neither a repeated header nor a last line that was cut off is another person.
        values = {_key(value): value for value, rows in counts.items() if rows > 1 and value.strip() != name}
        parts = [value for key, value in values.items() if key not in ("", "nan", "na", "n/a")]
        if len(parts) > 1:
            several[name] = parts
    if several:
        raise _question(several)


def check_unnamed(table: Table, others: list[int], samples: np.ndarray, time_s: np.ndarray) -> None:
    """The same for the `others` of its columns, whatever their language, by how they divide the samples (rows, 3).

    Two sensors that take turns are smoother apart. One recording that follows another starts its clock again.
    """
    head = pd.DataFrame(samples[:_ROWS_LOOKED_AT])
    for position, cells in zip(others, next(table.blocks(others)) if others else [], strict=True):
        codes, values = pd.factorize(cells[: len(head)].to_pandas().astype(str))
        own = head[: len(codes)]
        if 1 < len(values) <= len(own) / _LEAST_ROWS and np.bincount(codes + 1).max() < 0.9 * len(own):
            apart = own.groupby(codes).diff().abs().sum(axis=1).mean()
            if own.diff().abs().sum(axis=1).mean() > _ROUGHER * apart:
                raise _question({table.names[position]: list(map(str, values))})
    restarts = np.flatnonzero(marked_steps(time_s, lambda steps: steps < -MAX_GAP_S))
    if not others or not 0 < len(restarts) <= len(samples) / _LEAST_ROWS:
        return
    for position in others:
        cells = pa.chunked_array([chunk for (block,) in table.blocks([position]) for chunk in block.chunks])
        codes, values = pd.factorize(cells.to_pandas().astype(str))
        changes = np.flatnonzero(np.diff(codes))
        if len(values) > 1 and np.isin(changes, restarts).all():
            raise _question({table.names[position]: list(map(str, values))})
