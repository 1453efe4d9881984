"""Stretches of time, as arrays of shape (spans, 2) with each one's start and end in seconds."""

import numpy as np
from numpy.typing import ArrayLike

from gaitbook.signals.cells import CELL_S


def merged(spans: ArrayLike) -> np.ndarray:
    """The same time, in order, with spans that touch or overlap made one."""
    joined: list[list[float]] = []
    for start_s, end_s in sorted(np.reshape(spans, (-1, 2)).tolist()):
        if joined and start_s <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], end_s)
        elif end_s > start_s:
            joined.append([start_s, end_s])
    return np.array(joined, float).reshape(-1, 2)


def of_cells(time_s: np.ndarray) -> np.ndarray:
    """The time of the half seconds that start at these rising moments."""
    if not len(time_s):
        return np.empty((0, 2))
    before_gap = np.flatnonzero(np.diff(time_s) > CELL_S)
    return np.column_stack([time_s[np.r_[0, before_gap + 1]], time_s[np.r_[before_gap, -1]] + CELL_S])


def _holds(spans: np.ndarray, moments_s: np.ndarray) -> np.ndarray:
    edges_before = np.searchsorted(merged(spans).ravel(), moments_s)
    return edges_before % 2 == 1


def _pieces(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The time cut at every edge of both, so that each piece is wholly in or out of either."""
    edges = np.union1d(first, second)
    return np.column_stack([edges[:-1], edges[1:]])


def within(spans: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """The time that is in both."""
    pieces = _pieces(spans, kept)
    middles_s = pieces.mean(axis=1)
    return merged(pieces[_holds(spans, middles_s) & _holds(kept, middles_s)])


def without(spans: np.ndarray, removed: np.ndarray) -> np.ndarray:
    """The time of `spans` that is not in `removed`."""
    pieces = _pieces(spans, removed)
    middles_s = pieces.mean(axis=1)
    return merged(pieces[_holds(spans, middles_s) & ~_holds(removed, middles_s)])


def length_s(spans: np.ndarray) -> float:
    """Their time in all, with overlaps counted once."""
    return float(np.diff(merged(spans)).sum())


def seconds_in(clips: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """For each of the clips, how much of it the spans cover."""
    spans = merged(spans)
    if not len(spans):
        return np.zeros(len(clips))
    lengths_s = spans[:, 1] - spans[:, 0]
    at_ends_s = np.cumsum(lengths_s)
    covered_so_far_s = np.column_stack([at_ends_s - lengths_s, at_ends_s])
    at_edges_s = np.interp(clips, spans.ravel(), covered_so_far_s.ravel())
    return at_edges_s[:, 1] - at_edges_s[:, 0]


def each_within(spans: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """As `within`, but spans that only touch stay apart, as a rater left them."""
    inside = within(spans, kept)
    touching_s = np.intersect1d(spans[:, 0], spans[:, 1])
    is_in_another = [((spans[:, 0] < at_s) & (at_s < spans[:, 1])).any() for at_s in touching_s]
    edges_s = np.union1d(inside, touching_s[~np.array(is_in_another, bool)])
    pieces = np.column_stack([edges_s[:-1], edges_s[1:]])
    return pieces[_holds(inside, pieces.mean(axis=1))]


def each_across_gaps(spans: np.ndarray, kept: np.ndarray, worn: np.ndarray) -> np.ndarray:
    """As `each_within`, but a span stays one where it only crosses a gap between two spans of `worn`."""
    gaps = worn.ravel()[1:-1].reshape(-1, 2)
    is_bridged = np.isin(gaps[:, 0], kept[:, 1]) & np.isin(gaps[:, 1], kept[:, 0])
    pieces = each_within(spans, np.concatenate([kept, gaps[is_bridged]]))
    return pieces[seconds_in(pieces, kept) > 0]
