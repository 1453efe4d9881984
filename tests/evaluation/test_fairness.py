"""Scoring that the papers' authors could accept: within folds, beside fair guesses, and with their best threshold."""

import numpy as np
import pandas as pd
import pytest
from conftest import example_in_the_docs
from folding import out_of_fold
from hypothesis import given
from hypothesis import strategies as st
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import average_precision_score, f1_score, roc_auc_score
from sklearn.svm import SVC

from gaitbook import GaitbookError, plots
from gaitbook.evaluation.metrics import auroc_within_folds, person_weights, point_metrics, score
from gaitbook.evaluation.predictions import LEARNT, with_guesses, with_learnt
from gaitbook.evaluation.scoreboard import TRIVIAL, Scoreboard
from gaitbook.evaluation.scorer import differences
from gaitbook.models import Model
from gaitbook.models.own import own_builder
from gaitbook.protocols import splits
from gaitbook.protocols.criteria import best_threshold
from gaitbook.protocols.folds import as_predictions


def windows_of(shares, each=200, seed=0):
    """People who are frozen for these shares of their windows, and a feature that tells it fairly well."""
    rng = np.random.default_rng(seed)
    person = np.repeat([f"p{number:02}" for number in range(len(shares))], each)
    truth = rng.random(len(person)) < np.repeat(shares, each)
    start_s = np.tile(0.5 * np.arange(each), len(shares))
    rows = pd.DataFrame({"person": person, "recording": person, "segment": 0, "start_s": start_s, "truth": truth})
    return rows.assign(end_s=start_s + 0.5), (1.5 * truth + rng.normal(size=len(truth)))[:, None]


def by_person(estimator, rows, features, folds=10, **options):
    return out_of_fold(
        estimator, features, rows, splits.by_person(rows, folds, 0), model="m", protocol="person", **options
    )


def test_a_model_that_knows_nothing_is_at_chance_within_folds_though_far_below_it_pooled():
    rows, features = windows_of([0, 0.1, 0.2, 0.4, 0.7])
    scores = score(by_person(DummyClassifier(), rows, features)).set_index("metric").value
    assert scores.auroc < 0.3 and scores.auroc_within_folds == 0.5 and scores.folds_with_one_class == 1


@pytest.mark.parametrize("folds", [3, 10])
def test_auroc_within_folds_and_its_interval_are_those_of_scikit_learn_in_a_plain_bootstrap(folds):
    rows, features = windows_of([0, 0.1, 0.2, 0.3, 0.4, 0.7], each=40)
    table = by_person(LogisticRegression(), rows, features, folds)
    people = sorted(set(rows.person))
    by_fold = [own for _, own in table.groupby("fold")]
    known = {}
    means = []
    for counts in person_weights(len(people)):
        count_of = dict(zip(people, counts, strict=True))
        aurocs, drawn = [], []
        for fold, own in enumerate(by_fold):
            own_counts = tuple(count_of[person] for person in own.person.unique())
            if (fold, own_counts) not in known:
                weight = own.person.map(count_of)
                has_both = own.truth[weight > 0].nunique() == 2
                known[fold, own_counts] = (
                    roc_auc_score(own.truth, own.score, sample_weight=weight) if has_both else None
                )
            if known[fold, own_counts] is not None:
                aurocs.append(known[fold, own_counts])
                drawn.append(np.mean(own_counts))
        means.append(np.average(aurocs, weights=drawn) if aurocs else np.nan)
    row = score(table).set_index("metric").loc["auroc_within_folds"]
    assert [row.value, row.ci_low, row.ci_high] == pytest.approx([means[0], *np.nanquantile(means[1:], [0.025, 0.975])])
    assert auroc_within_folds(table) == pytest.approx(means[0])


def test_without_folds_there_is_no_auroc_within_folds():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"person": np.repeat(list("abcd"), 50), "truth": rng.random(200) < 0.3})
    table = table.assign(score=rng.random(200), predicted=False, model="rule", protocol="person")
    assert "auroc_within_folds" not in set(score(table).metric)
    partly = table.assign(fold=table.person.map({"a": 0, "b": 1}))
    for ask, lacking in [(auroc_within_folds, table), (auroc_within_folds, partly), (score, partly)]:
        with pytest.raises(GaitbookError, match="needs the column `fold`"):
            ask(lacking)


