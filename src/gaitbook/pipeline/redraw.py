"""`make reports`: every page that the stored predictions and the cohorts at hand allow. Nothing is fitted."""

import os
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from gaitbook.errors import GaitbookError
from gaitbook.pages.stages import INDEX, Stage, every_stage
from gaitbook.params import Params
from gaitbook.pipeline import warm
from gaitbook.pipeline.cohort_notices import wanted_source
from gaitbook.pipeline.lab import STORED_FIRST_VARIABLE
from gaitbook.pipeline.sources import is_at_hand, receipts
from gaitbook.pipeline.stage import redraw_pages
from gaitbook.pipeline.stored import COMMITTED, FITTED

_SIGNALS = ("data/raw/", "data/interim/", "data/processed/", "data/yours")
"""Where a cohort's files, recordings and features lie. A stage that writes there prepares, and fits nothing."""
MOST_AT_ONCE = 4


def _prepares(stage: Stage) -> bool:
    return any(out.startswith(_SIGNALS) for out in stage.outs)


def _has_real_cohort(root: Path, params: Params, cohort: str) -> bool:
    fetched = receipts(root)
    if cohort in fetched:
        return not fetched[cohort].simulated
    return is_at_hand(root, params.data.mirror, wanted_source(params, cohort).files)


def _is_stored(root: Path, path: str) -> bool:
    return (root / path).exists() or (root / path.replace(FITTED, COMMITTED)).exists()


def possible_stages(root: Path, params: Params) -> list[Stage]:
    """The stages that make a page or prepare for one, and need neither a fit, a download nor a stand-in."""
    every = every_stage(root)
    possible: list[Stage] = []
    for stage in every:
        fits = not stage.page or any(out.startswith(FITTED) for out in stage.outs)
        if fits and not _prepares(stage):
            continue
        cohorts = [out.removeprefix("data/raw/") for out in stage.outs if out.startswith("data/raw/")]
        signals = [dep for dep in stage.deps if dep.startswith(_SIGNALS)]
        makers = [other for other in every if any(other.makes(dep) for dep in signals)]
        has_cohorts = all(_has_real_cohort(root, params, cohort) for cohort in cohorts)
        has_signals = all(maker in possible for maker in makers)
        has_predictions = all(_is_stored(root, dep) for dep in stage.deps if dep.startswith(FITTED))
        if has_cohorts and has_signals and has_predictions:
            possible.append(stage)
    return possible


def _due(root: Path, possible: list[Stage]) -> list[Stage]:
    """Each that scores or draws, and those that prepare what a page needs and is not there yet."""
    needed: list[Stage] = []
    for stage in reversed(possible):
        if stage.page or any(later.reads(stage) for later in needed):
            needed.insert(0, stage)
    due: list[Stage] = []
    for stage in needed:
        is_made = all((root / out).exists() for out in stage.outs)
        if not _prepares(stage) or not is_made or any(stage.reads(earlier) for earlier in due):
            due.append(stage)
    return due


def _run_all(due: list[Stage]) -> None:
    """Run stages side by side, each once those that it reads have ended."""
    address = warm.start_server(os.getpid())
    failed: list[Stage] = []

    def run(stage: Stage, earlier: list[Future[None]]) -> None:
        for future in earlier:
            future.result()
        if failed:
            return
        print(f"Stage {due.index(stage) + 1} of {len(due)}: {stage.name}", flush=True)
        _, *arguments = stage.command.split()
        status = warm.run_warm(address, "gaitbook", arguments) if address else None
        if status is None:
            status = subprocess.run([sys.executable, "-m", "gaitbook", *arguments], check=False).returncode
        if status:
            failed.append(stage)

    futures: dict[Stage, Future[None]] = {}
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_AT_ONCE))
    try:
        for stage in due:
            earlier = [future for other, future in futures.items() if stage.reads(other) or stage.page == INDEX]
            futures[stage] = pool.submit(run, stage, earlier)
        for future in futures.values():
            future.result()
    finally:
        pool.shutdown(cancel_futures=True)
    if failed:
        raise GaitbookError(
            f"The stage {failed[0].name} failed. Mend the cause that is named above, and run this again."
        )


def redraw_book(root: Path, params: Params) -> list[str]:
    """Score and draw what can be, and give lines on what was done and what was left."""
    possible = possible_stages(root, params)
    if not any(dep.startswith(FITTED) for stage in possible for dep in stage.deps):
        raise GaitbookError(f"There are no predictions in {COMMITTED}/ to draw. Run `dvc repro` first.")
    os.chdir(root)
    os.environ[STORED_FIRST_VARIABLE] = "1"
    _run_all(_due(root, possible))
    drawn = [stage.page for stage in possible if stage.page]
    redraw_pages(root, drawn)

    lines = [f"Drew {len(drawn)} pages, and fitted nothing. Start at {INDEX}."]
    left = [stage for stage in every_stage(root) if stage.page and stage not in possible]
    if left:
        lines.append(f"{len(left)} pages are left as they were, since they need a real cohort's signal or a fit:")
    for study in dict.fromkeys(stage.study for stage in left):
        lines.append(f"  {study}: {', '.join(Path(stage.page).stem for stage in left if stage.study == study)}")
    return lines
