"""What a cohort's module has to say about itself."""

import importlib
import pkgutil
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.recording import Recording

Dropped = Counter[str]
"""How many rows a reader left out, by reason. A reason with 0 is listed too, to show that it was checked."""
PARKINSONS = "Parkinson's disease"
HEALTHY = "healthy"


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
    read: Callable[[Path, Dropped], Iterator[Recording]]
    """Reads a folder that holds those files side by side."""
    simulate: Callable[[Path, int, float], None] | None
    """Writes a stand-in in the cohort's own format: folder, people, minutes for each. None where it has none."""
    saved_as: str | None = None
    """The archive's name, where `url` does not end with it."""
    checks_for_a_browser: bool = False
    """Whether the publisher may answer a program with a web page, which is then a refusal and no damage."""
    spare_url: str | None = None
    """Is tried if `url` fails."""
    people_url: str | None = None
    """Of a table of the people, where that is a download of its own. The cohort can be read without it."""
    by_ranges: bool = False
    """Whether `url` is a zip with much else in it, of which only this cohort's files are fetched."""
    optional_files: tuple[str, ...] = ()
    """As `files`, for tables that it can be read without."""
    people: Callable[[Path], pd.DataFrame] | None = None
    """Reads what the publisher says of each person from that folder, as a table by `person`."""

    # What it declares. Studies find their cohorts by this.
    diagnosis: str | None = None
    """`PARKINSONS` or `HEALTHY`, if everyone has the same."""
    sites: tuple[str, ...] = ()
    """Where the sensors were worn. Freeze methods are ranked at the first."""
    axes: str = "x y z"
    """Which axes of its recordings are forward, vertical and lateral, as axes.py explains."""
    labels: tuple[str, ...] = ()
    """Any of `freezes`, `activities`, `diagnosis` and `medication`."""
    kinds: tuple[str, ...] = ()
    """Its kinds of freeze. Each is a channel, which is 1 during a freeze of that kind."""
    activities: tuple[str, ...] = ()
    """The names behind the numbers in its channel `activity`, if a recording holds more than one activity."""
    held_out: bool = False
    """Whether it is kept out of all training, to test the shipped detector on."""


def cohort_names() -> list[str]:
    """The name of every public cohort that has a module, in alphabetical order."""
    modules = pkgutil.iter_modules(importlib.import_module("gaitbook.cohorts").__path__)
    names = [module.name for module in modules]
    return [name for name in names if hasattr(importlib.import_module(f"gaitbook.cohorts.{name}"), "RELEASES")]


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
