"""What each test may learn from, and where its windows lie."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from gaitbook.freeze_methods.afresh import as_method
from gaitbook.freeze_methods.deciding import NO_SMOOTHING, choose_decision, smoothed
from gaitbook.freeze_methods.laboratories import Laboratories, plan_tests, predict
from gaitbook.freeze_methods.windows import Cutting, cut_windows
from gaitbook.protocols import splits
from gaitbook.recording import Recording, Segment
from gaitbook.training.plan import plan_tests as plan_the_detectors_tests

TESTING = splits.Testing(person_folds=2, leave_one_out_up_to=0, max_train=None)
NAMES = ["daphnet", "tdcsfog", "saopaulo"]


def cohorts(names=NAMES, people=4):
    """The first axis tells the label fairly well, and the second is the laboratory's number."""
    rng = np.random.default_rng(0)
    made = {name: [] for name in names}
    for number, name in enumerate(names):
        for person in range(people):
            truth = np.repeat(rng.random(50) < 0.3, 4)
            g = np.c_[1.5 * truth + rng.normal(size=200), np.full(200, number), np.zeros(200)]
            segment = Segment(0, np.repeat(g, 32, axis=0), np.repeat(truth, 32))
            made[name].append(Recording(f"r{person}", 64, (segment,), f"p{person}"))
    return made


def first_sample(windows):
    return windows[:, 0]


def predicted(laboratories, classifier=None, max_train=None):
    method = as_method(make_pipeline(FunctionTransformer(first_sample), classifier or LogisticRegression()), "m")
    windows = cut_windows(laboratories.recordings, Cutting(size=32))
    tests = plan_tests(laboratories.cells)
    return predict(method, "m", laboratories, tests, windows, max_train=max_train, seed=0, parallel=False)


def test_no_score_smoothing_or_threshold_sees_the_labels_of_those_it_is_tested_on():
    laboratories = Laboratories.of(cohorts(), TESTING)
    made = predicted(laboratories)
    assert made.groupby(["cohort", "protocol"]).size().tolist() == [800] * 12
    cells = laboratories.cells
    is_flipped = (cells.cohort == "saopaulo") & (cells.fold == 0)
    recordings = list(laboratories.recordings)
    for number in cells.number[is_flipped].unique():
        (segment,) = recordings[number].segments
        recordings[number] = replace(recordings[number], segments=(replace(segment, frozen=~segment.frozen),))
    again = predicted(Laboratories(recordings, cells.assign(truth=cells.truth ^ is_flipped)))
    calls = ["score", "predicted", "smoothing_s"]
    theirs = (made.cohort == "saopaulo") & (made.fold == 0)
    assert again.loc[theirs, calls].equals(made.loc[theirs, calls]) and made.predicted[theirs].any()
    taught_by_them = made.protocol == "from_saopaulo"
    assert not again.predicted[taught_by_them].equals(made.predicted[taught_by_them])


def test_training_on_the_others_takes_an_equal_share_of_each_and_nothing_of_the_one_that_is_tested():
    seen = []

    class Spy(LogisticRegression):
        def fit(self, features, truth):
            self.met_ = np.bincount(features[:, 1].astype(int), minlength=3).tolist()
            return super().fit(features, truth)

        def predict_proba(self, features):
            seen.append((self.met_, set(features[:, 1])))
            return super().predict_proba(features)

    predicted(Laboratories.of(cohorts(), TESTING), Spy(), max_train=600)
    assert ([300, 300, 0], {2}) in seen


@pytest.mark.parametrize(
    ("names", "protocols"),
    [
        (["tdcsfog"], {"person"}),
        (["daphnet", "saopaulo"], {"person", "from_daphnet", "from_saopaulo", "unseen_cohort"}),
    ],
)
def test_a_laboratory_that_is_missing_is_left_out(names, protocols):
    made = predicted(Laboratories.of(cohorts(names), TESTING))
    assert set(made.cohort) == set(names) and set(made.protocol) == protocols


def test_the_detector_is_trained_in_the_folds_of_every_other_method():
    cells = Laboratories.of(cohorts(people=7), replace(TESTING, person_folds=3)).cells
    rows = cells.assign(person=cells.cohort + cells.person, group=cells.cohort, patient=True, copy="plain")
    for test in plan_the_detectors_tests(rows, 3)[:3]:
        assert (rows[rows.person.isin(test.people)].groupby("cohort").fold.nunique() == 1).all()


def test_the_threshold_is_the_best_of_all_by_scikit_learn():
    rng = np.random.default_rng(0)
    cells = pd.DataFrame({"cohort": "a", "stretch": 0, "truth": rng.random(80) < 0.2})
    scores = (1.5 * cells.truth + rng.normal(size=80)).round(1).to_numpy()
    best = max(f1_score(cells.truth, scores >= level) for level in scores)
    assert f1_score(cells.truth, scores > choose_decision(cells, scores, NO_SMOOTHING, False).threshold) == best


@pytest.mark.parametrize("causal", [False, True])
def test_smoothing_is_pandas_rolling_mean_within_each_stretch(causal):
    scores = pd.Series(np.random.default_rng(0).normal(size=30))
    stretch = np.repeat([0, 1, 2], [2, 20, 8])
    expected = scores.groupby(stretch).rolling(5, center=not causal, min_periods=1).mean()
    assert smoothed(scores.to_numpy(), stretch, 2.5, causal) == pytest.approx(expected.to_numpy(), abs=1e-6)


@given(st.sampled_from([20, 50, 64, 100, 128]), st.integers(1, 300), st.integers(1, 80), st.integers(1, 11))
def test_a_causal_window_is_the_same_when_the_future_is_cut_off(rate_hz, size, step, cells):
    g = np.random.default_rng(0).normal(size=(6 * rate_hz, 3))

    def windows(samples):
        recording = Recording("r", rate_hz, (Segment(0, g[:samples], np.zeros(samples, bool)),))
        cut = cut_windows([recording], Cutting(size, step), causal=True)
        return cut.take(cut.of_cell)

    np.testing.assert_allclose(windows(cells * rate_hz // 2), windows(len(g))[:cells], atol=1e-6)
