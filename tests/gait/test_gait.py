import os
import re
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from conftest import MIRROR
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from scipy.spatial.transform import Rotation

from gaitbook import datasets
from gaitbook.cohorts.shared.simulation import Walker, move, script
from gaitbook.gait import steps
from gaitbook.gait.by_bout import ByBout
from gaitbook.gait.insoles import foot_measures, stride_times
from gaitbook.gait.measures import measure, overall, walking_bouts
from gaitbook.gait.recordings import recording_bouts
from gaitbook.gait.reference import bouts_beside_reference
from gaitbook.signals.clock import resample

T = np.arange(600) / 20


def bouncing(phase, amplitude_g=0.2):
    """A trunk that rises once a step and sways once a stride. Phase counts steps."""
    return np.c_[0 * phase, 1 + amplitude_g * np.cos(2 * np.pi * phase), 0.05 * np.sin(np.pi * phase)]


def test_a_pendulum_of_known_rise():
    rise_m, hz = 0.03, 1.8
    found = measure(bouncing(hz * T, rise_m / 2 * (2 * np.pi * hz) ** 2 / 9.80665), "trunk", 1.0)
    length = 1.25 * 2 * np.sqrt(2 * rise_m - rise_m**2)
    assert found["cadence_spm"] == pytest.approx(108, rel=0.002) and found["stride_time_s"] == pytest.approx(
        2 / hz, rel=0.002
    )
    assert (found["stride_length_m"], found["speed_mps"]) == pytest.approx((2 * length, length * hz), rel=0.03)
    assert found["step_time_cv"] < 0.01 and found["step_asymmetry"] < 0.01 and found["step_regularity"] > 0.95


@given(st.integers(0, 999), st.integers(0, 30))
def test_statistics_by_bout_are_pandas(seed, count):
    rng = np.random.default_rng(seed)
    ours = ByBout(rng.uniform(0.3, 1, count), rng.integers(0, 6, count), 6)
    groups = pd.Series(ours.values).groupby(ours.bout)
    np.testing.assert_allclose(ours.mean(), groups.mean().reindex(range(6)))
    np.testing.assert_allclose(ours.median(), groups.median().reindex(range(6)))
    np.testing.assert_allclose(ours.variation(), (groups.std() / groups.mean()).reindex(range(6)))


def test_a_limp_is_asymmetry_and_not_stride_variability():
    slight, found = (
        measure(bouncing(np.interp(T + 1, np.cumsum(np.tile(pair, 30)), np.arange(60))), "trunk")
        for pair in ([0.525, 0.575], [0.5, 0.6])
    )
    assert found["step_asymmetry"] == pytest.approx(2 * slight["step_asymmetry"], rel=0.2)
    assert found["step_asymmetry"] > 0.04 and found["stride_time_cv"] < 0.01
    assert found["step_regularity"] < found["stride_regularity"] - 0.03
    assert np.isnan(found["stride_length_m"]), "the sensor's height is unknown"


def test_variability_of_a_wandering_pace():
    steps_s = 0.55 + 0.03 * np.sin(np.arange(60) / 2)
    found = measure(bouncing(np.interp(T + 1, np.cumsum(steps_s), np.arange(60))), "trunk")
    assert found["step_time_cv"] == pytest.approx(steps_s.std() / steps_s.mean(), rel=0.15)


@given(st.integers(0, 999), st.sampled_from(["ankle", "thigh", "trunk"]), st.booleans(), st.booleans(), st.booleans())
def test_cadence_at_any_site_and_in_any_orientation(seed, site, told, jogging, gravity):
    rng = np.random.default_rng(seed)
    walker = Walker.draw(rng)
    g = resample(move(rng, walker, np.full(1500, "jogging" if jogging else "walking"), 50, site), 50, 20)
    g = -(g if gravity else g - g.mean(axis=0)) @ Rotation.random(random_state=seed).as_matrix()
    cadence = overall(walking_bouts(g, site if told else None)).cadence_spm
    assert cadence == pytest.approx(120 * walker.stride_hz * (1.5 if jogging else 1), rel=0.03)


