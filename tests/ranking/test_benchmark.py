"""`gaitbook.benchmark`, on a small version of the benchmark that is made here, and on the one in the package."""

import shutil

import numpy as np
import pandas as pd
import pytest
from conftest import MIRROR
from markdown_it import MarkdownIt
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score, roc_auc_score
from small_benchmark import COHORTS, LEARNER, benchmark, figures_of, noise, vertical_index, write_clinic

import gaitbook
from gaitbook import GaitbookError
from gaitbook.analysis.labelled import labelled_cells
from gaitbook.cohorts.shared.source import source_of
from gaitbook.evaluation.laboratories import CAUSAL_REFERENCE, OURS, REFERENCE
from gaitbook.evaluation.scoreboard import COLUMNS
from gaitbook.ranking import details, edition

FIGURES = ["value", "ci_low", "ci_high", "n_people"]


@pytest.fixture(scope="module")
def ranking(small):
    return benchmark(LEARNER, name="<b>mine</b> $1$", parallel=True)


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
    values = ranking.scores.set_index(["cohort", "protocol", "metric", "model"]).value
    assert len(ranking.differences) == 3 * 2 * 4 * 2
    for row in ranking.differences.itertuples():
        key = (row.cohort, row.protocol, row.metric)
        assert row.value == pytest.approx(values[*key, ranking.name] - values[*key, row.rival], abs=1e-4)
    aurocs = ranking.differences[ranking.differences.metric.str.startswith("auroc")].set_index("rival")
    assert not aurocs.within_noise[OURS].any() and (aurocs.ci_low[OURS] > 0).all()
    # The same index has the same figures.
    again = benchmark(vertical_index)
    assert again.differences.query("rival == @REFERENCE").within_noise.all()
    assert repr(again).count("ahead of 1, within noise of 1") == 6


def test_a_method_has_one_row_under_one_name_in_every_table(ranking):
    names = {ranking.name, REFERENCE, OURS}
    assert set(ranking.scores.model) == set(ranking.people.model) == set(ranking.freezes.model) == names
    own = ranking.predictions.query("cohort == 'daphnet' and protocol == 'person'")
    f1 = rows_of(ranking.scores, ranking.name).value["daphnet", "person", "f1"]
    assert f1 == pytest.approx(f1_score(own.truth, own.predicted))
    assert f"{f1:.3f}" in ranking.to_markdown()


def test_there_is_no_delay_outside_the_causal_test(ranking):
    assert not ranking.scores.metric.str.contains("delay").any() and "delay_s" not in ranking.freezes


def test_protocols_picks_the_tests_and_changes_no_figure(ranking):
    for protocol in ("person", "unseen_cohort", "from_daphnet"):
        one = benchmark(LEARNER, protocols=protocol)
        assert set(one.scores.protocol) == {protocol} and "place" in repr(one) and "<img" in one._repr_html_()
        own = rows_of(one.scores, "mine")
        pd.testing.assert_frame_equal(own, rows_of(ranking.scores, ranking.name).loc[own.index])


def test_the_papers_table_keeps_a_name_as_text_and_cites_the_cohorts_that_were_used(small):
    ranking = benchmark({"a_b & 5% | <i>": noise, "[c]": vertical_index}, cohorts=["daphnet", "saopaulo"])
    latex = ranking.to_latex()
    assert r"{a\_b \& 5\% \textbar{} \textless{}i\textgreater{}} &" in latex and "\n{[c]} &" in latex
    assert {line.replace(r"\&", "").count("&") for line in latex.splitlines() if line.startswith("{")} == {4}
    page = MarkdownIt().enable("table").render(ranking.to_markdown())
    assert page.count("<td>a_b &amp; 5% | &lt;i&gt;</td>") == 2 and page.count("<tr>") == 1 + 2 * 4
    assert page.index("[c]") < page.index("a_b"), "the best comes first"
    cited = ranking.to_bibtex()
    assert cited.count("@") == 2 and "TITB.2009.2036165" in cited and "fnins.2022.832463" in cited
    with pytest.raises(GaitbookError, match="and not 'unseen_cohort'"):
        ranking.to_latex("unseen_cohort")


def test_a_manifest_is_a_cohort_for_each_site_beside_cheap_rivals_and_the_shipped_detector(small, tmp_path):
    manifest = write_clinic(tmp_path / "ward", people=3, sites=("trunk", "ankle"), seconds=40)
    ranking = benchmark(LEARNER, cohorts=[*COHORTS, manifest], protocols=["person", "unseen_cohort"])
    tested = ranking.scores.query("cohort.str.startswith('ward') and metric == 'auroc'").groupby(["cohort", "protocol"])
    assert tested.model.agg(list).tolist() == [["mine", REFERENCE, "baseline/band_trees", OURS]] * 4
    files = sorted(manifest.parent.glob("*_ankle.csv"))
    cells = pd.concat(labelled_cells(gaitbook.read(file, site="ankle", label_column="freeze")) for file in files)
    shipped = rows_of(ranking.scores, OURS).value["ward-ankle", "person", "auroc"]
    assert shipped == pytest.approx(roc_auc_score(cells.truth, cells.score), abs=0.005)
    assert "ward-ankle" in ranking._repr_html_()

    # It is never trained on for another cohort, where its people may be too.
    without = benchmark(LEARNER, protocols="unseen_cohort")
    own = rows_of(without.scores, "mine")
    pd.testing.assert_frame_equal(own, rows_of(ranking.scores, "mine").loc[own.index])


