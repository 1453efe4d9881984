"""Stored predictions: what may be committed, what a run may replace, and what it says of the committed results."""

import json
import os
import re

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata
from sklearn.metrics import f1_score, roc_auc_score

from gaitbook import GaitbookError
from gaitbook.pipeline.lab import STORED_FIRST_VARIABLE, Lab
from gaitbook.pipeline.reproduced import compared
from gaitbook.pipeline.stored import Stored, commit_predictions, shortened, write_stored

COMMITTED = ROOT / "reports/predictions"
PUBLIC = {"daphnet", "tdcsfog"}


@given(st.lists(st.floats(-1e6, 1e6, allow_subnormal=False), min_size=1), st.sampled_from([1e-3, 1e-7, 1e-15]))
def test_shortened_scores_keep_their_order_their_ties_and_three_digits(values, nudge):
    scores = pd.Series([*values, *values, *(np.array(values) * (1 + nudge))])
    assert rankdata(shortened(scores)).tolist() == rankdata(scores).tolist()
    assert shortened(scores) == pytest.approx(scores.to_numpy(), rel=1e-3)


def fit(root, name, *cohorts, simulated=False, score=0.5):
    abouts = [
        {"name": one, "title": one, "credit": f"by {one}", "simulated": simulated, "how_to_get": ""} for one in cohorts
    ]
    about = {"cohorts": abouts, "left_out": [], "params": {}, "versions": {}}
    contents = {"predictions": pd.DataFrame({"score": [score]}, index=["a window"])}
    write_stored(root / "data/models" / name, contents, {"features.npy": b"a signal"}, about)


def committed_files(root):
    top = root / "reports/predictions"
    return {file.relative_to(top).as_posix(): file.read_bytes() for file in top.rglob("*.*")}


def test_only_tables_on_real_public_cohorts_are_committed(tmp_path):
    fit(tmp_path, "a", "daphnet")
    fit(tmp_path, "phones", "mpower")
    fit(tmp_path, "with_ours", "daphnet", "clinic")
    fit(tmp_path, "made_up", "tdcsfog", simulated=True)
    fit(tmp_path, "no_longer_a_stage", "daphnet")
    commit_predictions(tmp_path, ["a", "phones", "with_ours", "made_up"], PUBLIC)
    assert set(committed_files(tmp_path)) == {"README.md", "a/about.json", "a/predictions.parquet"}


@pytest.mark.parametrize(
    ("cohorts", "simulated", "why"),
    [(["tdcsfog"], True, "did not have all"), (["tdcsfog", "clinic"], False, "your own")],
)
def test_a_run_with_less_leaves_every_committed_prediction_alone(tmp_path, cohorts, simulated, why):
    fit(tmp_path, "a", "daphnet")
    fit(tmp_path, "b", "tdcsfog")
    commit_predictions(tmp_path, ["a", "b"], PUBLIC)
    before = committed_files(tmp_path)
    fit(tmp_path, "a", "daphnet", score=0.9)
    fit(tmp_path, "b", *cohorts, simulated=simulated)
    assert why in commit_predictions(tmp_path, ["a", "b"], PUBLIC)
    assert committed_files(tmp_path) == before
    commit_predictions(tmp_path, ["a"], PUBLIC)
    assert Stored(tmp_path / "reports/predictions/a")["predictions"].score.item() == 0.9
    assert not (tmp_path / "reports/predictions/b").exists()


def test_a_run_reads_its_own_fit_and_make_reports_the_committed_one(project, monkeypatch):
    fit(project, "a", "daphnet")
    commit_predictions(project, ["a"], PUBLIC)
    for name in ("a", "new"):
        fit(project, name, "daphnet", simulated=True, score=0.1)
    monkeypatch.chdir(project)
    assert Lab().predictions("a", "new").score.tolist() == [0.1, 0.1]
    monkeypatch.setenv(STORED_FIRST_VARIABLE, "1")
    assert Lab().predictions("a").score.tolist() == [0.5]
    with pytest.raises(GaitbookError, match="would mix the real daphnet with its simulated stand-in"):
        Lab().predictions("a", "new")


def test_a_damaged_file_and_a_later_format_are_named(tmp_path):
    fit(tmp_path, "a", "daphnet")
    folder = tmp_path / "data/models/a"
    (folder / "predictions.parquet").write_bytes(b"PAR1")
    with pytest.raises(GaitbookError, match=r"predictions\.parquet is missing or damaged"):
        Stored(folder)["predictions"]
    (folder / "about.json").write_text('{"format_version": 2}')
    with pytest.raises(GaitbookError, match="later gaitbook"):
        Stored(folder)["predictions"]


def test_a_run_is_compared_with_the_committed_figures_that_are_real():
    committed = pd.DataFrame({"metric": list("abcdefg"), "value": [0.5, np.nan, 0.5, 0.5, 0.5, 0.5, 0.5]})
    committed = committed.assign(study="s", cohort="c", model="m", protocol="p", ci_high=0.6, simulated=False)
    committed["ci_low"] = [0.4, 0.4, 0.4, 0.4, np.nan, 0.4, 0.4]
    now = committed.assign(value=[0.5, np.nan, 0.55, 0.7, 0.1, np.nan, 0.5], simulated=committed.metric == "g")
    same, moved, *listed, missing = compared(committed, now)
    assert numbers_in(same + moved) == [2, 6, 3, 95, 2] and missing.startswith("Another 1 ")
    assert listed[0] == "  s, c, m, p, d: 0.7, and was 0.5 (0.4 to 0.6)" and ", f: undefined" in listed[1]
    assert "all 7 figures are the same" in compared(committed, committed)[0]
    assert "has not tested them" in compared(committed, committed.assign(simulated=True))[0]


def numbers_in(sentence):
    return [int(number) for number in re.findall(r"\d+", sentence)]


def test_the_committed_predictions_are_small_real_public_and_credited():
    assert sum(file.stat().st_size for file in COMMITTED.rglob("*.*")) < 15_000_000
    cohorts = [one for file in COMMITTED.rglob("about.json") for one in json.loads(file.read_bytes())["cohorts"]]
    assert {one["name"] for one in cohorts} == {"daphnet", "wisdm", "tdcsfog", "gaitpdb", "saopaulo", "hapt", "dsads"}
    readme = (COMMITTED / "README.md").read_text(encoding="utf-8")
    assert all(one["credit"] in readme and not one["simulated"] for one in cohorts)


def test_scikit_learn_gets_the_scoreboards_figures_from_the_committed_predictions():
    tested = pd.read_parquet(COMMITTED / "freeze_networks/image_cnn/predictions.parquet").query("protocol == 'person'")
    board = pd.read_csv(ROOT / "reports/scoreboard.csv").query("model == 'image_cnn' and protocol == 'person'")
    figures = board.set_index("metric").value
    assert figures.auroc == pytest.approx(roc_auc_score(tested.truth, tested.score), abs=1e-10)
    assert figures.f1 == pytest.approx(f1_score(tested.truth, tested.predicted), abs=1e-10)


def test_a_notebook_says_when_it_reads_what_was_made_by_hand(project, monkeypatch):
    said = []
    monkeypatch.setattr("gaitbook.pipeline.lab.say", said.append)
    monkeypatch.chdir(project)
    fit(project, "a", "daphnet")
    assert Lab().predictions("a").score.item() == 0.5 and said == []
    fit(project / "data/scratch", "a", "daphnet", score=0.9)
    os.utime(project / "data/models/a", (0, 0))
    assert Lab().predictions("a", "a").score.tolist() == [0.9, 0.9]
    assert len(said) == 1 and "data/scratch/data/models/a" in said[0]
