import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats
from scipy.spatial.transform import Rotation

from gaitbook.features.comprehensive import tsfresh_features
from gaitbook.features.statistics import paper_statistics
from gaitbook.features.unoriented import unoriented_features
from gaitbook.signals.clock import on_even_clock, resample, typical_rate
from gaitbook.signals.windows import runs, sliding

PLAIN = {
    "mean": np.mean,
    "std": np.std,
    "mean_deviation": lambda v: np.mean(np.abs(v - v.mean())),
    "min": min,
    "max": max,
    "range": np.ptp,
    "median": np.median,
    "median_deviation": stats.median_abs_deviation,
    "iqr": stats.iqr,
    "negative_count": lambda v: sum(v < 0),
    "positive_count": lambda v: sum(v > 0),
    "above_mean": lambda v: sum(v > v.mean()),
    "peak_count": lambda v: len(signal.find_peaks(v)[0]),
    "skewness": stats.skew,
    "kurtosis": stats.kurtosis,
    "energy": lambda v: v @ v / len(v),
}


@pytest.mark.parametrize("size", [15, 50])
def test_the_papers_statistics_match_scipy_window_by_window(size):
    # Rounding makes flat-topped peaks, as real sensors do.
    windows = np.random.default_rng(0).normal(2, 8, (6, size, 3)).round() / 8
    for window, (_, ours) in zip(windows, paper_statistics(windows).iterrows(), strict=True):
        fft = np.abs(np.fft.fft(window, axis=0))[1 : size // 2 + 1]
        power = signal.periodogram(window, axis=0, return_onesided=False)[1][1 : size // 2 + 1]
        expected = {}
        for domain, values in {"signal": window, "fft": fft, "power": power}.items():
            expected |= {f"{domain}_{a}_{n}": f(values[:, i]) for n, f in PLAIN.items() for i, a in enumerate("xyz")}
            expected[f"{domain}_resultant"] = np.mean([np.hypot.reduce(v) for v in values])
            expected[f"{domain}_magnitude_area"] = np.abs(values).sum() / len(values)
        assert ours.to_dict() == pytest.approx({name: expected[name] for name in ours.index}, rel=1e-5, abs=1e-6)


def test_a_still_window_has_finite_statistics():
    assert np.isfinite(paper_statistics(np.ones((1, 15, 3)))).all(axis=None)


@given(st.integers(0, 10**6))
def test_unoriented_features_ignore_how_the_phone_lies(seed):
    rng = np.random.default_rng(seed)
    windows = np.concatenate([rng.normal([0, 1, 0], 0.3, (4, 100, 3)), rng.normal([0, 0, 1], 0.01, (2, 100, 3))])
    person = pd.Series(["a"] * 6)
    upright = unoriented_features(windows, person, 20)
    turned = unoriented_features(windows @ Rotation.random(random_state=seed).as_matrix(), person, 20)
    assert np.allclose(upright, turned, atol=1e-3)
    assert upright.tilt_from_upright_deg.to_numpy() == pytest.approx([0, 0, 0, 0, 90, 90], abs=9)


def test_the_two_tsfresh_engines_agree():
    pytest.importorskip("tsfresh_rs")
    windows = np.random.default_rng(0).normal(0, 200, (4, 50, 3)).round()
    reference, fast = tsfresh_features(windows, "tsfresh"), tsfresh_features(windows, "tsfresh-rs")
    assert list(reference) == list(fast) and reference.shape == (4, 3 * 783)
    assert reference["y__mean"].to_numpy() == pytest.approx(windows[:, :, 1].mean(axis=1))
    assert np.isclose(reference, fast, rtol=1e-4, atol=1e-4, equal_nan=True).mean() > 0.99


@given(st.integers(0, 60), st.integers(1, 20), st.integers(1, 20))
def test_sliding_windows_are_slices(length, size, step):
    values = np.arange(length * 3).reshape(-1, 3)
    expected = [values[i : i + size].tolist() for i in range(0, length - size + 1, step)]
    assert sliding(values, size, step).tolist() == expected


def test_runs():
    assert runs(np.array([1, 1, 0, 0, 1, 0, 1])).tolist() == [[0, 2], [4, 5], [6, 7]]


def test_rounded_times_give_the_true_rate():
    assert typical_rate(np.round(np.arange(4000) / 80, 3)) == pytest.approx(80, abs=0.01)


def test_an_uneven_clock_is_made_even():
    time_s = np.cumsum(np.random.default_rng(0).uniform(0.005, 0.03, 500))
    even = on_even_clock(time_s, np.sin(6 * time_s), 50)
    assert np.allclose(even, np.sin(6 * (time_s[0] + np.arange(len(even)) / 50)), atol=0.01)


def test_resampling_keeps_slow_tones_and_drops_those_that_would_alias():
    t = np.arange(1280) / 128
    slow = resample(1 + np.sin(2 * np.pi * 3 * t) + np.sin(2 * np.pi * 27 * t), 128, 20)
    assert np.allclose(slow[20:-20], 1 + np.sin(2 * np.pi * 3 * np.arange(200) / 20)[20:-20], atol=0.01)
