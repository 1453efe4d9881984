"""How well the detector, the raters and the labels agree over a whole study."""

from itertools import combinations

import numpy as np
import pandas as pd

from gaitbook.outcomes.design import Design
from gaitbook.outcomes.people import COMPLETED
from gaitbook.outcomes.statistics import agreement_of

LEVEL = "level"
_PAIR = ["first", "second", "of"]
_FIGURES = ["icc", "icc_low", "icc_high", "bias", "limit_low", "limit_high", "note"]


def _percents(both: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    sums = both.groupby(by)[["frozen_s_first", "scored_s_first", "frozen_s_second", "scored_s_second"]].sum()
    percents = {}
    for side in ("first", "second"):
        percents[f"{side}_percent"] = 100 * sums[f"frozen_s_{side}"] / sums[f"scored_s_{side}"].replace(0, np.nan)
    return pd.DataFrame(percents).dropna()


def paired_figures(kept: pd.DataFrame, scores: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Each person's percent time frozen by each two scorers, from the recordings that both have scored.

    `of` is `LEVEL` for all those recordings together, or the name of a paired contrast for the change.
    """
    roles = ["folder", "person", "condition", "time"]
    # The completed scoring holds the rater's own marks, and has a check of its own.
    scores = scores[scores.source != COMPLETED]
    scores = scores.groupby(["folder", "scorer"], as_index=False)[["frozen_s", "scored_s", "detector_frozen_s"]].sum()
    scores = scores.merge(kept[roles])
    by_scorer = {scorer: own for scorer, own in scores.groupby("scorer")}
    # The labels come last, as the second of a pair is the one that the first is measured against.
    order = sorted(by_scorer, key=lambda scorer: (scorer != "detector", scorer == "labels"))
    tables = []
    for first, second in combinations(order, 2):
        both = by_scorer[first].merge(by_scorer[second], on=roles, suffixes=("_first", "_second"))
        if first == "detector":
            # Time that the other has not scored is left out for the detector too.
            both = both.assign(frozen_s_first=both.detector_frozen_s_second, scored_s_first=both.scored_s_second)
        figures = {LEVEL: _percents(both, ["person"])}
        last = both[both.time == design.follow_ups[-1]]
        for level in design.levels[1:] if design.is_paired else []:
            in_level = _percents(last[last.condition == level], ["person"])
            in_reference = _percents(last[last.condition == design.levels[0]], ["person"])
            figures[design.contrast(level)] = (in_level - in_reference).dropna()
        tables += [
            own.reset_index().assign(first=first, second=second, of=of) for of, own in figures.items() if len(own)
        ]
    columns = [*_PAIR, "person", "first_percent", "second_percent"]
    return pd.concat(tables, ignore_index=True)[columns] if tables else pd.DataFrame(columns=columns)


def agreement_table(figures: pd.DataFrame) -> pd.DataFrame:
    """A row of ICC and Bland-Altman figures for each two scorers of `paired_figures`, for the level and each change."""
    rows = []
    for key, own in figures.groupby(_PAIR, sort=False):
        found = agreement_of(own.first_percent.to_numpy(float), own.second_percent.to_numpy(float))
        rows.append(dict(zip(_PAIR, key, strict=True)) | {"n_people": len(own)} | found)
    return pd.DataFrame(rows, columns=[*_PAIR, "n_people", *_FIGURES])
