"""dvc.yaml against the notebooks, as DVC itself reads it."""

import json
import shlex
from pathlib import Path
from typing import NamedTuple

import networkx
import pytest
from conftest import ROOT
from dvc.dependency import ParamsDependency
from dvc.repo import Repo
from imports import SRC, imported, names_used, params_read
from whole_book import pages_of

from gaitbook.params import load_params

PARAMS = load_params(ROOT)
NOTEBOOKS = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/[!.]*/*.ipynb")])
PAGES = pages_of(ROOT)
# These serve several stages, each of which takes its own branch. test_mix.py checks what each did read.
WITH_BRANCHES = ("data/ingest.ipynb", "freeze_ranking/papers.ipynb", "freeze_ranking/windows.ipynb")


class Stage(NamedTuple):
    name: str
    runs: list[tuple[str, dict]]
    """Each notebook that it runs, with that notebook's parameters."""
    deps: set[str]
    params: set[str]
    outs: list[str]


def runs_of(command):
    _, verb, *arguments = shlex.split(command)
    if verb == "stage":
        return [(arguments[0], dict(value.split("=") for value in arguments[1:]))]
    pages = [page for page in PAGES if verb == "evaluate" and page.study == arguments[0]]
    return [(page.notebook, dict(page.parameters)) for page in pages if page.kind in ("result", "model")]


def as_dvc_reads_them():
    """The stages by name, in the file's order, and a graph with an arrow from each to those that it reads."""
    found = {}
    with Repo(ROOT) as repo:
        for stage in repo.index.stages:
            commands = stage.cmd if isinstance(stage.cmd, list) else [stage.cmd]
            found[stage.name] = Stage(
                stage.name,
                runs=[run for command in commands for run in runs_of(command)],
                deps={dep.def_path for dep in stage.deps},
                params={key for dep in stage.deps if isinstance(dep, ParamsDependency) for key in dep.params},
                outs=[out.def_path for out in stage.outs],
            )
        return found, networkx.relabel_nodes(repo.index.graph, lambda stage: stage.name)


STAGES, READS = as_dvc_reads_them()


def is_among(path, folders):
    return any(Path(path).is_relative_to(folder) for folder in folders)


def outermost(keys):
    return {key for key in keys if not any(key.startswith(f"{other}.") for other in keys)}


@pytest.mark.parametrize("stage", STAGES.values(), ids=STAGES)
def test_each_stage_lists_what_its_notebooks_use(stage):
    # The list of cohorts says which notebooks this one runs.
    read = {"cohorts"} if stage.name == "data_evaluate" else set()
    for notebook, values in stage.runs:
        used = {notebook, *imported(ROOT / notebook)}
        if notebook.endswith("data/ingest.ipynb") and values["cohort"] != "mpower":
            used -= {"src/gaitbook/cohorts/synapse.py", "src/gaitbook/cohorts/mpower.py"}
        unlisted = {path for path in used if not is_among(path, stage.deps)}
        assert not unlisted, f"{stage.name} should list {unlisted} under deps"
        read |= {key.format(**values, checks=PARAMS.diagnosis.checks) for key in params_read(ROOT / notebook)}
    if any(notebook.endswith(WITH_BRANCHES) for notebook, _ in stage.runs):
        assert stage.params <= read | {key.partition(".")[0] for key in read}
    else:
        assert stage.params == outermost(read)


def test_each_page_is_made_by_the_one_stage_that_owns_its_executed_notebook():
    for page in PAGES:
        if page.kind != "method":
            (stage,) = [stage for stage in STAGES.values() if (page.notebook, page.parameters) in stage.runs]
            assert is_among(page.executed, stage.outs) or stage.name == "index", page.address


def test_each_fit_has_its_notebook_in_the_book_and_each_model_its_page():
    outs = {out for stage in STAGES.values() for out in stage.outs}
    fitting = {notebook for name in fits_among(STAGES.values()) for notebook, _ in STAGES[name].runs}
    assert fitting == {page.notebook for page in PAGES if page.kind == "method"}
    trained = {out for name, stage in STAGES.items() if "train_" in name or "train@" in name for out in stage.outs}
    trained |= {out for out in outs if out.startswith("data/models/freeze_ranking/")}
    assert trained == {f"data/models/{page.parameters['name']}" for page in PAGES if page.kind == "model"}


def test_only_the_last_stage_depends_on_how_pages_look():
    for name in ("templates/page.html", "templates/page.css", "page.py"):
        assert (ROOT / "src/gaitbook/pages" / name).exists()
        assert [stage.name for stage in rerun_after(f"src/gaitbook/pages/{name}")] == ["index"]


def test_the_file_lists_each_stage_after_those_that_it_reads():
    order = list(STAGES)
    assert not [(later, earlier) for later, earlier in READS.edges if order.index(later) < order.index(earlier)]
    assert len(READS.edges) > len(order) and networkx.descendants(READS, "index") >= set(order) - {"index"}


def rerun_after(path, same_tables=False):
    """The stages that may run again after a change to this file: those that name it, and all that follow.

    With `same_tables`, a stage of features gives what it gave before, so DVC runs nothing more on its account.
    """
    names = set()
    for stage in STAGES.values():
        changed = [name for name in READS[stage.name] if name in names and not (same_tables and "_features" in name)]
        if changed or is_among(path, stage.deps):
            names.add(stage.name)
    return [stage for stage in STAGES.values() if stage.name in names]


def fits_among(some):
    """Those of these stages that fit."""
    storing = {stage.name for stage in some if any(out.startswith("data/models") for out in stage.outs)}
    return {name for name in storing if not name.startswith("data_")}


def test_a_change_to_a_figure_a_caption_or_a_metric_fits_nothing():
    files = [*SRC.glob("gaitbook/plots/*.py"), *SRC.glob("gaitbook/evaluation/*.py"), SRC / "gaitbook/names.py"]
    files += [file for file in NOTEBOOKS if file.parent.name != "yours" and "show(" in file.read_text(encoding="utf-8")]
    for file in files:
        assert fits_among(rerun_after(file.relative_to(ROOT), same_tables=True)) == set(), file.name
    redrawn = {stage.name for stage in rerun_after("src/gaitbook/plots/scores.py", same_tables=True)}
    assert redrawn >= {name for name in STAGES if name.endswith("_evaluate")}
    assert len(fits_among(rerun_after("src/gaitbook/protocols/folds.py"))) > 50


@pytest.mark.parametrize("name", sorted(fits_among(STAGES.values())))
def test_a_stage_that_fits_imports_nothing_that_scores_or_draws(name):
    for notebook, _ in STAGES[name].runs:
        packages = {Path(module).parts[2] for module in imported(ROOT / notebook)}
        packages |= {module.split(".")[1] for module, _ in names_used(ROOT / notebook) if "." in module}
        assert not packages & {"evaluation", "plots", "pages"}


@pytest.mark.parametrize(
    "estimator", ["svm", "network", "knn", "xgboost", "boosted_forests", "random_forest", "automl", "minirocket"]
)
def test_a_change_to_an_estimator_fits_its_own_models_alone(estimator):
    users = {"device_train": [PARAMS.freeze_index.models["rbf"]]}
    users["freeze_networks_sweeps"] = PARAMS.freeze_networks.sweeps
    users["freeze_networks_ladder"] = [PARAMS.freeze_networks.models["image_cnn"]]
    for study in ("activity", "freeze_tsfresh", "freeze_index", "freeze_networks", "medication"):
        users |= {f"{study}_train@{name}": [model] for name, model in getattr(PARAMS, study).models.items()}
    for study, names in PARAMS.freeze_ranking.papers:
        for name in names:
            users[f"freeze_ranking_{study.removeprefix('freeze_')}@{name}"] = users[f"{study}_train@{name}"]
    users |= {f"freeze_ranking_baseline@{name}": [model] for name, model in PARAMS.freeze_ranking.baselines.items()}
    for cohort in ("gaitpdb", "mpower"):
        users |= {f"diagnosis_train_{cohort}@{name}": [model] for name, model in PARAMS.diagnosis.models.items()}
        users[f"diagnosis_checks@{cohort}"] = [PARAMS.diagnosis.models[PARAMS.diagnosis.checks.model]]
    own = {stage for stage, models in users.items() if estimator in [model.estimator for model in models]}
    assert own and fits_among(rerun_after(f"src/gaitbook/models/{estimator}.py")) == own


def test_a_cohorts_module_has_no_other_cohort_read_again():
    assert [stage.name for stage in rerun_after("src/gaitbook/cohorts/a_new_one.py")] == ["index"]
    for cohort in [*PARAMS.cohorts, "mpower"]:
        outs = [out for stage in rerun_after(f"src/gaitbook/cohorts/{cohort}.py") for out in stage.outs]
        read = [out for out in outs if out.startswith("data/interim/")]
        assert read == [f"data/interim/{cohort}"]


@pytest.mark.parametrize("file", NOTEBOOKS, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_a_notebook_has_no_long_cell(file):
    assert max(len(cell["source"]) for cell in json.loads(file.read_bytes())["cells"]) <= 40


@pytest.mark.parametrize("file", NOTEBOOKS, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_notebooks_are_committed_without_outputs(file):
    cells = json.loads(file.read_bytes())["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells), "run nbstripout on it"
