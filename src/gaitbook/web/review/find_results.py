"""From the path that a rater gives to the folders of results that they will score."""

import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from gaitbook.analysis import batch
from gaitbook.analysis.result import TRACE, is_result
from gaitbook.errors import GaitbookError
from gaitbook.parallel import spread
from gaitbook.readers.files.containers import Found, blamed_on, find_one, find_recordings
from gaitbook.readers.labels.manifest import Entry, is_manifest, manifest_entries
from gaitbook.readers.options import Options

Progress = Callable[[Iterable[batch.Outcome], int], Iterable[batch.Outcome]]


@dataclass(frozen=True)
class Listed:
    """A folder of results to be scored. Only a manifest says whose it is."""

    folder: Path
    person: str | None = None
    video: Path | None = None


@dataclass(frozen=True)
class Asked:
    """How to analyse recordings that have no result yet, and where to put it."""

    out: Path
    options: Options
    task: str | None = None
    calibration: Path | None = None

    @property
    def says_how(self) -> bool:
        """Whether any flag was given that would change a result."""
        return self.options != Options() or bool(self.task or self.calibration)


def _has_result(job: batch.Job) -> bool:
    """Whether the folder holds this very file's result, at the site and under the task that a manifest names."""
    summary = batch.stored_summary(job.folder)
    if not summary or not (job.folder / TRACE).exists():
        return False
    if job.options.site not in (None, summary["site"]) or job.task not in (None, summary.get("task")):
        return False
    source = summary["source"]
    if source.get("path") != job.from_folder or (job.options.start_time and not summary["start_time"]):
        return False
    if not batch.read_with(job.options).items() <= source.get("read_with", {}).items():
        return False
    with blamed_on(job.found.label):
        return source["sha256"] == batch.content_of(job.found.path)


def _as_before(job: batch.Job) -> batch.Job:
    """A job that keeps what an earlier `analyze` of its folder was told, wherever it says nothing itself."""
    summary = batch.stored_summary(job.folder)
    if not summary:
        return job
    if summary["detector"]["personalised"] and not job.calibration:
        raise GaitbookError(
            f"{job.found.label} has to be analysed again, and its result was made with a calibration. "
            "Give that with --calibration, or run `gaitbook analyze` first."
        )
    said = summary["source"].get("read_with", {}) | batch.read_with(job.options)
    if "columns" in said:
        said["columns"] = tuple(said["columns"].split(","))
    options = replace(job.options, site=job.options.site or summary["site"], **said)
    task = job.task or (None if job.calibration else summary.get("task"))
    return replace(job, options=options, task=task, sensor_height_m=summary["sensor_height_m"])


def _analysed(jobs: list[batch.Job], asked: Asked, progress: Progress) -> None:
    for job in jobs:
        if job.found.error:
            raise GaitbookError(job.found.error)
    needed = [_as_before(job) for job in jobs if job.calibration or not _has_result(job)]
    if not needed:
        return
    outcomes = list(progress(spread(batch.run_job, needed, lost=batch.out_of_memory), len(needed)))
    errors = [outcome.error for outcome in outcomes if outcome.error]
    if len(errors) < len(outcomes):
        batch.write_table(asked.out, outcomes)
    if errors:
        raise GaitbookError("\n".join(errors))


def _jobs(found: list[Found], asked: Asked) -> list[batch.Job]:
    jobs = []
    for one, folder in zip(found, batch.folders_for(found, asked.out), strict=True):
        job = batch.job_for(one, folder, asked.options)
        jobs.append(replace(job, task=asked.task, calibration=asked.calibration and asked.calibration.absolute()))
    return jobs


def _of_manifest(manifest: Path, asked: Asked, scratch: Path, progress: Progress) -> list[Listed]:
    if asked.options != Options():
        raise GaitbookError(f"{manifest} says how each file is read. Put the site, rate and so on in its columns.")
    # A file with several sensors is one stretch of time, and is scored once, on its first line's signal.
    by_file: dict[Path, Entry] = {}
    for entry in manifest_entries(manifest):
        by_file.setdefault((manifest.parent / entry.file).resolve(), entry)
    entries = list(by_file.values())
    if not entries:
        raise GaitbookError(f"{manifest} lists no recording.")
    found = [find_one(manifest.parent / entry.file, scratch) for entry in entries]
    jobs = []
    listed = []
    for job, entry in zip(_jobs(found, asked), entries, strict=True):
        jobs.append(replace(job, options=entry.options, task=asked.task or entry.info.get("freeze_task")))
        video = checked_video(manifest.parent / entry.video) if entry.video else None
        listed.append(Listed(job.folder, entry.person, video))
    _analysed(jobs, asked, progress)
    return listed


def checked_video(path: Path) -> Path:
    """The absolute path of a video that is there."""
    if not path.is_file():
        raise GaitbookError(f"{path}: there is no such video. Check the path.")
    return path.absolute()


def _results_in(path: Path) -> list[Path]:
    if is_result(path):
        return [path]
    return [folder for folder in sorted(path.glob("[!.]*")) if is_result(folder)]


def to_review(path: Path, video: Path | None, asked: Asked, progress: Progress) -> list[Listed]:
    """What to score at a path: a recording or several, a folder of results or several, or a manifest.

    Recordings are analysed first, unless `asked.out` has their results.
    """
    if video:
        video = checked_video(video)
    folders = _results_in(path)
    if folders and asked.says_how:
        raise GaitbookError(f"{path} is analysed already. Give the site, task and so on to `gaitbook analyze`.")
    listed = [Listed(folder.resolve()) for folder in folders]
    if not folders:
        batch.check_out(asked.out)
        with tempfile.TemporaryDirectory(prefix=".gaitbook-") as scratch:
            if is_manifest(path):
                listed = _of_manifest(path, asked, Path(scratch), progress)
            else:
                found = find_recordings(path, Path(scratch), skip=asked.out)
                jobs = _jobs([one for one in found if not is_manifest(one.path)], asked)
                _analysed(jobs, asked, progress)
                listed = [Listed(job.folder) for job in jobs]
    if not listed:
        raise GaitbookError(f"{path} holds no recording. If it has a manifest, give that file.")
    if not video:
        return listed
    if len(listed) > 1:
        raise GaitbookError(
            f"--video is for one recording, and {path} has {len(listed)}. Name each in a manifest's column `video`."
        )
    return [replace(listed[0], video=video)]
