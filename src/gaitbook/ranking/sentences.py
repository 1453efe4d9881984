"""A `Ranking` in sentences."""

import pandas as pd

from gaitbook.evaluation.laboratories import with_best_threshold
from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.names import cohort_name, model_name
from gaitbook.ranking.tables import RankingTables

TESTS = {"person": "On new patients", "unseen_cohort": "Trained on the other laboratories"}


def label(ranking: RankingTables, model: str) -> str:
    """What a method is called. The user's own name stays as it was given, and “our” would be unclear here."""
    if model == ranking.name:
        return model
    return model_name(model).replace("Our detector", "gaitbook's detector")


def ranked(ranking: RankingTables) -> pd.DataFrame:
    """The rows that are drawn: this method and its rivals, by the decision of a threshold learnt in training."""
    rows = with_best_threshold(ranking.scores)
    return rows[rows.model.isin([ranking.name, *ranking._about["rivals"]])]


def _finding(ranking: RankingTables, cohort: str, protocol: str, paired: pd.DataFrame) -> str:
    metric = paired.metric.iloc[0]
    board = Scoreboard(ranking.scores).where(cohort=cohort)
    patients = f"{paired.n_people.iloc[0]} new patients of {cohort_name(cohort)}"
    where = f"On {patients}" if protocol == "person" else f"Trained on the other laboratories and tested on {patients}"
    # A gap that four decimals do not show is a tie.
    place = 1 + (paired.value.round(4) < 0).sum()
    clear = paired[~paired.within_noise]
    verdicts = []
    if ahead := (clear.value > 0).sum():
        verdicts.append(f"ahead of {ahead}")
    if behind := (clear.value < 0).sum():
        verdicts.append(f"behind {behind}")
    if paired.within_noise.any():
        verdicts.append(f"within noise of {paired.within_noise.sum()}")
    return (
        f"{where}, its AUROC within folds is {board.quote(ranking.name, protocol, metric)}, which is place {place} of "
        f"{len(paired) + 1}. Among its rivals, it is {', '.join(verdicts)}."
    )


def findings(ranking: RankingTables) -> list[str]:
    """A heading, and then a sentence on each protocol and cohort."""
    lines = [f"{ranking.name} in the freezing benchmark, version {ranking.version}"]
    aurocs = ranking.differences[ranking.differences.metric.str.startswith("auroc")]
    for protocol in TESTS:
        for cohort, paired in aurocs[aurocs.protocol == protocol].groupby("cohort", sort=False):
            lines.append(_finding(ranking, cohort, protocol, paired))
    return lines


def notes_on_cohorts(ranking: RankingTables) -> list[str]:
    """A sentence on each cohort that is left out, and on the test that then cannot be made."""
    lines = [f"{cohort} is left out. {reason}" for cohort, reason in ranking.left_out.items()]
    if "unseen_cohort" not in set(ranking.scores.protocol):
        lines.append("Training on all the other laboratories needs every cohort of the benchmark, and was not tested.")
    return lines