def test_the_papers_table_is_of_new_patients_though_a_cohort_has_only_one(small, tmp_path):
    ranking = benchmark(noise, cohorts=["daphnet", write_clinic(tmp_path / "one", people=1, seconds=40)])
    assert "On new patients" in ranking.to_markdown() and "had more to learn from" in ranking.to_markdown()
    assert "had more to learn from" not in ranking.to_markdown("from_daphnet")


def test_a_manifest_of_one_patient_says_why_it_cannot_be_ranked(small, tmp_path):
    with pytest.raises(GaitbookError, match="needs at least two"):
        benchmark(noise, cohorts=write_clinic(tmp_path / "one", people=1, seconds=40))


@pytest.mark.skipif(not (MIRROR.parent / "samples/stanford.zip").exists(), reason="Stanford's sample is not at hand")
def test_an_optional_cohort_is_ranked_though_only_one_patient_freezes(small, monkeypatch):
    monkeypatch.setenv("GAITBOOK_MIRROR", str(MIRROR.parent / "samples/stanford.zip"))
    ranking = benchmark(LEARNER, cohorts=["stanford", "fogstar"])
    assert list(ranking.left_out) == ["fogstar"] and figures_of(ranking, OURS).auroc > 0.5
    assert "oday" in ranking.to_bibtex() and "Stanford" in ranking._repr_html_()


def test_each_patient_and_each_freeze_add_up_to_the_scores(ranking):
    scores = rows_of(ranking.scores, ranking.name).value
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
    freezes = details.each_freeze(grid.assign(model="m", person="p", recording="a", segment=0), labelled)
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
    alone = benchmark(LEARNER)
    assert list(alone.left_out) == ["tdcsfog", "saopaulo"] and set(alone.scores.cohort) == {"daphnet"}
    expected = rows_of(ranking.scores, ranking.name).loc["daphnet", "person"]
    pd.testing.assert_frame_equal(rows_of(alone.scores, "mine").loc["daphnet", "person"], expected)
    shown = alone._repr_html_()
    assert "tdcsfog is left out" in shown and "<style" not in shown


def test_with_two_cohorts_no_rival_is_shown_that_learnt_from_the_third(small):
    scores = benchmark(noise, cohorts=["saopaulo", "daphnet"]).scores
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
    fold = r", in fold \d of 2" if hasattr(method, "fit") else ""
    with pytest.raises(GaitbookError, match=rf"(?s)mine failed on saopaulo{fold}\..*{cause}"):
        benchmark(method, cohorts=["saopaulo"], parallel=True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"estimator": Answering}, "Give an instance"),
        ({"estimator": "forest"}, "this is a str"),
        ({"name": REFERENCE}, "Choose another"),
        ({"cohorts": ["wisdm"]}, "must name some of daphnet"),
        ({"cohorts": ["no/manifest.csv"]}, "or a manifest's file"),
        ({"name": "Freeze index"}, "Choose another"),
        ({"seconds": 0}, "above 0"),
        ({"max_train": 0}, "or None for all"),
        ({"cohorts": ["daphnet"], "protocols": ["unseen_cohort"]}, "allow the protocols person,"),
        ({"pretrained": True}, "on whom"),
        ({"estimator": {"a": noise, "b": noise}, "pretrained": "Others"}, "on whom"),
    ],
)
def test_a_wrong_argument_is_named(small, options, words):
    with pytest.raises(GaitbookError, match=words):
        benchmark(**{"estimator": noise} | options)


PACKAGED = edition.Edition(edition.FOLDER)


@pytest.mark.parametrize("cohort", COHORTS)
def test_the_packages_predictions_give_its_scores_by_scikit_learn(cohort):
    scores = PACKAGED.scores.where(cohort=cohort)
    assert PACKAGED.listed.groupby(["cohort", "person"]).fold.nunique().max() == 1
    for (model, protocol), grid in pd.concat([PACKAGED.rivals(cohort), PACKAGED.rivals(cohort, True)]).groupby(
        ["model", "protocol"]
    ):
        assert scores.value(model, protocol, "auroc") == pytest.approx(roc_auc_score(grid.truth, grid.score), abs=1e-4)
        assert scores.value(model, protocol, "f1") == pytest.approx(f1_score(grid.truth, grid.predicted), abs=1e-4)


def test_the_cohorts_are_in_the_pipelines_order_on_which_a_fit_to_several_depends():
    assert list(PACKAGED.about["cohorts"]) == ["daphnet", "tdcsfog", "saopaulo"]


def test_only_the_current_version_ships():
    assert [folder.name for folder in PACKAGED.folder.parent.glob("version_*")] == ["version_2"]


@pytest.mark.skipif(not (MIRROR / "daphnet.zip").exists(), reason="the real Daphnet is not at hand")
def test_the_freeze_index_gets_its_stored_scores_on_the_real_daphnet(tmp_path, monkeypatch):
    monkeypatch.setattr(edition, "FOLDER", PACKAGED.folder)
    monkeypatch.setenv("GAITBOOK_MIRROR", str(MIRROR))
    monkeypatch.setenv("GAITBOOK_CACHE", str(tmp_path))
    for causal, model in {False: REFERENCE, True: CAUSAL_REFERENCE}.items():
        scores = benchmark(vertical_index, cohorts="daphnet", causal=causal).scores
        stored = rows_of(scores, model)
        pd.testing.assert_frame_equal(rows_of(scores, "mine").loc[stored.index], stored, atol=1e-4, rtol=0)
