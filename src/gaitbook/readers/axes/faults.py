"""Rows that hold no measurement: filler, an axis stuck at its limit, and stretches sampled too slowly.

Each finder gives spans of rows, of shape (spans, 2): the first, and the one after the last.
"""

from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np

from gaitbook import spool
from gaitbook.readers.axes.excerpts import Glimpse
from gaitbook.readers.clock.segments import RATES_HZ, SHORTEST_S, Rows
from gaitbook.signals.clock import MAX_GAP_S, marked_steps
from gaitbook.signals.windows import runs

_NO_SPANS = np.empty((0, 2), int)
_ASLEEP_S = 2
_FILLER_S = (10, 1800)
"""In a file of unknown make. A longer spell at one value stays, and counts as not worn."""
_FINE_STEP_G = 0.006
"""A sensor with coarser steps can truly hold one value while its wearer sits."""
_BEYOND_GRAVITY = 1.6
"""Times gravity. Nobody keeps that up for half a second, and the smallest range of a sensor is 2 g."""
_LOW_QUANTILE = 0.1
_AT_EXTREME = 0.98
"""Of the largest value, which shows the limit where there is no gravity to go by."""
_SLOW_HZ = 15
_SLOW_SHARE = 0.75
"""Of the usual rate, in a file that is near the lowest rate throughout."""
_SLOW_S = 2
_LONGEST_BURST = 8
"""Rows between two long steps of one slow stretch."""


def _long_runs(values: np.ndarray, test: Callable[[np.ndarray], np.ndarray], least: int) -> np.ndarray:
    """The spans of at least `least` rows in which a test of each step from row to row holds."""

    def may_be_long(block: np.ndarray) -> np.ndarray:
        spans = runs(test(block))
        at_edge = (spans[:, 0] == 0) | (spans[:, 1] == spool.BLOCK)
        return spans[at_edge | (spans[:, 1] - spans[:, 0] >= least - 1)]

    in_blocks = spool.of_each_block(values, may_be_long, overlap=1)
    pieces = [number * spool.BLOCK + spans for number, spans in enumerate(in_blocks)]
    first, stop = np.concatenate(pieces).T
    if not len(first):
        return _NO_SPANS
    apart = first[1:] != stop[:-1]
    spans = np.column_stack([first[np.r_[True, apart]], stop[np.r_[apart, True]] + 1])
    return spans[spans[:, 1] - spans[:, 0] >= least]


def _all_axes(marks: np.ndarray) -> np.ndarray:
    return marks[:, 0] & marks[:, 1] & marks[:, 2]


def _zeros(values: np.ndarray, glimpse: Glimpse) -> np.ndarray:
    """Only without gravity can a sensor read nothing on all three axes."""
    if not glimpse.is_mostly_steady:
        return _NO_SPANS
    return runs(spool.marks(values, lambda block: _all_axes(block == 0)))


def _repeats(values: np.ndarray, rate_hz: float, glimpse: Glimpse, sleeps: bool) -> np.ndarray:
    spans = _long_runs(values, lambda block: _all_axes(block[1:] == block[:-1]), round(MAX_GAP_S * rate_hz))
    lengths_s = (spans[:, 1] - spans[:, 0]) / rate_hz
    # The first row of a run is the last that was measured.
    spans[:, 0] += 1
    if sleeps:
        return spans[lengths_s >= _ASLEEP_S]
    shortest_s, longest_s = _FILLER_S
    is_long = lengths_s >= shortest_s
    # A sensor that can truly hold a value for so long does so far more often for a moment.
    if (~is_long).sum() > is_long.sum() or not is_long.any() or not glimpse.is_mostly_steady:
        return _NO_SPANS
    steps = np.abs(np.diff(glimpse.seconds, axis=1))
    if not ((steps > 0) & (steps < _FINE_STEP_G * glimpse.usual_steady)).any():
        return _NO_SPANS
    return spans[is_long & (lengths_s < longest_s)]


def _stays_beyond(block: np.ndarray, limit: float) -> np.ndarray:
    return (block[1:] == block[:-1]) & (np.abs(block[1:]) > limit)


def _stuck(values: np.ndarray, rate_hz: float, glimpse: Glimpse) -> np.ndarray:
    if not len(glimpse.steady):
        return _NO_SPANS
    # A low quantile is gravity even where an axis is stuck for most of the time.
    limit = _BEYOND_GRAVITY * float(np.quantile(glimpse.steady, _LOW_QUANTILE))
    if not glimpse.is_mostly_steady:
        limit = _AT_EXTREME * float(np.abs(glimpse.seconds).max())
    least = round(MAX_GAP_S * rate_hz)
    found = []
    for axis in range(3):
        found.append(_long_runs(values[:, axis], partial(_stays_beyond, limit=limit), least))
    return np.concatenate(found)


def _slow(time_s: np.ndarray, rate_hz: float) -> np.ndarray:
    lowest_hz, _ = RATES_HZ
    slow_hz = _SLOW_HZ if rate_hz < lowest_hz else min(_SLOW_HZ, _SLOW_SHARE * rate_hz)
    before_long_step = np.flatnonzero(marked_steps(time_s, lambda steps: (steps > 1 / slow_hz) & (steps <= MAX_GAP_S)))
    if not len(before_long_step):
        return _NO_SPANS
    seconds_between = np.abs(np.diff(time_s[before_long_step]))
    apart = (np.diff(before_long_step) > _LONGEST_BURST) | (seconds_between > 2 * MAX_GAP_S)
    first = before_long_step[np.r_[True, apart]]
    last = before_long_step[np.r_[apart, True]] + 1
    lengths_s = time_s[last] - time_s[first]
    is_slow = (lengths_s >= _SLOW_S) & (last - first < slow_hz * lengths_s)
    # The rows at its ends belong to the stretches beside it, unless it begins or ends the file.
    return np.column_stack([first + (first > 0), last + (last == len(time_s) - 1)])[is_slow]


def without_faults(rows: Rows, rate_hz: float, glimpse: Glimpse, sleeps: bool, dropped: Counter[str]) -> Rows:
    """The rows that were measured. The others are counted in `dropped`, and leave gaps.

    `sleeps` says that the device is known to repeat its last sample while it sleeps.
    """
    faults = {
        "that are zeros, as a device writes while it sleeps or is out of reach": _zeros(rows.values, glimpse),
        "that repeat one value, as a device writes while it sleeps": _repeats(rows.values, rate_hz, glimpse, sleeps),
        "with an axis stuck at its limit": _stuck(rows.values, rate_hz, glimpse),
        "sampled too slowly to analyse, below 16 Hz": _slow(rows.time_s, rate_hz),
    }
    if not any(map(len, faults.values())):
        return rows
    bad = np.zeros(len(rows.time_s), bool)
    counts: Counter[str] = Counter()
    for reason, spans in faults.items():
        for first, stop in spans:
            bad[first:stop] = True
        counts[reason] = int(bad.sum()) - counts.total()
    # A file that is nothing else is judged as a whole: as too slow, or as a sensor that was not worn.
    lowest_hz, _ = RATES_HZ
    if len(bad) - counts.total() < SHORTEST_S * max(rate_hz, lowest_hz):
        return rows
    dropped.update(counts)
    return rows.only(~bad)
