"""From rows and their times to segments on one even clock. Nothing is invented across a gap."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from gaitbook import spool
from gaitbook.errors import GaitbookError
from gaitbook.recording import Segment
from gaitbook.signals.clock import (
    MAX_GAP_S,
    even_blocks,
    keeps_time,
    marked_steps,
    rate_within,
    typical_rate,
    unbroken,
    usual_step,
)

RATES_HZ = (15.5, 5000)
"""Trembling reaches 8 Hz, which takes 16 samples a second. A sensor's clock may run a little slow."""
SHORTEST_S = 4
SHORTEST_STRETCH_S = 1
COARSE_SHARE = 0.2
"""Where more steps than this stand still, the clock is coarser than the samples. Fewer are repeated rows."""
_COPIED_SHARE = 0.9
"""Where this many rows with a repeated time also repeat their values, they are copies whatever their number."""
_COARSEST_TICK_S = 2
_LOST_TICK = 1.5
"""A step of more ticks than this skips one."""
_TRUST_EVERY_S = 10
"""A coarse clock is believed this often, and rows are even in between."""
_NO_DRIFT_SAMPLES = 2
_BURSTS = 1.3
"""Where the usual step gives this many times the overall rate, samples come in bursts."""
_WHOLE_RATE_SAMPLES = 0.25
"""A rate is rounded to whole Hz if that moves the last sample by less than this."""
_STRAY_S = 3600
"""A first stamp farther than this from the first stretch, such as 0 before epoch times, is no origin."""


@dataclass
class Rows:
    """A file's times (rows,) and accelerations (rows, 3), which are chosen from together."""

    time_s: np.ndarray
    values: np.ndarray
    number: np.ndarray | None
    """Each row's place in the file, where labels or the offset of the local time change from row to row."""

    def __getitem__(self, chosen: np.ndarray | slice) -> "Rows":
        return self._map(lambda column: column[chosen])

    def _map(self, change: Callable[[np.ndarray], np.ndarray]) -> "Rows":
        return Rows(change(self.time_s), change(self.values), None if self.number is None else change(self.number))

    def only(self, keep: np.ndarray) -> "Rows":
        """The rows of a boolean mask, taken a block at a time."""
        return self._map(lambda column: spool.kept(column, keep))

    def without(self, bad: np.ndarray, reason: str, dropped: Counter[str]) -> "Rows":
        """The rows that are not `bad`. The others are counted in `dropped`, under the reason."""
        dropped[reason] += int(bad.sum())
        return self.only(~bad) if bad.any() else self


def _spread(time_s: np.ndarray, tick_s: float) -> np.ndarray:
    """Give each row its own time, where a coarse clock stamped many alike."""
    firsts = np.flatnonzero(np.diff(time_s, prepend=np.inf))
    counts = np.diff(firsts, append=len(time_s))
    steps = np.diff(time_s[firsts])
    joined = (steps > 0) & (steps <= max(MAX_GAP_S, _LOST_TICK * tick_s))
    # A stretch's first and last stamp may hold only part of their rows.
    inner = np.flatnonzero(joined[1:] & joined[:-1]) + 1
    if not len(inner):
        raise GaitbookError(
            "its times hardly change, as when a spreadsheet has rounded them. Use the original file, or give --rate."
        )
    rate_hz = counts[inner].sum() / steps[inner].sum()
    spread = np.empty(len(time_s))
    ticks_between_knots = max(1, round(_TRUST_EVERY_S / tick_s))
    for first_stamp, stop_stamp in pairwise([0, *(np.flatnonzero(~joined) + 1), len(firsts)]):
        last_stamp = stop_stamp - 1
        rows = np.arange(firsts[first_stamp], firsts[last_stamp] + counts[last_stamp])
        knots = firsts[np.unique([*range(first_stamp + 1, last_stamp, ticks_between_knots), last_stamp])]
        drift_s = np.interp(rows, knots, time_s[knots] - knots / rate_hz)
        if np.ptp(drift_s) > _NO_DRIFT_SAMPLES / rate_hz:
            spread[rows] = rows / rate_hz + drift_s
        else:
            spread[rows] = rows / rate_hz + drift_s[0]
    return spread


def _in_order(rows: Rows, dropped: Counter[str]) -> Rows:
    stalled = marked_steps(rows.time_s, lambda steps: steps <= 0)
    if not stalled.any():
        return rows
    goes_back = marked_steps(rows.time_s, lambda steps: steps < 0).any()
    if stalled.mean() <= COARSE_SHARE and not goes_back:
        return rows.without(np.concatenate([[False], stalled]), "repeated", dropped)

    # What is left needs every row at once, and so the memory for them.
    steps = np.diff(rows.time_s)
    newest_first = (steps < 0).sum() > 2 * (steps > 0).sum()
    if newest_first:
        rows = rows[::-1]
        steps = -steps[::-1]
    tick_s = usual_step(rows.time_s)
    same_time = steps == 0
    copied = same_time & (np.diff(rows.values, axis=0) == 0).all(axis=1)
    lowest_hz, _ = RATES_HZ
    are_new_samples = tick_s > 1 / lowest_hz or copied.sum() < _COPIED_SHARE * same_time.sum()
    if same_time.mean() > COARSE_SHARE and are_new_samples:
        return Rows(_spread(rows.time_s, min(tick_s, _COARSEST_TICK_S)), rows.values, rows.number)
    if (steps < 0).any():
        seen_before = pd.DataFrame(rows.values).assign(t=rows.time_s).duplicated().to_numpy()
        rows = rows.without(seen_before, "repeated", dropped)
        # A row a moment out of turn is put back. A longer way back is a clock that was reset.
        resets_so_far = np.cumsum(np.diff(rows.time_s, prepend=0) < -MAX_GAP_S)
        is_late = rows.time_s < pd.Series(rows.time_s).groupby(resets_so_far).cummax().to_numpy()
        in_a_run = is_late & (np.roll(is_late, 1) | np.roll(is_late, -1))
        order = np.lexsort((rows.time_s, resets_so_far))
        rows = rows[order]
        # Late rows that fill no hole are of time that the clock has given already.
        on_time_s = pd.Series(rows.time_s).mask(is_late[order])
        fills_no_hole = (on_time_s.bfill() - on_time_s.ffill()).to_numpy() < _LOST_TICK * tick_s
        rows = rows.without(in_a_run[order] & fills_no_hole, "where the clock stepped back", dropped)
    return rows.without(np.diff(rows.time_s, prepend=np.inf) == 0, "repeated", dropped)


