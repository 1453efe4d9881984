"""Starting a Python module in a process that has already imported the libraries.

Importing pandas, scikit-learn and torch takes longer than most stages do. So the first stage of a `dvc repro`
starts a server, warm_server.py, that imports them once. Each stage and each kernel is then a fork of it: a
process of its own, which sees nothing that an earlier one did.

Only Linux forks safely after those imports. Elsewhere, or if the server fails, a module starts the ordinary way.

    python -m gaitbook.pipeline.warm MODULE [ARGUMENT...]

stands in for `python -m MODULE`: it waits for the fork, ends with its status, and takes it along if it is killed.
"""

import hashlib
import json
import os
import signal
import socket
import struct
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

ADDRESS_VARIABLE = "GAITBOOK_WARM_ADDRESS"
"""Set in every fork: the name of its server."""
OFF_VARIABLE = "GAITBOOK_COLD_START"
"""A user sets this to do without the server."""
STANDARD_STREAMS = [0, 1, 2]
STARTED = b"started\n"
LOOK_EVERY_S = 1
"""How often a process checks that the one it serves is still there."""


def is_own(connection: socket.socket) -> bool:
    """Whether this user is at the other end. Any user of the machine can reach the socket."""
    credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("3i"))
    _, user, _ = struct.unpack("3i", credentials)
    return user == os.getuid()


def _abstract(address: str) -> str:
    """A socket of such a name has no file, and so leaves none behind."""
    return f"\0{address}"


def start_server(run_pid: int, purpose: str = "stages") -> str | None:
    """The address of the server that lasts as long as the process `run_pid`. The first to ask starts it.

    `purpose` is `stages` or `reports`, and says which libraries it imports.
    """
    if sys.platform != "linux" or os.environ.get(OFF_VARIABLE):
        return None
    # Libraries read the environment as they are imported, so a stage with another one gets another server.
    environment = sorted(item for item in os.environ.items() if item[0] != "DVC_STAGE")
    digest = hashlib.sha256(repr([sys.executable, environment]).encode()).hexdigest()
    address = f"gaitbook-{run_pid}-{digest[:16]}"
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(_abstract(address))
        except OSError:
            # An earlier stage has started it.
            return address
        listener.listen()
        arguments = [str(listener.fileno()), str(run_pid), purpose]
        subprocess.Popen(
            [sys.executable, "-P", "-m", "gaitbook.pipeline.warm_server", *arguments],
            pass_fds=[listener.fileno()],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
    return address


@contextmanager
def kernels_for_reports() -> Iterator[None]:
    """Within the block, a report's kernel is a fork. Its libraries are imported while the recording is analysed."""
    address = None if ADDRESS_VARIABLE in os.environ else start_server(os.getpid(), "reports")
    if address:
        os.environ[ADDRESS_VARIABLE] = address
    try:
        yield
    finally:
        if address:
            del os.environ[ADDRESS_VARIABLE]


def run_warm(address: str, module: str, arguments: list[str]) -> int | None:
    """Run a module in a fork, with this process's folder, environment and terminal.

    Gives its exit status, or None if the server could not start it.
    """
    request = {
        "module": module,
        "arguments": arguments,
        "folder": os.getcwd(),  # noqa: PTH109
        "environment": {**os.environ, ADDRESS_VARIABLE: address},
    }
    with socket.socket(socket.AF_UNIX) as connection, connection.makefile("rb") as answers:
        try:
            connection.connect(_abstract(address))
            if not is_own(connection):
                return None
            socket.send_fds(connection, [b"\n"], STANDARD_STREAMS)
            connection.sendall(json.dumps(request).encode() + b"\n")
            if answers.readline() != STARTED:
                return None
        except OSError:
            return None
        status = answers.readline()
    return int(status) if status else 1


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(LOOK_EVERY_S)
    os._exit(1)


def main() -> None:
    # Jupyter interrupts a kernel just before it kills it, which is to leave no traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Jupyter gives a kernel a session of its own, so killing the stage's processes does not reach this one.
    parent = int(os.environ.get("JPY_PARENT_PID", os.getppid()))
    threading.Thread(target=_end_with, args=[parent], daemon=True).start()
    module, *arguments = sys.argv[1:]
    status = run_warm(os.environ[ADDRESS_VARIABLE], module, arguments)
    if status is None:
        os.execv(sys.executable, [sys.executable, "-m", module, *arguments])
    sys.exit(status)


if __name__ == "__main__":
    main()
