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
) -> None:
    """Find freezes, activity and gait measures in your own recordings."""
    import tempfile
    from functools import partial

    from gaitbook.analysis.analyze import check_height
    from gaitbook.analysis.batch import TABLE, Job, folders_for, run_job, write_table
    from gaitbook.analysis.drawing import one_line
    from gaitbook.cli.progress import tracked
    from gaitbook.detector.personal import Calibration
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
    with tempfile.TemporaryDirectory() as scratch:
        every = (one for path in paths for one in find_recordings(path, Path(scratch), skip=out))
        found = list({Path(one.label).resolve(): one for one in every if one.path.resolve() != table}.values())
        jobs = [
            Job(one, folder, options, sensor_height, calibration, report)
            for one, folder in zip(found, folders_for(found, out), strict=True)
        ]
        outcomes = list(tracked(map(run_job, jobs), len(jobs), "Analysing"))
    for outcome in outcomes:
        if outcome.summary:
            print(f"{outcome.job.found.label}: {one_line(outcome.summary)}{' (unchanged)' * outcome.unchanged}")
            for warning in outcome.summary["warnings"]:
                print(f"  {warning}")
            print(f"  {outcome.job.folder if no_report else outcome.job.folder / 'report.html'}")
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
