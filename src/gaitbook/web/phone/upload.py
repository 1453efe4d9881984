"""An uploaded file's report. `gaitbook analyze` makes it in a process of its own, so that no walk waits for it."""

import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from typing import IO

from werkzeug.exceptions import TooManyRequests, UnprocessableEntity

from gaitbook.files import scratch_folder

MAX_BYTES = 200_000_000
TIMEOUT_S = 600
_LONGEST_NAME = 60
"""In letters, which may take four bytes each."""
_BAD_INPUT = 2
"""The status with which `gaitbook analyze` refuses a file."""
_ONE_AT_A_TIME = threading.Lock()


def _file_name(name: str) -> str:
    """The user's own name for a file, in any script, without a folder or whatever a file system would refuse."""
    last_part = re.split(r"[/\\]", name)[-1]
    return re.sub(r"[^\w .()+-]", "_", last_part)[-_LONGEST_NAME:].strip(". ") or "recording"


def _analyze(folder: Path, name: str, **flags: str | float | None) -> subprocess.CompletedProcess[str]:
    # -I keeps the folder off the import path, where an upload named like a module would be run.
    command = [sys.executable, "-I", "-X", "utf8", "-m", "gaitbook", "analyze", "--out", ".out"]
    command += [f"--{flag}={value}" for flag, value in flags.items() if value not in (None, "")]
    command += ["--", name]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=TIMEOUT_S, check=False)


def report_of(content: IO[bytes], name: str, site: str | None, rate_hz: float | None = None, units: str = "") -> str:
    """The HTML report of a file with this content and name. Neither the file nor its results are kept.

    `rate_hz` is used only if the file cannot be read without it, since `--rate` would replace the file's own times.
    """
    if not _ONE_AT_A_TIME.acquire(blocking=False):
        raise TooManyRequests("Another file is being analysed. Try again in a minute.")
    try:
        with scratch_folder() as folder:
            name = _file_name(name)
            with (folder / name).open("wb") as copy:
                shutil.copyfileobj(content, copy)
            done = _analyze(folder, name, site=site, units=units)
            if done.returncode == _BAD_INPUT and "--rate" in done.stderr and rate_hz is not None:
                done = _analyze(folder, name, site=site, units=units, rate=rate_hz)
            if done.returncode == _BAD_INPUT:
                raise UnprocessableEntity(
                    "\n".join(line for line in done.stderr.splitlines() if not line.startswith("Analysing"))
                )
            done.check_returncode()
            report, *others = folder.glob(".out/*/report.html")
            if others:
                raise UnprocessableEntity(f"{name} holds {len(others) + 1} recordings. Upload one at a time.")
            return report.read_text(encoding="utf-8")
    except subprocess.TimeoutExpired:
        raise UnprocessableEntity(
            f"It took more than {TIMEOUT_S // 60} minutes. Use `gaitbook analyze` for so large a file."
        ) from None
    finally:
        _ONE_AT_A_TIME.release()
