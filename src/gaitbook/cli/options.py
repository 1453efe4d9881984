"""Flags that several commands share."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitbook.errors import GaitbookError

if TYPE_CHECKING:
    from gaitbook.readers.reading import Options

Site = Annotated[str | None, typer.Option(metavar="ankle|thigh|trunk|pocket", help="Where the sensor was worn.")]
Rate = Annotated[
    float | None, typer.Option(metavar="HZ", help="Samples a second, where the file does not say or is wrong.")
]
Units = Annotated[str | None, typer.Option(metavar="U", help="g, mg, m/s2, or the counts in 1 g, such as 4096.")]
Columns = Annotated[
    str | None, typer.Option(metavar="X,Y,Z", help="The three columns of acceleration, by name or number.")
]
TimeColumn = Annotated[str | None, typer.Option(metavar="NAME", help="The column of times, by name or number.")]
TimeUnit = Annotated[str | None, typer.Option(metavar="s|ms|us|ns|min|day", help="The unit of numeric times.")]
DateOrder = Annotated[str | None, typer.Option(metavar="dmy|mdy", help="How to read a date such as 01/02/2026.")]
SensorHeight = Annotated[
    float | None,
    typer.Option(metavar="M", help="The trunk sensor's height above the ground, for stride length and speed."),
]
CalibrationFile = Annotated[
    Path | None, typer.Option("--calibration", metavar="FILE", help="A file from `gaitbook personalize`.")
]


def reading(
    site: str | None,
    rate: float | None,
    units: str | None,
    columns: str | None,
    time_column: str | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    start_time: str | None = None,
) -> "Options":
    from gaitbook.readers.reading import Options

    try:
        start = datetime.fromisoformat(start_time) if start_time else None
    except ValueError:
        raise GaitbookError(f"--start-time '{start_time}' is no date and time. Write it as 2026-01-31T09:30.") from None
    names = tuple(name.strip() for name in columns.split(",")) if columns else None
    return Options(site and site.lower(), rate, units, names, time_column, time_unit, date_order, start)
