"""An ingested cohort on disk: Parquet, one row group a recording, so that a cohort need not fit in memory."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gaitbook.cohorts.shared.axes import aligned
from gaitbook.cohorts.shared.source import Dropped, Source
from gaitbook.errors import GaitbookError
from gaitbook.files import read_json, whole_folder, write_json, write_text
from gaitbook.recording import Recording, Segment, only_scored

FORMAT_VERSION = 1
PEOPLE = "people.parquet"
CHECKSUM = "checksum.txt"
AXES = ("x_g", "y_g", "z_g")
PER_FILE = 500
"""Recordings in a file. Opening one file with all of mPower's row groups would take a gigabyte."""
PER_PART = 100
"""Recordings, or groups of them, in a worker's share."""


def _samples(recording: Recording) -> pa.Table:
    parts = []
    for segment in recording.segments:
        series = {**dict(zip(AXES, segment.acceleration_g.T, strict=True)), **segment.channels}
        columns = {name: pa.array(values.astype(np.float32)) for name, values in series.items()}
        for name, mask in {"frozen": segment.frozen, "scored": segment.scored}.items():
            columns[name] = pa.nulls(len(segment), pa.bool_()) if mask is None else pa.array(mask)
        parts.append(pa.table(columns))
    return pa.concat_tables(parts)


def _listed(recording: Recording) -> dict[str, Any]:
    return {
        "recording": recording.name,
        "person": recording.person,
        "site": recording.site,
        "sampling_rate_hz": recording.sampling_rate_hz,
        "duration_s": recording.duration_s,
        "segments": json.dumps([[s.start_s, len(s)] for s in recording.segments]),
        "info": json.dumps(dict(recording.info)),
    }


