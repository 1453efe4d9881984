"""Which trial a manifest describes: its conditions, and whether it has pairs, a baseline, periods and tests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.names import some_of
from gaitbook.outcomes import levels as naming
from gaitbook.outcomes.levels import levels_in
from gaitbook.outcomes.options import StudyOptions
from gaitbook.outcomes.periods import is_a_period, periods_of
from gaitbook.readers.files.columns import words
from gaitbook.readers.labels.manifest_columns import name_in_tables

UNIT = ["person", "condition", "time", "period"]
"""The columns of `roles_of` within which recordings are pooled to one value."""
_A_TEST = ("test", "test no", "test name", "test type", "test number")
_MAY_BE_A_TEST = ("trial", "protocol")


@dataclass(frozen=True)
class Design:
    """`compare`, `match`, `time`, `period` and `retest` name the manifest's columns. Only `compare` brings `levels`."""

    compare: str | None = None
    levels: tuple[str, ...] = ()
    """The reference comes first."""
    is_paired: bool = False
    match: tuple[str, ...] = ()
    time: str | None = None
    baseline: str = ""
    follow_ups: tuple[str, ...] = ("",)
    """The last is primary. Without a baseline there is one, which has no name."""
    period: str | None = None
    retest: str | None = None
    correlate: tuple[str, ...] = ()

    @property
    def columns(self) -> dict[str, str]:
        """The manifest's column for each of `condition`, `time` and `period` that this trial has."""
        every = {"condition": self.compare, "time": self.time, "period": self.period}
        return {role: column for role, column in every.items() if column}

    def contrast(self, level: str) -> str:
        """What tables call a level against the reference, such as `off - on`."""
        return f"{level} - {self.levels[0]}"


def _column(cells: pd.DataFrame, asked: str, flag: str) -> str:
    possible = [name for name in cells if name != "person"]
    for wanted in (asked, name_in_tables(asked)):
        for name in possible:
            if words(name) == words(wanted):
                return name
    choice = f"Give one of: {', '.join(possible)}." if possible else "Add one, such as `condition`."
    raise GaitbookError(f"{flag} {asked}: the manifest has no such column that describes its recordings. {choice}")


def _level(cells: pd.Series, asked: str, flag: str) -> str:
    levels = levels_in(cells)
    for spelt in (str.strip, words):
        for level in levels:
            if spelt(level) == spelt(asked):
                return level
    raise GaitbookError(f"{flag}: the column {cells.name} has only {some_of(levels)}.")


def _as_asked(cells: pd.DataFrame, options: StudyOptions) -> tuple[Design, list[str]]:
    """What the flags say, and every column that they name."""
    time, _, baseline = (options.baseline or "").partition("=")
    if options.baseline and not baseline:
        raise GaitbookError(f"--baseline {options.baseline}: give the column and its level, as in visit=baseline.")
    asked: dict[str, Sequence[str | None]] = {
        "--compare": [options.compare],
        "--baseline": [time],
        "--period": [options.period],
        "--match": options.match,
        "--pool": options.pool,
    }
    flag_of: dict[str, str] = {}
    for flag, names in asked.items():
        for column in [_column(cells, name, flag) for name in names if name]:
            if flag_of.setdefault(column, flag) != flag:
                raise GaitbookError(f"{flag} cannot be {column} too, since {flag_of[column]} names that column.")
    column_of = {flag: column for column, flag in flag_of.items()}
    design = Design(
        compare=column_of.get("--compare"),
        match=tuple(column for column, flag in flag_of.items() if flag == "--match"),
        time=column_of.get("--baseline"),
        period=column_of.get("--period"),
        retest=options.retest and _column(cells, options.retest, "--retest"),
        correlate=tuple(dict.fromkeys(_column(cells, name, "--correlate") for name in options.correlate)),
    )
    if design.time:
        design = replace(design, baseline=_level(cells[design.time], baseline, f"--baseline {options.baseline}"))
    if design.retest and design.retest == design.compare:
        raise GaitbookError(f"--retest is for repeats of one condition, and so cannot be {design.compare} too.")
    return design, [*flag_of, *design.correlate]


