"""What a stage that fits leaves for the pages: a folder of tables, with `about.json`. docs/pipeline.md has the format.

A run writes such folders under data/models/. When it ends, those on public cohorts go to reports/predictions/.
"""

import shutil
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.files import read_json, whole_folder, write_json, write_text
from gaitbook.parallel import threaded
from gaitbook.progress import progress

FITTED = "data/models"
COMMITTED = "reports/predictions"
FORMAT_VERSION = 1
ABOUT = "about.json"
_EXACT_UP_TO_ROWS = 10_000
_BITS_TO_TRY = (*range(11, 29), 32, 40)
_COMPRESSION_LEVEL = 11
_README = """\
# Stored predictions

These are out-of-fold predictions, with the labels that they are scored on. They hold no signal. `make reports` scores
and draws the book from them. Each folder's `about.json` has its format version, parameters and cohorts, and
`pandas.read_parquet` opens its tables.

The labels are their publishers' work. If you use them, cite:

{credits}
"""


@dataclass(frozen=True)
class Stored:
    """One stage's folder. `stored["predictions"]` gives a table or a value, by the name that it was stored under."""

    folder: Path

    @cached_property
    def about(self) -> dict[str, Any]:
        """about.json: the `cohorts` with their credits, the `params` and `versions` of the fit, and small `values`."""
        try:
            about = read_json(self.folder / ABOUT)
        except (OSError, ValueError):
            raise self._unreadable(ABOUT) from None
        if about.get("format_version") != FORMAT_VERSION:
            raise GaitbookError(f"{self.folder} was stored by a later gaitbook. Upgrade gaitbook to read it.")
        return about

    def _unreadable(self, name: str) -> GaitbookError:
        return GaitbookError(
            f"{self.folder / name} is missing or damaged. `git restore {COMMITTED}` brings back what is committed, "
            "and `dvc repro` fits it again."
        )

    @property
    def cohorts(self) -> dict[str, dict[str, Any]]:
        """What a page has to know about each cohort that was used, by its name."""
        return {about["name"]: about for about in self.about["cohorts"]}

    @property
    def simulated(self) -> bool:
        """Whether it comes from stand-ins, whose figures are no results."""
        return any(about["simulated"] for about in self.about["cohorts"])

    def __contains__(self, name: str) -> bool:
        return name in self.about["tables"] or name in self.about["values"]

    def __getitem__(self, name: str) -> Any:
        if name in self.about["values"]:
            return self.about["values"][name]
        try:
            return pd.read_parquet(self.folder / f"{name}.parquet")
        except (OSError, ValueError):
            raise self._unreadable(f"{name}.parquet") from None


def write_stored(folder: Path, contents: Mapping[str, Any], files: Mapping[str, bytes], about: dict[str, Any]) -> None:
    """Write a folder whole. A DataFrame among `contents` becomes Parquet, and anything else a value in about.json."""
    tables = {name: table for name, table in contents.items() if isinstance(table, pd.DataFrame)}
    values = {name: value for name, value in contents.items() if name not in tables}
    with whole_folder(folder) as draft:
        for name, table in tables.items():
            table.to_parquet(draft / f"{name}.parquet")
        for name, content in files.items():
            (draft / name).write_bytes(content)
        write_json(draft / ABOUT, {"format_version": FORMAT_VERSION, **about, "tables": list(tables), "values": values})


def shortened(scores: pd.Series) -> np.ndarray:
    """Scores rounded so that they compress, to three digits or as many more as keep each apart from its neighbours.

    Their order and their ties stay exactly as they were, and so does every AUROC. 16-bit floats would make new ties.
    """
    distinct, position = np.unique(scores, return_inverse=True)
    fraction, exponent = np.frexp(distinct)
    short = distinct.copy()
    for bits in reversed(_BITS_TO_TRY):
        rounded = np.ldexp(np.round(fraction * 2**bits), exponent - bits)
        differs = rounded[1:] != rounded[:-1]
        is_alone = np.r_[True, differs] & np.r_[differs, True]
        short[is_alone] = rounded[is_alone]
    return short[position]


def write_compactly(table: pd.DataFrame, file: Path) -> None:
    """Write Parquet that is as small as it can be, for git. The scores of a large predictions table are `shortened`."""
    scores = [name for name in table if name.startswith("score") and table[name].dtype == float]
    runs = [name for name in ("model", "protocol", "cohort") if name in table]
    if scores and runs and len(table) > _EXACT_UP_TO_ROWS:
        table[scores] = table.groupby(runs, observed=True)[scores].transform(shortened).to_numpy()
    # Numbers that seldom repeat compress best with their bytes sorted by place.
    numbers = list(table.select_dtypes("floating"))
    if table.index.dtype == np.int64:
        numbers.append("__index_level_0__")
    table.to_parquet(
        file,
        # A column that is one page compresses best.
        data_page_size=1 << 26,
        max_rows_per_page=max(1, len(table)),
        compression="brotli",
        compression_level=_COMPRESSION_LEVEL,
        use_dictionary=[name for name in table if name not in numbers],
        use_byte_stream_split=numbers,
    )


def _folders_in(place: Path) -> dict[str, Stored]:
    files = sorted(place.rglob(ABOUT))
    return {file.parent.relative_to(place).as_posix(): Stored(file.parent) for file in files}


def stored_names(root: Path) -> set[str]:
    """The name of every folder that this project's runs have stored, or that is committed."""
    return {*_folders_in(root / FITTED), *_folders_in(root / COMMITTED)}


def commit_predictions(root: Path, names: Collection[str], public: Collection[str]) -> str | None:
    """Put a finished run's real results on the `public` cohorts into reports/predictions/, and give a sentence on it.

    `names` are the folders that today's stages store. What is there is replaced whole or not at all, so that it is
    always of one run. It stays if this run has less: a stand-in, or a cohort of the user's own, where it has neither.
    """
    fitted = {name: stored for name, stored in _folders_in(root / FITTED).items() if name in names}
    shareable = {}
    for name, stored in fitted.items():
        if stored.cohorts and not stored.simulated and set(stored.cohorts) <= set(public):
            shareable[name] = stored
    if lost := [name for name in _folders_in(root / COMMITTED) if name in names and name not in shareable]:
        why = "used a cohort of your own"
        if any(name not in fitted or fitted[name].simulated for name in lost):
            why = "did not have all of their cohorts"
        return (
            f"The predictions in {COMMITTED}/ are kept, since this run {why}. `make reports` draws the book from them."
        )
    if not shareable:
        return None

    credits: dict[str, str] = {}
    with whole_folder(root / COMMITTED) as draft:
        for name, stored in shareable.items():
            (draft / name).mkdir(parents=True)
            shutil.copyfile(stored.folder / ABOUT, draft / name / ABOUT)
            credits |= {about["title"]: about["credit"] for about in stored.cohorts.values()}

        def write(table: tuple[str, str]) -> None:
            folder, key = table
            write_compactly(shareable[folder][key], draft / folder / f"{key}.parquet")

        tables = [(name, key) for name, stored in shareable.items() for key in stored.about["tables"]]
        list(progress(threaded(write, tables), "tables stored", len(tables)))
        lines = [f"- **{title}**: {credit}." for title, credit in sorted(credits.items())]
        write_text(draft / "README.md", _README.format(credits="\n".join(lines)))
    return f"This run's predictions on public cohorts are in {COMMITTED}/."
