"""The period of walking, and the bouts in which there is one."""

from functools import partial

import numpy as np

from gaitbook.parallel import threaded
from gaitbook.signals.gravity import RATE_HZ, smooth
from gaitbook.signals.windows import runs, sliding

WINDOW_S, HOP_S = 5, 1
PERIODS_S = (0.25, 2.4)
STEP_TIMES_S = (0.27, 1.0)
LEAST_MOTION_G = 0.035
LEAST_REGULARITY = 0.25
BLOCK_S = 2000


def autocorrelation(windows: np.ndarray, lags: int) -> np.ndarray:
    """Of windows (windows, size, axes), summed over the axes so that turning the sensor changes nothing."""
    from scipy import fft

    size = windows.shape[1]
    padded = fft.next_fast_len(size + lags, real=True)
    spectrum = fft.rfft((windows - windows.mean(axis=1, keepdims=True)).transpose(2, 0, 1), padded)
    sums = fft.irfft((spectrum.real**2 + spectrum.imag**2).sum(axis=0), padded)[:, :lags]
    return sums / np.maximum(sums[:, :1], 1e-12) * size / np.maximum(size - np.arange(lags), size / 2)


def summit(before: np.ndarray, at: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Offset and height of the parabola through a peak and its neighbours: timing finer than a sample."""
    shift = np.clip((before - after) / np.minimum(2 * (before - 2 * at + after), -1e-12), -0.5, 0.5)
    return shift, at - (before - after) * shift / 4


def step_times(slow: np.ndarray, site: str | None) -> tuple[np.ndarray, np.ndarray]:
    """For windows of `locomotor` motion: the step time in seconds, and how regular the rhythm is.

    The first strong repeat is a step at the trunk but a whole stride on a leg, whose swing comes once in
    two steps. Its length tells them apart, except around 0.7 s: a slow step, or a running stride.
    """
    shortest, longest = (round(period * RATE_HZ) for period in PERIODS_S)
    match = autocorrelation(slow, longest + 2)
    before, at, after = match[:, shortest - 1 : -2], match[:, shortest:-1], match[:, shortest + 1 :]
    shift, height = summit(before, at, after)
    height = np.where((at > before) & (at >= after), height, -1)
    best = height.max(axis=1, keepdims=True)
    first = (height >= best - 0.25 * np.abs(best)).argmax(axis=1)
    period = (shortest + first + shift[np.arange(len(first)), first]) / RATE_HZ
    vigorous = slow.var(axis=1).sum(axis=1) > 0.4**2
    repeats_halfway = match[np.arange(len(first)), np.round(period * RATE_HZ / 2).astype(int)] > 0.1
    stride = (period > 0.88) | ((period > 0.58) & (repeats_halfway | (vigorous & (site != "trunk"))))
    step = np.where(stride, period / 2, period)
    return np.where(step > STEP_TIMES_S[1], step / 2, step), best[:, 0]


def locomotor(motion: np.ndarray) -> np.ndarray:
    """Motion below about 3 Hz, which leaves out heel strikes and trembling."""
    return smooth(motion, 0.06)


def _each_second(motion: np.ndarray, site: str | None, first: int) -> tuple[np.ndarray, np.ndarray]:
    """The step time and whether there is walking, for a block of seconds that starts at the sample `first`."""
    size, hop = int(WINDOW_S * RATE_HZ), int(HOP_S * RATE_HZ)
    low = max(0, first - size)
    slow = locomotor(motion[low : first + BLOCK_S * hop + size])
    # Padding centres a window on every second, so that a bout may start with the recording.
    windows = sliding(np.pad(slow, ((size // 2 - hop // 2, size // 2 + hop // 2 - 1), (0, 0))), size, hop)
    windows = windows[(first - low) // hop :][:BLOCK_S]
    middle = windows[:, size // 2 - hop : size // 2 + hop]
    moving = np.einsum("wsa,wsa->w", middle, middle) / (2 * hop) > LEAST_MOTION_G**2
    step, walking = np.ones(len(windows)), np.zeros(len(windows), bool)
    if moving.any():
        step[moving], regularity = step_times(windows[moving], site)
        walking[moving] = (regularity > LEAST_REGULARITY) & (step[moving] > STEP_TIMES_S[0])
    return step, walking


def find_bouts(motion: np.ndarray, site: str | None, usable: np.ndarray | None = None) -> list[tuple[int, int, float]]:
    """First sample, stop and typical step time of each stretch of rhythmic motion among the `usable` samples."""
    from scipy.ndimage import median_filter

    hop = int(HOP_S * RATE_HZ)
    blocks = threaded(partial(_each_second, motion, site), range(0, max(1, len(motion)), BLOCK_S * hop))
    step, walking = map(np.concatenate, zip(*blocks, strict=True))
    inside = np.repeat(median_filter(walking, 3), hop)[: len(motion)]
    bouts = []
    for start, stop in runs(inside if usable is None else inside & usable):
        seconds = slice(start // hop, -(-stop // hop))
        own = step[seconds]
        # A lasting change of pace, as from walking to running, starts a new bout.
        changes = np.flatnonzero(np.abs(np.diff(np.log(median_filter(own, 21, mode="reflect")))) > 0.2) + 1
        edges = [start, *((seconds.start + changes) * hop), stop]
        for a, b, part in zip(edges, edges[1:], np.split(own, changes), strict=False):
            bouts.append((int(a), int(b), float(np.median(part))))
    return bouts
