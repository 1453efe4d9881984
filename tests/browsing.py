"""Reading pages and running notebooks as a person does."""

import html
import os
import re
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import nbformat
from conftest import ENV, ONE_CORE

from gaitbook.pipeline import runner


def broken_links(reports):
    """Each link or form, in any page of the folder, whose file or anchor is not there."""
    pages = {file.resolve(): file.read_text(encoding="utf-8") for file in reports.rglob("*.html")}
    assert len(pages) > 3
    broken = []
    for file, page in pages.items():
        for link in set(re.findall(r'<(?:a|form) [^>]*?(?:href|action)="(?!https?:|data:)([^"]+)"', page)):
            path, _, anchor = html.unescape(link).partition("#")
            target = (file.parent / path).resolve() if path else file
            if not target.exists() or (anchor and f'id="{anchor}"' not in pages.get(target, "")):
                broken.append(f"{file.name}: {link}")
    return broken


def stop_kernels():
    """End the kernels that wait for a notebook, which have the environment of an earlier test."""
    while not runner._idle.empty():
        runner._idle.get().stop()


@contextmanager
def a_users_kernel():
    """Within the block, notebooks run in a new kernel, with an empty cache and none of this test run's settings."""
    with patch.dict(os.environ, ENV | ONE_CORE, clear=True), tempfile.TemporaryDirectory() as cache:
        os.environ["GAITBOOK_CACHE"] = cache
        stop_kernels()
        try:
            yield
        finally:
            stop_kernels()


def run_by_hand(notebook, then=None):
    """Run a notebook from its own folder, with no parameters and not as a stage. `then` is one more cell."""
    cells = nbformat.read(notebook, 4)
    if then:
        cells.cells.append(nbformat.v4.new_code_cell(then))
    with tempfile.TemporaryDirectory() as scratch:
        nbformat.write(cells, Path(scratch) / notebook.name)
        return runner.run_notebook(Path(scratch) / notebook.name, {}, progress=False, cwd=notebook.parent)


def by_hand(notebook, then=None):
    with a_users_kernel():
        return run_by_hand(notebook, then)
