"""A recording with hundreds of gaps, as from a radio link that keeps dropping: its short pieces, laid end to end.

One at a time they would take an hour, and the detector would see no more than a few seconds around each moment.
"""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from gaitbook import spool
from gaitbook.detector.episodes import CELL_S
from gaitbook.recording import Recording, Segment

MANY_GAPS = 200
_LONGEST_PIECE_S = 300
_BRIDGE_CELLS = 2
_CELLS_AT_ONCE = 32_000
_LATE_START_CELLS = 0.02
"""A segment that starts within 10 ms after a half second is taken to start on it."""
Piece = tuple[float, np.ndarray]
"""A segment from its first whole half second: that time in seconds, and its samples (samples, 3) in g."""


def from_a_half_second(segment: Segment, rate_hz: float) -> Piece:
    """Every row of a timeline starts on a half second, also after a gap."""
    start_s = math.ceil(segment.start_s / CELL_S - _LATE_START_CELLS) * CELL_S
    skipped = max(0, round((start_s - segment.start_s) * rate_hz))
    return start_s, segment.acceleration_g[skipped:]


def in_groups(recording: Recording) -> Iterator[list[Piece]]:
    """The pieces that fill a half second, in order. Each is alone in its group, unless the gaps are many."""
    rate_hz = recording.sampling_rate_hz
    every = (from_a_half_second(segment, rate_hz) for segment in recording.segments)
    pieces = [(start_s, g) for start_s, g in every if len(g) >= CELL_S * rate_hz]
    longest = _LONGEST_PIECE_S * rate_hz if len(recording.segments) > MANY_GAPS else 0
    for is_short, alike in groupby(pieces, key=lambda piece: len(piece[1]) < longest):
        group: list[Piece] = []
        samples = 0
        for piece in alike:
            group.append(piece)
            samples += len(piece[1])
            if not is_short or samples > _CELLS_AT_ONCE * CELL_S * rate_hz:
                yield group
                group, samples = [], 0
        if group:
            yield group


def joined(pieces: list[Piece], rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """The pieces' whole half seconds with a bridge between each two: samples (samples, 3), and times (cells,).

    A bridge's time is NaN. It fades from the mirror image of one piece into that of the next, so no jolt is made.
    """
    cell_samples = CELL_S * rate_hz
    lengths = np.array([len(g) for _, g in pieces])
    cells = (lengths / cell_samples + _LATE_START_CELLS).astype(int)
    first_cells = np.cumsum(cells + _BRIDGE_CELLS) - cells - _BRIDGE_CELLS
    piece_of_cell = np.repeat(np.arange(len(pieces)), cells + _BRIDGE_CELLS)
    into_piece = np.arange(len(piece_of_cell)) - first_cells[piece_of_cell]
    time_s = np.array([start_s for start_s, _ in pieces])[piece_of_cell] + CELL_S * into_piece
    time_s[into_piece >= cells[piece_of_cell]] = np.nan

    firsts = np.round(first_cells * cell_samples).astype(int)
    g = np.empty((math.ceil(len(time_s) * cell_samples), 3), np.float32)
    bridges = np.append(firsts[1:], len(g)) - firsts - lengths
    for number, (first, bridge) in enumerate(zip(firsts.tolist(), bridges.tolist(), strict=True)):
        _, own = pieces[number]
        _, following = pieces[min(number + 1, len(pieces) - 1)]
        step = np.arange(bridge)
        fade = (step[:, None] + 0.5) / bridge
        leaving = own[np.maximum(len(own) - 1 - step, 0)]
        coming = following[np.minimum(bridge - 1 - step, len(following) - 1)]
        g[first : first + len(own)] = own
        g[first + len(own) : first + len(own) + bridge] = leaving + fade * (coming - leaving)
    spool.release(pieces[0][1])
    return g, time_s
