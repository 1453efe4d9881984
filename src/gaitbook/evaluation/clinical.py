"""What clinicians ask of a freeze model, from its half-second grid. docs/methods.md defines each measure."""

import numpy as np
import pandas as pd

from gaitbook.evaluation.grid import CELL_S, STRETCH
from gaitbook.evaluation.metrics import person_weights, ratio, with_intervals
from gaitbook.signals.windows import runs

METRICS = ["freezes_caught", "false_alarms_per_hour", "median_delay_s", "icc_percent_frozen", "icc_freeze_count"]


def events(grid: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One model's labelled freezes, with their delays (NaN if missed), and its alarms, true or false."""
    truth, called = grid.truth.to_numpy(bool), grid.predicted.to_numpy(bool)
    person, start_s, known_s = grid.person.to_numpy(), grid.start_s.to_numpy(), grid.known_s.to_numpy()
    freezes, alarms = [], []
    for rows in grid.groupby(STRETCH).indices.values():
        raised = runs(called[rows])
        alarms += [(person[rows[0]], not truth[rows[a:b]].any()) for a, b in raised]
        for a, b in runs(truth[rows]):
            touching = raised[(raised[:, 0] < b) & (raised[:, 1] > a)]
            delay = max(0, known_s[rows[touching[0, 0]]] - start_s[rows[a]]) if len(touching) else np.nan
            freezes.append((person[rows[0]], (b - a) * CELL_S, delay))
    return (
        pd.DataFrame(freezes, columns=["person", "duration_s", "delay_s"]).astype({"delay_s": float}),
        pd.DataFrame(alarms, columns=["person", "false"]).astype({"false": bool}),
    )


def _totals(grid: pd.DataFrame, freezes: pd.DataFrame, alarms: pd.DataFrame) -> pd.DataFrame:
    own = grid.groupby("person")
    columns = {
        "hours": own.size() * CELL_S / 3600,
        "percent_frozen_labelled": 100 * own.truth.mean(),
        "percent_frozen_called": 100 * own.predicted.mean(),
        "freezes": freezes.groupby("person").size(),
        "caught": freezes.groupby("person").delay_s.count(),
        "alarms": alarms.groupby("person").size(),
        "false_alarms": alarms.groupby("person")["false"].sum(),
    }
    counts = dict.fromkeys(list(columns)[3:], int)
    return pd.DataFrame(columns).fillna(0).astype(counts).sort_index().rename_axis("person")


def totals(grid: pd.DataFrame) -> pd.DataFrame:
    """For one model, each person's time frozen, freezes and alarms."""
    return _totals(grid, *events(grid))


def icc(ratings: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """ICC(2,1), absolute agreement, of ratings (people, raters), for each row of weights on the people."""
    n, k = weights.sum(axis=1), ratings.shape[1]
    raters = weights @ ratings / n[:, None]
    grand = raters.mean(axis=1)
    between_people = k * (weights @ ratings.mean(axis=1) ** 2 - n * grand**2)
    between_raters = n * ((raters - grand[:, None]) ** 2).sum(axis=1)
    residual = weights @ (ratings**2).sum(axis=1) - n * k * grand**2 - between_people - between_raters
    msr, msc, mse = ratio(between_people, n - 1), between_raters / (k - 1), ratio(residual, (n - 1) * (k - 1))
    return ratio(msr - mse, msr + (k - 1) * mse + k * (msc - mse) / n)


def bland_altman(difference: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean difference, and 1.96 standard deviations of it: half the width of the limits of agreement."""
    n = weights.sum(axis=1)
    bias = weights @ difference / n
    return bias, 1.96 * np.sqrt(ratio(np.maximum(weights @ difference**2 - n * bias**2, 0), n - 1))


def _median(values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    repeated = (np.repeat(values, row.astype(int)) for row in counts)
    return np.array([np.median(sample) if len(sample) else np.nan for sample in repeated])


def _measures(grid: pd.DataFrame, shortest_s: float) -> pd.DataFrame:
    freezes, alarms = events(grid)
    people = _totals(grid, freezes, alarms)
    weights = person_weights(len(people))
    counted = freezes[freezes.duration_s >= shortest_s]
    counts, caught = weights[:, people.index.get_indexer(counted.person)], counted.delay_s.notna().to_numpy()
    hours = weights @ people.hours.to_numpy()
    values = {
        "freezes_caught": ratio(counts[:, caught].sum(axis=1), counts.sum(axis=1)),
        "false_alarms_per_hour": weights @ people.false_alarms.to_numpy() / hours,
        "median_delay_s": _median(counted.delay_s.to_numpy()[caught], counts[:, caught]),
    }
    for name in ("labelled", "called"):
        values[f"share_frozen_{name}"] = (
            weights @ (people[f"percent_frozen_{name}"] * people.hours).to_numpy() / hours / 100
        )
    pairs = {
        "percent_frozen": ["percent_frozen_labelled", "percent_frozen_called"],
        "freeze_count": ["freezes", "alarms"],
    }
    for name, pair in pairs.items():
        ratings = people[pair].to_numpy(float)
        values[f"icc_{name}"] = icc(ratings, weights)
        values[f"bias_{name}"], values[f"limits_{name}"] = bland_altman(ratings[:, 1] - ratings[:, 0], weights)
    return with_intervals(values, len(people))


def clinical(grid: pd.DataFrame, shortest_s: float = 0) -> pd.DataFrame:
    """Scores of each model and protocol. Catching and delay count only freezes of at least `shortest_s`."""
    groups = grid.groupby(["model", "protocol"], sort=False)
    tables = [_measures(own, shortest_s).assign(model=model, protocol=protocol) for (model, protocol), own in groups]
    return pd.concat(tables, ignore_index=True)
