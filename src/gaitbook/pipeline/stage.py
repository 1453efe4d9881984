"""What a stage does: run its notebooks, keep those that have a page, and draw those pages."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gaitbook.errors import GaitbookError, MissingInput
from gaitbook.files import read_json, write_json, write_text
from gaitbook.pages.book import Page, Place
from gaitbook.pages.page import render
from gaitbook.pipeline.contents import added_page
from gaitbook.pipeline.runner import run_notebook

_MOST_AT_ONCE = 4


def _write_if_changed(file: Path, html: str) -> bool:
    if file.exists() and file.read_bytes() == html.encode():
        return False
    write_text(file, html)
    return True


def _draw(root: Path, page: Page, book: Sequence[Page]) -> bool:
    """Draw a page from its notebook, and say whether that changed it."""
    file = page.notebook if page.kind == "method" else page.executed
    try:
        notebook = read_json(root / file)
    except ValueError:
        raise GaitbookError(f"{file} is damaged. Run `dvc repro` to make it again.") from None
    return _write_if_changed(root / page.address, render(notebook, Place(page.address, book)))


def _keep(root: Path, executed: Any, page: Page, book: Sequence[Page]) -> None:
    executed.metadata["gaitbook"] = {"notebook": page.notebook, "parameters": dict(page.parameters)}
    write_json(root / page.executed, executed)
    _draw(root, page, book)
    print(f"Wrote {page.address}\n", end="", flush=True)


def run_stage(root: Path, notebook: str, parameters: dict[str, str], book: Sequence[Page]) -> None:
    """Run one notebook, such as notebooks/activity/train.ipynb. It gets a page if it ends with a finding."""
    executed = run_notebook(root / notebook, parameters)
    marks = [output.get("metadata", {}) for cell in executed.cells for output in cell.get("outputs", ())]
    if any(mark.get("gaitbook", {}).get("role") == "finding" for mark in marks):
        known = [page for page in book if (page.notebook, page.parameters) == (notebook, parameters)]
        page = known[0] if known else added_page(notebook, parameters)
        _keep(root, executed, page, [*book] if known else [*book, page])


def run_pages(root: Path, pages: Sequence[Page], book: Sequence[Page], optional: bool = False) -> list[Page]:
    """Run these pages' notebooks side by side, and draw them. Gives those that were drawn.

    With `optional`, a page whose notebook lacks an input is left as it is.
    """
    from joblib import Parallel, cpu_count, delayed

    def run(page: Page) -> bool:
        if page.kind == "method":
            _draw(root, page, book)
            return True
        try:
            _keep(root, run_notebook(root / page.notebook, page.parameters), page, book)
        except MissingInput:
            if not optional:
                raise
            return False
        return True

    # Each thread only waits for a kernel.
    pool = Parallel(min(cpu_count(), _MOST_AT_ONCE), backend="threading")
    were_drawn = pool(delayed(run)(page) for page in pages)
    return [page for page, was_drawn in zip(pages, were_drawn, strict=True) if was_drawn]


def redraw_pages(root: Path, pages: Sequence[Page], book: Sequence[Page]) -> str:
    """Draw those of these pages whose notebooks have been run, and the pages that have none. Gives a sentence on it."""
    from gaitbook.pages.back_matter import back_matter

    if not any((root / page.executed).exists() for page in pages):
        raise GaitbookError("No notebook of this project has been run yet. Run `dvc repro` first.")
    ready = [page for page in pages if page.kind == "method" or (root / page.executed).exists()]
    changes = [_draw(root, page, book) for page in ready]
    changes += [_write_if_changed(root / address, html) for address, html in back_matter(root, book).items()]
    return f"{sum(changes)} of {len(changes)} pages needed redrawing. Start at reports/index.html."
