"""Flags that several commands share."""

import functools
import inspect
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaitbook.errors import GaitbookError

if TYPE_CHECKING:
    from gaitbook.readers.options import Options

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
StartTime = Annotated[str | None, typer.Option(metavar="ISO", help="When the recording began, for a diary.")]
Midpoint = Annotated[
    float | None, typer.Option(metavar="N", help="The count that means 0 g, where counts are unsigned, such as 512.")
]
Pick = Annotated[
    str | None,
    typer.Option(
        metavar="COLUMN=VALUE", help="One person, device or trial of a table with several. Commas join picks."
    ),
]
Tier = Annotated[str | None, typer.Option(metavar="NAME", help="The tier, behaviour or label of the freezes.")]
LabelColumn = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="A 0/1 column of the recording that marks freezes, or several with commas."),
]
LabelRate = Annotated[
    float | None, typer.Option(metavar="HZ", help="Frames or samples a second, for labels that count them.")
]
LabelOffset = Annotated[
    float | None,
    typer.Option(
        metavar="S",
        help="The recording's time in seconds at the video's first frame.",
        show_default=False,
    ),
]
SensorHeight = Annotated[
    float | None,
    typer.Option(metavar="M", help="The trunk sensor's height above the ground, for stride length and speed."),
]
CalibrationFile = Annotated[
    Path | None, typer.Option("--calibration", metavar="FILE", help="A file from `gaitbook adapt` or `personalize`.")
]
Task = Annotated[
    str | None,
    typer.Option(
        metavar="general|turning|daily",
        help="What the person did: a laboratory's walking test, turning in place, or unsupervised wear. "
        "The default is daily for two hours or more, and else general.",
    ),
]


def reading(
    site: Site = None,
    rate: Rate = None,
    units: Units = None,
    columns: Columns = None,
    time_column: TimeColumn = None,
    time_unit: TimeUnit = None,
    date_order: DateOrder = None,
    start_time: StartTime = None,
    midpoint: Midpoint = None,
    pick: Pick = None,
) -> "Options":
    """The flags that describe a file, as the reader's options. A flag added here needs no other listing."""
    from gaitbook.readers.options import Options

    try:
        start = datetime.fromisoformat(start_time) if start_time else None
    except ValueError:
        raise GaitbookError(f"--start-time '{start_time}' is no date and time. Write it as 2026-01-31T09:30.") from None
    names = tuple(name.strip() for name in columns.split(",")) if columns else None
    return Options(site and site.lower(), rate, units, names, time_column, time_unit, date_order, start, midpoint, pick)


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of `reading` in place of its argument `options`, which gets what they say."""
    flags = inspect.signature(reading).parameters
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if name == "options":
            parameters.extend(flags.values())
        else:
            parameters.append(parameter.replace(kind=parameter.POSITIONAL_OR_KEYWORD))

    @functools.wraps(command)
    def with_flags(**given: Any) -> None:
        described = {name: given.pop(name) for name in flags}
        command(**given, options=reading(**described))

    # Typer finds a command's flags in these two.
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags
