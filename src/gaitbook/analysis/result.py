"""The result of analysing one recording, in memory and as a folder."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.files import read_json, write_json, write_text

FORMAT_VERSION = 1
_TABLES = ("timeline", "episodes", "bouts")


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Write a table with users' text in it, so that a spreadsheet takes none of it for a formula."""
    safe = frame.map(
        lambda cell: f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell
    )
    write_text(path, safe.to_csv(index=False, lineterminator="\n"))


def is_result(folder: Path) -> bool:
    return (folder / "summary.json").is_file() and (folder / "timeline.csv").is_file()


@dataclass(frozen=True, eq=False)
class Result:
    """What gaitbook found in a recording. docs/outputs.md explains every column."""

    summary: dict[str, Any]
    timeline: pd.DataFrame = field(repr=False)
    """A row for each half second."""
    episodes: pd.DataFrame = field(repr=False)
    """A row for each freeze."""
    bouts: pd.DataFrame = field(repr=False)
    """A row for each bout of walking."""
    signal: pd.DataFrame = field(repr=False)
    """Acceleration at 20 Hz around each freeze."""

    def _repr_html_(self) -> str:
        from gaitbook.analysis.drawing import overview

        return overview(self)


def save_result(result: Result, folder: Path) -> None:
    """Fill a folder, which the caller makes whole."""
    for name in ("episodes", "bouts"):
        getattr(result, name).to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
    # The same text as pandas would write, in a third of the time.
    with (folder / "timeline.csv").open("w", encoding="utf-8", newline="\n") as file:
        file.write(",".join(result.timeline) + "\n")
        for first in range(0, len(result.timeline), 100_000):
            columns = (column.tolist() for _, column in result.timeline[first : first + 100_000].items())
            file.writelines(f"{t},{p},{frozen},{activity}\n" for t, p, frozen, activity in zip(*columns, strict=True))
    result.signal.to_parquet(folder / "signal.parquet", use_dictionary=False)
    episodes = enumerate(result.episodes.itertuples(), 1)
    lines = [f"gaitbook\t{e.start_s:.3f}\t{e.end_s:.3f}\tfreeze {number}\n" for number, e in episodes]
    write_text(folder / "episodes_elan.txt", "".join(["Tier\tBegin Time\tEnd Time\tAnnotation\n", *lines]))
    write_json(folder / "summary.json", result.summary)


def load_result(folder: Path) -> Result:
    try:
        summary = read_json(folder / "summary.json")
        if summary["format_version"] > FORMAT_VERSION:
            raise GaitbookError(f"{folder} was written by a later gaitbook. Upgrade to open it.")
        timeline, episodes, bouts = (pd.read_csv(folder / f"{name}.csv") for name in _TABLES)
        return Result(
            summary, timeline, episodes.astype(float), bouts.astype(float), pd.read_parquet(folder / "signal.parquet")
        )
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise GaitbookError(
            f"{folder} is not a whole result ({error}). Run `gaitbook analyze` on its recording again."
        ) from None
