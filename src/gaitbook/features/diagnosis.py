"""Pittman et al.'s features of 10 s of walking or standing, and as many of them as an insole allows."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

import numpy as np

from gaitbook.features.statistics import moments
from gaitbook.recording import Recording, Segment

Row = dict[str, Any]


def _by_axis(name: str, values: np.ndarray, axes: str) -> Row:
    return {f"{name}_{axis}": float(value) for axis, value in zip(axes, values, strict=True)}


def _shape(name: str, values: np.ndarray, axes: str) -> Row:
    """The paper takes skewness and kurtosis of the spectrum, not of the signal."""
    skewness, kurtosis = moments(np.abs(np.fft.rfft(values - values.mean(axis=0), axis=0))[None, 1:])
    return _by_axis(f"{name}_fft_skewness", skewness[0], axes) | _by_axis(f"{name}_fft_kurtosis", kurtosis[0], axes)


def _spread(name: str, values: np.ndarray) -> Row:
    return {f"{name}_variance": float(values.var(axis=0).sum()), f"{name}_std": float(values.std(axis=0).sum())}


def acceleration_features(motion: np.ndarray, axes: str = "xyz") -> Row:
    """Of acceleration without gravity, shape (samples, axes)."""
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
    gravity, rotation, attitude = (
        np.column_stack([segment.channels[f"{name}_{axis}"][part] for axis in axes]).astype(float)
        for name, axes in (("gravity", "xyz"), ("rotation", "xyz"), ("attitude", "xyzw"))
    )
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
    """The columns that say whose a record is, and the truth about them."""
    place = {
        "person": recording.person,
        "recording": name,
        "segment": 0,
        "start_s": start_s,
        "end_s": start_s + seconds,
    }
    return place | {"truth": recording.info["patient"], "age": recording.info["age"]}


def phone_records(
    recordings: Iterable[Recording], seconds: float, upright_only: bool, cleaning: Counter[str]
) -> Iterator[tuple[Row, Row]]:
    """Each record that survives the paper's cleaning, and its 77 features. `cleaning` counts the rest."""
    for record, own in groupby(recordings, key=lambda recording: recording.info["record"]):
        tasks = {recording.info["task"]: recording for recording in own}
        first = next(iter(tasks.values()))
        size = round(seconds * first.sampling_rate_hz)
        longest = {task: max(recording.segments, key=len) for task, recording in tasks.items()}
        upright = "walking" in longest and np.abs(longest["walking"].acceleration_g.mean(axis=0)).argmax() == 1
        faults = {
            "lack the walking or the rest file": len(tasks) < 2,
            "are too short": min(map(len, longest.values())) < size,
            "lack a diagnosis or an age": first.info["patient"] is None or first.info["age"] is None,
            "were made just after medication": first.info["just_medicated"],
            "have the phone lying the wrong way (if `upright_only`)": upright_only and not upright,
        }
        fault = next((reason for reason, found in faults.items() if found), None)
        cleaning.update({reason: int(reason == fault) for reason in faults})
        if not fault:
            features = {f"{t}_{k}": v for t in ("walking", "rest") for k, v in phone_features(longest[t], size).items()}
            yield where(first, record, seconds) | {"upright": bool(upright)}, features | {"age": first.info["age"]}