def test_bouts_are_where_the_walking_is():
    rng = np.random.default_rng(0)
    states = np.repeat(["standing", "walking", "standing", "walking", "standing"], 200)
    g = move(rng, Walker.draw(rng), states, 20, "trunk")
    assert np.allclose(walking_bouts(g, "trunk")[["start_s", "end_s"]], [[10, 20], [30, 40]], atol=1)
    assert len(walking_bouts(g, "trunk", usable=np.arange(1000) < 500)) == 1
    assert walking_bouts(np.tile([0.0, 1, 0], (400, 1)), "trunk").empty


def test_insoles_of_known_timing():
    phase = np.arange(1100) % 110
    foot = np.where(phase < 66, 1.0, 0.02)
    foot[300] = 0.5
    assert stride_times(foot, 100) == pytest.approx([1.1] * 8)
    channels = {
        "left": foot,
        "right": np.where((phase + 55) % 110 < 77, 1.0, 0),
        "left_heel": foot / 2,
        "right_heel": foot * 0,
    }
    found = foot_measures(channels, 100)
    assert (found["swing_share"], found["swing_share_difference"]) == pytest.approx((0.35, 0.1))


def stepping(*times_s, seconds=40, strength_g=0.1):
    """A trunk that stands, and is lifted for a moment at each of these times."""
    t = np.arange(20 * seconds) / 20
    lag = (t[:, None] - np.array(times_s)) / 0.13
    return np.c_[0 * t, 1 + strength_g * ((1 - lag**2) * np.exp(-(lag**2) / 2)).sum(axis=1), 0 * t]


def even(first_s, count):
    return list(first_s + 0.6 * np.arange(count))


@pytest.mark.parametrize(
    ("times_s", "counts"),
    [
        (even(5, 5), []),
        (even(5, 6), [6]),
        (even(5, 4) + even(9.5, 4), [8]),
        (even(5, 6) + even(11.5, 6), [6, 6]),
        ([*even(5, 6), 10.0, *even(12, 6)], [6, 6]),
    ],
    ids=["three strides", "two of each foot", "a break of 2.7 s", "a break of 3.5 s", "a lone step in a break"],
)
def test_the_mobilise_d_rules(times_s, counts):
    assert walking_bouts(stepping(*times_s), "trunk").steps.tolist() == counts


def test_a_short_slow_walk_without_a_rhythm_counts():
    times_s = 5 + np.cumsum([0, 0.6, 1.1, 0.55, 0.9, 1.3, 0.6, 0.8])
    (bout,) = walking_bouts(stepping(*times_s, strength_g=0.06), "trunk").itertuples()
    assert (bout.start_s, bout.end_s, bout.steps) == pytest.approx((times_s[0], times_s[-1], 8), abs=0.1)
    assert bout.cadence_spm == pytest.approx((120 / (times_s[2:] - times_s[:-2])).mean(), rel=0.03)


def test_fidgeting_is_cut_from_a_bout_and_shuffling_is_not():
    def steps_after(faint):
        shuffling = stepping(*even(5, faint), strength_g=0.05) - [0, 1, 0]
        (bout,) = walking_bouts(shuffling + stepping(*even(5 + 0.6 * faint, 20), strength_g=0.2), "trunk").itertuples()
        return bout.steps

    assert steps_after(faint=3) == 20 and steps_after(faint=20) >= 36


def test_no_bout_reaches_across_a_freeze_however_short():
    usable = np.ones(800, bool)
    usable[200:210] = False
    before, after = walking_bouts(stepping(*even(5, 20)), "trunk", usable=usable).itertuples()
    assert before.end_s < 10 and after.start_s > 10.5


def test_slow_bending_does_not_lengthen_the_steps():
    g = bouncing(1.5 * T, 0.05)
    bending = g + np.outer(0.05 * np.sin(2 * np.pi * 0.4 * T), [0, 1, 0])
    lengths_m = [measure(own, "trunk", 1.0)["stride_length_m"] for own in (g, bending)]
    assert lengths_m[1] == pytest.approx(lengths_m[0], rel=0.05)


