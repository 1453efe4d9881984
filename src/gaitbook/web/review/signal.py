"""A result's signal for the page, thinned to what a screen can show."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.analysis.result import TRACE
from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.spectra import CELL

_MOST_BINS = 3000
_MOST_CELLS_WHOLE = 900
"""Up to this many half seconds, every sample is sent."""
_CELLS_FOR_SCALE = 5000
_SCALE_QUANTILE = 0.995
_LEAST_SCALE_MG = 100


class Signal:
    """Reads from the folder anew each time, since `gaitbook analyze` may replace it while a rater works."""

    def __init__(self, folder: Path, time_s: np.ndarray):
        self._folder = folder
        self._time_s = time_s
        self.is_whole = (folder / TRACE).exists()

    def _cells(self) -> tuple[np.ndarray, np.ndarray]:
        """The start (cells,) and the samples in mg (cells, `CELL`, 3) of each half second that the result holds."""
        if self.is_whole:
            return self._time_s, np.load(self._folder / TRACE, mmap_mode="r")
        near_freezes = pd.read_parquet(self._folder / "signal.parquet")
        cells_mg = (1000 * near_freezes[["x_g", "y_g", "z_g"]].to_numpy()).round().reshape(-1, CELL, 3)
        return near_freezes.time_s.to_numpy()[::CELL], cells_mg

    def scale_mg(self) -> float:
        """The size of the recording's larger motions. One scale throughout keeps quiet standing from looking wild."""
        _, cells_mg = self._cells()
        if not len(cells_mg):
            return _LEAST_SCALE_MG
        some_mg = cells_mg[:: 1 + len(cells_mg) // _CELLS_FOR_SCALE].astype(float)
        motion_mg = np.abs(some_mg - some_mg.mean(axis=1, keepdims=True))
        return max(_LEAST_SCALE_MG, float(np.quantile(motion_mg, _SCALE_QUANTILE)))

    def between(self, start_s: float, end_s: float) -> dict[str, Any]:
        """`time_s` and `step_s` of each sample with its three axes in `low`, or of each bin with `low` and `high`."""
        time_s, cells_mg = self._cells()
        first, stop = np.searchsorted(time_s, [start_s - CELL_S, end_s])
        time_s = time_s[first:stop]
        cells_mg = cells_mg[first:stop]
        if len(time_s) <= _MOST_CELLS_WHOLE:
            step_s = CELL_S / CELL
            sample_s = (time_s[:, None] + step_s * np.arange(CELL)).ravel().round(2)
            return {"time_s": sample_s.tolist(), "step_s": step_s, "low": cells_mg.reshape(-1, 3).T.tolist()}
        step_s = CELL_S * np.ceil((time_s[-1] - time_s[0]) / CELL_S / _MOST_BINS)
        bins, firsts = np.unique(time_s // step_s, return_index=True)
        samples_mg = cells_mg.reshape(-1, 3)
        return {
            "time_s": (bins * step_s).tolist(),
            "step_s": step_s,
            "low": np.minimum.reduceat(samples_mg, firsts * CELL).T.tolist(),
            "high": np.maximum.reduceat(samples_mg, firsts * CELL).T.tolist(),
        }
