"""`gaitbook analyze` and `gaitbook example`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gaitbook.cli import options as flags
from gaitbook.errors import GaitbookError


def analyze(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Recordings: files, folders or zips.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Gets a folder for each recording, and recordings.csv.")],
    site: flags.Site = None,
    rate: flags.Rate = None,
    units: flags.Units = None,
    columns: flags.Columns = None,
    time_column: flags.TimeColumn = None,
    time_unit: flags.TimeUnit = None,
    date_order: flags.DateOrder = None,
    start_time: Annotated[
        str | None, typer.Option(metavar="ISO", help="When the recording began, for a diary.")
    ] = None,
    sensor_height: flags.SensorHeight = None,
    calibration: flags.CalibrationFile = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write the tables only, which is faster.")] = False,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            envvar="DASK_SCHEDULER_ADDRESS",
            help="A Dask scheduler whose workers see the same files. Default: this computer's cores.",
        ),
    ] = None,
) -> None:
    """Find freezes, activity and gait measures in your own recordings."""
    import tempfile
    from dataclasses import replace
    from functools import partial

    from gaitbook.analysis.analyze import check_height
    from gaitbook.analysis.batch import TABLE, Job, folders_for, out_of_memory, place_of, run_job, write_table
    from gaitbook.analysis.drawing import one_line
    from gaitbook.cli.progress import tracked
    from gaitbook.detector.personal import Calibration
    from gaitbook.parallel import spread
    from gaitbook.readers.containers import find_recordings
    from gaitbook.reports.yours import add_report

    options = flags.reading(site, rate, units, columns, time_column, time_unit, date_order, start_time)
    check_height(sensor_height)
    if calibration:
        Calibration.load(calibration)
    if out.exists() and not out.is_dir():
        raise GaitbookError(f"{out} is a file. Give --out a folder.")
    table = (out / TABLE).resolve()
    if table.exists() and not table.read_bytes().removeprefix(b"\xef\xbb\xbf").startswith(b"folder"):
        raise GaitbookError(f"{out / TABLE} is not gaitbook's, and would be overwritten. Give --out another folder.")
    report = None if no_report else partial(add_report, "recording")
    # Workers on other machines cannot see this one's temporary folder, so zips are then unpacked beside the results.
    shared = next(folder for folder in (out.resolve(), *out.resolve().parents) if folder.is_dir())
    with tempfile.TemporaryDirectory(prefix=".gaitbook-", dir=shared if scheduler else None) as scratch:
        every = (one for path in paths for one in find_recordings(path, Path(scratch), skip=out))
        found = list({Path(one.label).resolve(): one for one in every if one.path.resolve() != table}.values())
        common = (options, sensor_height, calibration and calibration.absolute(), report)
        jobs = [
            Job(replace(one, path=one.path.absolute()), place_of(one), folder.absolute(), *common)
            for one, folder in zip(found, folders_for(found, out), strict=True)
        ]
        outcomes = list(tracked(spread(run_job, jobs, scheduler, lost=out_of_memory), len(jobs), "Analysing"))
    for outcome in outcomes:
        if outcome.summary:
            print(f"{outcome.job.found.label}: {one_line(outcome.summary)}{' (unchanged)' * outcome.unchanged}")
            for warning in outcome.summary["warnings"]:
                print(f"  {warning}")
            print(f"  {out / outcome.job.folder.name / ('' if no_report else 'report.html')}")
    errors = [outcome.error for outcome in outcomes if outcome.error]
    if len(outcomes) > 1 or not errors or table.exists():
        write_table(out, outcomes)
    if len(outcomes) > 1:
        print(f"{len(outcomes) - len(errors)} of {len(outcomes)} recordings analysed: {out / TABLE}")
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
