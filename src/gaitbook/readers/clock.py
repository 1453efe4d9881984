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
from gaitbook.signals.clock import MAX_GAP_S, even_blocks, marked_steps, rate_within, typical_rate, unbroken, usual_step

RATES_HZ = (15.5, 5000)
SHORTEST_S = 4
SHORTEST_STRETCH_S = 1


@dataclass
class Rows:
    time_s: np.ndarray
    values: np.ndarray
    number: np.ndarray | None
    """Each row's place in the file, where the offset of the local time changes from row to row."""

    def __getitem__(self, chosen: np.ndarray | slice) -> "Rows":
        return self._map(lambda column: column[chosen])

    def _map(self, change: Callable[[np.ndarray], np.ndarray]) -> "Rows":
        return Rows(change(self.time_s), change(self.values), None if self.number is None else change(self.number))

    def without(self, bad: np.ndarray, reason: str, dropped: Counter[str]) -> "Rows":
        dropped[reason] += int(bad.sum())
        return self._map(lambda column: spool.kept(column, ~bad)) if bad.any() else self


def _spread(time_s: np.ndarray, tick_s: float) -> np.ndarray:
    """Give each row its own time, where a coarse clock stamped many alike."""
    firsts = np.flatnonzero(np.diff(time_s, prepend=np.inf))
    counts, steps = np.diff(firsts, append=len(time_s)), np.diff(time_s[firsts])
    joined = (steps > 0) & (steps <= max(MAX_GAP_S, 1.5 * tick_s))
    # A stretch's first and last stamp may hold only part of their rows.
    inner = np.flatnonzero(joined[1:] & joined[:-1]) + 1
    if not len(inner):
        raise GaitbookError(
            "its times hardly change, as when a spreadsheet has rounded them. Use the original file, or give --rate."
        )
    rate_hz = counts[inner].sum() / steps[inner].sum()
    spread = np.empty(len(time_s))
    for a, b in pairwise([0, *(np.flatnonzero(~joined) + 1), len(firsts)]):
        rows = np.arange(firsts[a], firsts[b - 1] + counts[b - 1])
        # The clock is trusted every ten seconds, and rows are even in between.
        knots = np.unique([*range(a + 1, b - 1, max(1, round(10 / tick_s))), b - 1])
        drift = np.interp(rows, firsts[knots], time_s[firsts[knots]] - firsts[knots] / rate_hz)
        spread[rows] = rows / rate_hz + (drift if np.ptp(drift) > 2 / rate_hz else drift[0])
    return spread


def _in_order(rows: Rows, dropped: Counter[str]) -> Rows:
    stalled = marked_steps(rows.time_s, lambda steps: steps <= 0)
    if not stalled.any():
        return rows
    if stalled.mean() <= 0.2 and not marked_steps(rows.time_s, lambda steps: steps < 0).any():
        return rows.without(np.concatenate([[False], stalled]), "repeated", dropped)
    # What is left needs every row at once, and so the memory for them.
    steps = np.diff(rows.time_s)
    if (steps < 0).sum() > 2 * (steps > 0).sum():
        rows, steps = rows[::-1], -steps[::-1]
    tick_s = usual_step(rows.time_s)
    same = steps == 0
    copied = same & (np.diff(rows.values, axis=0) == 0).all(axis=1)
    if same.mean() > 0.2 and (tick_s > 1 / RATES_HZ[0] or copied.sum() < 0.9 * same.sum()):
        return Rows(_spread(rows.time_s, min(tick_s, 2)), rows.values, rows.number)
    if (steps < 0).any():
        rows = rows.without(
            pd.DataFrame(rows.values).assign(t=rows.time_s).duplicated().to_numpy(), "repeated", dropped
        )
        # A row a moment out of turn is put back. A longer way back is a clock that was reset.
        rows = rows[np.lexsort((rows.time_s, np.cumsum(np.diff(rows.time_s, prepend=0) < -MAX_GAP_S)))]
    return rows.without(np.diff(rows.time_s, prepend=np.inf) == 0, "repeated", dropped)


def _rate(time_s: np.ndarray) -> float:
    if math.isnan(rate_hz := typical_rate(time_s)):
        raise GaitbookError(f"it has {len(time_s)} usable rows, and a recording must last at least {SHORTEST_S} s.")
    overall_hz = rate_within(time_s, MAX_GAP_S) or rate_hz
    # Where samples come in bursts, the usual step is far shorter than the true one.
    rate_hz = overall_hz if rate_hz > 1.3 * overall_hz else rate_hz
    return round(rate_hz) if abs(rate_hz - round(rate_hz)) * len(time_s) / rate_hz < 0.25 else rate_hz


def _has_gap(values: np.ndarray) -> np.ndarray:
    return np.isnan(values[:, 0] + values[:, 1] + values[:, 2])


@dataclass(frozen=True)
class Evened:
    rate_hz: float
    samples: np.ndarray
    """All segments end to end. Each is a view of this."""
    segments: tuple[Segment, ...]
    sources: list[Rows]
    """The rows that each segment was made of."""


def segments_of(rows: Rows, dropped: Counter[str]) -> Evened:
    unreadable = "with an empty or unreadable cell"
    rows = rows.without(spool.marks(rows.time_s, lambda times: ~np.isfinite(times)), unreadable, dropped)
    rows = _in_order(rows, dropped)
    rows = rows.without(spool.marks(rows.values, _has_gap), unreadable, dropped)
    if not len(rows.time_s):
        raise GaitbookError("every row has an empty or unreadable cell. Name three full columns with --columns.")
    rate_hz = _rate(rows.time_s)
    if not RATES_HZ[0] <= rate_hz <= RATES_HZ[1]:
        raise GaitbookError(
            f"it is sampled at {rate_hz:.4g} Hz, and gaitbook needs 16 to {RATES_HZ[1]:,} Hz: trembling reaches 8 Hz. "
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
    # A stray first stamp, such as 0 before epoch times, is no origin.
    origin = rows.time_s[0] if 0 <= rows.time_s[kept[0].start] - rows.time_s[0] < 3600 else rows.time_s[kept[0].start]
    sources, even, starts_s, edges, end_s = [rows[part] for part in kept], spool.Spool(), [], [0], 0.0
    for own in sources:
        # After the clock jumps back, time goes on from where it had got to.
        origin = min(origin, own.time_s[0] - end_s)
        starts_s.append(float(own.time_s[0] - origin))
        edges.append(edges[-1])
        for block in even_blocks(own.time_s, own.values, rate_hz):
            even.add(block)
            edges[-1] += len(block)
        end_s = starts_s[-1] + (edges[-1] - edges[-2]) / rate_hz
    samples = even.close()
    segments = tuple(Segment(at_s, samples[a:b]) for at_s, (a, b) in zip(starts_s, pairwise(edges), strict=True))
    return Evened(float(rate_hz), samples, segments, sources)
