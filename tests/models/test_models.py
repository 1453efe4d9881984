from itertools import combinations

import numpy as np
import pytest
from scipy.signal import correlate
from sklearn.metrics import roc_auc_score

from gaitbook.models import Model
from gaitbook.models.band_trees import EDGES_HZ, band_powers
from gaitbook.models.minirocket import MiniRocket

NETWORK = {"hidden": [8], "epochs": 12, "learning_rate": 0.02, "batch": 64}


@pytest.mark.parametrize(
    ("estimator", "settings", "shape"),
    [
        ("network", NETWORK | {"dropout": 0.2}, (6,)),
        ("network", NETWORK | {"filters": [4]}, (3, 16)),
        ("network", NETWORK | {"filters": [4]}, (3, 4, 4)),
        ("automl", {"trials": 3}, (6,)),
        ("boosted_forests", {"trees": 10}, (6,)),
        ("random_forest", {"trees": 10}, (6,)),
        ("knn", {}, (6,)),
        ("logistic", {}, (6,)),
    ],
)
def test_a_model_learns_a_plain_difference_and_repeats_itself(estimator, settings, shape):
    rng = np.random.default_rng(0)
    truth = np.arange(400) % 2
    features = (rng.normal(size=(*shape, 400)) + 1.5 * truth).transpose(-1, *range(len(shape)))
    model = Model(estimator=estimator, settings=settings)
    first, second = (model.build(0).fit(features[:300], truth[:300]).predict_proba(features[300:]) for _ in range(2))
    assert roc_auc_score(truth[300:], first[:, 1]) > 0.9 and np.allclose(first, second, atol=1e-9)


def test_a_model_for_a_stand_in_has_fewer_epochs_or_trees_and_is_otherwise_the_same():
    network = Model(estimator="network", settings={"hidden": [16], "epochs": 20})
    assert network.shrunk().settings == {"hidden": [16], "epochs": 2} and network.settings["epochs"] == 20
    assert Model(estimator="random_forest", settings={"trees": 5}).shrunk().settings == {"trees": 5}


def test_the_quick_pooling_of_a_signal_is_torchs_own():
    import torch

    from gaitbook.models.network import _pooling_of_a_signal

    signals = torch.randn(3, 4, 9, generator=torch.Generator().manual_seed(0))
    assert torch.equal(_pooling_of_a_signal()(signals), torch.nn.MaxPool1d(2)(signals))


def test_minirockets_features_are_those_of_scipys_convolution():
    windows = np.random.default_rng(0).normal(size=(3, 100, 3)).astype(np.float32)
    rocket = MiniRocket(dilations=3, biases=2, seed=0).fit(windows[:2])
    features = rocket.transform(windows[2:]).reshape(rocket.biases_.shape)
    assert rocket.dilations_.tolist() == [1, 3, 12] and 0.3 < features.mean() < 0.7
    for number, dilation in enumerate(rocket.dilations_):
        for kernel, places in enumerate(combinations(range(9), 3)):
            weights = np.zeros(8 * dilation + 1)
            weights[::dilation] = [2 if place in places else -1 for place in range(9)]
            axes = [axis for axis in range(3) if rocket.axes_[number, kernel] & 2**axis]
            output = correlate(windows[2][:, axes].sum(axis=1), weights, "valid" if (number + kernel) % 2 else "same")
            expected = [(output > bias).mean() for bias in rocket.biases_[number, kernel]]
            assert features[number, kernel] == pytest.approx(expected, abs=1e-6)


def test_a_sine_has_its_mean_square_in_its_own_band():
    windows = np.zeros((1, 256, 3))
    windows[0, :, 1] = 1 + 0.2 * np.sin(2 * np.pi * 4.5 * np.arange(256) / 64)
    powers_g2 = 10 ** band_powers(windows).reshape(-1, 4)[: len(EDGES_HZ) - 1]
    expected = np.zeros_like(powers_g2)
    expected[EDGES_HZ.index(4), [1, 3]] = 0.2**2 / 2
    assert np.allclose(powers_g2, expected, atol=1e-8)
