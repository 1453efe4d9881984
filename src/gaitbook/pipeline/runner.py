"""Running a notebook through papermill, on this environment's own kernel."""

# ruff: noqa: E402
import logging
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

# With JupyterLab installed, jsonschema builds a parser of IRIs on import. No notebook is checked with it,
# and it would cost each stage and each report three seconds. So no other module of ours imports nbformat.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from gaitbook.errors import GaitbookError
from gaitbook.files import only_temporary_writes, scratch_folder
from gaitbook.pipeline import warm

_KERNEL_FLAGS = (
    "--HistoryManager.hist_file=:memory:",
    "--log-level=ERROR",
    # Importing is most of a short stage, and looking for garbage all the while slows it by a fifth.
    "--InteractiveShellApp.exec_lines=__import__('gc').set_threshold(100_000)",
)
_KERNEL_ENVIRONMENT = {
    "GAITBOOK_STAGE": "1",
    # A library's warning would bury the progress. It still shows in JupyterLab, or with a PYTHONWARNINGS of one's own.
    "PYTHONWARNINGS": os.environ.get("PYTHONWARNINGS", "ignore"),
}


class NotebookError(GaitbookError):
    """A cell failed."""


class _OwnKernel(AsyncKernelManager):
    folder: Path
    """Where it starts. papermill would change the folder of the whole process, and a Dask worker has threads."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # With no folders to search, "python3" is this interpreter, whatever kernels the user has installed.
        self.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])

    def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
        command = super().format_kernel_cmd(extra_arguments)
        if warm.ADDRESS_VARIABLE not in os.environ:
            return command
        module_and_arguments = command[command.index("-m") + 1 :]
        # A kernel that knows of no parent prints how to connect to it. With process 1 it watches none, as it need not.
        return [sys.executable, "-P", "-m", warm.__name__, *module_and_arguments, "--IPKernelApp.parent_handle=1"]

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        options["cwd"] = str(self.folder)
        options["env"] = os.environ | _KERNEL_ENVIRONMENT
        await super().start_kernel(**options)


def _failure(notebook: Path, error: papermill.PapermillExecutionError, injected: bool) -> NotebookError:
    """`injected` says that papermill added a cell of parameters, which the user's notebook does not have."""
    number = error.cell_index if injected else error.cell_index + 1
    source = "\n".join(f"    {line}" for line in error.source.splitlines())
    name = f"{notebook.parent.name}/{notebook.name}"
    message = f"{name} failed in cell {number}:\n\n{source}\n\n{error.ename}: {error.evalue}"
    # An error of ours already says what to do, and its traceback would only bury that.
    if error.ename == GaitbookError.__name__:
        return NotebookError(message)
    without_colours = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback))
    return NotebookError(f"{without_colours}\n\n{message}")


def read_notebook(notebook: Path) -> Any:
    """A notebook as its file has it."""
    if not notebook.is_file():
        raise GaitbookError(f"There is no notebook {notebook}.")
    return nbformat.read(notebook, as_version=4)


def run_notebook(notebook: Path, parameters: Mapping[str, Any], progress: bool = True, cwd: Path | None = None) -> Any:
    """The executed notebook. It runs in `cwd`, or else in its own folder as it would in JupyterLab."""
    if not notebook.is_file():
        raise GaitbookError(f"There is no notebook {notebook}.")
    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        with only_temporary_writes(), scratch_folder() as scratch:
            # papermill would take braces in a path for placeholders.
            copy = scratch / "notebook.ipynb"
            copy.write_bytes(notebook.read_bytes())
            return papermill.execute_notebook(
                copy,
                None,
                parameters=dict(parameters),
                kernel_name="python3",
                progress_bar=progress and sys.stderr.isatty(),
                stderr_file=sys.stderr if progress else None,
                kernel_manager_class=type("Kernel", (_OwnKernel,), {"folder": (cwd or notebook.parent).resolve()}),
                shutdown_kernel="immediate",
                extra_arguments=list(_KERNEL_FLAGS),
            )
    except papermill.PapermillExecutionError as error:
        raise _failure(notebook, error, bool(parameters)) from None
    except DeadKernelError:
        raise NotebookError(f"The kernel died while running {notebook}. It may have run out of memory.") from None


def without_outputs(executed: Any) -> str:
    """The text of an executed notebook's file, as if it had never run. `executed` loses its outputs too."""
    for cell in executed.cells:
        cell.metadata.pop("papermill", None)
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    executed.metadata.pop("papermill", None)
    return nbformat.writes(executed)
