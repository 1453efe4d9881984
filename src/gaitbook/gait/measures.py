"""Steps, and the measures of a stretch of walking."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from gaitbook.gait import MEASURES
from gaitbook.gait.rhythm import autocorrelation, find_bouts, locomotor, step_times, summit
from gaitbook.recording import STANDARD_GRAVITY
from gaitbook.signals.gravity import RATE_HZ, split_motion

FEWEST_STEPS = 4
PENDULUM_FACTOR = 1.25
"""Zijlstra and Hof's (2003) correction of the inverted pendulum, which ignores double support."""

# The rest are our own choices. Widths and frequencies are in multiples of the step frequency.
_LEG_BAND_WIDTH = 0.2
"""Narrow enough to shut out the leg's swing, which is at half the step frequency."""
_TRUNK_BAND_WIDTH = 0.4
_DRIFT_BELOW = 0.6
"""Slower motion is drift, which integrating twice would blow up."""
_DRIFT_FILTER_POWER = 8
_NO_FREQUENCY = 1e-3
_PADDING_STEPS = 4
"""Silence after a bout, so that its end does not wrap round to its start in the FFT."""
_FAINTEST_STEP = 0.2
"""Of the upper quartile of a bout's peaks."""
_SOUND_STEP = (0.5, 1.6)
"""Times the bout's typical step time. Outside this lies a double peak, a missed step or a pause."""
_SPARE_LAGS = 4
"""Beyond a stride, so that its peak in the autocorrelation has neighbours."""


