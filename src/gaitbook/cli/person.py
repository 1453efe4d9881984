"""Commands about one person: `diary` and `compare`."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitbook.cli import options as flags
from gaitbook.errors import GaitbookError
from gaitbook.files import scratch_folder
from gaitbook.names import counted
from gaitbook.progress import tracked

if TYPE_CHECKING:
    from gaitbook.analysis.result import Result
    from gaitbook.readers.options import Options


def _results(
    paths: list[Path], options: "Options", height_m: float | None, calibration: Path | None, task: str | None
) -> Iterator["Result"]:
    """One at a time, from folders that `analyze` wrote, or else from recordings.

    A bad file stops it, since a sum would mislead.
    """
    from gaitbook.analysis.analyze import analyze
    from gaitbook.analysis.result import Result, is_result
    from gaitbook.readers.files.containers import Found
    from gaitbook.readers.labels.listed_files import recordings_in
    from gaitbook.readers.reading import read_found
    from gaitbook.recording import checked_task

    if task is not None:
        task = checked_task(task)

    def fresh(found: Found) -> "Result":
        return analyze(read_found(found, options), sensor_height_m=height_m, calibration=calibration, task=task)

    with scratch_folder() as scratch:
        steps: list[Callable[[], Result]] = []
        for path in paths:
            stored = [folder for folder in [path, *sorted(path.glob("[!.]*"))] if is_result(folder)]
            if stored:
                steps += [partial(Result.load, folder) for folder in stored]
            else:
                recordings, _ = recordings_in(path, scratch)
                if not recordings:
                    raise GaitbookError(f"{path} is or holds only a manifest. Give recordings, or their results.")
                steps += [partial(fresh, found) for found in recordings]
        yield from tracked((step() for step in steps), len(steps), "Reading")


def _cell(value: float | None) -> str:
    if value is None:
        return "-"
    # Significant digits would put a count of thousands in scientific notation.
    return f"{value:.0f}" if value >= 1000 else f"{value:.4g}"


def diary(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="One person's results from `analyze`, or their recordings.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The diary's folder.")] = Path("diary"),
    timezone: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE", help="Such as Europe/Oslo. Default: the file's offset, or for UTC this computer's zone."
        ),
    ] = None,
    site: flags.Site = None,
    sensor_height: flags.SensorHeight = None,
    calibration: flags.CalibrationFile = None,
    task: Annotated[
        str, typer.Option(metavar="general|turning|daily", help="For recordings. Results keep the task they have.")
    ] = "daily",
    least_wear: Annotated[
        float, typer.Option(metavar="HOURS", min=0, max=24, help="A day with less wear is left out of the means.")
    ] = 12,
) -> None:
    """Put one person's recordings together, by day and by hour."""
    from gaitbook.analysis.trust import WHAT_A_TASK_COUNTS
    from gaitbook.diary import make_diary, zone_called
    from gaitbook.pipeline.user_reports import report_folder

    zone = zone_called(timezone) if timezone else None
    made = make_diary(_results(paths, flags.reading(site), sensor_height, calibration, task), zone, least_wear)
    with report_folder("diary", out, "diary.json") as folder:
        made.save(folder)
    print(f"{made.headline}, on {counted(len(made.days), 'day')}.")
    for used in made.about["tasks"]:
        print(WHAT_A_TASK_COUNTS[used])
    for warning in made.about["warnings"]:
        print(warning)
    print(out / "report.html")


def compare(
    a: Annotated[Path, typer.Argument(help="A recording, or its folder from `analyze`.")],
    b: Annotated[Path, typer.Argument(help="Another of the same person.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write a report to this folder.")] = None,
    site: flags.Site = None,
    sensor_height: flags.SensorHeight = None,
    calibration: flags.CalibrationFile = None,
    task: flags.Task = None,
) -> None:
    """Set two recordings of one person side by side, and say which looks more off medication."""
    from gaitbook import comparison
    from gaitbook.files import write_json
    from gaitbook.pipeline.user_reports import report_folder

    results = list(_results([a, b], flags.reading(site), sensor_height, calibration, task))
    if len(results) != 2:
        raise GaitbookError(f"{a} and {b} hold {len(results)} recordings between them. Give exactly two.")
    first, second = results
    found = comparison.compare(first.summary, second.summary, paths=(str(a), str(b)))
    for side, described in found["described"].items():
        print(f"{side}: {described}")
    print(f"{'':32}{'A':>10}{'B':>10}")
    for name, pair in found["measures"].items():
        if pair["A"] is not None or pair["B"] is not None:
            print(f"{comparison.LABELS[name]:32}{_cell(pair['A']):>10}{_cell(pair['B']):>10}")
    print(f"\n{found['verdict']}")
    if found["reason"]:
        print(found["reason"])
    for warning in found["warnings"]:
        print(warning)
    print("This is research software: do not change a dose on it.")
    if out:
        with report_folder("compare", out, "comparison.json") as folder:
            write_json(folder / "comparison.json", found)
        print(out / "report.html")
