"""Freezes, activity and gait measures of one recording."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.analysis.result import FORMAT_VERSION, Result
from gaitbook.detector.context import KEY
from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.model import ACTIVITIES, Cells, Detector, is_walking, shipped
from gaitbook.detector.personal import Calibration
from gaitbook.detector.spectra import CELL, FLOOR_G2
from gaitbook.errors import GaitbookError
from gaitbook.gait.measures import overall, walking_bouts
from gaitbook.recording import Recording
from gaitbook.signals.clock import resample
from gaitbook.signals.gravity import RATE_HZ
from gaitbook.signals.windows import runs

NOT_WORN = "not_worn"
NOT_WORN_S, NOT_WORN_G = 1800, 0.01
AROUND_S, LONGEST_SHOWN_S = 5, 60
SENSOR_HEIGHTS_M = (0.4, 1.6)


@dataclass(frozen=True)
class Stretch:
    """A segment from its first whole half second, as the detector sees it."""

    segment: int
    start_s: float
    samples: np.ndarray
    cells: Cells


def stretches(recording: Recording, detector: Detector) -> Iterator[Stretch]:
    for number, segment in enumerate(recording.segments):
        # Every row of a timeline starts on a half second, also after a gap.
        start_s = math.ceil(segment.start_s / CELL_S - 0.02) * CELL_S
        g = segment.acceleration_g[max(0, round((start_s - segment.start_s) * recording.sampling_rate_hz)) :]
        if len(g) >= CELL_S * recording.sampling_rate_hz:
            samples = resample(g, recording.sampling_rate_hz, RATE_HZ)
            if not np.isfinite(samples).all():
                raise GaitbookError(f"{recording.name} has values that are not numbers. Cut its segments at them.")
            yield Stretch(number, start_s, samples, detector.cells(samples, recording.site))


def _stillness(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """Cells in which the sensor is stuck at one value, and those in a spell too long and still for it to be worn."""
    from scipy.ndimage import uniform_filter1d

    power_g2 = 10.0 ** cells.features[:, KEY.index("1s_total")] - FLOOR_G2
    unworn = np.zeros(len(power_g2), bool)
    for first, stop in runs(uniform_filter1d(power_g2, 20) < NOT_WORN_G**2):
        unworn[first:stop] = (stop - first) * CELL_S >= NOT_WORN_S
    return power_g2 < 0.001**2, unworn


def _tables(
    stretch: Stretch, detector: Detector, calibration: Calibration | None, site: str | None, height_m: float | None
) -> list[pd.DataFrame]:
    cells, (stuck, unworn) = stretch.cells, _stillness(stretch.cells)
    probability = calibration.apply(cells.probability, cells.features) if calibration else cells.probability
    probability = np.where(stuck | unworn, 0, probability).astype(float)
    frozen = detector.decision("offline").frozen(probability, is_walking(cells.activity), "offline") & ~unworn
    activity = pd.Categorical.from_codes(np.where(unworn, len(ACTIVITIES), cells.activity), [*ACTIVITIES, NOT_WORN])
    time_s = stretch.start_s + CELL_S * np.arange(len(frozen))
    timeline = pd.DataFrame(
        {
            "time_s": time_s,
            "freeze_probability": probability.round(4),
            "frozen": frozen.astype(int),
            "activity": activity,
        }
    )

    spans = runs(frozen)
    start_s, end_s = (stretch.start_s + CELL_S * spans).T
    peaks = np.array([probability[first:stop].max() for first, stop in spans])
    episodes = pd.DataFrame(
        {"start_s": start_s, "end_s": end_s, "duration_s": end_s - start_s, "peak_probability": peaks.round(4)}
    )

    samples = stretch.samples[: len(frozen) * CELL]
    bouts = walking_bouts(samples, site, height_m, usable=np.repeat(~frozen, CELL))
    bouts[["start_s", "end_s"]] += stretch.start_s

    near, around = np.zeros(len(samples), bool), int(AROUND_S * RATE_HZ)
    for first, stop in spans * CELL:
        near[max(0, first - around) : min(stop, first + int(LONGEST_SHOWN_S * RATE_HZ)) + around] = True
    signal = pd.DataFrame(samples[near], columns=["x_g", "y_g", "z_g"])
    signal.insert(0, "time_s", stretch.start_s + np.flatnonzero(near) / RATE_HZ)
    return [timeline, episodes, bouts, signal]


def _rounded(value: Any) -> float | None:
    return None if value is None or not np.isfinite(value) else round(float(value), 4)


def _trust(detector: Detector, site: str | None) -> dict[str, Any]:
    """The detector's cross-validated figures for the nearest site that has any."""
    cohorts = {
        "ankle": ["daphnet-ankle"],
        "thigh": ["daphnet-thigh"],
        "pocket": ["daphnet-thigh"],
        "trunk": ["tdcsfog", "daphnet-trunk"],
    }
    wanted = cohorts.get(site or "", ["daphnet-ankle", "daphnet-thigh", "daphnet-trunk", "tdcsfog"])
    found: dict[str, Any] = {}
    for key, value in detector.card["figures"].items():
        cohort, model, protocol, metric = key.split()
        if cohort in wanted and model == "shipped" and (protocol == "person" or site == "trunk"):
            found.setdefault(cohort, {}).setdefault(protocol, {})[metric] = value
    return found


