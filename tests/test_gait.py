import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from gaitbook.cohorts.simulation import Walker, move
from gaitbook.gait.insoles import foot_measures, stride_times
from gaitbook.gait.measures import measure, overall, walking_bouts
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
    steps = 0.55 + 0.03 * np.sin(np.arange(60) / 2)
    found = measure(bouncing(np.interp(T + 1, np.cumsum(steps), np.arange(60))), "trunk")
    assert found["step_time_cv"] == pytest.approx(steps.std() / steps.mean(), rel=0.15)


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
