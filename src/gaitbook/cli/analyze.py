"""`gaitbook analyze` and `gaitbook example`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitbook.cli import options as flags
from gaitbook.errors import GaitbookError
from gaitbook.parallel import SCHEDULER_VARIABLE

if TYPE_CHECKING:
    from gaitbook.analysis.batch import Outcome
    from gaitbook.readers.files.containers import Found
    from gaitbook.readers.options import Options


def _nearest_folder(path: Path) -> Path:
    return next(folder for folder in (path.resolve(), *path.resolve().parents) if folder.is_dir())


def _each_once(paths: list[Path], scratch: Path, table: Path) -> list["Found"]:
    """The recordings in these paths, apart from our own results beside `table`."""
    from gaitbook.readers.files.containers import find_recordings

    by_place = {}
    for path in paths:
        for found in find_recordings(path, scratch, skip=table.parent):
            if found.path.resolve() != table.resolve():
                by_place[Path(found.label).resolve()] = found
    return list(by_place.values())


def _print_result(outcome: "Outcome", out: Path) -> None:
    from gaitbook.analysis.drawing import one_line
    from gaitbook.analysis.reviewed import reviews_of
    from gaitbook.review.findings import in_words

    if not outcome.summary:
        return
    line = f"{outcome.job.found.label}: {one_line(outcome.summary)}"
    if outcome.summary.get("task", "general") != "general":
        line += f", task {outcome.summary['task']}"
    if outcome.unchanged:
        line += " (unchanged)"
    print(line)
    for reviewed in reviews_of(outcome.summary):
        print(f"  Reviewed: {in_words(reviewed)}.")
    for warning in outcome.summary["warnings"]:
        print(f"  {warning}")
    folder = out / outcome.job.folder.name
    print(f"  {folder / 'report.html' if outcome.job.report else folder}")


@flags.with_reading_flags
def analyze(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Recordings: files, folders or zips.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Gets a folder for each recording, and recordings.csv.")],
    options: "Options",
    sensor_height: flags.SensorHeight = None,
    calibration: flags.CalibrationFile = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write the tables only, which is faster.")] = False,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            envvar=SCHEDULER_VARIABLE,
            help="A Dask scheduler whose workers see the same files. Default: this computer's cores.",
        ),
    ] = None,
    task: flags.Task = None,
) -> None:
    """Find freezes, activity and gait measures in your own recordings."""
    from gaitbook.pipeline.warm import kernels_for_reports

    # This comes before the imports, which it is to overlap. Dask's workers make their own reports.
    with nullcontext() if no_report or scheduler else kernels_for_reports():
        _analyze(paths, out, options, sensor_height, calibration, no_report, scheduler, task)


def _analyze(
    paths: list[Path],
    out: Path,
    options: "Options",
    sensor_height: float | None,
    calibration: Path | None,
    no_report: bool,
    scheduler: str | None,
    task: str | None,
) -> None:
    import tempfile
    from dataclasses import replace
    from functools import partial

    from gaitbook.analysis import batch
    from gaitbook.analysis.analyze import check_height
    from gaitbook.cli.progress import tracked
    from gaitbook.detector.personal import Calibration
    from gaitbook.parallel import spread
    from gaitbook.pipeline.user_reports import add_report
    from gaitbook.recording import checked_task

    if task is not None:
        task = checked_task(task)
    check_height(sensor_height)
    if calibration:
        Calibration.load(calibration)
        calibration = calibration.absolute()
    table = out / batch.TABLE
    batch.check_out(out)
    report = None if no_report else partial(add_report, "recording")
    # Workers on other machines cannot see this one's temporary folder, so zips are then unpacked beside the results.
    unpack_in = _nearest_folder(out) if scheduler else None
    with tempfile.TemporaryDirectory(prefix=".gaitbook-", dir=unpack_in) as scratch:
        found = _each_once(paths, Path(scratch), table)
        jobs = []
        for one, folder in zip(found, batch.folders_for(found, out), strict=True):
            job = batch.job_for(one, folder, options)
            jobs.append(replace(job, sensor_height_m=sensor_height, calibration=calibration, report=report, task=task))
        running = spread(batch.run_job, jobs, scheduler, lost=batch.out_of_memory)
        outcomes = list(tracked(running, len(jobs), "Analysing"))
    for outcome in outcomes:
        _print_result(outcome, out)
    errors = [outcome.error for outcome in outcomes if outcome.error]
    if len(outcomes) > 1 or not errors or table.exists():
        batch.write_table(out, outcomes)
    if len(outcomes) > 1:
        print(f"{len(outcomes) - len(errors)} of {len(outcomes)} recordings analysed: {table}")
    if errors:
        sys.stdout.flush()
        raise GaitbookError("\n".join(errors))


def example(file: Annotated[Path, typer.Argument(help="The CSV to write.")] = Path("example.csv")) -> None:
    """Write a simulated recording, to try gaitbook without data."""
    from gaitbook.analysis.example import write_example

    if file.exists():
        raise GaitbookError(f"{file} exists already. Give another name, or delete it.")
    write_example(file)
    print(f"Wrote {file}, three simulated minutes at the lower back. Next: gaitbook analyze {file} --out results")
