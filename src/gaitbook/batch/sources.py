"""Results for a diary or a comparison, with whose they are: from folders of results, recordings or a manifest."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from gaitbook.analysis.analyze import analyze
from gaitbook.analysis.result import Result, is_result
from gaitbook.batch.folders import stored_summary
from gaitbook.batch.jobs import Job
from gaitbook.batch.manifests import as_listed
from gaitbook.errors import GaitbookError
from gaitbook.names import some_of
from gaitbook.readers.files.containers import Found
from gaitbook.readers.labels.listed_files import find_listed, recordings_in
from gaitbook.readers.labels.manifest import is_manifest, manifest_entries
from gaitbook.readers.options import Options
from gaitbook.readers.reading import read_found
from gaitbook.recording import checked_task


class Source(NamedTuple):
    """A result that has yet to be loaded or made. `person` is None unless a manifest named one."""

    label: str
    person: str | None
    result: Callable[[], Result]


def _stored(folder: Path) -> Source:
    summary = stored_summary(folder)
    person = summary.get("manifest", {}).get("person") if summary else None
    return Source(str(folder), person, partial(Result.load, folder))


def _analysed(job: Job, usual_task: str | None) -> Result:
    recording = read_found(job.found, job.options)
    task = job.task or usual_task
    return analyze(recording, sensor_height_m=job.sensor_height_m, calibration=job.calibration, task=task)


def sources_in(
    paths: list[Path],
    scratch: Path,
    options: Options,
    sensor_height_m: float | None,
    calibration: Path | None,
    task: str | None,
    usual_task: str | None = None,
) -> list[Source]:
    """What these paths hold. `usual_task` is for recordings that get none from `task` or from their manifest."""

    def job_of(found: Found) -> Job:
        return Job(found, "", scratch, options, sensor_height_m, calibration, task=task and checked_task(task))

    sources: list[Source] = []
    for path in paths:
        stored = [folder for folder in [path, *sorted(path.glob("[!.]*"))] if is_result(folder)]
        if stored:
            sources += map(_stored, stored)
            continue
        if is_manifest(path):
            entries = manifest_entries(path)
            jobs = list(map(as_listed, map(job_of, find_listed(path, entries, scratch)), entries))
        else:
            recordings, manifests = recordings_in(path, scratch)
            for manifest in filter(Path.is_file, map(Path, manifests)):
                if len({entry.person for entry in manifest_entries(manifest)}) > 1:
                    raise GaitbookError(f"By {manifest}, {path} holds several people. Give that manifest in its place.")
            jobs = list(map(job_of, recordings))
        for job in jobs:
            sources.append(Source(job.found.label, job.described.get("person"), partial(_analysed, job, usual_task)))
    if not sources:
        raise GaitbookError(f"{paths[0]} lists no recording.")
    return sources


def by_person(sources: list[Source]) -> dict[str | None, list[Source]]:
    """Each person's sources. Those of nobody known are one person's, unless others here are known."""
    people: dict[str | None, list[Source]] = {}
    for source in sources:
        people.setdefault(source.person, []).append(source)
    if None in people and len(people) > 1:
        raise GaitbookError(
            f"It is not known whose {some_of([source.label for source in people[None]])} is, and the others are of "
            f"{some_of([person for person in people if person])}. List all of them in a manifest, and give that."
        )
    return people