def rate_of(time_s: np.ndarray) -> float:
    """Samples a second, of times that are in order."""
    rate_hz = typical_rate(time_s)
    if math.isnan(rate_hz):
        raise GaitbookError(f"it has {len(time_s)} usable rows, and a recording must last at least {SHORTEST_S} s.")
    overall_hz = rate_within(time_s, MAX_GAP_S) or rate_hz
    if rate_hz > _BURSTS * overall_hz:
        rate_hz = overall_hz
    duration_s = len(time_s) / rate_hz
    if abs(rate_hz - round(rate_hz)) * duration_s < _WHOLE_RATE_SAMPLES:
        return round(rate_hz)
    return rate_hz


def _has_gap(values: np.ndarray) -> np.ndarray:
    return np.isnan(values[:, 0] + values[:, 1] + values[:, 2])


@dataclass(frozen=True)
class Evened:
    """A file's samples on one even clock, still in the file's units."""

    rate_hz: float
    samples: np.ndarray
    """All segments end to end. Each is a view of this."""
    segments: tuple[Segment, ...]
    sources: list[Rows]
    """The rows that each segment was made of."""


def _evened(sources: list[Rows], origin_s: float, rate_hz: float) -> Evened:
    """From the rows of each unbroken stretch, and the time on their clock at which the recording begins."""
    first_rows = sources[0]
    is_ready = first_rows.values.dtype == np.float32 and first_rows.values.flags.c_contiguous
    if len(sources) == 1 and is_ready and keeps_time(first_rows.time_s, rate_hz):
        # Copying a day's samples to a second file would keep the other cores waiting.
        start_s = max(0.0, float(first_rows.time_s[0] - origin_s))
        return Evened(float(rate_hz), first_rows.values, (Segment(start_s, first_rows.values),), sources)

    even = spool.Spool()
    starts_s = []
    edges = [0]
    end_s = 0.0
    for rows in sources:
        # After the clock jumps back, time goes on from where it had got to.
        origin_s = min(origin_s, rows.time_s[0] - end_s)
        start_s = float(rows.time_s[0] - origin_s)
        count = 0
        for block in even_blocks(rows.time_s, rows.values, rate_hz):
            even.add(block)
            count += len(block)
        starts_s.append(start_s)
        edges.append(edges[-1] + count)
        end_s = start_s + count / rate_hz
    samples = even.close()
    segments = []
    for start_s, (first, stop) in zip(starts_s, pairwise(edges), strict=True):
        segments.append(Segment(start_s, samples[first:stop]))
    return Evened(float(rate_hz), samples, tuple(segments), sources)


def usable(rows: Rows, dropped: Counter[str]) -> Rows:
    """The whole rows, once each and in order. `dropped` counts those left out, by reason."""
    unreadable = "with an empty or unreadable cell"
    rows = rows.without(spool.marks(rows.time_s, lambda times: ~np.isfinite(times)), unreadable, dropped)
    rows = _in_order(rows, dropped)
    rows = rows.without(spool.marks(rows.values, _has_gap), unreadable, dropped)
    if not len(rows.time_s):
        raise GaitbookError("every row has an empty or unreadable cell. Name three full columns with --columns.")
    return rows


def segments_of(rows: Rows, rate_hz: float, dropped: Counter[str], origin_s: float | None = None) -> Evened:
    """Cut usable rows at their gaps. `origin_s` is when the recording began, if that was before the first of them."""
    lowest_hz, highest_hz = RATES_HZ
    if not lowest_hz <= rate_hz <= highest_hz:
        raise GaitbookError(
            f"it is sampled at {rate_hz:.4g} Hz, and gaitbook needs 16 to {highest_hz:,} Hz: trembling reaches 8 Hz. "
            "Export the raw samples, or if that rate is wrong, give --rate or --time-unit."
        )
    stretches = unbroken(rows.time_s)
    lengths_s = [rows.time_s[part.stop - 1] - rows.time_s[part.start] + 1 / rate_hz for part in stretches]
    if max(lengths_s) < SHORTEST_S - 0.5 / rate_hz:
        raise GaitbookError(
            f"its longest unbroken stretch lasts {max(lengths_s):.1f} s, "
            f"and the least is {SHORTEST_S} s. Record for longer."
        )
    kept = [part for part, seconds in zip(stretches, lengths_s, strict=True) if seconds >= SHORTEST_STRETCH_S]
    dropped["in a stretch of under a second"] += len(rows.time_s) - sum(part.stop - part.start for part in kept)
    if origin_s is None:
        origin_s = float(rows.time_s[0])
        first_kept_s = float(rows.time_s[kept[0].start])
        if not 0 <= first_kept_s - origin_s < _STRAY_S:
            origin_s = first_kept_s
    return _evened([rows[part] for part in kept], origin_s, rate_hz)
