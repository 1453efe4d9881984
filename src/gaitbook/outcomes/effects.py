"""The effect of the conditions on each outcome, by each source, and what that says of a next study."""

from functools import partial

import numpy as np
import pandas as pd

from gaitbook.outcomes.design import Design
from gaitbook.outcomes.models import WELCH, fit, sides_of
from gaitbook.outcomes.people import COMPLETED, OF_FREEZES, OF_GAIT, PRIMARY
from gaitbook.outcomes.statistics import narrowed_by, people_needed

ALPHA = 0.05
_POWERS = {"people_at_80": 0.8, "people_at_90": 0.9}
_FIGURES = ["estimate", "ci_low", "ci_high", "p_value"]
_MEANS = ["mean_level", "mean_reference", "baseline_level", "baseline_reference"]
_MORE_FIGURES = [*_MEANS, "sd", "standard_error", "df", "holm_p_value", "overall_p_value"]
EFFECT_COLUMNS = [
    *("outcome", "source", "contrast", "n_people", *_FIGURES, "role", "design", "follow_up", "model"),
    *("n_level", "n_reference", *_MORE_FIGURES, "rank_test", "rank_p_value", "note"),
]


def _at(values: pd.DataFrame, design: Design, follow_up: str, outcome: str) -> pd.DataFrame:
    """One source's values at a follow-up, with the outcome as `value` and any `baseline` of it beside."""
    then = values[values.time == follow_up].assign(value=values[outcome])
    if not design.time:
        return then
    keys = ["person", "condition", "period"]
    before = values[values.time == design.baseline].set_index(keys)[outcome].rename("baseline")
    return then.join(before, on=keys)


def effects_of(values: pd.DataFrame, design: Design) -> pd.DataFrame:
    """A row for each outcome, source, follow-up and contrast, and for each `kind` if the values have those."""
    by = ["source", "kind"] if "kind" in values else ["source"]
    outcomes = [name for name in (*OF_FREEZES, *OF_GAIT) if name in values and design.compare]
    rows = []
    for outcome in outcomes:
        for key, own in values.groupby(by, sort=False):
            if outcome != PRIMARY and own[outcome].isna().all():
                continue
            for follow_up in reversed(design.follow_ups):
                is_primary = outcome == PRIMARY and follow_up == design.follow_ups[-1] and "kind" not in values
                which = dict(zip(by, key, strict=True)) | {"outcome": outcome, "follow_up": follow_up}
                which["role"] = "primary" if is_primary and which["source"] != COMPLETED else "exploratory"
                which["design"] = "paired" if design.is_paired else "between groups"
                for level, row in zip(
                    design.levels[1:], fit(_at(own, design, follow_up, outcome), design), strict=True
                ):
                    rows.append(row | which | {"contrast": design.contrast(level)})
    effects = pd.DataFrame(rows, columns=[*by[1:], *EFFECT_COLUMNS])
    effects = effects.astype(dict.fromkeys([*_FIGURES, *_MORE_FIGURES, "rank_p_value"], float))
    # No two percents are further apart than this.
    of_percents = effects.outcome == PRIMARY
    effects.loc[of_percents, ["ci_low", "ci_high"]] = effects.loc[of_percents, ["ci_low", "ci_high"]].clip(-100, 100)
    # The model takes a sample's estimates uncut, since cutting would bias it. A mean that is shown must be possible.
    effects.loc[of_percents, _MEANS] = effects.loc[of_percents, _MEANS].clip(0, 100)
    return effects


def leading_source(values: pd.DataFrame, effects: pd.DataFrame) -> str:
    """The labels or the review, whichever has more people, unless only the detector has enough for an interval."""
    if effects.empty:
        counts = values.dropna(subset=PRIMARY).groupby("source").person.nunique()
    else:
        primary = effects[effects.role == "primary"]
        if primary.ci_low.notna().any():
            primary = primary[primary.ci_low.notna() | (primary.n_people == primary.n_people.max())]
        counts = primary.groupby("source").n_people.sum()
    checked = counts.reindex(["labels", "review"]).dropna()
    return str(checked.idxmax()) if checked.any() else "detector"


def _freedom(people: int, model: str, design: Design) -> float:
    """Of the same model in a trial with this many people, in all if it is paired and else in each group."""
    levels = len(design.levels)
    if model == WELCH:
        return 2 * (people - 1)
    freedom = (levels - 1) * (people - 1) if design.is_paired else levels * (people - 1)
    return max(1, freedom - (levels - 1) * ("period" in model) - ("baseline" in model))


def people_for(primary: pd.DataFrame, design: Design, effects_points: tuple[float, ...]) -> pd.DataFrame:
    """How many people a next study needs for the test of each of these rows of the effects, and each size of effect."""
    # Holm's correction asks this of the smallest p-value.
    alpha = ALPHA / max(1, len(design.levels) - 1)
    rows = []
    for row in primary.dropna(subset="sd").itertuples():
        sd = row.sd if design.is_paired else np.sqrt(2) * row.sd
        for points in effects_points:
            rows.append({"contrast": row.contrast, "design": row.design, "effect_points": points})
            for name, power in _POWERS.items():
                freedom = partial(_freedom, model=row.model, design=design)
                rows[-1][name] = people_needed(points, sd, power, alpha, freedom)
    return pd.DataFrame(rows, columns=["contrast", "design", "effect_points", *_POWERS])


def more_scoring(values: pd.DataFrame, effects: pd.DataFrame, design: Design) -> pd.DataFrame:
    """For a sampled review: the width to expect of each primary effect's interval, were more of the time scored."""
    reviewed = values[(values.source == "review") & (values.time == design.follow_ups[-1])].dropna(subset=PRIMARY)
    primary = effects[(effects.source == "review") & (effects.role == "primary")]
    rows = []
    for level, effect in zip(design.levels[1:], primary.itertuples(), strict=False):
        share = pd.concat(sides_of(reviewed, design, level, "share_scored")).mean()
        if pd.isna(effect.ci_low) or not share < 1:
            continue
        of_the_sample = sum((sd**2).sum() / len(sd) ** 2 for sd in sides_of(reviewed, design, level, "sampling_sd"))
        for larger in sorted({share, min(1, 2 * share), 1}):
            width = (effect.ci_high - effect.ci_low) * narrowed_by(
                effect.standard_error**2, of_the_sample, share, larger
            )
            rows.append({"contrast": effect.contrast, "share_scored": larger, "expected_width_points": width})
    return pd.DataFrame(rows, columns=["contrast", "share_scored", "expected_width_points"])
