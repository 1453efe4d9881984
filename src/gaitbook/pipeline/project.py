"""The project's own files, and laying them out for a user who has only the package."""

import re
import shutil
import subprocess
from pathlib import Path

from gaitbook.errors import GaitbookError
from gaitbook.files import whole_folder, write_text

_PACKAGE = Path(__file__).parents[1]
PROJECT = _PACKAGE / "project" if (_PACKAGE / "project").is_dir() else _PACKAGE.parents[1]
"""Where notebooks/ is: inside an installed wheel, or at the top of a checkout."""
# pyproject.toml puts these in the wheel.
_FILES = (
    "params.yaml",
    "data/external/README.md",
    "data/yours/README.md",
    "methods/README.md",
    "reports/yours/scores/README.md",
    ".dvc/config",
    ".dvc/.gitignore",
    ".dvcignore",
    ".gitattributes",
    ".gitignore",
)
_HEADING = """\
# DVC does not watch the installed package: after upgrading gaitbook, follow the steps in its changelog.
#
"""


def lay_out(folder: Path) -> None:
    """Make a new or empty folder a project in which `dvc repro` runs."""
    if folder.is_file() or (folder.is_dir() and any(folder.iterdir())):
        raise GaitbookError(f"{folder} is not empty. Name a new folder, so that nothing of yours is overwritten.")
    with whole_folder(folder.resolve()) as draft:
        shutil.copytree(PROJECT / "notebooks", draft / "notebooks", ignore=shutil.ignore_patterns(".*"))
        for name in _FILES:
            write_text(draft / name, (PROJECT / name).read_text(encoding="utf-8"))
        stages = (PROJECT / "dvc.yaml").read_text(encoding="utf-8")
        without_source = re.sub(r',\s*"?src/[\w./${}]+"?', "", stages)
        write_text(draft / "dvc.yaml", _HEADING + without_source)
        git = shutil.which("git")
        if not git:
            raise GaitbookError("DVC needs git, which was not found. Install it, and run this again.")
        done = subprocess.run([git, "init", "--quiet"], cwd=draft, capture_output=True, text=True, check=False)
        if done.returncode:
            raise GaitbookError(f"`git init` failed: {done.stderr.strip()}")
