"""From timestamps as sensors give them to even clocks."""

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
FILTER_REACH = 10
"""Samples of the slower clock that resampling looks at to either side."""


def marked_steps(time_s: np.ndarray, test: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """The answers of a test of each step from one time to the next."""
    return spool.marks(time_s, lambda block: test(np.diff(block)), overlap=1)


def rate_within(time_s: np.ndarray, longest_s: float) -> float | None:
    """Samples a second, over the forward steps that are no longer than this."""
    count, total = 0, 0.0
    for steps in map(np.diff, spool.blocks(time_s, overlap=1)):
        steps = steps[(steps > 0) & (steps <= longest_s)]
        count, total = count + len(steps), total + float(steps.sum())
    return count / total if count else None


def usual_step(time_s: np.ndarray) -> float:
    """The median forward step, or infinity. Of a long clock, a share of each block is enough."""
    share = spool.BLOCK // (len(time_s) // spool.BLOCK + 1) + 1
    forward = np.concatenate([steps[steps > 0][:share].copy() for steps in map(np.diff, spool.blocks(time_s, 1))])
    return float(np.median(forward)) if len(forward) else np.inf


def typical_rate(time_s: np.ndarray) -> float:
    """Samples a second, from the mean ordinary step: a median would be misled by rounded times."""
    return rate_within(time_s, 1.75 * usual_step(time_s)) or np.nan


def unbroken(time_s: np.ndarray, max_gap_s: float = MAX_GAP_S) -> list[slice]:
    """The stretches in which the clock runs forward without a pause."""
    cuts = np.flatnonzero(marked_steps(time_s, lambda steps: (steps <= 0) | (steps > max_gap_s))) + 1
    return [slice(a, b) for a, b in pairwise([0, *cuts.tolist(), len(time_s)]) if b > a]


def even_blocks(time_s: np.ndarray, values: np.ndarray, rate_hz: float) -> Iterator[np.ndarray]:
    """One unbroken stretch at `rate_hz`. Samples that already keep that time are left as they are."""
    start_s = time_s[0]
    if all(
        np.abs((block - start_s) * rate_hz - np.arange(len(block)) - number * spool.BLOCK).max() < 0.5
        for number, block in enumerate(spool.blocks(time_s))
    ):
        yield from (block.astype(np.float32) for block in spool.blocks(values))
        return
    # Straight lines would dull the upper freeze band at low rates, and splines overshoot on jitter.
    from scipy.interpolate import PchipInterpolator

    count, size = int((time_s[-1] - start_s) * rate_hz) + 1, spool.BLOCK // 4

    def evened(first: int) -> np.ndarray:
        wanted = np.arange(first, min(first + size, count))
        # The curve between two samples depends only on their neighbours, so blocks join exactly.
        low, high = np.searchsorted(time_s, start_s + wanted[[0, -1]] / rate_hz)
        near = slice(max(0, low - 4), high + 4)
        even = PchipInterpolator((time_s[near] - start_s) * rate_hz, values[near])(wanted)
        spool.release(time_s)
        spool.release(values)
        return even.astype(np.float32)

    yield from threaded(evened, range(0, count, size))


def on_even_clock(time_s: np.ndarray, values: np.ndarray, rate_hz: float) -> np.ndarray:
    return np.concatenate(list(even_blocks(time_s, values, rate_hz)))


@lru_cache(maxsize=4)
def _taps(up: int, down: int) -> np.ndarray:
    """SciPy's default filter for resampling, as a row for each place that an output can take between two inputs."""
    longer = max(up, down)
    lag = np.arange(-FILTER_REACH * longer, FILTER_REACH * longer + 1)
    taps = np.sinc(lag / longer) * np.kaiser(len(lag), 5.0)
    return np.pad(up * taps / taps.sum(), (0, -len(lag) % up)).reshape(-1, up).T.copy()


def resample(values: np.ndarray, from_hz: float, to_hz: float) -> np.ndarray:
    """Change the rate along the first axis, without aliasing or delay.

    This is SciPy's `resample_poly` a block at a time. Importing that takes longer than analysing an hour.
    """
    # A longer signal needs a finer ratio, or its clock would drift.
    ratio = Fraction(to_hz / from_hz).limit_denominator(min(max(1000, len(values) // 20), 100_000))
    if ratio == 1 or not len(values):
        return values
    up, down = ratio.numerator, ratio.denominator
    series, kind = np.ascontiguousarray(values.reshape(len(values), -1)), np.result_type(values.dtype, np.float32)
    taps, moved = _taps(up, down).astype(kind), np.empty((-(-len(values) * up // down), series.shape[1]), kind)
    # Gravity is taken out first, or the filter's ripple would turn it into a tone.
    level = (np.sum([np.einsum("sa->a", b, dtype=float) for b in spool.blocks(series)], 0) / len(series)).astype(kind)
    width, few_places = taps.shape[1], up <= 32
    size = max(1, spool.BLOCK // (8 if few_places else width))

    def move(first: int) -> None:
        own = moved[first : first + size]
        reached = np.arange(first, first + len(own)) * down - FILTER_REACH * max(up, down)
        starts = -(-reached // up)
        near = series.take(np.arange(starts[0], starts[-1] + width), axis=0, mode="clip")
        windows, places = sliding_window_view(near.T.copy() - level[:, None], width, axis=1), starts * up - reached
        if few_places:
            # Every `up`th output has the same taps, so no window needs to be copied.
            for at in range(min(up, len(own))):
                alike = windows[:, starts[at] - starts[0] :: down][:, : len(own[at::up])]
                own[at::up] = np.einsum("aot,t->ao", alike, taps[places[at]]).T + level
        else:
            own[:] = np.einsum("aot,ot->ao", windows[:, starts - starts[0]], taps[places]).T + level
        spool.release(values)

    list(threaded(move, range(0, len(moved), size)))
    return moved.reshape(-1, *values.shape[1:])
