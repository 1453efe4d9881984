"""The tables of a study, from which its sentences and figures are made."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False)
class StudyTables:
    """The fields of a `Study`."""

    effects: pd.DataFrame = field(repr=False)
    people: pd.DataFrame = field(repr=False)
    recordings: pd.DataFrame = field(repr=False)
    episodes: pd.DataFrame = field(repr=False)
    agreement: pd.DataFrame = field(repr=False)
    about: dict[str, Any] = field(repr=False)
    """What was compared, which source `leads`, the `warnings`, and how the recordings were analysed."""
    more: dict[str, pd.DataFrame] = field(repr=False)
    """The smaller tables by their names, such as `left_out` and `people_needed`."""