def checksum(folder: Path) -> str:
    """The SHA-256 of the names and contents of the files in a folder, but for a note of that very checksum."""
    digest = hashlib.sha256()
    for file in sorted(set(folder.glob("[!.]*")) - {folder / CHECKSUM}):
        with file.open("rb") as stream:
            digest.update(file.name.encode() + hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()


def is_whole(folder: Path) -> bool:
    """Whether a folder is still as `write_cohort` left it, with no file lost, cut or emptied."""
    return (folder / CHECKSUM).is_file() and (folder / CHECKSUM).read_bytes() == checksum(folder).encode()


def write_cohort(
    folder: Path,
    recordings: Iterable[Recording],
    dropped: Dropped,
    about: Mapping[str, Any],
    people: pd.DataFrame | None = None,
) -> None:
    """Store recordings in a folder as they arrive, for `Cohort` to read.

    `about` is what `describe` gives. `dropped` is read last, since the recordings' reader fills it as it goes.
    `people` is what the publisher says of each person.
    """
    rows = []
    with whole_folder(folder) as draft:
        for part, own in groupby(enumerate(recordings), key=lambda entry: entry[0] // PER_FILE):
            with ExitStack() as stack:
                writer = None
                for _, recording in own:
                    table = _samples(recording)
                    if writer is None:
                        file = draft / f"samples_{part}.parquet"
                        writer = stack.enter_context(pq.ParquetWriter(file, table.schema, compression="zstd"))
                    writer.write_table(table, row_group_size=len(table))
                    rows.append(_listed(recording))
        if not rows:
            raise GaitbookError(f"{about['title']} has no usable recording. Left out: {dict(dropped)}.")
        pd.DataFrame(rows).to_parquet(draft / "recordings.parquet")
        write_json(draft / "cohort.json", {"format_version": FORMAT_VERSION, **about, "dropped": dict(+dropped)})
        pd.DataFrame(people).to_parquet(draft / PEOPLE)
        write_text(draft / CHECKSUM, checksum(draft))


def describe(source: Source, simulated: bool) -> dict[str, Any]:
    """What a page has to know about a cohort: `title`, `credit`, `whole_people`, `how_to_get` and `simulated`.

    It also has what the cohort declares: `diagnosis`, `sites`, `axes`, `labels` and `held_out`.
    """
    names = ("title", "credit", "whole_people", "how_to_get", "diagnosis", "sites", "axes", "labels", "held_out")
    return {**{name: getattr(source, name) for name in names}, "simulated": simulated}


@dataclass(frozen=True)
class Cohort:
    """A cohort that `write_cohort` stored. `table` lists its recordings, and `recordings` reads them."""

    name: str
    folder: Path

    @cached_property
    def about(self) -> dict[str, Any]:
        """What `describe` gave, its `name`, and `dropped`: how many rows were left out on reading, by reason."""
        return {"name": self.name, **read_json(self.folder / "cohort.json")}

    @property
    def simulated(self) -> bool:
        """Whether it is a stand-in, whose figures are no results."""
        return self.about["simulated"]

    @property
    def rate_hz(self) -> float:
        """The sampling rate that most of its recordings have."""
        return float(self._stored.sampling_rate_hz.mode().iloc[0])

    @cached_property
    def _stored(self) -> pd.DataFrame:
        return pd.read_parquet(self.folder / "recordings.parquet")

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each recording and site, with its `info` as further columns.

        It has `recording`, `person`, `site`, `sampling_rate_hz`, `duration_s` and the count of `segments`.
        """
        info = pd.DataFrame(self._stored["info"].map(json.loads).tolist())
        segments = self._stored.segments.map(lambda text: len(json.loads(text)))
        return self._stored.drop(columns="info").assign(segments=segments).join(info)

    def recordings(self, rows: Iterable[int] | None = None, **wanted: Any) -> Iterator[Recording]:
        """Read recordings one by one: all, or those `rows` of `table`, or those with the values that keywords name.

        A keyword takes a value or a list, as in `recordings(site="thigh", person=["S01", "S02"])`.
        """
        if rows is None:
            chosen = self.table
            for column, value in wanted.items():
                chosen = chosen[chosen[column].isin(value if isinstance(value, list) else [value])]
            rows = chosen.index
        for part, numbers in groupby(rows, key=lambda number: number // PER_FILE):
            with pq.ParquetFile(self.folder / f"samples_{part}.parquet") as file:
                for number in numbers:
                    samples = file.read_row_group(int(number) % PER_FILE, use_threads=False)
                    yield _recording(self._stored.iloc[number], samples)

    def numbered(self) -> Iterator[Recording]:
        """All its recordings, with numbers in place of their own names and their people's, in the order of `table`."""
        people = {person: number for number, person in enumerate(self.table.person.unique(), 1)}
        names = {name: number for number, name in enumerate(self.table.recording.unique(), 1)}
        for one in self.recordings():
            yield replace(one, name=f"recording {names[one.name]}", person=f"patient {people[one.person]}")

    def aligned(self, site: str | None = None, **wanted: Any) -> Iterator[Recording]:
        """The scored time of a public cohort at one site, or else at its first. Keywords are as for `recordings`.

        The axes are forward, vertical and lateral, and the vertical reads +1 g when the sensor is upright.
        """
        if sites := self.about["sites"]:
            wanted["site"] = site or sites[0]
        for recording in self.recordings(**wanted):
            yield only_scored(aligned(recording, self.about["axes"]))

    def parts(self, together: str) -> list["Part"]:
        """The cohort in pieces for workers. Rows with one value in the column `together` stay in one piece."""
        group_numbers, _ = pd.factorize(self.table[together])
        pieces = self.table.groupby(group_numbers // PER_PART).indices
        return [Part(self.name, self.folder.absolute(), rows.tolist()) for rows in pieces.values()]


@dataclass(frozen=True)
class Part:
    """Some rows of a cohort, small enough to send to a worker, which reads the samples itself."""

    name: str
    folder: Path
    rows: list[int]

    def recordings(self) -> Iterator[Recording]:
        """Read this part's recordings from disk, one by one."""
        return Cohort(self.name, self.folder).recordings(self.rows)


def _recording(row: pd.Series, samples: pa.Table) -> Recording:
    segments = []
    at = 0
    for start_s, length in json.loads(row.segments):
        segments.append(_segment(start_s, samples.slice(at, length)))
        at += length
    site = row.site if isinstance(row.site, str) else None
    return Recording(
        row.recording, float(row.sampling_rate_hz), tuple(segments), row.person, site, info=json.loads(row["info"])
    )


def _mask(samples: pa.Table, name: str) -> np.ndarray | None:
    if name not in samples.column_names or samples[name].null_count:
        return None
    return samples[name].to_numpy()


def _segment(start_s: float, samples: pa.Table) -> Segment:
    series = {name: samples[name].to_numpy() for name in samples.column_names if name not in ("frozen", "scored")}
    acceleration = np.column_stack([series.pop(axis) for axis in AXES])
    return Segment(start_s, acceleration, _mask(samples, "frozen"), series, _mask(samples, "scored"))
