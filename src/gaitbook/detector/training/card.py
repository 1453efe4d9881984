"""The model card that ships beside the detector."""

from typing import Any

import pandas as pd

from gaitbook.evaluation.scoreboard import Scoreboard

FIGURES = [
    "auroc",
    "sensitivity",
    "specificity",
    "f1",
    "freezes_caught",
    "false_alarms_per_hour",
    "median_delay_s",
    "icc_percent_frozen",
    "share_frozen_labelled",
    "share_frozen_called",
]
_CARD = """\
# Model card: the freeze detector

Written by `notebooks/detector/evaluate.ipynb`. This is research software, and no medical device.

It reads one accelerometer at the ankle, thigh, trunk or pocket, and gives the probability of freezing of gait
each half second. It is for measuring freezing in studies, with a sample checked against video.

## Data

{data}

{decisions}

## Where it fails

- **No pocket recording of a freeze was available.** The thigh's figures are the nearest guide.
- A freeze with no movement at all looks like standing, and is mostly missed.
- Very short, shuffling steps and some turns are called frozen. So are other things that shake the sensor at 3 to
  8 Hz, such as clapping. Tremor, dyskinesia, cycling and vehicles were not tested.
- It ranks moments within one person better than it sets a level between people, and a new laboratory shifts
  that level. Compare a person with themselves before you compare people.
- All freezes come from laboratories. The only daily life is that of healthy adults, each run a single activity.
  It comes from a pocket, so false alarms in daily life at the trunk are unknown.
- Give the site. Without it, more of daily life is called frozen. Every freeze that it has seen from a leg is
  Daphnet's, so its figures at the ankle and thigh are not tested in a second laboratory.

## Figures

All come from nested cross-validation by person, scored each half second with no tolerance; brackets are 95%
intervals over people. The shipped files are the same procedure fitted on everyone. Features and settings were
designed while looking at cross-validation on these same cohorts, which flatters the figures a little.

### Targets

{targets}

### By site, on new people

{sites}

### On a cohort that it was not trained on

{unseen}

### By person

{people}
"""


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return "–" if pd.isna(value) else f"{value:.3f}"


def _markdown(frame: pd.DataFrame) -> str:
    headings = [str(name).replace("_", " ") for name in frame]
    lines = [headings, ["---"] * len(headings), *frame.map(_cell).to_numpy().tolist()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def model_card(
    cohorts: list[dict[str, Any]],
    decisions: dict[str, Any],
    board: Scoreboard,
    targets: pd.DataFrame,
    people: pd.DataFrame,
) -> str:
    """The text of MODEL_CARD.md.

    `cohorts` has the `about` of each that was trained on, `decisions` each mode's `Decision` as a dict, and `board`
    the study's scores. `targets` and `people` are tables that are shown as they are.
    """

    def figures(protocol: str, metrics: list[str]) -> str:
        own = board.where(model="shipped", protocol=protocol)
        if own.rows.empty:
            return "Not measured."
        return _markdown(own.table(metrics, by=["cohort"]).reset_index())

    credits = []
    for cohort in cohorts:
        credit = "a simulated stand-in" if cohort["simulated"] else cohort["credit"]
        credits.append(f"- {cohort['title']}: {credit}.")
    modes = pd.DataFrame(decisions).T.rename_axis("mode").reset_index()
    modes["learners"] = modes.learners.map(" + ".join)
    basics = ["auroc", "sensitivity", "specificity"]
    return _CARD.format(
        data="\n".join(credits),
        decisions=_markdown(modes[["mode", "learners", "threshold", "gate_s"]]),
        targets=_markdown(targets),
        sites=figures("person", [*basics, "f1", "freezes_caught", "false_alarms_per_hour", "icc_percent_frozen"]),
        unseen=figures("unseen_cohort", [*basics, "share_frozen_labelled", "share_frozen_called"]),
        people=_markdown(people.reset_index()),
    )
