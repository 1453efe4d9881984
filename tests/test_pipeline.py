"""`dvc repro` from nothing to pages, on small stand-ins in a temporary folder."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from conftest import ROOT, run, set_params
from forms import csv, frame

from gaitbook.analysis.example import example_recording
from gaitbook.cohorts.source import source_of
from gaitbook.reports.pipeline import stages
from gaitbook.signals.windows import runs

pytestmark = pytest.mark.pipeline


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = tmp_path_factory.mktemp("pipeline") / "a lab"
    for folder in ("notebooks", "src"):
        shutil.copytree(ROOT / folder, project / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("dvc.yaml", "params.yaml", ".dvcignore", ".gitignore"):
        shutil.copy(ROOT / name, project)
    for folder in ("data/external", "data/yours", "reports/yours/scores"):
        (project / folder).mkdir(parents=True)
    set_params(project, yaml.safe_load((ROOT / "tests/small.yaml").read_bytes()))
    run("git", "init", cwd=project)
    run("dvc", "init", cwd=project)
    assert "Simulated stand-ins: daphnet, wisdm, tdcsfog, gaitpdb, mpower" in run("dvc", "repro", cwd=project).stderr
    return project


def rerun(project, *targets):
    return re.findall(r"Running stage '(.*)'", run("dvc", "repro", *targets, cwd=project).stdout)


def test_every_page_is_whole_and_says_that_it_is_simulated(built):
    for stage in stages(built):
        file = built / stage.page
        page = file.read_text(encoding="utf-8")
        assert 'class="banner"' in page and 'class="finding"' in page, stage.page
        assert str(built.parent) not in page and str(ROOT) not in page, stage.page
        assert not re.search(r'src="(?!data:)|url\(|@import|A figure from the notebook', page), stage.page
        for link in re.findall(r'<a href="(?!#|https?:)([^"]+)"', page):
            assert (file.parent / link).exists(), f"{stage.page} links to {link}"


def test_the_scoreboard_is_marked_and_reaches_dvc(built):
    board = pd.read_csv(built / "reports/scoreboard.csv")
    assert board.simulated.all() and not board.duplicated(["study", "cohort", "model", "protocol", "metric"]).any()
    shown = json.loads(run("dvc", "metrics", "show", "--json", cwd=built).stdout)[""]["data"]
    for row in board.dropna(subset="value").itertuples():
        name = f"diagnosis_{row.cohort}" if row.study == "diagnosis" else row.study
        figures = shown[f"reports/metrics/{name}.json"]["data"][f"{row.cohort}_simulated"]
        assert figures[row.model][row.protocol][row.metric] == pytest.approx(row.value, abs=1.1e-4)


def test_a_second_run_does_nothing(built):
    assert rerun(built) == []


def test_by_hand_a_notebook_leaves_what_dvc_tracks_alone(built):
    for name in ("activity/train", "activity/evaluate", "yours/personalise"):
        run("jupyter", "execute", f"notebooks/{name}.ipynb", cwd=built)
    assert (built / "data/scratch/reports/activity/scores.csv").exists()
    assert json.loads(run("dvc", "status", "--json", cwd=built).stdout) == {}


def test_a_models_parameter_reruns_that_model_and_its_readers(built):
    set_params(built, {"activity.models.xgboost_15.settings.trees": 2})
    assert rerun(built) == ["activity_train@xgboost_15", "activity_evaluate", "index"]


def test_files_that_turn_up_replace_the_stand_in(built):
    source_of("daphnet").simulate(built / "data/external", 1, 1)
    assert rerun(built, "data_download@daphnet") == ["data_download@daphnet"]
    assert 'class="banner"' not in (built / "reports/data/download_daphnet.html").read_text(encoding="utf-8")


def test_a_manifest_makes_a_cohort_that_is_explored_scored_and_trained_on(built):
    (clinic := built / "my clinic").mkdir()
    lines = ["File;Person;Site;Labels;Medication"]
    for person in range(4):
        segment = example_recording(person).segments[0]
        (clinic / f"{person}.csv").write_text(csv(frame(np.arange(len(segment)) / 50, segment.acceleration_g)))
        (clinic / f"{person} labels.csv").write_text(
            csv(pd.DataFrame(runs(segment.frozen) / 50, columns=["start_s", "end_s"]))
        )
        lines.append(f"{person}.csv;<p{person}>;Trunk;{f'{person} labels.csv' if person else ''};off")
    (clinic / "manifest.csv").write_text("\n".join(lines))
    set_params(built, {"yours": {"clinic": {"folder": "my clinic", "train": True}}})
    rerun(built, "--single-item", "yours_ingest@clinic", "yours_evaluate@clinic", "detector_features")
    scores = pd.read_csv(built / "reports/yours/scores/clinic.csv").query("model == 'shipped' and metric == 'auroc'")
    assert scores.n_people.item() == 3 and scores.value.item() > 0.8
    assert "&lt;p1&gt;" in (built / "reports/yours/evaluate_clinic.html").read_text(encoding="utf-8")
    trained_on = set(pd.read_parquet(built / "data/processed/detector/rows.parquet").person)
    assert trained_on == {f"clinic/<p{person}>" for person in (1, 2, 3)}, "stand-ins and unlabelled files stay out"
