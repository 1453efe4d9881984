"""Pittman et al.'s features of 10 s of walking or standing, and as many of them as an insole allows."""

from collections import Counter
from collections.abc import Iterable, Iterator
from enum import StrEnum
from itertools import groupby
from typing import Any

import numpy as np

from gaitbook.features.statistics import moments
from gaitbook.recording import Info, Recording, Segment

Row = dict[str, Any]
_UPRIGHT_AXIS = 1
"""A phone that stands in the pocket as mPower asked has gravity along y."""


def _by_axis(name: str, values: np.ndarray, axes: str) -> Row:
    return {f"{name}_{axis}": float(value) for axis, value in zip(axes, values, strict=True)}


def _shape(name: str, values: np.ndarray, axes: str) -> Row:
    """The paper takes skewness and kurtosis of the spectrum, not of the signal."""
    amplitude = np.abs(np.fft.rfft(values - values.mean(axis=0), axis=0))[1:]
    skewness, kurtosis = moments(amplitude[None])
    return _by_axis(f"{name}_fft_skewness", skewness[0], axes) | _by_axis(f"{name}_fft_kurtosis", kurtosis[0], axes)


def _spread(name: str, values: np.ndarray) -> Row:
    return {f"{name}_variance": float(values.var(axis=0).sum()), f"{name}_std": float(values.std(axis=0).sum())}


def acceleration_features(motion: np.ndarray, axes: str = "xyz") -> Row:
    """The paper's features, by name, of acceleration without gravity: shape (samples, axes), in g.

    `axes` has a letter for each column, with which its features' names end.
    """
    return {
        **_by_axis("acceleration_mean", motion.mean(axis=0), axes),
        **_by_axis("acceleration_absolute_mean", np.abs(motion).mean(axis=0), axes),
        **_by_axis("acceleration_zero_crossings", np.diff(motion > 0, axis=0).mean(axis=0), axes),
        **_shape("acceleration", motion, axes),
        **_spread("acceleration", motion),
    }


def phone_features(segment: Segment, size: int) -> Row:
    """The paper's 38, on the middle `size` samples: clear of pocketing the phone and taking it out."""
    part = slice((len(segment) - size) // 2, (len(segment) + size) // 2)

    def sensor(name: str, axes: str) -> np.ndarray:
        return np.column_stack([segment.channels[f"{name}_{axis}"][part] for axis in axes]).astype(float)

    gravity = sensor("gravity", "xyz")
    rotation = sensor("rotation", "xyz")
    attitude = sensor("attitude", "xyzw")
    return {
        **_by_axis("gravity_mean", gravity.mean(axis=0), "xyz"),
        **_by_axis("gravity_absolute_mean", np.abs(gravity).mean(axis=0), "xyz"),
        **acceleration_features(segment.acceleration_g[part] - gravity),
        **_by_axis("rotation_mean", rotation.mean(axis=0), "xyz"),
        **_shape("rotation", rotation, "xyz"),
        **_spread("gravity", gravity),
        **_spread("rotation", rotation),
        **_spread("attitude", attitude),
    }


def where(recording: Recording, name: str, seconds: float, start_s: float = 0) -> Row:
    """The row that says whose a record of this length is and when, with their `age`, and `truth` for a patient."""
    return {
        "person": recording.person,
        "recording": name,
        "segment": 0,
        "start_s": start_s,
        "end_s": start_s + seconds,
        "truth": recording.info["patient"],
        "age": recording.info["age"],
    }


class _Fault(StrEnum):
    """The steps of the paper's cleaning, in order. Each completes "records that"."""

    FILE_MISSING = "lack the walking or the rest file"
    TOO_SHORT = "are too short"
    UNDESCRIBED = "lack a diagnosis or an age"
    JUST_MEDICATED = "were made just after medication"
    NOT_UPRIGHT = "have the phone lying the wrong way (if `upright_only`)"


def _is_upright(walk: Segment) -> bool:
    return bool(np.abs(walk.acceleration_g.mean(axis=0)).argmax() == _UPRIGHT_AXIS)


def _fault(info: Info, segments: dict[str, Segment], size: int, upright_only: bool) -> _Fault | None:
    if "walking" not in segments or "rest" not in segments:
        return _Fault.FILE_MISSING
    if any(len(segment) < size for segment in segments.values()):
        return _Fault.TOO_SHORT
    if info["patient"] is None or info["age"] is None:
        return _Fault.UNDESCRIBED
    if info["just_medicated"]:
        return _Fault.JUST_MEDICATED
    if upright_only and not _is_upright(segments["walking"]):
        return _Fault.NOT_UPRIGHT
    return None


def phone_records(
    recordings: Iterable[Recording], seconds: float, upright_only: bool, cleaning: Counter[str]
) -> Iterator[tuple[Row, Row]]:
    """For each mPower record that survives the paper's cleaning: its row from `where`, and its 77 features.

    A record's walk and rest must follow each other in `recordings`. `cleaning` counts the others, by reason.
    """
    for record, own in groupby(recordings, key=lambda recording: recording.info["record"]):
        tasks = {recording.info["task"]: recording for recording in own}
        first = next(iter(tasks.values()))
        size = round(seconds * first.sampling_rate_hz)
        longest = {task: max(recording.segments, key=len) for task, recording in tasks.items()}
        fault = _fault(first.info, longest, size, upright_only)
        # A step that drops nothing is counted too, so that the page lists it.
        for reason in _Fault:
            cleaning[reason.value] += int(reason is fault)
        if fault:
            continue
        features = {}
        for task in ("walking", "rest"):
            for name, value in phone_features(longest[task], size).items():
                features[f"{task}_{name}"] = value
        features["age"] = first.info["age"]
        row = where(first, record, seconds)
        row["upright"] = _is_upright(longest["walking"])
        yield row, features
