"""Delimited text, with any common separator, below any title."""

import csv
import io
import json
import re
import statistics
from collections.abc import Iterator, Sequence
from functools import partial
from typing import IO, Any, NamedTuple

import pyarrow as pa
import pyarrow.csv

from gaitbook.errors import GaitbookError
from gaitbook.parallel import threaded
from gaitbook.readers.files.column_names import fits, padded, with_rows_above, with_units
from gaitbook.readers.files.columns import triples
from gaitbook.readers.files.numbers import NUMBER
from gaitbook.readers.files.table import Opener, Table, check_total_size

HEAD_BYTES = 1 << 20
HEAD_LINES = 400
BLOCK_CHARS = 1 << 23
_LONGEST_LINE = 100_000
_BINARY_SAMPLE_CHARS = 1000
_AXES = 3
_TITLE_LINES = 30
_DAPHNET_COLUMNS = 11
_WISDM_COLUMNS = 6
SEPARATORS = ("\t", ";", ",", "|", " ")
_NUMBER = re.compile(rf"\s*'?{NUMBER};?\s*")
_VALUE = re.compile(r"(?i)[-+−]?[.,]?\d[-+\d.,:/ etz]*|nan|null")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1b-\x1f]")
_EMPATICA_START = re.compile(r"\d{10}([.,]\d*)?|\d{4}-[-\d :.]+")


def encoding_of(head: bytes) -> str:
    """Which form of Unicode a text is in, by its first bytes. Anything else is taken for UTF-8."""
    return json.detect_encoding(head)


