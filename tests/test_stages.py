"""dvc.yaml against the notebooks, as DVC itself reads it."""

import json
import shlex

import pytest
from conftest import ROOT
from dvc.dependency import ParamsDependency
from dvc.repo import Repo
from imports import imported, params_read

from gaitbook.reports.pipeline import stages


@pytest.fixture(scope="module")
def dvc_stages():
    with Repo(ROOT) as repo:
        return list(repo.index.stages)


def test_each_stage_lists_what_its_notebook_uses(dvc_stages):
    for stage in dvc_stages:
        program, command, notebook, *rest = shlex.split(stage.cmd)
        assert (program, command) == ("gaitbook", "stage")
        values = dict(value.split("=") for value in rest if "=" in value)
        deps = {dep.def_path for dep in stage.deps}
        modules = {path for dep in deps if dep.endswith((".py", ".ipynb")) for path in imported(ROOT / dep)}
        unlisted = {path for path in modules - deps if not any(path.startswith(f"{dep}/") for dep in deps)}
        assert notebook in deps and not unlisted, f"{stage.name} should list {unlisted} under deps"
        listed = {key for dep in stage.deps if isinstance(dep, ParamsDependency) for key in dep.params}
        read = {key.format(**values) for key in params_read(ROOT / notebook)}
        assert listed == {key for key in read if not any(key.startswith(f"{other}.") for other in read)}, stage.name


def test_pages_know_the_same_stages_as_dvc(dvc_stages):
    assert [set(stage.outs) for stage in stages(ROOT)] == [
        {out.def_path for out in stage.outs if not out.metric} for stage in dvc_stages
    ]


@pytest.mark.parametrize(
    "file", sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/[!.]*/*.ipynb")]), ids=lambda file: file.stem
)
def test_notebooks_are_committed_without_outputs(file):
    cells = json.loads(file.read_bytes())["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells), "run nbstripout on it"
