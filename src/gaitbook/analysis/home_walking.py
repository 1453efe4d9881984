"""What studies of walking at home report for a day, as the Mobilise-D consortium does."""

from itertools import pairwise

import numpy as np
import pandas as pd

LEAST_WEAR_H = 12.0
LENGTHS = ("bouts_under_10s", "bouts_10_to_30s", "bouts_30_to_60s", "bouts_over_60s")
_EDGES_S = (0, 10, 30, 60, np.inf)
_LONGER_THAN_S = (10, 30)
_QUANTILES = {"median": 0.5, "p90": 0.9}
_PACES = ("speed_mps", "cadence_spm")


def walking_of_a_day(bouts: pd.DataFrame) -> dict[str, float]:
    """The count of bouts of each of the `LENGTHS`, and their paces, such as `speed_mps_p90_over_10s`.

    Each bout counts once in a pace, however long it is. With no bout that is long enough, a pace is NaN.
    """
    length_s = bouts.end_s - bouts.start_s
    found: dict[str, float] = {}
    for name, (shortest_s, longest_s) in zip(LENGTHS, pairwise(_EDGES_S), strict=True):
        found[name] = length_s.between(shortest_s, longest_s, inclusive="right").sum()
    for pace in _PACES:
        for least_s in _LONGER_THAN_S:
            for name, share in _QUANTILES.items():
                found[f"{pace}_{name}_over_{least_s}s"] = bouts[pace][length_s > least_s].quantile(share)
    return found


def means_of(days: pd.DataFrame) -> dict[str, float | None]:
    """Each figure's mean over the days with `enough_wear`, or None where none of them has it."""
    means = days[days.enough_wear].drop(columns="enough_wear").mean(numeric_only=True)
    return {str(name): None if np.isnan(value) else round(float(value), 4) for name, value in means.items()}
