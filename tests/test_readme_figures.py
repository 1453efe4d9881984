"""Every result in the README is the scoreboard's. After a run that moves one, a failure here has the text to paste."""

import re

import pandas as pd
from conftest import ROOT

from gaitbook.evaluation.laboratories import OURS
from gaitbook.evaluation.scoreboard import TRIVIAL, Scoreboard
from gaitbook.names import column_name, model_name
from gaitbook.pages.papers import PAPERS

BOARD = Scoreboard.read(ROOT / "reports/scoreboard.csv").where(simulated=False)


def with_interval(row, spec="z.2f"):
    return f"{row.value:{spec}} ({row.ci_low:z.2f} to {row.ci_high:z.2f})"


def as_table(rows):
    return "\n".join(f"| {' | '.join(cells)} |" for cells in rows)


def claims():
    rows = []
    for line in pd.read_csv(ROOT / "notebooks/headlines.csv").query("cohort != 'mpower'").itertuples():
        study = BOARD.where(study=line.study, cohort=line.cohort).with_trivial()
        published = study.row(line.model, "published", line.metric)
        new = study.row(line.model, "person", line.metric)
        trivial = study.value(TRIVIAL, "person", line.metric)
        link = f"[{line.task}](reports/{line.study}/{line.page}.html)"
        rows.append(
            [
                f"{link}. {PAPERS[line.study].short}: {model_name(line.model)}",
                f"{line.our_data}, {new.n_people:.0f} people",
                column_name(line.metric),
                f"{published.paper_value:.3f}",
                f"{published.value:.3f}",
                with_interval(new, ".3f"),
                f"{trivial:.3f}",
            ]
        )
    return as_table(rows)


def on_one_line(text):
    return " ".join(text.split())


README = on_one_line((ROOT / "README.md").read_text(encoding="utf-8"))


def test_the_papers_table_is_what_the_scoreboard_gives():
    assert on_one_line(claims()) in README, f"README.md should say:\n{claims()}"


def test_the_readme_has_no_other_result():
    rest = README.replace(on_one_line(claims()), "")
    assert set(re.findall(r"(?<![\w.])0?\.\d+|[\d.]+%", rest)) == {"99.5%", "95%"}


def test_a_simpler_method_beats_our_detector_in_most_unseen_laboratories_as_the_readme_warns():
    rows = BOARD.where(study="freeze_ranking", protocol="unseen_cohort", metric="f1").rows
    ours = rows[rows.model == OURS].set_index("cohort").value
    best_rival = rows[rows.model != OURS].groupby("cohort").value.max()
    assert best_rival.gt(ours).mean() > 0.5