def _with_conditions(design: Design, cells: pd.DataFrame, options: StudyOptions) -> Design:
    conditions = cells[design.compare]
    levels = levels_in(conditions)
    if len(levels) < 2:
        has = f"only '{levels[0]}'" if levels else "no value"
        raise GaitbookError(
            f"The column {design.compare} has {has}, so there is nothing to compare. "
            "Leave out --compare to describe the cohort."
        )
    reference = options.reference and _level(conditions, options.reference, f"--reference {options.reference}")
    has_pairs = _varies(cells, str(design.compare), ["person"])
    if options.design == "paired" and not has_pairs:
        raise GaitbookError(f"--design paired: nobody has two values of {design.compare}. Leave that flag out.")
    is_paired = has_pairs and options.design != "groups"
    if design.period and not is_paired:
        raise GaitbookError("--period is for a crossover, and these are groups of different people. Leave it out.")
    return replace(design, levels=naming.reference_first(levels, reference or None), is_paired=is_paired)


def _varies(cells: pd.DataFrame, column: str, within: list[str]) -> bool:
    filled = cells[cells[column] != ""]
    return bool((filled.groupby(within)[column].nunique() > 1).any())


def _stop_for_time(cells: pd.DataFrame, column: str, doubt: str) -> GaitbookError:
    levels = levels_in(cells[column])
    first = naming.plain_baseline(column, levels) or (naming.in_order_of_time(levels) or levels)[0]
    return GaitbookError(
        f"The column {column} may be time ({some_of(levels)}), and {doubt}. Name the level from before treatment, "
        f'as in --baseline "{column}={first}", or give --pool {column} to take all of its levels together.'
    )


def _with_time(design: Design, cells: pd.DataFrame, free: list[str]) -> Design:
    """Pooling a baseline with what came after treatment would hide an effect, so that is never done unasked."""
    within = ["person", str(design.compare)]
    times = [column for column in free if naming.may_be_time(column, levels_in(cells[column]))]
    for column in times:
        baseline = naming.plain_baseline(column, levels_in(cells[column]))
        if design.time or not baseline or not _varies(cells, column, within):
            continue
        if not design.is_paired:
            design = replace(design, time=column, baseline=baseline)
        elif column != design.retest:
            # On and off medication at a baseline visit are already the conditions, and a crossover's baselines are not.
            raise _stop_for_time(cells, column, f"it is not plain whether '{baseline}' came before each condition")
    if design.time:
        within.append(design.time)
    for column in times:
        if not design.is_paired and column not in (design.time, design.retest) and _varies(cells, column, within):
            raise _stop_for_time(cells, column, "it is not plain which of its levels is the baseline")
    if not design.time:
        return design
    later = naming.after(design.baseline, levels_in(cells[design.time]))
    if not later:
        raise GaitbookError(f"No {design.time} comes after '{design.baseline}'. Give --baseline the first level.")
    return replace(design, follow_ups=tuple(naming.in_order_of_time(later) or later))


def _test_among(cells: pd.DataFrame, free: list[str]) -> str | None:
    for column in free:
        levels = levels_in(cells[column])
        if words(column) in _A_TEST and levels:
            return column
        # A trial is as often a running number, or a name of its own for each recording.
        is_named = not all(level.isdigit() for level in levels) and len(levels) < len(cells)
        if words(column) in _MAY_BE_A_TEST and is_named:
            return column
    return None


def design_of(cells: pd.DataFrame, options: StudyOptions) -> Design:
    """The checked design, from the manifest's columns that describe each recording, each `spelt_one_way`."""
    design, named = _as_asked(cells, options)
    free = [column for column in cells if column not in ("person", *named)]
    if design.compare:
        cells = cells[cells[design.compare] != ""]
        design = _with_conditions(design, cells, options)
        design = _with_time(design, cells, free)
    free = [column for column in free if column != design.time]
    if design.is_paired and not design.period:
        by_likelihood = sorted(free, key=lambda column: "period" not in words(column))
        periods = (column for column in by_likelihood if is_a_period(cells, column, str(design.compare)))
        design = replace(design, period=next(periods, None))
    if test := _test_among(cells, [column for column in free if column != design.period]):
        design = replace(design, match=(*design.match, test))
    return design


def tests_of(cells: pd.DataFrame, columns: Sequence[str]) -> pd.Series:
    """One name for each recording's values in these columns."""
    return pd.Series([repr(values) for values in cells[list(columns)].to_numpy().tolist()], cells.index)


def roles_of(cells: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Each recording's `person`, `condition`, `time`, `period` and `test`, which are empty where the design has none.

    All sums go by these names, so that no heading of a user's can be taken for one of ours.
    """
    roles = pd.DataFrame({"person": cells.person, "condition": "", "time": "", "period": "", "test": ""})
    for role, column in design.columns.items():
        roles[role] = cells[column]
    if design.period:
        roles["period"] = periods_of(cells, design.period, str(design.compare))
    if design.compare:
        roles["test"] = tests_of(cells, design.match)
    return roles
