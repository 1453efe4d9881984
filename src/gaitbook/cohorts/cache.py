"""Cohorts for any notebook: read once, and kept in the user's cache.

A copy's folder is named by the files that it was read from and the code that read them. Beside the copies, `looks/`
notes which one each state of the local places led to, so that a second load opens no archive.
"""

import hashlib
import inspect
import shutil
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

import yaml
from filelock import FileLock

from gaitbook.cohorts.shared.fetch import NotAvailable, ingest
from gaitbook.cohorts.shared.places import places, state_of
from gaitbook.cohorts.shared.source import Source, cohort_names, releases, source_of
from gaitbook.cohorts.shared.store import Cohort, is_whole
from gaitbook.files import cache_folder, read_yaml, write_text

_STAND_IN = (8, 3)
"""People, and minutes for each."""


@dataclass(frozen=True)
class Project:
    """What the project around a notebook says about cohorts. Outside one, it has no `root` and these defaults."""

    root: Path | None = None
    mirror: str | None = None
    download: bool = True
    releases: dict[str, str] = field(default_factory=dict)

    @classmethod
    def around(cls, start: Path) -> "Project":
        """The project at or above a folder. Other projects of DVC have a params.yaml too, without these keys."""
        for root in (start, *start.parents):
            try:
                params = read_yaml(root / "params.yaml")
                data = params["data"]
                return cls(root, data["mirror"], data["download"], {"wisdm": str(params["wisdm"]["release"])})
            except (OSError, LookupError, TypeError, yaml.YAMLError):
                continue
        return cls()

    def source(self, name: str) -> Source:
        """The release of a cohort that is wanted here."""
        release = self.releases.get(name)
        source = source_of(name, release if release in releases(name) else None)
        if self.root:
            return source
        in_a_folder = "in a folder, and set GAITBOOK_MIRROR to that folder"
        return replace(
            source, how_to_get=source.how_to_get.replace("in data/external/ and run `dvc repro`", in_a_folder)
        )


def _short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _shelf(name: str, source: Source) -> Path:
    """The folder of a cohort's copies. Another release, or a changed reader, gets another."""
    modules = [Path(inspect.getfile(source.read)), *sorted(Path(__file__).parent.glob("shared/*.py"))]
    if source.people:
        modules.append(Path(inspect.getfile(source.people)))
    return cache_folder() / name / _short_hash([source.title, *(module.read_bytes() for module in modules)])


def _fullest_copy(name: str, source: Source, project: Project) -> Cohort | None:
    """Of the real copies in the cache, and the one that the project's pipeline read, that with the most people."""
    folders = sorted(_shelf(name, source).glob("real_*"))
    if project.root:
        folders.append(project.root / "data/interim" / name)
    copies = [Cohort(name, folder) for folder in folders if is_whole(folder)]
    real = [copy for copy in copies if not copy.simulated and copy.about["title"] == source.title]
    return max(real, key=lambda copy: (copy.table.person.nunique(), len(copy.table)), default=None)


def _read(source: Source, shelf: Path, folders: dict[str, Path], downloads: Path | None) -> Path:
    """A new copy, which is named by the files that it was read from."""
    # An optional cohort is looked for in every run of the pipeline.
    if downloads or not source.held_out:
        print(f"Looking for {source.title}, to keep it in {cache_folder()}.", file=sys.stderr, flush=True)
    receipt = ingest(source, shelf / "new", places=folders, downloads=downloads, stand_in=None)
    copy = shelf / f"real_{receipt.sha256[:16]}"
    shutil.rmtree(copy, ignore_errors=True)
    return (shelf / "new").rename(copy)


def real_copy(name: str, project: Project) -> Path:
    """The folder of a `Cohort`, from the first that has it: the places, the publisher, and a copy read earlier.

    An earlier copy that has all of the cohort's people saves the download.
    """
    source = project.source(name)
    shelf = _shelf(name, source)
    folders = places(project.root, project.mirror)
    look = shelf / "looks" / _short_hash([list(folders), state_of(folders.values())])
    with FileLock(shelf / "reading.lock"):
        for copy in shelf.glob("real_*"):
            if look.exists() and look.read_bytes() == copy.name.encode() and is_whole(copy):
                return copy

        earlier = _fullest_copy(name, source, project)
        people = earlier.table.person.nunique() if earlier else 0
        downloads = None
        if project.download and people < source.whole_people:
            # In a project, the pipeline finds the download too.
            downloads = project.root / "data/downloads" if project.root else cache_folder() / "downloads"
        try:
            copy = _read(source, shelf, folders, downloads)
        except NotAvailable as error:
            if earlier is None:
                raise
            if people < source.whole_people:
                share = f"{people} of its {source.whole_people} people"
                print(f"{error}\nThis is a copy that was read earlier, with {share}.", file=sys.stderr)
            return earlier.folder
        write_text(look, copy.name)
        return copy


def held_out_cohorts() -> list[str]:
    """The names of the cohorts that nothing is trained on. They are optional, and never downloaded unasked."""
    return [name for name in cohort_names() if source_of(name).held_out]


def simulated_copy(name: str, project: Project) -> Path:
    """The folder of a cohort's stand-in."""
    source = project.source(name)
    copy = _shelf(name, source) / "simulated"
    with FileLock(copy.with_name("reading.lock")):
        if not is_whole(copy):
            ingest(source, copy, places={}, downloads=None, stand_in=_STAND_IN)
    return copy
