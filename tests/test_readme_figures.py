"""Every result in the README is the scoreboard's. After a run that moves one, a failure here has the text to paste."""

import re

import pandas as pd
import pytest
from conftest import ROOT

from gaitbook import evaluation
from gaitbook.evaluation import LEARNT, OURS, REFERENCE, Scoreboard
from gaitbook.names import cohort_name, column_name, model_name
from gaitbook.pages import PAPERS, span

BOARD = Scoreboard.read(ROOT / "reports/scoreboard.csv").where(simulated=False)
LABORATORIES = ["daphnet", "tdcsfog", "saopaulo"]
SITES = {
    "tdcsfog": "tDCS FOG, lower back",
    "saopaulo": "São Paulo, ankle",
    **{f"daphnet-{site}": f"Daphnet, {site}" for site in ("ankle", "thigh", "trunk")},
}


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
        trivial = study.value(evaluation.TRIVIAL, "person", line.metric)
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


def ladder():
    found = BOARD.where(model="ladder_cnn", metric="sensitivity").rows.set_index("protocol").value
    forests = BOARD.where(study="freeze_tsfresh")
    return (
        "Accuracy hides missed freezes, since most of the time is not frozen. Our rebuild of the CNN behind the 99.5% "
        f"finds {found.iloc[0]:.0%} of frozen windows when [overlapping windows are shuffled]"
        f"(reports/freeze_networks/ladder.html), and {found['person']:.0%} on new patients. As published, the boosted "
        "forests are tested on one patient, so their two accuracies are of different people; their F1 goes from "
        f"{forests.value('adaboost', 'published', 'f1'):.2f} to {forests.value('adaboost', 'person', 'f1'):.2f}. "
        "Pittman et al. used phones and no insoles, and the report on medication used sensors on the knees."
    )


def papers():
    return "\n".join(f"- {paper.citation}" for paper in dict.fromkeys(PAPERS.values()))


def f1_of(cohort, protocol):
    """Our row, and the best of the methods that every laboratory has. Elsewhere, a threshold has to be learnt."""
    rows = BOARD.where(study="freeze_ranking", protocol=protocol, metric="f1").rows
    rows = rows[rows.model.isin(rows.model[rows.cohort == "tdcsfog"]) & (rows.cohort == cohort)]
    rivals = rows[rows.model.str.contains("/") & (rows.model != OURS)]
    if protocol == "unseen_cohort":
        rivals = rivals[rivals.model.str.endswith(LEARNT)]
    return rows[rows.model == OURS].iloc[0], rivals.loc[rivals.value.idxmax()]


def ranking():
    rows = []
    for cohort in LABORATORIES:
        ours, best = f1_of(cohort, "unseen_cohort")
        always = BOARD.where(study="freeze_ranking", cohort=cohort).value(evaluation.ALWAYS_FROZEN, "person", "f1")
        rival = f"{with_interval(best)}, {model_name(best.model.removesuffix(LEARNT))}"
        rows.append([cohort_name(cohort), f"{ours.n_people:.0f}", with_interval(ours), rival, f"{always:.2f}"])
    return as_table(rows)


def same():
    pairs = [f1_of(cohort, "person") for cohort in LABORATORIES]
    ours, best = ([f"{row.value:.2f}" for row in rows] for rows in zip(*pairs, strict=True))
    assert pairs[0][1].model == REFERENCE
    cnn = BOARD.where(study="freeze_ranking", cohort="daphnet").value("networks/image_cnn" + LEARNT, "person", "f1")
    assert cnn < BOARD.where(study="freeze_ranking", cohort="daphnet").value(evaluation.ALWAYS_FROZEN, "person", "f1")
    return (
        f"On new patients of the same laboratory, ours has {ours[0]}, {ours[1]} and {ours[2]}, and the best other "
        f"method {best[0]}, {best[1]} and {best[2]}. That test favours ours, which learns from all three laboratories "
        "where the others learn from one. On Daphnet, nothing beats the freeze index of Bächlin et al. 2010, whose "
        f"thresholds were chosen on those patients. With a learnt threshold the CNN on images has {cnn:.2f} there, "
        "which is less than always saying “frozen”."
    )


def detector():
    rows = []
    for protocol, laboratory in {"unseen_cohort": "Never seen", "person": "Known"}.items():
        for cohort, site in SITES.items():
            own = BOARD.where(study="detector", cohort=cohort, model="shipped", protocol=protocol).rows
            own = own.set_index("metric")
            figures = [own.loc[name] for name in ("auroc_within_folds", "auroc_per_person", "icc_percent_frozen")]
            people = f"{figures[0].n_people:.0f}"
            error = f"{own.value.error_points:.1f}"
            count = [with_interval(own.loc["icc_freeze_count"]), f"{own.value.freezes_counted:.2f}"]
            rows.append([laboratory, site, people, *map(with_interval, figures), error, *count])
    return as_table(rows)


def always():
    own = BOARD.where(study="detector", cohort="saopaulo")
    everyone = own.row("shipped", "person", "icc_percent_frozen")
    others = own.row("shipped", "person", "icc_without_the_always_frozen")
    return (
        f"São Paulo's ICC of {everyone.value:.2f} is {with_interval(others)} without the "
        f"{everyone.n_people - others.n_people:.0f} patients who are almost always frozen."
    )


def review():
    def over_cohorts(model, metric, spec=".2f"):
        return span(BOARD.where(study="review", model=model, metric=metric).rows.value, spec)

    return (
        "For a figure to publish, [`gaitbook review`](docs/review.md) has a rater score a fifth of the video. In our "
        f"replays, that agrees with full scoring at an ICC of {over_cohorts('fifth', 'icc_percent_frozen')}. A plain "
        f"random fifth, with no detector, does nearly as well: {over_cohorts('plain_fifth', 'icc_percent_frozen')}. "
        f"One person's 95% interval is {over_cohorts('fifth', 'interval_width_points', '.0f')} points wide, so a fifth "
        "serves a study's mean better than one short trial."
    )


def adapt():
    """The draws of adapting are stored beside the scoreboard, and not in it."""
    draws = pd.read_parquet(ROOT / "reports/predictions/detector_adapted/draws.parquet")
    return (
        "[`gaitbook adapt`](docs/adapting.md) fits the detector to your laboratory, but is no cure for percent time "
        f"frozen. {evaluation.what_adapting_does(draws)}"
    )


PASSAGES = [claims, ladder, papers, ranking, same, detector, always, review, adapt]


def on_one_line(text):
    return " ".join(text.split())


README = on_one_line((ROOT / "README.md").read_text(encoding="utf-8"))


@pytest.mark.parametrize("passage", PASSAGES)
def test_a_passage_is_what_the_scoreboard_gives(passage):
    assert on_one_line(passage()) in README, f"README.md should say:\n{passage()}"


def test_the_readme_has_no_other_result():
    rest = README.replace("gaitsetpy 0.2", "")  # A version number is no result.
    for passage in PASSAGES:
        rest = rest.replace(on_one_line(passage()), "")
    assert set(re.findall(r"(?<![\w.])0?\.\d+|[\d.]+%", rest)) == {"99.5%", "95%"}
