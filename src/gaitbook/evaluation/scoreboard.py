"""The scoreboard: every study's scores in one table, and the same figures for DVC."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.files import write_json, write_text

KEY = ["study", "cohort", "model", "protocol", "metric"]
COLUMNS = [*KEY, "value", "ci_low", "ci_high", "paper_value", "n_people", "simulated"]


@dataclass(frozen=True)
class Scoreboard:
    rows: pd.DataFrame

    @classmethod
    def of(
        cls, scores: pd.DataFrame, study: str, cohort: str, simulated: bool, paper: pd.DataFrame | None = None
    ) -> "Scoreboard":
        """Rows for one study on one cohort. `paper` has `model`, `metric` and `paper_value`."""
        rows = scores.assign(study=study, cohort=cohort, simulated=simulated)
        if paper is not None:
            rows = rows.merge(paper.assign(protocol="published"), how="left", on=["model", "protocol", "metric"])
        return cls(rows.reindex(columns=COLUMNS))

    @classmethod
    def join(cls, boards: Sequence["Scoreboard"]) -> "Scoreboard":
        return cls(pd.concat([board.rows for board in boards], ignore_index=True))

    @classmethod
    def read(cls, path: Path) -> "Scoreboard":
        return cls(pd.read_csv(path))

    def where(self, **wanted: Any) -> "Scoreboard":
        rows = self.rows
        for column, value in wanted.items():
            rows = rows[rows[column].isin(value if isinstance(value, list) else [value])]
        return Scoreboard(rows)

    def row(self, model: str, protocol: str, metric: str) -> pd.Series:
        rows = self.where(model=model, protocol=protocol, metric=metric).rows
        if len(rows) != 1:
            raise GaitbookError(f"The scoreboard has {len(rows)} rows for {model}, {protocol}, {metric}, not one.")
        return rows.iloc[0]

    def value(self, model: str, protocol: str, metric: str) -> float:
        return float(self.row(model, protocol, metric).value)

    def quote(self, model: str, protocol: str, metric: str) -> str:
        """A figure with its interval, for a sentence."""
        return _spelt(self.row(model, protocol, metric), "95% interval ")

    def table(self, metrics: Sequence[str], by: Sequence[str] = ("model", "protocol")) -> pd.DataFrame:
        """A reader's table: a column a metric, intervals in brackets, and the paper's figures as rows."""
        lines: dict[tuple[str, ...], dict[str, str]] = {}
        for _, row in self.where(metric=list(metrics)).rows.iterrows():
            key = tuple(row[list(by)])
            if pd.notna(row.paper_value) and "protocol" in by:
                quoted = tuple("(the paper)" if part == "protocol" else row[part] for part in by)
                lines.setdefault(quoted, {})[row.metric] = f"{row.paper_value:.3f}"
            lines.setdefault(key, {})[row.metric] = _spelt(row)
        firsts = list(dict.fromkeys(key[0] for key in lines))
        keys = sorted(lines, key=lambda key: (firsts.index(key[0]), "(the paper)" not in key))
        index = pd.MultiIndex.from_tuples(keys, names=list(by))
        return pd.DataFrame([lines[key] for key in keys], index, columns=list(metrics)).fillna("")

    def write(self, path: Path) -> None:
        rows = self.rows.assign(simulated=self.rows.simulated.map({True: "true", False: "false"}))
        write_text(path, rows.round(4).to_csv(index=False, lineterminator="\n"))

    def write_metrics(self, path: Path) -> None:
        """Nest the figures as cohort, model, protocol, metric. A stand-in's cohort is named as one."""
        nested: dict[str, Any] = {}
        for row in self.rows.dropna(subset="value").itertuples():
            cohort = f"{row.cohort}_simulated" if row.simulated else row.cohort
            leaf = nested.setdefault(cohort, {}).setdefault(row.model, {}).setdefault(row.protocol, {})
            leaf[row.metric] = round(row.value, 4)
        write_json(path, nested)


def _spelt(row: pd.Series, lead: str = "") -> str:
    if pd.isna(row.value):
        return "undefined"
    digits = 0 if abs(row.value) >= 20 else 1 if abs(row.value) >= 2 else 3
    if pd.isna(row.ci_low):
        return f"{row.value:.{digits}f}"
    bounds = (f"{bound:z.{min(digits, 2)}f}" for bound in (row.ci_low, row.ci_high))
    return f"{row.value:.{digits}f} ({lead}{' to '.join(bounds)})"
