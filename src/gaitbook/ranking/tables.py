"""The tables of a ranking, from which its sentences and its page are made."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Conditions:
    """How a ranking was made, as far as its reader has to be told."""

    kinds: dict[str, str]
    """Of each of the user's methods: `function`, `classifier`, `recordings` or `table`."""
    causal: bool
    max_train: int | None
    rivals_max_train: int | None
    sites: dict[str, str]
    credits: dict[str, str]
    """Of each public cohort that was used."""
    unlisted: list[str]
    """The cohorts whose rivals were run on the spot."""


@dataclass(frozen=True, eq=False, repr=False)
class RankingTables:
    """The fields of a `Ranking`."""

    name: str
    """The first of the `names`."""
    names: list[str]
    """Of the user's methods."""
    version: int
    """Of the benchmark's recordings, folds and rules. Figures are comparable within one version."""
    left_out: dict[str, str]
    """Each cohort that was not tested, with the reason."""
    pretrained: dict[str, str]
    """On whom each method's weights were trained beforehand, as the user declared."""
    scores: pd.DataFrame
    """The scoreboard's columns, for the user's methods and the rivals."""
    differences: pd.DataFrame
    """Each of the user's methods less every other, with the paired interval."""
    people: pd.DataFrame
    """Each patient's figures, for the user's methods, gaitbook's detector and the freeze index."""
    freezes: pd.DataFrame
    """Each labelled freeze, and whether each of those missed it."""
    predictions: pd.DataFrame
    """The score and decision of the user's methods for each half second."""
    _conditions: Conditions = field(kw_only=True)
