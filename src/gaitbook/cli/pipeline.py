"""Commands for the notebook pipeline."""

import atexit
import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitbook.errors import GaitbookError

if TYPE_CHECKING:
    from gaitbook.params import Params


@contextlib.contextmanager
def _saying_how_to_go_on() -> Iterator[None]:
    """Under DVC, a command that fails ends by naming its stage and the way on. DVC itself gives only an exit status."""
    try:
        yield
    except Exception:
        if "DVC_STAGE" in os.environ:
            command = "make repro" if "MAKELEVEL" in os.environ else "dvc repro"
            advice = (
                f"\nThe stage {os.environ['DVC_STAGE']} failed. The stages that finished are kept.\n"
                f"Mend the cause, and run `{command}` again: it goes on from here."
            )
            # At exit, so that it follows the error's own message or traceback.
            atexit.register(print, advice, file=sys.stderr)
        raise


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")]) -> None:
    """Lay out the notebooks, dvc.yaml and params.yaml, so that `dvc repro` runs without a checkout."""
    from importlib.util import find_spec

    from gaitbook.pipeline.project import lay_out

    if not find_spec("dvc"):
        raise GaitbookError("The pipeline needs gaitbook's extra `lab`. Install gaitbook again with it.")
    lay_out(folder)
    print(f"Laid out {folder}. Go there, put any cohorts that you have in data/external/, and run `dvc repro`.")


def _project(estimators: bool = True) -> tuple[Path, "Params"]:
    """The project that the command runs in, and its checked parameters. Its notebooks then write where DVC looks."""
    from gaitbook.params import find_root, load_params

    root = find_root(Path.cwd())
    os.environ["GAITBOOK_STAGE"] = "1"
    return root, load_params(root, estimators)


def _start_a_kernel() -> None:
    """It imports what every notebook needs while this process reads params.yaml, which saves each stage a second."""
    from gaitbook.pipeline.runner import start_early

    os.environ["GAITBOOK_STAGE"] = "1"
    start_early("gaitbook.pipeline.lab")


def _print(lines: list[str]) -> None:
    for line in lines:
        print(line)


def check() -> None:
    """Check params.yaml, and say which cohorts are or will be stand-ins, and how to get the real ones.

    A stand-in whose real cohort has turned up is deleted, so that the next `dvc repro` replaces it.
    """
    from gaitbook.pipeline.cohort_notices import closing_words, forecasts, stand_ins, take_real_cohorts

    root, params = _project()
    _print(take_real_cohorts(root, params))
    names = ", ".join(stand_ins(root))
    to_come = forecasts(root, params)
    if names or not to_come:
        print(f"params.yaml is in order. Simulated stand-ins: {names or 'none'}.")
    else:
        print("params.yaml is in order.")
    _print([*to_come, *closing_words(root)])


@_saying_how_to_go_on()
def sources() -> None:
    """Look for cohorts that have turned up, and say which will be stand-ins. `dvc repro` starts with this."""
    from gaitbook.pipeline.cohort_notices import forecasts, leave_notes, stand_ins, take_real_cohorts

    root, params = _project()
    _print(take_real_cohorts(root, params))
    leave_notes(root, params)
    _print([f"{name} is a simulated stand-in." for name in stand_ins(root)])
    _print(forecasts(root, params))


@_saying_how_to_go_on()
def stage(
    notebook: Annotated[Path, typer.Argument(help="The notebook to run.")],
    values: Annotated[list[str] | None, typer.Argument(help="Its parameters, each as NAME=VALUE.")] = None,
) -> None:
    """Run one notebook of the pipeline, and write its page if it ends with a finding. dvc.yaml calls this."""
    _start_a_kernel()
    from gaitbook.pipeline.contents import contents
    from gaitbook.pipeline.stage import run_stage

    # Under DVC, the first stage has checked the estimators' settings.
    root, params = _project(estimators="DVC_STAGE" not in os.environ)
    if not notebook.resolve().is_relative_to(root / "notebooks"):
        raise GaitbookError(f"{notebook} is not in the project's notebooks/ folder.")
    parameters = {}
    for value in values or []:
        if "=" not in value:
            raise GaitbookError(f"'{value}' is not a parameter. Write it as NAME=VALUE.")
        name, text = value.split("=", 1)
        parameters[name] = text
    run_stage(root, notebook.resolve().relative_to(root).as_posix(), parameters, contents(root, params))


@_saying_how_to_go_on()
def evaluate(study: Annotated[str, typer.Argument(help="A folder in notebooks/, such as activity.")]) -> None:
    """Score a study's predictions, and write its page and each of its models'. dvc.yaml calls this."""
    _start_a_kernel()
    from gaitbook.pipeline.contents import contents
    from gaitbook.pipeline.stage import run_pages

    root, params = _project(estimators=False)
    book = contents(root, params)
    own = [page for page in book if page.study == study and page.kind in ("result", "model", "method")]
    if not own:
        studies = dict.fromkeys(page.study for page in book if page.study and page.kind == "result")
        raise GaitbookError(f"There is no study '{study}'. These are known: {', '.join(studies)}.")
    run_pages(root, own, book)


def pages() -> None:
    """Draw the pipeline's pages again from its executed notebooks, without running any."""
    from gaitbook.pipeline.contents import contents
    from gaitbook.pipeline.stage import redraw_pages

    root, params = _project(estimators=False)
    book = contents(root, params)
    print(redraw_pages(root, book, book))


def reports() -> None:
    """Score and draw the pages from reports/predictions/, and fit nothing. `make reports` calls this.

    A page that needs a signal is drawn if its real cohort is at hand, and is otherwise left as it is.
    """
    from gaitbook.pipeline.cohort_notices import take_real_cohorts
    from gaitbook.pipeline.redraw import redraw_book
    from gaitbook.pipeline.reproduced import reproduction

    root, params = _project()
    take_real_cohorts(root, params)
    _print([*redraw_book(root, params), *reproduction(root)])


@_saying_how_to_go_on()
def finish() -> None:
    """End a run: redraw the pages, name the stand-ins, store the predictions, and compare with those in git."""
    from gaitbook.pipeline.contents import contents
    from gaitbook.pipeline.reproduced import reproduction
    from gaitbook.pipeline.stored import commit_predictions, stored_names

    pages()
    check()
    root, params = _project(estimators=False)
    # A model or a cohort that has left params.yaml may still have its folder.
    listed = {page.parameters["name"] for page in contents(root, params) if page.kind == "model"}
    listed |= {f"cohorts/{name}" for name in params.cohorts}
    with_lists = {name.partition("/")[0] for name in listed}
    names = {name for name in stored_names(root) if name in listed or name.partition("/")[0] not in with_lists}
    # mPower's terms forbid passing on anything of it.
    if sentence := commit_predictions(root, names, public=set(params.cohorts) - {"mpower"}):
        print(sentence)
    _print(reproduction(root))


def ship() -> None:
    """Put the detector that `dvc repro` trained into the package. Refuses stand-ins."""
    from gaitbook.detector.shipping import ship as copy_into_package
    from gaitbook.params import find_root

    files = copy_into_package(find_root(Path.cwd()))
    megabytes = sum(file.stat().st_size for file in files) / 1e6
    print(f"Shipped {len(files)} files, {megabytes:.1f} MB.")
