"""A module in a warm fork behaves as it would in a process of its own."""

import os
import subprocess
import sys
import time

import nbformat
import psutil
import pytest
from conftest import ENV, tool
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from gaitbook.pipeline import warm

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def address():
    """Of a server, which must end when its run does."""
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
        before = set(psutil.Process().children())
        address = warm.start_server(run.pid)
        assert warm.start_server(run.pid) == address
        (server,) = set(psutil.Process().children()) - before
        yield address
    wait_until(lambda: is_gone(server.pid))


def start(address, folder, code, **variables):
    """The module timeit runs any code once."""
    command = [sys.executable, "-m", warm.__name__, "timeit", "-n", "1", "-r", "1", code]
    environment = ENV | {warm.ADDRESS_VARIABLE: address} | variables
    return subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)


def test_a_fork_has_the_libraries_and_its_clients_folder_environment_and_status(address, tmp_path):
    code = "import os, sys; print('sklearn' in sys.modules, os.getcwd(), os.environ['WHO'], flush=True); os._exit(7)"
    with start(address, tmp_path, code, WHO="me") as client:
        assert client.stdout.read() == f"True {tmp_path} me\n"
    assert client.returncode == 7


def test_a_fork_sees_nothing_of_an_earlier_one(address, tmp_path):
    code = "import pandas; print(hasattr(pandas, 'mark')); pandas.mark = 1"
    for _ in range(2):
        with start(address, tmp_path, code) as client:
            assert client.stdout.read().startswith("False\n")
        assert client.returncode == 0


def test_a_killed_client_takes_the_fork_and_its_children_along(address, tmp_path):
    code = (
        "import os, subprocess; child = subprocess.Popen(['sleep', '60']); print(os.getpid(), child.pid); child.wait()"
    )
    with start(address, tmp_path, code) as client:
        pids = [int(word) for word in client.stdout.readline().split()]
        assert len(pids) == 2 and not any(map(is_gone, pids))
        client.kill()
    wait_until(lambda: all(map(is_gone, pids)))


def test_without_a_server_the_module_starts_the_ordinary_way(tmp_path):
    with start(f"gaitbook-nobody-{os.getpid()}", tmp_path, "import sys; print('sklearn' in sys.modules)") as client:
        assert client.stdout.read().startswith("False\n")
    assert client.returncode == 0


def warm_stage(address, project, *sources):
    """The kernel holds the stage's output open, so this returns only when both have ended."""
    cells = [new_markdown_cell("# A title"), *map(new_code_cell, sources)]
    spec = {"kernelspec": {"name": "python3", "language": "python", "display_name": "Python"}}
    nbformat.write(new_notebook(cells=cells, metadata=spec), project / "notebooks/study/try.ipynb")
    command = [tool("gaitbook"), "stage", "notebooks/study/try.ipynb"]
    environment = ENV | {warm.ADDRESS_VARIABLE: address}
    return subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True, timeout=90)


def test_a_killed_stage_takes_its_kernel_along(address, project):
    kill_the_stage = "os.kill(int(os.environ['JPY_PARENT_PID']), 9)"
    done = warm_stage(address, project, f"import os, time\n{kill_the_stage}\ntime.sleep(30)\nopen('survived', 'w')")
    assert done.returncode == -9 and not list(project.rglob("survived"))


def test_a_warm_kernel_draws_with_pyplot_and_prints_no_warning(address, project):
    done = warm_stage(
        address,
        project,
        "import sys, warnings\nassert 'sklearn' in sys.modules\nwarnings.warn('a library grumbles')",
        "import matplotlib.pyplot as plt\nplt.plot([1, 2]);",
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "Wrote reports/study/try.html\n", "")
    assert "data:image/png" in (project / "reports/study/try.html").read_text(encoding="utf-8")


def test_a_warm_kernel_that_dies_fails_its_stage(address, project):
    done = warm_stage(address, project, "import os\nos.kill(os.getpid(), 9)")
    assert done.returncode == 2 and "The kernel died" in done.stderr
