"""The Inje University study's filter and statistics."""

import numpy as np
import pandas as pd

from gaitbook.features.statistics import axis_statistics, magnitude_area

STATISTICS = ("mean", "std", "median_deviation", "min", "max", "energy", "iqr", "skewness", "kurtosis")


def low_pass(windows: np.ndarray, rate_hz: float, cutoff_hz: float, order: int) -> np.ndarray:
    """Windows (windows, size, 3) through a Butterworth filter, which starts at rest on each one's first sample."""
    from scipy.signal import butter, sosfilt

    sections = butter(order, cutoff_hz, fs=rate_hz, output="sos")
    first_sample = windows[:, :1]
    return first_sample + sosfilt(sections, windows - first_sample, axis=1)


def ten_statistics(windows: np.ndarray) -> pd.DataFrame:
    """A row for each of `windows` (windows, size, 3) in g: nine statistics of each axis, and `magnitude_area`."""
    found = axis_statistics(windows.astype(float))
    columns = {f"{axis}_{name}": found[name][:, i] for name in STATISTICS for i, axis in enumerate("xyz")}
    return pd.DataFrame({**columns, "magnitude_area": magnitude_area(windows)})
