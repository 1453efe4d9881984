"""What a new laboratory gets from labelling a few of its patients."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gaitbook.detector import adapting
from gaitbook.detector.episodes import CELL_S, Decision

_TRIES_A_DRAW = 20


def _called(cells: pd.DataFrame, decision: Decision, probability: np.ndarray) -> pd.DataFrame:
    frozen = decision.frozen(probability, cells.walking.to_numpy(), "offline", cells.starts.to_numpy())
    return cells[["person", "truth"]].assign(score=probability, predicted=frozen)


def _draws(labelled: pd.DataFrame, patients: int, rng: np.random.Generator, count: int) -> Iterator[pd.DataFrame]:
    """The labelled cells of some patients at a time. `gaitbook adapt` refuses labels with no freeze, and so do we."""
    people = labelled.person.unique().tolist()
    for _ in range(count):
        for _ in range(_TRIES_A_DRAW):
            drawn = labelled[labelled.person.isin(rng.choice(people, patients, replace=False))]
            if drawn.truth.nunique() == 2:
                yield drawn
                break


def _own_check(drawn: pd.DataFrame, decision: Decision) -> str | None:
    """What `gaitbook adapt` would tell a user who has just these labels."""
    if drawn.person.nunique() == 1:
        return None
    before = _called(drawn, decision, drawn.score.to_numpy())
    after = _called(drawn, decision, adapting.held_out(drawn).to_numpy())
    return adapting.check(drawn, before, after).outcome


def adapted_draws(
    cells: pd.DataFrame, decision: Decision, patients: int, *, minutes: float, draws: int, seed: int
) -> pd.DataFrame:
    """Adapt to the first `minutes` of this many patients, drawn at random, and score all the laboratory's others.

    `cells` are one laboratory's at one site, as `adapting` takes them, from a detector that never saw it. Gives two
    rows for each `draw`, `adapted` or not, with `adapting.FIGURES` on the same people, and the `outcome` of its check.
    """
    into_person_s = cells.groupby("person", observed=True).cumcount() * CELL_S
    labelled = cells[into_person_s < 60 * minutes]
    rng = np.random.default_rng([seed, patients])
    rows = []
    for number, drawn in enumerate(_draws(labelled, patients, rng, draws)):
        others = cells[~cells.person.isin(drawn.person.unique())]
        probabilities = {
            False: others.score.to_numpy(),
            True: adapting.corrected(adapting.fit_laboratory(drawn), others),
        }
        outcome = _own_check(drawn, decision)
        for adapted, probability in probabilities.items():
            figures = adapting.figures(_called(others, decision, probability))
            rows.append({"patients": patients, "draw": number, "adapted": adapted, "outcome": outcome, **figures})
    return pd.DataFrame(rows)
