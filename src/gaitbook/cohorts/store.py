"""An ingested cohort on disk: Parquet, one row group a recording, so that none need fit in memory."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gaitbook.cohorts.source import Dropped, Source
from gaitbook.errors import GaitbookError
from gaitbook.files import read_json, whole_folder, write_json
from gaitbook.recording import Recording, Segment

FORMAT_VERSION = 1
AXES = ("x_g", "y_g", "z_g")


def _samples(recording: Recording) -> pa.Table:
    parts = []
    for segment in recording.segments:
        series = {**dict(zip(AXES, segment.acceleration_g.T, strict=True)), **segment.channels}
        columns = {name: pa.array(values.astype(np.float32)) for name, values in series.items()}
        labelled = segment.frozen is not None
        columns["frozen"] = pa.array(segment.frozen) if labelled else pa.nulls(len(segment), pa.bool_())
        parts.append(pa.table(columns))
    return pa.concat_tables(parts)


def write_cohort(folder: Path, recordings: Iterable[Recording], dropped: Dropped, about: Mapping[str, Any]) -> None:
    """Store recordings as they arrive. `dropped` is read last, since their reader fills it as it goes."""
    rows = []
    with whole_folder(folder) as draft:
        writer = None
        try:
            for recording in recordings:
                table = _samples(recording)
                writer = writer or pq.ParquetWriter(draft / "samples.parquet", table.schema, compression="zstd")
                writer.write_table(table, row_group_size=len(table))
                rows.append(
                    {
                        "recording": recording.name,
                        "person": recording.person,
                        "site": recording.site,
                        "sampling_rate_hz": recording.sampling_rate_hz,
                        "duration_s": recording.duration_s,
                        "segments": json.dumps([[s.start_s, len(s)] for s in recording.segments]),
                        "info": json.dumps(dict(recording.info)),
                    }
                )
        finally:
            if writer:
                writer.close()
        if not rows:
            raise GaitbookError(f"{about['title']} has no usable recording. Left out: {dict(dropped)}.")
        pd.DataFrame(rows).to_parquet(draft / "recordings.parquet")
        write_json(draft / "cohort.json", {"format_version": FORMAT_VERSION, **about, "dropped": dict(+dropped)})


def describe(source: Source, simulated: bool) -> dict[str, Any]:
    """What a page has to know about a cohort."""
    names = ("title", "credit", "whole_people", "how_to_get")
    return {**{name: getattr(source, name) for name in names}, "simulated": simulated}


@dataclass(frozen=True)
class Cohort:
    name: str
    folder: Path

    @cached_property
    def about(self) -> dict[str, Any]:
        return read_json(self.folder / "cohort.json")

    @property
    def simulated(self) -> bool:
        return self.about["simulated"]

    @cached_property
    def _stored(self) -> pd.DataFrame:
        return pd.read_parquet(self.folder / "recordings.parquet")

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each recording and site, with its `info` as columns."""
        info = pd.DataFrame(self._stored["info"].map(json.loads).tolist())
        segments = self._stored.segments.map(lambda text: len(json.loads(text)))
        return self._stored.drop(columns="info").assign(segments=segments).join(info)

    def recordings(self, rows: Iterable[int] | None = None, **wanted: Any) -> Iterator[Recording]:
        """Read recordings one by one: those `rows` of `table`, or those with these values, or all."""
        if rows is None:
            chosen = self.table
            for column, value in wanted.items():
                chosen = chosen[chosen[column].isin(value if isinstance(value, list) else [value])]
            rows = chosen.index
        with pq.ParquetFile(self.folder / "samples.parquet") as file:
            for number in rows:
                row, samples = self._stored.iloc[number], file.read_row_group(int(number))
                segments, at = [], 0
                for start_s, length in json.loads(row.segments):
                    segments.append(_segment(start_s, samples.slice(at, length)))
                    at += length
                yield Recording(
                    row.recording,
                    float(row.sampling_rate_hz),
                    tuple(segments),
                    row.person,
                    row.site if isinstance(row.site, str) else None,
                    info=json.loads(row["info"]),
                )


def _segment(start_s: float, samples: pa.Table) -> Segment:
    series = {name: samples[name].to_numpy() for name in samples.column_names if name != "frozen"}
    acceleration = np.column_stack([series.pop(axis) for axis in AXES])
    frozen = None if samples["frozen"].null_count else samples["frozen"].to_numpy()
    return Segment(start_s, acceleration, frozen, series)
