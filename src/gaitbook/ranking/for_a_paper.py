"""A `Ranking` as a table for a paper, and the references of its cohorts."""

import re
from pathlib import Path

import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.evaluation.cueing import SHIFTED
from gaitbook.evaluation.laboratories import OURS, OURS_STREAMING
from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.names import cohort_name, column_name
from gaitbook.protocols.cues import FALSE_CUES_PER_HOUR
from gaitbook.ranking import sentences
from gaitbook.ranking.tables import RankingTables

_OF_CUEING = ["caught_in_time", f"caught_in_time{SHIFTED}", "foreseen", "median_delay_s", "false_cues_per_hour"]
_IN_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def ranked(ranking: RankingTables, protocol: str) -> pd.DataFrame:
    """The scores under one protocol, with each cohort's methods from the best down, and their `label`."""
    scores = ranking.scores[ranking.scores.protocol == protocol]
    if scores.empty:
        tested = ", ".join(ranking.scores.protocol.unique())
        raise GaitbookError(f"This ranking has the protocols {tested}, and not {protocol!r}.")
    tables = []
    for _, own in scores.groupby("cohort", sort=False):
        lead = own[own.metric == sentences.compared(ranking)[0]].set_index("model").value
        order = list(lead.sort_values(ascending=False, kind="stable").index)
        tables.append(own.iloc[own.model.map(order.index).argsort(kind="stable")])
    scores = pd.concat(tables)
    return scores.assign(label=[sentences.label(ranking, model) for model in scores.model])


def _cohort(ranking: RankingTables, name: str, people: float) -> str:
    return f"{cohort_name(name)}, {ranking._conditions.sites[name]} (n = {people:.0f})"


def table(ranking: RankingTables, protocol: str) -> pd.DataFrame:
    """Text: a row for each cohort and method, with each metric and its interval."""
    metrics = _OF_CUEING if ranking._conditions.causal else list(sentences.compared(ranking))
    scores = ranked(ranking, protocol)
    scores = scores[scores.metric.isin(metrics)]
    cohorts = [_cohort(ranking, row.cohort, row.n_people) for row in scores.itertuples()]
    text = Scoreboard(scores.assign(Cohort=cohorts, Method=scores.label)).table(metrics, by=["Cohort", "Method"])
    headings = {metric: column_name(metric)[0].upper() + column_name(metric)[1:] for metric in metrics}
    return text.rename(columns=headings).reset_index()


def _caption(ranking: RankingTables, protocol: str) -> str:
    words = f"Freezing benchmark of gaitbook, version {ranking.version}. {sentences.in_words(protocol)}, each method "
    if ranking._conditions.causal:
        words += f"uses only the past, with its threshold set for {FALSE_CUES_PER_HOUR} false cues an hour."
    else:
        words += "is scored on the same half seconds."
    if ranked(ranking, protocol).model.isin([OURS, OURS_STREAMING]).any():
        words += " gaitbook's detector had more to learn from than the others."
    return " ".join([words, "Brackets are 95% intervals over patients.", *sentences.cautions(ranking, for_print=True)])


def as_latex(ranking: RankingTables, protocol: str) -> str:
    """A `table` environment, in which each cohort is a heading over its methods."""

    def line(cells: list[str]) -> str:
        # The braces keep a name that begins with [ or * from being read as a part of the line break before it.
        return " & ".join("{" + cell.translate(str.maketrans(_IN_LATEX)) + "}" for cell in cells) + r" \\"

    text = table(ranking, protocol)
    columns = len(text.columns) - 1
    caption = _caption(ranking, protocol).translate(str.maketrans(_IN_LATEX))
    lines = [r"% Needs \usepackage{booktabs,graphicx}", r"\begin{table}", rf"\caption{{{caption}}}"]
    lines += [r"\resizebox{\linewidth}{!}{%", rf"\begin{{tabular}}{{{'l' * columns}}}", r"\toprule"]
    lines.append(line(list(text.columns[1:])))
    for cohort, own in text.groupby("Cohort", sort=False):
        lines += [r"\midrule", rf"\multicolumn{{{columns}}}{{l}}" + line([cohort])]
        lines += map(line, own.drop(columns="Cohort").to_numpy().tolist())
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}}", r"\end{table}", ""])


def as_markdown(ranking: RankingTables, protocol: str) -> str:
    """A table, and its caption beneath it."""

    def escaped(words: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", words)

    text = table(ranking, protocol)
    rows = [list(text.columns), ["---"] * len(text.columns), *text.to_numpy().tolist()]
    lines = [f"| {' | '.join(map(escaped, row))} |" for row in rows]
    return "\n".join([*lines, "", escaped(_caption(ranking, protocol)), ""])


def references(ranking: RankingTables) -> str:
    """The BibTeX entries of the public cohorts that were used. A comment above each names its cohorts."""
    entries = []
    for block in Path(__file__).with_name("references.bib").read_text(encoding="utf-8").split("\n\n"):
        comment, _, entry = block.strip().partition("\n")
        if ranking._conditions.credits.keys() & comment.split():
            entries.append(entry + "\n")
    return "\n".join(entries)
