"""The public cohorts in any notebook, with or without a project: `datasets.load("daphnet").windows()`."""

import sys
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from gaitbook.cohorts import cache
from gaitbook.cohorts.shared.axes import aligned
from gaitbook.cohorts.shared.fetch import NotAvailable
from gaitbook.cohorts.shared.source import Source, cohort_names, source_of
from gaitbook.cohorts.shared.store import PEOPLE, Cohort
from gaitbook.cohorts.summaries import freezes, kinds_of
from gaitbook.errors import GaitbookError
from gaitbook.features.windows import cut, in_samples
from gaitbook.files import CACHE_VARIABLE, cache_folder
from gaitbook.names import counted
from gaitbook.recording import Recording

__all__ = ["Dataset", "available", "load"]

_FROZEN_SHARE = 0.5


class Windows(NamedTuple):
    """What scikit-learn takes, with a row for each window."""

    X: np.ndarray
    y: np.ndarray
    groups: np.ndarray


class Dataset:
    """A public cohort, as `load` gives it. `name`, `title` and `credit` say which; `simulated` marks a stand-in.

    Acceleration is in g, on the axes forward, vertical and lateral. The vertical reads +1 g when the sensor is upright.
    """

    def __init__(self, stored: Cohort, source: Source):
        self._stored = stored
        self._source = source
        self.name = stored.name
        self.title = source.title
        self.credit = source.credit
        self.sites = source.sites
        self.simulated = stored.simulated

    def __repr__(self) -> str:
        table = self._stored.table
        people = f"{table.person.nunique()} of its {self._source.whole_people} people"
        if self.simulated:
            people = f"a simulated stand-in of {table.person.nunique()} people"
        sites = f" at the {', '.join(self.sites)}" if self.sites else ""
        return f"{self.title}: {people}, in {counted(table.recording.nunique(), 'recording')}{sites}. {self.credit}."

    @cached_property
    def people(self) -> pd.DataFrame:
        """A row for each person, with their `diagnosis` and whatever else the publisher says of them."""
        names = pd.Index(sorted(self._stored.table.person.unique()), name="person")
        people = pd.read_parquet(self._stored.folder / PEOPLE).reindex(names)
        if "diagnosis" not in people:
            people.insert(0, "diagnosis", self._source.diagnosis)
        return people

    def _at(self, site: str | None) -> dict[str, Any]:
        if site is None:
            return {}
        if site not in self.sites:
            known = f"Its sites are: {', '.join(self.sites)}." if self.sites else "Leave the site out."
            raise GaitbookError(f"{self.title} has no sensor at the site '{site}'. {known}")
        return {"site": site}

    def recordings(self, site: str | None = None) -> list[Recording]:
        """Its recordings at one site, or at all. Each keeps its own rate, and can be given to `gaitbook.analyze`."""
        return [aligned(recording, self._source.axes) for recording in self._stored.recordings(**self._at(site))]

    def freezes(self, site: str | None = None) -> pd.DataFrame:
        """A row for each labelled freeze: `person`, `recording`, `start_s`, `duration_s`, and any `kind` that it has.

        With no site it is that of `windows`, so that no freeze is counted once for each sensor.
        """
        recordings = list(self._stored.aligned(**self._at(site)))
        labelled = freezes(recordings)
        if self._source.kinds:
            labelled["kind"] = kinds_of(recordings, self._source.kinds)
        return labelled

    def windows(self, site: str | None = None, seconds: float = 4, step_s: float = 0.5, rate_hz: float = 64) -> Windows:
        """`X` of shape (windows, samples, 3), each window's label `y`, and its person in `groups`.

        With no site it is the first of `sites`. `y` is true where at least half of the window is frozen. In a cohort
        without freezes it is the activity's name, or else true for a patient. No window spans a gap or unscored time.
        """
        size, step = in_samples(seconds, step_s, rate_hz)
        recordings = list(self._stored.aligned(**self._at(site)))
        rows, windows = cut(recordings, size, step, rate_hz)
        return Windows(windows, self._labels(rows, recordings), rows.person.to_numpy(str))

    def _labels(self, rows: pd.DataFrame, recordings: list[Recording]) -> np.ndarray:
        if "freezes" in self._source.labels:
            return (rows.frozen_share >= _FROZEN_SHARE).to_numpy()
        if self._source.activities:
            return np.array(self._source.activities)[_activity_in_the_middle(rows, recordings)]
        if "activities" in self._source.labels:
            return rows.activity.to_numpy(str)
        return rows.patient.to_numpy()


def _activity_in_the_middle(rows: pd.DataFrame, recordings: list[Recording]) -> np.ndarray:
    by_name = {recording.name: recording for recording in recordings}
    numbers = np.zeros(len(rows), int)
    for (name, number), own in rows.groupby(["recording", "segment"]):
        segment = by_name[name].segments[number]
        middle_s = (own.start_s + own.end_s) / 2 - segment.start_s
        samples = (middle_s * by_name[name].sampling_rate_hz).astype(int)
        numbers[own.index] = segment.channels["activity"][samples]
    return numbers


def available() -> pd.DataFrame:
    """A row for each cohort that `load` knows, by its name. Nothing is read or fetched.

    It has the `title`, the `sites` and `labels`, the `people` of the whole cohort, whether it can be downloaded
    without an account, and the publisher's `credit`.
    """
    rows = {}
    for name in cohort_names():
        source = source_of(name)
        rows[name] = {
            "title": source.title,
            "sites": ", ".join(source.sites),
            "labels": ", ".join(source.labels),
            "people": source.whole_people,
            "can_be_downloaded": source.url is not None,
            "credit": source.credit,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("name")


def load(name: str, *, download: bool | None = None, fallback: Literal["fail", "simulate"] = "fail") -> Dataset:
    """A cohort of `available`, by its name. It is read once, and kept in a cache.

    It comes from the first that has it: the folder `GAITBOOK_MIRROR`, the places of the project around this notebook,
    the publisher, and the fullest copy that was read earlier, which says so if it lacks people.
    `download=False` leaves the publisher out, as a project's `data.download` can.
    If none has it, a `GaitbookError` says how to get it; or with `fallback="simulate"`, it is a made-up stand-in.
    """
    if name not in cohort_names():
        raise GaitbookError(f"There is no cohort '{name}'. These are known: {', '.join(cohort_names())}.")
    if fallback not in ("fail", "simulate"):
        raise GaitbookError(f"fallback is 'fail' or 'simulate', and not {fallback!r}.")
    project = cache.Project.around(Path.cwd())
    if download is not None:
        project = replace(project, download=download)
    try:
        folder = _copy(name, project, fallback == "simulate")
    except OSError as error:
        raise GaitbookError(
            f"{name} could not be read into {cache_folder()}: {error}. "
            f"If that folder is full or cannot be written to, name another in {CACHE_VARIABLE}."
        ) from None
    return Dataset(Cohort(name, folder), project.source(name))


def _copy(name: str, project: cache.Project, may_simulate: bool) -> Path:
    try:
        return cache.real_copy(name, project)
    except NotAvailable as error:
        if not may_simulate or not project.source(name).simulate:
            raise
        print(f"{error}\nThis is a simulated stand-in for it, whose figures are no results.", file=sys.stderr)
        return cache.simulated_copy(name, project)
