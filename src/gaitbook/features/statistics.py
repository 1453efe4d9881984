"""Gyawali et al.'s window statistics, on the signal, its FFT and its power spectrum."""

import numpy as np
import pandas as pd

# A spectrum has no negative values, so these two say nothing about one.
_SIGNED = ("negative_count", "positive_count")
_CONSTANT_RANGE = 1e-12
"""A window that varies by less than this varies only by rounding."""
_NORMAL_KURTOSIS = 3


def moments(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Skewness and excess kurtosis along axis 1; 0 for a constant window, where SciPy gives NaN."""
    centred = values - values.mean(axis=1, keepdims=True)
    squared = centred * centred
    variance = squared.mean(axis=1)
    varies = np.ptp(values, axis=1) > _CONSTANT_RANGE
    variance = np.where(varies, variance, 1)
    skewness = (squared * centred).mean(axis=1) / variance**1.5
    kurtosis = (squared * squared).mean(axis=1) / variance**2 - _NORMAL_KURTOSIS
    return np.where(varies, skewness, 0), np.where(varies, kurtosis, 0)


def _peak_count(values: np.ndarray) -> np.ndarray:
    slope = np.sign(np.diff(values, axis=1))
    # A flat top is one peak, so each flat step takes the slope before it.
    steps = np.arange(slope.shape[1])[None, :, None]
    last_sloping = np.maximum.accumulate(np.where(slope != 0, steps, 0), axis=1)
    slope = np.take_along_axis(slope, last_sloping, axis=1)
    return ((slope[:, :-1] > 0) & (slope[:, 1:] < 0)).sum(axis=1)


def axis_statistics(values: np.ndarray) -> dict[str, np.ndarray]:
    """Sixteen statistics of values (windows, size, axes), each of shape (windows, axes)."""
    mean = values.mean(axis=1)
    low, lower, median, upper, high = np.quantile(values, [0, 0.25, 0.5, 0.75, 1], axis=1)
    skewness, kurtosis = moments(values)
    return {
        "mean": mean,
        "std": values.std(axis=1),
        "mean_deviation": np.abs(values - mean[:, None]).mean(axis=1),
        "min": low,
        "max": high,
        "range": high - low,
        "median": median,
        "median_deviation": np.median(np.abs(values - median[:, None]), axis=1),
        "iqr": upper - lower,
        "negative_count": (values < 0).sum(axis=1),
        "positive_count": (values > 0).sum(axis=1),
        "above_mean": (values > mean[:, None]).sum(axis=1),
        "peak_count": _peak_count(values),
        "skewness": skewness,
        "kurtosis": kurtosis,
        "energy": (values**2).mean(axis=1),
    }


def magnitude_area(values: np.ndarray) -> np.ndarray:
    """The mean of |x| + |y| + |z| over each window, shape (windows,), of values (windows, size, 3)."""
    return np.abs(values).sum(axis=2).mean(axis=1)


def paper_statistics(windows: np.ndarray) -> pd.DataFrame:
    """A row for each of `windows` (windows, size, 3) in g, with 138 columns such as `fft_y_skewness`."""
    signal = windows.astype(float)
    amplitude = np.abs(np.fft.rfft(signal - signal.mean(axis=1, keepdims=True), axis=1))[:, 1:]
    domains = {"signal": signal, "fft": amplitude, "power": amplitude**2 / signal.shape[1]}
    columns: dict[str, np.ndarray] = {}
    for domain, values in domains.items():
        for name, statistic in axis_statistics(values).items():
            if domain == "signal" or name not in _SIGNED:
                columns |= {f"{domain}_{axis}_{name}": statistic[:, i] for i, axis in enumerate("xyz")}
        columns[f"{domain}_resultant"] = np.linalg.norm(values, axis=2).mean(axis=1)
        columns[f"{domain}_magnitude_area"] = magnitude_area(values)
    return pd.DataFrame(columns, dtype=np.float32)
