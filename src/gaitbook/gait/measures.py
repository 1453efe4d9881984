"""The measures of a stretch of walking."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitbook.gait.bouts import LONGEST_STEP_S, Walking, find_walking, main_axis, walks_of
from gaitbook.gait.by_bout import ByBout
from gaitbook.gait.pedalling import is_pedalling
from gaitbook.gait.rhythm import find_rhythms, locomotor, step_times, summit
from gaitbook.gait.steps import UNHURRIED_STEP_S, find_steps, rises_m
from gaitbook.signals.gravity import RATE_HZ, split_motion

MEASURES = (
    "steps",
    "cadence_spm",
    "step_time_s",
    "stride_time_s",
    "step_time_cv",
    "stride_time_cv",
    "step_asymmetry",
    "step_regularity",
    "stride_regularity",
    "intensity_g",
    "step_length_m",
    "stride_length_m",
    "speed_mps",
)
FEWEST_STEPS = 4
"""For the measures of a stretch that is known to be walking."""
PENDULUM_FACTOR = 1.25
"""Zijlstra and Hof's (2003) correction of the inverted pendulum, which ignores double support."""

# The rest are our own choices.
_SOUND_STEP = (0.5, 1.6)
"""Times the bout's typical step time. Outside this lies a double peak, a missed step or a pause."""
_TINY = 1e-12
_NEARBY_LAGS = np.arange(-2, 3)
_BETWEEN_BOUTS = 24
"""Samples. A spline through bouts that lie this far apart carries nothing from one to the next."""
_BOUTS_AT_ONCE = 256
_COLUMNS = ["start_s", "end_s", *MEASURES]


class _Stretch(NamedTuple):
    """A bout's part of the signal, as in `Walking`, and its steps' times since that part began."""

    motion: np.ndarray
    upward: np.ndarray | None
    times_s: np.ndarray


def _regularity(motions: list[np.ndarray], lags_s: np.ndarray) -> np.ndarray:
    """For each motion (samples, axes), the peak of its autocorrelation near its lag, after Moe-Nilssen and Helbostad.

    It is NaN where the lag is.
    """
    match = np.full((len(motions), len(_NEARBY_LAGS)), np.nan)
    for bout in np.flatnonzero(~np.isnan(lags_s)):
        motion = motions[bout]
        size, axes = motion.shape
        values = (motion - np.ones(size, motion.dtype) @ motion / size).ravel()
        power = max(float(values @ values), _TINY)
        near = min(max(round(lags_s[bout] * RATE_HZ), 3), size - 3)
        for column, lag in enumerate((near + _NEARBY_LAGS).tolist()):
            # A longer lag has fewer pairs of samples. Making up for more than half would only raise the noise.
            pairs = max(size - lag, size / 2)
            match[bout, column] = float(values[lag * axes :] @ values[: -lag * axes]) / power * size / pairs
    each = np.arange(len(motions))
    best = 1 + match[:, 1:-1].argmax(axis=1)
    _, height = summit(match[each, best - 1], match[each, best], match[each, best + 1])
    return height.clip(-1, 1)


def _alternation_s(steps_s: ByBout, paired: np.ndarray) -> np.ndarray:
    """By how much long and short steps alternate. Three in a row show that whichever foot came first."""
    change = np.diff(steps_s.values)
    three_sound = paired[1:] & paired[:-1]
    alternation = ByBout(-change[1:] * change[:-1], steps_s.bout[2:], steps_s.bouts)
    return np.sqrt(np.maximum(alternation.only(three_sound).median(), 0))


def _rises_m(stretches: list[_Stretch], usual_s: np.ndarray) -> np.ndarray:
    """`rises_m` of the stretches' steps end to end. Beyond either end of a stretch, its end sample goes on."""
    parts = []
    times_s = []
    first = _BETWEEN_BOUTS
    for _, upward, own_times_s in stretches:
        assert upward is not None
        parts += [upward[:1].repeat(_BETWEEN_BOUTS), upward, upward[-1:].repeat(_BETWEEN_BOUTS)]
        times_s.append(own_times_s + first / RATE_HZ)
        first += len(upward) + 2 * _BETWEEN_BOUTS
    return rises_m(np.concatenate(parts), np.concatenate(times_s), usual_s)


def _step_lengths_m(rise_m: np.ndarray, sensor_height_m: float) -> np.ndarray:
    """The chord of an inverted pendulum that rises and falls as far as the trunk does in each step."""
    rise_m = rise_m.clip(max=sensor_height_m)
    return PENDULUM_FACTOR * 2 * np.sqrt(2 * sensor_height_m * rise_m - rise_m**2)


