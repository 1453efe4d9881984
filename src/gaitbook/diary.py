"""One person's recordings by day and by hour, with what studies of walking at home report, as Mobilise-D does."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from gaitbook.analysis.analyze import NOT_WORN
from gaitbook.analysis.drawing import spelt
from gaitbook.analysis.result import Result, write_csv
from gaitbook.analysis.summary import Tested
from gaitbook.analysis.trust import LONG_S
from gaitbook.detector.episodes import CELL_S
from gaitbook.errors import GaitbookError
from gaitbook.files import read_json, write_json
from gaitbook.gait.measures import MEASURES, overall
from gaitbook.names import counted

LEAST_WEAR_H = 12.0
WALKING = ("walking", "jogging")
LENGTHS = ("bouts_under_10s", "bouts_10_to_30s", "bouts_30_to_60s", "bouts_over_60s")
_EDGES_S = (0, 10, 30, 60, np.inf)
_LONGER_THAN_S = (10, 30)
_QUANTILES = {"median": 0.5, "p90": 0.9}
_PACES = ("speed_mps", "cadence_spm")
FORMAT_VERSION = 1
_TRENDS = ["steps", "cadence_spm", "stride_time_cv", "stride_regularity", "stride_length_m", "speed_mps"]
_OF_A_BOUT = ["start_s", "end_s", *_TRENDS]
"""A year has millions of bouts, so no more is kept of them."""
_QUARTER_HOUR_S = 900
"""No time zone changes its offset inside a quarter of an hour."""
_CELLS_A_DAY = round(86400 / CELL_S)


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


@dataclass(frozen=True, eq=False)
class Diary:
    """One person's totals: `days` has a row for each local `date`, and `hours` for each `date` and `hour`.

    Both have `worn_s`, `walking_s`, `frozen_s`, `episode_count`, `percent_time_frozen`, and `walking_not_frozen_s`,
    since `walking_s` can include a freeze. `days` also has gait measures and `enough_wear`. Both end with the `person`,
    where a manifest named one. `about` is diary.json: that `person`, the `recordings` that count, their `tasks`,
    `warnings`, `simulated`, `least_wear_h`, the `means` over days with that much wear, the detector's `tested` figures
    for each task, and whether a recording was `calibrated`.
    """

    days: pd.DataFrame
    hours: pd.DataFrame
    about: dict

    @property
    def headline(self) -> str:
        """Such as "9 freezes, and 3.2% of the time frozen, in 14.0 h worn"."""
        worn_s = self.days.worn_s.sum()
        freezes = counted(self.days.episode_count.sum(), "freeze")
        percent = f", and {self.days.frozen_s.sum() / worn_s:.1%} of the time frozen," if worn_s else ""
        return f"{freezes}{percent} in {spelt(worn_s)} worn"

    def save(self, folder: Path) -> None:
        """Write days.csv, hours.csv and diary.json into a folder that exists."""
        for name, table in {"days": self.days, "hours": self.hours}.items():
            write_csv(folder / f"{name}.csv", table.round(4))
        write_json(folder / "diary.json", self.about)

    @classmethod
    def load(cls, folder: str | Path) -> "Diary":
        """The diary in a folder that `gaitbook diary` wrote."""
        folder = Path(folder)
        about = read_json(folder / "diary.json")
        days, hours = (pd.read_csv(folder / f"{name}.csv") for name in ("days", "hours"))
        # A name such as 007 would be read as a number.
        whose = {"person": about["person"]} if "person" in about else {}
        return cls(days.assign(**whose), hours.assign(**whose), about)


def zone_called(name: str) -> tzinfo:
    """The time zone that a user named."""
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise GaitbookError(f"There is no time zone '{name}'. Write it as Europe/Oslo or America/New_York.") from None


def _offsets_in(zone: tzinfo | None, instants_s: np.ndarray) -> np.ndarray:
    """Seconds by which a zone, or with None this computer's, is ahead of UTC at each instant."""
    quarters, quarter_of_instant = np.unique(instants_s // _QUARTER_HOUR_S, return_inverse=True)
    offsets_s = []
    for quarter in quarters:
        moment = datetime.fromtimestamp(_QUARTER_HOUR_S * quarter, zone).astimezone(zone)
        offsets_s.append((moment.utcoffset() or timedelta()).total_seconds())
    return np.array(offsets_s)[quarter_of_instant]


def moments_of(clock: list, time_s: pd.Series, zone: tzinfo | None) -> tuple[np.ndarray, np.ndarray]:
    """For times into a recording: seconds since 1970 by the file's clock, and the local time then."""
    starts_s = np.array([start_s for start_s, _ in clock])
    anchors = [datetime.fromisoformat(text) for _, text in clock]
    offsets_s = np.array([(anchor.utcoffset() or timedelta()).total_seconds() for anchor in anchors])
    walls_s = np.array([(anchor.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds() for anchor in anchors])
    latest_anchor = (np.searchsorted(starts_s, time_s, "right") - 1).clip(min=0)
    instant_s = (walls_s - offsets_s - starts_s)[latest_anchor] + time_s.to_numpy()
    # A file in UTC does not say where the person was.
    if anchors[0].tzinfo and (zone or not offsets_s.any()):
        offset_s = _offsets_in(zone, instant_s)
    else:
        offset_s = offsets_s[latest_anchor]
    return instant_s, ((instant_s + offset_s) * 1000).astype("datetime64[ms]")


def _first_seen(instant_s: np.ndarray, seen: dict[int, np.ndarray]) -> np.ndarray:
    """Whether each half second is new. They are added to `seen`, which has a bit for each, by the day since 1970."""
    days, cells = np.divmod((instant_s // CELL_S).astype(np.int64), _CELLS_A_DAY)
    fresh = np.ones(len(cells), bool)
    for day in np.unique(days).tolist():
        is_seen = np.unpackbits(seen[day]) if day in seen else np.zeros(_CELLS_A_DAY, np.uint8)
        fresh[days == day] = is_seen[cells[days == day]] == 0
        is_seen[cells[days == day]] = 1
        seen[day] = np.packbits(is_seen)
    return fresh


def _totals(cells: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    totals = cells.groupby(by)[["worn_s", "walking_s", "frozen_s", "episode_count"]].sum()
    return totals.assign(percent_time_frozen=100 * totals.frozen_s / totals.worn_s.replace(0, np.nan))


def _with_walking_apart(totals: pd.DataFrame, cells: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The column comes last, so that the others stay where a user's script expects them."""
    return totals.join(cells.groupby(by).walking_not_frozen_s.sum()).reset_index()


def _days(cells: pd.DataFrame, bouts: dict[str, list[np.ndarray]], least_wear_h: float) -> pd.DataFrame:
    days = _totals(cells, ["date"])
    gait = {}
    for date in days.index:
        own = pd.DataFrame(np.concatenate([np.empty((0, len(_OF_A_BOUT))), *bouts.get(date, [])]), columns=_OF_A_BOUT)
        own = own.reindex(columns=["start_s", "end_s", *MEASURES])
        gait[date] = overall(own)[_TRENDS].to_dict() | walking_of_a_day(own)
    days = days.join(pd.DataFrame.from_dict(gait, orient="index")).astype({"steps": int})
    days["enough_wear"] = days.worn_s >= 3600 * least_wear_h
    return _with_walking_apart(days, cells, ["date"])


def make_diary(
    results: Iterable[Result], zone: tzinfo | None = None, least_wear_h: float = LEAST_WEAR_H, person: str | None = None
) -> Diary:
    """The `Diary` of one person's results. Time that two recordings share counts once.

    `zone` is for files in UTC, and defaults to this computer's. A result without a date is left out, with a warning.
    A day with less wear than `least_wear_h` hours is left out of the means.
    """
    hours = []
    bouts: dict[str, list[np.ndarray]] = {}
    warnings = []
    names = []
    tested: dict[str, Tested] = {}
    calibrated = False
    seen: dict[int, np.ndarray] = {}
    counted_s = 0.0
    every_site = set()
    every_task = set()
    simulated = False
    for result in results:
        name = result.summary["name"]
        clock = result.summary["clock"]
        timeline = result.timeline
        every_site.add(result.summary["site"] or "not stated")
        every_task.add(result.summary.get("task"))
        simulated = simulated or result.summary["simulated"]
        if not clock:
            warnings.append(f"{name} is left out: it has no date. Analyse it with --start-time.")
            continue
        instant, local = moments_of(clock, timeline.time_s, zone)
        fresh = _first_seen(instant, seen)
        counted_s += fresh.sum() * CELL_S
        if not fresh.all():
            warnings.append(f"{(~fresh).sum() * CELL_S:,.0f} s of {name} overlap an earlier recording, and count once.")
        walking = timeline.activity.isin(WALKING)
        cells = pd.DataFrame(
            {
                "moment": local.astype("datetime64[h]"),
                "worn_s": CELL_S * (timeline.activity != NOT_WORN),
                "walking_s": CELL_S * walking,
                "walking_not_frozen_s": CELL_S * (walking & (timeline.frozen == 0)),
                "frozen_s": CELL_S * timeline.frozen,
                "episode_count": timeline.time_s.isin(result.episodes.start_s).astype(int),
            }
        )
        hours.append(cells[fresh].groupby("moment", as_index=False).sum())
        first_cell = (np.searchsorted(timeline.time_s, result.bouts.start_s, "right") - 1).clip(min=0)
        dates = local[first_cell].astype("datetime64[D]").astype(str)
        for date in np.unique(dates).tolist():
            own = result.bouts.loc[fresh[first_cell] & (dates == date), _OF_A_BOUT]
            bouts.setdefault(date, []).append(own.to_numpy(float))
        names.append(name)
        # Two files can have one name, and their dates tell them apart.
        began = str(local[0].astype("datetime64[m]")).replace("T", " ")
        warnings += [f"{name}, of {began}: {warning}" for warning in result.summary["warnings"]]
        detector = result.summary["detector"]
        tested.setdefault(result.summary.get("task", "general"), {}).update(detector["tested"])
        calibrated = calibrated or detector["personalised"]
    if not names:
        raise GaitbookError(
            "None of these recordings has a date. Analyse each with --start-time, "
            "and give their results to `gaitbook diary`."
        )
    sites = sorted(every_site)
    if len(sites) > 1:
        warnings.append(
            f"The recordings come from different sites ({', '.join(sites)}), so trends may reflect the site."
        )
    tasks = sorted({task or "general" for task in every_task})
    if len(tasks) > 1:
        warnings.append(f"The results are of different tasks ({', '.join(tasks)}), so trends may reflect the task.")
    elif tasks != ["daily"] and counted_s >= LONG_S:
        warnings.append(
            f"These results are of the task {tasks[0]}. For unsupervised wear, analyse with --task daily, "
            "which raises fewer false alarms."
        )
    # Results without a task are from before bouts were built from steps.
    if None in every_task and len(every_task) > 1:
        warnings.append("Some results are from an earlier gaitbook, which found fewer short walks. Analyse them again.")
    cells = pd.concat(hours)
    cells["date"] = cells.moment.dt.strftime("%Y-%m-%d")
    cells["hour"] = cells.moment.dt.hour
    days = _days(cells, bouts, least_wear_h)
    about = {
        "format_version": FORMAT_VERSION,
        "person": person,
        "recordings": names,
        "warnings": warnings,
        "simulated": simulated,
        "tasks": tasks,
        "least_wear_h": least_wear_h,
        "means": means_of(days),
        "tested": tested,
        "calibrated": calibrated,
    }
    by_hour = _with_walking_apart(_totals(cells, ["date", "hour"]), cells, ["date", "hour"])
    return Diary(days.assign(person=person), by_hour.assign(person=person), about)
