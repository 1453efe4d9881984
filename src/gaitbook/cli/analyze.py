"""`gaitbook analyze` and `gaitbook example`."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitbook.cli import options as flags
from gaitbook.errors import GaitbookError, one_error
from gaitbook.files import scratch_folder
from gaitbook.parallel import SCHEDULER_VARIABLE

if TYPE_CHECKING:
    from gaitbook.batch.jobs import Job, Outcome
    from gaitbook.readers.files.containers import Found
    from gaitbook.readers.options import Options


def _nearest_folder(path: Path) -> Path:
    return next(folder for folder in (path.resolve(), *path.resolve().parents) if folder.is_dir())


def _jobs(paths: list[Path], out: Path, scratch: Path, like: Callable[[list["Found"]], list["Job"]]) -> list["Job"]:
    """A job for each line of a manifest, or for each recording in these paths apart from our own results."""
    from gaitbook.batch.folders import TABLE
    from gaitbook.batch.manifests import as_listed
    from gaitbook.readers.labels import manifest
    from gaitbook.readers.labels.listed_files import find_listed, recordings_in

    if any(map(manifest.is_manifest, paths)) and len(paths) == 1:
        (path,) = paths
        entries = manifest.manifest_entries(path)
        if not entries:
            raise GaitbookError(f"{path} lists no recording.")
        return list(map(as_listed, like(find_listed(path, entries, scratch)), entries))

    by_place: dict[Path, Found] = {}
    for path in paths:
        found, manifests = recordings_in(path, scratch, skip=out)
        by_place |= {Path(one.label).resolve(): one for one in found if one.path.resolve() != (out / TABLE).resolve()}
        for label in manifests:
            print(f"{label} is a manifest, and is passed over. To use what it says, give it as the only path.")
    if not by_place:
        raise GaitbookError(f"There is no recording in {', '.join(map(str, paths))}.")
    return like(list(by_place.values()))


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
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Recordings: files, folders or zips. Or one manifest.")
    ],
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
    from dataclasses import replace
    from functools import partial

    from gaitbook.analysis.analyze import check_height
    from gaitbook.batch.folders import TABLE
    from gaitbook.batch.jobs import jobs_for, running
    from gaitbook.batch.manifests import write_tables
    from gaitbook.batch.recordings_table import check_out
    from gaitbook.detector.personal import Calibration
    from gaitbook.pipeline.user_reports import add_report
    from gaitbook.progress import tracked
    from gaitbook.recording import checked_task

    if task is not None:
        task = checked_task(task)
    check_height(sensor_height)
    if calibration:
        Calibration.load(calibration)
    table = out / TABLE
    check_out(out)
    report = None if no_report else partial(add_report, "recording")

    def as_flagged(found: list["Found"]) -> list["Job"]:
        jobs = jobs_for(found, out, options, task, calibration)
        return [replace(job, sensor_height_m=sensor_height, report=report) for job in jobs]

    # Workers on other machines cannot see this one's temporary folder, so zips are then unpacked beside the results.
    unpack_in = _nearest_folder(out) if scheduler else None
    with scratch_folder(unpack_in) as scratch:
        jobs = _jobs(paths, out, scratch, as_flagged)
        with running(jobs, scheduler) as finishing:
            outcomes = list(tracked(finishing, len(jobs), "Analysing"))
    for outcome in outcomes:
        _print_result(outcome, out)
    errors = [outcome.error for outcome in outcomes if outcome.error]
    if len(outcomes) > 1 or not errors or table.exists():
        write_tables(out, outcomes)
    if len(outcomes) > 1:
        print(f"{len(outcomes) - len(errors)} of {len(outcomes)} recordings analysed: {table}")
    if errors:
        sys.stdout.flush()
        raise one_error(errors)


def example(
    file: Annotated[Path, typer.Argument(help="The CSV to write, or with --study the folder.")] = Path("example.csv"),
    study: Annotated[bool, typer.Option("--study", help="Write a whole study, with labels and a manifest.")] = False,
) -> None:
    """Write a simulated recording or study, to try gaitbook without data."""
    from gaitbook.analysis.example import write_example
    from gaitbook.outcomes.example import PEOPLE, write_example_study

    if study and file.suffix == ".csv":
        file = file.with_suffix("")
    if file.exists():
        raise GaitbookError(f"{file} exists already. Give another name, or delete it.")
    if study:
        manifest = write_example_study(file)
        print(f"Wrote {PEOPLE} simulated people, on and off medication.")
        print(f"Next: gaitbook study {manifest} --compare medication --out study")
        return
    write_example(file)
    print(f"Wrote {file}, three simulated minutes at the lower back. Next: gaitbook analyze {file} --out results")
