"""Analysing one of many recordings into its folder: whole or not at all, and not again if it is unchanged."""

import hashlib
import shutil
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict, dataclass, field, replace
from importlib import metadata
from pathlib import Path
from typing import Any

from gaitbook import progress
from gaitbook.analysis.analyze import analyze
from gaitbook.analysis.result import TRACE, Result, is_intact, save_result
from gaitbook.analysis.reviewed import with_review
from gaitbook.analysis.summary import SourceFile, Summary
from gaitbook.batch.folders import folders_for, name_beside, numbered, place_of, stored_summary, was_at, way_to
from gaitbook.detector.model import shipped
from gaitbook.errors import GaitbookError
from gaitbook.files import clear_left, scratch_folder, whole_folder, write_json
from gaitbook.parallel import spread
from gaitbook.readers.files.containers import Found, blamed_on, content_of
from gaitbook.readers.files.sidecars import sidecars_of
from gaitbook.readers.labels.listed_files import as_a_part
from gaitbook.readers.options import Options
from gaitbook.readers.reading import read_found
from gaitbook.review.findings import worn_spans
from gaitbook.review.stored import FOLDER as REVIEW_FOLDER
from gaitbook.review.stored import locked


@dataclass(frozen=True)
class Job:
    """All that a worker needs. Its paths are absolute, since a worker may be in another folder."""

    found: Found
    place: str
    folder: Path
    options: Options
    sensor_height_m: float | None = None
    calibration: Path | None = None
    report: Callable[[Path], None] | None = None
    """Adds the report to a folder of results."""
    task: str | None = None
    from_folder: str = ""
    """The way from `folder` to the file, as `way_to` gives it."""
    is_new: bool = False
    """Whether `folder` was free when it was chosen. If another run takes it meanwhile, this job moves to another."""
    described: dict[str, str] = field(default_factory=dict)
    """What a manifest says of the recording, such as whose it is."""


@dataclass(frozen=True)
class Outcome:
    """How a job ended: with a `summary`, perhaps `unchanged` since an earlier run, or with an `error` for the user."""

    job: Job
    summary: Summary | None = None
    unchanged: bool = False
    error: str | None = None


def jobs_for(found: list[Found], out: Path, options: Options, task: str | None, calibration: Path | None) -> list[Job]:
    """The jobs of analysing these recordings into folders in `out`, under any task and calibration, with no report."""
    found = [as_a_part(one, options) for one in found]
    jobs = []
    for one, folder in zip(found, folders_for(found, out), strict=True):
        # The label stays as the user gave it, for messages.
        anywhere = replace(one, path=one.path.absolute())
        job = Job(anywhere, place_of(one), folder.absolute(), options, from_folder=way_to(Path(one.label), folder))
        is_new = not folder.exists()
        jobs.append(replace(job, task=task, calibration=calibration and calibration.absolute(), is_new=is_new))
    return jobs


def _settings(job: Job) -> str:
    """Changes when anything but the file would change the result."""
    parts = [
        asdict(job.options),
        [content_of(file) for file in sidecars_of(job.found.path)],
        job.sensor_height_m,
        job.task,
        job.calibration and content_of(job.calibration),
        shipped().name,
        metadata.version("gaitbook"),
    ]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def read_with(options: Options) -> dict[str, Any]:
    """What a user said about how to read a file, by the names of a manifest's columns."""
    said = asdict(options)
    del said["site"], said["start_time"]
    said["columns"] = ",".join(options.columns or ())
    return {name: value for name, value in said.items() if value not in (None, "")}


def _write_new(job: Job, result: Result) -> Path:
    """Write a result where no other is, and give that folder. A rename onto a folder that holds files fails."""
    out = job.folder.parent
    with scratch_folder(out) as scratch:
        draft = scratch / "result"
        draft.mkdir()
        save_result(result, draft)
        if job.report:
            job.report(draft)
        folder = job.folder
        other_names = None
        while True:
            try:
                return draft.rename(folder)
            except OSError:
                if not folder.exists():
                    raise
            other = stored_summary(folder)
            if other and other["source"]["place"] == job.place:
                _write(replace(job, folder=folder), result)
                return folder
            if other_names is None:
                own = (job.folder / job.from_folder).resolve()
                other_names = numbered(name_beside(job.found.name, own, was_at(folder, other) if other else own))
            folder = out / next(other_names)


