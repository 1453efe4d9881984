import numpy as np
import pytest
import pywt
from freezing.freezeindex import compute_bachlin_fi

from gaitbook.features.freeze_index import gated, index_and_power
from gaitbook.features.images import SCALOGRAM_HZ, rgb_images, scalograms
from gaitbook.models.freeze_rule import FreezeRule
from gaitbook.signals.windows import sliding


@pytest.mark.parametrize("rate_hz", [64, 100])
def test_sines_of_known_power(rate_hz):
    t = np.arange(4 * rate_hz) / rate_hz
    signal = 1 + 0.1 * np.sin(2 * np.pi * 1.5 * t) + 0.3 * np.sin(2 * np.pi * 5 * t) + np.sin(2 * np.pi * 12 * t)
    index, power = index_and_power(signal[None], rate_hz)
    assert (index[0], power[0]) == pytest.approx((9, 0.1**2 / 2 + 0.3**2 / 2))
    assert gated(index, power, 0.06) == 0 and gated(index, power, 0.04) == index


def test_the_index_matches_the_freeze_index_package():
    signal = np.random.default_rng(0).normal(size=2000).cumsum() % 1
    # The package's window is one sample longer than 4 s.
    ours, _ = index_and_power(sliding(signal, 257, 32), 64)
    assert ours == pytest.approx(compute_bachlin_fi(signal, 64)[1])


def test_the_rule_learns_both_thresholds():
    rng = np.random.default_rng(0)
    features = np.exp(np.c_[rng.uniform(-1, 2, 4000), rng.uniform(-8, -3, 4000)])
    rule = FreezeRule().fit(features, (features[:, 0] > 2) & (features[:, 1] > 0.00316))
    assert (rule.min_index_, rule.min_power_g2_) == pytest.approx((2, 0.00316), rel=0.01)


def test_an_image_holds_each_sample_as_a_scaled_pixel():
    window = np.c_[np.arange(256), -np.arange(256), np.ones(256)]
    (image,) = rgb_images(window[None])
    assert image[:, 1, 1] == pytest.approx([17 / 255, 1 - 17 / 255, 0])


def test_scalograms_match_a_transform_of_each_window():
    window = np.random.default_rng(0).normal(size=(256, 3))
    scales = pywt.frequency2scale("cmor1.5-1.0", SCALOGRAM_HZ / 64)
    direct = np.abs(pywt.cwt(window[:, 2] - window[:, 2].mean(), scales, "cmor1.5-1.0")[0])
    assert np.allclose(
        scalograms(window[None], 64)[0, 2], np.log10(direct.reshape(16, 16, -1).mean(axis=2) + 1e-3), atol=1e-3
    )
