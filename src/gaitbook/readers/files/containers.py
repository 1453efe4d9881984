"""The recordings inside folders and zips. An app's export of several files is one recording."""

import csv
import hashlib
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from gaitbook.errors import GaitbookError
from gaitbook.files import only_temporary_writes
from gaitbook.readers.files import unread
from gaitbook.readers.files.binary.tsdf import streams_of
from gaitbook.readers.files.formats import BINARY_ENDINGS, is_other_sensor, is_workbook
from gaitbook.readers.files.sidecars import describes_others
from gaitbook.readers.files.table import MAX_BYTES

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
    *BINARY_ENDINGS,
)
MAX_MEMBERS = 100_000
MAX_NESTING = 3
_ENCRYPTED_FLAG = 1
_PHYPHOX_FILES = ("accelerometer", "raw data", "acceleration", "linear")
"""How the names of its files of acceleration begin, those with gravity first."""


@dataclass(frozen=True)
class Found:
    """A recording that has yet to be read, or in `error` the reason why it cannot be."""

    path: Path
    label: str
    """Where the user would look for it, such as `visits.zip/p01/walk.csv`."""
    name: str
    """Its file's name without the endings."""
    error: str | None = None
    sensor: str = ""
    """Tells it from another line of a manifest that takes another sensor from the same file."""
    part: str = ""
    """The same for another part of the file, such as `10-70s` or `subject-3`."""
    is_missing: bool = False
    """Whether the `error` is that there is no such file."""


@contextmanager
def blamed_on(label: str) -> Iterator[None]:
    """Put the file's name in front of whatever is wrong with it."""
    try:
        with only_temporary_writes():
            yield
    except GaitbookError as error:
        raise GaitbookError(f"{label}: {error}") from None
    except FileNotFoundError:
        raise GaitbookError(f"{label}: there is no such file. Check the path.") from None
    except PermissionError:
        raise GaitbookError(
            f"{label}: it may not be read. Close it in other programs, and check its permissions."
        ) from None
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error, csv.Error, ValueError, OverflowError) as error:
        raise GaitbookError(f"{label}: it is damaged or cut short ({error}). Copy or export it again.") from None


def content_of(path: Path) -> str:
    """The SHA-256 that stands for a file, or for an app's folder of them."""
    digest = hashlib.sha256()
    for file in sorted(path.glob("*.csv")) if path.is_dir() else [path]:
        with file.open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()


def _stem(path: Path) -> str:
    name = path.resolve().name if path.name in ("", "..") else path.name
    name = re.sub(r"(?i)\.gz$", "", name)
    return name if path.is_dir() else Path(name).stem


def _hidden(name: str) -> bool:
    return name.startswith((".", "~$", "__MACOSX"))


def _unpack(archive: Path, scratch: Path) -> Path:
    into = Path(tempfile.mkdtemp(dir=scratch))
    with zipfile.ZipFile(archive) as zipped:
        members = zipped.infolist()
        unpacked_before = sum(file.stat().st_size for file in scratch.rglob("*"))
        size = unpacked_before + sum(member.file_size for member in members)
        if len(members) > MAX_MEMBERS or size > MAX_BYTES:
            raise GaitbookError(
                f"it unpacks to more than the limits of {MAX_BYTES >> 30} GB "
                f"and {MAX_MEMBERS:,} files. Unpack it yourself."
            )
        if any(member.flag_bits & _ENCRYPTED_FLAG for member in members):
            raise GaitbookError("it needs a password. Unpack it yourself.")
        if size > shutil.disk_usage(into).free:
            raise GaitbookError(
                f"there is no room to unpack it in the temporary folder {tempfile.gettempdir()}. "
                "Free some space, set TMPDIR to a larger disk, or unpack it yourself."
            )
        try:
            for member in members:
                member.filename = member.filename.replace("\\", "/")
                # extract() keeps every path inside the folder.
                zipped.extract(member, into)
        except NotImplementedError:
            raise GaitbookError("it is compressed in a way that Python cannot undo. Unpack it yourself.") from None
    return into


def is_sensor_logger(folder: Path) -> bool:
    """Whether a folder is one export of the Sensor Logger app."""

    def has(name: str) -> bool:
        return (folder / f"{name}.csv").is_file()

    if not has("Accelerometer") and not has("TotalAcceleration"):
        return False
    # phyphox too may write Gravity.csv, but it has a folder meta/.
    return has("Metadata") or (has("Gravity") and not (folder / "meta").is_dir())


