"""Freezes, activity and gait measures of one recording."""

import os
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gaitbook import progress, spool
from gaitbook.analysis import pieces
from gaitbook.analysis.result import FORMAT_VERSION, Result
from gaitbook.analysis.summary import Inferred, Summary
from gaitbook.analysis.trust import LONG_S, detector_used, detector_warnings
from gaitbook.detector.context import KEY
from gaitbook.detector.episodes import CELL_S, Decision
from gaitbook.detector.guard import doubted_if_turned_over
from gaitbook.detector.model import ACTIVITIES, Cells, Setting, is_walking, shipped
from gaitbook.detector.personal import Calibration
from gaitbook.detector.spectra import CELL, FLOOR_G2, NAMES
from gaitbook.errors import GaitbookError
from gaitbook.gait.measures import overall, walking_bouts
from gaitbook.recording import Recording, checked_task
from gaitbook.signals.clock import resample
from gaitbook.signals.gravity import RATE_HZ
from gaitbook.signals.windows import runs

NOT_WORN = "not_worn"
NOT_WORN_S = 1800
NOT_WORN_G = 0.01
"""Nobody who wears a sensor keeps it this still for half an hour."""
AROUND_S = 5
LONGEST_SHOWN_S = 60
"""A result keeps the signal of this much of each freeze, and `AROUND_S` to either side."""
SENSOR_HEIGHTS_M = (0.4, 1.6)
_STUCK_G = 0.001
"""Less than any sensor's own noise."""
_STILLNESS_CELLS = 20
"""Motion is averaged over 10 s, so that a door's slam does not count as wearing."""
_DIGITS = 4


@dataclass(frozen=True)
class Stretch:
    """A segment from its first whole half second, or many short ones end to end, as the detector sees it."""

    time_s: np.ndarray
    """Of each cell, and NaN between two segments."""
    samples: np.ndarray
    cells: Cells


class _Tables(NamedTuple):
    timeline: pd.DataFrame
    episodes: pd.DataFrame
    bouts: pd.DataFrame
    signal: pd.DataFrame
    trace_mg: np.ndarray


def task_of(recording: Recording, task: str | None = None, calibration: Calibration | None = None) -> str:
    """The task that was asked for, or else the manifest's. Failing those, `LONG_S` or more is `daily`.

    A calibration's task holds too, but for `general`, whose calibration serves `daily` as well.
    """
    if task is not None:
        return checked_task(task)
    if "freeze_task" in recording.info:
        return checked_task(recording.info["freeze_task"])
    if calibration and calibration.task != "general":
        return calibration.task
    return "daily" if recording.duration_s >= LONG_S else "general"


def stretch_of(group: list[pieces.Piece], recording: Recording, setting: Setting) -> Stretch:
    """Pieces of a recording at 20 Hz, with the shipped detector's cells."""
    rate_hz = recording.sampling_rate_hz
    (start_s, g), *others = group
    if others:
        g, time_s = pieces.joined(group, rate_hz)
    samples = resample(g, rate_hz, RATE_HZ)
    if not np.isfinite(samples).all():
        raise GaitbookError(f"{recording.name} has values that are not numbers. Cut its segments at them.")
    cells = shipped().cells(samples, recording.site, original=(g, rate_hz), setting=setting)
    if not others:
        time_s = start_s + CELL_S * np.arange(len(cells.probability))
    return Stretch(time_s[: len(cells.probability)], samples, cells)


