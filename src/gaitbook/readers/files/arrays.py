"""A NumPy array or a pandas DataFrame as a table."""

import numpy as np
import pandas as pd
import pyarrow as pa

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.table import MAX_COLUMNS, Table


def table_of_frame(frame: pd.DataFrame, source: str) -> Table:
    """Its columns, without the index."""
    columns = []
    for position in range(frame.shape[1]):
        column = frame.iloc[:, position]
        if column.dtype == object or isinstance(column.dtype, pd.CategoricalDtype):
            column = column.astype("string")
        try:
            columns.append(pa.array(column))
        except pa.ArrowException:
            raise GaitbookError(f"its column '{column.name}' is of the type {column.dtype}. Give floats.") from None
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    return Table.of(pa.table(columns, names), source)


def _from_frame(frame: pd.DataFrame) -> Table:
    has_names = not pd.api.types.is_integer_dtype(frame.columns)
    index = frame.index
    if isinstance(index, pd.RangeIndex) and index.name is None:
        with_index = frame
    else:
        levels = index.to_frame(index=False)
        if index.nlevels == 1 and index.name is None:
            # Whole numbers are what is left of a count of rows, and their holes are rows that were taken out.
            levels.columns = ["index" if pd.api.types.is_integer_dtype(index) else "time"]
        with_index = pd.concat([frame.reset_index(drop=True), levels], axis=1)
    table = table_of_frame(with_index, "DataFrame")
    if not has_names:
        table.unnamed = range(frame.shape[1])
    return table


def _from_array(array: np.ndarray) -> Table:
    if array.dtype.names:
        return table_of_frame(pd.DataFrame(array), "array")
    if array.ndim != 2 or not 3 <= min(array.shape) <= MAX_COLUMNS:
        raise GaitbookError(f"its shape is {array.shape}. Give (samples, 3), or (samples, 4) with the time first.")
    if array.shape[0] < array.shape[1]:
        array = array.T
    array = array.astype(array.dtype.newbyteorder("="), copy=False)
    table = table_of_frame(pd.DataFrame(array, columns=range(1, array.shape[1] + 1), copy=False), "array")
    table.unnamed = range(array.shape[1])
    return table


def table_in_memory(values: np.ndarray | pd.DataFrame) -> Table:
    """A frame's index counts as one more column. An array's columns are numbered from 1, as a file's are."""
    return _from_frame(values) if isinstance(values, pd.DataFrame) else _from_array(values)
