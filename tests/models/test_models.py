import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from gaitbook.models import Model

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
    assert network.shrunk().settings == {"hidden": [16], "epochs": 3} and network.settings["epochs"] == 20
    assert Model(estimator="random_forest", settings={"trees": 5}).shrunk().settings == {"trees": 5}


def test_the_quick_pooling_of_a_signal_is_torchs_own():
    import torch

    from gaitbook.models.network import _pooling_of_a_signal

    signals = torch.randn(3, 4, 9, generator=torch.Generator().manual_seed(0))
    assert torch.equal(_pooling_of_a_signal()(signals), torch.nn.MaxPool1d(2)(signals))
