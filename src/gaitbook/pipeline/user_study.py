"""`gaitbook.study`: where a study's results lie, and writing its folder with its page."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from gaitbook.analysis.result import is_result
from gaitbook.diary import LEAST_WEAR_H, zone_called
from gaitbook.errors import GaitbookError
from gaitbook.files import scratch_folder, taking_turns
from gaitbook.outcomes import figures
from gaitbook.outcomes.from_manifest import make_study
from gaitbook.outcomes.options import USUAL_EFFECTS_POINTS, StudyOptions
from gaitbook.outcomes.people import COMPLETED
from gaitbook.outcomes.study import ABOUT, Study
from gaitbook.pipeline.user_reports import NOTEBOOK, add_report
from gaitbook.recording import checked_task
from gaitbook.review.elan import write_tiers

_USUAL_RESULTS = "results"
"""Where `gaitbook review` keeps them, unless it is told otherwise."""
PathLike = str | os.PathLike[str]


def _holds_results(folder: Path) -> bool:
    return any(map(is_result, folder.glob("[!.]*")))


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
    # Hidden files are none of the user's work: a lock, or the draft of a run that was killed.
    if out.is_file() or (any(out.glob("[!.]*")) and not is_beside_results):
        raise GaitbookError(f"{out} already holds something else. Give --out a new or empty folder.")


def _earlier_label_files(out: Path) -> list[str]:
    try:
        return (Study.load(out).about["completed"] or {}).get("files", [])
    except GaitbookError:
        return []


def _write_label_files(made: Study, folder: Path, earlier: list[str]) -> None:
    """They are written in their own place, since each holds the way from there to its video."""
    for file in folder.glob("*.eaf"):
        if file.name in earlier and file.name not in made.label_files:
            file.unlink()
    for name, (tiers, video, video_start_s) in made.label_files.items():
        write_tiers(folder / name, tiers, video=video, video_start_s=video_start_s, is_dated=False)


def write_study(made: Study, out: Path) -> None:
    """Write every file, or if that fails none. The user's own files and edited notebook in `out` stay."""
    with taking_turns(out, "study"), scratch_folder(out) as draft:
        made._save(draft)
        if (out / NOTEBOOK).exists():
            shutil.copy2(out / NOTEBOOK, draft)
        add_report("study", draft)
        earlier_label_files = _earlier_label_files(out)
        # What an earlier run wrote and this one does not would pass for this one's.
        if (out / ABOUT).exists():
            for name in [*(f"{table}.csv" for table in made.more), *(f"figures/{one}.svg" for one in figures.NAMES)]:
                if not (draft / name).exists():
                    (out / name).unlink(missing_ok=True)
        # study.json goes first, so that a folder is known for ours even if the next file is open in a spreadsheet.
        files = sorted((file for file in draft.rglob("*") if file.is_file()), key=lambda file: file.name != ABOUT)
        for file in files:
            place = out / file.relative_to(draft)
            place.parent.mkdir(exist_ok=True)
            file.replace(place)
        _write_label_files(made, out / COMPLETED, earlier_label_files)


def _names(columns: str | Sequence[str]) -> tuple[str, ...]:
    """Columns that were given as a list, with commas between them, or both."""
    given = [columns] if isinstance(columns, str) else columns
    return tuple(name.strip() for names in given for name in names.split(","))


def study(
    manifest: PathLike,
    compare: str | None = None,
    out: PathLike | None = None,
    *,
    reference: str | None = None,
    design: str | None = None,
    baseline: str | None = None,
    period: str | None = None,
    match: str | Sequence[str] = (),
    pool: str | Sequence[str] = (),
    retest: str | None = None,
    correlate: str | Sequence[str] = (),
    unlabelled: str | None = None,
    effects_points: Sequence[float] = USUAL_EFFECTS_POINTS,
    least_wear: float = LEAST_WEAR_H,
    timezone: str | None = None,
    results: PathLike | None = None,
    task: str | None = None,
    calibration: PathLike | None = None,
) -> Study:
    """A study's outcomes and effects, from a manifest with `file`, `person` and a column of conditions to `compare`.

    Gives a `Study`, and with `out` also writes its page, tables, figures and methods there. Each keyword is the flag of
    that name in [a trial's results](study.md), as in `baseline="visit=week0"`. `match`, `pool` and `correlate` take a
    column or several. The next study's size is given for each of `effects_points`, in percentage points of time frozen.

    Recordings are analysed into the folder `results`, where reviews are looked for too. The default is `out` if that
    holds results, and else `results`. A result there is reused only if its file, settings and detector are this run's.
    """
    options = StudyOptions(
        compare=compare,
        reference=None if reference is None else str(reference),
        design=design,
        baseline=baseline,
        period=period,
        match=_names(match),
        pool=_names(pool),
        retest=retest,
        correlate=_names(correlate),
        unlabelled=unlabelled and unlabelled.strip().lower().replace(" ", "-"),
        effects_points=tuple(effects_points),
        least_wear_h=least_wear,
        zone=zone_called(timezone) if timezone else None,
        task=task and checked_task(task),
        calibration=Path(calibration) if calibration else None,
    )
    folder = Path(out) if out else None
    if folder:
        from gaitbook.pipeline.runner import start_early

        check_study_folder(folder)
        start_early("gaitbook.report", "gaitbook.outcomes.study")
    made = make_study(Path(manifest), results_folder(Path(manifest), folder, results), options)
    if folder:
        write_study(made, folder)
    return made
