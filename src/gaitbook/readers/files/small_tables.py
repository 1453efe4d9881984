"""A small table that a person may have typed, such as a manifest: its rows as text, by line number."""

import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.columns import listed, words
from gaitbook.readers.files.text import encoding_of
from gaitbook.readers.files.workbooks import WORKBOOK_STARTS, sheets_in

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


def _small_file(path: Path) -> bytes:
    if path.stat().st_size > MAX_BYTES:
        raise GaitbookError(f"it has over {MAX_BYTES >> 20} MB, and so is no list of labels or files. Check the path.")
    return path.read_bytes()


def lines_of(path: Path, errors: str = "replace") -> list[str]:
    """The lines of a small file of text. `errors` is as for `bytes.decode`."""
    content = _small_file(path)
    return content.decode(encoding_of(content), errors).splitlines()


def _as_lines(rows: list[list[Any]]) -> list[str]:
    text = io.StringIO()
    for row in rows:
        cells = [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row]
        csv.writer(text, delimiter="\t").writerow(" ".join(str(cell).splitlines()) for cell in cells)
    return text.getvalue().splitlines()


def typed_lines(path: Path, is_wanted: Callable[[list[str]], object]) -> list[str]:
    """The lines of a table that holds people's names, none of which may change.

    It is Unicode text or a workbook. Of several sheets, `is_wanted` picks one by its lines.
    """
    content = _small_file(path)
    if not content.startswith(WORKBOOK_STARTS):
        try:
            return lines_of(path, errors="strict")
        except UnicodeDecodeError:
            raise GaitbookError(
                "it is not Unicode, so the names in it cannot be read for sure. "
                "Open it, and save as CSV UTF-8 or as a workbook."
            ) from None
    sheets = {name: _as_lines(rows) for name, rows in sheets_in(content) if rows}
    wanted = [name for name, lines in sheets.items() if is_wanted(lines)]
    if len(wanted) > 1:
        raise GaitbookError(f"several of its sheets hold such a table: {listed(wanted)}. Put all the rows in one.")
    if wanted:
        return sheets[wanted[0]]
    return next(iter(sheets.values()), [])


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
