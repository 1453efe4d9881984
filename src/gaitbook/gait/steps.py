"""Single steps: when each is, and how far the body rises and falls in it."""

import statistics

import numpy as np

from gaitbook.gait.rhythm import summit
from gaitbook.parallel import threaded
from gaitbook.recording import STANDARD_GRAVITY
from gaitbook.signals.gravity import NO_LENGTH_G, RATE_HZ, smooth

# These are our own choices. docs/methods.md says on which people they were made.
UNHURRIED_STEP_S = 0.625
"""Where there is no rhythm to follow, steps are looked for around this: 96 a minute, give or take 43."""
LEAST_LONE_STEP_G = 0.02
"""Without a rhythm to vouch for it, a step must lift the body this hard."""
MOST_LEAN_DEGREES = 10
"""In the second around such a step. Sitting down, bending and turning over in bed lean the trunk further."""
PLAIN_STEP_G = 0.1
"""A step this strong counts however the trunk leans."""
_TRUNK_SIGMA_S = 0.22
_LEG_SIGMA_S = 0.44
"""The band around the step frequency narrows as this grows. It must shut out a leg's swing, at half that frequency."""
_LEAST_STEP_G = 0.005
_FAINTEST_STEP = 0.2
"""Of the strong ones near it."""
_NEIGHBOURS_S = 1.5
BLOCK = 100_000
_MARGIN = 100
"""Samples. No step depends on any that is farther away, so blocks leave no mark."""
_POINTS_IN_A_STEP = 8
_CYCLE = 2 * np.pi * np.arange(_POINTS_IN_A_STEP) / _POINTS_IN_A_STEP


def step_wave(upward_g: np.ndarray, step_s: np.ndarray, on_leg: bool) -> np.ndarray:
    """The part of upward acceleration (samples,) at `RATE_HZ` that swings once a step, in g.

    `step_s` (samples,) is the step time expected at each sample, so the filter follows a changing pace.
    """
    cycles = np.cumsum(1 / (RATE_HZ * step_s.astype(float)))
    angle = (2 * np.pi * (cycles % 1)).astype(np.float32)
    sigma_s = _LEG_SIGMA_S if on_leg else _TRUNK_SIGMA_S
    wave = np.zeros(len(upward_g), np.float32)
    for swing in (np.cos(angle), np.sin(angle)):
        wave += 2 * swing * smooth(upward_g * swing, sigma_s)
    return wave


def _peaks(wave: np.ndarray) -> np.ndarray:
    from scipy.ndimage import maximum_filter1d

    strongest = maximum_filter1d(wave, int(2 * _NEIGHBOURS_S * RATE_HZ) + 1)
    is_strong = wave > np.maximum(_FAINTEST_STEP * strongest, _LEAST_STEP_G)
    middle = wave[1:-1]
    return np.flatnonzero((middle > wave[:-2]) & (middle >= wave[2:]) & is_strong[1:-1]) + 1


def find_steps(upward_g: np.ndarray, step_s: np.ndarray, on_leg: bool) -> tuple[np.ndarray, np.ndarray]:
    """The peaks of the `step_wave`: their times in seconds, which are finer than a sample, and their heights in g."""

    def in_block(first: int) -> np.ndarray:
        low = max(0, first - _MARGIN)
        span = slice(low, first + BLOCK + _MARGIN)
        wave = step_wave(upward_g[span], step_s[span], on_leg)
        peaks = _peaks(wave)
        peaks = peaks[(low + peaks >= first) & (low + peaks < first + BLOCK)]
        shift, _ = summit(wave[peaks - 1], wave[peaks], wave[peaks + 1])
        return np.array([(low + peaks + shift) / RATE_HZ, wave[peaks]])

    times_s, strengths_g = np.hstack(list(threaded(in_block, range(0, max(1, len(upward_g)), BLOCK))))
    return times_s, strengths_g


def median(values: np.ndarray) -> float:
    """As NumPy's, which takes ten times as long for the few values of a bout or a batch."""
    return statistics.median(values.tolist())


def lean_degrees(acceleration_g: np.ndarray, motion_g: np.ndarray, at: np.ndarray) -> np.ndarray:
    """How far the direction of gravity turns in the second around each of the samples `at`."""

    def in_block(first: int) -> np.ndarray:
        directions = []
        for offset in (-int(RATE_HZ / 2), int(RATE_HZ / 2)):
            samples = (at[first : first + BLOCK] + offset).clip(0, len(motion_g) - 1)
            gravity = acceleration_g[samples] - motion_g[samples]
            directions.append(gravity / np.maximum(np.linalg.norm(gravity, axis=1, keepdims=True), NO_LENGTH_G))
        return np.degrees(np.linalg.norm(directions[1] - directions[0], axis=1))

    return np.concatenate([in_block(first) for first in range(0, max(1, len(at)), BLOCK)])


def rises_m(upward_g: np.ndarray, times_s: np.ndarray, usual_s: np.ndarray | None = None) -> np.ndarray:
    """How far the body rises and falls from each step to the next, shape (steps - 1,).

    Only the swing that comes once in that step counts. Integrating twice would blow up slower motion, as of bending.
    `usual_s` (steps - 1,) is the median step time of each step's own bout, where they are of several.
    """
    from scipy.ndimage import map_coordinates

    steps_s = np.diff(times_s)
    # A step that takes longer holds a wait, and no slower swing.
    steps_s = np.fmin(steps_s, median(steps_s) if usual_s is None else usual_s)
    moments_s = times_s[:-1, None] + steps_s[:, None] * _CYCLE / (2 * np.pi)
    cycles_g = map_coordinates(upward_g, [moments_s.ravel() * RATE_HZ], mode="nearest").reshape(moments_s.shape)
    # A step is a peak, so its swing is a cosine. A steady drift within the step has no such part.
    swing_g = 2 * cycles_g @ np.cos(_CYCLE) / _POINTS_IN_A_STEP
    return 2 * STANDARD_GRAVITY * swing_g.clip(min=0) * (steps_s / (2 * np.pi)) ** 2
