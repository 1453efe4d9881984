"""What a cohort's module has to say about itself."""

import importlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from gaitbook.errors import GaitbookError

# Every stage loads this to say where the run is, and should not wait for NumPy.
if TYPE_CHECKING:
    from gaitbook.recording import Recording

Dropped = Counter[str]
"""How many rows a reader left out, by reason. A reason with 0 is listed too, to show that it was checked."""


@dataclass(frozen=True)
class Source:
    """One release of a public cohort. A cohort's module lists its releases in `RELEASES`, the usual first."""

    title: str
    credit: str
    whole_people: int
    files: tuple[str, ...]
    """Regular expressions for the ends of its files' paths. Each must match at least one file.

    Where only its folders tell a file from others, a group called `name` takes them in, joined by underscores.
    """
    url: str | None
    how_to_get: str
    read: Callable[[Path, Dropped], Iterator["Recording"]]
    """Reads a folder that holds those files side by side."""
    simulate: Callable[[Path, int, float], None]
    """Writes a stand-in in the cohort's own format: folder, people, minutes for each."""
    saved_as: str | None = None
    """The archive's name, where `url` does not end with it."""
    checks_for_a_browser: bool = False
    """Whether the publisher may answer a program with a web page, which is then a refusal and no damage."""


def releases(cohort: str) -> dict[str, Source]:
    """The releases of the cohort whose module has this name, with the usual one first."""
    name = f"gaitbook.cohorts.{cohort}"
    try:
        return importlib.import_module(name).RELEASES
    except (ModuleNotFoundError, AttributeError) as error:
        if isinstance(error, ModuleNotFoundError) and error.name != name:
            raise
        raise GaitbookError(f"there is no cohort '{cohort}': no module {name} lists RELEASES") from None


def source_of(cohort: str, release: str | None = None) -> Source:
    """One release of a cohort, such as `source_of("wisdm", "v1.1")`. With None, the usual one."""
    known = releases(cohort)
    return known[release or next(iter(known))]
