"""From each recording's scores to one value of each outcome for each person, condition and time."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gaitbook.gait.measures import MEASURES, overall
from gaitbook.outcomes.design import UNIT
from gaitbook.outcomes.exclusions import is_in_every_unit

PRIMARY = "percent_time_frozen"
COMPLETED = "completed"
SOURCES = ("labels", "review", COMPLETED, "detector")
"""In the order in which they lead. The completed scoring is exploratory, and never does."""
RATE = "freezes_per_walking_hour"
OF_FREEZES = [PRIMARY, "episode_count", RATE, "median_episode_s", "longest_episode_s"]
OF_GAIT = [name for name in MEASURES if name != "steps"]
NO_KIND = "not named"
_SUMMED = ["worn_s", "walking_s", "scored_s", "frozen_s", "variance_s2", "seen_s", "total_episodes"]
_VALUE = [*UNIT, "source"]
_STRATUM = [*_VALUE, "test"]


@dataclass(frozen=True)
class Scored:
    """The rows of `Measured` for many recordings. Each table has their `folder` and the `day`."""

    scores: pd.DataFrame
    episodes: pd.DataFrame
    bouts: pd.DataFrame
    is_by_day: bool = False
    """Whether each day takes the place of a test, and counts the same."""
    is_daily_life: bool = False
    """Whether freezes are counted for each hour of walking, and not for each recording."""

    def of(self, kept: pd.DataFrame) -> "Scored":
        """The rows of these recordings by each source's leading scorer, with the columns of `roles_of`."""
        roles = kept[["folder", *UNIT, "test"]]
        scores = self.scores[self.scores.leads].merge(roles)
        if self.is_by_day:
            scores["test"] = scores.day
        keys = ["folder", "day", "source", *UNIT, "test"]
        episodes = self.episodes.merge(scores[[*keys, "scorer"]])
        bouts = self.bouts.merge(scores.loc[scores.source == "detector", keys])
        return replace(self, scores=scores, episodes=episodes, bouts=bouts)


def by_stratum(scores: pd.DataFrame) -> pd.DataFrame:
    """A row for each `UNIT`, source and test or day. Within it, every scored second counts the same."""
    grouped = scores.groupby(_STRATUM, sort=False)
    # A sample's clips cut through freezes, and so its count is missing, as is any sum with it.
    strata = grouped[_SUMMED].agg(lambda column: column.sum(skipna=False))
    strata["recordings"] = grouped.folder.nunique()
    scored_s = strata.scored_s.replace(0, np.nan)
    strata[PRIMARY] = 100 * strata.frozen_s / scored_s
    strata["variance"] = 100**2 * strata.variance_s2 / scored_s**2
    strata["episode_count"] = strata.total_episodes / strata.recordings
    strata[RATE] = 3600 * strata.total_episodes / strata.walking_s.replace(0, np.nan)
    return strata.reset_index()


def _like_with_like(strata: pd.DataFrame, is_by_day: bool) -> pd.DataFrame:
    """Without tests of which nothing could be scored, and without the same tests in the person's other conditions."""
    scorable = strata[strata.scored_s > 0]
    if is_by_day or scorable.empty:
        return scorable
    return pd.concat([own[is_in_every_unit(own)] for _, own in scorable.groupby("source")])


def _of_lengths(episodes: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    return episodes.groupby(by).duration_s.agg(median_episode_s="median", longest_episode_s="max")


def _by_kind(strata: pd.DataFrame, episodes: pd.DataFrame) -> pd.DataFrame:
    """The labels' outcomes for each kind of freeze. With the same weights, their percents add up to the whole."""
    episodes = episodes[episodes.source == "labels"]
    kinds = pd.DataFrame({"kind": sorted(set(episodes.kind))})
    if not any(kinds.kind):
        return pd.DataFrame(columns=[*_VALUE, "kind", *OF_FREEZES, "total_episodes"])
    own = strata.loc[strata.source == "labels", [*_STRATUM, "scored_s", "walking_s", "recordings"]]
    sums = episodes.groupby([*_STRATUM, "kind"]).duration_s.agg(frozen_s="sum", total_episodes="size")
    own = own.merge(kinds, how="cross").join(sums, on=[*_STRATUM, "kind"]).fillna({"frozen_s": 0, "total_episodes": 0})
    own[PRIMARY] = 100 * own.frozen_s / own.scored_s
    own["episode_count"] = own.total_episodes / own.recordings
    own[RATE] = 3600 * own.total_episodes / own.walking_s.replace(0, np.nan)
    grouped = own.groupby([*_VALUE, "kind"], sort=False)
    values = grouped[[PRIMARY, "episode_count", RATE]].mean().join(_of_lengths(episodes, [*_VALUE, "kind"]))
    values["total_episodes"] = grouped.total_episodes.sum()
    return values.reset_index().replace({"kind": {"": NO_KIND}})


def values_of(kept: pd.DataFrame, scored: Scored) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each `UNIT` and source that has all of its recordings; and the labels' rows by kind of freeze.

    `kept` has the `folder` and the roles of the recordings that count. Each test, or each day, has the same weight.
    """
    scored = scored.of(kept)
    values = scored.scores.groupby(_VALUE).folder.nunique().rename("recordings").reset_index()
    values = kept.groupby(UNIT, sort=False).size().rename("recordings").reset_index().merge(values)
    values = values.set_index(_VALUE)
    every_stratum = by_stratum(scored.scores.merge(values.index.to_frame(index=False)))
    strata = _like_with_like(every_stratum, scored.is_by_day)
    grouped = strata.groupby(_VALUE)
    episodes = scored.episodes.merge(strata[_STRATUM])

    sums = every_stratum.groupby(_VALUE)[["seen_s", "worn_s"]].sum()
    values["scored_s"] = grouped.scored_s.sum().reindex(values.index, fill_value=0)
    values["share_scored"] = sums.seen_s / sums.worn_s
    values = values.join(grouped[[PRIMARY, "episode_count", RATE]].mean()).join(_of_lengths(episodes, _VALUE))
    values["total_episodes"] = grouped.total_episodes.agg(lambda counts: counts.sum(skipna=False))
    values.loc[values.total_episodes.isna(), OF_FREEZES[1:]] = np.nan
    values["sampling_sd"] = np.sqrt(grouped.variance.sum()) / grouped.size()
    if scored.is_by_day:
        values["valid_days"] = strata[strata.test != ""].groupby(_VALUE).size()
    if len(scored.bouts):
        gait = scored.bouts.groupby(_STRATUM)[list(MEASURES)].apply(overall)
        values = values.join(gait.groupby(_VALUE)[OF_GAIT].mean())
    else:
        values[OF_GAIT] = np.nan

    unused = "episode_count" if scored.is_daily_life else RATE
    values = values.reset_index().sort_values("source", key=lambda sources: sources.map(SOURCES.index), kind="stable")
    return values.drop(columns=unused).reset_index(drop=True), _by_kind(strata, episodes).drop(columns=unused)
