"""What the detector measures in each half second, from the four seconds that end with it.

Every feature is the same when the sensor is turned or its signs are flipped, and none looks above 9 Hz,
so that no cohort can be recognised by its sampling rate. Without gravity there is no vertical: all motion
then counts as horizontal, and `gravity` is 0.
"""

from functools import cache
from itertools import pairwise

import numpy as np

from gaitbook.signals.gravity import LEAST_GRAVITY_G, NO_LENGTH_G, RATE_HZ
from gaitbook.signals.windows import sliding

CELL = int(RATE_HZ / 2)
"""Samples in half a second."""
HISTORY = 8 * CELL
"""Samples in the four seconds that end with a cell."""
FLOOR_G2 = 1e-5
"""Added to every power, to hide how noisy or coarse one kind of sensor is."""
BOTTOM_HZ = 0.5
TOP_HZ = 9.0
FINE_HZ = (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, TOP_HZ)
BLOCK_CELLS = 2048
# device/c/gaitbook.c computes the same features, with the same numbers.
_COARSE_HZ = (1, 3, 5, TOP_HZ)
_LOCOMOTOR_HZ = (0.5, 3)
_TREMBLING_HZ = (3, 8)
"""With the one above, the bands of Moore and Bächlin's freeze index."""
_STEPS_HZ = (1, 3)
_SWAY_HZ = (0.5, 1.5)
"""The body sways from side to side once in a stride."""
_LEAST_TILT_G = 0.01
"""Added before the logarithm: a change of gravity of about half a degree."""
Columns = dict[str, np.ndarray]


