"""Running a notebook through papermill, on this environment's own kernel.

A kernel runs one notebook after another, each with no variable of the last, so that the libraries are imported once.
"""

import atexit
import logging
import os
import re
import signal
import sys
from collections.abc import Mapping
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from gaitbook.errors import GaitbookError, MissingInput
from gaitbook.files import only_temporary_writes, scratch_folder

_KERNEL_FLAGS = [
    "--HistoryManager.hist_file=:memory:",
    "--log-level=ERROR",
    # Importing is most of a short stage, and looking for garbage all the while slows it by a fifth.
    "--InteractiveShellApp.exec_lines=__import__('gc').set_threshold(100_000)",
]
_START_TIMEOUT_S = 600
"""A busy machine, or one with its libraries on a network, can take more than papermill's minute."""
_OUR_ERRORS = ("GaitbookError", "MissingInput", "NotAvailable")


class _Kernel(KernelManager):
    def __init__(self, *flags: str) -> None:
        # With no folders to search, "python3" is this interpreter, whatever kernels the user has installed.
        own = KernelSpecManager(kernel_dirs=[])
        super().__init__(kernel_spec_manager=own, client_class="jupyter_client.AsyncKernelClient")
        self.clients: list[Any] = []
        atexit.register(self.stop)
        # A library's warning would bury the progress. It still shows in JupyterLab.
        self.start_kernel(extra_arguments=[*_KERNEL_FLAGS, *flags], env={"PYTHONWARNINGS": "ignore", **os.environ})

    def client(self, **options: Any) -> Any:
        """papermill asks for one for each notebook, and leaves it open when the kernel is not its own."""
        self.clients.append(super().client(**options))
        return self.clients[-1]

    def stop(self) -> None:
        if self.has_kernel:
            # joblib's helper outlives this signal, and frees the shared memory of a fit. It would not outlive a kill.
            self.signal_kernel(signal.SIGTERM)
            self.finish_shutdown(pollinterval=0.01)
            self.cleanup_resources()


_idle: SimpleQueue[_Kernel] = SimpleQueue()


def start_early(*modules: str) -> None:
    """Let the next notebook's kernel import these modules while this process makes what the notebook will show."""
    if _idle.empty():
        with only_temporary_writes():
            _idle.put(_Kernel(f"--InteractiveShellApp.code_to_run=import {', '.join(modules)}"))


def _free_kernel() -> _Kernel:
    try:
        kernel = _idle.get_nowait()
    except Empty:
        return _Kernel()
    return kernel if kernel.is_alive() else _free_kernel()


def _failure(notebook: Path, error: Any, injected: bool) -> GaitbookError:
    """`injected` says that papermill added a cell of parameters, which the user's notebook does not have."""
    number = error.cell_index - 1 if injected else error.cell_index
    source = "\n".join(f"    {line}" for line in error.source.splitlines())
    name = f"{notebook.parent.name}/{notebook.name}"
    message = f"{name} failed in cell {number}:\n\n{source}\n\n{error.ename}: {error.evalue}"
    # An error of ours already says what to do, and its traceback would only bury that.
    if error.ename not in _OUR_ERRORS:
        without_colours = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback))
        message = f"{without_colours}\n\n{message}"
    return MissingInput(message) if error.ename == MissingInput.__name__ else GaitbookError(message)


def _execute(notebook: Path, cells: Any, parameters: Mapping[str, Any], progress: bool) -> Any:
    with only_temporary_writes():
        kernel = _free_kernel()
    # These load while a new kernel starts.
    import papermill
    from nbclient.exceptions import DeadKernelError

    try:
        with only_temporary_writes(), scratch_folder() as scratch:
            nbformat.write(cells, scratch / "notebook.ipynb")
            return papermill.execute_notebook(
                scratch / "notebook.ipynb",
                None,
                parameters=dict(parameters),
                kernel_name="python3",
                km=kernel,
                progress_bar=False,
                start_timeout=_START_TIMEOUT_S,
                stderr_file=sys.stderr if progress else None,
            )
    except papermill.PapermillExecutionError as error:
        raise _failure(notebook, error, bool(parameters)) from None
    except DeadKernelError:
        raise GaitbookError(f"The kernel died while running {notebook}. It may have run out of memory.") from None
    except BaseException:
        kernel.stop()
        raise
    finally:
        while kernel.clients:
            kernel.clients.pop().stop_channels()
        _idle.put(kernel)


def run_notebook(notebook: Path, parameters: Mapping[str, Any], progress: bool = True, cwd: Path | None = None) -> Any:
    """The executed notebook, less times, paths and progress, so that one result gives one file.

    It runs in `cwd`, or else in its own folder as it would in JupyterLab.
    """
    if not notebook.is_file():
        raise GaitbookError(f"There is no notebook {notebook}.")
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    cells = nbformat.read(notebook, as_version=4)
    # papermill's own `cwd` would change the folder of this whole process, which may have threads.
    folder = str((cwd or notebook.parent).resolve())
    afresh = nbformat.v4.new_code_cell(f"__import__('os').chdir({folder!a})\n%reset -f")
    # The folder may be a draft, which Windows cannot rename while a process is in it.
    leaving = nbformat.v4.new_code_cell("__import__('os').chdir('/')")
    if not any("parameters" in cell.metadata.get("tags", ()) for cell in cells.cells):
        # papermill would otherwise put the parameters first, where they would be forgotten.
        afresh.metadata["tags"] = ["parameters"]
    cells.cells = [afresh, *cells.cells, leaving]
    executed = _execute(notebook, cells, parameters, progress)
    executed.cells = [cell for cell in executed.cells if cell.source not in (afresh.source, leaving.source)]
    executed.metadata.pop("papermill", None)
    for number, cell in enumerate(executed.cells):
        cell.id = str(number)
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr" or not progress]
    return executed
