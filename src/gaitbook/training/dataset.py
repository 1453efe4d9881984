"""The detector's cells: a table that says whose each is, beside their trailing features."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbook.detector import context
from gaitbook.detector.high_band import HIGH_NAMES

SHAKING_WEIGHT = 3
"""How much more a cell of daily life counts if it is `shaking`, and again if it is `restless`."""
_HANDLED_SHARE = 0.03
_ENOUGH_FROZEN_CELLS = 400
_ENOUGH_OTHER_CELLS = 1600
"""About 3 and 13 minutes. Beyond them, a person's weight grows only as the square root of their time."""
_TEXT = ["cohort", "group", "person", "recording", "copy", "worn_at", "doing", "kind"]


@dataclass(frozen=True)
class Dataset:
    """Half-second cells: `rows` says whose each is, and `values` (cells, features) is what is measured in it.

    | Column of the rows | Meaning |
    |---|---|
    | `group`, `cohort` | The cohort's name, and that with the site where it has several |
    | `person`, `recording`, `segment`, `start_s`, `copy` | Which cell it is |
    | `starts` | Marks the first cell of each unbroken stretch |
    | `worn_at`, `site` | The site, and the `site_code` that the learners are told |
    | `patient`, `truth` | Whether freezes were labelled, and whether this is one |
    | `doing`, `activity` | The publisher's name for the recording's activity, and an index into `ACTIVITIES` or -1 |
    | `shaking`, `restless`, `handled` | What could be mistaken for a freeze. The last is made up |
    | `ruled_out` | The offline guard takes it for a knock or for shaking |
    | `faint` | An altered copy whose freezes were made fainter |
    | `HIGH_NAMES` | The power above 9 Hz |
    """

    rows: pd.DataFrame
    values: np.ndarray

    def save(self, folder: Path) -> None:
        """Write rows.parquet and features.npy into a folder that exists."""
        categories = {name: "category" for name in _TEXT}
        self.rows.astype(categories).to_parquet(folder / "rows.parquet")
        np.save(folder / "features.npy", self.values)

    @classmethod
    def load(cls, folder: Path, copies: list[str], mode: str | None = None) -> "Dataset":
        """These copies from a folder that `save` filled. The rows keep their index.

        The values are the trailing features, or with `mode` the columns of `context.names(mode)`.
        """
        rows = pd.read_parquet(folder / "rows.parquet")
        rows = rows[rows["copy"].isin(copies)]
        features = np.load(folder / "features.npy", mmap_mode="r")[rows.index]
        if mode is None:
            return cls(rows, features)
        values = np.empty((len(rows), len(context.names(mode))), np.float32)
        sites = rows.site.to_numpy()
        high = rows[list(HIGH_NAMES)].to_numpy(np.float32)
        for part in stretches(rows.starts.to_numpy()):
            values[part] = context.inputs(features[part], mode, sites[part.start], high[part])
        return cls(rows, values)


def stretches(starts: np.ndarray) -> list[slice]:
    """The rows of each unbroken stretch, from the mask of their first cells."""
    return [slice(a, b) for a, b in pairwise([*np.flatnonzero(starts), len(starts)])]


def _by_cohort(weight: pd.Series, group: pd.Series) -> pd.Series:
    """The weights, scaled to sum to 1. A cohort with eight times the cells counts twice as much."""
    cohorts = weight.groupby(group, observed=True)
    weight = weight / cohorts.transform("sum") * np.cbrt(cohorts.transform("size"))
    return weight / weight.sum()


def cell_weights(rows: pd.DataFrame, daily_life_share: float) -> np.ndarray:
    """A weight for each of a `Dataset`'s rows. They sum to 1, of which daily life has its share (0 to 1).

    Large cohorts count only a little more than small ones. So do people with more than a few minutes.
    """
    own_cells = rows.groupby(["person", "truth"], observed=True).truth.transform("size").to_numpy()
    copies = len(rows) / max(1, (rows["copy"] != "altered").sum())
    enough = np.where(rows.truth, _ENOUGH_FROZEN_CELLS, _ENOUGH_OTHER_CELLS) * copies
    weight = pd.Series(np.minimum(1, np.sqrt(enough / own_cells)), rows.index)
    daily_life = ~rows.patient & ~rows.handled
    patients = rows.patient & ~rows.handled
    weight[daily_life & rows.shaking] *= SHAKING_WEIGHT
    weight[daily_life & rows.restless] *= SHAKING_WEIGHT

    weights = np.zeros(len(rows))
    weights[patients] = (1 - daily_life_share) * _by_cohort(weight[patients], rows.group[patients])
    weights[daily_life] = daily_life_share * _by_cohort(weight[daily_life], rows.group[daily_life])
    weights[rows.handled] = _HANDLED_SHARE / max(1, rows.handled.sum())
    return weights / weights.sum()
