import os

# Before NumPy loads. Tests run side by side, and the threads of each would spin while they wait for a core.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import io
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import textwrap
import threading
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from http.server import ThreadingHTTPServer
from pathlib import Path
from unittest.mock import patch

import pytest
import yaml
from hypothesis import settings

from gaitbook import cli

ROOT = Path(__file__).parents[1]
settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")
# A shell's background job ignores Ctrl+C, and would hand that down to the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


# This environment's tools, with no credentials, cluster or `make` of the person who runs the tests.
ENV = {k: v for k, v in os.environ.items() if not k.startswith(("SYNAPSE", "GAITBOOK", "GIT_", "DASK_", "MAKE"))}
ENV |= {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{ENV['PATH']}", "DVC_NO_ANALYTICS": "1"}
os.environ.pop("DASK_SCHEDULER_ADDRESS", None)
# Nor do tests see that person's cohorts, unless they ask for `MIRROR`.
MIRROR = Path(os.environ.pop("GAITBOOK_MIRROR", ROOT / "../shared/data")).absolute()
CACHE = tempfile.TemporaryDirectory()
ENV["GAITBOOK_CACHE"] = os.environ["GAITBOOK_CACHE"] = CACHE.name
# On small stand-ins a second process spends longer on its imports than it saves, and other tests need its core.
ONE_CORE = {"LOKY_MAX_CPU_COUNT": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def tool(name):
    return shutil.which(name, path=ENV["PATH"])


def run_apart(*command, cwd, check=True):
    """Run a command in a process of its own."""
    done = subprocess.run([tool(command[0]), *map(str, command[1:])], cwd=cwd, env=ENV, capture_output=True, text=True)
    assert not check or done.returncode == 0, done.stdout[-3000:] + done.stderr[-5000:]
    return done


def run(*command, cwd, check=True):
    """As `run_apart`. A user's `gaitbook` command runs in this process, which has the libraries already."""
    if command[0] != "gaitbook" or command[1] in ("stage", "evaluate", "pages", "reports"):
        return run_apart(*command, cwd=cwd, check=check)
    out, err = io.StringIO(), io.StringIO()
    with (
        chdir(cwd),
        patch.dict(os.environ, ENV | {"LOKY_MAX_CPU_COUNT": "1"}, clear=True),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as ending,
    ):
        cli.run([str(argument) for argument in command[1:]])
    done = subprocess.CompletedProcess(command, ending.value.code or 0, out.getvalue(), err.getvalue())
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


def set_params(project, changes):
    """Set dotted keys in a project's params.yaml."""
    file = project / "params.yaml"
    params = yaml.safe_load(file.read_text(encoding="utf-8"))
    for key, value in changes.items():
        *parents, last = key.split(".")
        node = params
        for parent in parents:
            node = node[parent]
        node[last] = value
    file.write_text(yaml.safe_dump(params, sort_keys=False), encoding="utf-8")


def example_in_the_docs(language):
    text = (ROOT / "methods/README.md").read_text(encoding="utf-8")
    return textwrap.dedent(re.search(rf"```{language}\n(.*?) *```", text, re.S)[1])


def small_project(folder, changes=None):
    """Lay out a project whose models are small and whose mirror is ../mirror."""
    run("gaitbook", "init", folder, cwd=folder.parent)
    set_params(folder, yaml.safe_load((ROOT / "tests/small.yaml").read_bytes()) | (changes or {}))
    return folder


def commit_all(project):
    for command in ("config user.name tests", "config user.email tests@example.invalid", "add .", "commit -m built"):
        run("git", *command.split(), cwd=project)


@contextmanager
def serving(handler):
    """The address of a loopback server."""
    handler.log_message = lambda *_: None
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.fixture
def project(tmp_path):
    """A project with the real parameters and no notebooks."""
    for name in ("params.yaml", "dvc.yaml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "notebooks/study").mkdir(parents=True)
    return tmp_path


@pytest.fixture
def no_pages(monkeypatch):
    """For tests of a study's numbers. Its page and drawings take longer than all the rest."""
    monkeypatch.setattr("gaitbook.outcomes.figures.save_figures", lambda *_: None)
    monkeypatch.setattr("gaitbook.pipeline.user_study.add_report", lambda *_: None)


@pytest.fixture(scope="session")
def recordings(tmp_path_factory):
    """A folder of short recordings, for trials whose labels are planted."""
    from trials import write_recordings

    return write_recordings(tmp_path_factory.mktemp("recordings"), 48)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """A folder in which `gaitbook.benchmark` is a small version on made-up cohorts."""
    from small_benchmark import small_benchmark

    with small_benchmark(tmp_path_factory.mktemp("benchmark")) as folder:
        yield folder


@pytest.fixture(scope="module")
def clinic(small):
    """The manifest of a cohort in which an oracle can read the label from the signal."""
    from small_benchmark import write_clinic

    return write_clinic(small / "clinic")
