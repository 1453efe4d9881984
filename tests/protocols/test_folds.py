"""Fitting in forks against scikit-learn's own cross-validation, and training's criteria against its metrics."""

import os

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_predict

from gaitbook import GaitbookError, protocols
from gaitbook.parallel import forked
from gaitbook.protocols.criteria import best_threshold, rates

RNG = np.random.default_rng(0)
FEATURES = RNG.normal(size=(240, 3))
ROWS = pd.DataFrame({"person": np.repeat(list("abcdef"), 40), "truth": FEATURES[:, 0] + RNG.normal(size=240) > 0.7})
ROWS = ROWS.assign(recording=ROWS.person, segment=0, start_s=np.arange(240.0), end_s=np.arange(240.0) + 1)


def validation(splits, protocol, **options):
    return protocols.Validation(LogisticRegression(), FEATURES, ROWS, splits, model="m", protocol=protocol, **options)


def test_validations_that_share_the_cores_each_get_their_own_predictions():
    folds = {"published": protocols.shuffled(ROWS, 2, 0), "person": protocols.by_person(ROWS, 4, 0)}
    validations = [validation(splits, name, keep=lambda _, test: test[0]) for name, splits in folds.items()]
    for splits, (predictions, kept) in zip(folds.values(), protocols.validate(*validations), strict=True):
        expected = cross_val_predict(LogisticRegression(), FEATURES, ROWS.truth, cv=splits, method="predict_proba")
        assert predictions.score.to_numpy() == pytest.approx(expected[:, 1])
        assert kept == [test[0] for _, test in splits]


def test_a_threshold_is_learnt_without_the_labels_of_the_people_it_is_tested_on():
    def learnt(rows):
        splits = protocols.by_person(rows, 6, 0)
        (result,) = protocols.validate(
            protocols.Validation(
                LogisticRegression(), FEATURES, rows, splits, model="m", protocol="person", learn_threshold=True
            )
        )
        return result.predictions.groupby("person").learnt.agg(list)

    honest = learnt(ROWS)
    flipped = learnt(ROWS.assign(truth=ROWS.truth ^ (ROWS.person == "a")))
    assert honest["a"] == flipped["a"] and honest["b"] != flipped["b"]


def test_a_person_on_both_sides_is_refused():
    with pytest.raises(ValueError, match="would train and test on"):
        protocols.validate(validation(protocols.shuffled(ROWS, 2, 0), "person"))


def test_the_criteria_are_scikit_learns_figures():
    scores = FEATURES[:, 0].round(1)
    assert protocols.auroc_of(ROWS.truth, scores) == pytest.approx(metrics.roc_auc_score(ROWS.truth, scores))
    found = rates(ROWS.truth, scores > 0)
    assert found["f1"] == pytest.approx(metrics.f1_score(ROWS.truth, scores > 0))
    assert found["specificity"] == pytest.approx(metrics.recall_score(~ROWS.truth, scores <= 0))
    best = max(metrics.f1_score(ROWS.truth, scores >= level) for level in set(scores))
    threshold = best_threshold(ROWS.assign(score=scores))
    assert metrics.f1_score(ROWS.truth, scores >= threshold) == pytest.approx(best)


def test_a_fork_that_fails_or_dies_is_an_error(monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    with pytest.raises(ZeroDivisionError):
        list(forked(lambda number: 1 / number, [1, 0, 2]))
    with pytest.raises(GaitbookError, match="run out of memory"):
        list(forked(os._exit, [1, 1]))
