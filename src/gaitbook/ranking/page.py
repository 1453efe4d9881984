"""A `Ranking` as HTML, for a notebook's output or for a file of its own."""

import base64
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from gaitbook.evaluation.laboratories import COMPARED
from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.names import METRICS, cohort_name, column_name
from gaitbook.pages.display import png
from gaitbook.plots.style import GREY, ORANGE
from gaitbook.ranking import figures, sentences
from gaitbook.ranking.tables import RankingTables

_HERE = Path(__file__).parent
_OF_A_PATIENT = ["auroc", "f1", "freezes", "caught", "false_alarms", "percent_frozen_labelled", "percent_frozen_called"]


def _picture(drawing: Figure) -> str:
    return base64.b64encode(png(drawing)).decode()


def _as_html(table: pd.DataFrame) -> str:
    return table.to_html(border=0, index=False, na_rep="–", float_format="{:.2f}".format)


def _with_intervals(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """A row for each value of the columns `by`, and a column of text for each metric."""
    metrics = list(rows.metric.unique())
    rows = rows.assign(cohort=rows.cohort.map(cohort_name), paper_value=None)
    return Scoreboard(rows).table(metrics, by=by).rename(columns=METRICS)


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the `COMPARED` metrics, and within a cohort from the highest value of the first to its lowest."""
    tables = []
    for _, own in rows.groupby("cohort", sort=False):
        for metric in COMPARED:
            tables.append(own[own.metric == metric].sort_values("value", ascending=False, kind="stable"))
    return pd.concat(tables)


def _test(ranking: RankingTables, protocol: str) -> dict[str, Any]:
    """The figures and tables of one protocol."""
    label = partial(sentences.label, ranking)
    scores = sentences.ranked(ranking).query("protocol == @protocol")
    kind = (scores.model == ranking.name).map({True: "Your method", False: "Stored methods"})
    scores = _in_order(scores.assign(label=scores.model.map(label), kind=kind))

    paired = ranking.differences.query("protocol == @protocol")
    # In the order of the ranking: the best rival leaves the least.
    paired = _in_order(paired.assign(value=-paired.value))
    paired = paired.assign(value=-paired.value, label=paired.rival.map(label))
    gaps = _with_intervals(paired.assign(rival=paired.label), ["cohort", "rival"])
    for row in paired[paired.within_noise].itertuples():
        gaps.loc[(cohort_name(row.cohort), row.label), METRICS[row.metric]] += ", within noise"
    return {
        "title": sentences.TESTS[protocol],
        "protocol": protocol,
        "ranking": _picture(figures.intervals(scores, {"Your method": ORANGE, "Stored methods": GREY})),
        "scores": _as_html(_with_intervals(scores.assign(method=scores.label), ["cohort", "method"]).reset_index()),
        "differences": _picture(figures.differences(paired)),
        "gaps": _as_html(gaps.reset_index()),
    }


def _from_one_laboratory(ranking: RankingTables) -> str | None:
    rows = sentences.ranked(ranking)
    rows = rows[rows.protocol.str.startswith("from_")]
    if rows.empty:
        return None
    trained_in = rows.protocol.str.removeprefix("from_").map(cohort_name)
    rows = rows.assign(method=rows.model.map(partial(sentences.label, ranking)), trained_in=trained_in)
    rows = _in_order(rows).sort_values("trained_in", kind="stable")
    table = _with_intervals(rows, ["cohort", "trained_in", "method"]).reset_index()
    return _as_html(table.rename(columns={"cohort": "tested in", "trained_in": "trained in"}))


def _on_new_patients(ranking: RankingTables, table: pd.DataFrame) -> pd.DataFrame:
    """With `label`, and the user's method first in each cohort."""
    own = table[table.protocol == "person"]
    own = own.assign(label=own.model.map(partial(sentences.label, ranking)))
    return own.sort_values("model", key=lambda models: models.mask(models == ranking.name, ""), kind="stable")


def html(ranking: RankingTables, whole_page: bool) -> str:
    """The findings, each test, each patient and the missed freezes. Everything of the user's is escaped."""
    people = _on_new_patients(ranking, ranking.people)
    own_people = people[people.model == ranking.name][["cohort", "person", *_OF_A_PATIENT]]
    own_people = own_people.assign(cohort=own_people.cohort.map(cohort_name)).rename(columns=column_name)
    title, *findings = sentences.findings(ranking)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([_HERE, _HERE.parent / "pages/templates"]), autoescape=True
    )
    return templates.get_template("page.html").render(
        whole_page=whole_page,
        title=title,
        findings=findings,
        notes=sentences.notes_on_cohorts(ranking),
        tests=[_test(ranking, protocol) for protocol in ranking.differences.protocol.unique()],
        from_one=_from_one_laboratory(ranking),
        patients=_picture(figures.patients(people)),
        people=_as_html(own_people),
        missed=_picture(figures.missed(_on_new_patients(ranking, ranking.freezes))),
        cohorts=[ranking._about["cohorts"][name] for name in ranking.scores.cohort.unique()],
        max_train=ranking._about["testing"]["max_train"],
    )
