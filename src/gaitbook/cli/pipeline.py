"""Commands for the notebook pipeline."""

from pathlib import Path
from typing import Annotated

import typer

from gaitbook.errors import GaitbookError


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")]) -> None:
    """Lay out the notebooks, dvc.yaml and params.yaml, so that `dvc repro` runs without a checkout."""
    from importlib.util import find_spec

    from gaitbook.reports.project import lay_out

    if not find_spec("dvc"):
        raise GaitbookError("The pipeline needs gaitbook's extra `lab`. Install gaitbook again with it.")
    lay_out(folder)
    print(f"Laid out {folder}. Go there, put any cohorts that you have in data/external/, and run `dvc repro`.")


def check(quiet: Annotated[bool, typer.Option("--quiet", help="Do not list the stand-ins.")] = False) -> None:
    """Check params.yaml, and say which cohorts are stand-ins.

    A stand-in whose real cohort has turned up is deleted, so that the next `dvc repro` replaces it.
    """
    from gaitbook.cohorts.synapse import find_token
    from gaitbook.reports.params import find_root, load_params
    from gaitbook.reports.sources import retire_stand_ins, stand_ins

    root = find_root(Path.cwd())
    data = load_params(root).data
    for cohort in retire_stand_ins(root, data.mirror, synapse=data.download and find_token() is not None):
        print(f"The real {cohort} has turned up, and `dvc repro` will take it.")
    if not quiet:
        print(f"params.yaml is in order. Simulated stand-ins: {', '.join(stand_ins(root)) or 'none'}.")


def stage(
    notebook: Annotated[Path, typer.Argument(help="The notebook to run.")],
    values: Annotated[list[str] | None, typer.Argument(help="Its parameters, each as NAME=VALUE.")] = None,
    page: Annotated[str | None, typer.Option(help="The page's name. Default: the notebook's, then the values.")] = None,
) -> None:
    """Run one notebook of the pipeline and write its page. dvc.yaml calls this."""
    from gaitbook.files import write_text
    from gaitbook.reports.page import render
    from gaitbook.reports.params import find_root, load_params
    from gaitbook.reports.pipeline import neighbours
    from gaitbook.reports.runner import run_notebook

    root = find_root(Path.cwd())
    load_params(root)
    if not notebook.resolve().is_relative_to(root / "notebooks"):
        raise GaitbookError(f"{notebook} is not in the project's notebooks/ folder.")
    if odd := [value for value in values or [] if "=" not in value]:
        raise GaitbookError(f"'{odd[0]}' is not a parameter. Write it as NAME=VALUE.")
    parameters = dict(value.split("=", 1) for value in values or [])
    folder = "reports" / notebook.resolve().parent.relative_to(root / "notebooks")
    path = folder / f"{page or '_'.join([notebook.stem, *parameters.values()])}.html"
    write_text(root / path, render(run_notebook(notebook, parameters), neighbours(root, path.as_posix())))
    print(f"Wrote {path.as_posix()}")


def ship() -> None:
    """Put the detector that `dvc repro` trained into the package. Refuses stand-ins."""
    from gaitbook.detector.shipping import ship as copy_into_package
    from gaitbook.reports.params import find_root

    files = copy_into_package(find_root(Path.cwd()))
    print(f"Shipped {len(files)} files, {sum(file.stat().st_size for file in files) / 1e6:.1f} MB.")
