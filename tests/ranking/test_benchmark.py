"""`gaitbook.benchmark`, on a small version of the benchmark that is made here, and on the one in the package."""

import runpy
import shutil

import numpy as np
import pandas as pd
import pytest
from conftest import MIRROR, ROOT
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score, roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import gaitbook
from gaitbook import GaitbookError, datasets
from gaitbook.cohorts.shared.labels import half_seconds
from gaitbook.cohorts.shared.source import source_of
from gaitbook.evaluation.laboratories import OURS, REFERENCE, laboratory_grid, laboratory_scores, with_best_threshold
from gaitbook.evaluation.predictions import LEARNT
from gaitbook.evaluation.scoreboard import COLUMNS, Scoreboard
from gaitbook.features.freeze_index import gated, index_and_power
from gaitbook.features.windows import cut_cohorts
from gaitbook.models.freeze_rule import FixedRule
from gaitbook.protocols import laboratories
from gaitbook.protocols.laboratories import folds_of, in_each_laboratory
from gaitbook.ranking import edition, rivals

COHORTS = {"daphnet": "thigh", "tdcsfog": "trunk", "saopaulo": "ankle"}
TESTING = {"person_folds": 2, "leave_one_out_up_to": 0, "max_train": 300}
FIGURES = ["value", "ci_low", "ci_high", "n_people"]


def vertical_index(windows):
    return gated(*index_and_power(windows, 64), 0.00145)[:, [1]]


def noise(windows):
    return np.sin(1e4 * windows[:, 0, 0])


RULE = make_pipeline(FunctionTransformer(vertical_index), FixedRule(1.5))
LEARNER = make_pipeline(FunctionTransformer(vertical_index), FunctionTransformer(np.log1p), LogisticRegression())


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """A mirror of four people a cohort, and a benchmark whose rivals are the rule and, as our detector, noise."""
    folder = tmp_path_factory.mktemp("benchmark")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("GAITBOOK_MIRROR", str(folder / "mirror"))
        patch.setenv("GAITBOOK_CACHE", str(folder / "cache"))
        patch.setattr(edition, "FOLDER", folder / "edition")
        recordings = {}
        for name, site in COHORTS.items():
            (folder / "mirror" / name).mkdir(parents=True)
            source_of(name).simulate(folder / "mirror" / name, 4, 1)
            recordings[name] = datasets.load(name, download=False).recordings(site)
        rows, windows = cut_cohorts(recordings, 256, 32, 64, 0.5)
        testing = laboratories.Testing(**TESTING)
        options = {"from_the_others": True, "parallel": False}
        predictions = pd.concat(
            in_each_laboratory(method, windows, rows, testing, 0, model=model, **options)
            for model, method in {REFERENCE: RULE, OURS: noise}.items()
        )
        labels, boards = [], []
        for name, own in recordings.items():
            cells = half_seconds(own)
            cells["fold"] = folds_of(cells.person, testing, 0)
            grid = laboratory_grid(predictions[predictions.cohort == name], cells)
            boards.append(Scoreboard.of(laboratory_scores(grid), "freeze_ranking", name, False))
            labels.append(cells.assign(cohort=name))
        cohorts = {name: {"title": name, "credit": "Made up", "site": site} for name, site in COHORTS.items()}
        about = {"version": 1, "seed": 0, "testing": TESTING, "cohorts": cohorts}
        write = runpy.run_path(str(ROOT / "tools/freeze_benchmark.py"))["write_edition"]
        write(edition.FOLDER, about, predictions, pd.concat(labels), Scoreboard.join(boards))
        yield folder


def benchmark(*arguments, **options):
    return gaitbook.benchmark(*arguments, download=False, **options)


@pytest.fixture(scope="module")
def ranking(small):
    return benchmark(LEARNER, name="<b>mine</b> $1$")


@pytest.fixture
def own_mirror(small, tmp_path, monkeypatch):
    monkeypatch.setenv("GAITBOOK_MIRROR", str(tmp_path / "mirror"))
    monkeypatch.setenv("GAITBOOK_CACHE", str(tmp_path / "cache"))
    shutil.copytree(small / "mirror/daphnet", tmp_path / "mirror")
    return tmp_path / "mirror"


