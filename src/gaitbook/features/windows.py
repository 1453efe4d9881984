"""Cutting recordings into labelled windows. No window spans a gap."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.recording import Recording
from gaitbook.signals.clock import resample
from gaitbook.signals.windows import sliding


def cut(
    recordings: Iterable[Recording], size: int, step: int, rate_hz: float | None = None
) -> tuple[pd.DataFrame, np.ndarray]:
    """A table that says whose each window is and when, and the windows, of shape (windows, size, 3).

    The table has each recording's `info`, and `frozen_share` where there are labels.
    """
    tables, windows = [], []
    for recording in recordings:
        own_hz = recording.sampling_rate_hz
        hz = rate_hz or own_hz
        for number, segment in enumerate(recording.segments):
            windows.append(sliding(resample(segment.acceleration_g, own_hz, hz), size, step))
            first = np.arange(len(windows[-1])) * step
            columns = {
                "person": recording.person,
                "recording": recording.name,
                "segment": number,
                "start_s": segment.start_s + first / hz,
                "end_s": segment.start_s + (first + size) / hz,
                **recording.info,
            }
            if segment.frozen is not None:
                total = np.concatenate([[0], np.cumsum(segment.frozen)])
                a, b = (np.round(i * own_hz / hz).astype(int).clip(max=len(segment)) for i in (first, first + size))
                columns["frozen_share"] = (total[b] - total[a]) / (b - a)
            if len(first):
                tables.append(pd.DataFrame(columns))
    if not tables:
        raise GaitbookError(f"No recording is as long as a window of {size} samples. Choose a shorter window.")
    return pd.concat(tables, ignore_index=True), np.concatenate(windows)