def _filtered(series: np.ndarray, step_s: float, gain_at: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """A series without its mean, through a filter that is given as its gain at each frequency in Hz."""
    from scipy import fft

    padded = fft.next_fast_len(len(series) + int(_PADDING_STEPS * step_s * RATE_HZ), real=True)
    spectrum = fft.rfft(series - series.mean(), padded)
    gain = gain_at(fft.rfftfreq(padded, 1 / RATE_HZ))
    return fft.irfft(spectrum * gain, padded)[: len(series)]


def _step_band(series: np.ndarray, step_s: float, width: float) -> np.ndarray:
    """The part of a series in a Gaussian band around the step frequency."""
    return _filtered(series, step_s, lambda hz: np.exp(-0.5 * ((hz * step_s - 1) / width) ** 2))


def _height_m(vertical_g: np.ndarray, step_s: float) -> np.ndarray:
    """Upward acceleration integrated twice, without drift."""

    def gain_at(hz: np.ndarray) -> np.ndarray:
        above_drift = 1 / (1 + (_DRIFT_BELOW / np.maximum(hz * step_s, _NO_FREQUENCY)) ** _DRIFT_FILTER_POWER)
        return -STANDARD_GRAVITY * above_drift / np.maximum(2 * np.pi * hz, _NO_FREQUENCY) ** 2

    return _filtered(vertical_g, step_s, gain_at)


def _main_axis(motion: np.ndarray, step_s: float) -> np.ndarray:
    """Without gravity: motion along the line in which the steps are strongest."""
    banded = np.column_stack([_step_band(axis, step_s, _LEG_BAND_WIDTH) for axis in motion.T])
    _, directions = np.linalg.eigh(banded.T @ banded)
    along = motion @ directions[:, -1]
    # Heel strikes make the upward peaks the sharper ones.
    return along if (along**3).sum() >= 0 else -along


def find_steps(vertical: np.ndarray, step_s: float, on_leg: bool) -> np.ndarray:
    """Times in seconds of the peaks of upward acceleration (samples,) at `RATE_HZ`: one a step of either foot."""
    wave = _step_band(vertical, step_s, _LEG_BAND_WIDTH if on_leg else _TRUNK_BAND_WIDTH)
    middle = wave[1:-1]
    peaks = np.flatnonzero((middle > wave[:-2]) & (middle >= wave[2:]) & (middle > 0)) + 1
    if len(peaks):
        peaks = peaks[wave[peaks] > _FAINTEST_STEP * np.quantile(wave[peaks], 0.75)]
    shift, _ = summit(wave[peaks - 1], wave[peaks], wave[peaks + 1])
    return (peaks + shift) / RATE_HZ


def _regularity(motion: np.ndarray, lag_s: float, step_s: float) -> float:
    """The peak near `lag_s` of the autocorrelation of motion (samples, axes), after Moe-Nilssen and Helbostad."""
    (match,) = autocorrelation(motion[None], int(2 * step_s * RATE_HZ) + _SPARE_LAGS)
    lag = np.clip(round(lag_s * RATE_HZ), 2, len(match) - 3)
    lag += int(match[lag - 1 : lag + 2].argmax()) - 1
    _, height = summit(*match[lag - 1 : lag + 2])
    return float(np.clip(height, -1, 1))


def _variation(times: np.ndarray) -> float:
    return float(times.std(ddof=1) / times.mean()) if len(times) > 1 else np.nan


def _asymmetry(steps_s: np.ndarray, paired: np.ndarray, step_s: float) -> float:
    """How much long and short steps alternate. Three in a row show that whichever foot came first."""
    change = np.diff(steps_s)
    three_sound = paired[1:] & paired[:-1]
    alternation = -(change[1:] * change[:-1])[three_sound]
    if not len(alternation):
        return np.nan
    return float(np.sqrt(max(0, np.median(alternation))) / step_s)


def _step_length_m(
    vertical: np.ndarray, times_s: np.ndarray, sound: np.ndarray, step_s: float, sensor_height_m: float
) -> float:
    """The mean chord of an inverted pendulum that rises and falls as far as the trunk does in each step."""
    height_m = _height_m(vertical, step_s)
    edges = np.round(times_s * RATE_HZ).astype(int)
    rise_m = np.maximum.reduceat(height_m, edges) - np.minimum.reduceat(height_m, edges)
    rise_m = rise_m[:-1][sound].clip(max=sensor_height_m)
    return float(PENDULUM_FACTOR * 2 * np.sqrt(2 * sensor_height_m * rise_m - rise_m**2).mean())


def _measure(
    motion: np.ndarray, vertical: np.ndarray | None, step_s: float, site: str | None, sensor_height_m: float | None
) -> tuple[np.ndarray, dict[str, float]]:
    """The times of the steps in seconds, which are none if they are too few, and the `MEASURES`."""
    found = dict.fromkeys(MEASURES, np.nan)
    found["intensity_g"] = float(np.sqrt((motion**2).sum(axis=1).mean()))
    upward = _main_axis(motion, step_s) if vertical is None else vertical
    times_s = find_steps(upward, step_s, on_leg=site != "trunk")
    steps_s = np.diff(times_s)
    shortest, longest = _SOUND_STEP
    sound = (steps_s > shortest * step_s) & (steps_s < longest * step_s)
    paired = sound[1:] & sound[:-1]
    if len(times_s) < FEWEST_STEPS or not paired.any():
        return np.empty(0), found

    strides_s = (steps_s[1:] + steps_s[:-1])[paired]
    step_s = float(steps_s[sound].mean())
    found["steps"] = len(times_s)
    found["cadence_spm"] = 60 / step_s
    found["step_time_s"] = step_s
    found["stride_time_s"] = float(strides_s.mean())
    found["stride_time_cv"] = _variation(strides_s)
    found["stride_regularity"] = _regularity(motion, 2 * step_s, step_s)
    if site != "trunk" or vertical is None:
        return times_s, found

    found["step_asymmetry"] = _asymmetry(steps_s, paired, step_s)
    found["step_time_cv"] = _variation(steps_s[sound])
    found["step_regularity"] = _regularity(vertical[:, None], step_s, step_s)
    if sensor_height_m:
        length_m = _step_length_m(vertical, times_s, sound, step_s, sensor_height_m)
        found["step_length_m"] = length_m
        found["stride_length_m"] = 2 * length_m
        found["speed_mps"] = length_m / step_s
    return times_s, found


def measure(acceleration_g: np.ndarray, site: str | None, sensor_height_m: float | None = None) -> dict[str, float]:
    """The `MEASURES` of a stretch (samples, 3) at `RATE_HZ` that is taken to be walking.

    What cannot be measured is NaN. Lengths and speed need the site `trunk`, and the sensor's height.
    """
    motion, vertical = split_motion(acceleration_g)
    # A bout's step time counts once for each of its seconds.
    each_second = []
    for start, stop, bout_step_s in find_bouts(motion, site):
        each_second += [bout_step_s] * len(range(start, stop, int(RATE_HZ)))
    if each_second:
        step_s = np.median(each_second)
    else:
        (step_s,), _ = step_times(locomotor(motion)[None], site)
    _, found = _measure(motion, vertical, float(step_s), site, sensor_height_m)
    return found


def walking_bouts(
    acceleration_g: np.ndarray, site: str | None, sensor_height_m: float | None = None, usable: np.ndarray | None = None
) -> pd.DataFrame:
    """A row for each bout in a segment (samples, 3) at `RATE_HZ`, with its `MEASURES`.

    `start_s` and `end_s` are its first and last step. `usable` (samples,) is false where no bout may lie.
    """
    motion, vertical = split_motion(acceleration_g)
    rows = []
    for start, stop, step_s in find_bouts(motion, site, usable):
        if stop - start < FEWEST_STEPS * step_s * RATE_HZ:
            continue
        upward = None if vertical is None else vertical[start:stop]
        times_s, found = _measure(motion[start:stop], upward, step_s, site, sensor_height_m)
        if len(times_s):
            rows.append({"start_s": start / RATE_HZ + times_s[0], "end_s": start / RATE_HZ + times_s[-1], **found})
    return pd.DataFrame(rows, columns=["start_s", "end_s", *MEASURES], dtype=float)


def overall(bouts: pd.DataFrame) -> pd.Series:
    """The `MEASURES` over a table of bouts: the total of `steps`, and of the rest the mean weighted by steps."""
    values = bouts[list(MEASURES)]
    weights = values.notna().mul(bouts.steps, axis=0)
    means = (values * weights).sum() / weights.sum().replace(0, np.nan)
    means["steps"] = bouts.steps.sum()
    return means
