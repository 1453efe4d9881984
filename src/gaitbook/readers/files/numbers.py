"""Cells as numbers, however a locale or a spreadsheet spelt them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

NUMBER = r"[-+−]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_GROUPED = r"[-+−]?\d{1,3}(?:[ ,.'\x{a0}\x{202f}]\d{3})+"
_BLANK = r"(?i)^(|nan|-?inf|null|none|n/?a|#n/a|-)$"


def is_text(cells: pa.ChunkedArray) -> bool:
    """Whether a column came as strings, as every column of a CSV does."""
    return pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type)


def _matches(cells: pa.ChunkedArray, pattern: str) -> pa.ChunkedArray:
    return pc.fill_null(pc.match_substring_regex(cells, f"^(?:{pattern})$"), False)


def _any(mask: pa.ChunkedArray) -> bool:
    return bool(pc.any(mask).as_py())


def _without_grouping(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Take out thousands separators, where the column itself shows that that is what they are."""
    # With both marks in one number, as in 1,024.5, the first is the separator.
    for mark, decimal in ((",", r"\."), (r"\.", ",")):
        has_both = _matches(cells, rf"[-+−]?\d{{1,3}}({mark}\d{{3}})+{decimal}\d+")
        cells = pc.if_else(has_both, pc.replace_substring_regex(cells, mark, ""), cells)

    # 1,024 beside 998 is a thousand and twenty-four; beside 0,998 it is not.
    grouped = _matches(cells, _GROUPED)
    whole = _matches(cells, r"[-+−]?\d{1,3}")
    fractional = pc.and_not(_matches(cells, NUMBER), pc.or_(grouped, whole))
    has_hundreds = _any(_matches(cells, r"[-+−]?\d{3}"))
    if has_hundreds and not _any(fractional) and not _any(_matches(cells, r"[-+−]?0[.,].*")):
        return pc.if_else(grouped, pc.replace_substring_regex(cells, r"[^-−\d]", ""), cells)
    # Spaces and apostrophes are never a decimal mark.
    return pc.replace_substring_regex(cells, r"(\d)[ '\x{a0}\x{202f}](\d{3})", r"\1\2")


def as_numbers(cells: pa.ChunkedArray) -> np.ndarray:
    """A column as floats, with NaN where a cell is empty or is no number."""
    try:
        return pc.cast(cells, pa.float64(), safe=False).to_numpy()
    except pa.ArrowNotImplementedError:
        return np.full(len(cells), np.nan)
    except pa.ArrowInvalid:
        cells = _without_grouping(pc.utf8_trim(cells, " \t\xa0;'\"="))
    cells = pc.if_else(_matches(cells, NUMBER), cells, None)
    cells = pc.replace_substring(cells, ",", ".")
    cells = pc.replace_substring(cells, "−", "-")
    return pc.cast(cells, pa.float64()).to_numpy()


def garbled(cells: pa.ChunkedArray, numbers: np.ndarray) -> list[str]:
    """The cells that hold something other than a number, a blank or a mark for a missing value."""
    missing = np.isnan(numbers)
    if not is_text(cells) or not missing.any():
        return []
    odd = pc.utf8_trim_whitespace(cells.filter(pa.array(missing)))
    return odd.filter(pc.invert(pc.match_substring_regex(odd, _BLANK))).to_pylist()
