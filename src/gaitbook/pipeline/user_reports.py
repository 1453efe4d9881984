"""Reports on a user's own results, from the notebooks in notebooks/yours/."""

import hashlib
import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaitbook.errors import GaitbookError
from gaitbook.files import read_json, scratch_folder, whole_folder, write_json, write_text
from gaitbook.pipeline.project import PROJECT

if TYPE_CHECKING:
    from gaitbook.adaptation import Adaptation

NOTEBOOK = "report.ipynb"
_FINGERPRINTS_OF_0_1 = """
d45929689fe61cc1 a7558f3d961db322 aa2569e488815767 202ef89b0a0f0f22 9e02369a5a130066 989097ab48ad66a4
0167a776758d4ab6 98b02157ba0be88c 6dd295a78739662a 31c412cac08227ad
"""
"""The copies that version 0.1 left do not carry their own."""


def _fingerprint(notebook: Any) -> str:
    """It changes with a cell's text, and not when the notebook is only run or saved."""
    texts = ["".join(cell["source"]) for cell in notebook["cells"]]
    return hashlib.sha256(json.dumps([text for text in texts if text.strip()]).encode()).hexdigest()[:16]


def _is_edited(copy: Path) -> bool:
    try:
        notebook = read_json(copy)
        return _fingerprint(notebook) not in (notebook["metadata"].get("gaitbook"), *_FINGERPRINTS_OF_0_1.split())
    except FileNotFoundError:
        return False
    except (ValueError, LookupError, TypeError):
        return True


def add_report(notebook: str, folder: Path) -> None:
    """Write report.html on the results in a folder, and leave its notebook there, unless the user has edited theirs."""
    from gaitbook.pages.page import render, without_outputs
    from gaitbook.pipeline.runner import run_notebook

    executed = run_notebook(PROJECT / f"notebooks/yours/{notebook}.ipynb", {"results": "."}, progress=False, cwd=folder)
    # The made-up example is for the project's own notebook, and needs names that are not public.
    executed.cells = [cell for cell in executed.cells if "example" not in cell.metadata.get("tags", ())]
    write_text(folder / "report.html", render(executed))
    if not _is_edited(folder / NOTEBOOK):
        executed.metadata["gaitbook"] = _fingerprint(executed)
        write_json(folder / NOTEBOOK, without_outputs(executed))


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
