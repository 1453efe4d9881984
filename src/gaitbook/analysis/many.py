"""Many recordings into one folder of results: a manifest's jobs, those that are still due, and the tables after."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from pathlib import Path

from gaitbook.analysis import review_tables
from gaitbook.analysis.analyze import check_height
from gaitbook.analysis.batch import Job, Outcome, describe, jobs_for, read_with, running
from gaitbook.analysis.folders import stored_summary
from gaitbook.analysis.recordings_table import write_table
from gaitbook.analysis.result import TRACE
from gaitbook.errors import GaitbookError
from gaitbook.readers.files.containers import Found, blamed_on, content_of
from gaitbook.readers.labels.manifest import Entry
from gaitbook.readers.options import Options

Progress = Callable[[Iterable[Outcome], int], Iterable[Outcome]]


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


def jobs_under(
    found: list[Found], out: Path, options: Options, task: str | None, calibration: Path | None
) -> list[Job]:
    """The jobs of analysing these recordings into `out`, under a task and a calibration if those are given."""
    calibration = calibration and calibration.absolute()
    return [replace(job, task=task, calibration=calibration) for job in jobs_for(found, out, options)]


def write_tables(out: Path, outcomes: list[Outcome]) -> None:
    """Bring recordings.csv in step with the results, and so each table of a rater who has scored one of these."""
    write_table(out, outcomes)
    review_tables.follow([outcome.job.folder for outcome in outcomes if outcome.summary])


def _has_result(job: Job) -> bool:
    """Whether the folder holds this very file's result, made with all that the job says."""
    summary = stored_summary(job.folder)
    if not summary or job.calibration or not (job.folder / TRACE).exists():
        return False
    if job.options.site not in (None, summary["site"]) or job.task not in (None, summary.get("task")):
        return False
    if job.sensor_height_m not in (None, summary["sensor_height_m"]):
        return False
    source = summary["source"]
    if source.get("path") != job.from_folder or (job.options.start_time and not summary["start_time"]):
        return False
    if not read_with(job.options).items() <= source.get("read_with", {}).items():
        return False
    with blamed_on(job.found.label):
        return source["sha256"] == content_of(job.found.path)


def _as_before(job: Job) -> Job:
    """A job that keeps what an earlier `analyze` of its folder was told, wherever it says nothing itself."""
    summary = stored_summary(job.folder)
    if not summary:
        return job
    if summary["detector"]["personalised"] and not job.calibration:
        raise GaitbookError(
            f"{job.found.label} has to be analysed again, and its result was made with a calibration. "
            "Give that with --calibration, or run `gaitbook analyze` first."
        )
    said = summary["source"].get("read_with", {}) | read_with(job.options)
    if "columns" in said:
        said["columns"] = tuple(said["columns"].split(","))
    options = replace(job.options, site=job.options.site or summary["site"], **said)
    task = job.task or (None if job.calibration else summary.get("task"))
    height_m = job.sensor_height_m or summary["sensor_height_m"]
    return replace(job, options=options, task=task, sensor_height_m=height_m)


def analysed(jobs: list[Job], out: Path, progress: Progress) -> list[Path]:
    """Each job's folder, after analysing those that have no result yet. Any failure is an error."""
    if errors := [job.found.error for job in jobs if job.found.error]:
        raise GaitbookError("\n".join(errors))
    outcomes: dict[int, Outcome] = {}
    due = {}
    for number, job in enumerate(jobs):
        summary = stored_summary(job.folder)
        if summary and _has_result(job):
            outcomes[number] = Outcome(job, describe(job, summary), unchanged=True)
        else:
            due[number] = _as_before(job)
    if due:
        with running(list(due.values())) as finished:
            outcomes |= zip(due, progress(finished, len(due)), strict=True)
    errors = [outcome.error for outcome in outcomes.values() if outcome.error]
    if len(errors) < len(jobs):
        write_tables(out, [outcomes[number] for number in due])
    if errors:
        raise GaitbookError("\n".join(errors))
    return [outcomes[number].job.folder for number in range(len(jobs))]
