"""Telling walking from other movement that has peaks like steps: writhing, a car ride, cycling and rowing.

A walk has heel strikes, so its jolts come at one point of each step and in one direction. Noise looks the same upside
down or played backwards, however irregular or regular it is, and a ride lifts the body too little or too smoothly.
Each kind of other movement has a linear score of the `CUES`, from other_movement.json. tools/fit_walking.py fits them.
"""

from functools import cache
from pathlib import Path

import numpy as np

from gaitbook.files import read_json
from gaitbook.gait.rhythm import locomotor
from gaitbook.parallel import threaded
from gaitbook.signals.gravity import RATE_HZ

WEIGHTS = Path(__file__).with_suffix(".json")
CUES = (
    "upward_skew",
    "upward_in_jolts",
    "lopsided_jerk",
    "motion_in_jolts",
    "circling",
    "upward_share",
    "upward_share_of_jerk",
    "jolting",
    "quickness",
    "log_size_g",
    "regularity",
    "unevenness",
    "unsteadiness",
)
WINDOW_S = 13
_SECOND = int(RATE_HZ)
_LOCAL_S = 3
"""Each second is scaled by the motion in this many around it, so that no one jolt decides."""
_SECONDS_AT_ONCE = 2000
_FLOOR_G2 = 1e-7
_EVEN = 0.003
_MOST_UNEVEN = 0.5
"""A pause counts for no more than this."""
_BESIDE_S = 61
_LASTING_S = 52
_EDGE_S = 2
_LEAST_S = 8
"""With less of a bout within `WINDOW_S`, there is too little to tell by, and it stays a walk."""


def _moments(motion: np.ndarray, upward: np.ndarray, first_second: int) -> np.ndarray:
    """Shape (seconds, 16): each second's means of powers and products, for a block of seconds."""
    margin = min(first_second, 1) * _SECOND
    span = slice(first_second * _SECOND - margin, (first_second + _SECONDS_AT_ONCE + 1) * _SECOND)
    motion, upward = motion[span], upward[span]
    jerk = np.gradient(motion, axis=0)
    jolts = motion - locomotor(motion)
    power, jerk_power, jolt_power = (np.einsum("sa,sa->s", one, one) for one in (motion, jerk, jolts))
    powers = [power, jerk_power, jolt_power, upward**2, np.gradient(upward) ** 2]
    products = [upward**2 * upward, upward * jerk_power, jerk * jerk_power[:, None], motion * jerk_power[:, None]]
    each_sample = np.column_stack([*powers, *products, np.cross(motion, jerk)])[margin:][: _SECONDS_AT_ONCE * _SECOND]
    return np.add.reduceat(each_sample, np.arange(0, len(each_sample), _SECOND)) / _SECOND


def _unevenness(steps_s: np.ndarray, seconds: int) -> np.ndarray:
    """For each second, by what share the time of a step there differs from that of the step before."""
    change = np.abs(np.diff(np.log(np.diff(steps_s)))).clip(max=_MOST_UNEVEN)
    return np.interp(np.arange(seconds) + 0.5, steps_s[1:-1], change)


