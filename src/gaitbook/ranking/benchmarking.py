"""Testing one method as the ranking's own stages do, and setting it beside the stored ones."""

import sys
from collections.abc import Iterable
from typing import Any

import pandas as pd

from gaitbook import datasets
from gaitbook.cohorts.cache import NotAvailable
from gaitbook.errors import GaitbookError
from gaitbook.evaluation.laboratories import OURS, REFERENCE, laboratory_grid, laboratory_scores
from gaitbook.evaluation.predictions import LEARNT
from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.features.windows import cut_cohorts, in_samples
from gaitbook.names import cohort_name
from gaitbook.protocols.checked import check_method
from gaitbook.protocols.laboratories import RATE_HZ, UNSEEN, Testing, in_each_laboratory
from gaitbook.ranking import edition, rivals
from gaitbook.ranking.edition import Edition
from gaitbook.ranking.result import Ranking

_PAIRED_PROTOCOLS = ("person", UNSEEN)
"""Those under which the rivals' predictions are stored. Under the others, only their scores are."""


def _check_name(name: str, stored: Edition) -> None:
    if not isinstance(name, str) or not name.strip():
        raise GaitbookError(f"name must be some text, and is {name!r}.")
    if name in set(stored.scores.rows.model) or name.endswith(LEARNT):
        raise GaitbookError(f"The ranking uses names like '{name}' for its own rows. Choose another.")


def _wanted(cohorts: Iterable[str] | None, stored: Edition) -> list[str]:
    known = list(stored.about["cohorts"])
    if cohorts is None:
        return known
    asked = [cohorts] if isinstance(cohorts, str) else list(cohorts)
    if not asked or any(name not in known for name in asked):
        raise GaitbookError(f"cohorts must name some of {', '.join(known)}, and is {asked}.")
    # In the benchmark's order, on which the draw of training windows depends.
    return [name for name in known if name in asked]


def _load(names: list[str], download: bool | None) -> tuple[dict[str, datasets.Dataset], dict[str, str]]:
    """The cohorts that can be had, and for each other one the reason."""
    loaded = {}
    left_out = {}
    for name in names:
        try:
            loaded[name] = datasets.load(name, download=download)
        except NotAvailable as error:
            left_out[name] = str(error)
    if not loaded:
        raise GaitbookError("\n".join(["The benchmark needs a real cohort, and none was found.", *left_out.values()]))
    for name, reason in left_out.items():
        print(f"{name} is left out. {reason}", file=sys.stderr)
    return loaded, left_out


def _with_folds(rows: pd.DataFrame, cohorts: Iterable[str], stored: Edition) -> pd.DataFrame:
    listed = stored.listed[stored.listed.cohort.isin(list(cohorts))]
    rows = rows.merge(listed[["cohort", "recording", "fold"]], on=["cohort", "recording"], how="left")
    for cohort, own in listed.groupby("cohort"):
        if untested := sorted(set(own.person) - set(rows.person[rows.cohort == cohort])):
            raise GaitbookError(f"In {cohort}, {untested[0]} has no recording as long as a window. Lower `seconds`.")
    return rows


def _beside_the_rivals(
    name: str, predictions: pd.DataFrame, cohort: datasets.Dataset, stored: Edition
) -> dict[str, pd.DataFrame]:
    """One laboratory's part of each table of a `Ranking`."""
    grid = laboratory_grid(predictions, stored.cells(cohort.name))
    labelled = cohort.freezes(stored.about["cohorts"][cohort.name]["site"])
    parts: dict[str, list[pd.DataFrame]] = {"differences": [], "people": [], "freezes": []}
    for protocol in _PAIRED_PROTOCOLS:
        own = grid[(grid.model == name + LEARNT) & (grid.protocol == protocol)].assign(model=name)
        if own.empty:
            continue
        every = pd.concat([own, stored.rivals(cohort.name, protocol)], join="inner", ignore_index=True)
        few = every[every.model.isin([name, OURS, REFERENCE])]
        parts["differences"].append(rivals.paired(every, name))
        parts["people"].append(rivals.each_patient(few).assign(protocol=protocol))
        parts["freezes"].append(rivals.each_freeze(few, labelled).assign(protocol=protocol))

    scores = laboratory_scores(grid, stored.reference(cohort.name))
    own_board = Scoreboard.of(scores, "freeze_ranking", cohort.name, simulated=False)
    their_board = stored.scores.where(cohort=cohort.name, protocol=list(predictions.protocol.unique()))
    tables = {key: pd.concat(own).assign(cohort=cohort.name) for key, own in parts.items()}
    return tables | {"scores": Scoreboard.join([own_board, their_board]).rows}


def _keys_first(table: pd.DataFrame) -> pd.DataFrame:
    keys = [name for name in ("study", "cohort", "model", "rival", "protocol") if name in table]
    return table[[*keys, *table.columns.drop(keys)]]


def benchmark(
    estimator: Any,
    name: str = "mine",
    cohorts: Iterable[str] | None = None,
    *,
    seconds: float = 4,
    step_s: float = 0.5,
    frozen_share: float = 0.5,
    download: bool | None = None,
    parallel: bool = True,
) -> Ranking:
    """Rank a freeze method among the stored ones: on new patients of each laboratory, and trained on the others.

    `estimator` is a scikit-learn classifier, or a function that gives each window a score which rises with freezing.
    Either gets windows of shape (windows, samples, 3) in g at 64 Hz, with the axes forward, vertical and lateral.
    They last `seconds`, start every `step_s`, and count as frozen in training from `frozen_share` (0 to 1).

    `cohorts` names some of `daphnet`, `tdcsfog` and `saopaulo`; with None it is all three. One that cannot be had is
    left out, and `download` is as for `datasets.load`. With `parallel=False` the folds are fitted in this process, as a
    model on a GPU needs. In a notebook the result draws itself.
    """
    stored = Edition(edition.FOLDER)
    check_method(estimator)
    _check_name(name, stored)
    size, step = in_samples(seconds, step_s, RATE_HZ)
    if not 0 < frozen_share <= 1:
        raise GaitbookError(f"frozen_share must be above 0 and at most 1, and is {frozen_share}.")
    loaded, left_out = _load(_wanted(cohorts, stored), download)

    recordings = {key: stored.recordings(cohort) for key, cohort in loaded.items()}
    rows, windows = cut_cohorts(recordings, size, step, RATE_HZ, frozen_share)
    del recordings
    titles = ", ".join(map(cohort_name, loaded))
    print(f"Testing {name} on {len(rows):,} windows of {titles}.", file=sys.stderr, flush=True)
    predictions = in_each_laboratory(
        estimator,
        windows,
        _with_folds(rows, loaded, stored),
        Testing(**stored.about["testing"]),
        stored.about["seed"],
        model=name,
        # The rivals had all the others to learn from, so a method that has fewer is not set against them.
        from_the_others=len(loaded) == len(stored.about["cohorts"]),
        parallel=parallel,
    )
    del windows

    print("Scoring it beside the stored methods.", file=sys.stderr, flush=True)
    parts = [_beside_the_rivals(name, predictions[predictions.cohort == key], loaded[key], stored) for key in loaded]
    tables = {key: _keys_first(pd.concat([part[key] for part in parts], ignore_index=True)) for key in parts[0]}
    return Ranking(name, stored.about["version"], left_out, **tables, _about=stored.about)
