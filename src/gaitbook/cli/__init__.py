"""The `gaitbook` command: arguments, progress and exit codes. Commands import what they need when run."""

import atexit
import gc
import signal
import sys
from typing import Annotated

import typer

from gaitbook.cli import adapt, analyze, devices, person, pipeline, review, study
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
    review.review,
    study.study,
    adapt.adapt,
    adapt.personalize,
    devices.serve,
    devices.link,
    devices.export_c,
    pipeline.init,
    pipeline.check,
    pipeline.sources,
    pipeline.stage,
    pipeline.pages,
    pipeline.finish,
    pipeline.reports,
    pipeline.ship,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"gaitbook {metadata.version('gaitbook')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command. Bad input ends it with status 2 and one message."""
    # Importing pandas makes many objects and no garbage, and looking for it takes a tenth of a short run.
    gc.set_threshold(50_000)
    # Python would look once more on its way out.
    atexit.register(gc.freeze)
    # A file's name may hold what the terminal cannot show.
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    # Being told to stop clears up as Ctrl+C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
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
