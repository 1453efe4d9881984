"""Many recordings into one folder of results: a manifest's jobs, those that are still due, and the tables after."""

from dataclasses import asdict, replace
from pathlib import Path

from gaitbook.analysis.analyze import check_height
from gaitbook.batch import review_tables
from gaitbook.batch.jobs import Job, Outcome, running, unchanged
from gaitbook.batch.recordings_table import write_table
from gaitbook.errors import one_error
from gaitbook.progress import tracked
from gaitbook.readers.files.containers import blamed_on
from gaitbook.readers.labels.manifest import Entry


def as_listed(job: Job, entry: Entry) -> Job:
    """A job as its line of a manifest describes it. The job's own settings fill what that leaves empty.

    A task is the exception, since `--task` has always overridden a manifest's.
    """
    with blamed_on(f"The manifest's line {entry.line}"):
        check_height(entry.sensor_height_m)
    said = {name: value for name, value in asdict(entry.options).items() if value is not None}
    return replace(
        job,
        options=replace(job.options, **said),
        task=job.task or entry.info.get("freeze_task"),
        sensor_height_m=entry.sensor_height_m or job.sensor_height_m,
        described=entry.described,
    )


def write_tables(out: Path, outcomes: list[Outcome]) -> None:
    """Bring recordings.csv in step with the results, and so each table of a rater who has scored one of these."""
    write_table(out, outcomes)
    review_tables.follow([outcome.job.folder for outcome in outcomes if outcome.summary])


def analysed(jobs: list[Job], out: Path) -> list[Path]:
    """Each job's folder, after analysing those whose result is not that of this very job. Any failure is an error."""
    if errors := [job.found.error for job in jobs if job.found.error]:
        raise one_error(errors)
    # Looking here spares a run with nothing to do its workers.
    outcomes = [unchanged(job) for job in jobs]
    due = [job for job, outcome in zip(jobs, outcomes, strict=True) if not outcome]
    made: list[Outcome] = []
    if due:
        with running(due) as finished:
            made = list(tracked(finished, len(due), "Analysing"))
    errors = [outcome.error for outcome in made if outcome.error]
    if len(errors) < len(jobs):
        write_tables(out, made)
    if errors:
        raise one_error(errors)
    in_order = iter(made)
    return [(outcome or next(in_order)).job.folder for outcome in outcomes]
