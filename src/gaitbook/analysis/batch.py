"""Many recordings into one folder of results: naming them, skipping what is done, and the table of all."""

import codecs
import hashlib
import os
import re
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook import progress
from gaitbook.analysis.analyze import analyze
from gaitbook.analysis.result import TRACE, Result, is_result, save_result, write_csv
from gaitbook.analysis.reviewed import REVIEW_COLUMNS, review_columns, with_review
from gaitbook.analysis.summary import SourceFile, Summary
from gaitbook.detector.model import shipped
from gaitbook.errors import GaitbookError
from gaitbook.files import read_json, whole_folder
from gaitbook.readers.files.containers import Found, blamed_on
from gaitbook.readers.files.sidecars import sidecars_of
from gaitbook.readers.options import Options
from gaitbook.readers.reading import read_found
from gaitbook.review.findings import worn_spans
from gaitbook.review.stored import FOLDER as REVIEW_FOLDER
from gaitbook.review.stored import locked

TABLE = "recordings.csv"
_LONGEST_NAME_BYTES = 200
"""File systems allow 255, and a number may be added."""
_COLUMNS = [
    "site",
    "start_time",
    "duration_s",
    "worn_s",
    "percent_time_frozen",
    "episode_count",
    "cadence_spm",
    "stride_length_m",
    "speed_mps",
]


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


@dataclass(frozen=True)
class Outcome:
    """How a job ended: with a `summary`, perhaps `unchanged` since an earlier run, or with an `error` for the user."""

    job: Job
    summary: Summary | None = None
    unchanged: bool = False
    error: str | None = None


def stored_summary(folder: Path) -> Summary | None:
    """The summary in a folder that `gaitbook analyze` wrote, and None for any other."""
    try:
        if not is_result(folder):
            return None
        summary: Any = read_json(folder / "summary.json")
    except (OSError, ValueError):
        return None
    is_ours = isinstance(summary, dict) and "source" in summary
    return summary if is_ours else None


def place_of(found: Found) -> str:
    """Stands for where a file lies, without putting a path of this machine into the results."""
    return hashlib.sha256(bytes(Path(found.label).resolve())).hexdigest()[:16]


def way_to(path: Path, folder: Path) -> str:
    """A path as seen from a folder, so that the two can be moved together."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:
        # On Windows, no such way leads to another drive.
        return path.resolve().as_posix()


def content_of(path: Path) -> str:
    """The SHA-256 that stands for a file, or for an app's folder of them."""
    digest = hashlib.sha256()
    for file in sorted(path.glob("*.csv")) if path.is_dir() else [path]:
        with file.open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()


def _is_moved_copy(found: Found, stored: Summary | None) -> bool:
    try:
        return stored is not None and not found.error and stored["source"]["sha256"] == content_of(found.path)
    except OSError:
        return False


def _as_folder_name(name: str) -> str:
    """A name that Windows, macOS and Linux all allow."""
    allowed = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name).strip(". ")
    shortened = allowed.encode(errors="replace")[:_LONGEST_NAME_BYTES].decode(errors="ignore")
    return shortened or "recording"


def folders_for(found: list[Found], out: Path) -> list[Path]:
    """A folder for each: the one it had before, or else the first free of `name`, `name_2`, and so on."""
    existing = {entry.name.casefold(): entry for entry in out.iterdir()} if out.is_dir() else {}
    stored = {name: stored_summary(entry) for name, entry in existing.items()}
    earlier = {summary["source"]["place"]: existing[name] for name, summary in stored.items() if summary}
    kept = [earlier.get(place_of(one)) for one in found]
    taken = {folder.name.casefold() for folder in kept if folder} | {TABLE}

    def first_free(one: Found) -> Path:
        stem = _as_folder_name(one.name)
        name = stem
        number = 1
        while True:
            key = name.casefold()
            if key not in taken and (key not in existing or _is_moved_copy(one, stored[key])):
                taken.add(key)
                return existing.get(key, out / name)
            number += 1
            name = f"{stem}_{number}"

    return [folder or first_free(one) for one, folder in zip(found, kept, strict=True)]


def job_for(found: Found, folder: Path, options: Options) -> Job:
    """The job of analysing a recording into a folder, with the default settings and no report."""
    anywhere = replace(found, path=found.path.absolute())
    return Job(anywhere, place_of(found), folder.absolute(), options, from_folder=way_to(Path(found.label), folder))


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


def _run(job: Job) -> Outcome:
    found = job.found
    folder = job.folder
    if found.error:
        raise GaitbookError(found.error)
    stored = stored_summary(folder)
    needed = ["episodes.csv", "bouts.csv", "signal.parquet", "episodes_elan.txt", TRACE]
    if job.report:
        needed.append("report.html")
    with ThreadPoolExecutor(1) as pool:
        # A new file need not wait for its checksum.
        source = pool.submit(_source, job)
        if stored and stored["source"] == source.result() and all((folder / name).exists() for name in needed):
            return Outcome(job, stored, unchanged=True)
        recording = read_found(found, job.options)
    result = analyze(recording, sensor_height_m=job.sensor_height_m, calibration=job.calibration, task=job.task)
    result.summary["source"] = source.result()
    progress.tell("writing the results")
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


def check_out(out: Path) -> None:
    """Refuse a place for results in which something of the user's would be overwritten."""
    table = out / TABLE
    if out.exists() and not out.is_dir():
        raise GaitbookError(f"{out} is a file. Give --out a folder.")
    # A spreadsheet that saved our table again has put a byte-order mark in front.
    if table.exists() and not table.read_bytes().removeprefix(codecs.BOM_UTF8).startswith(b"folder"):
        raise GaitbookError(f"{table} is not gaitbook's, and would be overwritten. Give --out another folder.")


def earlier_failures(out: Path) -> list[dict[str, Any]]:
    """The rows of the folder's table that name a file which could not be analysed."""
    try:
        table = pd.read_csv(out / TABLE, usecols=["file", "error"], dtype=str)
    except (OSError, ValueError):
        return []
    return table.dropna(subset="error").to_dict("records")


def write_table(out: Path, outcomes: list[Outcome], kept: Sequence[dict[str, Any]] = ()) -> None:
    """A row for each result in the folder, from this run or an earlier one, and for each failure of this run.

    The rows in `kept` are added as they are.
    """
    failed = {outcome.job.folder.name: outcome for outcome in outcomes if outcome.error}
    rows = []
    for folder in sorted(out.glob("[!.]*")):
        summary = None if folder.name in failed else stored_summary(folder)
        if summary:
            row = {column: summary.get(column) for column in _COLUMNS}
            row["task"] = summary.get("task", "general")
            row["folder"] = folder.name
            row["file"] = summary["source"]["file"]
            row["warnings"] = " ".join(summary["warnings"])
            rows.append(row | review_columns(summary))
    for outcome in failed.values():
        rows.append({"file": Path(outcome.job.found.label).name, "error": outcome.error})
    columns = ["folder", "file", *_COLUMNS, "warnings", "error", "task", *REVIEW_COLUMNS]
    write_csv(out / TABLE, pd.DataFrame([*rows, *kept], columns=columns, dtype=object))
