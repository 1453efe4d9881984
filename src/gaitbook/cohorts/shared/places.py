"""The local folders in which a cohort is looked for."""

import os
from collections.abc import Iterable
from pathlib import Path

MIRROR_VARIABLE = "GAITBOOK_MIRROR"


def _lasting(root: Path) -> Path:
    """The project itself. `dvc exp run --temp` works in a copy under .dvc/tmp/, which has only the files of git."""
    for folder in root.parents:
        if folder.parts[-2:] == (".dvc", "tmp"):
            return folder.parents[1]
    return root


def places(root: Path | None, mirror: str | None) -> dict[str, Path]:
    """The local folders that may hold a cohort, by what a page calls them, in the order they are tried.

    `root` is the project's folder, or None outside one, and `mirror` the parameter `data.mirror`.
    """
    top = _lasting(root) if root else Path.cwd()
    found = {}
    if named := os.environ.get(MIRROR_VARIABLE):
        folder = Path(named).expanduser()
        # A notebook runs in its own folder, so a relative path may also be meant from the top of the project.
        found[MIRROR_VARIABLE] = folder.absolute() if folder.exists() else top / folder
    if root:
        found["data/external/"] = top / "data/external"
    if mirror:
        found["the mirror"] = top / Path(mirror).expanduser()
    return found


def state_of(folders: Iterable[Path]) -> list[tuple[str, int, int]]:
    """The path, size and time of each file in these places, which change when one is added, removed or rewritten."""
    facts = []
    for folder in folders:
        # As `gather` does, this follows a link at the top.
        for path in sorted([folder, *folder.glob("*"), *folder.glob("*/**/*")]):
            if path.is_file():
                facts.append((str(path), path.stat().st_size, path.stat().st_mtime_ns))
    return facts
