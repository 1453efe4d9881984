"""How good the outcomes are as measures: their test-retest reliability, and their correlation with a clinical score."""

import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.outcomes.design import UNIT, Design, tests_of
from gaitbook.outcomes.levels import in_order_of_time, levels_in
from gaitbook.outcomes.people import OF_FREEZES, OF_GAIT, Scored, values_of
from gaitbook.outcomes.statistics import correlation_of, reliability_of

_WHICH = ["outcome", "source", "within", "n_people"]
RELIABILITY_COLUMNS = [*_WHICH, "occasions", "icc", "icc_low", "icc_high", "sem", "mdc", "note"]
CORRELATION_COLUMNS = ["score", *_WHICH, "rho", "rho_low", "rho_high", "p_value", "note"]


def _outcomes_in(values: pd.DataFrame) -> list[str]:
    return [name for name in (*OF_FREEZES, *OF_GAIT) if name in values and values[name].notna().any()]


def _within(cells: pd.DataFrame, columns: list[str]) -> pd.Series:
    """Such as "medication off" for each line, or an empty text with no columns."""
    rows = cells[columns].to_dict("records") if columns else [{}] * len(cells)
    return pd.Series([", ".join(f"{name} {cell}" for name, cell in row.items()) for row in rows], cells.index)


def _states(cells: pd.DataFrame, design: Design) -> list[str]:
    """The columns within which people are comparable. Medication changes freezing, whatever a study compares."""
    columns = [design.compare, design.time]
    if not design.compare and "medication" in cells and len(levels_in(cells.medication)) > 1:
        columns.append("medication")
    return [column for column in columns if column and column != design.retest]


def _numbered(occasions: pd.Series, people: pd.Series) -> pd.Series:
    """Each line's occasion from 1. Where people differ in their occasions, only each one's first two get a number."""
    levels = levels_in(occasions)
    places = occasions.map((in_order_of_time(levels) or levels).index)
    numbers = places.groupby(people).rank(method="dense")
    counts = numbers.groupby(people).transform("max")
    most = len(levels) if (counts[counts > 1] == len(levels)).all() else 2
    return numbers.where(numbers <= most)


def check_retest(cells: pd.DataFrame, design: Design) -> None:
    """Refuse a column that repeats nobody, before any recording is analysed."""
    if design.retest:
        filled = cells[cells[design.retest] != ""]
        if not (filled.groupby(["person", *_states(cells, design)])[design.retest].nunique() > 1).any():
            raise GaitbookError(
                f"--retest {design.retest}: nobody has two of its values in one condition. Name the column of repeats."
            )


def reliability_table(kept: pd.DataFrame, cells: pd.DataFrame, scored: Scored, design: Design) -> pd.DataFrame:
    """A row for each outcome, source and condition. A person's repeats count on the tests that all of them have."""
    rows = []
    if design.retest:
        cells = cells.loc[kept.index]
        cells = cells[cells[design.retest] != ""]
        tests = tests_of(cells, [column for column in design.match if column != design.retest])
        for within, own in cells.groupby(_within(cells, _states(cells, design))):
            numbers = _numbered(own[design.retest], own.person).dropna()
            repeats = kept.loc[numbers.index].assign(condition="", period="", time=numbers.astype(str), test=tests)
            values, _ = values_of(repeats, scored)
            for source, of_the_source in values.groupby("source", sort=False):
                for outcome in _outcomes_in(of_the_source):
                    wide = of_the_source.pivot(index="person", columns="time", values=outcome).dropna()
                    if wide.shape[1] < 2:
                        wide = wide[:0]
                    which = dict(zip(_WHICH, [outcome, source, within, len(wide)], strict=True))
                    rows.append(which | {"occasions": wide.shape[1]} | reliability_of(wide.to_numpy(float)))
    return pd.DataFrame(rows, columns=RELIABILITY_COLUMNS)


def clinical_scores(cells: pd.DataFrame, column: str) -> pd.Series:
    """A column of the manifest as numbers, which are NaN where it is empty. The index of `cells` is the line."""
    texts = cells[column].str.replace(",", ".").str.replace("−", "-").str.lstrip("'")
    numbers = pd.to_numeric(texts, errors="coerce")
    for line in cells.index[numbers.isna() & (texts != "")][:1]:
        raise GaitbookError(
            f"--correlate {column}: line {line} has '{cells[column][line]}', which is no number. Mend it, or empty it."
        )
    return numbers


def correlation_table(kept: pd.DataFrame, cells: pd.DataFrame, scored: Scored, design: Design) -> pd.DataFrame:
    """A row for each clinical score, outcome, source and condition, so that each person counts once in a row."""
    rows = []
    for column in design.correlate:
        scores = clinical_scores(cells, column)[kept.index].dropna()
        own_cells = cells.loc[scores.index]
        within = _within(own_cells, _states(cells, design))
        if scores.empty:
            raise GaitbookError(f"--correlate {column}: no recording that counts has a value in that column.")
        with_a_score = kept.loc[scores.index].assign(condition=within, time="", period="")
        # A score that was taken at two visits counts twice, however many recordings each visit had.
        by_unit = with_a_score[UNIT].assign(score=scores).drop_duplicates().groupby(UNIT).score.mean()
        for state, own in with_a_score.groupby("condition"):
            values, _ = values_of(own, scored)
            for source, of_the_source in values.join(by_unit, on=UNIT).groupby("source", sort=False):
                for outcome in _outcomes_in(of_the_source):
                    both = of_the_source.dropna(subset=outcome)
                    which = dict(zip(_WHICH, [outcome, source, state, len(both)], strict=True)) | {"score": column}
                    rows.append(which | correlation_of(both[outcome].to_numpy(float), both.score.to_numpy(float)))
    return pd.DataFrame(rows, columns=CORRELATION_COLUMNS)
