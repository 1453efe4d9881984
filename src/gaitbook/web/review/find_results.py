"""From the path that a rater gives to the folders of results that they will score."""

from dataclasses import dataclass, replace
from pathlib import Path

from gaitbook.analysis.result import is_result
from gaitbook.batch.jobs import has_a_result, jobs_for
from gaitbook.batch.manifests import analysed, as_listed
from gaitbook.batch.recordings_table import check_out
from gaitbook.batch.review_tables import follow_deletions
from gaitbook.errors import GaitbookError
from gaitbook.files import scratch_folder
from gaitbook.readers.labels.listed_files import find_listed, listed_path, recordings_in
from gaitbook.readers.labels.manifest import is_manifest, manifest_entries
from gaitbook.readers.options import Options
from gaitbook.review.stored import review_file


@dataclass(frozen=True)
class Listed:
    """A folder of results to be scored. Only a manifest says whose it is."""

    folder: Path
    person: str | None = None
    video: Path | None = None
    manifest: Path | None = None


@dataclass(frozen=True)
class Asked:
    """How to analyse recordings that have no result yet, and where to put it."""

    out: Path
    options: Options
    task: str | None = None
    calibration: Path | None = None

    @property
    def has_flags(self) -> bool:
        """Whether the user has said anything of how to analyse."""
        return self != Asked(self.out, Options())


def _of_manifest(manifest: Path, asked: Asked, scratch: Path) -> list[Listed]:
    if asked.options != Options():
        raise GaitbookError(f"{manifest} says how each file is read. Put the site, rate and so on in its columns.")
    every = manifest_entries(manifest)
    if not every:
        raise GaitbookError(f"{manifest} lists no recording.")
    # A file with several sensors is one stretch of time, and is scored once, on its first line's signal.
    lines = list(zip(every, find_listed(manifest, every, scratch), strict=True))
    entries = [entry for entry, one in lines if not one.sensor]
    found = [one for _, one in lines if not one.sensor]
    videos = [checked_video(listed_path(manifest, entry.video)) if entry.video else None for entry in entries]
    jobs = jobs_for(found, asked.out, asked.options, asked.task, asked.calibration)
    folders = analysed(list(map(as_listed, jobs, entries)), asked.out)
    follow_deletions(manifest, folders)
    lines_of = zip(folders, entries, videos, strict=True)
    return [Listed(folder, entry.person, video, manifest) for folder, entry, video in lines_of]


def checked_video(path: Path) -> Path:
    """The absolute path of a video that is there."""
    if not path.is_file():
        raise GaitbookError(f"{path}: there is no such video. Check the path.")
    return path.absolute()


def _results_in(path: Path) -> list[Path]:
    if is_result(path):
        return [path]
    return [folder for folder in sorted(path.glob("[!.]*")) if is_result(folder)]


def to_review(path: Path, video: Path | None, asked: Asked) -> list[Listed]:
    """What to score at a path: a recording or several, a folder of results or several, or a manifest.

    Recordings are analysed first, unless `asked.out` has their results.
    """
    if video:
        video = checked_video(video)
    folders = _results_in(path)
    if folders and asked.has_flags:
        raise GaitbookError(f"{path} is analysed already. Give the site, task and so on to `gaitbook analyze`.")
    listed = [Listed(folder.resolve()) for folder in folders]
    if not folders:
        check_out(asked.out)
        with scratch_folder() as scratch:
            if is_manifest(path):
                listed = _of_manifest(path, asked, scratch)
            else:
                found, _ = recordings_in(path, scratch, skip=asked.out)
                jobs = jobs_for(found, asked.out, asked.options, asked.task, asked.calibration)
                # With no flag and no manifest, only an earlier `analyze` has said how to read these files.
                due = [job for job in jobs if asked.has_flags or not has_a_result(job)]
                made = iter(analysed(due, asked.out))
                listed = [Listed(next(made) if job in due else job.folder) for job in jobs]
    if not listed:
        raise GaitbookError(f"{path} holds no recording. If it has a manifest, give that file.")
    if not video:
        return listed
    if len(listed) > 1:
        raise GaitbookError(
            f"--video is for one recording, and {path} has {len(listed)}. Name each in a manifest's column `video`."
        )
    return [replace(listed[0], video=video)]


def to_learn_from(listed: list[Listed], rater: str) -> dict[Path, str | None]:
    """Whose each folder is. A result that was opened alone learns also from the rater's marks in those beside it."""
    people = {one.folder.resolve(): one.person for one in listed}
    if not listed[0].manifest:
        for folder in _results_in(listed[0].folder.resolve().parent):
            if review_file(folder, rater).exists():
                people.setdefault(folder, None)
    return people
