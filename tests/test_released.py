"""What each release stored still opens.

tests/released/<commit>/ was written by that commit. Never edit it.
"""

import json
import shutil
import sqlite3
from contextlib import closing

import nbformat
import pandas as pd
import pytest
from conftest import ROOT, run
from reviewing import reviewing

import gaitbook
from gaitbook.analysis.example import example_recording
from gaitbook.analysis.result import Result
from gaitbook.detector.personal import Calibration
from gaitbook.diary import Diary, make_diary
from gaitbook.pipeline.runner import run_notebook
from gaitbook.pipeline.stored import Stored
from gaitbook.pipeline.user_reports import add_report
from gaitbook.readers.labels.marking import with_labels
from gaitbook.signals.windows import runs
from gaitbook.web.phone.diary import Store

WITH_REVIEWS = ROOT / "tests/released/14c9475"
WITH_A_STUDY = ROOT / "tests/released/bdbf83b"


@pytest.fixture(params=["cb35b12", "14c9475"])
def release(request, tmp_path):
    return shutil.copytree(ROOT / "tests/released" / request.param, tmp_path / "release")


def test_a_result_opens_whole(release):
    folder = release / "results/walk"
    result = Result.load(folder)
    assert result.summary == json.loads((folder / "summary.json").read_bytes())
    for name in ("timeline", "episodes", "bouts"):
        pd.testing.assert_frame_equal(getattr(result, name), pd.read_csv(folder / f"{name}.csv"), check_dtype=False)
    pd.testing.assert_frame_equal(result.signal, pd.read_parquet(folder / "signal.parquet"))
    assert len(result.episodes) == 5 and "5 freezes" in result._repr_html_()


def test_a_diary_opens_whole_and_can_be_made_again(release):
    stored = Diary.load(release / "diary")
    again = make_diary([Result.load(release / "results/walk")])
    assert stored.about == json.loads((release / "diary/diary.json").read_bytes())
    assert stored.days.episode_count.tolist() == [5]
    for name in ("days", "hours"):
        old = getattr(stored, name)
        pd.testing.assert_frame_equal(old, getattr(again, name)[list(old)], check_dtype=False, atol=1e-4)


@pytest.mark.parametrize(
    ("folder", "finding"), [("results/walk", "5 freezes"), ("diary", "5 freezes"), ("comparison", "Neither looks")]
)
def test_an_unedited_notebook_is_replaced_by_one_that_runs_on_what_was_stored(release, folder, finding):
    add_report({"results/walk": "recording", "diary": "diary", "comparison": "compare"}[folder], release / folder)
    last_cell = run_notebook(release / folder / "report.ipynb", {}, progress=False).cells[-1]
    assert finding in last_cell.outputs[0].data["text/markdown"]


def test_an_edited_notebook_of_any_release_stays(trial):
    copy = trial / "results/p01_on_corridor/report.ipynb"
    for has_todays_copy in (False, True):
        if has_todays_copy:
            copy.unlink()
            add_report("recording", copy.parent)
        edited = copy.read_bytes().replace(b"most_freezes = 24", b"most_freezes = 2")
        copy.write_bytes(edited)
        add_report("recording", copy.parent)
        assert copy.read_bytes() == edited


def test_a_copy_that_was_only_run_is_replaced_when_gaitbook_has_a_newer_one(trial, monkeypatch):
    folder = trial / "results/p01_on_corridor"
    add_report("recording", folder)
    nbformat.write(run_notebook(folder / "report.ipynb", {}, progress=False), folder / "report.ipynb")
    newer = shutil.copytree(ROOT / "notebooks/yours", trial / "notebooks/yours") / "recording.ipynb"
    newer.write_bytes(newer.read_bytes().replace(b"## Timeline", b"## A newer timeline"))
    monkeypatch.setattr("gaitbook.pipeline.user_reports.PROJECT", trial)
    add_report("recording", folder)
    assert "A newer timeline" in (folder / "report.ipynb").read_text(encoding="utf-8")


def test_a_calibration_and_its_labels_open_whole(release):
    file = release / "calibration.json"
    assert Calibration.load(file).model_dump().items() >= json.loads(file.read_bytes()).items()
    recording = with_labels(example_recording(), release / "labels.csv")
    assert len(runs(recording.segments[0].frozen)) == 5
    personal = gaitbook.analyze(recording, calibration=file)
    assert personal.summary["episode_count"] == 5
    assert not personal.timeline.freeze_probability.equals(gaitbook.analyze(recording).timeline.freeze_probability)