def _measures(stretches: list[_Stretch], site: str | None, sensor_height_m: float | None) -> dict[str, np.ndarray]:
    """Each of the `MEASURES`, of shape (stretches,). A stretch with too few steps has only its intensity."""
    bouts = len(stretches)
    motions = [stretch.motion for stretch in stretches]
    upwards = [stretch.upward[:, None] for stretch in stretches if stretch.upward is not None]
    step_counts = np.array([len(stretch.times_s) for stretch in stretches])

    # All the steps lie end to end. The time from one bout's last to the next one's first is no step.
    bout = np.repeat(np.arange(bouts), step_counts)
    times_s = np.concatenate([stretch.times_s for stretch in stretches])
    steps_s = ByBout(np.diff(times_s), bout[1:], bouts)
    is_step = (bout[1:] == bout[:-1]) & (step_counts[steps_s.bout] >= FEWEST_STEPS)
    usual_s = steps_s.only(is_step).median()[steps_s.bout]
    shortest, longest = _SOUND_STEP
    unbroken = is_step & (steps_s.values <= LONGEST_STEP_S)
    sound = unbroken & (steps_s.values > shortest * usual_s) & (steps_s.values < longest * usual_s)
    paired = sound[1:] & sound[:-1]
    strides_s = ByBout(steps_s.values[1:] + steps_s.values[:-1], bout[2:], bouts)
    # As in Mobilise-D, cadence is the mean over strides, the hesitant ones too.
    whole_strides_s = strides_s.only(unbroken[1:] & unbroken[:-1])
    cadence_spm = replace(whole_strides_s, values=2 * 60 / whole_strides_s.values).mean()
    step_s = steps_s.only(sound).mean()

    found = {
        "steps": step_counts,
        "cadence_spm": cadence_spm,
        "step_time_s": step_s,
        "stride_time_s": strides_s.only(paired).mean(),
        "stride_time_cv": strides_s.only(paired).variation(),
        "stride_regularity": _regularity(motions, 2 * step_s),
    }
    if site == "trunk" and upwards:
        found["step_asymmetry"] = _alternation_s(steps_s, paired) / step_s
        found["step_time_cv"] = steps_s.only(sound).variation()
        found["step_regularity"] = _regularity(upwards, step_s)
        if sensor_height_m:
            lengths_m = _step_lengths_m(_rises_m(stretches, usual_s), sensor_height_m)
            length_m = replace(steps_s, values=lengths_m).only(unbroken).mean()
            found["step_length_m"] = length_m
            found["stride_length_m"] = 2 * length_m
            found["speed_mps"] = length_m * cadence_spm / 60

    has_a_stride = strides_s.only(paired).count() > 0
    found = {name: np.where(has_a_stride, found.get(name, np.nan), np.nan) for name in MEASURES}
    found["intensity_g"] = np.array([np.sqrt(np.vdot(motion, motion) / len(motion)) for motion in motions], float)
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
    found = _measures([_Stretch(motion, upward, times_s)], site, sensor_height_m)
    measures = {name: float(value) for name, (value,) in found.items()}
    if not np.isnan(measures["steps"]):
        measures["steps"] = len(times_s)
    return measures


def _rows(walking: Walking, bouts: list[np.ndarray], site: str | None, sensor_height_m: float | None) -> np.ndarray:
    """Shape (walks, `_COLUMNS`), for those of some of `walks_of` that can be measured and are no ride."""
    stretches = []
    for own in bouts:
        times_s = walking.times_s[own]
        first = int(times_s[0] * RATE_HZ)
        span = slice(first, int(times_s[-1] * RATE_HZ) + 2)
        upward = None if walking.upward is None else walking.upward[span]
        stretches.append(_Stretch(walking.motion[span], upward, times_s - first / RATE_HZ))
    found = _measures(stretches, site, sensor_height_m)
    found["start_s"] = walking.times_s[[own[0] for own in bouts]]
    found["end_s"] = walking.times_s[[own[-1] for own in bouts]]

    is_walk = ~np.isnan(found["steps"])
    for number in np.flatnonzero(is_walk):
        motion, upward, _ = stretches[number]
        strengths_g = walking.strengths_g[bouts[number]]
        is_walk[number] = not is_pedalling(motion, upward, strengths_g, site, found["stride_regularity"][number])
    return np.column_stack([found[name] for name in _COLUMNS])[is_walk]


def walking_bouts(
    acceleration_g: np.ndarray, site: str | None, sensor_height_m: float | None = None, usable: np.ndarray | None = None
) -> pd.DataFrame:
    """A row for each bout in a segment (samples, 3) at `RATE_HZ`, with its `MEASURES`.

    `start_s` and `end_s` are its first and last step. `usable` (samples,) is false where no bout may lie.
    """
    walking = find_walking(acceleration_g, site, usable)
    bouts = walks_of(walking, site, usable)
    rows = [np.empty((0, len(_COLUMNS)))]
    for first in range(0, len(bouts), _BOUTS_AT_ONCE):
        rows.append(_rows(walking, bouts[first : first + _BOUTS_AT_ONCE], site, sensor_height_m))
    return pd.DataFrame(np.concatenate(rows), columns=_COLUMNS)


def overall(bouts: pd.DataFrame) -> pd.Series:
    """The `MEASURES` over a table of bouts: the total of `steps`, and of the rest the mean weighted by steps."""
    values = bouts[list(MEASURES)]
    weights = values.notna().mul(bouts.steps, axis=0)
    means = (values * weights).sum() / weights.sum().replace(0, np.nan)
    means["steps"] = bouts.steps.sum()
    return means
