"""Ways to split rows into training and test. Each gives a list of (training rows, test rows)."""

import numpy as np
import pandas as pd

from gaitbook.errors import GaitbookError

Split = tuple[np.ndarray, np.ndarray]


def _from_folds(fold: np.ndarray) -> list[Split]:
    return [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in np.unique(fold)]


def deal(groups: pd.Series, folds: int, seed: int, strata: pd.Series | None = None) -> np.ndarray:
    """Each row's fold, dealing whole groups out at random, and evenly within strata."""
    codes, names = pd.factorize(groups, sort=True)
    if len(names) < 2:
        raise GaitbookError(f"A split by {groups.name or 'group'} needs at least two, and there is {len(names)}.")
    order = np.random.default_rng(seed).permutation(len(names))
    if strata is not None:
        stratum = pd.Series(np.asarray(strata)).groupby(codes).first().to_numpy()
        order = order[np.argsort(stratum[order], kind="stable")]
    return (np.argsort(order) % folds)[codes]


def by_person(rows: pd.DataFrame, folds: int, seed: int, strata: pd.Series | None = None) -> list[Split]:
    """Nobody is in both training and test. With no more people than folds, each is left out in turn."""
    return _from_folds(deal(rows.person, folds, seed, strata))


def by_recording(rows: pd.DataFrame, folds: int, seed: int) -> list[Split]:
    """A recording stays whole, but its person's other recordings may be trained on."""
    return _from_folds(deal(rows.recording, folds, seed))


def shuffled(rows: pd.DataFrame, folds: int, seed: int) -> list[Split]:
    """Rows are dealt out with no regard to whose they are. As many folds as rows leaves one out at a time."""
    return _from_folds(deal(pd.Series(np.arange(len(rows)), name="window"), folds, seed))


def holdout(groups: pd.Series, test_share: float, seed: int) -> list[Split]:
    """One split, with that share of the groups as the test."""
    count = groups.nunique()
    test = deal(groups, count, seed) < min(count - 1, max(1, round(test_share * count)))
    return [(np.flatnonzero(~test), np.flatnonzero(test))]


def by_time_block(rows: pd.DataFrame, folds: int, gap_s: float) -> list[Split]:
    """Each recording is cut into consecutive blocks, and training keeps `gap_s` clear of the test block."""
    place = rows.groupby("recording").start_s.rank(method="first") - 1
    block = (place * folds // rows.groupby("recording").start_s.transform("size")).to_numpy()
    splits = []
    for _, test in _from_folds(block):
        held = rows.iloc[test].groupby("recording")
        before = rows.recording.map(held.start_s.min()) - gap_s
        after = rows.recording.map(held.end_s.max()) + gap_s
        splits.append((np.flatnonzero(~((rows.end_s > before) & (rows.start_s < after))), test))
    return splits


def thinned(splits: list[Split], most: int | None, seed: int) -> list[Split]:
    """The same splits, training on at most `most` random rows. Every test row is still scored."""
    if most is None:
        return splits
    rng = np.random.default_rng(seed)
    return [(np.sort(rng.permutation(train)[:most]), test) for train, test in splits]