def _phyphox_order(file: Path) -> list[bool]:
    name = file.stem.lower()
    return [is_other_sensor(file.stem), *(not name.startswith(beginning) for beginning in _PHYPHOX_FILES)]


def _is_zip_of_files(path: Path) -> bool:
    """Workbooks and some wearables' files are zips too, and are read as they are."""
    ending = path.suffix.lower()
    if ending in (*BINARY_ENDINGS, *unread.ENDINGS):
        return False
    return (ending == ".zip" or zipfile.is_zipfile(path)) and not is_workbook(path)


def _in_folder(found: Found, scratch: Path, skip: Path | None, depth: int) -> Iterator[Found]:
    folder = found.path
    entries = []
    for entry in sorted(folder.iterdir()):
        is_linked_folder = entry.is_dir() and entry.is_symlink()
        is_no_recording = _hidden(entry.name) or describes_others(entry.name)
        if not is_no_recording and entry.resolve() != skip and not is_linked_folder:
            entries.append(entry)
    files = [entry for entry in entries if entry.is_file() and entry.name.lower().removesuffix(".gz").endswith(ENDINGS)]
    described = {stream["path"] for file in files for stream in streams_of(file)}
    files = [file for file in files if file not in described]
    is_phyphox = (folder / "meta/device.csv").is_file()
    is_empatica = all((folder / f"{sensor}.csv").is_file() for sensor in ("ACC", "BVP", "EDA"))
    is_our_result = (folder / "summary.json").is_file() and (folder / "timeline.csv").is_file()
    if not files:
        # Beside files that can be read, these are no error.
        files = [entry for entry in entries if entry.is_file() and entry.suffix.lower() in unread.ENDINGS]
    if (folder / "log.bin").is_file() and (folder / "info.json").is_file():
        yield replace(found, error=f"{found.label}: {unread.AGDC}")
    elif is_sensor_logger(folder):
        yield found
    elif is_phyphox and files:
        yield replace(found, path=min(files, key=_phyphox_order))
    elif is_empatica:
        yield replace(found, path=folder / "ACC.csv")
    elif not is_our_result:
        for entry in entries:
            if entry.is_dir() or entry in files:
                yield from _find(Found(entry, f"{found.label}/{entry.name}", _stem(entry)), scratch, skip, depth)


def _find(found: Found, scratch: Path, skip: Path | None, depth: int) -> Iterator[Found]:
    path = found.path
    try:
        with blamed_on(found.label):
            # This raises for a path that is missing.
            path.stat()
            if path.is_dir():
                inside = list(_in_folder(found, scratch, skip, depth))
            elif _is_zip_of_files(path):
                if depth >= MAX_NESTING:
                    raise GaitbookError(f"it lies more than {MAX_NESTING} zips deep. Unpack it yourself.")
                unpacked = replace(found, path=_unpack(path, scratch))
                inside = list(_in_folder(unpacked, scratch, skip, depth + 1))
                if len(inside) == 1:
                    inside = [replace(inside[0], name=found.name)]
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


def find_each(paths: Iterable[Path], scratch: Path) -> list[Found]:
    """The one recording at each path, or else an `error`. A path may lead into a zip, which is unpacked only once."""
    unpacked: dict[Path, dict[str, Found]] = {}
    each = []
    for path in paths:
        archive = next((parent for parent in path.parents if parent.is_file()), None)
        label = path.as_posix()
        if archive:
            if archive not in unpacked:
                unpacked[archive] = {one.label: one for one in find_recordings(archive, scratch)}
            error = f"{path}: there is no such recording in {archive.name}. Check the path."
            damaged = unpacked[archive].get(archive.as_posix())
            missing = Found(path, label, _stem(path), error, is_missing=not (damaged and damaged.error))
            each.append(unpacked[archive].get(label) or missing)
            continue
        found = find_recordings(path, scratch)
        if len(found) > 1:
            names = ", ".join(one.label.removeprefix(f"{label}/") for one in found[:5])
            error = f"{path}: it holds {len(found)} files ({names}). Name one, or give them all to `gaitbook analyze`."
            found = [Found(path, label, _stem(path), error)]
        each.append(replace(found[0], is_missing=not path.exists()))
    return each


def find_one(path: Path, scratch: Path) -> Found:
    """The one recording at a path, which may lead into a zip, as `visits.zip/p01/walk.csv` does."""
    (found,) = find_each([path], scratch)
    return found
