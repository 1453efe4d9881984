"""The gait reference: a few trials from the lower back, with bouts measured by an independent system."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.gait.measures import measure, walking_bouts
from gaitbook.signals.clock import resample
from gaitbook.signals.gravity import RATE_HZ

REFERENCE_FILES = (r"HA\d{3}_(straight|daily)_\d+\.csv", r"bouts\.csv")
REFERENCE_RATE_HZ = 100
MARGIN_S = 0.3
"""A reference bout starts and ends on a foot contact, and this takes in the whole of those two steps."""


def reference_bouts(folder: Path) -> Iterator[tuple[Any, np.ndarray]]:
    """Each row of bouts.csv, with its whole trial in g."""
    for file, bouts in pd.read_csv(folder / "bouts.csv").groupby("file", sort=False):
        trial = pd.read_csv(folder / file)[["x_g", "y_g", "z_g"]].to_numpy()
        yield from ((bout, trial) for bout in bouts.itertuples())


def against_reference(folder: Path) -> pd.DataFrame:
    """A row for each reference bout, from a folder that holds the `REFERENCE_FILES`.

    It has `person`, `kind` (straight or daily), `seconds`, the reference's `cadence_spm` and `stride_length_m`, the
    same with `our_` before them, and `found`: the share of the bout, from 0 to 1, that gaitbook calls walking.
    """
    rows = []
    for bout, trial in reference_bouts(folder):
        slow = resample(trial, REFERENCE_RATE_HZ, RATE_HZ)
        first = round(max(0, bout.start_s - MARGIN_S) * RATE_HZ)
        stop = round((bout.end_s + MARGIN_S) * RATE_HZ)
        ours = measure(slow[first:stop], "trunk", bout.sensor_height_m)
        found = walking_bouts(slow, "trunk")
        overlaps_s = found.end_s.clip(upper=bout.end_s) - found.start_s.clip(lower=bout.start_s)
        overlap_s = overlaps_s.clip(lower=0).sum()
        person, kind, _ = bout.file.split("_")
        rows.append(
            {
                "person": person,
                "kind": kind,
                "seconds": bout.end_s - bout.start_s,
                "cadence_spm": bout.cadence_spm,
                "our_cadence_spm": ours["cadence_spm"],
                "stride_length_m": bout.stride_length_m,
                "our_stride_length_m": ours["stride_length_m"],
                "found": overlap_s / (bout.end_s - bout.start_s),
            }
        )
    return pd.DataFrame(rows)
