"""The wheel outside the checkout, and the files that must agree on versions."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata

import pytest
import yaml
from browsing import by_hand
from conftest import ENV, MIRROR, ROOT, example_in_the_docs, run
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a wheel")
    run("hatchling", "build", "--target", "wheel", "--directory", folder, cwd=ROOT)
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder / "site")

    def python(*arguments):
        env = os.environ | {"PYTHONPATH": str(folder / "site")}
        return subprocess.run([sys.executable, *arguments], cwd=folder, env=env, capture_output=True, text=True)

    assert str(folder) in python("-c", "from gaitbook.pipeline.project import PROJECT; print(PROJECT)").stdout
    return folder, lambda *arguments: python("-m", "gaitbook", *arguments), python


def test_the_wheel_writes_a_report(from_wheel):
    folder, gaitbook, _ = from_wheel
    gaitbook("example")
    done = gaitbook("analyze", "example.csv", "--out", "my results")
    assert 'class="finding"' in (folder / "my results/example/report.html").read_text(encoding="utf-8"), done.stderr


def test_the_wheel_has_the_review_page(from_wheel):
    folder, *_ = from_wheel
    assert (folder / "site/gaitbook/web/review/static/review.html").is_file()


def test_the_wheel_carries_the_benchmark(from_wheel):
    folder, *_ = from_wheel
    for file in [*ROOT.glob("src/gaitbook/ranking/version_2/*"), *ROOT.glob("src/gaitbook/ranking/*.[hb]*")]:
        assert (folder / "site" / file.relative_to(ROOT / "src")).read_bytes() == file.read_bytes()


@pytest.mark.skipif(
    not all((MIRROR / f"{name}.zip").exists() for name in ("daphnet", "tdcsfog", "saopaulo")),
    reason="the real cohorts are not at hand",
)
def test_the_readmes_five_lines_run_from_the_wheel(from_wheel, monkeypatch):
    *_, python = from_wheel
    monkeypatch.setenv("GAITBOOK_MIRROR", str(MIRROR))
    _, lines = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"))
    shown = lines.replace("gaitbook.benchmark(", "ranking = gaitbook.benchmark(") + "print(X.shape, ranking)"
    done = python("-c", f"{example_in_the_docs('python')}\nmy_pipeline = build(0, trees=1)\n{shown}")
    assert ", 256, 3)" in done.stdout and done.stdout.count(" of 10.") == 6, done.stderr


@pytest.mark.skipif(not (MIRROR / "saopaulo.zip").exists(), reason="the real São Paulo is not at hand")
def test_a_notebook_ranks_three_kinds_of_method_from_the_wheel_in_an_empty_folder(from_wheel, tmp_path, monkeypatch):
    folder, *_ = from_wheel
    monkeypatch.setitem(ENV, "GAITBOOK_MIRROR", str(MIRROR))
    monkeypatch.setitem(ENV, "PYTHONPATH", str(folder / "site"))
    shutil.copy(folder / "site/gaitbook/project/notebooks/three_methods.ipynb", tmp_path)
    cells = by_hand(tmp_path / "three_methods.ipynb", then="print(gaitbook.__file__)").cells
    printed = "".join(output.get("text", "") for cell in cells for output in cell.get("outputs", ()))
    assert str(folder / "site") in printed and "@article{ribeirodesouza" in printed
    latex = printed[printed.index(r"\begin{table}") : printed.index(r"\end{table}")]
    for name in ("Windows", "Network", "Stillness (made elsewhere)"):
        assert re.search(rf"\{{{re.escape(name)}\}} & \{{0\.\d+ \(", latex), name


def test_the_wheel_lays_out_a_project_once(from_wheel):
    folder, gaitbook, _ = from_wheel
    assert gaitbook("init", "my lab").returncode == 0
    status = json.loads(run("dvc", "status", "--json", "index", cwd=folder / "my lab").stdout)
    assert "notebooks" in str(status) and "src/" not in str(status)
    again = gaitbook("init", "my lab")
    assert again.returncode == 2 and "not empty" in again.stderr


def test_the_lock_pins_every_dependency_and_conda_uses_it():
    lines = (ROOT / "requirements.lock").read_text().splitlines()[1:]
    pins = [(canonicalize_name(pin.name), str(pin.specifier)[2:]) for pin in map(Requirement, lines)]
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        assert wanted.name == "gaitbook" or (versions and all(v in wanted.specifier for v in versions)), wanted
    conda = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    assert conda[-1] == {"pip": ["--constraint requirements.lock", "--editable .[lab,dev]"]}


def licence_of(name):
    """What an installed package says of its licence, or else the start of its licence file."""
    about = metadata.distribution(name)
    said = [about.metadata.get(key, "")[:300] for key in ("License-Expression", "License")]
    said += [line for line in about.metadata.get_all("Classifier", []) if line.startswith("License")]
    files = [file for file in about.files if re.search(r"dist-info/.*(LICEN|COPYING)", file.as_posix())]
    return " ".join(said).strip() or files[0].read_text(encoding="utf-8")[:300]


def test_every_dependency_has_an_open_licence():
    installed = {canonicalize_name(one.name) for one in metadata.distributions()}
    lines = (ROOT / "requirements.lock").read_text().splitlines()[1:]
    names = {canonicalize_name(Requirement(line).name) for line in lines} & installed
    is_open = re.compile(r"\b(MIT|BSD|Apache|ISC|PSF|MPL|ZPL|GPLv2|OSI Approved|free of charge, to any person)\b")
    assert len(names) > 100 and [name for name in names if not is_open.search(licence_of(name))] == []


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["version"] == PROJECT["version"]
