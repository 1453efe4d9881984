"""What each release stored still opens, and what its notebooks call still answers.

tests/released/<commit>/ was written by that commit. Never edit it.
"""

import importlib
import json
import pkgutil
import shutil
import sqlite3
from contextlib import closing

import nbformat
import pandas as pd
import pytest
from conftest import ROOT, run
from reviewing import reviewing
from signatures import arguments, imported_by

import gaitbook
from gaitbook.analysis.diary import Diary, make_diary
from gaitbook.analysis.example import example_recording
from gaitbook.analysis.result import load_result
from gaitbook.detector.personal import Calibration
from gaitbook.pages.stages import every_stage, stages
from gaitbook.readers.labels.manifest import with_labels
from gaitbook.signals.windows import runs
from gaitbook.web.phone.diary import Store

WITH_REVIEWS = ROOT / "tests/released/14c9475"


@pytest.fixture(params=sorted(ROOT.glob("tests/released/*/")), ids=lambda folder: folder.name)
def release(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "release")


def test_a_result_opens_whole(release):
    folder = release / "results/walk"
    result = load_result(folder)
    assert result.summary == json.loads((folder / "summary.json").read_bytes())
    for name in ("timeline", "episodes", "bouts"):
        pd.testing.assert_frame_equal(getattr(result, name), pd.read_csv(folder / f"{name}.csv"), check_dtype=False)
    pd.testing.assert_frame_equal(result.signal, pd.read_parquet(folder / "signal.parquet"))
    assert len(result.episodes) == 5 and "5 freezes" in result._repr_html_()


def test_a_diary_opens_whole_and_can_be_made_again(release):
    stored = Diary.load(release / "diary")
    again = make_diary([load_result(release / "results/walk")])
    assert stored.about == json.loads((release / "diary/diary.json").read_bytes())
    assert stored.days.episode_count.tolist() == [5]
    for name in ("days", "hours"):
        old = getattr(stored, name)
        pd.testing.assert_frame_equal(old, getattr(again, name)[list(old)], check_dtype=False, atol=1e-4)


@pytest.mark.parametrize(
    ("folder", "finding"), [("results/walk", "5 freezes"), ("diary", "5 freezes"), ("comparison", "Neither looks")]
)
def test_a_stored_notebook_runs(release, folder, finding):
    run("jupyter", "execute", "--inplace", "report.ipynb", cwd=release / folder)
    last_cell = nbformat.read(release / folder / "report.ipynb", 4).cells[-1]
    assert finding in last_cell.outputs[0].data["text/markdown"]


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


def test_its_parameters_pass_the_check(release):
    assert "params.yaml is in order" in run("gaitbook", "check", cwd=release).stdout


def test_its_notebooks_imports_resolve(release):
    lines = (release / "notebook_imports.txt").read_text().splitlines()
    assert len(imported_by(release)) == len(lines) > 100


def test_every_module_answers_at_its_released_address():
    for name in (WITH_REVIEWS / "modules.txt").read_text().split():
        assert dir(importlib.import_module(name)), name


def test_its_stages_keep_their_names_and_its_pages_their_addresses():
    today = stages(ROOT)
    assert set((WITH_REVIEWS / "stages.txt").read_text().split()) <= {stage.name for stage in every_stage(ROOT)}
    pages = set((WITH_REVIEWS / "pages.txt").read_text().split())
    assert [page for page in pages if not (ROOT / page).exists()] == []
    without_a_stage = {page.split("/")[-1] for page in pages - {stage.page for stage in today}}
    assert without_a_stage == {"glossary.html", "scoreboard.html", "search.html", "train_offline_trees.html"}


def test_what_its_notebooks_import_takes_the_same_arguments(release):
    for name, released in json.loads((release / "signatures.json").read_bytes()).items():
        today = arguments(pkgutil.resolve_name(name))
        kept, added = today[: len(released)], today[len(released) :]
        for (old_name, old_kind, was_optional), (new_name, new_kind, is_optional) in zip(released, kept, strict=True):
            assert (new_name, new_kind) == (old_name, old_kind) and is_optional >= was_optional, name
        assert all(is_optional for _, _, is_optional in added), name
