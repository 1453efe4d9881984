"""`gaitbook study`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gaitbook.cli import options as flags


def _column(text: str) -> Any:
    return typer.Option(metavar="COLUMN", help=text)


def study(
    manifest: Annotated[Path, typer.Argument(help="A CSV or workbook with file, person, site and the conditions.")],
    compare: Annotated[str | None, _column("The column of conditions. Without it, the cohort is described.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Gets the page, tables and figures.")] = Path("study"),
    reference: Annotated[
        str | None, typer.Option(metavar="LEVEL", help="The condition that each other is set against.")
    ] = None,
    design: Annotated[
        str | None, typer.Option(metavar="paired|groups", help="Default: paired, if anyone has two conditions.")
    ] = None,
    baseline: Annotated[
        str | None, typer.Option(metavar="COLUMN=LEVEL", help="The visit before treatment, which is allowed for.")
    ] = None,
    period: Annotated[str | None, _column("A crossover's periods or sequences, which are allowed for.")] = None,
    match: Annotated[list[str] | None, _column("Compare like with like in this column too, as in `test`.")] = None,
    pool: Annotated[list[str] | None, _column("Take its levels together, as no time, period or test.")] = None,
    retest: Annotated[str | None, _column("The column of repeats, for test-retest reliability.")] = None,
    correlate: Annotated[list[str] | None, _column("A clinical score to correlate the outcomes with.")] = None,
    unlabelled: Annotated[
        str | None,
        typer.Option(
            metavar="no-freezes|not-scored", help="What it means that a sheet of labels has no row of a person."
        ),
    ] = None,
    effect: Annotated[
        list[float] | None,
        typer.Option(metavar="POINTS", help="An effect on percent time frozen that the next study should find."),
    ] = None,
    least_wear: Annotated[float, typer.Option(metavar="HOURS", help="At home, a day with less does not count.")] = 12,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Such as Europe/Oslo, for days in files that keep UTC.")
    ] = None,
    results: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the results and reviews are, or go. Default: results.")
    ] = None,
    task: flags.Task = None,
    calibration: flags.CalibrationFile = None,
) -> None:
    """Give a study's effect on freezing and gait, with the tables, figures and methods for its paper."""
    from gaitbook.outcomes.options import USUAL_EFFECTS_POINTS
    from gaitbook.pipeline import user_study

    made = user_study.study(
        manifest,
        compare,
        out,
        reference=reference,
        design=design,
        baseline=baseline,
        period=period,
        match=match or (),
        pool=pool or (),
        retest=retest,
        correlate=correlate or (),
        unlabelled=unlabelled,
        effects_points=effect or USUAL_EFFECTS_POINTS,
        least_wear=least_wear,
        timezone=timezone,
        results=results,
        task=task,
        calibration=calibration,
    )
    for sentence in [*made.findings, *made.about["warnings"]]:
        print(sentence)
    if len(made.more["left_out"]):
        print(f"Some people or recordings are left out. {out / 'left_out.csv'} says which, and why.")
    print(f"Results and reviews are those in {user_study.results_folder(manifest, out, results)}.")
    print(out / "report.html")
