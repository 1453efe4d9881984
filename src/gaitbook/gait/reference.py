"""The gait reference: a few trials from the lower back, with bouts measured by an independent system."""

from collections.abc import Callable, Iterator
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


def bouts_beside_reference(found: pd.DataFrame, truth: pd.DataFrame) -> dict[str, float]:
    """How one trial's bouts, found from the raw signal, match the reference's.

    Both tables have `start_s`, `end_s`, `cadence_spm` and `stride_length_m`. Gives the seconds of walking that are in
    `reference_s`, in `found_s` and in `both_s`. The errors are means over the reference bouts that were met at all,
    each against the found bouts that overlap it, weighted by their overlap.
    """
    ends_s = np.minimum.outer(truth.end_s.to_numpy(), found.end_s.to_numpy())
    starts_s = np.maximum.outer(truth.start_s.to_numpy(), found.start_s.to_numpy())
    overlaps_s = (ends_s - starts_s).clip(min=0)
    is_met = overlaps_s.any(axis=1)
    weights = overlaps_s[is_met] / overlaps_s[is_met].sum(axis=1, keepdims=True)
    met = truth[is_met]
    return {
        "reference_s": (truth.end_s - truth.start_s).sum(),
        "found_s": (found.end_s - found.start_s).sum(),
        "both_s": overlaps_s.sum(),
        "cadence_error_percent": 100 * (weights @ found.cadence_spm / met.cadence_spm - 1).abs().mean(),
        "stride_length_error_m": (weights @ found.stride_length_m - met.stride_length_m).abs().mean(),
    }


def our_bouts(trial: np.ndarray, about: pd.Series) -> pd.DataFrame:
    """The bouts of a trial (samples, 3) in g, given its first row of bouts.csv."""
    return walking_bouts(resample(trial, REFERENCE_RATE_HZ, RATE_HZ), "trunk", about.sensor_height_m)


def whole_trials(folder: Path, find: Callable[[np.ndarray, pd.Series], pd.DataFrame] = our_bouts) -> pd.DataFrame:
    """A row for each trial, when `find` is given its raw signal and must find the walks too.

    It has `person` and `kind`, the errors of `bouts_beside_reference`, and two shares from 0 to 1:
    `walking_found`, of the reference's walking, and `found_is_walking`, of what was found.
    """
    rows = []
    for file, truth in pd.read_csv(folder / "bouts.csv").groupby("file", sort=False):
        trial = pd.read_csv(folder / file)[["x_g", "y_g", "z_g"]].to_numpy()
        person, kind, _ = file.split("_")
        rows.append({"person": person, "kind": kind, **bouts_beside_reference(find(trial, truth.iloc[0]), truth)})
    table = pd.DataFrame(rows)
    table["walking_found"] = table.both_s / table.reference_s
    table["found_is_walking"] = table.both_s / table.found_s
    return table.drop(columns=["reference_s", "found_s", "both_s"])