def cells_of(line: str, separator: str) -> list[str]:
    """One line's cells, without their quotes and the spaces around them."""
    if separator == " ":
        line = line.strip()
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _numbers_in(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


class _Layout(NamedTuple):
    separator: str
    first_data_line: int
    width: int
    """The usual count of cells."""
    spaces_are_tabs: bool = False
    """Each single space parts two cells, so that two in a row hold an empty one."""


def _layout(lines: list[str]) -> _Layout:
    """The layout under the separator that yields most numbers."""
    best = None
    best_merit = 0.0
    for separator in SEPARATORS:
        rows = [cells_of(line, separator) if separator in line else [] for line in lines]
        numbers = [_numbers_in(cells) for cells in rows]
        data_lines = [at for at, count in enumerate(numbers) if count >= _AXES]
        # A title can have numbers too, and be as wide as the rows. The names below it show that it is one.
        below = (
            [at for at in range(data_lines[0], min(len(rows), _TITLE_LINES)) if triples(rows[at])] if data_lines else []
        )
        if below and not any(map(triples, rows[: data_lines[0]])):
            data_lines = [at for at in data_lines if at > below[0]]
        if not data_lines:
            continue
        width = statistics.mode(len(rows[at]) for at in data_lines)
        usual = [at for at in data_lines if len(rows[at]) == width]
        # Squaring favours the split that leaves no debris, as cutting at decimal commas would.
        merit = sum(numbers[at] ** 2 for at in usual) / width
        if merit > best_merit:
            best = _Layout(separator, usual[0], width)
            best_merit = merit
    if best is None:
        raise GaitbookError(
            "it has no rows of three or more numbers. Export the raw acceleration, with a column for each axis."
        )
    return best


def _line_of_names(lines: list[str], layout: _Layout) -> tuple[int, list[str]] | None:
    """The nearest line above the data that names three axes, or else the one just above if it is about as wide."""
    above = []
    for at in reversed(range(layout.first_data_line)):
        cells = cells_of(lines[at].lstrip("#%/"), layout.separator)
        if any(cells) and not _numbers_in(cells):
            above.append((at, cells))
    for at, cells in above:
        if triples(cells):
            return at, cells
    if above:
        at, cells = above[0]
        if sum(map(bool, cells)) >= max(_AXES, layout.width - 1):
            return at, cells
    return None


def empatica_head(lines: list[str], separator: str) -> tuple[str, float] | None:
    """The start as it is written and the rate, if the first two rows give each once for every axis."""
    rows = [[cell for cell in cells_of(line, separator) if cell] for line in lines[:2]]
    if len(rows) < 2 or any(cells != cells[:1] * _AXES or not cells for cells in rows):
        return None
    start, rate = rows[0][0], rows[1][0]
    if not _EMPATICA_START.fullmatch(start) or not re.fullmatch(NUMBER, rate):
        return None
    return start.replace(",", "."), float(rate.replace(",", "."))


class _Header(NamedTuple):
    names: list[str] | None
    first_line_below: int
    misfit: str | None = None
    """Says why names that it has cannot be used."""


def _header(lines: list[str], layout: _Layout) -> _Header:
    if empatica_head(lines, layout.separator):
        return _Header(None, 2)
    found = _line_of_names(lines, layout)
    if found is None:
        return _Header(None, layout.first_data_line)
    at, names = found
    rows = [cells_of(line, layout.separator) for line in lines]
    data = [cells for cells in rows[layout.first_data_line :] if len(cells) == layout.width]
    names = with_rows_above(names, rows[:at][::-1])
    start = at + 1
    # Rows of units, rates and the like hold no value.
    while start < layout.first_data_line and not any(map(_VALUE.fullmatch, rows[start])):
        names = with_units(names, rows[start])
        start += 1
    # R writes row names without a name above them.
    if len(names) == layout.width - 1 and data[0][-1]:
        names = ["", *names]
    if not fits(names, data):
        return _Header(None, start, f"its header has {len(names)} names, and its rows have {layout.width} cells")
    return _Header(padded(names, layout.width), start)


def _with_empty_cells(lines: list[str]) -> tuple[_Layout, _Header] | None:
    """The layout in which each single space parts two cells, if the header fits that. Xsens writes so."""
    with_tabs = [line.replace(" ", "\t") for line in lines]
    layout = _layout(with_tabs)._replace(spaces_are_tabs=True)
    header = _header(with_tabs, layout)
    return (layout, header) if header.names else None


def _utf8_blocks(stream: IO[bytes], encoding: str, skip: int, plain: bool) -> Iterator[bytes]:
    """Blocks of whole lines, below the first `skip`. With `plain` line ends, ASCII needs no decoding."""
    lines: IO[Any] = stream
    if not plain or encoding.startswith(("utf-16", "utf-32")):
        lines = io.TextIOWrapper(stream, encoding, errors="replace")
    for _ in range(skip):
        lines.readline()
    while block := lines.read(BLOCK_CHARS) + lines.readline(HEAD_BYTES):
        if isinstance(block, str):
            yield block.encode()
        elif block.isascii():
            yield block
        else:
            yield block.decode(encoding, errors="replace").encode()


def _single_spaced(block: bytes) -> bytes:
    """Columns that were lined up with spaces, with just one between them and none at either end."""
    if any(spaces in block for spaces in (b"  ", b" \n", b" \r", b"\n ")):
        return re.sub(rb"(?m)^ +| +(?=\r?$)| +(?= )", b"", block)
    return block


def _split_into_cells(block: bytes, layout: _Layout, columns: Sequence[int]) -> tuple[list[pa.ChunkedArray], int]:
    """These columns of a block of lines, as text, and how many lines were skipped for their number of cells."""
    if layout.spaces_are_tabs:
        block = block.replace(b" ", b"\t")
    elif layout.separator == " ":
        block = _single_spaced(block)
    names = [str(position) for position in range(layout.width)]
    wanted = [names[position] for position in dict.fromkeys(columns)]
    as_text = dict.fromkeys(wanted, pa.string())
    # Watching for quotes takes a tenth of the time.
    quote = '"' if b'"' in block else False
    ragged_lines = 0

    def count_ragged(row: pyarrow.csv.InvalidRow) -> str:
        nonlocal ragged_lines
        if row.text.strip():
            ragged_lines += 1
        return "skip"

    def parse(forgiving: bool) -> pa.Table:
        handler = count_ragged if forgiving else None
        return pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=layout.separator, quote_char=quote, invalid_row_handler=handler),
            # The block is known to be UTF-8.
            pyarrow.csv.ConvertOptions(check_utf8=False, include_columns=wanted, column_types=as_text),
        )

    try:
        parsed = parse(forgiving=False)
    except pa.ArrowInvalid:
        parsed = parse(forgiving=True)
    return [parsed[names[position]] for position in columns], ragged_lines


