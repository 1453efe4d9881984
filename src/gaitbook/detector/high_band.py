"""The power above 9 Hz in each half second, from a recording at its own rate. Only the offline mode uses it.

A recording that is too slow for it gets zeros, and `high_known` says so. Training hides it at random from patients,
and makes it up for healthy people, so that the rate says nothing about who wore the sensor.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaitbook import spool
from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.spectra import FLOOR_G2
from gaitbook.signals.gravity import LEAST_GRAVITY_G, NO_LENGTH_G

LEAST_RATE_HZ = 38
HIGH_NAMES = (
    "high_vertical_9",
    "high_vertical_13",
    "high_horizontal_9",
    "high_horizontal_13",
    "high_total",
    "high_level",
    "high_known",
)
"""Logarithms of the power at 9-13, 13-18 and 9-18 Hz against that at 3-9 Hz, and then of the power itself."""
_HZ = np.arange(3, 18)
_TREMBLING = _HZ < 9
_LOWER = (_HZ >= 9) & (_HZ < 13)
_UPPER = _HZ >= 13
_USUAL_G2 = 1e-3
"""`high_level` is relative to this, so that the zero of an unknown cell is an ordinary value."""
_SAMPLES_AT_ONCE = 100_000


@lru_cache(maxsize=32)
def _transform(rate_hz: float) -> np.ndarray:
    """Shape (samples in a second, parts): tapers a window and gives its cosine parts, its sine parts and its mean."""
    size = round(rate_hz)
    taper = np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2
    angle = 2 * np.pi * np.outer(np.arange(size), _HZ) / rate_hz
    basis = np.hstack([np.cos(angle), np.sin(angle)]) * taper[:, None] * np.sqrt(2 / size / (taper**2).sum())
    return np.column_stack([basis - basis.mean(axis=0), np.full(size, 1 / size)]).astype(np.float32)


def _power_g2(parts: np.ndarray, band: np.ndarray) -> np.ndarray:
    """Shape (cells,), from squared cosine and sine parts (cells, parts)."""
    return parts @ np.tile(band, 2).astype(np.float32) + FLOOR_G2


def _of_windows(windows: np.ndarray, rate_hz: float) -> np.ndarray:
    """From windows (cells, axes, samples in a second) to (cells, `HIGH_NAMES`)."""
    transformed = (windows.reshape(-1, windows.shape[2]) @ _transform(rate_hz)).reshape(len(windows), 3, -1)
    parts = transformed[:, :, :-1]
    gravity = transformed[:, :, -1]
    length = np.linalg.norm(gravity, axis=1, keepdims=True)
    up = gravity * (length > LEAST_GRAVITY_G) / np.maximum(length, NO_LENGTH_G)
    total = np.einsum("cap,cap->cp", parts, parts)
    vertical = np.einsum("cap,ca->cp", parts, up) ** 2
    horizontal = np.maximum(total - vertical, 0)

    columns = []
    for direction in (vertical, horizontal):
        for band in (_LOWER, _UPPER):
            columns.append(_power_g2(direction, band) / _power_g2(direction, _TREMBLING))
    high_g2 = _power_g2(total, _LOWER | _UPPER)
    columns.append(high_g2 / _power_g2(total, _TREMBLING))
    columns.append(high_g2 / _USUAL_G2)
    return np.column_stack([*np.log10(columns), np.ones(len(windows))])


def unknown(cells: int) -> np.ndarray:
    """What stands for the high band (cells, `HIGH_NAMES`) where there is none."""
    return np.zeros((cells, len(HIGH_NAMES)), np.float32)


def high_band(g: np.ndarray, rate_hz: float, cells: int, first: int = 0) -> np.ndarray:
    """Shape (cells, `HIGH_NAMES`), from the second around each cell of a segment (samples, 3) in g.

    The cells start with the one whose number is `first`.
    """
    found = unknown(cells)
    size = round(rate_hz)
    if rate_hz < LEAST_RATE_HZ or len(g) < size:
        return found
    windows = sliding_window_view(g, size, axis=0)
    middles_s = (first + np.arange(cells) + 0.5) * CELL_S
    starts = np.round(middles_s * rate_hz - size / 2).astype(int).clip(0, len(windows) - 1)
    at_once = max(1, _SAMPLES_AT_ONCE // size)
    for at in range(0, cells, at_once):
        own = slice(at, at + at_once)
        found[own] = _of_windows(np.ascontiguousarray(windows[starts[own]], np.float32), rate_hz)
    spool.release(g)
    return found
