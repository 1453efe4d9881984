"""The detector's figures beside the freeze index on the same cells, and beside what others have published."""

import pandas as pd

from gaitbook.evaluation.scoreboard import Scoreboard

SOURCES = (
    "Published figures are on their authors' own data, so they are a guide and no contest. "
    "AID-FOG is KU Leuven's multicentre study (doi:10.1101/2025.06.27.25330405), in which two expert raters agree at "
    "an ICC of .73 to .99. The contest of 2023 is that of Salomon et al. 2024 (doi:10.1038/s41467-024-49027-0). "
    "Bächlin et al. 2010 chose their thresholds on the patients that they scored, and allowed 2 s at a freeze's edges."
)
_ICC = "icc_percent_frozen"
_OUTSIDE = ".56 (AID-FOG, six outside cohorts)"
_BAECHLIN = ".78 / .87 (Bächlin et al.)"
# What is measured, its cohort, model, protocol and metrics, and the published figure.
_LINES = [
    ("F1, lower back", "tdcsfog", "shipped", "person", ["f1"], ".73 to .81 (the contest's winners)"),
    ("ICC, lower back", "tdcsfog", "shipped", "person", [_ICC], ".89 (AID-FOG, at home)"),
    ("ICC of the count, lower back", "tdcsfog", "shipped", "person", ["icc_freeze_count"], "–"),
    ("ICC, task turning", "saopaulo", "shipped_turning", "person", [_ICC], ".89 (AID-FOG, at home)"),
    ("Sensitivity / specificity", "daphnet-ankle", "shipped", "person", ["sensitivity", "specificity"], _BAECHLIN),
    ("Sensitivity / specificity", "daphnet-thigh", "shipped", "person", ["sensitivity", "specificity"], _BAECHLIN),
    ("ICC in a new laboratory", "tdcsfog", "shipped", "unseen_cohort", [_ICC], _OUTSIDE),
    ("ICC in a new laboratory", "saopaulo", "shipped", "unseen_cohort", [_ICC], _OUTSIDE),
    ("ICC in a new laboratory", "daphnet-ankle", "shipped", "unseen_cohort", [_ICC], _OUTSIDE),
    ("ICC in a new laboratory", "daphnet-trunk", "shipped", "unseen_cohort", [_ICC], _OUTSIDE),
]


def _spelt(board: Scoreboard, metrics: list[str]) -> str:
    values = board.rows.set_index("metric").value.reindex(metrics)
    return " / ".join("–" if pd.isna(value) else f"{value:z.2f}" for value in values)


def beside_others(board: Scoreboard) -> pd.DataFrame:
    """A reader's table of text, with a row for each comparison that the study's scores allow."""
    lines = []
    for what, cohort, model, protocol, metrics, published in _LINES:
        ours = board.where(cohort=cohort, model=model, protocol=protocol)
        index = board.where(cohort=cohort, model="freeze_index", protocol="person")
        if len(ours.rows):
            lines.append((what, cohort, _spelt(ours, metrics), _spelt(index, metrics), published))
    return pd.DataFrame(lines, columns=["what", "cohort", "ours", "freeze index", "published"])
