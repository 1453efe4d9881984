"""Each kind of method through `gaitbook.benchmark`, with a planted answer: the third axis tells the label."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from small_benchmark import LEARNER, benchmark, figures_of, write_clinic

import gaitbook
from gaitbook import GaitbookError


def middle(windows):
    """The third axis in the window's middle half second."""
    half = windows.shape[1] // 2
    return windows[:, half - 16 : half + 16, 2].mean(axis=1, keepdims=True)


def at_random(windows):
    return np.random.default_rng(len(windows)).random((len(windows), 1))


class Reading:
    """A method over recordings that answers with some function of all the samples."""

    def __init__(self, answer):
        self.answer = answer

    def fit_recordings(self, recordings):
        assert all(segment.frozen is not None for one in recordings for segment in one.segments)
        self.met = {one.person for one in recordings}

    def score_recording(self, recording):
        assert recording.person not in self.met and recording.site == "trunk"
        assert all(one.frozen is None and one.scored is None and not one.channels for one in recording.segments)
        return self.answer(np.concatenate([segment.acceleration_g for segment in recording.segments]))


def by_sample(g):
    return g[:, 2]


def by_half_second(g):
    return g[:, 2].reshape(-1, 32).mean(axis=1)


def as_a_table(clinic, answer):
    tables = []
    for stretch in gaitbook.folds(clinic).itertuples():
        samples = pd.read_csv(clinic.parent / stretch.recording)
        scores = answer(samples[["x", "y", "z"]].to_numpy())
        time_s = np.linspace(stretch.start_s, stretch.end_s, len(scores), endpoint=False)
        tables.append(pd.DataFrame({"recording": stretch.recording, "time_s": time_s.round(2), "score": scores}))
    return pd.concat(tables).assign(cohort=stretch.cohort).sample(frac=1, random_state=0)


@pytest.fixture(scope="module")
def ranking(clinic):
    methods = {
        "oracle function": middle,
        "oracle classifier": make_pipeline(FunctionTransformer(middle), LogisticRegression()),
        "oracle by sample": Reading(by_sample),
        "oracle by half second": lambda: Reading(by_half_second),
        "oracle table by sample": as_a_table(clinic, by_sample),
        "oracle table": as_a_table(clinic, by_half_second),
        "noise function": at_random,
        "noise classifier": make_pipeline(FunctionTransformer(at_random), LogisticRegression()),
        "noise recordings": Reading(lambda g: g[:, 0]),
        "noise table": as_a_table(clinic, lambda g: g[:, 0]),
        "network": gaitbook.TemporalConvNet(width=8, steps=40),
    }
    return benchmark(methods, cohorts=[clinic])


def test_an_oracle_scores_one_and_noise_scores_chance_by_every_way(ranking):
    for name in ranking.names:
        figures = figures_of(ranking, name)
        if name.startswith("oracle"):
            assert figures[["auroc_within_folds", "f1", "f1_freezes"]].tolist() == pytest.approx([1, 1, 1]), name
        elif name.startswith("noise"):
            assert figures.auroc_within_folds == pytest.approx(0.5, abs=0.12) and figures.f1 < 0.4, name
    assert figures_of(ranking, "network").auroc_within_folds > 0.95


def test_several_methods_are_paired_with_one_another_and_get_their_predictions_back(ranking):
    gaps = ranking.differences.query("metric == 'auroc_within_folds'").set_index(["model", "rival"])
    assert (
        gaps.ci_low["oracle table", "noise recordings"] > 0.3 and gaps.within_noise["oracle table", "oracle function"]
    )
    assert gaps.value["noise recordings", "oracle table"] == -gaps.value["oracle table", "noise recordings"]
    assert list(ranking.predictions.model.unique()) == ranking.names
    own = ranking.predictions.query("model == 'network'")
    assert len(own) == 6 * 240 and roc_auc_score(own.truth, own.score) == pytest.approx(
        figures_of(ranking, "network").auroc
    )
    assert "oracle table (made elsewhere)" in ranking.to_latex()


def test_predictions_that_were_handed_back_enter_again_as_a_table(ranking, clinic):
    again = benchmark(ranking.predictions.query("model == 'noise classifier'"), cohorts=[clinic])
    assert figures_of(again).auroc_within_folds == figures_of(ranking, "noise classifier").auroc_within_folds


