"""A small table that a person may have typed, such as a manifest: its rows as text, by line number."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.columns import words
from gaitbook.readers.files.text import encoding_of

HEAD_LINES = 50
MAX_BYTES = 100 << 20


@dataclass(frozen=True)
class Header:
    """The line that names a table's columns."""

    line_number: int
    separator: str
    written: list[str]
    names: list[str]
    """As lower-case words."""
    positions: dict[str, int]
    """Of each needed column, by our name for it."""


def lines_of(path: Path) -> list[str]:
    """A small file's lines, in whatever encoding it has."""
    if path.stat().st_size > MAX_BYTES:
        raise GaitbookError(f"it has over {MAX_BYTES >> 20} MB, and so is no list of labels or files. Check the path.")
    content = path.read_bytes()
    return content.decode(encoding_of(content), errors="replace").splitlines()


def header_of(lines: list[str], needed: dict[str, str]) -> Header | None:
    """The first line that has a column of its own for each needed name's pattern."""
    for line_number, line in enumerate(lines[:HEAD_LINES], 1):
        for separator in "\t;,":
            written = [name.strip() for name in next(csv.reader([line], delimiter=separator), [])]
            names = [words(name) for name in written]
            positions = {}
            for key, pattern in needed.items():
                matching = [at for at, name in enumerate(names) if re.match(pattern, name)]
                if matching:
                    positions[key] = matching[0]
            if len(set(positions.values())) == len(needed):
                return Header(line_number, separator, written, names, positions)
    return None


def rows_of(lines: list[str], needed: dict[str, str]) -> tuple[Header, dict[int, dict[str, str]]]:
    """A small table's header, and its rows by line number. The needed columns also get our names."""
    header = header_of(lines, needed)
    if header is None:
        raise GaitbookError(f"it has no header with the columns {', '.join(needed)}. Add one.")
    width = len(header.names)
    rows = {}
    below = csv.reader(lines[header.line_number :], delimiter=header.separator)
    for number, written in enumerate(below, header.line_number + 1):
        cells = [cell.strip() for cell in written]
        if any(cells[width:]):
            raise GaitbookError(f"line {number} has more cells than the header. Put quotes around values with commas.")
        if any(cells):
            cells += [""] * width
            rows[number] = dict(zip(header.names, cells, strict=False))
            rows[number] |= {key: cells[at] for key, at in header.positions.items()}
    return header, rows
