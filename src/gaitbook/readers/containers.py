"""The recordings inside folders and zips. An app's export of several files is one recording."""

import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from gaitbook.errors import GaitbookError
from gaitbook.readers.formats import WEARABLES, is_other_sensor, is_workbook
from gaitbook.readers.table import MAX_BYTES

ENDINGS = (
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".json",
    ".jsonl",
    ".tmp",
    ".parquet",
    ".xlsx",
    ".xls",
    ".ods",
    ".zip",
    *WEARABLES,
)
MAX_MEMBERS, MAX_NESTING = 100_000, 3


@dataclass(frozen=True)
class Found:
    path: Path
    label: str
    """Where the user would look for it, such as `visits.zip/p01/walk.csv`."""
    name: str
    """Its file's name without the endings."""
    error: str | None = None


@contextmanager
def blamed_on(label: str) -> Iterator[None]:
    """Put the file's name in front of whatever is wrong with it."""
    try:
        yield
    except GaitbookError as error:
        raise GaitbookError(f"{label}: {error}") from None
    except FileNotFoundError:
        raise GaitbookError(f"{label}: there is no such file. Check the path.") from None
    except PermissionError:
        raise GaitbookError(
            f"{label}: it may not be read. Close it in other programs, and check its permissions."
        ) from None
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error, ValueError) as error:
        raise GaitbookError(f"{label}: it is damaged or cut short ({error}). Copy or export it again.") from None


def _stem(path: Path) -> str:
    name = re.sub(r"(?i)\.gz$", "", path.resolve().name if path.name in ("", "..") else path.name)
    return name if path.is_dir() else Path(name).stem


def _hidden(name: str) -> bool:
    return name.startswith((".", "~$", "__MACOSX"))


def _unpack(archive: Path, scratch: Path) -> Path:
    into = Path(tempfile.mkdtemp(dir=scratch))
    with zipfile.ZipFile(archive) as zipped:
        members = zipped.infolist()
        size = sum(member.file_size for member in members) + sum(f.stat().st_size for f in scratch.rglob("*"))
        if len(members) > MAX_MEMBERS or size > MAX_BYTES:
            raise GaitbookError(
                f"it unpacks to more than the limits of {MAX_BYTES >> 30} GB "
                f"and {MAX_MEMBERS:,} files. Unpack it yourself."
            )
        if any(member.flag_bits & 1 for member in members):
            raise GaitbookError("it needs a password. Unpack it yourself.")
        if size > shutil.disk_usage(into).free:
            raise GaitbookError("there is no room to unpack it in the temporary folder. Unpack it yourself.")
        try:
            for member in members:
                member.filename = member.filename.replace("\\", "/")
                # extract() keeps every path inside the folder.
                zipped.extract(member, into)
        except NotImplementedError:
            raise GaitbookError("it is compressed in a way that Python cannot undo. Unpack it yourself.") from None
    return into


def is_sensor_logger(folder: Path) -> bool:
    has = {
        name: (folder / f"{name}.csv").is_file()
        for name in ("Metadata", "Gravity", "Accelerometer", "TotalAcceleration")
    }
    return (has["Metadata"] or (has["Gravity"] and not (folder / "meta").is_dir())) and (
        has["Accelerometer"] or has["TotalAcceleration"]
    )


def _in_folder(found: Found, scratch: Path, skip: Path | None, depth: int) -> Iterator[Found]:
    folder = found.path
    entries = sorted(
        e
        for e in folder.iterdir()
        if not _hidden(e.name) and e.resolve() != skip and not (e.is_dir() and e.is_symlink())
    )
    files = [e for e in entries if e.is_file() and e.name.lower().removesuffix(".gz").endswith(ENDINGS)]
    if is_sensor_logger(folder):
        yield found
    elif (folder / "meta/device.csv").is_file() and files:
        # phyphox: a file for each sensor, of which acceleration with gravity is the one to take.
        order = ("accelerometer", "raw data", "acceleration", "linear")
        best = min(
            files, key=lambda f: (is_other_sensor(f.stem), *(not f.stem.lower().startswith(word) for word in order))
        )
        yield replace(found, path=best)
    elif not ((folder / "summary.json").is_file() and (folder / "timeline.csv").is_file()):
        for entry in entries:
            if entry.is_dir() or entry in files:
                yield from _find(Found(entry, f"{found.label}/{entry.name}", _stem(entry)), scratch, skip, depth)


def _find(found: Found, scratch: Path, skip: Path | None, depth: int) -> Iterator[Found]:
    path = found.path
    try:
        with blamed_on(found.label):
            if path.is_dir():
                inside = list(_in_folder(found, scratch, skip, depth))
            elif (
                path.stat()
                and path.suffix.lower() not in WEARABLES
                and (path.suffix.lower() == ".zip" or zipfile.is_zipfile(path))
                and not is_workbook(path)
            ):
                if depth >= MAX_NESTING:
                    raise GaitbookError(f"it lies more than {MAX_NESTING} zips deep. Unpack it yourself.")
                inside = list(_in_folder(replace(found, path=_unpack(path, scratch)), scratch, skip, depth + 1))
                inside = [replace(inside[0], name=found.name)] if len(inside) == 1 else inside
            else:
                inside = [found]
    except GaitbookError as error:
        inside = [replace(found, error=str(error))]
    yield from inside


def find_recordings(path: Path, scratch: Path, skip: Path | None = None) -> list[Found]:
    """At least one, whose `error` says if there is none or it is damaged. Zips are unpacked under `scratch`."""
    root = Found(path, path.as_posix(), _stem(path))
    nothing = replace(root, error=f"{root.label}: it holds no file ending in {', '.join(ENDINGS)}.")
    return list(_find(root, scratch, skip and skip.resolve(), 0)) or [nothing]