def test_both_curves_are_the_mean_of_scikit_learns_for_each_fold():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"fold": np.repeat([0, 1], 2000)})
    table["truth"] = rng.random(4000) < table.fold.map({0: 0.1, 1: 0.6})
    # The second fold's model sets a lower level, so pooling would give other curves.
    table["score"] = table.truth + rng.normal(size=4000) - 3 * table.fold
    roc, precision = (ax.lines[0] for ax in plots.roc_and_precision({"model": table}).axes)
    for line, area in [(roc, roc_auc_score), (precision, average_precision_score)]:
        within = np.mean([area(own.truth, own.score) for _, own in table.groupby("fold")])
        assert np.trapezoid(line.get_ydata(), line.get_xdata()) == pytest.approx(within, abs=0.005)
        assert abs(within - area(table.truth, table.score)) > 0.05


def test_a_stored_figure_is_rounded_once(tmp_path):
    scores = pd.DataFrame({"model": "m", "protocol": "person", "metric": "f1", "value": [0.63146, 0.63154]})
    Scoreboard.of(scores, "study", "cohort", simulated=False).write(tmp_path / "scores.csv")
    assert [f"{value:.3f}" for value in Scoreboard.read(tmp_path / "scores.csv").rows.value] == ["0.631", "0.632"]


def test_labels_shuffled_between_people_are_at_chance_by_person_and_not_by_window():
    rng = np.random.default_rng(0)
    rows, _ = windows_of(np.zeros(120), each=10)
    features = np.repeat(rng.normal(size=(120, 5)), 10, axis=0) + 0.1 * rng.normal(size=(1200, 5))
    diagnoses = features[::10, 0] > 0
    forest = RandomForestClassifier(10, random_state=0)
    real = rows.assign(truth=np.repeat(diagnoses, 10))
    assert auroc_within_folds(by_person(forest, real, features, 4)) > 0.9

    shuffled = rows.assign(truth=np.repeat(rng.permutation(diagnoses), 10))
    scores = score(with_learnt(by_person(forest, shuffled, features, 4, learn_threshold=True)))
    at_chance = scores[scores.metric.isin(["auroc_within_folds", "balanced_accuracy"])]
    assert len(at_chance) == 4 and (at_chance.value - 0.5).abs().max() < 0.1
    leaky = out_of_fold(forest, features, shuffled, splits.shuffled(rows, 4, 0), model="m", protocol="published")
    assert point_metrics(leaky)["auroc"] > 0.95


def test_a_learnt_threshold_helps_a_rare_class_and_never_sees_the_labels_of_those_it_is_tested_on():
    rows, features = windows_of([0.05] * 6, each=400)
    table = by_person(LogisticRegression(), rows, features, learn_threshold=True)
    f1 = score(with_learnt(table)).query("metric == 'f1'").set_index("model").value
    assert f1["m" + LEARNT] > f1["m"] + 0.1
    is_first = rows.person == "p00"
    relabelled = by_person(
        LogisticRegression(), rows.assign(truth=rows.truth ^ is_first), features, learn_threshold=True
    )
    assert relabelled.learnt[is_first].equals(table.learnt[is_first])
    assert not relabelled.learnt[~is_first].equals(table.learnt[~is_first])


def test_the_best_threshold_is_the_best_of_all():
    rows, features = windows_of([0.2], each=80)
    table = rows.assign(score=features[:, 0].round(1))
    best = max(f1_score(table.truth, table.score >= level) for level in table.score.unique())
    assert f1_score(table.truth, table.score >= best_threshold(table)) == best


def test_each_metric_gets_the_better_trivial_guess():
    rows, _ = windows_of([0.1, 0.2])
    table = with_guesses(as_predictions(rows, "m", "person", rows.truth, score=0.0), "always_frozen")
    board = Scoreboard.of(score(table), "study", "cohort", simulated=True).with_trivial()
    share = rows.truth.mean()
    assert board.value(TRIVIAL, "person", "f1") == pytest.approx(2 * share / (1 + share))
    assert board.value(TRIVIAL, "person", "accuracy") == pytest.approx(1 - share)