def rows_of(scores, model):
    return scores[scores.model == model].set_index(["cohort", "protocol", "metric"])[FIGURES].sort_index()


def test_it_has_the_scoreboards_columns_for_every_test_of_every_method(ranking):
    assert list(ranking.scores) == COLUMNS
    for model in (ranking.name, REFERENCE, OURS):
        aurocs = rows_of(ranking.scores, model).xs("auroc", level="metric")
        assert len(aurocs) == 3 * 4 and {"person", "unseen_cohort"} <= set(aurocs.index.get_level_values("protocol"))


def test_a_difference_is_mine_less_the_rivals_and_is_within_noise_if_its_interval_holds_zero(ranking):
    best = with_best_threshold(ranking.scores)
    values = best.set_index(["cohort", "protocol", "metric", "model"]).value
    assert len(ranking.differences) == 3 * 2 * 3 * 2
    for row in ranking.differences.itertuples():
        key = (row.cohort, row.protocol, row.metric)
        assert row.value == pytest.approx(values[*key, ranking.name] - values[*key, row.rival], abs=1e-4)
    aurocs = ranking.differences[ranking.differences.metric.str.startswith("auroc")].set_index("rival")
    # A logistic curve of the index keeps its order.
    assert aurocs.within_noise[REFERENCE].all() and not aurocs.within_noise[OURS].any()
    assert (aurocs.ci_low[OURS] > 0).all()
    assert repr(ranking).count("ahead of 1, within noise of 1") == 6


def test_each_patient_and_each_freeze_add_up_to_the_scores(ranking):
    scores = rows_of(ranking.scores, ranking.name + LEARNT).value
    freezes = ranking.freezes[ranking.freezes.model == ranking.name]
    people = ranking.people[ranking.people.model == ranking.name].groupby(["cohort", "protocol"])
    for key, own in freezes.groupby(["cohort", "protocol"]):
        assert 1 - own.missed.mean() == pytest.approx(scores[*key, "freezes_caught"])
        assert people.get_group(key).freezes.sum() == len(own)
    assert set(freezes.kind[freezes.cohort == "tdcsfog"]) == {"Turn"}


def test_a_freeze_has_its_length_and_its_own_kind():
    truth = np.array([1, 1, 0, 1, 1, 1, 1, 1], bool)
    grid = pd.DataFrame({"truth": truth, "predicted": np.arange(8) == 7, "start_s": np.arange(8) / 2})
    labelled = pd.DataFrame({"recording": "a", "start_s": [0.1, 1.6], "kind": ["Turn", "Walking"]})
    freezes = rivals.each_freeze(grid.assign(model="m", person="p", recording="a", segment=0), labelled)
    found = freezes[["length", "kind", "missed"]].to_numpy().tolist()
    assert found == [["under 2 s", "Turn", True], ["2 to 5 s", "Walking", False]]


def test_the_page_keeps_a_name_as_text_and_loads_nothing(ranking, tmp_path):
    page = ranking.save(tmp_path / "new/ranking.html").read_text(encoding="utf-8")
    assert "<b>mine" not in page and "&lt;b&gt;mine&lt;/b&gt; $1$" in page and "within noise" in page
    assert page.count('src="data:image/png') == page.count("src=") == 6
    with pytest.raises(GaitbookError, match=r"ends in \.html"):
        ranking.save(tmp_path / "notebook.ipynb")


def test_a_whole_cohort_gets_the_figures_of_our_subset_and_a_missing_cohort_is_named(ranking, own_mirror):
    source_of("daphnet").simulate(own_mirror, 6, 1)
    alone = benchmark(LEARNER, parallel=False)
    assert list(alone.left_out) == ["tdcsfog", "saopaulo"] and set(alone.scores.cohort) == {"daphnet"}
    expected = rows_of(ranking.scores, ranking.name).loc["daphnet", "person"]
    pd.testing.assert_frame_equal(rows_of(alone.scores, "mine").loc["daphnet", "person"], expected)
    shown = alone._repr_html_()
    assert "tdcsfog is left out" in shown and "<style" not in shown


