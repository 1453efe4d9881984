"""Activity features that are the same however the phone lies in the pocket."""

from itertools import pairwise

import numpy as np
import pandas as pd

from gaitbook.features.statistics import axis_statistics

MOVING_G = 0.15
"""Spread of acceleration above which a person is taken to be on the move, and so upright."""
_SHAPE = ("std", "range", "iqr", "skewness", "kurtosis", "peak_count")
_BANDS_HZ = (0.1, 0.7, 1.3, 2.3, 3.3, 5, 10.1)
"""Edges that part sway, strides, steps, running and their harmonics. The last takes in the top bin at 20 Hz."""
_NO_LENGTH_G = 1e-9
_NO_POWER = 1e-12


def _tilt_from_upright(down: np.ndarray, moving: np.ndarray, person: pd.Series) -> np.ndarray:
    """Degrees between each window's gravity and the line it keeps while that person moves. Uses no labels."""
    tilt = np.full(len(down), np.nan)
    for own in person.groupby(person.to_numpy()).indices.values():
        upright = down[own][moving[own]]
        if len(upright):
            # A line, not a direction: people put the phone back upside down.
            _, directions = np.linalg.eigh(upright.T @ upright)
            line = directions[:, -1]
            cosine = np.abs(down[own] @ line).clip(max=1)
            tilt[own] = np.degrees(np.arccos(cosine))
    return tilt


def unoriented_features(windows: np.ndarray, person: pd.Series, rate_hz: float) -> pd.DataFrame:
    """A row for each of `windows` (windows, size, 3) in g: motion along gravity and across it, and the thigh's tilt.

    `person` says whose each window is, since `tilt_from_upright_deg` is measured from their own upright.
    """
    gravity = windows.mean(axis=1, dtype=float)
    down = gravity / np.maximum(np.linalg.norm(gravity, axis=1, keepdims=True), _NO_LENGTH_G)
    motion = windows - gravity[:, None]
    vertical = np.einsum("wsa,wa->ws", motion, down)
    across = motion - vertical[..., None] * down[:, None]
    series = np.stack([vertical, np.linalg.norm(across, axis=2), np.linalg.norm(windows, axis=2)], axis=2)
    statistics = axis_statistics(series)
    columns = {}
    for number, name in enumerate(("vertical", "horizontal", "magnitude")):
        for kind in _SHAPE:
            columns[f"{name}_{kind}"] = statistics[kind][:, number]
    hz = np.fft.rfftfreq(windows.shape[1], 1 / rate_hz)
    for name, part in {"vertical": vertical[..., None], "horizontal": across}.items():
        power = (np.abs(np.fft.rfft(part, axis=1)) ** 2).sum(axis=2)
        for low, high in pairwise(_BANDS_HZ):
            band = power[:, (hz >= low) & (hz < high)].sum(axis=1)
            columns[f"{name}_share_from_{low}_hz"] = band / np.maximum(power.sum(axis=1), _NO_POWER)
    moving = np.sqrt((motion**2).sum(axis=2).mean(axis=1)) > MOVING_G
    columns["tilt_from_upright_deg"] = _tilt_from_upright(down, moving, person)
    return pd.DataFrame(columns, dtype=np.float32)
