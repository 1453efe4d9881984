"""The model card that ships beside the detector."""

from typing import Any

import pandas as pd

from gaitbook.evaluation.detector_scores import COUNTS
from gaitbook.evaluation.other_detectors import SOURCES, beside_others
from gaitbook.evaluation.scoreboard import Scoreboard

FIGURES = [
    "auroc",
    "sensitivity",
    "specificity",
    "f1",
    "freezes_caught",
    "false_alarms_per_hour",
    "icc_percent_frozen",
    *COUNTS,
    "share_frozen_labelled",
    "share_frozen_called",
]
TASKS = {"shipped": "general", "shipped_turning": "turning", "shipped_daily": "daily", "shipped_streaming": "streaming"}
"""What a user calls each of the scoreboard's models."""
_CARD = """\
# Model card: the freeze detector

Written by `notebooks/shipping.ipynb`. This is research software, and no medical device.

It reads one accelerometer at the ankle, thigh, trunk or pocket, and gives the probability of freezing of gait
each half second. It is for measuring freezing in studies, with a sample checked against video.

## Data

{data}

{decisions}

## Where it fails

- **In a new laboratory, its percent time frozen can be far off.** The first table below is what to expect. Labelling
  a few patients for `gaitbook adapt` raises F1, but may leave that error as it was: see the second table.
- **The task `turning` has been tested only in the laboratory that it was learnt in**, and only at the ankle.
- **No pocket recording of a freeze was available.** The thigh's figures are the nearest guide. Where the pocket has
  a gate, that flatters its figure on WISDM, whose runs are of one activity each.
- It finds only part of the frozen time at the ankle and thigh in walking tests, and least in people who hardly tremble.
  A freeze with no movement at all looks like standing.
- Very short, shuffling steps, some turns, and restless standing are called frozen. So is a little of typing, clapping,
  an exercise bike or a lift. Real tremor, dyskinesia and vehicles were not tested.
- **Its count of freezes is less sure than its percent.** It misses many short freezes, and nearly all of some
  patients'. Where a laboratory's raters mark long freezes, as in Daphnet, it counts too many at the trunk.
- Fixed limits rule out hard knocks and shaking. Gentler handling was learnt from made-up signals, and can get through.
  Just after a walk, a sensor that is held nearly still in a hand, or a noisy one at rest, can be called frozen.
  So within two minutes of a sensor's being turned over, `analyze` takes a third of the odds. That rule was
  made on one real file, and the figures below are without it.
- `daily` misses a freeze with no walking near it, and loses short and faint ones first. All freezes come from
  laboratories, and all daily life from healthy adults, so **no patient's day at home has tested it**.
- A calibration from `gaitbook adapt` suits that laboratory's test. It can raise false alarms in anything else.
- Give the site, and a file at 40 Hz or more if there is one. It works without them, a little less well.
- Streaming has no tasks, and was not taught turning in place.

## Figures

All come from nested cross-validation by person, scored each half second with no tolerance; brackets are 95%
intervals over people. The shipped files are the same procedure fitted on everyone. Features and settings were
designed while looking at these same tests, those without a whole laboratory too, which flatters the figures a little.
ICC is the agreement with video on percent time frozen, across patients, and the error is its mean over them.
Each AUROC here is pooled over patients, where the reports lead with the mean within folds.
These figures belong to the shipped files. The reports are of the latest training, and may differ a little.

### In a laboratory that it was not trained on

{unseen}

### There, after adapting

Means over random draws of the labelled patients, scored on the others. The error is in percent time frozen.

{adapted}

### On new people from the laboratories that it knows

{sites}

### The count of freezes

The ICC is across patients. A freeze is caught if any half second of it is called. Only tDCS FOG gives kinds.

In a laboratory that it was not trained on:

{unseen_counts}

On new people from the laboratories that it knows:

{counts}

### Healthy people's time that is called frozen

{healthy}

### Beside others

{others}

{sources}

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


def percent_called(board: Scoreboard) -> pd.DataFrame:
    """A reader's table of the percent of each cohort's time that each task, and the freeze index, calls frozen."""
    names = TASKS | {"freeze_index": "freeze index"}
    rows = board.where(model=list(names), protocol="person", metric="share_frozen_called").rows
    shares = rows.pivot(index="cohort", columns="model", values="value").reindex(columns=list(names))
    return shares.map("{:.2%}".format, na_action="ignore").rename(columns=names).rename_axis(columns=None)


def _scores(board: Scoreboard, metrics: list[str], **wanted: Any) -> str:
    own = board.where(**wanted)
    if own.rows.empty:
        return "Not measured."
    table = own.table(metrics, by=["cohort", "model"]).reset_index()
    return _markdown(table.assign(model=table.model.map(TASKS)).rename(columns={"model": "task"}))


def model_card(
    cohorts: list[dict[str, Any]],
    decisions: dict[str, Any],
    board: Scoreboard,
    people: pd.DataFrame,
    adapted: pd.DataFrame,
) -> str:
    """The text of MODEL_CARD.md.

    `cohorts` has the `about` of each that was trained on, `decisions` each `Decision` as a dict by its name, and
    `board` the study's scores. `people` and `adapted` are shown as they are.
    """
    credits = []
    for cohort in cohorts:
        credit = "a simulated stand-in" if cohort["simulated"] else cohort["credit"]
        credits.append(f"- {cohort['title']}: {credit}.")
    chosen = pd.DataFrame(decisions).T.rename_axis("decision").reset_index()
    chosen["dip"] = [f"{decision['dip']:g}" for decision in decisions.values()]
    chosen["learners"] = chosen.learners.map(" + ".join)
    chosen["gate_s"] = chosen.gate_s.map(lambda gate_s: "none" if pd.isna(gate_s) else f"{gate_s:g}")
    patients = list(board.where(metric="auroc").rows.cohort.unique())
    healthy = [cohort for cohort in board.where(metric="specificity").rows.cohort.unique() if cohort not in patients]
    basics = ["auroc", "sensitivity", "specificity", "f1", "icc_percent_frozen", "error_points"]
    shares = ["share_frozen_labelled", "share_frozen_called"]
    by_episode = ["freezes_caught", "false_alarms_per_hour"]
    return _CARD.format(
        data="\n".join(credits),
        decisions=_markdown(chosen[["decision", "learners", "threshold", "gate_s", "dip"]]),
        unseen=_scores(board, [*basics, *shares], model="shipped", protocol="unseen_cohort"),
        adapted="Not measured." if adapted.empty else _markdown(adapted.reset_index()),
        sites=_scores(board, [*basics, *by_episode], model=list(TASKS), protocol="person", cohort=patients),
        unseen_counts=_scores(board, COUNTS, model="shipped", protocol="unseen_cohort"),
        counts=_scores(board, COUNTS, model=list(TASKS), protocol="person", cohort=patients),
        healthy=_markdown(percent_called(board.where(cohort=healthy)).reset_index()),
        others=_markdown(beside_others(board)),
        sources=SOURCES,
        people=_markdown(people.reset_index()),
    )
