"""Fitting in forks against scikit-learn's own cross-validation, and training's criteria against its metrics."""

import importlib
import os
import threading

import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn import metrics
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_predict

from gaitbook import GaitbookError
from gaitbook.models.own import own_builder
from gaitbook.parallel import on_cores
from gaitbook.protocols.criteria import auroc_of, best_threshold, rates
from gaitbook.protocols.folds import Validation, validate
from gaitbook.protocols.inspection import by_fold
from gaitbook.protocols.splits import by_person, shuffled

RNG = np.random.default_rng(0)
FEATURES = RNG.normal(size=(240, 3))
ROWS = pd.DataFrame({"person": np.repeat(list("abcdef"), 40), "truth": FEATURES[:, 0] + RNG.normal(size=240) > 0.7})
ROWS = ROWS.assign(recording=ROWS.person, segment=0, start_s=np.arange(240.0), end_s=np.arange(240.0) + 1)


def validation(splits, protocol, **options):
    return Validation(LogisticRegression(), FEATURES, ROWS, splits, model="m", protocol=protocol, **options)


def test_validations_that_share_the_cores_each_get_their_own_predictions():
    folds = {"published": shuffled(ROWS, 2, 0), "person": by_person(ROWS, 4, 0)}
    validations = [validation(splits, name, keep=lambda _, test: test[0]) for name, splits in folds.items()]
    for splits, (predictions, kept) in zip(folds.values(), validate(*validations), strict=True):
        expected = cross_val_predict(LogisticRegression(), FEATURES, ROWS.truth, cv=splits, method="predict_proba")
        assert predictions.score.to_numpy() == pytest.approx(expected[:, 1])
        assert kept == [test[0] for _, test in splits]


def test_a_threshold_is_learnt_without_the_labels_of_the_people_it_is_tested_on():
    def learnt(rows):
        splits = by_person(rows, 6, 0)
        (result,) = validate(
            Validation(LogisticRegression(), FEATURES, rows, splits, model="m", protocol="person", learn_threshold=True)
        )
        return result.predictions.groupby("person").learnt.agg(list)

    honest = learnt(ROWS)
    flipped = learnt(ROWS.assign(truth=ROWS.truth ^ (ROWS.person == "a")))
    assert honest["a"] == flipped["a"] and honest["b"] != flipped["b"]


def test_a_person_on_both_sides_is_refused():
    with pytest.raises(ValueError, match="would train and test on"):
        validate(validation(shuffled(ROWS, 2, 0), "person"))


def test_the_criteria_are_scikit_learns_figures():
    scores = FEATURES[:, 0].round(1)
    assert auroc_of(ROWS.truth, scores) == pytest.approx(metrics.roc_auc_score(ROWS.truth, scores))
    found = rates(ROWS.truth, scores > 0)
    assert found["f1"] == pytest.approx(metrics.f1_score(ROWS.truth, scores > 0))
    assert found["specificity"] == pytest.approx(metrics.recall_score(~ROWS.truth, scores <= 0))
    best = max(metrics.f1_score(ROWS.truth, scores >= level) for level in set(scores))
    threshold = best_threshold(ROWS.assign(score=scores))
    assert metrics.f1_score(ROWS.truth, scores >= threshold) == pytest.approx(best)


def test_a_worker_that_fails_or_dies_is_an_error(monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    with pytest.raises(ZeroDivisionError):
        list(on_cores(lambda number: 1 / number, [1, 0, 2]))
    with pytest.raises(GaitbookError, match="run out of memory"):
        list(on_cores(os._exit, [1, 1]))


def test_the_first_look_at_folds_counts_their_people_and_right_calls():
    (result,) = validate(validation(by_person(ROWS, 2, 0), "person"), parallel=False)
    folds = by_fold(result.predictions)
    assert folds.people.sum() == ROWS.person.nunique() and folds.rows.sum() == len(ROWS)
    accuracy = metrics.accuracy_score(result.predictions.truth, result.predictions.predicted)
    assert np.average(folds.accuracy, weights=folds.rows) == pytest.approx(accuracy)


def test_work_that_cannot_be_sent_to_a_worker_is_done_here():
    lock = threading.Lock()
    assert list(on_cores(lambda item: item + lock.locked(), [1, 2, 3])) == [1, 2, 3]


def test_workers_run_a_users_module_as_it_is_now(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    for factor in (2, 300):
        (tmp_path / "edited_method.py").write_text(f"def scaled(item):\n    return {factor} * item\n")
        module = importlib.reload(importlib.import_module("edited_method"))
        assert list(on_cores(module.scaled, [1, 2])) == [factor, 2 * factor]


def test_a_method_of_the_projects_is_sent_to_the_workers(tmp_path):
    (tmp_path / "mine.py").write_text("import os\ndef where(_): return os.getpid()\ndef build(seed): return where\n")
    assert os.getpid() not in list(on_cores(own_builder(tmp_path / "mine.py", 0, {})(), [1, 2]))


def test_a_forest_that_asks_for_every_core_gets_one_so_that_its_votes_add_up_in_one_order():
    assert list(on_cores(joblib.effective_n_jobs, [-1, 2])) == [1, 1]
