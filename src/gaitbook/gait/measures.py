"""Steps, and the measures of a stretch of walking."""

import numpy as np
import pandas as pd

from gaitbook.gait import MEASURES
from gaitbook.gait.rhythm import autocorrelation, find_bouts, locomotor, step_times, summit
from gaitbook.recording import STANDARD_GRAVITY
from gaitbook.signals.gravity import RATE_HZ, split_motion

FEWEST_STEPS = 4
PENDULUM_FACTOR = 1.25
"""Zijlstra and Hof's (2003) correction of the inverted pendulum, which ignores double support."""


def _filtered(series: np.ndarray, step_s: float, width: float, integrate: bool = False) -> np.ndarray:
    """Keep the band around the step frequency, or with `integrate` turn acceleration in g into metres."""
    from scipy import fft

    padded = fft.next_fast_len(len(series) + int(4 * step_s * RATE_HZ), real=True)
    hz = fft.rfftfreq(padded, 1 / RATE_HZ)
    gain = np.exp(-0.5 * ((hz * step_s - 1) / width) ** 2)
    if integrate:
        above_drift = 1 / (1 + (0.6 / np.maximum(hz * step_s, 1e-3)) ** 8)
        gain = -STANDARD_GRAVITY * above_drift / np.maximum(2 * np.pi * hz, 1e-3) ** 2
    return fft.irfft(fft.rfft(series - series.mean(), padded) * gain, padded)[: len(series)]


def _main_axis(motion: np.ndarray, step_s: float) -> np.ndarray:
    """Without gravity: motion along the line in which the steps are strongest."""
    banded = np.column_stack([_filtered(axis, step_s, 0.2) for axis in motion.T])
    along = motion @ np.linalg.eigh(banded.T @ banded)[1][:, -1]
    return along if (along**3).sum() >= 0 else -along


def find_steps(vertical: np.ndarray, step_s: float, on_leg: bool) -> np.ndarray:
    """Times in seconds of the peaks of upward acceleration, one for each step of either foot."""
    # On a leg, a narrower band is needed to shut out the swing.
    wave = _filtered(vertical, step_s, 0.2 if on_leg else 0.4)
    peaks = np.flatnonzero((wave[1:-1] > wave[:-2]) & (wave[1:-1] >= wave[2:]) & (wave[1:-1] > 0)) + 1
    if len(peaks):
        peaks = peaks[wave[peaks] > 0.2 * np.quantile(wave[peaks], 0.75)]
    return (peaks + summit(wave[peaks - 1], wave[peaks], wave[peaks + 1])[0]) / RATE_HZ


def _regularity(match: np.ndarray, lag_s: float) -> float:
    lag = np.clip(round(lag_s * RATE_HZ), 2, len(match) - 3)
    lag += int(match[lag - 1 : lag + 2].argmax()) - 1
    return float(np.clip(summit(*match[lag - 1 : lag + 2])[1], -1, 1))


def _variation(times: np.ndarray) -> float:
    return float(times.std(ddof=1) / times.mean()) if len(times) > 1 else np.nan


def _measure(
    motion: np.ndarray, vertical: np.ndarray | None, step_s: float, site: str | None, sensor_height_m: float | None
) -> tuple[np.ndarray, dict[str, float]]:
    found = dict.fromkeys(MEASURES, np.nan) | {"intensity_g": float(np.sqrt((motion**2).sum(axis=1).mean()))}
    upward = _main_axis(motion, step_s) if vertical is None else vertical
    at = find_steps(upward, step_s, site != "trunk")
    steps = np.diff(at)
    # A missed step or a pause is no step time.
    sound = (steps > 0.5 * step_s) & (steps < 1.6 * step_s)
    paired = sound[1:] & sound[:-1]
    if len(at) < FEWEST_STEPS or not paired.any():
        return at[:0], found
    strides = (steps[1:] + steps[:-1])[paired]
    step_s = float(steps[sound].mean())
    lags = int(2 * step_s * RATE_HZ) + 4
    found |= {
        "steps": len(at),
        "cadence_spm": 60 / step_s,
        "step_time_s": step_s,
        "stride_time_s": float(strides.mean()),
        "stride_time_cv": _variation(strides),
        "stride_regularity": _regularity(autocorrelation(motion[None], lags)[0], 2 * step_s),
    }
    if site == "trunk" and vertical is not None:
        # Three steps in a row show alternation whichever foot came first, and survive a missed step.
        turn = np.diff(steps)
        alternation = -(turn[1:] * turn[:-1])[paired[1:] & paired[:-1]]
        found["step_asymmetry"] = (
            float(np.sqrt(max(0, np.median(alternation))) / step_s) if len(alternation) else np.nan
        )
        found["step_time_cv"] = _variation(steps[sound])
        found["step_regularity"] = _regularity(autocorrelation(vertical[None, :, None], lags)[0], step_s)
        if sensor_height_m:
            height, edges = _filtered(vertical, step_s, 1, integrate=True), np.round(at * RATE_HZ).astype(int)
            rise = (np.maximum.reduceat(height, edges) - np.minimum.reduceat(height, edges))[:-1][sound]
            rise = rise.clip(max=sensor_height_m)
            length = float(PENDULUM_FACTOR * 2 * np.sqrt(2 * sensor_height_m * rise - rise**2).mean())
            found |= {"step_length_m": length, "stride_length_m": 2 * length, "speed_mps": length / step_s}
    return at, found


def measure(acceleration_g: np.ndarray, site: str | None, sensor_height_m: float | None = None) -> dict[str, float]:
    """The measures of a stretch at `RATE_HZ` that is taken to be walking. What cannot be measured is NaN."""
    motion, vertical = split_motion(acceleration_g)
    typical = find_bouts(motion, site)
    steps_s = [step for start, stop, step in typical for _ in range(start, stop, int(RATE_HZ))]
    step_s = np.median(steps_s) if steps_s else step_times(locomotor(motion)[None], site)[0][0]
    return _measure(motion, vertical, float(step_s), site, sensor_height_m)[1]


def walking_bouts(
    acceleration_g: np.ndarray, site: str | None, sensor_height_m: float | None = None, usable: np.ndarray | None = None
) -> pd.DataFrame:
    """A row for each bout in a segment at `RATE_HZ`, from its first step to its last, with its measures."""
    motion, vertical = split_motion(acceleration_g)
    rows = []
    for start, stop, step_s in find_bouts(motion, site, usable):
        if stop - start >= FEWEST_STEPS * step_s * RATE_HZ:
            upward = None if vertical is None else vertical[start:stop]
            at, found = _measure(motion[start:stop], upward, step_s, site, sensor_height_m)
            if len(at):
                rows.append({"start_s": start / RATE_HZ + at[0], "end_s": start / RATE_HZ + at[-1], **found})
    return pd.DataFrame(rows, columns=["start_s", "end_s", *MEASURES], dtype=float)


def overall(bouts: pd.DataFrame) -> pd.Series:
    """Each measure over many bouts: the total of steps, and of the rest the mean weighted by steps."""
    values = bouts[list(MEASURES)]
    weights = values.notna().mul(bouts.steps, axis=0)
    means = (values * weights).sum() / weights.sum().replace(0, np.nan)
    means["steps"] = bouts.steps.sum()
    return means
