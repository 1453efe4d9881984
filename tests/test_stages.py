"""dvc.yaml against the notebooks, as DVC itself reads it."""

import json
import shlex
from itertools import combinations
from pathlib import Path

import pytest
from conftest import ROOT
from dvc.dependency import ParamsDependency
from dvc.repo import Repo
from imports import imported, params_read

from gaitbook.pages.stages import stages


@pytest.fixture(scope="module")
def dvc_stages():
    """Those that run a notebook."""
    with Repo(ROOT) as repo:
        every = list(repo.index.stages)
    assert {stage.name for stage in every if "gaitbook stage" not in stage.cmd} == {"data_sources", "pages"}
    return [stage for stage in every if "gaitbook stage" in stage.cmd]


def test_each_stage_lists_what_its_notebook_uses(dvc_stages):
    for stage in dvc_stages:
        program, command, notebook, *rest = shlex.split(stage.cmd)
        assert (program, command) == ("gaitbook", "stage")
        values = dict(value.split("=") for value in rest if "=" in value)
        deps = {dep.def_path for dep in stage.deps}
        modules = imported(ROOT / notebook)
        unlisted = {path for path in modules - deps if not any(path.startswith(f"{dep}/") for dep in deps)}
        assert notebook in deps and not unlisted, f"{stage.name} should list {unlisted} under deps"
        listed = {key for dep in stage.deps if isinstance(dep, ParamsDependency) for key in dep.params}
        read = {key.format(**values) for key in params_read(ROOT / notebook)}
        assert listed == {key for key in read if not any(key.startswith(f"{other}.") for other in read)}, stage.name


def test_pages_know_the_same_stages_as_dvc(dvc_stages):
    ours = [(stage.name, set(stage.outs)) for stage in stages(ROOT)]
    assert ours == [(stage.name, {out.def_path for out in stage.outs if not out.metric}) for stage in dvc_stages]


def test_no_notebook_depends_on_how_pages_look(dvc_stages):
    for name in ("templates/page.html", "templates/page.css", "page.py"):
        file = Path("src/gaitbook/pages", name)
        assert (ROOT / file).exists()
        assert not [stage.name for stage in dvc_stages for dep in stage.deps if file.is_relative_to(dep.def_path)]


def test_the_file_lists_each_stage_after_those_that_it_reads():
    every = stages(ROOT)
    assert not [(a.name, b.name) for a, b in combinations(every, 2) if a.reads(b)]
    assert sum(b.reads(a) for a, b in combinations(every, 2)) > len(every)


@pytest.mark.parametrize(
    "file", sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/[!.]*/*.ipynb")]), ids=lambda file: file.stem
)
def test_notebooks_are_committed_without_outputs(file):
    cells = json.loads(file.read_bytes())["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells), "run nbstripout on it"
