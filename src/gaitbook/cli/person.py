"""Commands about one person: `diary` and `compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitbook.cli import options as flags
from gaitbook.errors import GaitbookError, one_error
from gaitbook.files import scratch_folder
from gaitbook.names import counted
from gaitbook.progress import tracked

if TYPE_CHECKING:
    from gaitbook.diary import Diary

_OF_SEVERAL = "diaries.json"


def _cell(value: float | None) -> str:
    if value is None:
        return "-"
    # Significant digits would put a count of thousands in scientific notation.
    return f"{value:.0f}" if value >= 1000 else f"{value:.4g}"


def _write_diary(made: "Diary", out: Path) -> None:
    from gaitbook.analysis.trust import WHAT_A_TASK_COUNTS
    from gaitbook.pipeline.user_reports import report_folder

    with report_folder("diary", out, "diary.json") as folder:
        made.save(folder)
    whose = f"{made.about['person']}: " if made.about["person"] else ""
    print(f"{whose}{made.headline}, on {counted(len(made.days), 'day')}.")
    for used in made.about["tasks"]:
        print(WHAT_A_TASK_COUNTS[used])
    for warning in made.about["warnings"]:
        print(warning)
    print(out / "report.html")


def _write_diaries(diaries: dict[str, "Diary"], out: Path) -> None:
    """A folder for each person, and beside them the tables of all."""
    import pandas as pd

    from gaitbook.analysis.result import write_csv
    from gaitbook.batch.folders import as_folder_name, numbered
    from gaitbook.files import read_json, write_json

    index = out / _OF_SEVERAL
    if out.is_file() or (out.is_dir() and any(out.iterdir()) and not index.exists()):
        raise GaitbookError(f"{out} already holds something else. Give --out a new or empty folder.")
    folders = read_json(index)["folders"] if index.exists() else {}
    for person in sorted(diaries.keys() - folders.keys()):
        taken = {name.casefold() for name in [*folders.values(), "days.csv", "hours.csv", _OF_SEVERAL]}
        folders[person] = next(name for name in numbered(as_folder_name(person)) if name.casefold() not in taken)
    write_json(index, {"format_version": 1, "people": list(diaries), "folders": dict(sorted(folders.items()))})
    for person, made in diaries.items():
        _write_diary(made, out / folders[person])
    write_csv(out / "days.csv", pd.concat(made.days for made in diaries.values()).round(4))
    write_csv(out / "hours.csv", pd.concat(made.hours for made in diaries.values()).round(4))
    print(f"The days of all {len(diaries)} people: {out / 'days.csv'}")


def diary(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Results from `analyze`, recordings, or a manifest.")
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
        str | None,
        typer.Option(metavar="general|turning|daily", help="For recordings; by default daily. Results keep their own."),
    ] = None,
    least_wear: Annotated[
        float, typer.Option(metavar="HOURS", min=0, max=24, help="A day with less wear is left out of the means.")
    ] = 12,
) -> None:
    """Put each person's recordings together, by day and by hour."""
    from gaitbook.batch.sources import by_person, sources_in
    from gaitbook.diary import make_diary, zone_called

    zone = zone_called(timezone) if timezone else None
    diaries = {}
    errors = []
    with scratch_folder() as scratch:
        sources = sources_in(paths, scratch, flags.reading(site), sensor_height, calibration, task, usual_task="daily")
        people = by_person(sources)
        for person, own in people.items():
            results = tracked((source.result() for source in own), len(own), "Reading")
            try:
                diaries[person or ""] = make_diary(results, zone, least_wear, person)
            except GaitbookError as error:
                errors.append(f"{person}: {error}" if len(people) > 1 else str(error))
    if diaries and (len(people) > 1 or (out / _OF_SEVERAL).exists()) and None not in people:
        _write_diaries(diaries, out)
    elif diaries:
        _write_diary(next(iter(diaries.values())), out)
    if errors:
        raise one_error(errors)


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
    from gaitbook.batch.sources import sources_in
    from gaitbook.files import write_json
    from gaitbook.pipeline.user_reports import report_folder

    with scratch_folder() as scratch:
        sources = sources_in([a, b], scratch, flags.reading(site), sensor_height, calibration, task)
        if len(sources) != 2:
            raise GaitbookError(f"{a} and {b} hold {len(sources)} recordings between them. Give exactly two.")
        people = [source.person for source in sources]
        if None not in people and len(set(people)) > 1:
            raise GaitbookError(
                f"{a} is of {people[0]}, and {b} of {people[1]}. Two people differ by more than medication does, so "
                "give two recordings of one person. To compare groups, use `gaitbook study`."
            )
        results = list(tracked((source.result() for source in sources), len(sources), "Reading"))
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
