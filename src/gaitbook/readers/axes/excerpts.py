"""A sample of a signal's seconds, which is enough to judge its scale."""

from dataclasses import dataclass

import numpy as np

from gaitbook import spool

_ROWS_LOOKED_AT = 500_000
_QUIET_SHARE = 0.25
_MOSTLY_STEADY = 0.5


@dataclass(frozen=True)
class Glimpse:
    """Seconds from all over a signal, without those that hold only zeros."""

    seconds: np.ndarray
    """Shape (seconds, samples, 3), in the file's units."""
    steady: np.ndarray
    """The size of each second's mean, which is gravity if there is any."""
    shares: np.ndarray
    """How much of each second's signal that is, from 0 to 1."""

    @classmethod
    def of(cls, values: np.ndarray, rate_hz: float) -> "Glimpse":
        """From samples (rows, 3)."""
        size = max(1, min(len(values), round(rate_hz)))
        every = max(1, len(values) // _ROWS_LOOKED_AT)
        samples = []
        for block in spool.blocks(values):
            whole_seconds = block[: len(block) // size * size].reshape(-1, size, 3)
            samples.append(whole_seconds[::every].astype(float))
        seconds = np.concatenate(samples)
        steady = np.linalg.norm(seconds.mean(axis=1), axis=1)
        whole = np.sqrt(np.einsum("nsa,nsa->n", seconds, seconds) / size)
        alive = whole > 0
        return cls(seconds[alive], steady[alive], steady[alive] / whole[alive])

    @property
    def usual_steady(self) -> float:
        """The median of `steady`."""
        return float(np.median(self.steady)) if len(self.steady) else 0.0

    @property
    def usual_share(self) -> float:
        """The median of `shares`."""
        return float(np.median(self.shares)) if len(self.shares) else 0.0

    @property
    def is_mostly_steady(self) -> bool:
        """Whether it could hold gravity."""
        return self.usual_share > _MOSTLY_STEADY

    def at_rest(self) -> tuple[float, float]:
        """The steady part and its share in the quietest seconds. A swinging leg adds to gravity in the others."""
        if not len(self.shares):
            return 0.0, 0.0
        quiet = self.shares >= np.quantile(self.shares, 1 - _QUIET_SHARE)
        return float(np.median(self.steady[quiet])), float(np.median(self.shares[quiet]))
