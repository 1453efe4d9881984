"""A study's results, in memory and as files."""

import json
import re
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.analysis.result import write_csv
from gaitbook.errors import GaitbookError
from gaitbook.files import read_json, write_json, write_text
from gaitbook.outcomes.codebook import codebook_of
from gaitbook.outcomes.findings import findings_of
from gaitbook.outcomes.measurement import CORRELATION_COLUMNS, RELIABILITY_COLUMNS
from gaitbook.outcomes.tables import StudyTables

FORMAT_VERSION = 2
ABOUT = "study.json"
_MAIN = ("effects", "people", "recordings", "episodes", "agreement")
_DIGITS = 10


def _as_stored(table: pd.DataFrame) -> dict[str, Any]:
    numbers = {name: str(dtype) for name, dtype in table.select_dtypes("number").dtypes.items()}
    rows = json.loads(table.to_json(orient="values", double_precision=15))
    return {"columns": list(table), "numbers": numbers, "rows": rows}


def _tidy(table: pd.DataFrame) -> pd.DataFrame:
    """Figures keep ten digits, and no text has a line break, at which SPSS would begin another case."""

    def tidied(cell: Any) -> Any:
        if isinstance(cell, str):
            return " ".join(cell.splitlines())
        return float(f"{cell:.{_DIGITS}g}") if isinstance(cell, float) else cell

    return table.map(tidied)


def _from_format_1(about: dict[str, Any], tables: dict[str, pd.DataFrame], folder: Path) -> None:
    """Add what format 2 has more. The figures stay those of their day, and so do the methods that made them."""
    is_paired = any(contrast["is_paired"] for contrast in about["contrasts"])
    about |= {"is_paired": is_paired, "time": None, "baseline": "", "follow_ups": [""], "period": None}
    about |= {"retest": None, "correlate": [], "is_by_day": False, "completed": None}
    methods = folder / "methods.md"
    lines = methods.read_text(encoding="utf-8").splitlines() if methods.exists() else ["methods.md is missing."]
    about["methods"] = [re.sub(r"^- |\\(?=\W|_)", "", line) for line in lines if line and not line.startswith("#")]
    for name in ("effects", "effects_by_kind"):
        more = {"follow_up": "", "model": "t interval, widened for skewness", "overall_p_value": float("nan")}
        tables[name] = tables[name].assign(**more, holm_p_value=tables[name].p_value)
    tables["days"] = pd.DataFrame()
    tables["reliability"] = pd.DataFrame(columns=RELIABILITY_COLUMNS)
    tables["correlations"] = pd.DataFrame(columns=CORRELATION_COLUMNS)


class Study(StudyTables):
    """What `gaitbook.study` found. Each table is the CSV of its name, whose columns `codebook` explains."""

    @property
    def findings(self) -> list[str]:
        """A verdict on each contrast by the source that leads, and then how far to trust it, as plain sentences."""
        return findings_of(self)

    @property
    def methods(self) -> list[str]:
        """The text of the methods with this run's counts and versions, and then each reference that it cites."""
        return list(self.about["methods"])

    @property
    def _tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in _MAIN} | self.more

    @property
    def _written(self) -> dict[str, pd.DataFrame]:
        return {name: table for name, table in self._tables.items() if name in _MAIN or len(table)}

    @property
    def codebook(self) -> pd.DataFrame:
        """A row for each column of each table, with its type, unit and meaning."""
        return codebook_of(self._written, self.about["described"])

    def _save(self, folder: Path) -> None:
        """Fill a folder with all but the page. study.json has every table again, so that text such as "007" is kept."""
        from gaitbook.outcomes.figures import save_figures
        from gaitbook.pages.display import plain

        for name, table in (self._written | {"codebook": self.codebook}).items():
            write_csv(folder / f"{name}.csv", _tidy(table))
        text, *references = self.methods
        paragraphs = "\n\n".join(map(plain, text.split("\n\n")))
        listed = "".join(f"- {plain(reference)}\n" for reference in references)
        write_text(folder / "methods.md", f"# Methods\n\n{paragraphs}\n\n## References\n\n{listed}")
        save_figures(self, folder / "figures")
        tables = {name: _as_stored(table) for name, table in self._tables.items()}
        write_json(folder / ABOUT, {"format_version": FORMAT_VERSION, **self.about, "tables": tables})

    @classmethod
    def load(cls, folder: str | Path) -> "Study":
        """The study in a folder that `gaitbook study` wrote."""
        try:
            about = read_json(Path(folder) / ABOUT)
            version = about.pop("format_version")
            if version > FORMAT_VERSION:
                raise GaitbookError(f"{folder} was written by a later gaitbook. Upgrade to open it.")
            tables = {}
            for name, table in about.pop("tables").items():
                tables[name] = pd.DataFrame(table["rows"], columns=table["columns"]).astype(table["numbers"])
            if version == 1:
                _from_format_1(about, tables, Path(folder))
            return cls(**{name: tables.pop(name) for name in _MAIN}, about=about, more=tables)
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise GaitbookError(f"{folder} holds no whole study ({error}). Run `gaitbook study` again.") from None

    def _repr_html_(self) -> str:
        sentences = "".join(f"<p>{escape(sentence)}</p>" for sentence in [*self.findings, *self.about["warnings"]])
        shown = self.effects.loc[:, :"p_value"] if len(self.effects) else self.agreement
        return sentences + shown.to_html(index=False, na_rep="–", float_format="{:.3g}".format)
