"""Reading the text files that several cohorts use."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.cohorts.shared.source import Dropped
from gaitbook.errors import GaitbookError


def numeric_rows(file: Path, columns: Sequence[str], separator: str, dropped: Dropped) -> pd.DataFrame:
    """The rows of a file without a header in which every column is a number."""
    try:
        table = pd.read_csv(file, sep=separator, header=None, low_memory=False)
    except (pd.errors.ParserError, pd.errors.EmptyDataError, UnicodeDecodeError) as error:
        raise GaitbookError(f"{file.name} is damaged ({str(error).strip()}). Fetch the cohort again.") from None
    if table.shape[1] != len(columns):
        raise GaitbookError(
            f"{file.name} has {table.shape[1]} columns where the publisher's has {len(columns)}. "
            "Fetch the cohort again."
        )
    whole = table.set_axis(columns, axis=1).apply(pd.to_numeric, errors="coerce").dropna()
    dropped["rows with a missing or unreadable value"] += len(table) - len(whole)
    return whole


def named_columns(file: Path, columns: Sequence[str] | Sequence[int], **options: Any) -> pd.DataFrame:
    """These columns of a file, by name or number. `options` go to pandas' `read_csv`."""
    try:
        return pd.read_csv(file, usecols=list(columns), index_col=False, **options)
    except ValueError as error:
        raise GaitbookError(f"{file.name} is damaged ({str(error).strip()}). Fetch the cohort again.") from None
