"""Delimited text, in any common encoding, with any common separator, below any title."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any

import pyarrow as pa
import pyarrow.csv

from gaitbook.errors import GaitbookError
from gaitbook.readers.columns import triples
from gaitbook.readers.numbers import NUMBER
from gaitbook.readers.table import MAX_BYTES, Table

HEAD_BYTES, HEAD_LINES, BLOCK_CHARS = 1 << 20, 400, 1 << 23
SEPARATORS = ("\t", ";", ",", "|", " ")
_NUMBER = re.compile(rf"\s*'?{NUMBER};?\s*")
_UNIT = re.compile(r"[\[(]?(|s|ms|sec|g|mg|m/s.*|(rad|deg|°)/s|.T)[\])]?", re.IGNORECASE)


def encoding_of(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if abs(even - odd) > len(head[:400]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Code pages differ only outside ASCII, which here is at most the ² of a unit or a title.
        return "cp1252"
    return "utf-8-sig"


def cells_of(line: str, separator: str) -> list[str]:
    line = line.strip() if separator == " " else line
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _numbers_in(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _layout(lines: list[str]) -> tuple[str, int, int]:
    """The separator that yields most numbers, the first line of data, and the usual count of cells."""
    best, layout = 0.0, None
    for separator in SEPARATORS:
        rows = [cells_of(line, separator) if separator in line else [] for line in lines]
        data = {i: count for i, cells in enumerate(rows) if (count := _numbers_in(cells)) >= 3}
        if data:
            width = Counter(len(rows[i]) for i in data).most_common(1)[0][0]
            usual = [i for i in data if len(rows[i]) == width]
            # Squaring favours the split that leaves no debris, as cutting at decimal commas would.
            if (merit := sum(data[i] ** 2 for i in usual) / width) > best:
                best, layout = merit, (separator, usual[0], width)
    if not layout:
        raise GaitbookError(
            "it has no rows of three or more numbers. Export the raw acceleration, with a column for each axis."
        )
    return layout


def _header(lines: list[str], separator: str, first: int, width: int) -> tuple[list[str] | None, int]:
    """The columns' names if there are any, and the first line below them."""
    above = [(i, cells_of(lines[i].lstrip("#%/"), separator)) for i in reversed(range(first))]
    above = [(i, cells) for i, cells in above if any(cells) and not _numbers_in(cells)]
    named = [entry for entry in above if triples(entry[1])] or [
        e for e in above[:1] if sum(map(bool, e[1])) >= max(3, width - 1)
    ]
    if not named:
        return None, first
    at, names = named[0]
    below = cells_of(lines[at + 1], separator)
    if at + 1 < first and any(below) and all(map(_UNIT.fullmatch, below)):
        names, at = (
            [
                f"{name} ({unit.strip('[]()')})" if unit else name
                for name, unit in zip(names, [*below, *[""] * width], strict=False)
            ],
            at + 1,
        )
    # R writes row names without a name above them.
    if len(names) == width - 1 and cells_of(lines[first], separator)[-1]:
        names = ["", *names]
    return [*names, *[""] * width][:width], at + 1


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
        else:
            yield block if block.isascii() else block.decode(encoding, errors="replace").encode()


def read_text(opener: Callable[[], IO[bytes]]) -> Table:
    with opener() as stream:
        head = stream.read(HEAD_BYTES)
    encoding = encoding_of(head)
    text = head.decode(encoding, errors="replace")
    if not text.strip():
        raise GaitbookError("it is empty. Export the recording again.")
    if "\0" in text[:1000]:
        raise GaitbookError("it is not a table, nor any other kind of file that gaitbook reads. Export it as CSV.")
    lines = [
        line[:100_000].replace("\0", "") for line in re.split(r"\r\n|\r|\n", text, maxsplit=HEAD_LINES)[:HEAD_LINES]
    ]
    separator, first, width = _layout(lines)
    names, start = _header(lines, separator, first, width)
    ragged, positions = [0], [str(i) for i in range(width)]

    def count_ragged(row: pyarrow.csv.InvalidRow) -> str:
        ragged[0] += bool(row.text.strip())
        return "skip"

    def parse(block: bytes, columns: Sequence[int], forgiving: bool) -> pa.Table:
        wanted = [positions[i] for i in dict.fromkeys(columns)]
        return pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(column_names=positions, use_threads=not forgiving),
            pyarrow.csv.ParseOptions(delimiter=separator, invalid_row_handler=count_ragged if forgiving else None),
            pyarrow.csv.ConvertOptions(include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string())),
        )

    def blocks(columns: Sequence[int]) -> Iterator[list[pa.ChunkedArray]]:
        ragged[0] = size = 0
        with opener() as stream:
            for block in _utf8_blocks(stream, encoding, start, plain="\r" not in text.replace("\r\n", "")[:-1]):
                if (size := size + len(block)) > MAX_BYTES:
                    raise GaitbookError(f"it holds more than the limit of {MAX_BYTES >> 30} GB. Split it by day.")
                if separator == " " and any(spaces in block for spaces in (b"  ", b" \n", b" \r", b"\n ")):
                    block = re.sub(rb"(?m)^ +| +(?=\r?$)| +(?= )", b"", block)
                try:
                    parsed = parse(block, columns, forgiving=False)
                except pa.ArrowInvalid:
                    parsed = parse(block, columns, forgiving=True)
                yield [parsed[positions[i]] for i in columns]

    unnamed = names or headerless_names(cells_of(lines[first], separator))
    return Table(unnamed, blocks, "table", "\n".join(lines[:start]), ragged)


def headerless_names(row: list[str]) -> list[str]:
    """Names for a table without any: those of a cohort's layout, of the usual order, or else positions."""
    if len(row) == 11 and all(cell.lstrip("-").isdigit() for cell in row) and row[-1] in ("0", "1", "2"):
        return [
            "time (ms)",
            *(f"{site}_{axis} (mg)" for site in ("ankle", "thigh", "trunk") for axis in "xyz"),
            "Daphnet label",
        ]
    if len(row) == 6 and row[1].isalpha() and row[5].endswith(";"):
        return ["WISDM person", "activity", "time (ns)", "x (m/s^2)", "y (m/s^2)", "z (m/s^2)"]
    row = row if row[-1] else row[:-1]
    return {3: ["x", "y", "z"], 4: ["time", "x", "y", "z"]}.get(len(row), [str(i + 1) for i in range(len(row))])