@pytest.mark.parametrize("site", ["thigh", None])
def test_pedalling_is_no_walk(site):
    turn = 2 * np.pi * T
    thigh = np.c_[0.1 * np.cos(turn), 1 + 0.5 * np.sin(turn) + 0.15 * np.sin(2 * turn), 0 * T]
    assert walking_bouts(thigh, site).empty
    assert len(walking_bouts(thigh[:160], site)) == 1, "it has a rhythm, and a few seconds are too few to tell"


def test_blocks_leave_no_mark_on_the_bouts(monkeypatch):
    rng = np.random.default_rng(0)
    g = move(rng, Walker.draw(rng), script(rng, 200, 20, freezes=True), 20, "trunk")
    whole = walking_bouts(g, "trunk", 1.0)
    monkeypatch.setattr(steps, "BLOCK", 333)
    pd.testing.assert_frame_equal(walking_bouts(g, "trunk", 1.0), whole, atol=1e-4)
    assert len(whole) > 3


def test_bouts_are_matched_to_a_reference_by_their_overlap():
    columns = ["start_s", "end_s", "cadence_spm", "stride_length_m"]
    truth = pd.DataFrame([[0, 10, 100, 1.0], [20, 30, 100, 1.0]], columns=columns)
    found = pd.DataFrame([[0, 2, 80, 1.4], [4, 12, 120, 1.0], [40, 45, 50, 2.0]], columns=columns)
    assert bouts_beside_reference(found, truth) == pytest.approx(
        {"reference_s": 20, "found_s": 15, "both_s": 8, "cadence_error_percent": 10, "stride_length_error_m": 0.1}
    )


def _noise(rng, band_hz):
    made = signal.sosfilt(signal.butter(3, band_hz, "band", fs=50, output="sos"), rng.normal(size=(6000, 3)), axis=0)
    return made / made.std(axis=0)


@pytest.mark.parametrize("site", ["trunk", "thigh", None])
@pytest.mark.parametrize("kind", ["writhing", "road"])
def test_other_movement_between_two_walks_is_no_walk_and_costs_them_little(kind, site):
    shares = []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        states = np.repeat(["walking", "sitting", "walking"], [1500, 6000, 1500])
        g = move(rng, Walker.draw(rng), states, 50, site or "trunk")
        if kind == "writhing":
            g[1500:7500] += 0.1 * _noise(rng, (0.7, 3)) * (1 + 0.7 * np.sin(np.arange(6000) / 90))[:, None]
        else:
            g[1500:7500] += np.outer(0.055 * _noise(rng, (1, 2.5))[:, 0] + 0.02 * _noise(rng, (4, 16))[:, 0], g[4000])
        bouts = walking_bouts(resample(g, 50, 20), site)
        time_s = np.arange(len(g)) / 50
        in_bout = np.searchsorted(bouts.start_s, time_s) > np.searchsorted(bouts.end_s, time_s)
        shares.append([in_bout[states == state].mean() for state in ("sitting", "walking")])
    other, walking = np.mean(shares, axis=0)
    assert other <= 0.05 and walking > 0.9


@pytest.mark.skipif(not (MIRROR / "dsads.zip").exists(), reason="needs the real cohort of daily and sports activities")
def test_real_rides_are_mostly_no_walk_and_real_stairs_are():
    shares = {}
    with mock.patch.dict(os.environ, GAITBOOK_MIRROR=str(MIRROR)):
        for recording in datasets.load("dsads").recordings("trunk"):
            kind = re.search("bike|rowing|stairs|$", recording.info["activity"])[0]
            if kind:
                bouts = recording_bouts(recording, "trunk")
                shares.setdefault(kind, []).append((bouts.end_s - bouts.start_s).sum() / recording.duration_s)
    assert np.mean(shares["bike"]) < 0.15 and np.mean(shares["rowing"]) < 0.15 and np.mean(shares["stairs"]) > 0.97
