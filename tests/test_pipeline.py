"""`dvc repro` from nothing to pages, on small stand-ins in a temporary folder."""

import contextlib
import io
import json
import re
import subprocess
import time

import numpy as np
import pandas as pd
import psutil
import pytest
import yaml
from conftest import ENV, ROOT, run, set_params, tool
from forms import csv, frame

from gaitbook.analysis.example import example_recording
from gaitbook.cohorts.source import source_of
from gaitbook.reports.pipeline import stages
from gaitbook.signals.windows import runs

pytestmark = pytest.mark.pipeline


def killed_in(project, stage):
    """Run the pipeline, and kill all of it as a power cut would once this stage has begun."""
    with psutil.Popen([tool("dvc"), "repro"], cwd=project, env=ENV, stdout=subprocess.PIPE, text=True) as dvc:
        assert any(f"Running stage '{stage}'" in line for line in dvc.stdout)
        time.sleep(2)
        for process in [dvc, *dvc.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = tmp_path_factory.mktemp("pipeline") / "a lab"
    run("gaitbook", "init", project, cwd=project.parent)
    set_params(project, yaml.safe_load((ROOT / "tests/small.yaml").read_bytes()))
    killed_in(project, "data_ingest@wisdm")
    resumed = run("dvc", "repro", cwd=project)
    assert re.search(r"Running stage '(.*)'", resumed.stdout)[1] == "data_ingest@wisdm"
    assert "Simulated stand-ins: daphnet, wisdm, tdcsfog, gaitpdb, mpower" in resumed.stderr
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


def test_by_hand_a_notebook_leaves_what_dvc_tracks_alone(built):
    for name in ("activity/train", "activity/evaluate", "yours/personalise"):
        run("jupyter", "execute", f"notebooks/{name}.ipynb", cwd=built)
    assert (built / "data/scratch/reports/activity/scores.csv").exists()
    assert json.loads(run("dvc", "status", "--json", cwd=built).stdout) == {}


def test_an_experiment_reruns_one_model_and_its_readers_and_is_shown(built):
    for command in ("config user.name tests", "config user.email tests@example.invalid", "add .", "commit -m built"):
        run("git", *command.split(), cwd=built)
    trees = "activity.models.xgboost_15.settings.trees"
    printed = run("dvc", "exp", "run", "--name", "stump", "-S", f"{trees}=1", cwd=built).stdout
    assert re.findall(r"Running stage '(.*)'", printed) == ["activity_train@xgboost_15", "activity_evaluate", "index"]
    shown = pd.read_csv(io.StringIO(run("dvc", "exp", "show", "--csv", cwd=built).stdout)).iloc[1:]
    assert shown[trees].tolist() == [5, 1] and shown.Experiment.iloc[1] == "stump"
    assert shown.filter(regex=r"xgboost_15\.person\.auroc$").squeeze().nunique() == 2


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
