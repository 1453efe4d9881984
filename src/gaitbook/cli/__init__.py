"""The `gaitbook` command: arguments, progress and exit codes. Commands import what they need when run."""

import sys

import typer

from gaitbook.cli import pipeline
from gaitbook.errors import GaitbookError

app = typer.Typer(
    help="Parkinson's gait from one accelerometer. Research software, and no medical device.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for command in (pipeline.check, pipeline.stage):
    app.command()(command)


def main() -> None:
    try:
        app()
    except GaitbookError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