def _write(job: Job, result: Result) -> None:
    folder = job.folder
    is_reviewed = (folder / REVIEW_FOLDER).is_dir()
    with ExitStack() as held:
        # A rater may be at work: what they saved meanwhile would be lost, and their report would replace this one.
        if is_reviewed:
            held.enter_context(locked(folder, "report"))
            held.enter_context(locked(folder))
        draft = held.enter_context(whole_folder(folder))
        # Whatever the user has put in the folder, or changed in its notebook, stays.
        if folder.exists():
            shutil.copytree(folder, draft, dirs_exist_ok=True, symlinks=True)
            (draft / "report.html").unlink(missing_ok=True)
        if is_reviewed:
            result.summary.update(with_review(result.summary, folder, worn_spans(result.timeline)))
        save_result(result, draft)
        if job.report:
            job.report(draft)


def _source(job: Job) -> SourceFile:
    found = job.found
    with blamed_on(found.label):
        return {
            "file": Path(found.label).name,
            "place": job.place,
            "sha256": content_of(found.path),
            "settings": _settings(job),
            "path": job.from_folder,
            "read_with": read_with(job.options),
        }


def _describe(job: Job, stored: Summary) -> Summary:
    """Put what a manifest now says of a recording into its stored summary, which needs no new analysis."""
    if not job.described or stored.get("manifest") == job.described:
        return stored
    with ExitStack() as held:
        if (job.folder / REVIEW_FOLDER).is_dir():
            held.enter_context(locked(job.folder))
        summary = stored_summary(job.folder) or stored
        summary["manifest"] = job.described
        write_json(job.folder / "summary.json", summary)
    return summary


def has_a_result(job: Job) -> bool:
    """Whether a job's folder has the whole result of its file, under whatever settings."""
    stored = None if job.is_new or job.found.error else stored_summary(job.folder)
    if not stored:
        return False
    is_whole = is_intact(job.folder, stored) if "checksum" in stored else (job.folder / TRACE).exists()
    return is_whole and stored["source"]["sha256"] == _source(job)["sha256"]


def unchanged(job: Job) -> Outcome | None:
    """The outcome of a job whose folder has the whole result of this file, these settings and this detector."""
    stored = None if job.is_new else stored_summary(job.folder)
    if not stored or stored["source"] != _source(job) or not is_intact(job.folder, stored):
        return None
    if job.report and not (job.folder / "report.html").exists():
        return None
    return Outcome(job, _describe(job, stored), unchanged=True)


def _run(job: Job) -> Outcome:
    found = job.found
    if found.error:
        raise GaitbookError(found.error)
    if outcome := unchanged(job):
        return outcome
    stored = None if job.is_new else stored_summary(job.folder)
    with ThreadPoolExecutor(1) as pool:
        # A new file need not wait for its checksum.
        source = pool.submit(_source, job)
        recording = read_found(found, job.options)
    result = analyze(recording, sensor_height_m=job.sensor_height_m, calibration=job.calibration, task=job.task)
    result.summary["source"] = source.result()
    if described := job.described or (stored and stored.get("manifest")):
        result.summary["manifest"] = described
    progress.tell("writing the results")
    if job.is_new:
        return Outcome(replace(job, folder=_write_new(job, result), is_new=False), result.summary)
    _write(job, result)
    return Outcome(job, result.summary)


def run_job(job: Job) -> Outcome:
    """Analyse one recording into its folder, whole or not at all. What is wrong with it becomes the outcome."""
    try:
        return _run(job)
    except GaitbookError as error:
        return Outcome(job, error=str(error))
    except OSError as error:
        return Outcome(
            job,
            error=(
                f"{job.found.label}: its results cannot be written to {job.folder} ({error.strerror}). "
                "Close any open file there, or choose another --out."
            ),
        )
    except MemoryError:
        return out_of_memory(job)


def out_of_memory(job: Job) -> Outcome:
    """The outcome of a job whose process kept dying."""
    return Outcome(job, error=f"{job.found.label}: its process died or ran out of memory. Split it by day.")


@contextmanager
def running(jobs: list[Job], scheduler: str | None = None) -> Iterator[Iterator[Outcome]]:
    """The jobs' outcomes, in order. If the block is left early, their workers are stopped and their drafts removed."""
    try:
        with closing(outcome for outcome in spread(run_job, jobs, scheduler, lost=out_of_memory)) as outcomes:
            yield outcomes
    finally:
        for folder in {Path(tempfile.gettempdir()), *(job.folder.parent for job in jobs)}:
            clear_left(folder)
