"""A `Ranking` as HTML, for a notebook's output or for a file of its own."""

import base64
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.names import cohort_name, column_name
from gaitbook.pages.display import png
from gaitbook.plots.ranking import by_laboratory
from gaitbook.plots.style import GREY, ORANGE
from gaitbook.protocols import cues
from gaitbook.ranking import figures, for_a_paper, sentences
from gaitbook.ranking.tables import RankingTables

_HERE = Path(__file__).parent
_OF_A_PATIENT = ["auroc", "f1", "freezes", "caught", "false_alarms", "percent_frozen_labelled", "percent_frozen_called"]


def _picture(drawing: Figure) -> str:
    return base64.b64encode(png(drawing)).decode()


def _as_html(table: pd.DataFrame) -> str:
    return table.to_html(border=0, index=False, na_rep="–", float_format="{:.2f}".format)


def _gaps(ranking: RankingTables, paired: pd.DataFrame, scores: pd.DataFrame) -> dict[str, str]:
    """One method's differences, as a figure and a table, in the order of the ranking's `scores`."""
    order = scores[["cohort", "model", "label"]].drop_duplicates().rename(columns={"model": "rival"})
    paired = order.merge(paired)
    metrics = sentences.compared(ranking)
    rows = paired.assign(cohort=paired.cohort.map(cohort_name), rival=paired.label, paper_value=None)
    text = Scoreboard(rows).table(metrics, by=["cohort", "rival"])
    for row in rows[rows.within_noise].itertuples():
        text.loc[(row.cohort, row.rival), row.metric] += ", within noise"
    return {
        "label": sentences.label(ranking, paired.model.iloc[0]),
        "picture": _picture(figures.differences(paired, metrics)),
        "table": _as_html(text.rename(columns=column_name).reset_index()),
    }


def _test(ranking: RankingTables, protocol: str) -> dict[str, Any]:
    """The figures and tables of one protocol."""
    scores = for_a_paper.ranked(ranking, protocol)
    scores["kind"] = scores.model.isin(ranking.names).map({True: "Yours", False: "Rivals"})
    paired = ranking.differences[ranking.differences.protocol == protocol]
    return {
        "title": sentences.in_words(protocol),
        "protocol": protocol,
        "ranking": _picture(by_laboratory(scores, sentences.compared(ranking), {"Yours": ORANGE, "Rivals": GREY})),
        "scores": _as_html(for_a_paper.table(ranking, protocol)),
        "gaps": [_gaps(ranking, own, scores) for _, own in paired.groupby("model", sort=False)],
    }


def _under(ranking: RankingTables, table: pd.DataFrame, protocol: str) -> pd.DataFrame:
    own = table[table.protocol == protocol]
    return own.assign(label=own.model.map(partial(sentences.label, ranking)))


def html(ranking: RankingTables, whole_page: bool) -> str:
    """The findings, each test, each patient and the missed freezes. Everything of the user's is escaped."""
    main = sentences.main_protocols(ranking)
    others = [protocol for protocol in ranking.scores.protocol.unique() if protocol not in main]
    detailed = "person" if "person" in main else main[0]
    people = _under(ranking, ranking.people, detailed)
    freezes = _under(ranking, ranking.freezes, detailed)
    own_people = people[people.model.isin(ranking.names)]
    own_people = own_people.assign(cohort=own_people.cohort.map(cohort_name), method=own_people.label)
    title, *findings = sentences.findings(ranking)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([_HERE, _HERE.parent / "pages/templates"]), autoescape=True
    )
    return templates.get_template("page.html").render(
        whole_page=whole_page,
        title=title,
        findings=findings,
        notes=sentences.cautions(ranking),
        conditions=ranking._conditions,
        cues=cues,
        cohort_name=cohort_name,
        tests=[_test(ranking, protocol) for protocol in main],
        from_one={sentences.in_words(protocol): _as_html(for_a_paper.table(ranking, protocol)) for protocol in others},
        detailed=sentences.in_words(detailed),
        patients=_picture(figures.patients(people)),
        people=_as_html(own_people[["cohort", "method", "person", *_OF_A_PATIENT]].rename(columns=column_name)),
        missed=_picture(figures.missed(freezes)) if len(freezes) else None,
    )
