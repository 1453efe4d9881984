"""Sliding windows and runs."""

import numpy as np


def sliding(values: np.ndarray, size: int, step: int) -> np.ndarray:
    """Whole windows of `size` samples, one each `step` samples.

    Takes shape (samples, ...) and gives a view of shape (windows, size, ...).
    """
    if len(values) < size:
        return np.empty((0, size, *values.shape[1:]), values.dtype)
    view = np.lib.stride_tricks.sliding_window_view(values, size, axis=0)[::step]
    return np.moveaxis(view, -1, 1)


def runs(mask: np.ndarray) -> np.ndarray:
    """Start and stop (exclusive) of each run of true values, shape (runs, 2)."""
    changes = np.diff(np.asarray(mask, bool), prepend=False, append=False)
    return np.flatnonzero(changes).reshape(-1, 2)
