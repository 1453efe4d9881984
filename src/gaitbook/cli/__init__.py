"""The `gaitbook` command: arguments, progress and exit codes. Commands import what they need when run."""

import atexit
import gc
import os
import signal
import sys
from typing import Annotated

import typer

from gaitbook.cli import adapt, analyze, devices, person, pipeline, review, study
from gaitbook.errors import GaitbookError
from gaitbook.progress import IN_A_COMMAND

_LEAST_ADDRESS_SPACE_KB = 1_200_000
_SPARING = {"ARROW_DEFAULT_MEMORY_POOL": "system", "MALLOC_ARENA_MAX": "2", "OPENBLAS_NUM_THREADS": "1"}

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
    pipeline.evaluate,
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


def run(arguments: list[str]) -> None:
    """Run a command, and exit with its status. Bad input ends it with status 2 and one message."""
    before = IN_A_COMMAND.set(True)
    try:
        app(arguments, prog_name="gaitbook")
    except GaitbookError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        where = error.filename or "gaitbook"
        print(f"{where}: {error.strerror or error}. Check the path and its permissions.", file=sys.stderr)
        sys.exit(2)
    finally:
        IN_A_COMMAND.reset(before)


def _fit_into_any_limit_on_memory() -> None:
    """Clusters limit a job's address space. Libraries set aside far more than they use, and OpenBLAS then hangs."""
    if sys.platform != "linux":
        return
    import resource

    limit_bytes, _ = resource.getrlimit(resource.RLIMIT_AS)
    if limit_bytes == resource.RLIM_INFINITY:
        return
    if limit_bytes < _LEAST_ADDRESS_SPACE_KB * 1024:
        print(
            f"gaitbook needs more memory than this shell allows. Give ulimit -v {_LEAST_ADDRESS_SPACE_KB} or more.",
            file=sys.stderr,
        )
        sys.exit(2)
    for name, value in _SPARING.items():
        os.environ.setdefault(name, value)


def main() -> None:
    """Set this process up for one command, and run it."""
    _fit_into_any_limit_on_memory()
    # Importing pandas makes many objects and no garbage, and looking for it takes a tenth of a short run.
    gc.set_threshold(50_000)
    # Python would look once more on its way out.
    atexit.register(gc.freeze)
    # A file's name may hold what the terminal cannot show.
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    # Being told to stop clears up as Ctrl+C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    run(sys.argv[1:])
