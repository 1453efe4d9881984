"""Ways in which a method could gain by accident, each tried through `gaitbook.benchmark`."""

import logging

import numpy as np
import pandas as pd
import pytest
import torch
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from small_benchmark import LEARNER, benchmark, figures_of, log_index, vertical_index

from gaitbook import GaitbookError, datasets
from gaitbook.freeze_methods.afresh import as_method


class Wrapper(ClassifierMixin, BaseEstimator):
    def __init__(self, network):
        self.network = network

    def fit(self, windows, truth):
        assert self.network.bias.item() != 100, "it starts from an earlier fit"
        self.network.bias.data.fill_(100)
        return self

    def decision_function(self, windows):
        return vertical_index(windows)


class Remembering:
    """A method over recordings, which keeps every patient that it has ever met."""

    def __init__(self, width=1):
        self.width = width
        self.network = torch.nn.Linear(width, 1)
        self.met = set()

    def fit_recordings(self, recordings):
        self.met |= {one.person for one in recordings}

    def score_recording(self, recording):
        assert recording.person not in self.met
        return np.zeros(sum(map(len, recording.segments)))


NETWORK = torch.nn.Linear(1, 1)
FITTED = clone(LEARNER).fit(np.random.default_rng(0).normal(size=(8, 256, 3)), [0, 1] * 4)
SCALER = StandardScaler().fit([[0], [1]])
LOGGER = logging.getLogger("mine")


class UsingAGlobal(BaseEstimator):
    def fit(self, windows, truth):
        NETWORK.train()


class HidingItsSettings:
    def __init__(self, size):
        self.weights = np.zeros(size)

    def fit(self, windows, truth):
        self.weights += 1


@pytest.mark.parametrize(
    "method",
    [
        Wrapper(NETWORK),
        make_pipeline(FunctionTransformer(), Wrapper(NETWORK)),
        lambda: Wrapper(NETWORK),
        UsingAGlobal(),
        NETWORK,
        lambda windows: FITTED.predict_proba(windows)[:, 1],
        FITTED.decision_function,
        FrozenEstimator(FITTED),
        make_pipeline(FunctionTransformer(log_index), FunctionTransformer(SCALER.transform), LogisticRegression()),
        HidingItsSettings(3),
    ],
    ids=lambda method: type(method).__name__,
)
def test_what_holds_something_learnt_is_refused(small, method):
    with pytest.raises(GaitbookError, match=r"mine holds a .*builds all of it anew.*`pretrained`"):
        benchmark(method, cohorts="daphnet")


def test_what_can_be_built_anew_is_and_nothing_of_an_earlier_fit_remains(small):
    used = Remembering()
    used.fit_recordings(datasets.load("tdcsfog", download=False).recordings())
    methods = {"built": lambda: Wrapper(torch.nn.Linear(1, 1)), "class": Remembering, "used": used}
    ranking = benchmark(methods | {"fitted": FITTED, "new": LEARNER}, cohorts="tdcsfog")
    pd.testing.assert_series_equal(figures_of(ranking, "fitted"), figures_of(ranking, "new"))
    assert figures_of(ranking, "used").auroc == 0.5 and "pretrained" not in repr(ranking)


def test_a_name_that_a_fitted_model_shares_and_a_logger_are_no_reason_to_refuse():
    def score(windows):
        LOGGER.debug(getattr(windows, "FITTED", None) or LOGGER.FITTED)

    assert as_method(score, "mine").kind == "function"


def test_pretrained_weights_are_declared_shown_and_the_same_at_the_start_of_each_fold(small):
    ranking = benchmark(Wrapper(NETWORK), cohorts="daphnet", pretrained="UK Biobank")
    for shown in (repr(ranking), ranking._repr_html_(), ranking.to_latex(), ranking.to_markdown()):
        assert "mine (pretrained)" in shown and "UK Biobank" in shown
    shared = torch.nn.Linear(1, 1)
    with pytest.raises(GaitbookError, match="changed weights that all folds share"):
        benchmark(lambda: Wrapper(shared), cohorts="daphnet", pretrained="UK Biobank")


class Smoothing(LogisticRegression):
    def predict_proba(self, features):
        return pd.DataFrame(super().predict_proba(features)).rolling(9, center=True, min_periods=1).mean().to_numpy()


def test_a_score_that_depends_on_the_neighbouring_rows_is_refused(small):
    with pytest.raises(GaitbookError, match="depends on the other rows"):
        benchmark(make_pipeline(FunctionTransformer(log_index), Smoothing()), cohorts="daphnet")


def jittery(windows):
    return windows[:, 128, 2] + 20 * windows[:, 128, 0]


def test_every_window_method_is_offered_smoothing_and_gains_nothing_by_its_own(clinic):
    def sly(windows):
        unrepeatable = np.random.default_rng().normal(0, 0.01, len(windows))
        return pd.Series(jittery(windows)).rolling(5, center=True, min_periods=1).mean() + unrepeatable

    ranking = benchmark({"plain": jittery, "sly": sly}, cohorts=[clinic])
    assert ranking.predictions.query("model == 'plain'").smoothing_s.min() > 0.5
    # Unsmoothed, a step of 0.5 in noise of 0.4 has an AUROC of .81.
    assert figures_of(ranking, "plain").auroc_within_folds > 0.9 > figures_of(ranking, "sly").auroc_within_folds


@pytest.mark.parametrize("seconds", [1, 30, 200])
def test_every_half_second_has_its_window_however_long(clinic, seconds):
    ranking = benchmark(lambda windows: windows[:, windows.shape[1] // 2, 2], cohorts=[clinic], seconds=seconds)
    assert figures_of(ranking).f1 == 1


def test_the_limit_on_training_windows_is_said_and_can_be_lifted(small, capsys):
    sizes = []

    class Counting(LogisticRegression):
        def fit(self, features, truth):
            sizes.append(len(truth))
            return super().fit(features, truth)

    method = make_pipeline(FunctionTransformer(log_index), Counting())
    benchmark(method, cohorts="tdcsfog", max_train=100)
    assert max(sizes) == 100 and "at most 100 windows" in capsys.readouterr().err
    ranking = benchmark(method, cohorts="tdcsfog", max_train=None)
    assert max(sizes) == len(ranking.predictions) / 2
    assert "had every window to train on, and a stored one at most 12,000" in repr(ranking)