def test_with_two_cohorts_no_rival_is_shown_that_learnt_from_the_third(small):
    scores = benchmark(noise, cohorts=["saopaulo", "daphnet"], parallel=False).scores
    assert set(scores.protocol) == {"person", "from_daphnet", "from_saopaulo"}


def test_a_recording_that_is_missing_or_relabelled_is_an_error(own_mirror):
    file = own_mirror / "S02R01.txt"
    file.write_text(file.read_text().replace(" 2\n", " 1\n"))
    with pytest.raises(GaitbookError, match="labels or patient of S02R01 differ"):
        benchmark(noise)
    file.unlink()
    with pytest.raises(GaitbookError, match=r"daphnet lacks 1 recording .*: S02R01\."):
        benchmark(noise)


class Answering(ClassifierMixin, BaseEstimator):
    def __init__(self, answer):
        self.answer = answer

    def fit(self, windows, truth):
        return self

    def predict_proba(self, windows):
        return self.answer(len(windows))


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (Answering(lambda _: 1 / 0), "ZeroDivisionError"),
        (Answering(lambda rows: np.full((rows, 2), np.nan)), "NaN"),
        (Answering(np.zeros), r"shape \(\d+,\), and must give \(\d+, 2\)"),
        (lambda windows: 0.5, r"shape \(\)"),
        (lambda windows: windows.mean(axis=1), r"shape \(\d+, 3\)"),
        (LogisticRegression(), "turn each into a row"),
    ],
)
def test_a_failure_names_its_cohort_and_fold(small, method, cause):
    with pytest.raises(GaitbookError, match=rf"(?s)mine failed on saopaulo, in fold \d of 2\..*{cause}"):
        benchmark(method, cohorts=["saopaulo"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"estimator": LogisticRegression}, "Give an instance"),
        ({"estimator": "forest"}, "this is a str"),
        ({"name": REFERENCE}, "Choose another"),
        ({"cohorts": ["wisdm"]}, "must name some of daphnet"),
        ({"seconds": 45}, "as long as a window"),
    ],
)
def test_a_wrong_argument_is_named(small, options, words):
    with pytest.raises(GaitbookError, match=words):
        benchmark(**{"estimator": noise} | options)


PACKAGED = edition.Edition(edition.FOLDER)


@pytest.mark.parametrize("cohort", COHORTS)
def test_the_packages_predictions_give_its_scores_by_scikit_learn(cohort):
    scores = Scoreboard(with_best_threshold(PACKAGED.scores.where(cohort=cohort).rows))
    assert PACKAGED.listed.groupby(["cohort", "person"]).fold.nunique().max() == 1
    for protocol in ("person", "unseen_cohort"):
        for model, grid in PACKAGED.rivals(cohort, protocol).groupby("model"):
            assert scores.value(model, protocol, "auroc") == pytest.approx(
                roc_auc_score(grid.truth, grid.score), abs=1e-4
            )
            assert scores.value(model, protocol, "f1") == pytest.approx(f1_score(grid.truth, grid.predicted), abs=1e-4)


@pytest.mark.skipif(not (MIRROR / "daphnet.zip").exists(), reason="the real Daphnet is not at hand")
def test_the_freeze_index_gets_its_stored_scores_on_the_real_daphnet(tmp_path, monkeypatch):
    monkeypatch.setattr(edition, "FOLDER", PACKAGED.folder)
    monkeypatch.setenv("GAITBOOK_MIRROR", str(MIRROR))
    monkeypatch.setenv("GAITBOOK_CACHE", str(tmp_path))
    scores = benchmark(RULE, cohorts="daphnet").scores
    for ending in ("", LEARNT):
        stored = rows_of(scores, REFERENCE + ending)
        pd.testing.assert_frame_equal(rows_of(scores, f"mine{ending}").loc[stored.index], stored, atol=1e-4, rtol=0)
