"""A cell's features set among its neighbours'. Offline looks both ways; streaming only back."""

import numpy as np

from gaitbook.detector.high_band import HIGH_NAMES, unknown
from gaitbook.detector.spectra import CELL, NAMES, cell_features, lead_in

BASELINE_CELLS = 120
"""The farthest that any feature looks, in either direction."""
LOOK_AHEAD = {"1s": 1, "2s": 2, "4s": 4}
"""Cells by which a trailing window is moved to lie around its cell."""
KEY = (
    "1s_total",
    "2s_vertical_stepping",
    "2s_total_stepping",
    "2s_total_trembling",
    "2s_total_index",
    "2s_total_peak_hz",
    "2s_rise",
    "2s_stepping_in_quadrature",
)
_KEY = [NAMES.index(name) for name in KEY]
_NEARBY_CELLS = (10, 30, BASELINE_CELLS)
_CLEAR_STEPPING_G2 = 0.01
"""The power at 0.5 to 3 Hz at which a cell counts as half walking."""
_LEAST_WALKING = 1e-4
"""Every cell counts a little, so that a minute without walking still has a mean."""
_NO_WALKING = 0.003
"""Added before the logarithm of the share of walking nearby."""
_UNKNOWN_SITE = 0
_TRUNK = 1
_LEG = -1
# The first and last cell of each span of context, counted from the cell itself.
_SPANS = {
    "offline": [(-3, 3), (-4, -1), (1, 4), (-12, -4), (4, 12), (-30, -1), (1, 30)],
    "streaming": [(-1, -1), (-3, -2), (-6, -4), (-12, -7), (-30, -1)],
}
LOCAL_NAMES = (
    *NAMES,
    *(f"own_walking_{name}" for name in NAMES),
    *(f"nearby_walking_{n}" for n in _NEARBY_CELLS),
    "site",
)
"""The first columns of every mode. The network takes these and the high band, and builds its own context."""


def names(mode: str) -> list[str]:
    """The name of each column of `inputs`, for the mode `offline` or `streaming`."""
    found = list(LOCAL_NAMES)
    for first, last in _SPANS[mode]:
        found += [f"context_{first}_{last}_{name}" for name in KEY]
    if mode == "offline":
        found += HIGH_NAMES
    return found


class _Means:
    """Means over spans of cells, of series (series, cells). Beyond the ends lie zeros, or the end cell again."""

    def __init__(self, series: np.ndarray, zeros: bool = False):
        self.cells = series.shape[1]
        before = BASELINE_CELLS + 1
        padded = np.zeros((len(series), before + self.cells + BASELINE_CELLS))
        padded[:, before:-BASELINE_CELLS] = series
        if not zeros:
            padded[:, :before] = series[:, :1]
            padded[:, -BASELINE_CELLS:] = series[:, -1:]
        self.sums = padded.cumsum(axis=1, out=padded)

    def over(self, first: int, last: int) -> np.ndarray:
        """For each cell, the mean from `first` to `last` cells after it. Negative is before."""
        through_last = self.sums[:, BASELINE_CELLS + last + 1 :][:, : self.cells]
        before_first = self.sums[:, BASELINE_CELLS + first :][:, : self.cells]
        return (through_last - before_first) / (last - first + 1)

    def around(self, cells: int, mode: str) -> np.ndarray:
        """For each cell, the mean over this many before it, and offline as many after."""
        if mode == "offline":
            return self.over(-cells, cells)
        return self.over(-cells, 0)


def _likeness_to_walking(series: np.ndarray) -> np.ndarray:
    """Shape (1, cells): near 1 where stepping is strong and trembling is not."""
    stepping_g2 = 10.0 ** series[[NAMES.index("2s_total_stepping")]].astype(float)
    freeze_index = 10.0 ** series[[NAMES.index("2s_total_index")]].astype(float)
    return stepping_g2 / (stepping_g2 + _CLEAR_STEPPING_G2) / (1 + freeze_index**2) + _LEAST_WALKING


def _with_context(series: np.ndarray, mode: str, site: int) -> list[np.ndarray]:
    """From features (features, cells) to the inputs that are made of them, in parts of shape (inputs, cells)."""
    walking = _likeness_to_walking(series)
    walking_means = _Means(walking, zeros=True)
    # The person's own walking is the mean of the neighbourhood, weighted by how like walking each cell is.
    weighted = _Means(series * walking, zeros=True).around(BASELINE_CELLS, mode)
    own_walking = weighted / walking_means.around(BASELINE_CELLS, mode)
    parts = [series, series - own_walking]

    recorded = _Means(np.ones_like(walking), zeros=True)
    for cells in _NEARBY_CELLS:
        share_walking = walking_means.around(cells, mode) / recorded.around(cells, mode)
        parts.append(np.log10(share_walking + _NO_WALKING))
    parts.append(np.full_like(walking, site))

    key_means = _Means(series[_KEY])
    for first, last in _SPANS[mode]:
        parts.append(key_means.over(first, last))
    return parts


def _centred(series: np.ndarray) -> np.ndarray:
    cells = series.shape[1]
    padded = np.pad(series, ((0, 0), (0, max(LOOK_AHEAD.values()))), mode="edge")
    rows = []
    for name, row in zip(NAMES, padded, strict=True):
        window, _, _ = name.partition("_")
        rows.append(row[LOOK_AHEAD[window] :][:cells])
    return np.stack(rows)


def segment_features(samples: np.ndarray) -> np.ndarray:
    """The trailing features, shape (cells, `NAMES`), of every whole cell of a segment (samples, 3) in g at 20 Hz."""
    if len(samples) < CELL:
        return np.empty((0, len(NAMES)), np.float32)
    return cell_features(np.concatenate([lead_in(samples), samples]))


def site_code(site: str | None) -> int:
    """1 for the trunk, -1 for anywhere on a leg, and 0 for unknown."""
    if site is None:
        return _UNKNOWN_SITE
    if site == "trunk":
        return _TRUNK
    return _LEG


def latest_inputs(features: np.ndarray, site: int) -> np.ndarray:
    """The last row of the streaming `inputs`, for a fraction of the work. `features` has shape (cells, `NAMES`)."""
    recent = features[-BASELINE_CELLS - 1 :]
    (walking,) = _likeness_to_walking(recent.T)
    own_walking = walking @ recent / walking.sum()
    walking_so_far = walking[::-1].cumsum()
    counts = np.minimum(np.add(_NEARBY_CELLS, 1), len(walking))
    share_walking = walking_so_far[counts - 1] / counts
    parts = [recent[-1], recent[-1] - own_walking, np.log10(share_walking + _NO_WALKING), [site]]

    key = recent[:, _KEY].astype(float)
    for first, last in _SPANS["streaming"]:
        # Before the first cell lies the first cell again.
        cells = np.maximum(np.arange(first, last + 1) + len(key) - 1, 0)
        parts.append(key[cells].sum(axis=0) / len(cells))
    return np.concatenate(parts, dtype=np.float32)


def inputs(features: np.ndarray, mode: str, site: int, high: np.ndarray | None = None) -> np.ndarray:
    """What the learners take, shape (cells, `names(mode)`), from `segment_features` and a `site_code`.

    `high` is the cells' `high_band`, if there is one.
    """
    if mode == "offline":
        parts = _with_context(_centred(features.T), mode, site)
        parts.append(unknown(len(features)).T if high is None else high.T)
    else:
        parts = _with_context(features.T, mode, site)
    return np.ascontiguousarray(np.concatenate(parts, dtype=np.float32).T)
