"""The half seconds, or cells, on which freezes are called and scored."""

import numpy as np

from gaitbook.signals.windows import runs

CELL_S = 0.5
_ROUNDING_CELLS = 1e-9
"""Keeps a segment of exactly so many cells from losing its last to rounding."""


def frozen_cells(frozen: np.ndarray, rate_hz: float) -> np.ndarray:
    """For each whole cell of a segment, whether at least half of its samples are true in `frozen` (samples,)."""
    cells = int(len(frozen) / rate_hz / CELL_S + _ROUNDING_CELLS)
    edges = np.round(np.arange(cells + 1) * CELL_S * rate_hz).astype(int)
    frozen_so_far = np.concatenate([[0], np.cumsum(frozen)])
    return 2 * np.diff(frozen_so_far[edges]) >= np.diff(edges)


def freezes_caught(truth: np.ndarray, predicted: np.ndarray) -> np.ndarray:
    """Whether any cell of each labelled freeze was called frozen, from two arrays of shape (cells,)."""
    firsts, stops = runs(truth).T
    called_before = np.r_[0, np.cumsum(predicted)]
    return called_before[stops] > called_before[firsts]
