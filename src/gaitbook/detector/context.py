"""A cell's features set among its neighbours'. Offline looks both ways; streaming only back."""

import numpy as np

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
"""The first columns of every mode. The network takes just these, and builds its own context."""


def names(mode: str) -> list[str]:
    return [*LOCAL_NAMES, *(f"context_{a}_{b}_{name}" for a, b in _SPANS[mode] for name in KEY)]


class _Means:
    """Means over spans of cells, of series (series, cells). Beyond the ends lie zeros, or the end cell again."""

    def __init__(self, series: np.ndarray, zeros: bool = False):
        self.cells = series.shape[1]
        padded = np.zeros((len(series), self.cells + 2 * BASELINE_CELLS + 1))
        if not zeros:
            padded[:, : BASELINE_CELLS + 1], padded[:, -BASELINE_CELLS:] = series[:, :1], series[:, -1:]
        padded[:, BASELINE_CELLS + 1 : -BASELINE_CELLS] = series
        self.sums = padded.cumsum(axis=1, out=padded)

    def over(self, first: int, last: int) -> np.ndarray:
        upper, lower = (self.sums[:, BASELINE_CELLS + at :][:, : self.cells] for at in (last + 1, first))
        return (upper - lower) / (last - first + 1)


def _with_context(series: np.ndarray, mode: str, site: int) -> np.ndarray:
    # The person's own walking is what the neighbourhood is like where stepping is strong and trembling is not.
    stepping, index = (10.0 ** series[[NAMES.index(f"2s_total_{n}")]].astype(float) for n in ("stepping", "index"))
    walking = stepping / (stepping + 0.01) / (1 + index**2) + 1e-4
    ahead = int(mode == "offline")
    nearby = _Means(walking, zeros=True)
    weight = nearby.over(-BASELINE_CELLS, ahead * BASELINE_CELLS)
    own = _Means(series * walking, zeros=True).over(-BASELINE_CELLS, ahead * BASELINE_CELLS) / weight
    recorded, key = _Means(np.ones_like(walking), zeros=True), _Means(series[_KEY])
    parts = [
        series,
        series - own,
        *(np.log10(nearby.over(-n, ahead * n) / recorded.over(-n, ahead * n) + 0.003) for n in _NEARBY_CELLS),
        np.full_like(walking, site),
        *(key.over(*span) for span in _SPANS[mode]),
    ]
    return np.ascontiguousarray(np.concatenate(parts, dtype=np.float32).T)


def _centred(series: np.ndarray) -> np.ndarray:
    padded = np.pad(series, ((0, 0), (0, max(LOOK_AHEAD.values()))), mode="edge")
    return np.stack([row[LOOK_AHEAD[name[:2]] :][: series.shape[1]] for name, row in zip(NAMES, padded, strict=True)])


def segment_features(samples: np.ndarray) -> np.ndarray:
    """The trailing features of every whole cell of a segment at `RATE_HZ`."""
    if len(samples) < CELL:
        return np.empty((0, len(NAMES)), np.float32)
    return cell_features(np.concatenate([lead_in(samples), samples]))


def site_code(site: str | None) -> int:
    """1 for the trunk, -1 for anywhere on a leg, and 0 for unknown."""
    return 0 if site is None else 1 if site == "trunk" else -1


def inputs(features: np.ndarray, mode: str, site: int) -> np.ndarray:
    """The columns of `names(mode)`, from a segment's trailing features and its `site_code`."""
    return _with_context(_centred(features.T) if mode == "offline" else features.T, mode, site)
