"""The result of analysing one recording, in memory and as a folder."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from gaitbook.analysis.drawing import overview
from gaitbook.analysis.summary import Summary
from gaitbook.errors import GaitbookError
from gaitbook.files import read_json, write_json, write_text

FORMAT_VERSION = 1
TRACE = "trace.npy"
_ROWS_AT_ONCE = 100_000
_CHECKED_FILES = ("timeline.csv", "episodes.csv", "bouts.csv", "signal.parquet", "episodes_elan.txt", TRACE)
_CHANGED_LATER = ("checksum", "manifest", "review", "warnings")
"""The keys of a summary that a manifest or a rater may change without a new analysis."""


def _as_text(cell: Any) -> Any:
    is_negative_number = isinstance(cell, str) and re.fullmatch(r"-\d+(\.\d+)?", cell)
    if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) and not is_negative_number:
        return f"'{cell}"
    return cell


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Write a table with users' text in it, so that a spreadsheet takes none of it for a formula."""
    write_text(path, frame.map(_as_text).to_csv(index=False, lineterminator="\n"))


def is_result(folder: Path) -> bool:
    """Whether a folder looks like one that `save_result` filled."""
    return (folder / "summary.json").is_file() and (folder / "timeline.csv").is_file()


def _checksum(folder: Path, summary: Summary) -> str:
    figures = {key: value for key, value in summary.items() if key not in _CHANGED_LATER}
    digest = hashlib.sha256(json.dumps(figures, sort_keys=True).encode())
    for name in _CHECKED_FILES:
        if (folder / name).is_file():
            with (folder / name).open("rb") as stream:
                digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()[:16]


def is_intact(folder: Path, summary: Summary) -> bool:
    """Whether a folder's tables and its summary's figures are as they were saved."""
    return summary.get("checksum") == _checksum(folder, summary)


@dataclass(frozen=True, eq=False)
class Result:
    """What gaitbook found in a recording. docs/outputs.md explains every column."""

    summary: Summary
    """Its figures and warnings, as a dict."""
    timeline: pd.DataFrame = field(repr=False)
    """A row for each half second."""
    episodes: pd.DataFrame = field(repr=False)
    """A row for each freeze."""
    bouts: pd.DataFrame = field(repr=False)
    """A row for each bout of walking."""
    signal: pd.DataFrame = field(repr=False)
    """Acceleration at 20 Hz around each freeze."""
    trace_mg: np.ndarray | None = field(default=None, repr=False)
    """All the acceleration at 20 Hz in whole mg, with shape (rows of the timeline, 10, 3). Earlier results lack it."""

    @classmethod
    def load(cls, folder: str | Path) -> "Result":
        """The result in one recording's folder, as this or an earlier `gaitbook analyze` wrote it."""
        folder = Path(folder)
        try:
            summary = read_json(folder / "summary.json")
            if summary["format_version"] > FORMAT_VERSION:
                raise GaitbookError(f"{folder} was written by a later gaitbook. Upgrade to open it.")
            return cls(
                summary,
                timeline=pd.read_csv(folder / "timeline.csv"),
                episodes=pd.read_csv(folder / "episodes.csv").astype(float),
                bouts=pd.read_csv(folder / "bouts.csv").astype(float),
                signal=pd.read_parquet(folder / "signal.parquet"),
                trace_mg=np.load(folder / TRACE) if (folder / TRACE).exists() else None,
            )
        except (OSError, EOFError, ValueError, KeyError, TypeError) as error:
            raise GaitbookError(
                f"{folder} is not a whole result ({error}). Run `gaitbook analyze` on its recording again."
            ) from None

    def _repr_html_(self) -> str:
        return overview(self)


def _with_a_point(numbers: pa.ChunkedArray) -> pa.ChunkedArray:
    """Floats as text. Arrow writes 2.0 as 2, and a column of such would be read back as integers."""
    ending = pc.if_else(pc.equal(pc.floor(numbers), numbers), ".0", "")
    return pc.binary_join_element_wise(numbers.cast(pa.string()), ending, "")


def _write_timeline(path: Path, timeline: pd.DataFrame) -> None:
    """The same text as pandas would write, in a tenth of the time."""
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    with path.open("wb") as file:
        file.write(f"{','.join(timeline)}\n".encode())
        for first in range(0, len(timeline), _ROWS_AT_ONCE):
            block = pa.Table.from_pandas(timeline[first : first + _ROWS_AT_ONCE], preserve_index=False)
            columns = [_with_a_point(cells) if pa.types.is_floating(cells.type) else cells for cells in block.columns]
            pyarrow.csv.write_csv(pa.table(columns, block.column_names), file, options)


def save_result(result: Result, folder: Path) -> None:
    """Fill a folder, which the caller makes whole."""
    _write_timeline(folder / "timeline.csv", result.timeline)
    result.episodes.to_csv(folder / "episodes.csv", index=False, lineterminator="\n")
    result.bouts.to_csv(folder / "bouts.csv", index=False, lineterminator="\n")
    result.signal.to_parquet(folder / "signal.parquet", use_dictionary=False)
    if result.trace_mg is not None:
        np.save(folder / TRACE, result.trace_mg)
    lines = ["Tier\tBegin Time\tEnd Time\tAnnotation\n"]
    for number, episode in enumerate(result.episodes.itertuples(), 1):
        lines.append(f"gaitbook\t{episode.start_s:.3f}\t{episode.end_s:.3f}\tfreeze {number}\n")
    write_text(folder / "episodes_elan.txt", "".join(lines))
    result.summary["checksum"] = _checksum(folder, result.summary)
    write_json(folder / "summary.json", result.summary)
