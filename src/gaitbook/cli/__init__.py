"""The `gaitbook` command: arguments, progress and exit codes. Commands import what they need when run."""

import gc
import sys

import typer

from gaitbook.cli import analyze, devices, person, pipeline
from gaitbook.errors import GaitbookError

app = typer.Typer(
    help="Parkinson's gait from one accelerometer. Research software, and no medical device.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for command in (
    analyze.analyze,
    analyze.example,
    person.diary,
    person.compare,
    person.personalize,
    devices.serve,
    devices.link,
    devices.export_c,
    pipeline.init,
    pipeline.check,
    pipeline.stage,
    pipeline.ship,
):
    app.command()(command)


def main() -> None:
    # Importing pandas makes many objects and no garbage, and looking for it takes a tenth of a short run.
    gc.set_threshold(50_000)
    # A file's name may hold what the terminal cannot show.
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app()
    except GaitbookError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(
            f"{error.filename or 'gaitbook'}: {error.strerror or error}. Check the path and its permissions.",
            file=sys.stderr,
        )
        sys.exit(2)
