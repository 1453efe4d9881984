"""tsfresh's full set of features, from either of two engines."""

import importlib
import importlib.util
import logging
import warnings

import numpy as np
import pandas as pd

from gaitbook.errors import GaitbookError


def choose_engine(engine: str) -> str:
    """`tsfresh-rs` or `tsfresh`. `auto` gives the first where it is installed, since it is far faster."""
    installed = importlib.util.find_spec("tsfresh_rs") is not None
    if engine == "tsfresh-rs" and not installed:
        raise GaitbookError("tsfresh-rs is not installed here. Set the engine to `auto` or `tsfresh`.")
    if engine != "auto":
        return engine
    return "tsfresh-rs" if installed else "tsfresh"


def tsfresh_features(windows: np.ndarray, engine: str) -> pd.DataFrame:
    """A row for each of `windows` (windows, size, 3), with columns such as `y__variance`. What is undefined is NaN."""
    library = importlib.import_module(choose_engine(engine).replace("-", "_"))
    # Either engine would log, for each batch, that the optional package for matrix profiles is missing.
    logging.getLogger(library.__name__).setLevel(logging.ERROR)
    count, size, _ = windows.shape
    long = pd.DataFrame(windows.reshape(-1, 3).astype(float), columns=list("xyz"))
    long["window"] = np.repeat(np.arange(count), size)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        table = library.extract_features(long, column_id="window", n_jobs=0, disable_progressbar=True)
        table = table.sort_index(axis=1).astype(np.float32)
    return table.where(np.isfinite(table)).reset_index(drop=True)
