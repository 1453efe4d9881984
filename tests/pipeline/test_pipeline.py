"""`dvc repro` from nothing to pages, on small stand-ins in a temporary folder."""

import contextlib
import io
import json
import re
import shutil
import subprocess
from unittest.mock import patch

import numpy as np
import pandas as pd
import psutil
import pytest
import yaml
from browsing import a_users_kernel, by_hand, run_by_hand
from conftest import ENV, ONE_CORE, ROOT, commit_all, example_in_the_docs, run, set_params, small_project, tool
from forms import csv, frame, write_defog
from whole_book import faults, pages_of, results_of

from gaitbook.analysis.example import example_recording
from gaitbook.cohorts.shared.source import source_of
from gaitbook.pipeline.cohort_notices import stand_ins
from gaitbook.signals.windows import runs

pytestmark = pytest.mark.pipeline


def killed_in(project, stage):
    """Run the pipeline, and kill all of it as a power cut would once this stage has begun."""
    with psutil.Popen([tool("dvc"), "repro"], cwd=project, env=ENV, stdout=subprocess.PIPE, text=True) as dvc:
        assert any(f"Running stage '{stage}'" in line for line in dvc.stdout)
        assert next(dvc.stdout).startswith("> gaitbook stage")
        for process in [dvc, *dvc.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def stages_run(printed):
    """The first stage of every run only looks for cohorts, and is left out."""
    return [name for name in re.findall(r"Running stage '(.*)'", printed) if not name.endswith("data_sources")]


@pytest.fixture(scope="module")
def resumed(tmp_path_factory):
    """A project whose first run was killed, and what the second printed."""
    project = small_project(tmp_path_factory.mktemp("pipeline") / "a lab")
    killed_in(project, "data_ingest@wisdm")
    with patch.dict(ENV, ONE_CORE):
        return project, run("dvc", "repro", cwd=project)


@pytest.fixture(scope="module")
def built(resumed):
    project, _ = resumed
    return project


def rerun(project, *targets):
    return stages_run(run("dvc", "repro", *targets, cwd=project).stdout)


def test_a_killed_run_goes_on_where_it_was(resumed):
    _, done = resumed
    ran = stages_run(done.stdout)
    assert ran[0] == "data_ingest@wisdm" and "data_ingest@daphnet" not in ran and ran[-1] == "index"
    # Progress, stand-ins, and DVC's word on the run that was killed: no library's warning.
    progress = r"  ([a-z ]+|fits of \w+/\w+): \d+ of \d+"
    expected = re.compile(progress + r"|\w+ is a simulated stand-in: .*|WARNING: .* had been killed\..*")
    assert [line for line in done.stderr.splitlines() if not expected.fullmatch(line)] == []


def test_with_no_real_cohort_the_run_and_the_index_say_why_there_is_no_result(resumed):
    project, done = resumed
    ending = done.stdout[done.stdout.index("Simulated stand-ins: daphnet, dsads, gaitpdb, hapt, mpower, saopaulo") :]
    assert "this run has no result" in ending and source_of("daphnet").how_to_get in ending
    assert "git restore" not in ending, "nothing was committed here"
    assert not (project / "reports/predictions").exists()
    assert "There is no result to draw.</strong>" in (project / "reports/index.html").read_text(encoding="utf-8")


def test_a_lost_page_is_redrawn_and_nothing_is_trained(built):
    page = built / "reports/activity/train_unoriented.html"
    before = page.read_bytes()
    page.unlink()
    assert "reports/activity/train_unoriented.html is missing" in faults(built)
    assert rerun(built) == ["index"] and page.read_bytes() == before


def test_a_new_style_reaches_every_page(built, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "src/gaitbook", tmp_path / "gaitbook")
    with (tmp_path / "gaitbook/pages/templates/page.css").open("a") as styles:
        styles.write("h1 { color: tomato; }")
    with monkeypatch.context() as patch:
        patch.setitem(ENV, "PYTHONPATH", str(tmp_path))
        run("gaitbook", "pages", cwd=built)
    assert all("tomato" in (built / page.address).read_text(encoding="utf-8") for page in pages_of(built))
    run("gaitbook", "pages", cwd=built)


def test_defog_is_left_out_until_it_turns_up_and_then_scores_the_detector(built):
    page = built / "reports/detector/held_out.html"
    assert "DeFOG is left out" in page.read_text(encoding="utf-8")
    write_defog(mirror := built.parent / "at home")
    with patch.dict(ENV, {"GAITBOOK_MIRROR": str(mirror), "GAITBOOK_CACHE": str(built.parent / "cache")}):
        assert rerun(built, "detector_evaluate") == ["detector_evaluate"]
    scores = pd.read_csv(built / "reports/detector/scores_held_out.csv").query("model == 'shipped'").set_index("metric")
    assert set(scores.cohort) == {"defog"} and scores.value.auroc > 0.8 and scores.n_people.auroc == 2
    assert rerun(built, "detector_evaluate") == ["detector_evaluate"] and "is left out" in page.read_text("utf-8")


def test_every_page_is_whole_and_says_that_it_is_simulated(built):
    for entry in results_of(built):
        file = built / entry.address
        page = file.read_text(encoding="utf-8")
        assert 'class="banner"' in page, entry.address
        assert str(built.parent) not in page and str(ROOT) not in page, entry.address
        assert not re.search(r'src="(?!data:)|url\(|@import|A figure from the notebook', page), entry.address
    assert faults(built) == []


@pytest.mark.parametrize(("variables", "command"), [({}, "dvc repro"), ({"MAKELEVEL": "1"}, "make repro")])
def test_a_failed_run_ends_with_its_stage_and_goes_on_from_there(built, variables, command):
    notebook = built / "notebooks/activity/evaluate.ipynb"
    sound = notebook.read_text(encoding="utf-8")
    notebook.write_text(sound.replace("lab = Lab()", "lab = 1 / 0"), encoding="utf-8")
    with patch.dict(ENV, variables):
        done = run("dvc", "repro", "activity_evaluate", cwd=built, check=False)
    notebook.write_text(sound, encoding="utf-8")
    *_, error, _, which, how, _dvc = done.stderr.strip().splitlines()
    assert done.returncode != 0 and error == "ZeroDivisionError: division by zero"
    assert which == "The stage activity_evaluate failed. The stages that finished are kept."
    assert how == f"Mend the cause, and run `{command}` again: it goes on from here."
    assert done.stderr.count(which) == 1
    assert rerun(built, "activity_evaluate") == ["activity_evaluate"]
    assert faults(built) == []


def test_the_scoreboard_is_marked_and_reaches_dvc(built):
    board = pd.read_csv(built / "reports/scoreboard.csv")
    assert board.simulated.all() and not board.duplicated(["study", "cohort", "model", "protocol", "metric"]).any()
    shown = json.loads(run("dvc", "metrics", "show", "--json", cwd=built).stdout)[""]["data"]
    values = board.set_index(["study", "cohort", "model", "protocol", "metric"]).value
    studies = []
    for file, figures in shown.items():
        study = re.sub(r"reports/metrics/|(_gaitpdb|_mpower)?\.json", "", file)
        for key, value in pd.json_normalize(figures["data"]).iloc[0].dropna().items():
            cohort, *rest = key.split(".")
            assert cohort.endswith("_simulated")
            assert value == pytest.approx(values[study, cohort.removesuffix("_simulated"), *rest], abs=1.1e-4)
            studies.append(study)
    assert set(studies) == set(board.study) and pd.Series(studies).value_counts().max() <= 6


def test_the_scoreboard_is_fair(built):
    board = pd.read_csv(built / "reports/scoreboard.csv")
    assert not (board.ci_low >= board.ci_high).any()
    person = board[board.protocol == "person"].groupby(["study", "cohort", "model"]).metric.agg(set)
    assert all("auroc_within_folds" in metrics for metrics in person if "auroc" in metrics)
    guessed = set(board.study[board.model == "always_frozen"])
    assert guessed == {"freeze_tsfresh", "freeze_index", "freeze_networks", "freeze_ranking", "detector"}


def test_the_method_in_the_docs_joins_the_ranking_and_nothing_else_is_trained(built):
    (built / "methods/band_forest.py").write_text(example_in_the_docs("python"))
    set_params(built, {"freeze_ranking.methods": yaml.safe_load(example_in_the_docs("yaml"))["methods"]})
    assert rerun(built) == ["freeze_ranking_own@band_forest", "freeze_ranking_evaluate", "index"]
    assert (built / "reports/freeze_ranking/own_band_forest.html").exists()
    own = pd.read_csv(built / "reports/scoreboard.csv").query("model == 'band_forest'")
    assert own.query("metric == 'f1_less_freeze_index'").cohort.tolist() == ["daphnet", "tdcsfog", "saopaulo"]
    assert own.query("metric == 'auroc_within_folds'").value.min() > 0.6 and own.protocol.nunique() == 5


NEED_A_COHORT_OF_YOURS = ["yours/ingest.ipynb", "yours/evaluate.ipynb"]


def test_by_hand_every_notebook_runs_and_leaves_what_dvc_tracks_alone(built):
    notebooks = built / "notebooks"
    fitting = [built / page.notebook for page in pages_of(built) if page.kind == "method"]
    with a_users_kernel():
        for file in sorted(notebooks.rglob("*.ipynb")):
            if file.relative_to(notebooks).as_posix() not in NEED_A_COHORT_OF_YOURS:
                last_cell = run_by_hand(file).cells[-1]
                assert file not in fitting or last_cell.outputs[-1].output_type == "execute_result", file
    assert (built / "data/scratch/reports/activity/scores.csv").exists()
    shutil.rmtree(built / "data/scratch")
    status = json.loads(run("dvc", "status", "--json", cwd=built).stdout)
    assert list(status.values()) == [["always changed"]]


def test_the_explorer_follows_its_controls(built):
    trying = """
pictures = {bytes(picture.value)}
for name, value in {"cohort": "saopaulo", "method": "index/rule_fixed", "length_s": 20}.items():
    controls[name].value = value
    pictures.add(bytes(picture.value))
controls["threshold"].value = controls["threshold"].min
print(len(pictures), caption.value, sep="<br>")
"""
    (printed,) = by_hand(built / "notebooks/explorer.ipynb", then=trying).cells[-1].outputs
    pictures, own, moved = printed.text.split("<br>")
    assert pictures == "4" and "leaves 0%" not in own
    assert re.search(r"leaves \d%", moved), "the lowest threshold calls nearly everything frozen"


def test_a_changed_figure_among_the_features_fits_nothing(built):
    notebook = built / "notebooks/activity/features.ipynb"
    notebook.write_bytes(notebook.read_bytes().replace(b"Windows of 5 s.", b"Five seconds each."))
    assert rerun(built) == ["activity_features", "index"]
    assert "Five seconds each." in (built / "reports/activity/features.html").read_text(encoding="utf-8")


def test_one_study_can_be_built_and_the_plan_lists_what_is_due_in_a_project_with_nothing_built(tmp_path):
    project = small_project(tmp_path / "lab")
    planned = re.findall(r"(?m)^(\S+):$", run("dvc", "status", cwd=project).stdout)
    assert planned[-1] == "index" and len(planned) > 50 and not (project / "data/interim").exists()
    assert {name.partition("_")[0] for name in rerun(project, "--glob", "activity_*")} == {"data", "activity"}
    assert (project / "reports/activity/method_train.html").exists()


def test_an_experiment_reruns_one_model_and_its_readers_and_is_shown(built):
    commit_all(built)
    trees = "activity.models.xgboost_15.settings.trees"
    printed = run("dvc", "exp", "run", "--name", "stump", "-S", f"{trees}=1", cwd=built).stdout
    assert stages_run(printed) == [
        "activity_train@xgboost_15",
        "activity_evaluate",
        "index",
    ]
    assert "git restore --source=HEAD reports dvc.lock" in printed
    shown = pd.read_csv(io.StringIO(run("dvc", "exp", "show", "--csv", cwd=built).stdout)).iloc[1:]
    assert shown[trees].tolist() == [5, 1] and shown.Experiment.iloc[1] == "stump"
    assert shown.filter(regex=r"xgboost_15\.person\.auroc_within_folds$").squeeze().nunique() == 2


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
    rerun(
        built,
        "--single-item",
        "yours_ingest@clinic",
        "yours_evaluate@clinic",
        "detector_features",
    )
    scores = pd.read_csv(built / "reports/yours/scores/clinic.csv").query("model == 'shipped' and metric == 'auroc'")
    assert scores.n_people.item() == 3 and scores.value.item() > 0.8
    assert "&lt;p1&gt;" in (built / "reports/yours/evaluate_clinic.html").read_text(encoding="utf-8")
    trained_on = set(pd.read_parquet(built / "data/processed/detector/rows.parquet").person)
    assert trained_on == {f"clinic/patient {number}" for number in (2, 3, 4)}, "stand-ins and unlabelled files stay out"
    for name in NEED_A_COHORT_OF_YOURS:
        by_hand(built / "notebooks" / name)


def test_plain_dvc_repro_takes_a_mirror_that_appears_and_keeps_the_cohort_when_it_goes(built):
    mirror = built.parent / "mirror"
    (mirror / "tdcsfog").mkdir(parents=True)
    source_of("tdcsfog").simulate(mirror / "tdcsfog", 1, 1)
    assert rerun(built, "data_ingest@tdcsfog") == ["data_ingest@tdcsfog"]
    assert "tdcsfog" not in stand_ins(built)
    shutil.rmtree(mirror)
    assert rerun(built, "data_ingest@tdcsfog") == [] and "tdcsfog" not in stand_ins(built)


def test_files_that_turn_up_replace_the_stand_in(built):
    source_of("daphnet").simulate(built / "data/external", 1, 1)
    assert rerun(built, "data_ingest@daphnet") == ["data_ingest@daphnet"]
    assert 'class="banner"' not in (built / "reports/data/ingest_daphnet.html").read_text(encoding="utf-8")
