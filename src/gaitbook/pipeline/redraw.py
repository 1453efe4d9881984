"""`make reports`: every page that the stored predictions and the cohorts at hand allow. Nothing is fitted."""

import os
from contextlib import suppress
from pathlib import Path

from gaitbook.errors import GaitbookError, MissingInput
from gaitbook.pages.book import INDEX
from gaitbook.params import Params
from gaitbook.pipeline.cohort_notices import ingested, is_at_hand, wanted_source
from gaitbook.pipeline.contents import contents
from gaitbook.pipeline.lab import STORED_FIRST_VARIABLE
from gaitbook.pipeline.runner import run_notebook
from gaitbook.pipeline.stage import redraw_pages, run_pages
from gaitbook.pipeline.stored import COMMITTED, FITTED


def redraw_book(root: Path, params: Params) -> list[str]:
    """Score and draw what can be, and give lines on what was done and what was left."""
    if not (root / COMMITTED).exists() and not (root / FITTED).exists():
        raise GaitbookError(f"There are no predictions in {COMMITTED}/ to draw. Run `dvc repro` first.")
    os.environ[STORED_FIRST_VARIABLE] = "1"
    book = contents(root, params)

    # Reading a cohort that is not at hand would download or simulate it.
    reading = [page for page in book if page.name.startswith("ingest_")]
    have = ingested(root)
    drawn = []
    to_read = []
    for page in reading:
        cohort = page.parameters["cohort"]
        if cohort in have and not have[cohort].simulated and (root / page.executed).exists():
            drawn.append(page)
        elif page.study == "yours" or is_at_hand(root, params, wanted_source(params, cohort).files):
            to_read.append(page)
    drawn += run_pages(root, to_read, book)
    with suppress(MissingInput):
        run_notebook(root / "notebooks/data/catalogue.ipynb", {})

    # The microcontroller's page quotes other studies' scores, and the front page all of them.
    rest = [page for page in book if page not in reading and page.kind != "added"]
    drawn += run_pages(root, [page for page in rest if page.study not in ("device", "")], book, optional=True)
    for study in ("device", ""):
        drawn += run_pages(root, [page for page in rest if page.study == study], book, optional=True)
    redraw_pages(root, drawn, book)

    lines = [f"Drew {len(drawn)} pages, and fitted nothing. Start at {INDEX}."]
    left = [page for page in book if page not in drawn]
    if left:
        lines.append(f"{len(left)} pages are left as they were, since they need a real cohort's signal or a fit:")
    for study in dict.fromkeys(page.study for page in left):
        lines.append(f"  {study}: {', '.join(page.name for page in left if page.study == study)}")
    return lines