def cues(
    motion: np.ndarray, upward: np.ndarray, regularity: np.ndarray, steps_s: np.ndarray, in_bout: np.ndarray
) -> np.ndarray:
    """Shape (seconds, `CUES`), each a mean over the seconds `in_bout` (seconds,) within `WINDOW_S`.

    `motion` (samples, 3) and `upward` (samples,) are in g, without gravity. `regularity` has shape (seconds,),
    and `steps_s` has the time of each step.
    """
    from scipy.ndimage import uniform_filter1d

    firsts = range(0, len(in_bout), _SECONDS_AT_ONCE)
    moments = np.concatenate(list(threaded(lambda first: _moments(motion, upward, first), firsts, uses_blas=False)))
    local = uniform_filter1d(moments[:, :5], _LOCAL_S, axis=0).clip(_FLOOR_G2)
    power, jerk_power, _, upward_power, _ = np.hsplit(local, 5)
    share_in_bout = uniform_filter1d(in_bout.astype(float), WINDOW_S, mode="constant").clip(1 / WINDOW_S)[:, None]

    def mean(values: np.ndarray) -> np.ndarray:
        return uniform_filter1d(values * in_bout[:, None], WINDOW_S, axis=0, mode="constant") / share_in_bout

    def length(vectors: np.ndarray) -> np.ndarray:
        return np.linalg.norm(mean(vectors), axis=1, keepdims=True)

    log_power = np.log10(moments[:, [1]].clip(_FLOOR_G2))
    found = {
        "upward_skew": mean(moments[:, [5]] / upward_power**1.5),
        "upward_in_jolts": mean(moments[:, [6]] / (np.sqrt(upward_power) * jerk_power)),
        "lopsided_jerk": length(moments[:, 7:10] / jerk_power**1.5),
        "motion_in_jolts": length(moments[:, 10:13] / (np.sqrt(power) * jerk_power)),
        "circling": length(moments[:, 13:16] / np.sqrt(power * jerk_power)),
        "upward_share": mean(moments[:, [3]] / power),
        "upward_share_of_jerk": mean(moments[:, [4]] / jerk_power),
        "jolting": np.sqrt(mean(moments[:, [2]] / power).clip(0)),
        "quickness": np.sqrt(mean(moments[:, [1]] / power).clip(0)),
        "log_size_g": np.log10(mean(moments[:, [0]]).clip(_FLOOR_G2)) / 2,
        "regularity": mean(regularity[:, None].clip(0)),
        "unevenness": np.log10(mean(_unevenness(steps_s, len(in_bout))[:, None]).clip(_EVEN)),
        "unsteadiness": np.sqrt((mean(log_power**2) - mean(log_power) ** 2).clip(0)),
    }
    return np.hstack([found[name] for name in CUES], dtype=np.float32)


@cache
def _kinds() -> dict[str, dict]:
    return read_json(WEIGHTS)["kinds"]


def _count_around(is_so: np.ndarray, window_s: int) -> np.ndarray:
    return np.convolve(is_so, np.ones(window_s))[window_s // 2 :][: len(is_so)]


def can_be_told(in_bout: np.ndarray) -> np.ndarray:
    """Whether each second lies in a bout, with enough of one around it."""
    return in_bout & (_count_around(in_bout, WINDOW_S) >= _LEAST_S)


def is_other_movement(each_second: np.ndarray, in_bout: np.ndarray, site: str | None) -> np.ndarray:
    """Whether each second `in_bout` is no walking, by its `cues`. With no site, it may look like a ride at either."""
    worn_on = {None: ["trunk", "leg"], "trunk": ["trunk"]}.get(site, ["leg"])
    is_other = np.zeros(len(each_second), bool)
    for kind in _kinds().values():
        if not set(kind["worn_on"]) & set(worn_on):
            continue
        score = each_second @ np.array([kind["weights"][name] for name in CUES])
        # Plain heel strikes outweigh every other cue, as on stairs, where the rhythm is poor.
        score[each_second[:, CUES.index("motion_in_jolts")] > kind.get("most_in_jolts", np.inf)] = -np.inf
        is_likely = in_bout & (score > kind["likely"])
        # A shuffling walk can look like cycling for half a minute, but it soon turns or stops.
        is_lasting = _count_around(is_likely, _BESIDE_S) >= _LASTING_S
        is_sure = is_lasting | (can_be_told(in_bout) & (score > kind["sure"]))
        # Such movement goes on for a while, so beside it less proof will do, and a shorter bout.
        # On a leg it comes in scraps, which are each too short to tell by, and count together.
        is_scrap = in_bout & (score > kind["sure"]) & (site != "trunk")
        is_beside = _count_around(is_sure | is_scrap, _BESIDE_S) >= _LEAST_S
        is_found = (in_bout & is_sure) | (is_beside & is_likely)
        # A walk's heel strikes are stronger than such movement, and vouch for the first seconds of it.
        is_other |= is_found | (is_beside & (_count_around(is_found, 2 * _EDGE_S + 1) > 0))
    return is_other