@given(st.lists(st.tuples(st.integers(0, 3), st.booleans(), st.booleans()), min_size=1, max_size=30))
def test_no_interval_is_without_width(cells):
    table = pd.DataFrame(cells, columns=["person", "truth", "predicted"]).assign(model="m", protocol="person")
    scores = score(table.assign(score=table.predicted.astype(float), fold=table.person)).dropna(subset="ci_low")
    assert (scores.ci_low.round(4) < scores.ci_high.round(4)).all()


def test_a_precision_whose_every_alarm_is_one_persons_has_no_interval():
    rows, features = windows_of([0.3] * 5)
    called = (features[:, 0] > 1) & (rows.person == "p00")
    scores = score(as_predictions(rows, "m", "published", called, score=features[:, 0])).set_index("metric")
    assert np.isnan(scores.ci_low.precision) and 0 < scores.value.precision < 1
    assert scores.ci_low.sensitivity < scores.ci_high.sensitivity


def test_a_paired_interval_is_narrow_where_people_differ_and_methods_hardly_do():
    rows, features = windows_of(np.linspace(0.02, 0.6, 8))
    noisier = features[:, 0] + 0.3 * np.random.default_rng(1).normal(size=len(rows))
    tables = [
        as_predictions(rows, name, "person", own > 0.8, score=own)
        for name, own in {"a": features[:, 0], "b": noisier}.items()
    ]
    grid = pd.concat(tables).assign(fold=0)
    alone = score(grid).query("metric == 'f1'").set_index("model")
    paired = differences(grid, [("b", "a")]).set_index("metric").loc["f1"]
    assert paired.value == pytest.approx(alone.value.b - alone.value.a)
    assert paired.ci_high - paired.ci_low < (alone.ci_high.b - alone.ci_low.b) / 3


@pytest.mark.parametrize("gamma", ["scale", "auto"])
def test_the_precomputed_kernel_gives_scikit_learns_svm(gamma):
    rows, feature = windows_of([0.3], each=300)
    features = 2 * np.c_[feature, np.random.default_rng(0).normal(size=(300, 9))]
    ours = Model(estimator="svm", settings={"precompute": True, "gamma": gamma}).build(0).fit(features, rows.truth)
    theirs = SVC(gamma=gamma).fit(features, rows.truth)
    assert np.allclose(ours.decision_function(features + 1), theirs.decision_function(features + 1), atol=1e-3)


@pytest.mark.parametrize("balanced", [False, True])
def test_the_primal_solver_gives_scikit_learns_linear_svm(balanced):
    rows, feature = windows_of([0.3], each=300)
    features = np.exp(np.c_[feature, np.random.default_rng(0).normal(size=(300, 2))])
    settings = {"kernel": "linear", "primal": True, "balanced": balanced}
    ours = Model(estimator="svm", settings=settings).build(0).fit(features, rows.truth)
    theirs = SVC(kernel="linear", class_weight="balanced" if balanced else None, tol=1e-6).fit(features, rows.truth)
    assert np.allclose(ours.decision_function(features), theirs.decision_function(features), atol=0.01)


def test_boosting_that_stops_after_one_forest_still_ranks_windows():
    rows, feature = windows_of([0.3], each=300)
    features = np.c_[feature, np.random.default_rng(0).normal(size=(300, 3))]
    fitted = Model(estimator="boosted_forests", settings={"trees": 100}).build(0).fit(features, rows.truth)
    (forest,) = fitted.estimators_
    scores = fitted.predict_proba(features + 0.3)
    assert np.array_equal(scores, forest.predict_proba(features + 0.3)) and len(np.unique(scores)) > 20


def test_a_module_that_does_not_fit_its_entry_is_named(tmp_path):
    with pytest.raises(GaitbookError, match=r"There is no methods/mine\.py"):
        own_builder(tmp_path / "mine.py", 0, {})
    (tmp_path / "mine.py").write_text(example_in_the_docs("python"))
    with pytest.raises(GaitbookError, match=r"needs a function build.*'trees'"):
        own_builder(tmp_path / "mine.py", 0, {})