@cache
def _transform(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies, and the matrix that removes a window's mean, tapers it and gives cosine and sine parts."""
    hz = np.arange(1, size // 2) * RATE_HZ / size
    hz = hz[(hz >= BOTTOM_HZ) & (hz < TOP_HZ)]
    taper = np.sin(np.pi * (np.arange(size) + 0.5) / size)
    angle = 2 * np.pi * np.outer(hz, np.arange(size)) / RATE_HZ
    basis = np.concatenate([np.cos(angle), np.sin(angle)]) * taper * np.sqrt(2 / size / (taper**2).sum())
    return hz.astype(np.float32), (basis - basis.mean(axis=1, keepdims=True)).astype(np.float32)


@cache
def _band(size: int, low: float, high: float) -> slice:
    hz, _ = _transform(size)
    return slice(*np.searchsorted(hz, [low, high]))


class _Spectrum:
    """Of windows (axes, samples, cells), split along and across each cell's vertical.

    In the subscripts, a and b are axes, p is the cosine or sine part, f the frequency and c the cell.
    """

    def __init__(self, windows: np.ndarray, up: np.ndarray):
        self.size = windows.shape[1]
        self.hz, basis = _transform(self.size)
        parts = (basis @ windows).reshape(3, 2, len(self.hz), -1)
        self.along = np.einsum("apfc,ac->pfc", parts, up)
        self.across = parts - self.along * up[:, None, None]
        vertical = np.einsum("pfc,pfc->fc", self.along, self.along)
        horizontal = np.einsum("apfc,apfc->fc", self.across, self.across)
        self.power = {"vertical": vertical, "horizontal": horizontal, "total": vertical + horizontal}

    def level(self, direction: str, low: float, high: float) -> np.ndarray:
        """The logarithm of the power in g², from `low` up to `high` Hz."""
        return np.log10(self.power[direction][_band(self.size, low, high)].sum(axis=0) + FLOOR_G2)

    def shape(self, direction: str) -> Columns:
        """Where the power lies, how peaked it is, and the logarithm of the freeze index."""
        power = self.power[direction] + FLOOR_G2 / len(self.hz)
        share = power / power.sum(axis=0)
        # Cubing leans toward the peak without jumping from one bin to another.
        peaked = share**3
        return {
            f"{direction}_centroid": self.hz @ share,
            f"{direction}_peak_hz": self.hz @ peaked / peaked.sum(axis=0),
            f"{direction}_sharpness": np.log10((share * share).sum(axis=0)),
            f"{direction}_index": self.level(direction, *_TREMBLING_HZ) - self.level(direction, *_LOCOMOTOR_HZ),
        }

    def coupling(self, name: str, low: float, high: float) -> Columns:
        """Going forward ties the body's rise to its surge, a quarter cycle apart. Stepping in place does not."""
        band = _band(self.size, low, high)
        along = self.along[:, band]
        across = self.across[:, :, band]
        together = np.einsum("pfc,apfc->ac", along, across)
        apart = np.einsum("fc,afc->ac", along[0], across[:, 1]) - np.einsum("fc,afc->ac", along[1], across[:, 0])
        size = 10 ** ((self.level("vertical", low, high) + self.level("horizontal", low, high)) / 2)
        spread = np.einsum("apfc,bpfc->abc", across, across)
        return {
            f"{name}_in_phase": np.linalg.norm(together, axis=0) / size,
            f"{name}_in_quadrature": np.linalg.norm(apart, axis=0) / size,
            f"{name}_in_line": np.einsum("abc,abc->c", spread, spread) / (np.trace(spread) + FLOOR_G2) ** 2,
        }


def _block(windows: np.ndarray) -> Columns:
    """Each feature (cells,) by its name, from the cells' histories (axes, `HISTORY`, cells)."""
    half_seconds = windows.reshape(3, HISTORY // CELL, CELL, -1).mean(axis=2)
    first_two_seconds, last_two_seconds = np.split(half_seconds, 2, axis=1)
    gravity = last_two_seconds.mean(axis=1)
    length = np.linalg.norm(gravity, axis=0)
    has_gravity = length > LEAST_GRAVITY_G
    up = gravity * has_gravity / np.maximum(length, NO_LENGTH_G)
    second = 2 * CELL
    one = _Spectrum(windows[:, -second:], up)
    two = _Spectrum(windows[:, -2 * second :], up)
    four = _Spectrum(windows, up)

    columns: Columns = {"1s_total": one.level("total", 0, TOP_HZ)}
    for direction in ("vertical", "horizontal"):
        for low, high in pairwise(_COARSE_HZ):
            columns[f"1s_{direction}_{low}"] = one.level(direction, low, high)
        for low, high in pairwise(FINE_HZ):
            columns[f"2s_{direction}_{low}"] = two.level(direction, low, high)
        columns |= {f"4s_{name}": value for name, value in four.shape(direction).items()}
    for direction in ("vertical", "total"):
        columns |= {f"2s_{name}": value for name, value in two.shape(direction).items()}
        columns[f"2s_{direction}_stepping"] = two.level(direction, *_LOCOMOTOR_HZ)
    columns["2s_total_trembling"] = two.level("total", *_TREMBLING_HZ)
    # Each acceleration integrated twice: how far the body really rises and falls.
    columns["2s_rise"] = np.log10(two.hz[1:] ** -4 @ two.power["vertical"][1:] + FLOOR_G2 / 10)
    columns |= two.coupling("2s_stepping", *_STEPS_HZ)
    columns |= two.coupling("2s_trembling", *_TREMBLING_HZ)
    columns |= four.coupling("4s_sway", *_SWAY_HZ)

    upward = np.einsum("asc,ac->sc", windows[:, -2 * second :] - gravity[:, None], up)
    squared = upward * upward
    variance = squared.mean(axis=0) + 10 * FLOOR_G2
    columns["2s_skewness"] = (squared * upward).mean(axis=0) / variance**1.5
    columns["2s_impacts"] = np.log10((squared * squared).mean(axis=0) / variance**2 + 1)
    tilt_g = np.linalg.norm(gravity - first_two_seconds.mean(axis=1), axis=0)
    columns["4s_tilting"] = np.log10(tilt_g + _LEAST_TILT_G) * has_gravity
    columns["2s_gravity"] = has_gravity.astype(np.float32)
    return columns


NAMES = tuple(_block(np.zeros((3, HISTORY, 1), np.float32)))


def lead_in(samples: np.ndarray) -> np.ndarray:
    """The history before a segment's first cell, which is taken to be that cell over and over."""
    return np.pad(samples[:CELL], ((HISTORY - CELL, 0), (0, 0)), mode="symmetric")[:-CELL]


def cell_features(samples: np.ndarray) -> np.ndarray:
    """Shape (cells, features), from samples at `RATE_HZ` that start with the first cell's history."""
    windows = sliding(samples.astype(np.float32, copy=False), HISTORY, CELL)
    features = np.empty((len(NAMES), len(windows)), np.float32)
    for first in range(0, len(windows), BLOCK_CELLS):
        block = np.ascontiguousarray(windows[first : first + BLOCK_CELLS].T)
        features[:, first : first + BLOCK_CELLS] = list(_block(block).values())
    return features.T
