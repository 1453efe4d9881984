"""Cutting recordings into labelled windows. No window spans a gap."""

from collections.abc import Iterable
from numbers import Real

import numpy as np
import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.recording import Recording
from gaitbook.signals.clock import resample
from gaitbook.signals.windows import sliding


def _frozen_share(frozen: np.ndarray, firsts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Of windows whose edges are given in the samples of `frozen`, and may lie between two."""
    firsts = np.round(firsts).astype(int).clip(max=len(frozen))
    stops = np.round(stops).astype(int).clip(max=len(frozen))
    frozen_so_far = np.concatenate([[0], np.cumsum(frozen)])
    return (frozen_so_far[stops] - frozen_so_far[firsts]) / (stops - firsts)


def in_samples(seconds: float, step_s: float, rate_hz: float) -> tuple[int, int]:
    """A window's length and step as counts of samples, for `cut`."""
    for name, value in {"rate_hz": rate_hz, "seconds": seconds, "step_s": step_s}.items():
        if not isinstance(value, Real) or not 0 < float(value) < np.inf:
            raise GaitbookError(f"{name} must be a number above 0, and is {value!r}.")
    size = round(seconds * rate_hz)
    step = round(step_s * rate_hz)
    if min(size, step) < 1:
        raise GaitbookError(f"seconds and step_s must each be at least one sample, which is {1 / rate_hz:g} s.")
    return size, step


def cut(
    recordings: Iterable[Recording], size: int, step: int, rate_hz: float | None = None
) -> tuple[pd.DataFrame, np.ndarray]:
    """A table that says whose each window is and when, and the windows in g, of shape (windows, size, 3).

    `size` and `step` are in samples: at `rate_hz` if that is given, and else at each recording's own rate.
    The table has `person`, `recording`, `segment`, `start_s`, `end_s`, each recording's `info`, and where there are
    labels `frozen_share`, from 0 to 1.
    """
    tables = []
    windows = []
    for recording in recordings:
        own_hz = recording.sampling_rate_hz
        hz = rate_hz or own_hz
        for number, segment in enumerate(recording.segments):
            own_windows = sliding(resample(segment.acceleration_g, own_hz, hz), size, step)
            windows.append(own_windows)
            first = np.arange(len(own_windows)) * step
            columns = {
                "person": recording.person,
                "recording": recording.name,
                "segment": number,
                "start_s": segment.start_s + first / hz,
                "end_s": segment.start_s + (first + size) / hz,
                **recording.info,
            }
            if segment.frozen is not None:
                stop = first + size
                columns["frozen_share"] = _frozen_share(segment.frozen, first * own_hz / hz, stop * own_hz / hz)
            if len(first):
                tables.append(pd.DataFrame(columns))
    if not tables:
        raise GaitbookError(f"No recording is as long as a window of {size} samples. Choose a shorter window.")
    return pd.concat(tables, ignore_index=True), np.concatenate(windows)
