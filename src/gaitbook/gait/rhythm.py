"""The period of walking, and the bouts in which there is one."""

import math
import statistics
from functools import partial
from itertools import pairwise

import numpy as np

from gaitbook.parallel import threaded
from gaitbook.signals.gravity import RATE_HZ, smooth
from gaitbook.signals.windows import runs, sliding

# These are our own choices, wide enough for shuffling and for running.
WINDOW_S = 5
HOP_S = 1
PERIODS_S = (0.25, 2.4)
"""The shortest and longest repeat that is looked for: a running step, and a very slow stride."""
STEP_TIMES_S = (0.27, 1.0)
LEAST_MOTION_G = 0.035
LEAST_REGULARITY = 0.25
BLOCK_S = 1000
_NEARLY_BEST = 0.25
"""A repeat counts as strong within this share of the strongest."""
_SURELY_STRIDE_S = 0.88
_SURELY_STEP_S = 0.58
"""A period between these two is a slow step or a running stride."""
_VIGOROUS_G = 0.4
_HALFWAY_REPEAT = 0.1
"""The autocorrelation at half a period, above which that period holds two steps."""
_LOCOMOTOR_SIGMA_S = 0.06
_PACE_WINDOW_S = 21
_PACE_CHANGE = 0.2
"""In the logarithm of the step time, so about 20%."""
_TINY = 1e-12


def autocorrelation(windows: np.ndarray, lags: int) -> np.ndarray:
    """Shape (windows, lags), of windows (windows, size, axes). Axes are summed, so turning the sensor does nothing."""
    from scipy import fft

    size = windows.shape[1]
    padded = fft.next_fast_len(size + lags, real=True)
    # NumPy's loops are slow while the three axes come last.
    means = np.einsum("wsa->aw", windows) / size
    centred = np.subtract(windows.transpose(2, 0, 1), means[:, :, None], order="C")
    spectrum = fft.rfft(centred, padded)
    power = (spectrum.real**2 + spectrum.imag**2).sum(axis=0)
    sums = fft.irfft(power, padded)[:, :lags]
    # A longer lag has fewer pairs of samples. Making up for more than half would only raise the noise.
    pairs = np.maximum(size - np.arange(lags), size / 2)
    return sums / np.maximum(sums[:, :1], _TINY) * size / pairs


