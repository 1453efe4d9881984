"""Many recordings into one folder of results: naming them, skipping what is done, and the table of all."""

import hashlib
import re
import shutil
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.analysis.analyze import analyze
from gaitbook.analysis.result import is_result, save_result, write_csv
from gaitbook.detector.model import shipped
from gaitbook.errors import GaitbookError
from gaitbook.files import read_json, whole_folder
from gaitbook.readers.containers import Found, blamed_on
from gaitbook.readers.reading import Options, read_found

TABLE = "recordings.csv"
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


@dataclass(frozen=True)
class Outcome:
    job: Job
    summary: dict[str, Any] | None = None
    unchanged: bool = False
    error: str | None = None


def _stored(folder: Path) -> dict[str, Any] | None:
    try:
        summary = read_json(folder / "summary.json") if is_result(folder) else None
        return summary if isinstance(summary, dict) and "source" in summary else None
    except (OSError, ValueError):
        return None


def place_of(found: Found) -> str:
    """Stands for where a file lies, without putting a path of this machine into the results."""
    return hashlib.sha256(bytes(Path(found.label).resolve())).hexdigest()[:16]


def _content(path: Path) -> str:
    digest = hashlib.sha256()
    for file in sorted(path.glob("*.csv")) if path.is_dir() else [path]:
        with file.open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()


def _is_moved_copy(found: Found, stored: dict[str, Any] | None) -> bool:
    try:
        return stored is not None and not found.error and stored["source"]["sha256"] == _content(found.path)
    except OSError:
        return False


def folders_for(found: list[Found], out: Path) -> list[Path]:
    """A folder for each: the one it had before, or else the first free of `name`, `name_2`, and so on."""
    existing = {entry.name.casefold(): entry for entry in out.iterdir()} if out.is_dir() else {}
    stored = {name: _stored(entry) for name, entry in existing.items()}
    earlier = {summary["source"]["place"]: existing[name] for name, summary in stored.items() if summary}
    kept = [earlier.get(place_of(one)) for one in found]
    taken, folders = {folder.name.casefold() for folder in kept if folder} | {TABLE}, []
    for one, folder in zip(found, kept, strict=True):
        stem, number = (
            re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", one.name)
            .strip(". ")
            .encode(errors="replace")[:200]
            .decode(errors="ignore")
            or "recording",
            1,
        )
        while not folder:
            name = stem if number == 1 else f"{stem}_{number}"
            key, number = name.casefold(), number + 1
            if key not in taken and (key not in existing or _is_moved_copy(one, stored[key])):
                folder = existing.get(key, out / name)
                taken.add(key)
        folders.append(folder)
    return folders


def _settings(job: Job) -> str:
    """Changes when anything but the file would change the result."""
    parts = [
        asdict(job.options),
        job.sensor_height_m,
        job.calibration and _content(job.calibration),
        shipped().name,
        metadata.version("gaitbook"),
    ]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _run(job: Job) -> Outcome:
    found, folder = job.found, job.folder
    if found.error:
        raise GaitbookError(found.error)
    with blamed_on(found.label):
        source = {
            "file": Path(found.label).name,
            "place": job.place,
            "sha256": _content(found.path),
            "settings": _settings(job),
        }
    stored = _stored(folder)
    needed = ["episodes.csv", "bouts.csv", "signal.parquet", "episodes_elan.txt", *["report.html"] * bool(job.report)]
    if stored and stored["source"] == source and all((folder / name).exists() for name in needed):
        return Outcome(job, stored, unchanged=True)
    result = analyze(read_found(found, job.options), sensor_height_m=job.sensor_height_m, calibration=job.calibration)
    result = replace(result, summary=result.summary | {"source": source})
    with whole_folder(folder) as draft:
        # Whatever the user has put in the folder, or changed in its notebook, stays.
        if folder.exists():
            shutil.copytree(folder, draft, dirs_exist_ok=True, symlinks=True)
            (draft / "report.html").unlink(missing_ok=True)
        save_result(result, draft)
        if job.report:
            job.report(draft)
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
    return Outcome(job, error=f"{job.found.label}: its process died or ran out of memory. Split it by day.")


def write_table(out: Path, outcomes: list[Outcome]) -> None:
    """A row for each result in the folder, from this run or an earlier one, and for each failure of this run."""
    failed = {outcome.job.folder.name: outcome for outcome in outcomes if outcome.error}
    rows = [
        {
            "folder": folder.name,
            "file": summary["source"]["file"],
            **{c: summary.get(c) for c in _COLUMNS},
            "warnings": " ".join(summary["warnings"]),
        }
        for folder in sorted(out.glob("[!.]*"))
        if folder.name not in failed and (summary := _stored(folder))
    ]
    rows += [{"file": Path(outcome.job.found.label).name, "error": outcome.error} for outcome in failed.values()]
    write_csv(out / TABLE, pd.DataFrame(rows, columns=["folder", "file", *_COLUMNS, "warnings", "error"], dtype=object))
