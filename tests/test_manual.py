"""The README and the docs: their examples run, their commands exist, and their links lead somewhere."""

import json
import re
import runpy
import shlex
import textwrap

import numpy as np
import pandas as pd
import pytest
import typer
from conftest import ROOT, run
from forms import csv, frame
from imports import names_used

from gaitbook import cli
from gaitbook.analysis.example import example_recording
from gaitbook.signals.windows import runs

MANUAL = [
    ROOT / "README.md",
    ROOT / "CHANGELOG.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "methods/README.md",
    *sorted(ROOT.glob("docs/*.md")),
]


def examples(name, language):
    text = (ROOT / name).read_text(encoding="utf-8")
    return [textwrap.dedent(block) for block in re.findall(rf"```{language}\n(.*?) *```", text, re.S)]


def commands(name):
    lines = "\n".join(examples(name, "sh")).splitlines()
    return [shlex.split(line, comments=True) for line in lines if line.startswith("gaitbook ")]


def test_the_readmes_examples_run(tmp_path, monkeypatch):
    for command in commands("README.md"):
        run(*command, cwd=tmp_path)
    assert (tmp_path / "results/example/report.html").exists()
    monkeypatch.chdir(tmp_path)
    made = {}
    # The second is the benchmark's, which tests/test_install.py runs.
    on_a_recording, _ = examples("README.md", "python")
    exec(on_a_recording, made)
    assert len(made["result"].episodes) == 5
    targets = re.findall(r"(?m)^make (\w+)", "\n".join(examples("README.md", "sh")))
    assert {"repro", "lab", "test"} <= set(targets)
    assert all(f"\n{target}:" in (ROOT / "Makefile").read_text() for target in targets)


@pytest.fixture
def laboratory(tmp_path, monkeypatch):
    """The files that the docs' examples name."""
    (tmp_path / "recordings").mkdir()
    for number in range(1, 5):
        (segment,) = example_recording(number).segments
        signal = csv(frame(np.arange(len(segment)) / 50, segment.acceleration_g))
        (tmp_path / f"p0{number}.csv").write_text(signal)
        labels = pd.DataFrame(runs(segment.frozen) / 50, columns=["start_s", "end_s"])
        (tmp_path / f"p0{number}_freezes.csv").write_text(csv(labels))
    (tmp_path / "recordings/p04.csv").write_text(signal)
    (tmp_path / "p01.mp4").touch()
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_examples_of_adapting_run(laboratory):
    (laboratory / "manifest.csv").write_text(*examples("docs/adapting.md", "csv"))
    for command in commands("docs/adapting.md"):
        run(*command, cwd=laboratory)
    assert (laboratory / "lab.html").exists() and (laboratory / "results/p04/report.html").exists()
    # The Python example does the same again, and no calibration is ever overwritten.
    for name in ("lab.json", "lab.html"):
        (laboratory / name).unlink()
    made = {}
    exec(*examples("docs/adapting.md", "python"), made)
    assert len(made["made"].people) == 3


def test_the_examples_of_scoring_in_elan_run(laboratory):
    drawing, estimating = examples("docs/review.md", "python")
    made = {}
    exec(drawing, made)
    clips = laboratory / "p01.eaf"
    clips.write_text(clips.read_text(encoding="utf-8").replace(">to score<", ">scored<"), encoding="utf-8")
    exec(estimating, made)
    assert made["found"].ci_low <= made["found"].percent_time_frozen <= made["found"].ci_high


@pytest.mark.parametrize("file", MANUAL, ids=lambda file: file.relative_to(ROOT).as_posix())
def test_commands_and_their_flags_exist(file):
    known = typer.main.get_command(cli.app).commands
    for name, rest in re.findall(r"(?m)(?:^ *|`)gaitbook ([a-z][a-z-]+)\b([^`\n#]*)", "\n".join(code_in(file))):
        flags = {flag for parameter in known[name].params for flag in parameter.opts}
        assert set(re.findall(r"--[a-z-]+", rest)) <= flags, name


def code_in(file):
    return [*examples(file, "sh"), *re.findall(r"`gaitbook [^`\n]+`", file.read_text(encoding="utf-8"))]


def anchors_of(file):
    text = file.read_text(encoding="utf-8")
    if file.suffix == ".html":
        return re.findall(r'id="(.*?)"', text)
    return [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", text)]


@pytest.mark.parametrize("file", MANUAL, ids=lambda file: file.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(file):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", file.read_text(encoding="utf-8")):
        path, _, anchor = link.partition("#")
        target = file.parent / path if path else file
        assert target.exists() and (not anchor or anchor in anchors_of(target)), link


def test_the_reference_is_that_of_todays_docstrings():
    made = runpy.run_path(str(ROOT / "tools/reference.py"))["reference"]()
    assert made == (ROOT / "docs/python.md").read_text(encoding="utf-8"), "run python tools/reference.py"


@pytest.mark.parametrize("name", ["recording", "diary", "compare", "study"])
def test_a_notebook_that_is_copied_to_a_user_uses_only_documented_names(name, tmp_path):
    notebook = json.loads((ROOT / f"notebooks/yours/{name}.ipynb").read_bytes())
    notebook["cells"] = [cell for cell in notebook["cells"] if "example" not in cell["metadata"].get("tags", ())]
    (tmp_path / "report.ipynb").write_text(json.dumps(notebook))
    used = {f"{module}.{name}" for module, name in names_used(tmp_path / "report.ipynb")}
    documented = re.findall(r"`(gaitbook\.[\w.]+)", (ROOT / "docs/python.md").read_text(encoding="utf-8"))
    assert len(used) > 3 and used <= set(documented)