def summit(before: np.ndarray, at: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Offset and height of the parabola through a peak and its neighbours: timing finer than a sample."""
    curvature = np.minimum(2 * (before - 2 * at + after), -_TINY)
    shift = np.clip((before - after) / curvature, -0.5, 0.5)
    return shift, at - (before - after) * shift / 4


def step_times(slow: np.ndarray, site: str | None) -> tuple[np.ndarray, np.ndarray]:
    """For windows of `locomotor` motion: the step time in seconds, and how regular the rhythm is.

    The first strong repeat is a step at the trunk but a whole stride on a leg, whose swing comes once in
    two steps. Its length tells them apart, except around 0.7 s: a slow step, or a running stride.
    """
    shortest, longest = (round(period * RATE_HZ) for period in PERIODS_S)
    match = autocorrelation(slow, longest + 2)
    before = match[:, shortest - 1 : -2]
    at = match[:, shortest:-1]
    after = match[:, shortest + 1 :]
    shift, height = summit(before, at, after)
    is_peak = (at > before) & (at >= after)
    height = np.where(is_peak, height, -1)
    best = height.max(axis=1, keepdims=True)
    first_strong = (height >= best - _NEARLY_BEST * np.abs(best)).argmax(axis=1)
    each = np.arange(len(slow))
    period_s = (shortest + first_strong + shift[each, first_strong]) / RATE_HZ

    halfway = np.round(period_s * RATE_HZ / 2).astype(int)
    looks_like_stride = match[each, halfway] > _HALFWAY_REPEAT
    if site != "trunk":
        looks_like_stride |= slow.var(axis=1).sum(axis=1) > _VIGOROUS_G**2
    is_stride = (period_s > _SURELY_STRIDE_S) | ((period_s > _SURELY_STEP_S) & looks_like_stride)
    step_s = np.where(is_stride, period_s / 2, period_s)
    _, longest_step_s = STEP_TIMES_S
    return np.where(step_s > longest_step_s, step_s / 2, step_s), best[:, 0]


def locomotor(motion: np.ndarray) -> np.ndarray:
    """Motion below about 3 Hz, which leaves out heel strikes and trembling."""
    return smooth(motion, _LOCOMOTOR_SIGMA_S)


def _each_second(motion: np.ndarray, site: str | None, first: int) -> np.ndarray:
    """The step time and the regularity (2, seconds), for a block of seconds that starts at the sample `first`."""
    size = int(WINDOW_S * RATE_HZ)
    hop = int(HOP_S * RATE_HZ)
    low = max(0, first - size)
    slow = locomotor(motion[low : first + BLOCK_S * hop + size])
    # Padding centres a window on every second, so that a bout may start with the recording.
    padding = (size // 2 - hop // 2, size // 2 + hop // 2 - 1)
    windows = sliding(np.pad(slow, (padding, (0, 0))), size, hop)
    windows = windows[(first - low) // hop :][:BLOCK_S]
    middle = windows[:, size // 2 - hop : size // 2 + hop]
    moving = np.einsum("wsa,wsa->w", middle, middle) / (2 * hop) > LEAST_MOTION_G**2
    step = np.ones(len(windows))
    regularity = np.zeros(len(windows))
    if moving.any():
        step[moving], regularity[moving] = step_times(windows[moving], site)
    return np.array([step, regularity])


def each_second(motion: np.ndarray, site: str | None) -> np.ndarray:
    """The step time in seconds and the regularity of the rhythm, shape (2, seconds), of motion (samples, 3)."""
    firsts = range(0, max(1, len(motion)), BLOCK_S * int(HOP_S * RATE_HZ))
    return np.hstack(list(threaded(partial(_each_second, motion, site), firsts)))


def _changes_of_pace(step_s: np.ndarray) -> list[int]:
    """The seconds at which a lasting change of pace, as from walking to running, starts a new bout."""
    from scipy.ndimage import median_filter

    pace = np.log(median_filter(step_s, _PACE_WINDOW_S, mode="reflect"))
    return (np.flatnonzero(np.abs(pace[1:] - pace[:-1]) > _PACE_CHANGE) + 1).tolist()


def find_rhythms(
    motion: np.ndarray, site: str | None, usable: np.ndarray | None = None, seconds: np.ndarray | None = None
) -> list[tuple[int, int, float]]:
    """First sample, stop and typical step time of each stretch of rhythmic motion among the `usable` samples.

    `seconds` is the motion's `each_second`, if that is at hand.
    """
    from scipy.ndimage import median_filter

    hop = int(HOP_S * RATE_HZ)
    step_s, regularity = each_second(motion, site) if seconds is None else seconds
    shortest_step_s, _ = STEP_TIMES_S
    walking = (regularity > LEAST_REGULARITY) & (step_s > shortest_step_s)
    # A single second neither makes a bout nor breaks one.
    inside = np.repeat(median_filter(walking, 3), hop)[: len(motion)]
    if usable is not None:
        inside = inside & usable
    bouts = []
    for start, stop in runs(inside).tolist():
        first_second = start // hop
        own_step_s = step_s[first_second : math.ceil(stop / hop)]
        changes = _changes_of_pace(own_step_s)
        edges = [start, *((first_second + change) * hop for change in changes), stop]
        parts = pairwise([0, *changes, len(own_step_s)])
        for (first, last), (low, high) in zip(pairwise(edges), parts, strict=True):
            bouts.append((first, last, statistics.median(own_step_s[low:high].tolist())))
    return bouts
