import json
import shutil
import time
from pathlib import Path

import nbformat
import pytest
from browsing import stop_kernels
from conftest import run, set_params
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from gaitbook import GaitbookError
from gaitbook.files import is_running
from gaitbook.params import load_params
from gaitbook.pipeline.runner import run_notebook

PYTHON = {"kernelspec": {"name": "python3", "language": "python", "display_name": "Python"}}


def stage(project, *sources):
    cells = [new_markdown_cell("# A title\n\n## First\n\n## Second")]
    cells += [new_code_cell("who = 'nobody'", metadata={"tags": ["parameters"]}), *map(new_code_cell, sources)]
    nbformat.write(new_notebook(cells=cells, metadata=PYTHON), project / "notebooks/study/try.ipynb")
    return run("gaitbook", "stage", "notebooks/study/try.ipynb", "who=me", cwd=project, check=False)


def test_a_page_leads_with_its_finding_and_keeps_text_as_text(project, monkeypatch):
    # A user's own kernel of the same name must not be picked up.
    decoy = project / "jupyter/kernels/python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text(
        json.dumps({"argv": ["no-such-python"], "display_name": "", "language": "python"})
    )
    monkeypatch.setenv("JUPYTER_PATH", str(project / "jupyter"))
    done = stage(
        project,
        "import sys, pandas as pd\nfrom gaitbook.pipeline.lab import Lab\nfrom gaitbook.pages.display import *",
        "lab = Lab()\nprint(lab.root, file=sys.stderr)",
        "odd = '<' + 'script>[a](b)'\nsay(plain(odd))\ntable(pd.DataFrame({odd: [odd]}))",
        "lab.finding(f'Found by {who} with seed {lab.params(\"seed\")}.')",
    )
    assert done.returncode == 0, done.stderr
    page = (project / "reports/study/try_me.html").read_text(encoding="utf-8")
    assert page.index("<h1>A title") < page.index("Found by me with seed 0.") < page.index('href="#part-1">First')
    assert "<script>[a]" not in page and page.count("&lt;script&gt;[a](b)") == 3
    assert str(project) not in page and "seed: 0" in page and "pandas " in page


def test_a_notebook_without_a_finding_leaves_no_page(project):
    assert stage(project, "fitted = 1").returncode == 0 and not (project / "reports").exists()


def test_a_kernel_forgets_the_last_notebook_and_outlives_a_failure_but_not_a_crash(tmp_path):
    def ran(source, folder=tmp_path, **parameters):
        folder.mkdir(exist_ok=True)
        nbformat.write(new_notebook(cells=[new_code_cell(source)], metadata=PYTHON), folder / "try.ipynb")
        return run_notebook(folder / "try.ipynb", parameters).cells[-1].outputs[0].text.strip()

    stop_kernels()
    first = ran("import os; print(os.getpid())", patient="Ann")
    with pytest.raises(GaitbookError, match="name 'patient' is not defined"):
        ran("patient")
    with pytest.raises(GaitbookError, match="ZeroDivisionError"):
        ran("1 / 0", tmp_path / "draft")
    shutil.rmtree(tmp_path / "draft")
    odd = tmp_path / "Zoë's {folder}"
    assert ran("import os; print(os.getpid(), os.getcwd(), who)", odd, who="Bo") == f"{first} {odd.resolve()} Bo"
    with pytest.raises(GaitbookError, match="The kernel died"):
        ran("import os; os._exit(1)")
    assert ran("import os; print(os.getpid())") != first


def test_a_failing_cell_is_named_and_leaves_no_page(project):
    done = stage(project, "fine = 1", "fine / 0")
    assert done.returncode == 2 and not (project / "reports").exists()
    assert done.stderr.endswith(
        "study/try.ipynb failed in cell 4:\n\n    fine / 0\n\nZeroDivisionError: division by zero\n"
    )


def test_bad_parameters_stop_a_stage_before_it_starts(project):
    set_params(project, {"activity.folds": 1})
    done = stage(project, "open('started', 'w')")
    assert done.returncode == 2 and "activity.folds" in done.stderr and not list(project.rglob("started"))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data.fallback": "guess"}, "data.fallback: Input should be 'simulate' or 'fail', not 'guess'"),
        ({"freeze_tsfresh.features.frozen_share": 40}, "frozen_share: Input should be less than or equal to 1"),
        ({"activity.models.xgboost_15.settings.treees": 5}, r"activity.models.xgboost_15.*treees: no such key"),
        ({"activity.models.xgboost_15.estimator": "xgbost"}, "there is no estimator 'xgbost'"),
        ({"activity.models.xgboost_15.features": "paper_16"}, "features is 'paper_16', not one of"),
        ({"cohorts.dafnet": {"explore": "explore_daphnet"}}, "there is no cohort 'dafnet'"),
    ],
)
def test_an_impossible_value_is_named(project, changes, message):
    set_params(project, changes)
    with pytest.raises(GaitbookError, match=message):
        load_params(project)


def test_a_misspelt_key_gets_a_suggestion(project):
    file = project / "params.yaml"
    file.write_bytes(file.read_bytes().replace(b"  download:", b"  dowload:"))
    with pytest.raises(GaitbookError, match=r"data\.dowload: no such key; did you mean data\.download"):
        load_params(project)


@pytest.mark.skipif(not Path("/dev/shm").is_dir(), reason="needs Linux")
def test_a_stage_with_workers_leaves_no_process_and_no_shared_memory(project):
    source = """
import os, numpy, pathlib, psutil
from gaitbook.parallel import on_cores
list(on_cores(numpy.sum, [numpy.ones(500_000)] * 2))
pids = [os.getpid(), *(child.pid for child in psutil.Process().children())]
pathlib.Path("pids").write_text(" ".join(map(str, pids)))
"""
    done = stage(project, source)
    assert done.returncode == 0 and done.stderr == ""
    kernel, *helpers = map(int, (project / "notebooks/study/pids").read_text().split())
    deadline = time.monotonic() + 30
    while any(map(is_running, [kernel, *helpers])):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert helpers and not list(Path("/dev/shm").glob(f"*[-_]{kernel}[-_]*"))