def _stillness(log_power: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cells in which the sensor is stuck at one value, and those in a spell too long and still for it to be worn.

    `log_power` (cells,) is the feature `1s_total`.
    """
    from scipy.ndimage import uniform_filter1d

    power_g2 = 10.0**log_power - FLOOR_G2
    unworn = np.zeros(len(power_g2), bool)
    for first, stop in runs(uniform_filter1d(power_g2, _STILLNESS_CELLS) < NOT_WORN_G**2):
        unworn[first:stop] = (stop - first) * CELL_S >= NOT_WORN_S
    return power_g2 < _STUCK_G**2, unworn


def _is_not_worn(features: np.ndarray) -> bool:
    _, unworn = _stillness(features[:, NAMES.index("1s_total")])
    return bool(unworn.all())


def _timeline(stretch: Stretch, decision: Decision) -> pd.DataFrame:
    cells = stretch.cells
    stuck, unworn = _stillness(cells.features[:, KEY.index("1s_total")])
    probability = np.where(stuck | unworn, 0, cells.probability).astype(float)
    probability = doubted_if_turned_over(probability, stretch.samples)
    frozen = decision.frozen(probability, is_walking(cells.activity), "offline") & ~unworn & ~np.isnan(stretch.time_s)
    activities = [*ACTIVITIES, NOT_WORN]
    activity = np.where(unworn, activities.index(NOT_WORN), cells.activity)
    return pd.DataFrame(
        {
            "time_s": stretch.time_s,
            "freeze_probability": probability.round(_DIGITS),
            "frozen": frozen.astype(int),
            "activity": pd.Categorical.from_codes(activity, activities),
        }
    )


def _episodes(stretch: Stretch, frozen: np.ndarray, probability: np.ndarray) -> pd.DataFrame:
    spans = runs(frozen)
    start_s = stretch.time_s[spans[:, 0]]
    end_s = stretch.time_s[spans[:, 1] - 1] + CELL_S
    peaks = np.array([probability[first:stop].max() for first, stop in spans])
    return pd.DataFrame({"start_s": start_s, "end_s": end_s, "duration_s": end_s - start_s, "peak_probability": peaks})


def _signal_around_freezes(time_s: np.ndarray, samples: np.ndarray, frozen: np.ndarray) -> pd.DataFrame:
    around = int(AROUND_S * RATE_HZ)
    longest = int(LONGEST_SHOWN_S * RATE_HZ)
    near = np.zeros(len(samples), bool)
    for first, stop in runs(frozen) * CELL:
        near[max(0, first - around) : min(stop, first + longest) + around] = True
    signal = pd.DataFrame(samples[near], columns=["x_g", "y_g", "z_g"])
    cell, into_cell = np.divmod(np.flatnonzero(near), CELL)
    signal.insert(0, "time_s", time_s[cell] + into_cell / RATE_HZ)
    return signal.dropna()


def _trace_mg(samples: np.ndarray) -> np.ndarray:
    limits = np.iinfo(np.int16)
    trace_mg = np.empty(samples.shape, np.int16)
    for first in range(0, len(samples), spool.BLOCK):
        block = slice(first, first + spool.BLOCK)
        trace_mg[block] = (1000 * samples[block]).round().clip(limits.min, limits.max)
    return trace_mg.reshape(-1, CELL, 3)


def _tables(stretch: Stretch, decision: Decision, site: str | None, height_m: float | None) -> _Tables:
    timeline = _timeline(stretch, decision)
    frozen = timeline.frozen.to_numpy(bool)
    episodes = _episodes(stretch, frozen, timeline.freeze_probability.to_numpy())
    samples = stretch.samples[: len(frozen) * CELL]
    is_recorded = ~np.isnan(stretch.time_s)
    progress.tell("measuring gait")
    bouts = walking_bouts(samples, site, height_m, usable=np.repeat(is_recorded & ~frozen, CELL))
    middle_cell = ((bouts.start_s + bouts.end_s) / 2 // CELL_S).to_numpy(int)
    bouts[["start_s", "end_s"]] += (stretch.time_s[middle_cell] - CELL_S * middle_cell)[:, None]
    signal = _signal_around_freezes(stretch.time_s, samples, frozen)
    if is_recorded.all():
        return _Tables(timeline, episodes, bouts, signal, _trace_mg(samples))
    return _Tables(timeline[is_recorded], episodes, bouts, signal, _trace_mg(samples)[is_recorded])


def _rounded(value: Any) -> float | None:
    if value is None or not np.isfinite(value):
        return None
    return round(float(value), _DIGITS)


def check_height(sensor_height_m: float | None) -> None:
    """Refuse a height that cannot be a trunk sensor's in metres, such as one in centimetres."""
    low, high = SENSOR_HEIGHTS_M
    if sensor_height_m is not None and not low <= sensor_height_m <= high:
        raise GaitbookError(
            f"The sensor's height must be in metres above the ground, from {low} to {high}, not {sensor_height_m:g}."
        )


def reading_warnings(recording: Recording) -> list[str]:
    """What the reader had to say about a recording's file."""
    found = recording.info.get("warnings") or []
    return [found] if isinstance(found, str) else list(found)


def _warnings(recording: Recording, unworn_s: float, sensor_height_m: float | None) -> list[str]:
    site = recording.site
    warnings = reading_warnings(recording)
    if unworn_s:
        warnings.append(f"The sensor lay still for {unworn_s / 60:,.0f} minutes, which count as not worn.")
    if len(recording.segments) > pieces.MANY_GAPS:
        warnings.append(
            "With so many gaps, the detector looks across them. A gap still cuts a freeze or a bout in two, "
            "so use the percent time frozen, and not the counts."
        )
    if sensor_height_m and site != "trunk":
        warnings.append("Stride length and speed need the site trunk, so the sensor's height was not used.")
    return warnings


def _summary(recording: Recording, tables: _Tables, sensor_height_m: float | None, setting: Setting) -> Summary:
    info = recording.info
    worn = tables.timeline[tables.timeline.activity != NOT_WORN]
    unworn_s = (len(tables.timeline) - len(worn)) * CELL_S
    lengths_s = tables.episodes.duration_s
    gait = overall(tables.bouts)
    start_time = recording.start_time.isoformat() if recording.start_time else None
    clock: list[list[float | str]] = [[into_s, moment] for into_s, moment in info.get("clock", [])]
    if start_time and not clock:
        clock = [[0.0, start_time]]
    inferred: Any = {key: value for key, value in info.items() if key in Inferred.__annotations__}
    return Summary(
        format_version=FORMAT_VERSION,
        name=recording.name,
        site=recording.site,
        task=setting.task,
        start_time=start_time,
        duration_s=round(float(recording.duration_s), _DIGITS),
        worn_s=len(worn) * CELL_S,
        sample_rate_hz=round(recording.sampling_rate_hz, 2),
        units=info.get("units", "g"),
        percent_time_frozen=_rounded(100 * worn.frozen.mean()),
        frozen_s=float(lengths_s.sum()),
        episode_count=len(lengths_s),
        median_episode_s=_rounded(lengths_s.median()),
        longest_episode_s=_rounded(lengths_s.max()),
        bout_count=len(tables.bouts),
        steps=int(gait.steps),
        cadence_spm=_rounded(gait.cadence_spm),
        step_time_s=_rounded(gait.step_time_s),
        stride_time_s=_rounded(gait.stride_time_s),
        step_time_cv=_rounded(gait.step_time_cv),
        stride_time_cv=_rounded(gait.stride_time_cv),
        step_asymmetry=_rounded(gait.step_asymmetry),
        step_regularity=_rounded(gait.step_regularity),
        stride_regularity=_rounded(gait.stride_regularity),
        intensity_g=_rounded(gait.intensity_g),
        step_length_m=_rounded(gait.step_length_m),
        stride_length_m=_rounded(gait.stride_length_m),
        speed_mps=_rounded(gait.speed_mps),
        sensor_height_m=sensor_height_m,
        simulated=bool(info.get("simulated")),
        warnings=_warnings(recording, unworn_s, sensor_height_m),
        inferred=inferred,
        clock=clock,
        detector=detector_used(shipped(), setting, recording.site),
        gaitbook_version=metadata.version("gaitbook"),
    )


def analyze(
    recording: Recording,
    *,
    sensor_height_m: float | None = None,
    calibration: str | os.PathLike[str] | Calibration | None = None,
    task: str | None = None,
) -> Result:
    """Find the freezes, activity and walking bouts of a recording.

    Gives a `Result`, with a `summary` and the tables `timeline`, `episodes` and `bouts`. It draws itself in Jupyter.
    Stride length and speed need the site `trunk` and `sensor_height_m`. `calibration` is a file from `gaitbook adapt`
    or `gaitbook personalize`, or an `Adaptation`'s `calibration`.

    `task` is `general` for a laboratory's walking test, `turning` for turning in place, or `daily` for unsupervised
    wear. The default is `daily` for two hours or more, and else `general`, unless the calibration has another task.
    """
    if not isinstance(recording, Recording):
        raise GaitbookError("analyze() takes a Recording. Make one with gaitbook.read(path).")
    check_height(sensor_height_m)
    if not isinstance(calibration, Calibration):
        calibration = Calibration.load(Path(calibration)) if calibration else None
    detector = shipped()
    detecting = progress.Work("finding freezes", recording.duration_s / CELL_S)
    setting = Setting(
        task_of(recording, task, calibration), calibration, is_not_worn=_is_not_worn, progress=detecting.add
    )
    decision = detector.decision("offline", setting.task, recording.site)
    parts = []
    for group in pieces.in_groups(recording):
        stretch = stretch_of(group, recording, setting)
        parts.append(_tables(stretch, decision, recording.site, sensor_height_m))
    if not parts:
        raise GaitbookError(f"{recording.name} is shorter than half a second.")
    tables = _Tables(
        timeline=pd.concat([part.timeline for part in parts], ignore_index=True),
        episodes=pd.concat([part.episodes for part in parts], ignore_index=True),
        bouts=pd.concat([part.bouts for part in parts], ignore_index=True),
        signal=pd.concat([part.signal for part in parts], ignore_index=True),
        trace_mg=parts[0].trace_mg if len(parts) == 1 else np.concatenate([part.trace_mg for part in parts]),
    )
    summary = _summary(recording, tables, sensor_height_m, setting)
    task_was_given = task is not None or "freeze_task" in recording.info
    summary["warnings"] += detector_warnings(detector, setting, recording, task_was_given)
    return Result(
        summary=summary,
        timeline=tables.timeline.astype({"activity": str}),
        episodes=tables.episodes,
        bouts=tables.bouts.round(_DIGITS).astype({"steps": int}),
        signal=tables.signal,
        trace_mg=tables.trace_mg,
    )