@pytest.mark.parametrize(
    ("rater", "flags", "method", "figures"),
    [("A", ["--share", 0.2], "sample", ["19.4%", "11.8 to 36.9"]), ("B", [], "whole", ["13.8%"])],
)
def test_a_review_reopens_with_its_marks(tmp_path, rater, flags, method, figures):
    release = shutil.copytree(WITH_REVIEWS, tmp_path / "release")
    file = release / f"results/walk/review/by_{rater.lower()}/review.json"
    stored = json.loads(file.read_bytes())
    with reviewing(release, "results/walk", "--rater", rater, *flags) as server:
        state = server.state()
    scoring = stored["scorings"][method]
    assert len(state["marks"]) == 5 and state["marks"] == scoring["marks"] and state["done"] == scoring["done"]
    assert all(figure in state["figure"] for figure in figures), state["figure"]
    assert json.loads(file.read_bytes()) == stored


def test_the_servers_diary_opens_whole(tmp_path):
    # Its schema is the same in every release, so only the first holds one.
    release = shutil.copytree(ROOT / "tests/released/cb35b12", tmp_path / "release")
    with closing(sqlite3.connect(release / "server/diary.sqlite")) as db:
        wearer, name = db.execute("SELECT id, name FROM wearers").fetchone()
        (frozen_s,) = db.execute("SELECT sum(end_s - start_s) FROM freezes").fetchone()
    store = Store(release / "server")
    walks = store.walks(wearer)
    freezes = [freeze for walk in walks for freeze in walk["freezes"]]
    assert store.wearers() == [name] and len(walks) == 3 and len(freezes) == 18
    assert sum(freeze["duration_s"] for freeze in freezes) == pytest.approx(frozen_s)
    store.record(wearer, "a new walk", (0, 1), [], None, unbroken_since_s=0)
    assert Store(release / "server").walks(wearer)[1:] == walks


def test_the_last_releases_parameters_pass_the_check():
    assert "params.yaml is in order" in run("gaitbook", "check", cwd=WITH_A_STUDY).stdout


@pytest.fixture
def trial(tmp_path):
    return shutil.copytree(WITH_A_STUDY, tmp_path / "trial")


def test_a_study_opens_whole(trial):
    study = gaitbook.Study.load(trial / "study")
    for name in ("effects", "people", "episodes", "agreement"):
        stored = pd.read_csv(trial / f"study/{name}.csv").select_dtypes("number").dropna(axis=1, how="all")
        pd.testing.assert_frame_equal(getattr(study, name)[list(stored)], stored, check_dtype=False)
    assert primary_effects(study) == {"labels": 17.9, "review": 14.0}
    assert (
        "17.9" in study.findings[0] and "Hall (1992)" in study.methods[0] and "t_ci_low" in set(study.codebook.column)
    )
    add_report("study", trial / "study")
    assert "17.9" in (trial / "study/report.html").read_text(encoding="utf-8")


def primary_effects(study):
    primary = study.effects.query("role == 'primary' and source != 'detector'")
    return primary.set_index("source").estimate.round(1).to_dict()


def test_a_study_is_made_again_from_the_stored_results_and_reviews_and_gets_todays_notebook(trial):
    reviews = {file: json.loads(file.read_bytes()) for file in trial.glob("results/*/review/*/[rp]*.json")}
    run("gaitbook", "study", "manifest.csv", "--compare", "medication", "--out", "study", cwd=trial)
    assert primary_effects(gaitbook.Study.load(trial / "study")) == {"labels": 17.9, "review": 14.0}
    assert len(reviews) > 12 and all(json.loads(file.read_bytes()) == stored for file, stored in reviews.items())
    assert "gaitbook.report" in (trial / "study/report.ipynb").read_text(encoding="utf-8")


def test_reviews_of_format_2_reopen_with_their_marks_and_their_people(trial):
    with reviewing(trial, "manifest.csv", "--rater", "A", "--share", 0.5) as server:
        states = [server.state(number) for number in range(6)]
        people = json.loads(server.get("/api/overview")[1])["people"]
    for state, name in zip(states, pd.read_csv(trial / "manifest.csv").file, strict=True):
        file = trial / "results" / name.removesuffix(".csv") / "review/by_a/review.json"
        original = json.loads((WITH_A_STUDY / file.relative_to(trial)).read_bytes())
        shown = [{"freeze_kind": None, **mark} for mark in state["marks"]]
        assert shown == original["scorings"]["sample"]["marks"] and json.loads(file.read_bytes()) == original
    assert [round(person["percent_time_frozen"], 1) for person in people[:3]] == [9.2, 10.6, 16.2]


def test_stored_predictions_open_whole():
    stored = Stored(WITH_A_STUDY / "predictions/medication/knn")
    pd.testing.assert_frame_equal(stored["predictions"], pd.read_parquet(stored.folder / "predictions.parquet"))
    assert stored["model"]["estimator"] == "knn" and list(stored.cohorts) == ["tdcsfog"] and not stored.simulated
