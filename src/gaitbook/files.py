"""Files and folders that are written whole or not at all, and scratch that no stopped run leaves for good."""

import errno
import hashlib
import json
import os
import secrets
import shutil
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any

from gaitbook.errors import GaitbookError

CACHE_VARIABLE = "GAITBOOK_CACHE"


def cache_folder() -> Path:
    """Where cohorts are kept. Deleting it loses nothing that cannot be fetched again."""
    from platformdirs import user_cache_path

    return Path(os.environ.get(CACHE_VARIABLE) or user_cache_path("gaitbook")).expanduser().absolute()


def is_running(pid: int) -> bool:
    """Whether a process of this machine is still at work."""
    import psutil

    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True


@cache
def _of_this_machine() -> str:
    """How our drafts' names begin. Machines and containers may share a folder, but not their processes' numbers."""
    namespace = Path("/proc/self/ns/pid")
    machine = f"{socket.gethostname()} {namespace.readlink() if namespace.is_symlink() else ''}"
    return f".gaitbook-{hashlib.sha256(machine.encode()).hexdigest()[:6]}-"


def clear_left(folder: Path) -> None:
    """Remove the drafts and scratch that killed processes have left in a folder, which may hold patients' files."""
    for entry in folder.glob(f"{_of_this_machine()}*.partial"):
        pid = entry.name.split("-")[2]
        if pid.isdigit() and int(pid) != os.getpid() and not is_running(int(pid)):
            shutil.rmtree(entry, ignore_errors=True)
            with suppress(OSError):
                entry.unlink()


_clear_once = cache(clear_left)


def _draft_in(folder: Path, purpose: str = "partial") -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    _clear_once(folder.absolute())
    return folder / f"{_of_this_machine()}{os.getpid()}-{secrets.token_hex(4)}.{purpose}"


@contextmanager
def only_temporary_writes() -> Iterator[None]:
    """For a block that writes nowhere but in the temporary folder, which is then to blame for a lack of room."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise GaitbookError(
            f"The temporary folder {tempfile.gettempdir()} is full. Free some space, or set TMPDIR to a larger disk."
        ) from None


@contextmanager
def scratch_folder(inside: Path | None = None) -> Iterator[Path]:
    """A private folder that lasts as long as the block, in the temporary folder unless another is given."""
    folder = _draft_in(inside or Path(tempfile.gettempdir()))
    try:
        with nullcontext() if inside else only_temporary_writes():
            folder.mkdir(0o700)
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Give a path to write to, which takes the place of `path` only if the block succeeds."""
    draft = _draft_in(path.parent)
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def whole_folder(path: Path) -> Iterator[Path]:
    """Give a folder to fill, which takes the place of `path` only if the block succeeds."""
    draft = _draft_in(path.parent)
    old = _draft_in(path.parent, "old")
    draft.mkdir()
    try:
        yield draft
        if path.is_dir() and not any(path.iterdir()):
            # An empty folder is filled where it stands, since the user's shell may be in it.
            for entry in list(draft.iterdir()):
                entry.rename(path / entry.name)
            return
        if path.exists():
            path.rename(old)
        draft.rename(path)
    finally:
        if old.exists() and not path.exists():
            old.rename(path)
        shutil.rmtree(draft, ignore_errors=True)
        shutil.rmtree(old, ignore_errors=True)


@contextmanager
def taking_turns(folder: Path, purpose: str) -> Iterator[None]:
    """Wait while another gaitbook uses this folder for the same purpose. A run that is killed holds nobody up."""
    from filelock import FileLock, Timeout

    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / f".{purpose}.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        print(f"Waiting for another gaitbook that is using {folder}.", file=sys.stderr, flush=True)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with Unix line ends, whole or not at all. Missing folders are made."""
    with whole_file(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, value: Any) -> None:
    """Write indented JSON, whole or not at all. NaN is an error: what cannot be measured is None."""
    write_text(path, json.dumps(value, indent=2, allow_nan=False) + "\n")


def read_json(path: Path) -> Any:
    """The dicts, lists and numbers in a UTF-8 file of JSON."""
    return json.loads(path.read_text(encoding="utf-8"))


def read_yaml(path: Path) -> Any:
    """The dicts, lists and numbers in a file of YAML."""
    import yaml

    # The loader in C, where PyYAML has one, is ten times as fast.
    return yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
