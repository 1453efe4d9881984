import json

import nbformat
import pytest
from conftest import run, set_params
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from gaitbook import GaitbookError
from gaitbook.params import load_params


def stage(project, *sources):
    cells = [new_markdown_cell("# A title\n\n## First\n\n## Second")]
    cells += [new_code_cell("who = 'nobody'", metadata={"tags": ["parameters"]}), *map(new_code_cell, sources)]
    spec = {"kernelspec": {"name": "python3", "language": "python", "display_name": "Python"}}
    nbformat.write(new_notebook(cells=cells, metadata=spec), project / "notebooks/study/try.ipynb")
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
