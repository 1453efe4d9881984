"""What clinicians ask of a freeze model, from its half-second grid. docs/methods.md defines each measure."""

import numpy as np
import pandas as pd

from gaitbook.evaluation.grid import STRETCH
from gaitbook.evaluation.metrics import Values, person_weights, ratio
from gaitbook.signals.cells import CELL_S
from gaitbook.signals.windows import runs

METRICS = ["freezes_caught", "false_alarms_per_hour", "f1_freezes", "icc_percent_frozen", "icc_freeze_count"]
LIMITS_SD = 1.96
"""Standard deviations within which 95% of a normal distribution lies: Bland and Altman's limits of agreement."""


def events(grid: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One model's labelled freezes and its alarms, from its grid.

    A freeze has `person`, `duration_s`, `caught` if any alarm touches it, and `matched` if it has one of those to
    itself. An alarm has `person` and `false`.
    """
    truth = grid.truth.to_numpy(bool)
    called = grid.predicted.to_numpy(bool)
    people = grid.person.to_numpy()
    freezes = []
    alarms = []
    for rows in grid.groupby(STRETCH).indices.values():
        person = people[rows[0]]
        raised = runs(called[rows])
        alarm_firsts, alarm_stops = raised.T
        for first, stop in raised:
            alarms.append((person, not truth[rows[first:stop]].any()))
        last_taken = -1
        for first, stop in runs(truth[rows]):
            touching = np.flatnonzero((alarm_firsts < stop) & (alarm_stops > first))
            # Taking the earliest that is free gives the most pairs.
            free = touching[touching > last_taken]
            if len(free):
                last_taken = free[0]
            freezes.append((person, (stop - first) * CELL_S, len(touching) > 0, len(free) > 0))
    kinds = {"caught": bool, "matched": bool}
    return (
        pd.DataFrame(freezes, columns=["person", "duration_s", *kinds]).astype(kinds),
        pd.DataFrame(alarms, columns=["person", "false"]).astype({"false": bool}),
    )


def _totals(grid: pd.DataFrame, freezes: pd.DataFrame, alarms: pd.DataFrame) -> pd.DataFrame:
    own = grid.groupby("person")
    columns = {
        "hours": own.size() * CELL_S / 3600,
        "percent_frozen_labelled": 100 * own.truth.mean(),
        "percent_frozen_called": 100 * own.predicted.mean(),
        "freezes": freezes.groupby("person").size(),
        "caught": freezes.groupby("person").caught.sum(),
        "alarms": alarms.groupby("person").size(),
        "false_alarms": alarms.groupby("person")["false"].sum(),
    }
    counts = dict.fromkeys(["freezes", "caught", "alarms", "false_alarms"], int)
    return pd.DataFrame(columns).fillna(0).astype(counts).sort_index().rename_axis("person")


def totals(grid: pd.DataFrame) -> pd.DataFrame:
    """A row for each person, from one model's grid.

    It has `hours`, `percent_frozen_labelled` and `percent_frozen_called` (0 to 100), and the counts `freezes`,
    `caught`, `alarms` and `false_alarms`.
    """
    return _totals(grid, *events(grid))


def icc(ratings: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Shrout and Fleiss's ICC(2,1), absolute agreement, of ratings (people, raters).

    Gives one value for each row of `weights` (rows, people), which says how often each person counts.
    """
    n = weights.sum(axis=1)
    k = ratings.shape[1]
    rater_means = weights @ ratings / n[:, None]
    grand_mean = rater_means.mean(axis=1)

    # The sums of squares of a two-way analysis of variance, and then their means.
    total = weights @ (ratings**2).sum(axis=1) - n * k * grand_mean**2
    between_people = k * (weights @ ratings.mean(axis=1) ** 2 - n * grand_mean**2)
    between_raters = n * ((rater_means - grand_mean[:, None]) ** 2).sum(axis=1)
    residual = total - between_people - between_raters
    people_ms = ratio(between_people, n - 1)
    raters_ms = between_raters / (k - 1)
    error_ms = ratio(residual, (n - 1) * (k - 1))
    return ratio(people_ms - error_ms, people_ms + (k - 1) * error_ms + k * (raters_ms - error_ms) / n)


def bland_altman(difference: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean of `difference` (people,), and half the width of its limits of agreement, for each row of weights."""
    n = weights.sum(axis=1)
    bias = weights @ difference / n
    squares = np.maximum(weights @ difference**2 - n * bias**2, 0)
    return bias, LIMITS_SD * np.sqrt(ratio(squares, n - 1))


def clinical_values(grid: pd.DataFrame, shortest_s: float = 0) -> Values:
    """One model's measures in each resample of people. The share caught counts freezes of at least `shortest_s`."""
    freezes, alarms = events(grid)
    people = _totals(grid, freezes, alarms)
    weights = person_weights(len(people))
    counted = freezes[freezes.duration_s >= shortest_s]
    # A freeze counts as often as its person does.
    counts = weights[:, people.index.get_indexer(counted.person)]
    caught = counted.caught.to_numpy()
    pairs_matched = weights[:, people.index.get_indexer(freezes.person[freezes.matched])].sum(axis=1)
    hours = weights @ people.hours.to_numpy()
    values = {
        "freezes_caught": ratio(counts[:, caught].sum(axis=1), counts.sum(axis=1)),
        "false_alarms_per_hour": weights @ people.false_alarms.to_numpy() / hours,
        "f1_freezes": ratio(2 * pairs_matched, weights @ (people.freezes + people.alarms).to_numpy()),
    }
    for name in ("labelled", "called"):
        percent_hours = (people[f"percent_frozen_{name}"] * people.hours).to_numpy()
        values[f"share_frozen_{name}"] = weights @ percent_hours / hours / 100
    error_points = (people.percent_frozen_called - people.percent_frozen_labelled).abs().to_numpy()
    values["error_points"] = weights @ error_points / len(people)
    values["freezes_counted"] = ratio(weights @ people.alarms.to_numpy(), weights @ people.freezes.to_numpy())
    pairs = {
        "percent_frozen": ["percent_frozen_labelled", "percent_frozen_called"],
        "freeze_count": ["freezes", "alarms"],
    }
    for name, pair in pairs.items():
        ratings = people[pair].to_numpy(float)
        values[f"icc_{name}"] = icc(ratings, weights)
        labelled, called = ratings.T
        values[f"bias_{name}"], values[f"limits_{name}"] = bland_altman(called - labelled, weights)
    return values
