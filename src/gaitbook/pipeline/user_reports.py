"""Reports on a user's own results, from the notebooks in notebooks/yours/."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from gaitbook.errors import GaitbookError
from gaitbook.files import scratch_folder, whole_folder, write_json, write_text
from gaitbook.pipeline.project import PROJECT

if TYPE_CHECKING:
    from gaitbook.analysis.adaptation import Adaptation


def add_report(notebook: str, folder: Path) -> None:
    """Write report.html on the results in a folder, and leave its notebook there unless the user has one."""
    from gaitbook.pages.page import render
    from gaitbook.pipeline.runner import run_notebook, without_outputs

    executed = run_notebook(PROJECT / f"notebooks/yours/{notebook}.ipynb", {"results": "."}, progress=False, cwd=folder)
    write_text(folder / "report.html", render(executed))
    if not (folder / "report.ipynb").exists():
        write_text(folder / "report.ipynb", without_outputs(executed))


def adaptation_page(made: "Adaptation") -> str:
    """The HTML of the page that `gaitbook adapt` writes."""
    from gaitbook.pages.page import render
    from gaitbook.pipeline.runner import run_notebook

    with scratch_folder() as folder:
        made.save(folder / "calibration.json")
        made.cells.to_parquet(folder / "cells.parquet")
        write_json(folder / "warnings.json", made.warnings)
        return render(
            run_notebook(PROJECT / "notebooks/yours/adapt.ipynb", {"checked": "."}, progress=False, cwd=folder)
        )


@contextmanager
def report_folder(notebook: str, out: Path, marker: str) -> Iterator[Path]:
    """A folder to put results in, which gets its report and then replaces `out`. Other files in `out` stay."""
    if out.is_file() or (out.is_dir() and any(out.iterdir()) and not (out / marker).exists()):
        raise GaitbookError(f"{out} already holds something else. Give --out a new or empty folder.")
    with whole_folder(out.resolve()) as draft:
        if out.exists():
            shutil.copytree(out, draft, dirs_exist_ok=True, symlinks=True)
        yield draft
        add_report(notebook, draft)