def _is_binary(text: str) -> bool:
    """GENEActiv pads its header with zeros, but has no other control character."""
    head = text[:_BINARY_SAMPLE_CHARS]
    return "\0" in head and bool(_CONTROL.search(head) or "\n" not in head)


def read_text(opener: Opener) -> Table:
    """Text as a `Table`."""
    with opener() as stream:
        head = stream.read(HEAD_BYTES)
    encoding = encoding_of(head)
    text = head.decode(encoding, errors="replace")
    if not text.strip():
        raise GaitbookError("it is empty. Export the recording again.")
    if _is_binary(text):
        raise GaitbookError("it is not a table, nor any other kind of file that gaitbook reads. Export it as CSV.")
    lines = re.split(r"\r\n|\r|\n", text, maxsplit=HEAD_LINES)[:HEAD_LINES]
    lines = [line[:_LONGEST_LINE].replace("\0", "") for line in lines]
    # The head may end between the two halves of a Windows line end.
    has_lone_returns = "\r" in text.replace("\r\n", "")[:-1]
    layout = _layout(lines)
    header = _header(lines, layout)
    first_row = cells_of(lines[layout.first_data_line], layout.separator)
    if header.misfit and layout.separator == " ":
        layout, header = _with_empty_cells(lines) or (layout, header)
    start = header.first_line_below

    def lines_in_blocks(stream: IO[bytes]) -> Iterator[bytes]:
        size = 0
        for block in _utf8_blocks(stream, encoding, start, plain=not has_lone_returns):
            size += len(block)
            check_total_size(size)
            yield block

    def blocks(columns: Sequence[int]) -> Iterator[list[pa.ChunkedArray]]:
        table.ragged_lines = 0
        split = partial(_split_into_cells, layout=layout, columns=columns)
        with opener() as stream:
            # The next block comes off the disk while threads split those before it.
            for cells, ragged_lines in threaded(split, lines_in_blocks(stream), uses_blas=False):
                table.ragged_lines += ragged_lines
                yield cells

    names = header.names or headerless_names(first_row, is_usual=not header.misfit)
    table = Table(names, blocks, preamble="\n".join(lines[:start]), separator=layout.separator)
    if names == [str(number) for number in range(1, len(names) + 1)]:
        table.unnamed = range(len(names))
    table.misfit = header.misfit
    return table


def headerless_names(row: list[str], is_usual: bool = True) -> list[str]:
    """Names for a table without any: those of a cohort's layout, of the usual order, or else positions."""
    if len(row) == _DAPHNET_COLUMNS and all(cell.lstrip("-").isdigit() for cell in row) and row[-1] in ("0", "1", "2"):
        return [
            "time (ms)",
            *(f"{site}_{axis} (mg)" for site in ("ankle", "thigh", "trunk") for axis in "xyz"),
            "Daphnet label",
        ]
    if len(row) == _WISDM_COLUMNS and row[1].isalpha() and row[5].endswith(";"):
        return ["WISDM person", "activity", "time (ns)", "x (m/s^2)", "y (m/s^2)", "z (m/s^2)"]
    # A separator at the end of a line leaves an empty cell.
    width = len(row) if row[-1] else len(row) - 1
    for usual in (["x", "y", "z"], ["time", "x", "y", "z"]):
        if is_usual and width == len(usual):
            return usual
    return [str(number) for number in range(1, width + 1)]