def test_the_public_folds_are_those_that_are_scored(small):
    scored = benchmark(LEARNER, protocols="person").predictions[["cohort", "recording", "person", "fold"]]
    folds = gaitbook.folds()
    assert set(map(tuple, scored.to_numpy())) == set(map(tuple, folds[scored.columns].to_numpy()))
    assert (folds.end_s - folds.start_s).sum() == pytest.approx(len(scored) / 2)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (
            lambda t: t[(t.recording != "p3_trunk.csv") | (t.time_s < 100)],
            r"no score for p3_trunk\.csv of clinic at 100 s",
        ),
        (lambda t: t.assign(score=t.score.mask(t.recording == "p1_trunk.csv")), r"240 half seconds there, in p1_trunk"),
        (lambda t: t.assign(time_s=1000 * t.time_s), "in seconds"),
        (lambda t: t.assign(cohort="daphnet"), "Its cohorts are: daphnet"),
        (lambda t: pd.concat([t, t]), "two scores for"),
        (lambda t: t.drop(columns="time_s"), "lacks time_s"),
        (lambda t: t.assign(score="0,5"), "score must be numbers"),
    ],
)
def test_a_fault_in_a_table_is_named(clinic, spoil, words):
    with pytest.raises(GaitbookError, match=words):
        benchmark(spoil(as_a_table(clinic, by_half_second)), cohorts=[clinic])


def test_a_wrong_count_of_scores_names_the_recording_and_the_right_counts(clinic):
    with pytest.raises(GaitbookError, match=r"fold 1 of 2.*p\d_trunk\.csv.*7,680 samples.*240 whole half seconds"):
        benchmark(Reading(lambda g: g[:100, 0]), cohorts=[clinic])


def test_an_inner_search_gets_the_patients_as_groups(clinic):
    def search(estimator, grid):
        return GridSearchCV(estimator, grid, cv=GroupKFold(2))

    # Without groups, GroupKFold raises an error. Each half of a fold's training patients needs two.
    manifest = write_clinic(clinic.parents[1] / "larger", people=8, seconds=40)
    features = FunctionTransformer(middle)
    methods = {
        "around": search(make_pipeline(features, LogisticRegression()), {"logisticregression__C": [1, 10]}),
        "within": make_pipeline(features, search(LogisticRegression(), {"C": [1, 10]})),
    }
    ranking = benchmark(methods, cohorts=[manifest])
    assert figures_of(ranking, "around").auroc_within_folds == figures_of(ranking, "within").auroc_within_folds == 1


def last(windows):
    return windows[:, -32:, 2].mean(axis=1) > 0.25


def test_the_causal_test_gives_a_planted_delay_back_and_nothing_to_always_frozen(clinic):
    methods = {
        "at once": last,
        "2 s late": Reading(lambda g: np.r_[np.zeros(128), g[:-128, 2]] > 0.25),
        "always": lambda windows: np.ones(len(windows)),
        "noise": Reading(lambda g: g[:, 0]),
    }
    ranking = benchmark(methods, cohorts=[clinic], causal=True)
    at_once, late, always, noise = (figures_of(ranking, name) for name in methods)
    assert (at_once.median_delay_s, at_once.caught_in_time, at_once.false_cues_per_hour) == (0.5, 1, 0)
    assert (late.median_delay_s, late.caught_in_time) == (2.5, 0)
    assert np.isnan(always.median_delay_s) and always.caught_in_time == 0
    assert noise.caught_in_time == pytest.approx(noise.caught_in_time_shifted, abs=0.15)
    assert noise.false_cues_per_hour == pytest.approx(60, abs=40)
    assert set(ranking.freezes.query("model == '2 s late'").delay_s) == {2.5}
    assert {"index/rule_causal", "detector/shipped_streaming"} == set(ranking.scores.model) - set(methods)
    assert "shifted in time" in ranking.to_markdown() and "false cues" in ranking._repr_html_()


@pytest.mark.parametrize(
    "answer",
    [
        lambda g: np.r_[g[128:, 2], np.zeros(128)] > 0.25,
        lambda g: pd.Series(g[:, 2]).rolling(17, center=True, min_periods=1).mean(),
        lambda g: g[:, 2] - g[:, 2].mean(),
    ],
    ids=["2 s ahead", "a centred filter", "the whole recording's mean"],
)
def test_the_causal_test_refuses_a_look_at_the_future(clinic, answer):
    with pytest.raises(GaitbookError, match=r"not causal: with p\d_trunk\.csv cut off"):
        benchmark(Reading(answer), cohorts=[clinic], causal=True)


def test_the_causal_test_refuses_a_table(clinic):
    with pytest.raises(GaitbookError, match="cannot do with the table"):
        benchmark(as_a_table(clinic, by_half_second), cohorts=[clinic], causal=True)
