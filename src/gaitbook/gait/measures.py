"""The measures of a stretch of walking."""

import numpy as np
import pandas as pd

from gaitbook.gait import MEASURES
from gaitbook.gait.bouts import LONGEST_STEP_S, bouts_of, find_walking, main_axis
from gaitbook.gait.pedalling import is_pedalling
from gaitbook.gait.rhythm import find_rhythms, locomotor, step_times, summit
from gaitbook.gait.steps import UNHURRIED_STEP_S, find_steps, median, rises_m
from gaitbook.signals.gravity import RATE_HZ, split_motion

FEWEST_STEPS = 4
"""For the measures of a stretch that is known to be walking."""
PENDULUM_FACTOR = 1.25
"""Zijlstra and Hof's (2003) correction of the inverted pendulum, which ignores double support."""

# The rest are our own choices.
_SOUND_STEP = (0.5, 1.6)
"""Times the bout's typical step time. Outside this lies a double peak, a missed step or a pause."""
_TINY = 1e-12


def _regularity(motion: np.ndarray, lag_s: float) -> float:
    """The peak near `lag_s` of the autocorrelation of motion (samples, axes), after Moe-Nilssen and Helbostad."""
    size, axes = motion.shape
    values = (motion - np.ones(size, motion.dtype) @ motion / size).ravel()
    power = max(float(values @ values), _TINY)
    near = min(max(round(lag_s * RATE_HZ), 3), size - 3)
    match = []
    for lag in range(near - 2, near + 3):
        # A longer lag has fewer pairs of samples. Making up for more than half would only raise the noise.
        pairs = max(size - lag, size / 2)
        match.append(float(values[lag * axes :] @ values[: -lag * axes]) / power * size / pairs)
    best = max((1, 2, 3), key=lambda index: match[index])
    _, height = summit(*np.array(match[best - 1 : best + 2]))
    return min(max(float(height), -1), 1)


def _variation(times: np.ndarray) -> float:
    return float(times.std(ddof=1) / times.mean()) if len(times) > 1 else np.nan


def _asymmetry(steps_s: np.ndarray, paired: np.ndarray, step_s: float) -> float:
    """How much long and short steps alternate. Three in a row show that whichever foot came first."""
    change = np.diff(steps_s)
    three_sound = paired[1:] & paired[:-1]
    alternation = -(change[1:] * change[:-1])[three_sound]
    if not len(alternation):
        return np.nan
    return float(np.sqrt(max(0, median(alternation))) / step_s)


def _step_length_m(rise_m: np.ndarray, sensor_height_m: float) -> float:
    """The mean chord of an inverted pendulum that rises and falls as far as the trunk does in each step."""
    rise_m = rise_m.clip(max=sensor_height_m)
    return float(PENDULUM_FACTOR * 2 * np.sqrt(2 * sensor_height_m * rise_m - rise_m**2).mean())


def _measures(
    motion: np.ndarray, upward: np.ndarray | None, times_s: np.ndarray, site: str | None, sensor_height_m: float | None
) -> dict[str, float]:
    """The `MEASURES` of a stretch, from its steps' times since its start. With too few, only its intensity."""
    found = dict.fromkeys(MEASURES, np.nan)
    found["intensity_g"] = float(np.sqrt(np.vdot(motion, motion) / len(motion)))
    if len(times_s) < FEWEST_STEPS:
        return found
    steps_s = np.diff(times_s)
    shortest_s, longest_s = np.multiply(_SOUND_STEP, median(steps_s))
    unbroken = steps_s <= LONGEST_STEP_S
    sound = unbroken & (steps_s > shortest_s) & (steps_s < longest_s)
    paired = sound[1:] & sound[:-1]
    if not paired.any():
        return found

    every_stride_s = steps_s[1:] + steps_s[:-1]
    strides_s = every_stride_s[paired]
    # As in Mobilise-D, cadence is the mean over strides, the hesitant ones too.
    cadence_spm = float((2 * 60 / every_stride_s[unbroken[1:] & unbroken[:-1]]).mean())
    step_s = float(steps_s[sound].mean())
    found["steps"] = len(times_s)
    found["cadence_spm"] = cadence_spm
    found["step_time_s"] = step_s
    found["stride_time_s"] = float(strides_s.mean())
    found["stride_time_cv"] = _variation(strides_s)
    found["stride_regularity"] = _regularity(motion, 2 * step_s)
    if site != "trunk" or upward is None:
        return found

    found["step_asymmetry"] = _asymmetry(steps_s, paired, step_s)
    found["step_time_cv"] = _variation(steps_s[sound])
    found["step_regularity"] = _regularity(upward[:, None], step_s)
    if sensor_height_m:
        length_m = _step_length_m(rises_m(upward, times_s)[unbroken], sensor_height_m)
        found["step_length_m"] = length_m
        found["stride_length_m"] = 2 * length_m
        found["speed_mps"] = length_m * cadence_spm / 60
    return found


def measure(acceleration_g: np.ndarray, site: str | None, sensor_height_m: float | None = None) -> dict[str, float]:
    """The `MEASURES` of a stretch (samples, 3) at `RATE_HZ` that is taken to be walking.

    What cannot be measured is NaN. Lengths and speed need the site `trunk`, and the sensor's height.
    """
    motion, upward = split_motion(acceleration_g)
    # A rhythm's step time counts once for each of its seconds.
    each_second = []
    for start, stop, own_step_s in find_rhythms(motion, site):
        each_second += [own_step_s] * len(range(start, stop, int(RATE_HZ)))
    if each_second:
        step_s = float(np.median(each_second))
    elif site == "trunk" and upward is not None:
        step_s = UNHURRIED_STEP_S
    else:
        (step_s,), _ = step_times(locomotor(motion)[None], site)
    along = main_axis(motion, step_s) if upward is None else upward
    times_s, _ = find_steps(along, np.full(len(along), step_s), on_leg=site != "trunk")
    return _measures(motion, upward, times_s, site, sensor_height_m)


def walking_bouts(
    acceleration_g: np.ndarray, site: str | None, sensor_height_m: float | None = None, usable: np.ndarray | None = None
) -> pd.DataFrame:
    """A row for each bout in a segment (samples, 3) at `RATE_HZ`, with its `MEASURES`.

    `start_s` and `end_s` are its first and last step. `usable` (samples,) is false where no bout may lie.
    """
    walking = find_walking(acceleration_g, site, usable)
    rows = []
    for own in bouts_of(walking.times_s, walking.strengths_g, usable):
        times_s = walking.times_s[own]
        first = int(times_s[0] * RATE_HZ)
        span = slice(first, int(times_s[-1] * RATE_HZ) + 2)
        upward = None if walking.upward is None else walking.upward[span]
        motion = walking.motion[span]
        found = _measures(motion, upward, times_s - first / RATE_HZ, site, sensor_height_m)
        if np.isnan(found["steps"]):
            continue
        if not is_pedalling(motion, upward, walking.strengths_g[own], site, found["stride_regularity"]):
            rows.append({"start_s": times_s[0], "end_s": times_s[-1], **found})
    return pd.DataFrame(rows, columns=["start_s", "end_s", *MEASURES], dtype=float)


def overall(bouts: pd.DataFrame) -> pd.Series:
    """The `MEASURES` over a table of bouts: the total of `steps`, and of the rest the mean weighted by steps."""
    values = bouts[list(MEASURES)]
    weights = values.notna().mul(bouts.steps, axis=0)
    means = (values * weights).sum() / weights.sum().replace(0, np.nan)
    means["steps"] = bouts.steps.sum()
    return means
