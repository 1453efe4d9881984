"""From steps to bouts of walking, by the rules of the Mobilise-D consortium."""

from dataclasses import dataclass

import numpy as np

from gaitbook.gait import other_movement, steps
from gaitbook.gait.rhythm import each_second, find_rhythms
from gaitbook.signals.gravity import RATE_HZ, split_motion
from gaitbook.signals.windows import runs

LONGEST_STEP_S = 1.5
"""Half of the longest stride, which is 3 s."""
LONGEST_BREAK_S = 3.0
FEWEST_STRIDES = 4
"""Two of each foot, which takes six steps in a row."""
_STEPS_OF_A_STRIDE = 3
"""One foot, the other, and the first again."""
_FAINTEST_AT_AN_END = 0.3
"""Of the upper quartile of a bout's steps. This is our own addition to the rules."""
_SPILL = 0.1
"""The filter that finds steps spills this share of each into its neighbours, where it could make a fidget a step."""
_MOST_FIDGETS = 4
"""More faint steps than this are shuffling, or a walk before a run."""


@dataclass(frozen=True)
class Walking:
    """A segment's signal at `RATE_HZ`, in g, with the times of its steps in seconds."""

    motion: np.ndarray
    """Without gravity, shape (samples, 3)."""
    upward: np.ndarray | None
    """Shape (samples,), or None where there is no gravity to say what is up."""
    times_s: np.ndarray
    strengths_g: np.ndarray
    """How hard each step lifts the body."""
    regularity: np.ndarray
    """Of the rhythm in each second."""


def main_axis(motion: np.ndarray, step_s: float) -> np.ndarray:
    """Without gravity: motion (samples, 3) along the line in which the steps are strongest."""
    pace_s = np.full(len(motion), step_s)
    banded = np.column_stack([steps.step_wave(axis, pace_s, on_leg=True) for axis in motion.T])
    _, directions = np.linalg.eigh(banded.T @ banded)
    along = motion @ directions[:, -1]
    # Heel strikes make the upward peaks the sharper ones.
    return along if (along**3).sum() >= 0 else -along


def find_walking(acceleration_g: np.ndarray, site: str | None, usable: np.ndarray | None = None) -> Walking:
    """Every step among the `usable` samples of a segment (samples, 3) at `RATE_HZ`.

    A rhythm vouches for its steps. On the trunk, steps without one count too, as in a turn or a walk across a room.
    On a leg they cannot be told from its other movements.
    """
    motion, upward = split_motion(acceleration_g)
    along = np.zeros(len(motion), np.float32) if upward is None else upward
    pace_s = np.full(len(motion), steps.UNHURRIED_STEP_S, np.float16)
    has_rhythm = np.zeros(len(motion), bool)
    seconds = each_second(motion, site)
    for start, stop, step_s in find_rhythms(motion, site, usable, seconds):
        pace_s[start:stop] = step_s
        has_rhythm[start:stop] = True
        if upward is None:
            along[start:stop] = main_axis(motion[start:stop], step_s)

    times_s, strengths_g = steps.find_steps(along, pace_s, on_leg=site != "trunk")
    peaks = np.round(times_s * RATE_HZ).astype(int)
    is_step = has_rhythm[peaks]
    if site == "trunk" and upward is not None:
        is_upright = steps.lean_degrees(acceleration_g, motion, peaks) < steps.MOST_LEAN_DEGREES
        is_step |= strengths_g > np.where(is_upright, steps.LEAST_LONE_STEP_G, steps.PLAIN_STEP_G)
    if usable is not None:
        is_step &= usable[peaks]
    return Walking(motion, upward, times_s[is_step], strengths_g[is_step], regularity=seconds[1])


def _groups(is_joined: np.ndarray) -> np.ndarray:
    """A group's number for each item, from whether each is joined to the next."""
    return np.concatenate([[0], np.cumsum(~is_joined)])


def _without_fidgeting(own: np.ndarray, strengths_g: np.ndarray) -> np.ndarray:
    """A bout's steps, less the faint ones before its first real step and after its last."""
    padded_g = np.pad(strengths_g[own], 1)
    alone_g = strengths_g[own] - _SPILL * np.maximum(padded_g[:-2], padded_g[2:])
    strong_g = np.sort(alone_g)[len(own) * 3 // 4]
    real = np.flatnonzero(alone_g > _FAINTEST_AT_AN_END * strong_g)
    first = min(real[0], _MOST_FIDGETS)
    stop = max(real[-1] + 1, len(own) - _MOST_FIDGETS)
    return own[first:stop]


def bouts_of(times_s: np.ndarray, strengths_g: np.ndarray, usable: np.ndarray | None = None) -> list[np.ndarray]:
    """The numbers of each bout's steps. No bout reaches across a sample that is not `usable`."""
    if len(times_s) < _STEPS_OF_A_STRIDE:
        return []
    stretch = np.zeros(len(times_s), int)
    if usable is not None:
        stretch = np.searchsorted(runs(~usable)[:, 0], times_s * RATE_HZ)

    # A train is steps that follow one another. One of fewer than three holds no stride.
    train = _groups((np.diff(times_s) <= LONGEST_STEP_S) & (np.diff(stretch) == 0))
    kept = np.flatnonzero(np.bincount(train)[train] >= _STEPS_OF_A_STRIDE)
    if not len(kept):
        return []

    is_joined = (np.diff(times_s[kept]) <= LONGEST_BREAK_S) & (np.diff(stretch[kept]) == 0)
    found = []
    for joined in np.split(kept, np.flatnonzero(~is_joined) + 1):
        own = _without_fidgeting(joined, strengths_g)
        strides = np.count_nonzero(train[own[2:]] == train[own[:-2]])
        if strides >= FEWEST_STRIDES:
            found.append(own)
    return found


def cues_of(walking: Walking, bouts: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Each second's `other_movement.cues`, and whether it lies in one of these bouts. It needs gravity."""
    assert walking.upward is not None
    in_bout = np.zeros(len(walking.regularity), bool)
    for own in bouts:
        in_bout[int(walking.times_s[own[0]]) : int(walking.times_s[own[-1]]) + 1] = True
    return other_movement.cues(walking.motion, walking.upward, walking.regularity, walking.times_s, in_bout), in_bout


def walks_of(walking: Walking, site: str | None, usable: np.ndarray | None = None) -> list[np.ndarray]:
    """As `bouts_of`, without the steps of other movement. Without gravity, that cannot be told from walking."""
    bouts = bouts_of(walking.times_s, walking.strengths_g, usable)
    if not bouts or walking.upward is None:
        return bouts
    cues, in_bout = cues_of(walking, bouts)
    is_other = other_movement.is_other_movement(cues, in_bout, site)
    kept = np.flatnonzero(~is_other[walking.times_s.astype(int)])
    return [kept[own] for own in bouts_of(walking.times_s[kept], walking.strengths_g[kept], usable)]
