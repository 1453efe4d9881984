"""From timestamps as sensors give them to even clocks."""

from fractions import Fraction
from itertools import pairwise

import numpy as np

MAX_GAP_S = 0.5
"""A longer pause cuts a recording. A shorter one is a few lost samples, and is bridged."""
BLOCK = 1 << 18


def typical_rate(time_s: np.ndarray) -> float:
    """Samples a second, from the mean ordinary step: a median would be misled by rounded times."""
    steps = np.diff(time_s)
    steps = steps[steps > 0]
    ordinary = steps[steps < 1.75 * np.median(steps)]
    return float(len(ordinary) / ordinary.sum())


def unbroken(time_s: np.ndarray, max_gap_s: float = MAX_GAP_S) -> list[slice]:
    """The stretches in which the clock runs forward without a pause."""
    steps = np.diff(time_s)
    cuts = np.flatnonzero((steps <= 0) | (steps > max_gap_s)) + 1
    return [slice(a, b) for a, b in pairwise([0, *cuts.tolist(), len(time_s)]) if b > a]


def on_even_clock(time_s: np.ndarray, values: np.ndarray, rate_hz: float) -> np.ndarray:
    """One unbroken stretch at `rate_hz`. Samples that already keep that time are left as they are."""
    position = (time_s - time_s[0]) * rate_hz
    if np.abs(position - np.arange(len(position))).max() < 0.5:
        return values.astype(np.float32)
    from scipy.interpolate import PchipInterpolator

    # Straight lines would dull the upper freeze band at low rates, and splines overshoot on jitter.
    even = np.empty((int(position[-1]) + 1, *values.shape[1:]), np.float32)
    for first in range(0, len(even), BLOCK):
        wanted = np.arange(first, min(first + BLOCK, len(even)))
        # The curve between two samples depends only on their neighbours, so blocks join exactly.
        low, high = np.searchsorted(position, wanted[[0, -1]])
        near = slice(max(0, low - 3), high + 3)
        even[wanted] = PchipInterpolator(position[near], values[near])(wanted)
    return even


def resample(values: np.ndarray, from_hz: float, to_hz: float) -> np.ndarray:
    """Change the rate along the first axis, without aliasing or delay."""
    # A longer signal needs a finer ratio, or its clock would drift.
    ratio = Fraction(to_hz / from_hz).limit_denominator(min(max(1000, len(values) // 20), 100_000))
    if ratio == 1:
        return values
    from scipy.signal import resample_poly

    # Gravity is taken out first, or the filter's ripple would turn it into a tone.
    level = values.mean(axis=0)
    moved = resample_poly(values - level, ratio.numerator, ratio.denominator, axis=0, padtype="edge")
    return (moved + level).astype(values.dtype)
