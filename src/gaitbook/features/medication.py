"""The Inje University study's filter and statistics."""

import numpy as np
import pandas as pd

from gaitbook.features.statistics import axis_statistics, magnitude_area

STATISTICS = ("mean", "std", "median_deviation", "min", "max", "energy", "iqr", "skewness", "kurtosis")


def low_pass(windows: np.ndarray, rate_hz: float, cutoff_hz: float, order: int) -> np.ndarray:
    """A Butterworth filter along each window, started at rest on its first sample."""
    from scipy.signal import butter, sosfilt

    return windows[:, :1] + sosfilt(
        butter(order, cutoff_hz, fs=rate_hz, output="sos"), windows - windows[:, :1], axis=1
    )


def ten_statistics(windows: np.ndarray) -> pd.DataFrame:
    """Nine on each axis, and the signal magnitude area of all three."""
    found = axis_statistics(windows.astype(float))
    columns = {f"{axis}_{name}": found[name][:, i] for name in STATISTICS for i, axis in enumerate("xyz")}
    return pd.DataFrame({**columns, "magnitude_area": magnitude_area(windows)})
