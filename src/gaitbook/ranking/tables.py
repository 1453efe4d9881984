"""The tables of a ranking, from which its sentences and its page are made."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class RankingTables:
    """The fields of a `Ranking`."""

    name: str
    version: int
    """Of the benchmark's list of recordings and folds. Figures are comparable within one version."""
    left_out: dict[str, str]
    """Each cohort that could not be had, with the reason and how to get it."""
    scores: pd.DataFrame
    """The scoreboard's columns, for this method and the stored ones."""
    differences: pd.DataFrame
    """This method less each rival, with the paired interval."""
    people: pd.DataFrame
    """Each patient's figures, for this method, gaitbook's detector and the freeze index."""
    freezes: pd.DataFrame
    """Each labelled freeze, and whether each of those three missed it."""
    _about: dict[str, Any] = field(kw_only=True)
