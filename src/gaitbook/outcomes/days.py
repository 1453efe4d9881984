"""Days at home: which had enough wear, and each one's outcomes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gaitbook.outcomes.design import UNIT
from gaitbook.outcomes.people import PRIMARY, RATE, Scored, by_stratum
from gaitbook.review import spans

_COLUMNS = ["calendar_day", "source", "valid_day", "worn_s", "walking_s", "scored_s", PRIMARY, "total_episodes", RATE]


def wear_by_day(wear: pd.DataFrame, kept: pd.DataFrame, least_wear_h: float) -> pd.DataFrame:
    """A row for each `UNIT` and `day`, with its `worn_s` and whether it is a `valid_day`.

    `wear` has each recording's `folder`, `day` and `worn_at` spans. Time that two recordings share counts once.
    """
    grouped = wear.merge(kept[["folder", *UNIT]]).groupby([*UNIT, "day"])
    days = grouped.worn_at.agg(lambda own: spans.length_s(np.concatenate(list(own)))).rename("worn_s").reset_index()
    return days.assign(valid_day=days.worn_s >= 3600 * least_wear_h)


def on_valid_days(scored: Scored, kept: pd.DataFrame, days: pd.DataFrame) -> Scored:
    """The scores of days with enough wear. A sampled review is of a whole recording, has no day, and stays."""
    valid = days[days.valid_day].merge(kept[["folder", *UNIT]])
    is_valid = pd.MultiIndex.from_frame(scored.scores[["folder", "day"]]).isin(valid.set_index(["folder", "day"]).index)
    folders = scored.scores.folder[is_valid]
    is_a_sample = (scored.scores.day == "") & scored.scores.folder.isin(folders)
    return replace(scored, scores=scored.scores[is_valid | is_a_sample], is_by_day=True, is_daily_life=True)


def days_table(scored: Scored, kept: pd.DataFrame, days: pd.DataFrame) -> pd.DataFrame:
    """A row for each `UNIT`, day and source, valid or not."""
    by_day = by_stratum(replace(scored, is_by_day=True).of(kept).scores).drop(columns="worn_s")
    table = days.merge(by_day.rename(columns={"test": "day"})).rename(columns={"day": "calendar_day"})
    return table.astype({"valid_day": int})[[*UNIT, *_COLUMNS]]
