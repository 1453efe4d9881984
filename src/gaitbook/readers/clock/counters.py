"""Clocks and counters that a device keeps as whole numbers: how long a tick is, and where they wrap."""

import numpy as np

from gaitbook import spool
from gaitbook.readers.files.columns import words

TICKS_HZ = (1e3, 1e4, 32768, 1e5, 1e6, 1e7, 1e9)
"""Those that devices are known to use. 32,768 Hz is a watch crystal's."""
_AGREEMENT = 0.05
_XSENS_TICK_HZ = 1e4
_DOT_TICK_HZ = 1e6
_LEAST_DOT_STEP = 2000
"""A DOT samples at 120 Hz or less, and so steps by 8,333 or more. Xsens's others step by 500 at 20 Hz."""
_BITS = (8, 16, 24, 32)
_LONGEST_CYCLE = 1000
"""Of a counter that starts again at a round number, as one of the samples in each second does."""
_ORDINARY_STEPS = 100


def agreeing_tick_hz(step: float, rate_hz: float | None) -> float | None:
    """The ticks a second with which this step from row to row gives the stated rate, if any known clock has them."""
    for tick_hz in TICKS_HZ:
        if rate_hz and abs(step * rate_hz / tick_hz - 1) < _AGREEMENT:
            return tick_hz
    return None


def xsens_tick_hz(name: str, step: float) -> float | None:
    """The ticks a second of a column `SampleTimeFine`, and None for any other."""
    if words(name) != "sample time fine":
        return None
    return _DOT_TICK_HZ if step > _LEAST_DOT_STEP else _XSENS_TICK_HZ


def _period(lowest: float, highest: float, back_steps: np.ndarray, is_counter: bool) -> float | None:
    span = highest - lowest + 1
    if is_counter and span <= _LONGEST_CYCLE and (back_steps == 1 - span).sum() > 1:
        return span
    for bits in _BITS:
        is_unsigned = lowest >= 0 and highest < 2**bits
        if is_unsigned or (lowest >= -(2 ** (bits - 1)) and highest < 2 ** (bits - 1)):
            return 2**bits
    return None


def unwrap(ticks: np.ndarray, usual_step: float) -> None:
    """Let whole numbers count on, in place, where they start again because their bits ran out."""
    rows = []
    steps = []
    lowest, highest = np.inf, -np.inf
    last = np.nan
    for number, block in enumerate(spool.blocks(ticks)):
        known = np.flatnonzero(np.isfinite(block))
        if not len(known):
            continue
        values = block[known]
        own_steps = np.diff(values, prepend=last)
        rows.append(number * spool.BLOCK + known[own_steps < 0])
        steps.append(own_steps[own_steps < 0])
        lowest, highest, last = min(lowest, values.min()), max(highest, values.max()), values[-1]
    back_steps = np.concatenate(steps)
    is_counter = usual_step == 1
    period = _period(lowest, highest, back_steps, is_counter)
    # A file that lists its newest row first steps back all the time.
    if not period or not 0 < len(back_steps) < len(ticks) / 2:
        return
    # A counter wraps so often that it may do so in a hole. A clock that goes far back was more likely reset.
    longest = period / 2 if is_counter else min(period / 2, _ORDINARY_STEPS * usual_step)
    wraps = np.concatenate(rows)[back_steps + period <= longest]
    for number, block in enumerate(spool.blocks(ticks)):
        block += period * np.searchsorted(wraps, number * spool.BLOCK + np.arange(len(block)), "right")
