"""Gait measures of whole recordings, and of windows at any rate."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gaitbook.gait.measures import MEASURES, measure, walking_bouts
from gaitbook.recording import Recording
from gaitbook.signals.clock import resample
from gaitbook.signals.gravity import RATE_HZ


def recording_bouts(recording: Recording, site: str | None, sensor_height_m: float | None = None) -> pd.DataFrame:
    """A row for each bout of walking between any labelled freezes, with its `MEASURES`.

    `start_s` and `end_s` are from the recording's first sample. Lengths and speed need the site `trunk`,
    and the sensor's height above the ground.
    """
    tables = []
    for segment in recording.segments:
        if len(segment) < recording.sampling_rate_hz:
            continue
        slow = resample(segment.acceleration_g, recording.sampling_rate_hz, RATE_HZ)
        usable = None
        if segment.frozen is not None:
            nearest_sample = np.linspace(0, len(segment) - 1, len(slow)).astype(int)
            usable = ~segment.frozen[nearest_sample]
        bouts = walking_bouts(slow, site, sensor_height_m, usable)
        tables.append(bouts.assign(start_s=bouts.start_s + segment.start_s, end_s=bouts.end_s + segment.start_s))
    if not tables:
        return pd.DataFrame(columns=["start_s", "end_s", *MEASURES], dtype=float)
    return pd.concat(tables, ignore_index=True)


def window_measures(
    windows: Iterable[np.ndarray], rate_hz: float, site: str | None, sensor_height_m: float | None = None
) -> pd.DataFrame:
    """A row of `MEASURES` for each window (size, 3) in g, taken to be walking. What cannot be measured is NaN."""
    rows = [measure(resample(window, rate_hz, RATE_HZ), site, sensor_height_m) for window in windows]
    return pd.DataFrame(rows, columns=list(MEASURES), dtype=float)
