"""The server behind warm.py: it imports the libraries once, and forks for each stage and each kernel."""

import contextlib
import gc
import importlib
import json
import os
import runpy
import signal
import socket
import sys
import threading
import traceback
import warnings
from typing import Any, NoReturn

import psutil

from gaitbook.pipeline.warm import LOOK_EVERY_S, STANDARD_STREAMS, STARTED, is_own

# No module that computes a result is here: DVC records the source as it is when a stage runs, not when the run began.
MODULES = (
    "gaitbook.pipeline.runner",
    "gaitbook.pipeline.stage",
    "gaitbook.params",
    "gaitbook.pages.display",
    "gaitbook.cli",
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "jupyter_client.provisioning",
    "nbformat.validator",
    "pandas",
    "pyarrow.parquet",
    "matplotlib.backends.backend_agg",
    "seaborn",
    "scipy.signal",
    "sklearn.ensemble",
    "sklearn.impute",
    "sklearn.pipeline",
    "xgboost",
    "onnx",
    "torch",
    "torch._dynamo",  # which the first optimiser would import
)

REPORT_MODULES = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "IPython.core.completer",
    "pyarrow.parquet",
    "matplotlib.backends.backend_agg",
    "gaitbook.analysis.adaptation",
    "gaitbook.plots.results",
    "gaitbook.pages.display",
)
"""What the report on a user's recording needs. DVC has no part in it."""


def _import_libraries(modules: tuple[str, ...]) -> None:
    # A kernel would set this before matplotlib is imported, so that pyplot's figures land in the notebook.
    os.environ.setdefault("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    gc.disable()
    for module in modules:
        # A notebook that needs a missing or broken library will say so itself.
        with contextlib.suppress(Exception):
            importlib.import_module(module)
    # The libraries are never garbage, and looking through them would copy their memory into each fork.
    gc.freeze()
    gc.enable()


def _take_over(streams: list[int]) -> None:
    """Make the client's input, output and errors our own."""
    for stream, number in zip(streams, STANDARD_STREAMS, strict=True):
        os.dup2(stream, number)
        os.close(stream)
    # Python's own objects were made for the server's streams, and would take a pipe for a file that can seek.
    for name, number in {"stdout": 1, "stderr": 2}.items():
        text = os.fdopen(number, "w", buffering=1, errors="backslashreplace", closefd=False)
        setattr(sys, name, text)
        setattr(sys, f"__{name}__", text)


def _become(request: dict[str, Any], streams: list[int]) -> NoReturn:
    """In the fork: do what `python -m` would have done in the client's place."""
    status = 1
    try:
        _take_over(streams)
        os.chdir(request["folder"])
        os.environ.clear()
        os.environ.update(request["environment"])
        # Python read this variable when the server began, and the libraries have since added filters of their own.
        if os.environ.get("PYTHONWARNINGS") == "ignore":
            warnings.simplefilter("ignore")
        sys.argv = [request["module"], *request["arguments"]]
        runpy.run_module(request["module"], run_name="__main__", alter_sys=True)
        status = 0
    except SystemExit as ending:
        status = ending.code if isinstance(ending.code, int) else int(ending.code is not None)
    except BaseException:
        traceback.print_exc()
    finally:
        with contextlib.suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)


def _attend(connection: socket.socket) -> NoReturn:
    """Start what one client asks for, and tell it how that ended. Nothing that was started outlives the client."""
    os.setsid()

    def end_everything() -> None:
        os.killpg(0, signal.SIGKILL)

    def end_with_the_client() -> None:
        with contextlib.suppress(OSError):
            connection.recv(1)
        end_everything()

    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        _, streams, _, _ = socket.recv_fds(connection, 1, len(STANDARD_STREAMS))
        with connection.makefile("rb") as lines:
            request = json.loads(lines.readline())
        worker = os.fork()
        if worker == 0:
            connection.close()
            _become(request, streams)
        connection.sendall(STARTED)
        threading.Thread(target=end_with_the_client, daemon=True).start()
        _, ending = os.waitpid(worker, 0)
        status = os.waitstatus_to_exitcode(ending)
        if status < 0:
            # As a shell reports a process that a signal ended.
            status = 128 - status
        connection.sendall(f"{status}\n".encode())
    finally:
        end_everything()
        os._exit(0)


def _is_going(run: psutil.Process) -> bool:
    try:
        return run.is_running() and run.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def serve(listener: socket.socket, run: psutil.Process, modules: tuple[str, ...]) -> None:
    """Answer this user's clients until the process `run` has ended."""
    _import_libraries(modules)
    # Nobody waits for the attendants, so the system is to clear them away.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    listener.settimeout(LOOK_EVERY_S)
    while _is_going(run):
        try:
            connection, _ = listener.accept()
        except TimeoutError:
            continue
        with connection:
            if is_own(connection) and os.fork() == 0:
                listener.close()
                _attend(connection)


if __name__ == "__main__":
    descriptor, run_pid, purpose = sys.argv[1:]
    wanted = REPORT_MODULES if purpose == "reports" else MODULES
    serve(socket.socket(fileno=int(descriptor)), psutil.Process(int(run_pid)), wanted)
