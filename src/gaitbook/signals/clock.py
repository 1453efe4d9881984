"""From timestamps as sensors give them to even clocks."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaitbook import spool
from gaitbook.parallel import threaded

MAX_GAP_S = 0.5
"""A longer pause cuts a recording. A shorter one is a few lost samples, and is bridged."""
LOST_SAMPLE_STEPS = 1.5
"""On an exact clock, a step longer than this many usual ones means that a sample is missing."""
FILTER_REACH = 10
"""Samples of the slower clock that resampling looks at to either side."""
COMPILED_FROM_SAMPLES = 2_000_000
"""From this length on, kernels.py saves more time than loading numba takes."""
_KAISER_BETA = 5.0
"""With `FILTER_REACH`, the default filter of SciPy's `resample_poly`."""
_ORDINARY_STEP = 1.75
"""Times the median step. One lost sample makes a step of 2."""
_CURVE_REACH = 4
"""Samples to either side of a block that its interpolation is given."""
_FEW_PLACES = 32


def marked_steps(time_s: np.ndarray, test: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """The answers of a test of each step from one time to the next."""
    return spool.marks(time_s, lambda block: test(np.diff(block)), overlap=1)


def rate_within(time_s: np.ndarray, longest_s: float) -> float | None:
    """Samples a second, over the forward steps that are no longer than this. None if there is no such step."""

    def count_and_total(block: np.ndarray) -> tuple[int, float]:
        steps = np.diff(block)
        steps = steps[(steps > 0) & (steps <= longest_s)]
        return len(steps), float(steps.sum())

    count = 0
    total_s = 0.0
    for own_count, own_total_s in spool.of_each_block(time_s, count_and_total, overlap=1):
        count += own_count
        total_s += own_total_s
    return count / total_s if count else None


def usual_step(time_s: np.ndarray) -> float:
    """The median forward step in seconds, or infinity. Of a long clock, a share of each block is enough."""
    block_count = len(time_s) // spool.BLOCK + 1
    from_each = spool.BLOCK // block_count + 1

    def first_steps(block: np.ndarray) -> np.ndarray:
        steps = np.diff(block)
        return steps[steps > 0][:from_each].copy()

    forward = np.concatenate(spool.of_each_block(time_s, first_steps, overlap=1))
    return float(np.median(forward)) if len(forward) else np.inf


def typical_rate(time_s: np.ndarray) -> float:
    """Samples a second, from the mean ordinary step: a median would be misled by rounded times."""
    return rate_within(time_s, _ORDINARY_STEP * usual_step(time_s)) or np.nan


def unbroken(time_s: np.ndarray, max_gap_s: float = MAX_GAP_S) -> list[slice]:
    """The stretches in which the clock runs forward without a pause."""
    cuts = np.flatnonzero(marked_steps(time_s, lambda steps: (steps <= 0) | (steps > max_gap_s))) + 1
    edges = [0, *cuts.tolist(), len(time_s)]
    return [slice(first, stop) for first, stop in pairwise(edges) if stop > first]


def keeps_time(time_s: np.ndarray, rate_hz: float) -> bool:
    """Whether every sample is within half a step of where an even clock would put it."""
    for number, block in enumerate(spool.blocks(time_s)):
        steps_off = (block - time_s[0]) * rate_hz - np.arange(len(block)) - number * spool.BLOCK
        if not np.abs(steps_off).max() < 0.5:
            return False
    return True


def _scipys_curve(known: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    from scipy.interpolate import PchipInterpolator

    return PchipInterpolator(known, values)(wanted)


def even_blocks(time_s: np.ndarray, values: np.ndarray, rate_hz: float) -> Iterator[np.ndarray]:
    """One unbroken stretch at `rate_hz`. Samples that already keep that time are left as they are."""
    if keeps_time(time_s, rate_hz):
        yield from (block.astype(np.float32) for block in spool.blocks(values))
        return
    # Straight lines would dull the upper freeze band at low rates, and splines overshoot on jitter.
    curve = _scipys_curve
    if len(time_s) >= COMPILED_FROM_SAMPLES:
        from gaitbook.signals.kernels import monotone_curve

        curve = monotone_curve
    start_s = time_s[0]
    count = int((time_s[-1] - start_s) * rate_hz) + 1
    size = spool.BLOCK // 4

    def evened(first: int) -> np.ndarray:
        wanted = np.arange(first, min(first + size, count))
        # The curve between two samples depends only on their neighbours, so blocks join exactly.
        low, high = np.searchsorted(time_s, start_s + wanted[[0, -1]] / rate_hz)
        near = slice(max(0, low - _CURVE_REACH), high + _CURVE_REACH)
        even = curve((time_s[near] - start_s) * rate_hz, values[near], wanted)
        spool.release(time_s)
        spool.release(values)
        return even.astype(np.float32, order="C")

    yield from threaded(evened, range(0, count, size))


def on_even_clock(time_s: np.ndarray, values: np.ndarray, rate_hz: float) -> np.ndarray:
    """Values (samples, columns) at the unbroken, rising times `time_s`, brought to `rate_hz` from the first of them."""
    return np.concatenate(list(even_blocks(time_s, values, rate_hz)))


@lru_cache(maxsize=4)
def _taps(up: int, down: int) -> np.ndarray:
    """SciPy's default filter for resampling, as a row for each place that an output can take between two inputs."""
    longer = max(up, down)
    lag = np.arange(-FILTER_REACH * longer, FILTER_REACH * longer + 1)
    taps = np.sinc(lag / longer) * np.kaiser(len(lag), _KAISER_BETA)
    padded = np.pad(up * taps / taps.sum(), (0, -len(lag) % up))
    return padded.reshape(-1, up).T.copy()


def _ratio(from_hz: float, to_hz: float, samples: int) -> Fraction:
    """The change of rate as a fraction. A longer signal needs a finer one, or its clock would drift."""
    largest_denominator = min(max(1000, samples // 20), 100_000)
    return Fraction(to_hz / from_hz).limit_denominator(largest_denominator)


def _filtered(series: np.ndarray, starts: np.ndarray, taps: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Shape (axes, outputs): the window of `series` (axes, samples) at each start, weighted by its place's taps."""
    windows = sliding_window_view(series, taps.shape[1], axis=1)
    return np.einsum("aot,ot->ao", windows[:, starts], taps[places])


def resample(values: np.ndarray, from_hz: float, to_hz: float) -> np.ndarray:
    """Change the rate of an array of shape (samples, ...), without aliasing or delay.

    This is SciPy's `resample_poly` a block at a time. Importing that takes longer than analysing an hour.
    """
    ratio = _ratio(from_hz, to_hz, len(values))
    if ratio == 1 or not len(values):
        return values
    up = ratio.numerator
    down = ratio.denominator
    dtype = np.result_type(values.dtype, np.float32)
    series = np.ascontiguousarray(values.reshape(len(values), -1))
    resampled = np.empty((math.ceil(len(values) * ratio), series.shape[1]), dtype)
    # Gravity is taken out first, or the filter's ripple would turn it into a tone.
    sums = spool.of_each_block(series, lambda block: np.einsum("sa->a", block, dtype=float))
    level = (np.sum(sums, axis=0) / len(series)).astype(dtype)
    taps = _taps(up, down).astype(dtype)
    width = taps.shape[1]
    # With few rows of taps, windows are views. Otherwise NumPy copies each, and a block must be smaller to fit.
    few_places = up <= _FEW_PLACES
    is_compiled = not few_places and len(series) >= COMPILED_FROM_SAMPLES
    size = max(1, spool.BLOCK // (8 if few_places or is_compiled else width))
    filtered = _filtered
    if is_compiled:
        from gaitbook.signals import kernels

        filtered = kernels.filtered

    def fill_block(first: int) -> None:
        outputs = resampled[first : first + size]
        # For each output: where its filter begins on the clock that both rates divide, the first input
        # from there on, and the row of taps for the distance between the two.
        begins = np.arange(first, first + len(outputs)) * down - FILTER_REACH * max(up, down)
        starts = -(-begins // up)
        places = starts * up - begins
        inputs = series.take(np.arange(starts[0], starts[-1] + width), axis=0, mode="clip")
        centred = inputs.T.copy() - level[:, None]
        if few_places:
            windows = sliding_window_view(centred, width, axis=1)
            # Every `up`th output has the same taps.
            for at in range(min(up, len(outputs))):
                alike = windows[:, starts[at] - starts[0] :: down][:, : len(outputs[at::up])]
                outputs[at::up] = np.einsum("aot,t->ao", alike, taps[places[at]]).T + level
        else:
            outputs[:] = filtered(centred, starts - starts[0], taps, places).T + level
        spool.release(values)

    list(threaded(fill_block, range(0, len(resampled), size)))
    return resampled.reshape(-1, *values.shape[1:])
