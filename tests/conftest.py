import os
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import ThreadingHTTPServer
from pathlib import Path

import pytest
import yaml
from hypothesis import settings

ROOT = Path(__file__).parents[1]
settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


def run(*command, cwd, check=True):
    """Run a command of this environment, with no credentials of the person who runs the tests."""
    tools = Path(sys.executable).parent
    env = {k: v for k, v in os.environ.items() if not k.startswith(("SYNAPSE", "GAITBOOK", "GIT_"))}
    env |= {"PATH": f"{tools}{os.pathsep}{env['PATH']}", "DVC_NO_ANALYTICS": "1"}
    program = shutil.which(command[0], path=env["PATH"])
    done = subprocess.run([program, *map(str, command[1:])], cwd=cwd, env=env, capture_output=True, text=True)
    assert not check or done.returncode == 0, done.stdout[-3000:] + done.stderr[-5000:]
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
