"""Resampling samples as they arrive, on whatever clock they come."""

import numpy as np

from gaitbook.signals.gravity import RATE_HZ

REACH_S = 0.25
"""How far the filter looks to either side, and so the delay that it adds."""
_BLOCK = 4096
_LEAST_TAPER = 1e-6
"""Keeps a lone sample at the very edge of the filter from weighing nothing."""
_NO_WEIGHT = 1e-12


class LiveResampler:
    """Brings one unbroken stretch to `RATE_HZ`, starting at its first sample. Chunking leaves no mark."""

    def __init__(self, start_s: float | None = None, given: int = 0) -> None:
        """To join a stretch midway, give the time of its first sample, and how many outputs to leave out."""
        self._time_s = np.empty(0)
        self._values = np.empty((0, 3))
        self._start_s = start_s
        self._given = given

    def push(self, time_s: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Take rising times (samples,) in seconds with their values (samples, 3).

        Gives every new sample at `RATE_HZ` whose neighbourhood is now whole, shape (outputs, 3).
        """
        if not len(time_s):
            return np.empty((0, 3), np.float32)
        if self._start_s is None:
            self._start_s = float(time_s[0])
        self._time_s = np.concatenate([self._time_s, time_s - self._start_s])
        self._values = np.concatenate([self._values, values])
        ready = max(self._given, int(np.ceil((self._time_s[-1] - REACH_S) * RATE_HZ)))
        wanted = np.arange(self._given, ready) / RATE_HZ
        if not len(wanted):
            return np.empty((0, 3), np.float32)
        # Each sample stands for the time around it, so that a burst of samples weighs no more than a lull.
        spans = np.gradient(self._time_s)
        blocks = [self._at(wanted[first : first + _BLOCK], spans) for first in range(0, len(wanted), _BLOCK)]
        self._given = ready
        keep = max(0, int(np.searchsorted(self._time_s, ready / RATE_HZ - REACH_S)) - 2)
        self._time_s = self._time_s[keep:]
        self._values = self._values[keep:]
        return np.concatenate(blocks).astype(np.float32)

    def _at(self, wanted: np.ndarray, spans: np.ndarray) -> np.ndarray:
        """The signal at the `wanted` times, by a tapered sinc over the samples near each."""
        first, stop = np.searchsorted(self._time_s, [wanted - REACH_S, wanted + REACH_S])
        # A row of neighbours for each wanted time. Rows are equally long, so some end outside the filter.
        near = first[:, None] + np.arange(max(1, (stop - first).max()))
        inside = near < stop[:, None]
        near = near.clip(max=len(spans) - 1)
        lag_s = self._time_s[near] - wanted[:, None]
        taper = (np.cos(np.pi / 2 * lag_s / REACH_S) + _LEAST_TAPER) * spans[near] * inside
        values = self._values[near]
        # Gravity is carried by the plain mean, or the filter's ripple on an uneven clock would make it shake.
        level = np.einsum("wn,wna->wa", taper, values) / np.maximum(taper.sum(axis=1, keepdims=True), _NO_WEIGHT)
        motion = np.einsum("wn,wna->wa", taper * np.sinc(lag_s * RATE_HZ), values - level[:, None])
        return level + RATE_HZ * motion
