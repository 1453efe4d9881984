"""The sheets of a workbook of Excel or LibreOffice."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.table import check_size

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
"""The first bytes of a zip, and of the old .xls."""


def sheets_in(content: bytes) -> Iterator[tuple[str, list[list[Any]]]]:
    """Each sheet's name, and its rows of cells."""
    from python_calamine import CalamineError, CalamineWorkbook

    if zipfile.is_zipfile(io.BytesIO(content)):
        check_size(sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in book.sheet_names:
            yield name, book.get_sheet_by_name(name).to_python()
    except CalamineError as error:
        raise GaitbookError(f"the workbook cannot be opened ({error}). Save it again, without a password.") from None
