"""Gait measures of whole recordings, and of windows at any rate."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gaitbook.gait.measures import MEASURES, measure, walking_bouts
from gaitbook.recording import Recording
from gaitbook.signals.clock import resample
from gaitbook.signals.gravity import RATE_HZ


def recording_bouts(recording: Recording, site: str | None, sensor_height_m: float | None = None) -> pd.DataFrame:
    """The bouts between any labelled freezes, timed from the recording's first sample."""
    tables = []
    for segment in recording.segments:
        if len(segment) >= recording.sampling_rate_hz:
            slow = resample(segment.acceleration_g, recording.sampling_rate_hz, RATE_HZ)
            source = np.linspace(0, len(segment) - 1, len(slow)).astype(int)
            bouts = walking_bouts(
                slow, site, sensor_height_m, None if segment.frozen is None else ~segment.frozen[source]
            )
            tables.append(bouts.assign(start_s=bouts.start_s + segment.start_s, end_s=bouts.end_s + segment.start_s))
    return (
        pd.concat(tables, ignore_index=True)
        if tables
        else pd.DataFrame(columns=["start_s", "end_s", *MEASURES], dtype=float)
    )


def window_measures(
    windows: Iterable[np.ndarray], rate_hz: float, site: str | None, sensor_height_m: float | None = None
) -> pd.DataFrame:
    """A row of measures for each window, taken to be walking."""
    rows = [measure(resample(window, rate_hz, RATE_HZ), site, sensor_height_m) for window in windows]
    return pd.DataFrame(rows, columns=list(MEASURES), dtype=float)
