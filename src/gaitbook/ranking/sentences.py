"""A `Ranking` in sentences."""

import pandas as pd

from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.evaluation.scorer import COMPARED, COMPARED_IN_CUEING
from gaitbook.names import cohort_name, column_name, counted, model_name
from gaitbook.ranking.tables import RankingTables


def rival_name(model: str) -> str:
    """What a rival is called. “Our” would be unclear here."""
    return model_name(model).replace("Our detector", "gaitbook's detector")


def label(ranking: RankingTables, model: str) -> str:
    """What a method is called. The user's own name stays as it was given, with whatever we could not check."""
    if model in ranking.pretrained:
        return f"{model} (pretrained)"
    if ranking._conditions.kinds.get(model) == "table":
        return f"{model} (made elsewhere)"
    return model if model in ranking.names else rival_name(model)


def compared(ranking: RankingTables) -> tuple[str, ...]:
    """The metrics on which methods are compared. They are ranked by the first."""
    return COMPARED_IN_CUEING if ranking._conditions.causal else COMPARED


def in_words(protocol: str) -> str:
    """A protocol as a heading."""
    if protocol == "person":
        return "On new patients"
    if protocol == "unseen_cohort":
        return "Trained on the other laboratories"
    return f"Trained on {cohort_name(protocol.removeprefix('from_'))}"


def _verdict(paired: pd.DataFrame) -> str:
    clear = paired[~paired.within_noise]
    counts = {
        "ahead of": (clear.value > 0).sum(),
        "behind": (clear.value < 0).sum(),
        "within noise of": paired.within_noise.sum(),
    }
    return ", ".join(f"{words} {count}" for words, count in counts.items() if count)


def _finding(ranking: RankingTables, model: str, cohort: str, protocol: str) -> str:
    metric = compared(ranking)[0]
    board = Scoreboard(ranking.scores).where(cohort=cohort, protocol=protocol, metric=metric)
    own = board.row(model, protocol, metric)
    patients = f"{counted(own.n_people, 'new patient')} of {cohort_name(cohort)}"
    where = f"On {patients}" if protocol == "person" else f"{in_words(protocol)} and tested on {patients}"
    whose = f"its {column_name(metric)}"
    if len(ranking.names) > 1 or label(ranking, model) != model:
        whose = f"the {column_name(metric)} of {label(ranking, model)}"
    if pd.isna(own.value):
        return f"{where}, {whose} is undefined, since there are too few freezes."
    # A gap that four decimals do not show is a tie.
    place = 1 + ((board.rows.value - own.value).round(4) > 0).sum()
    sentence = (
        f"{where}, {whose} is {board.quote(model, protocol, metric)}, which is place {place} of {len(board.rows)}."
    )
    gaps = ranking.differences
    paired = gaps[
        (gaps.model == model) & (gaps.cohort == cohort) & (gaps.protocol == protocol) & (gaps.metric == metric)
    ]
    if len(paired) == len(board.rows) - 1:
        sentence += f" Among its rivals, it is {_verdict(paired)}."
    return sentence


def main_protocols(ranking: RankingTables) -> list[str]:
    """The protocols that the findings and the figures are of. Those with one laboratory to train on come last."""
    return sorted(ranking.people.protocol.unique(), key=lambda protocol: (protocol.startswith("from_"), protocol))


def findings(ranking: RankingTables) -> list[str]:
    """A heading, and then a sentence on each of the user's methods under each main protocol, in each cohort."""
    test = "causal test of the " if ranking._conditions.causal else ""
    lines = [f"{', '.join(ranking.names)} in the {test}freezing benchmark, version {ranking.version}"]
    own = ranking.scores[ranking.scores.model.isin(ranking.names)]
    for protocol in main_protocols(ranking):
        for cohort, model in own.loc[own.protocol == protocol, ["cohort", "model"]].drop_duplicates().to_numpy():
            lines.append(_finding(ranking, model, cohort, protocol))
    return lines


def cautions(ranking: RankingTables, for_print: bool = False) -> list[str]:
    """A sentence on each way in which the methods are not like for like, and unless `for_print` on what is left out."""
    conditions = ranking._conditions
    lines = [] if for_print else [f"{cohort} is left out. {reason}" for cohort, reason in ranking.left_out.items()]
    for name, kind in conditions.kinds.items():
        if name in ranking.pretrained:
            lines.append(
                f"{name} starts from weights that were trained elsewhere: {ranking.pretrained[name].rstrip('.')}. "
                "Its figures hold only if none of the tested patients was among those people."
            )
        elif kind == "table":
            lines.append(
                f"{name} was made elsewhere. Its figures hold only if each patient was scored by a model that had "
                "not seen them."
            )
    if "classifier" in conditions.kinds.values() and conditions.max_train != conditions.rivals_max_train:
        lines.append(
            f"A window classifier that was entered had {_limit(conditions.max_train)} to train on, and a stored one "
            f"{_limit(conditions.rivals_max_train)}."
        )
    if own := [name for name in conditions.unlisted if name not in conditions.credits]:
        lines.append(
            f"In {', '.join(own)}, gaitbook's detector is scored as it ships. It is flattered by any recording there "
            "that comes from Daphnet, tDCS FOG or São Paulo, on which it was trained."
        )
    return lines


def _limit(max_train: int | None) -> str:
    return f"at most {counted(max_train, 'window')}" if max_train else "every window"
