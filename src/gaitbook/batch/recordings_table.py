"""recordings.csv, which has a row for each result in a folder, and for each file that could not be analysed."""

import codecs
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.analysis.result import write_csv
from gaitbook.analysis.reviewed import REVIEW_COLUMNS, review_columns
from gaitbook.analysis.summary import Summary
from gaitbook.batch.folders import TABLE, results_in, was_at, way_to
from gaitbook.batch.jobs import Outcome
from gaitbook.errors import GaitbookError

_OF_THE_SUMMARY = [
    "site",
    "start_time",
    "duration_s",
    "worn_s",
    "percent_time_frozen",
    "episode_count",
    "cadence_spm",
    "stride_length_m",
    "speed_mps",
]
_COLUMNS = ["folder", "file", *_OF_THE_SUMMARY, "warnings", "error", "task", *REVIEW_COLUMNS, "path"]
Row = dict[str, Any]


def check_out(out: Path) -> None:
    """Refuse a place for results in which something of the user's would be overwritten."""
    table = out / TABLE
    if out.exists() and not out.is_dir():
        raise GaitbookError(f"{out} is a file. Give --out a folder.")
    # A spreadsheet that saved our table again has put a byte-order mark in front.
    if table.exists() and not table.read_bytes().removeprefix(codecs.BOM_UTF8).startswith(b"folder"):
        raise GaitbookError(f"{table} is not gaitbook's, and would be overwritten. Give --out another folder.")


def row_of(folder: Path, summary: Summary) -> Row:
    """A result's row, with the columns of any manifest that it was analysed from. `path` starts beside its folder."""
    row: Row = {"folder": folder.name, "file": summary["source"]["file"]}
    row |= {column: summary.get(column) for column in _OF_THE_SUMMARY}
    row["warnings"] = " ".join(summary["warnings"])
    row["task"] = summary.get("task", "general")
    row["path"] = way_to(was_at(folder, summary), folder.parent)
    return row | review_columns(summary) | summary.get("manifest", {})


def _earlier_errors(out: Path) -> list[Row]:
    try:
        table = pd.read_csv(out / TABLE, dtype=str, keep_default_na=False)
        failed = table[table.error != ""]
    except (OSError, ValueError, AttributeError):
        return []
    return [{name: cell for name, cell in row.items() if cell} for row in failed.to_dict("records")]


def _error_row(outcome: Outcome, out: Path) -> Row:
    job = outcome.job
    label = Path(job.found.label)
    row = {"file": label.name, "path": way_to(label, out), "error": outcome.error, **job.described}
    return row if job.is_new else row | {"folder": job.folder.name}


def write_table(out: Path, outcomes: Sequence[Outcome] = ()) -> None:
    """Write a row for each result, with any error of these `outcomes` beside it. With none, the earlier errors stay."""
    errors = [_error_row(outcome, out) for outcome in outcomes if outcome.error] if outcomes else _earlier_errors(out)
    written = None
    # Another gaitbook may add a result meanwhile, and this table could then replace the one that has it.
    while (results := results_in(out)).keys() != written:
        rows = {folder.name: row_of(folder, summary) for folder, summary in results.items()}
        others = []
        for failed in errors:
            if failed.get("folder") in rows:
                rows[failed["folder"]]["error"] = failed["error"]
            else:
                others.append(failed)
        every = [*rows.values(), *others]
        columns = list(dict.fromkeys([*_COLUMNS, *(name for row in every for name in row)]))
        write_csv(out / TABLE, pd.DataFrame(every, columns=columns, dtype=object))
        written = results.keys()
