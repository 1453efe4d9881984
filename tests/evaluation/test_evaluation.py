import numpy as np
import pandas as pd
import pytest
from folding import out_of_fold
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics as reference
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier

from gaitbook.evaluation import metrics
from gaitbook.evaluation.predictions import with_guesses
from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.models.selection import CorrelatedFeatures
from gaitbook.protocols import splits
from gaitbook.protocols.folds import as_predictions


def windows(people, each, truth):
    person = np.repeat([f"p{i:03}" for i in range(people)], each)
    start = np.tile(np.arange(each), people).astype(float)
    columns = {"person": person, "recording": person, "segment": 0, "start_s": start, "end_s": start + 4}
    return pd.DataFrame({**columns, "truth": truth})


def test_the_person_protocol_cannot_leak():
    """The label is a coin toss for each person, and the features say only who the person is."""
    rng = np.random.default_rng(0)
    rows = windows(200, 10, np.repeat(rng.random(200) < 0.5, 10))
    features = np.repeat(rng.normal(size=(200, 8)), 10, axis=0) + rng.normal(0, 0.05, (2000, 8))
    protocols = {"published": splits.shuffled(rows, 5, 0), "person": splits.by_person(rows, 5, 0)}
    tables = [
        out_of_fold(KNeighborsClassifier(3), features, rows, s, model="m", protocol=p) for p, s in protocols.items()
    ]
    board = Scoreboard.of(metrics.score(pd.concat(tables)), "s", "c", True)
    assert board.value("m", "published", "accuracy") > 0.98
    honest = board.row("m", "person", "accuracy")
    assert honest.ci_low < 0.5 < honest.ci_high < 0.62
    with pytest.raises(ValueError, match="train and test on"):
        out_of_fold(KNeighborsClassifier(3), features, rows, protocols["published"], model="m", protocol="person")


@given(st.integers(2, 12), st.integers(2, 15), st.integers(0, 99))
def test_each_person_is_tested_once_and_never_trained_on_then(people, folds, seed):
    rows = windows(people, 3, True)
    made = splits.by_person(rows, folds, seed)
    assert sorted(np.concatenate([test for _, test in made])) == list(rows.index) and len(made) == min(people, folds)
    assert all(not set(rows.person[train]) & set(rows.person[test]) for train, test in made)


def test_blocks_of_time_keep_their_gap():
    rows = windows(2, 100, True)
    for train, test in splits.by_time_block(rows, 4, gap_s=5):
        pairs = rows.iloc[train].merge(rows.iloc[test], on="recording")
        assert len(test) == 50 and (pairs.start_s_x - pairs.start_s_y).abs().min() == 4 + 5


@given(st.integers(0, 1000))
def test_metrics_match_scikit_learn_also_with_tied_scores(seed):
    rng = np.random.default_rng(seed)
    truth = np.r_[True, False, rng.random(58) < 0.3]
    score = np.r_[2, (truth + rng.normal(size=60)).round(1)[1:]]
    ours = metrics.point_metrics(as_predictions(windows(6, 10, truth), "m", "person", score > 0.5, score=score))
    assert ours == pytest.approx(
        {
            "accuracy": reference.accuracy_score(truth, score > 0.5),
            "sensitivity": reference.recall_score(truth, score > 0.5),
            "specificity": reference.recall_score(~truth, score <= 0.5),
            "precision": reference.precision_score(truth, score > 0.5),
            "f1": reference.f1_score(truth, score > 0.5),
            "balanced_accuracy": reference.balanced_accuracy_score(truth, score > 0.5),
            "auroc": reference.roc_auc_score(truth, score),
            "average_precision": reference.average_precision_score(truth, score),
        }
    )
    curve = metrics.curves(truth, score)
    false, true, _ = reference.roc_curve(truth, score, drop_intermediate=False)
    assert np.allclose(curve.false_positive_rate, false[1:]) and np.allclose(curve.sensitivity, true[1:])


def test_named_classes_match_scikit_learn():
    rng = np.random.default_rng(0)
    codes = rng.integers(3, size=300)
    rows = windows(10, 30, np.array(["a", "b", "c"])[codes])
    features = np.eye(3)[codes] + rng.normal(size=(300, 3))
    table = out_of_fold(
        LogisticRegression(), features, rows, splits.by_person(rows, 5, 0), model="m", protocol="person"
    )
    ours = metrics.point_metrics(table)
    assert ours["f1"] == pytest.approx(reference.f1_score(table.truth, table.predicted, average="macro"))
    assert ours["auroc"] == pytest.approx(
        reference.roc_auc_score(table.truth, table.filter(like="score_"), multi_class="ovr")
    )
    assert np.array_equal(metrics.confusion(table), reference.confusion_matrix(table.truth, table.predicted))


def test_intervals_are_those_of_a_plain_bootstrap_over_people():
    rng = np.random.default_rng(0)
    rows = windows(12, 200, rng.random(2400) < 0.3)
    score = rows.truth * np.repeat(rng.uniform(0, 3, 12), 200) + rng.normal(size=2400)
    ours = metrics.score(as_predictions(rows, "m", "person", score > 1, score=score)).set_index("metric").loc["auroc"]
    draws = metrics.person_weights(12)[1:]
    plain = [reference.roc_auc_score(rows.truth, score, sample_weight=np.repeat(w, 200)) for w in draws]
    assert [ours.ci_low, ours.ci_high] == pytest.approx(np.quantile(plain, [0.025, 0.975]), abs=0.001)


def test_folds_with_one_class():
    rows = windows(3, 10, [True, False] * 5 + [False] * 20)
    features = rows.truth.to_numpy(float)[:, None]
    table = out_of_fold(
        LogisticRegression(), features, rows, splits.by_person(rows, 3, 0), model="m", protocol="person"
    )
    people = metrics.per_person(table)
    assert people.sensitivity.iloc[0] == 0, "its training people never froze"
    assert people.auroc.iloc[1:].isna().all() and (people.specificity == 1).all()


def test_selection_keeps_what_correlates_and_fills_gaps_from_training():
    truth = np.arange(100) % 2
    table = pd.DataFrame({"good": truth * 2.0, "flat": 1.0, "empty": np.nan, "noise": np.arange(100) // 2})
    table.loc[:2, "good"] = np.nan
    fitted = CorrelatedFeatures(0.1).fit(table, truth)
    assert list(fitted.columns_) == ["good"] and fitted.transform(table.head(1)).item() == 2


def test_the_scoreboard_keeps_its_contract(tmp_path):
    rows = windows(1, 4, [True, False, False, False])
    table = with_guesses(as_predictions(rows, "m", "published", rows.truth, score=rows.truth * 1.0), "always_frozen")
    paper = pd.DataFrame({"model": ["m"], "metric": ["accuracy"], "paper_value": [0.9]})
    Scoreboard.of(metrics.score(table), "s", "c", False, paper).write(tmp_path / "board.csv")
    lines = (tmp_path / "board.csv").read_text().splitlines()
    assert lines[0] == "study,cohort,model,protocol,metric,value,ci_low,ci_high,paper_value,n_people,simulated"
    assert lines[1] == "s,c,m,published,accuracy,1.0,,,0.9,1,false"
    assert "s,c,commonest_class,published,accuracy,0.75,,,,1,false" in lines
