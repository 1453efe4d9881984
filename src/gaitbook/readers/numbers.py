"""Cells as numbers, however a locale or a spreadsheet spelt them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

NUMBER = r"[-+−]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_GROUPED = r"[-+−]?\d{1,3}(?:[ ,.'\x{a0}\x{202f}]\d{3})+"
_BLANK = r"(?i)^(|nan|-?inf|null|none|n/?a|#n/a|-)$"


def is_text(cells: pa.ChunkedArray) -> bool:
    return pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type)


def _matches(cells: pa.ChunkedArray, pattern: str) -> pa.ChunkedArray:
    return pc.fill_null(pc.match_substring_regex(cells, f"^(?:{pattern})$"), False)


def _without_grouping(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Take out thousands separators, where the column itself shows that that is what they are."""
    for mark, decimal in ((",", r"\."), (r"\.", ",")):
        cells = pc.if_else(
            _matches(cells, rf"[-+−]?\d{{1,3}}({mark}\d{{3}})+{decimal}\d+"),
            pc.replace_substring_regex(cells, mark, ""),
            cells,
        )
    grouped, whole = _matches(cells, _GROUPED), _matches(cells, r"[-+−]?\d{1,3}")
    fractional = pc.and_not(_matches(cells, NUMBER), pc.or_(grouped, whole))
    # 1,024 beside 998 is a thousand and twenty-four; beside 0,998 it is not.
    if (
        pc.any(_matches(cells, r"[-+−]?\d{3}")).as_py()
        and not pc.any(pc.or_(fractional, _matches(cells, r"[-+−]?0[.,].*"))).as_py()
    ):
        return pc.if_else(grouped, pc.replace_substring_regex(cells, r"[^-−\d]", ""), cells)
    return pc.replace_substring_regex(cells, r"(\d)[ '\x{a0}\x{202f}](\d{3})", r"\1\2")


def as_numbers(cells: pa.ChunkedArray) -> np.ndarray:
    """NaN where a cell is empty or is no number."""
    try:
        return pc.cast(cells, pa.float64(), safe=False).to_numpy()
    except pa.ArrowNotImplementedError:
        return np.full(len(cells), np.nan)
    except pa.ArrowInvalid:
        cells = _without_grouping(pc.utf8_trim(cells, " \t\xa0;'\"="))
    cells = pc.replace_substring(
        pc.replace_substring(pc.if_else(_matches(cells, NUMBER), cells, None), ",", "."), "−", "-"
    )
    return pc.cast(cells, pa.float64()).to_numpy()


def garbled(cells: pa.ChunkedArray, numbers: np.ndarray) -> list[str]:
    """The cells that hold something other than a number, a blank or a mark for a missing value."""
    if not is_text(cells) or not (missing := np.isnan(numbers)).any():
        return []
    odd = pc.utf8_trim_whitespace(cells.filter(pa.array(missing)))
    return odd.filter(pc.invert(pc.match_substring_regex(odd, _BLANK))).to_pylist()