def check_height(sensor_height_m: float | None) -> None:
    low, high = SENSOR_HEIGHTS_M
    if sensor_height_m is not None and not low <= sensor_height_m <= high:
        raise GaitbookError(
            f"The sensor's height must be in metres above the ground, from {low} to {high}, not {sensor_height_m:g}."
        )


def analyze(
    recording: Recording, *, sensor_height_m: float | None = None, calibration: str | os.PathLike[str] | None = None
) -> Result:
    """Find the freezes, activity and walking bouts of a recording.

    Stride length and speed need the site `trunk` and `sensor_height_m`. `calibration` is the path of a
    file written by `gaitbook personalize`.
    """
    if not isinstance(recording, Recording):
        raise GaitbookError("analyze() takes a Recording. Make one with gaitbook.read(path).")
    check_height(sensor_height_m)
    detector, site, info = shipped(), recording.site, recording.info
    personal = Calibration.load(Path(calibration)) if calibration else None
    parts = [_tables(stretch, detector, personal, site, sensor_height_m) for stretch in stretches(recording, detector)]
    if not parts:
        raise GaitbookError(f"{recording.name} is shorter than half a second.")
    timeline, episodes, bouts, signal = (pd.concat(tables, ignore_index=True) for tables in zip(*parts, strict=True))
    worn, gait = timeline[timeline.activity != NOT_WORN], overall(bouts)
    checks = {
        (
            f"The sensor lay still for {(len(timeline) - len(worn)) * CELL_S / 60:,.0f} minutes, "
            "which count as not worn."
        ): len(worn) < len(timeline),
        "Stride length and speed need the site trunk, so the sensor's height was not used.": sensor_height_m
        and site != "trunk",
        "The calibration was made with another version of the detector. Make it again for the best fit.": personal
        and personal.detector != detector.name,
        "The calibration was made for another site.": personal and site and personal.site not in (None, site),
    }
    summary = {
        "format_version": FORMAT_VERSION,
        "name": recording.name,
        "site": site,
        "start_time": recording.start_time and recording.start_time.isoformat(),
        "duration_s": _rounded(recording.duration_s),
        "worn_s": len(worn) * CELL_S,
        "sample_rate_hz": round(recording.sampling_rate_hz, 2),
        "units": info.get("units", "g"),
        "percent_time_frozen": _rounded(100 * worn.frozen.mean()),
        "frozen_s": float(episodes.duration_s.sum()),
        "episode_count": len(episodes),
        "median_episode_s": _rounded(episodes.duration_s.median()),
        "longest_episode_s": _rounded(episodes.duration_s.max()),
        "bout_count": len(bouts),
        **{name: _rounded(value) for name, value in gait.items()},
        "steps": int(gait.steps),
        "sensor_height_m": sensor_height_m,
        "simulated": bool(info.get("simulated")),
        "warnings": [*info.get("warnings", ()), *(text for text, applies in checks.items() if applies)],
        "inferred": {key: info[key] for key in ("source", "columns", "time", "gravity") if key in info},
        "clock": [list(anchor) for anchor in info.get("clock", ())]
        or ([[0.0, recording.start_time.isoformat()]] if recording.start_time else []),
        "detector": {
            "name": detector.name,
            "threshold": detector.decision("offline").threshold,
            "personalised": bool(personal),
            "tested": _trust(detector, site),
        },
        "gaitbook_version": metadata.version("gaitbook"),
    }
    return Result(summary, timeline.astype({"activity": str}), episodes, bouts.round(4).astype({"steps": int}), signal)
