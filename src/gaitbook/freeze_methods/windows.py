"""A window for every half second: around it, or in the causal test up to its end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaitbook.recording import Recording
from gaitbook.signals.cells import CELL_S, frozen_cells
from gaitbook.signals.clock import resample
from gaitbook.signals.windows import sliding

RATE_HZ = 64
_CELL = round(CELL_S * RATE_HZ)
_CAUSAL_CUTOFF_HZ = 25


@dataclass(frozen=True)
class Cutting:
    """A window's `size` and `step` in samples at 64 Hz. In training it is frozen from `frozen_share` (0 to 1)."""

    size: int = 256
    step: int = _CELL
    frozen_share: float = 0.5


@dataclass(frozen=True, eq=False)
class Windows:
    """The windows of many recordings. They overlap, so each is only made when it is taken."""

    signal_g: np.ndarray
    """Shape (samples, 3): every segment with its padding, end to end."""
    size: int
    first: np.ndarray
    """Shape (windows,): where each starts in `signal_g`."""
    truth: np.ndarray
    """Shape (windows,): the label to train on."""
    cell: np.ndarray
    """Shape (windows,): the position of the half second that each belongs to."""
    of_cell: np.ndarray
    """Shape (half seconds,): the position of the window that scores each."""

    def __len__(self) -> int:
        return len(self.first)

    def take(self, positions: np.ndarray, axis: int = 0) -> np.ndarray:
        """Some windows in g, of shape (positions, size, 3). An array or a DataFrame of features is taken from alike."""
        return np.ascontiguousarray(sliding(self.signal_g, self.size, 1)[self.first[positions]])


def _resampled_from_the_past(g: np.ndarray, rate_hz: float) -> np.ndarray:
    """Samples (samples, 3) at 64 Hz. The usual filter would look a sixth of a second ahead."""
    from scipy.signal import butter, sosfilt

    if rate_hz == RATE_HZ:
        return g
    if rate_hz > RATE_HZ:
        low_pass = butter(4, _CAUSAL_CUTOFF_HZ, fs=rate_hz, output="sos")
        g = g[0] + sosfilt(low_pass, g - g[0], axis=0)
    one_sample_ago = np.arange(math.ceil(len(g) * RATE_HZ / rate_hz)) * rate_hz / RATE_HZ - 1
    return np.column_stack([np.interp(one_sample_ago, np.arange(len(g)), axis) for axis in g.T])


def _around(g: np.ndarray, frozen: np.ndarray, rate_hz: float, cutting: Cutting) -> Windows:
    """One segment's windows, each centred on its step. Beyond the segment's ends, the signal is mirrored."""
    cells = len(frozen_cells(frozen, rate_hz))
    size, step = cutting.size, cutting.step
    pad = size + step
    g = resample(g, rate_hz, RATE_HZ)
    nearest = np.minimum(((np.arange(len(g)) + 0.5) * rate_hz / RATE_HZ).astype(int), len(frozen) - 1)
    frozen_so_far = np.r_[0, np.cumsum(np.pad(frozen[nearest], pad, mode="reflect"))]

    centre = np.arange(0, cells * _CELL, step) + step // 2
    first = pad + centre - size // 2
    share = (frozen_so_far[first + size] - frozen_so_far[first]) / size
    cell = np.minimum(centre // _CELL, cells - 1)
    of_cell = (np.arange(cells) * _CELL + _CELL // 2) // step
    padded = np.pad(g, [(pad, pad), (0, 0)], mode="reflect")
    return Windows(padded, size, first, share >= cutting.frozen_share, cell, of_cell)


def _up_to(g: np.ndarray, frozen: np.ndarray, rate_hz: float, cutting: Cutting) -> Windows:
    """One segment's windows, each with the label of its last half second. Before the start, the sensor lies still."""
    truth = frozen_cells(frozen, rate_hz)
    size, step = cutting.size, cutting.step
    stop = np.arange(_CELL, len(truth) * _CELL + 1, step)
    cell = (stop - 1) // _CELL
    of_cell = np.arange(len(truth)) * _CELL // step
    padded = np.pad(_resampled_from_the_past(g, rate_hz), [(size, _CELL), (0, 0)], mode="edge")
    return Windows(padded, size, stop, truth[cell], cell, of_cell)


def cut_windows(recordings: Sequence[Recording], cutting: Cutting, causal: bool = False) -> Windows:
    """The windows of labelled recordings, whose half seconds are counted in the order of `half_seconds`."""
    cut = _up_to if causal else _around
    parts = []
    for recording in recordings:
        for segment in recording.segments:
            assert segment.frozen is not None
            if len(frozen_cells(segment.frozen, recording.sampling_rate_hz)):
                parts.append(cut(segment.acceleration_g, segment.frozen, recording.sampling_rate_hz, cutting))

    samples_before = np.cumsum([0, *(len(part.signal_g) for part in parts)])
    cells_before = np.cumsum([0, *(len(part.of_cell) for part in parts)])
    windows_before = np.cumsum([0, *map(len, parts)])
    return Windows(
        signal_g=np.concatenate([part.signal_g for part in parts], dtype=np.float32),
        size=cutting.size,
        first=np.concatenate([part.first + samples_before[n] for n, part in enumerate(parts)]),
        truth=np.concatenate([part.truth for part in parts]),
        cell=np.concatenate([part.cell + cells_before[n] for n, part in enumerate(parts)]),
        of_cell=np.concatenate([part.of_cell + windows_before[n] for n, part in enumerate(parts)]),
    )
