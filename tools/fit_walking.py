"""Fit the scores that tell walking from other movement, and write src/gaitbook/gait/other_movement.json.

    python tools/fit_walking.py

It needs the real cohorts in data/interim/. It sees every second person of each, and the gait page scores the others.
No cohort has dyskinesia or a car ride, so those are made up, and added to HAPT's sitting.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from restless import dyskinesia, road
from sklearn.linear_model import LogisticRegression

from gaitbook.cohorts import hapt
from gaitbook.cohorts.shared.simulation import Walker, move
from gaitbook.cohorts.shared.store import Cohort
from gaitbook.files import write_json
from gaitbook.gait.bouts import bouts_of, cues_of, find_walking
from gaitbook.gait.other_movement import CUES, WEIGHTS, can_be_told
from gaitbook.signals.clock import resample
from gaitbook.signals.gravity import RATE_HZ

KIND_OF = dict.fromkeys(["walking", "stairs", "upstairs", "downstairs", "jogging", "running"], "walking")
KIND_OF |= dict.fromkeys(["flat treadmill", "sloping treadmill"], "walking")
KIND_OF |= {"upright exercise bike": "cycling", "reclining exercise bike": "cycling", "rowing": "rowing"}
SCORES = {
    "restless": ("restless", ["trunk", "leg"]),
    "cycling, at the trunk": ("cycling", ["trunk"]),
    "rowing, at the trunk": ("rowing", ["trunk"]),
    "rowing, on a leg": ("rowing", ["leg"]),
}
"""Each with the movement that it finds, and where. Pedalling on a leg has a rule of its own."""
MOST_LOST = {"restless": 0.003, "cycling": 0.003, "rowing": 0.001}
"""A score may take no more than this share of any cohort's walking for such movement."""
OF_ROWING = ["upward_share", "quickness", "log_size_g"]
"""A rower's trunk swings far, slowly and level. Four rowers are too few to fit more cues on."""
MADE_UP_S = 120
Stretch = tuple[str, str, str, np.ndarray, np.ndarray]
"""Its source, its kind and its site; its samples (samples, 3) at `RATE_HZ`, and which of them show that kind."""


def real(name: str, rng: np.random.Generator) -> Iterator[Stretch]:
    cohort = Cohort(name, Path("data/interim") / name)
    if cohort.simulated:
        raise SystemExit(f"This needs the real {name}.")
    for recording in cohort.recordings(person=sorted(set(cohort.table.person))[::2]):
        site, rate_hz = str(recording.site), recording.sampling_rate_hz
        for segment in recording.segments:
            g = resample(segment.acceleration_g, rate_hz, RATE_HZ)
            nearest = np.linspace(0, len(segment) - 1, len(g)).astype(int)
            if segment.frozen is not None:
                yield name, "walking", site, g, ~segment.frozen[nearest]
            elif "activity" in segment.channels:
                doing = np.array(hapt.ACTIVITIES)[segment.channels["activity"].astype(int)][nearest]
                yield name, "walking", site, g, np.isin(doing, list(KIND_OF))
                if (doing == "sitting").any():
                    yield from made_up(g[doing == "sitting"][20:220], rng)
            elif kind := KIND_OF.get(recording.info["activity"]):
                yield f"{name}, {recording.info['activity']}", kind, site, g, np.ones(len(g), bool)


def made_up(sitting: np.ndarray, rng: np.random.Generator) -> Iterator[Stretch]:
    still = np.resize(np.concatenate([sitting, sitting[::-1]]), (int(MADE_UP_S * RATE_HZ), 3))
    everywhere = np.ones(len(still), bool)
    for site in ("trunk", "thigh"):
        for motion in (dyskinesia(rng, 50 * MADE_UP_S, 50), road(rng, 50 * MADE_UP_S, 50, still.mean(axis=0))):
            yield "made up", "restless", site, still + resample(motion, 50, RATE_HZ), everywhere
        # A walk without heel strikes, as the stand-ins have, is still a walk by its rhythm.
        smooth_walk = move(rng, Walker.draw(rng), np.full(600, "walking"), RATE_HZ, site)
        gravity = smooth_walk.mean(axis=0)
        yield "simulated", "walking", site, gravity + rng.uniform(0.1, 1) * (smooth_walk - gravity), everywhere[:600]


def seconds_of(stretch: Stretch) -> pd.DataFrame:
    """A row of `CUES` for each second that the steps alone would take for walking."""
    source, kind, site, g, shows_kind = stretch
    if len(g) < 3 * RATE_HZ:
        return pd.DataFrame()
    walking = find_walking(g.astype(np.float32), site, shows_kind)
    bouts = bouts_of(walking.times_s, walking.strengths_g, shows_kind)
    if not bouts or walking.upward is None:
        return pd.DataFrame()
    if kind in ("cycling", "rowing"):
        # A few people's rides are all that there is to learn from, so none of them is left out.
        bouts = [np.arange(len(walking.times_s))]
    cues, in_bout = cues_of(walking, bouts)
    told = can_be_told(in_bout)
    worn_on = "trunk" if site == "trunk" else "leg"
    return pd.DataFrame(cues[told], columns=list(CUES)).assign(source=source, kind=kind, worn_on=worn_on)


def fitted(seconds: pd.DataFrame, kind: str, worn_on: list[str]) -> dict:
    """Walking at any site counts against it, since a user may not give the site."""
    own = seconds[(seconds.kind == "walking") | ((seconds.kind == kind) & seconds.worn_on.isin(worn_on))]
    is_other = own.kind == kind
    # Each cohort counts alike at each site, however long its people walked.
    weights = 1 / own.groupby([own.source.str.split(",").str[0], "kind", "worn_on"]).kind.transform("size")
    weights *= 1 / weights.groupby(is_other).transform("sum")
    used = OF_ROWING if (kind, worn_on) == ("rowing", ["trunk"]) else list(CUES)
    line = LogisticRegression(C=30000, max_iter=2000).fit(own[used].astype(float), is_other, weights)
    by_cue = pd.Series(line.coef_[0].round(2), used).reindex(CUES, fill_value=0)
    walks = own[~is_other]
    scores = (walks[list(CUES)] @ by_cue).groupby([walks.source.str.split(",").str[0], walks.worn_on])
    likely = -float(line.intercept_[0])
    sure = max(likely, scores.quantile(1 - MOST_LOST[kind]).max())
    limits = {"likely": likely, "sure": sure}
    if kind == "restless":
        limits["most_in_jolts"] = own.motion_in_jolts[is_other].quantile(0.995)
    limits = {name: round(float(limit), 2) for name, limit in limits.items()}
    return {"worn_on": worn_on, "weights": by_cue.to_dict(), **limits}


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    names = ["tdcsfog", "daphnet", "hapt", "dsads", "wisdm"]
    seconds = pd.concat([seconds_of(one) for name in names for one in real(name, rng)], ignore_index=True)
    kinds = {name: fitted(seconds, *what) for name, what in SCORES.items()}
    write_json(WEIGHTS, {"format_version": 1, "kinds": kinds})
    print(f"Wrote {WEIGHTS}, from {len(seconds):,} seconds.")
