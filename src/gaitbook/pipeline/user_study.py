"""`gaitbook.study`: where a study's results lie, and writing its folder with its page."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gaitbook.analysis.folders import TABLE
from gaitbook.analysis.result import is_result
from gaitbook.errors import GaitbookError
from gaitbook.files import scratch_folder
from gaitbook.outcomes import figures
from gaitbook.outcomes.making import USUAL_EFFECTS_POINTS, make_study
from gaitbook.outcomes.study import ABOUT, Study
from gaitbook.pipeline.user_reports import add_report

_USUAL_RESULTS = "results"
"""Where `gaitbook review` keeps them, unless it is told otherwise."""
_NOTEBOOK = "report.ipynb"
PathLike = str | os.PathLike[str]


def _holds_results(folder: Path) -> bool:
    return (folder / TABLE).is_file() and any(map(is_result, folder.iterdir()))


def results_folder(manifest: Path, out: Path | None, results: PathLike | None) -> Path:
    """The one that is named; or else the first that holds results, of `out`, and `results` here or by the manifest."""
    if results:
        return Path(results)
    places = [out, Path(_USUAL_RESULTS), manifest.parent / _USUAL_RESULTS]
    return next((place for place in places if place and _holds_results(place)), Path(_USUAL_RESULTS))


def check_study_folder(out: Path) -> None:
    """Refuse a place in which a file of the user's could be overwritten."""
    if not out.exists() or (out / ABOUT).is_file():
        return
    ours = ["report.html", "methods.md", "effects.csv", "people.csv", "episodes.csv", "agreement.csv", "codebook.csv"]
    is_beside_results = _holds_results(out) and not any((out / name).exists() for name in ours)
    if out.is_file() or (any(out.iterdir()) and not is_beside_results):
        raise GaitbookError(f"{out} already holds something else. Give --out a new or empty folder.")


def write_study(made: Study, out: Path) -> None:
    """Write every file, or if that fails none. The user's own files in `out` stay, and so does their notebook."""
    out.mkdir(parents=True, exist_ok=True)
    with scratch_folder(out) as draft:
        made._save(draft)
        add_report("study", draft)
        if (out / _NOTEBOOK).exists():
            (draft / _NOTEBOOK).unlink()
        # What an earlier run wrote and this one does not would pass for this one's.
        if (out / ABOUT).exists():
            for name in [*(f"{table}.csv" for table in made.more), *(f"figures/{one}.svg" for one in figures.NAMES)]:
                if not (draft / name).exists():
                    (out / name).unlink(missing_ok=True)
        (out / "figures").mkdir(exist_ok=True)
        # study.json goes first, so that a folder is known for ours even if the next file is open in a spreadsheet.
        files = sorted((file for file in draft.rglob("*") if file.is_file()), key=lambda file: file.name != ABOUT)
        for file in files:
            file.replace(out / file.relative_to(draft))


def study(
    manifest: PathLike,
    compare: str | None = None,
    out: PathLike | None = None,
    *,
    reference: str | None = None,
    match: str | Sequence[str] = (),
    effects_points: Sequence[float] = USUAL_EFFECTS_POINTS,
    results: PathLike | None = None,
    task: str | None = None,
    calibration: PathLike | None = None,
) -> Study:
    """A study's outcomes and effects, from a manifest with `file`, `person` and a column of conditions to `compare`.

    Gives a `Study`, and with `out` also writes its page, tables, figures and methods there. Each level is set against
    `reference`. `match` names the column or columns of the test, of which only those done in every condition are kept.
    The next study's size is given for each of `effects_points`, in percentage points of time frozen.

    Recordings that have no result yet are analysed into the folder `results`, where reviews are looked for too. The
    default is `out` if that holds results, and else `results`. `task` and `calibration` are as for `analyze`.
    """
    return run_study(
        Path(manifest),
        Path(out) if out else None,
        results,
        compare=compare,
        reference=reference,
        match=match.split(",") if isinstance(match, str) else match,
        effects_points=effects_points,
        task=task,
        calibration=Path(calibration) if calibration else None,
    )


def run_study(manifest: Path, out: Path | None, results: PathLike | None, **options: Any) -> Study:
    """What both the function and the command do. `options` go to `make_study`."""
    if out:
        check_study_folder(out)
    made = make_study(manifest, results_folder(manifest, out, results), **options)
    if out:
        write_study(made, out)
    return made
