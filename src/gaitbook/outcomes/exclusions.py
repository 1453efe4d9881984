"""Which recordings and people count, and the reason for each that does not."""

import pandas as pd

from gaitbook.names import some_of
from gaitbook.outcomes.design import UNIT, Design

Row = dict[str, str]


def by_the_manifest(cells: pd.DataFrame, design: Design) -> pd.Series:
    """For each line, what in its own cells keeps it out of every outcome, or an empty text."""
    why = pd.Series("", cells.index)
    if not design.compare:
        return why
    if design.time:
        why[~cells[design.time].isin([design.baseline, *design.follow_ups])] = (
            f"The {design.time} is before the baseline."
        )
    if not design.is_paired:
        listed = cells[cells[design.compare] != ""]
        in_two_groups = listed.person[listed.groupby("person")[design.compare].transform("nunique") > 1]
        why[cells.person.isin(in_two_groups)] = "The person is in two groups, which are otherwise different people."
    for column in reversed([*design.columns.values(), *design.match]):
        why[cells[column] == ""] = f"The {column} is empty or NA."
    return why


def is_in_every_unit(rows: pd.DataFrame) -> pd.Series:
    """Whether each row's `test` occurs in all of its person's conditions, times and periods."""
    units = rows.groupby(UNIT).ngroup()
    return units.groupby([rows.person, rows.test]).transform("nunique") == units.groupby(rows.person).transform(
        "nunique"
    )


def of_unmatched_tests(roles: pd.DataFrame, design: Design) -> pd.Series:
    """For each of the recordings that count so far: why its test has nothing to be set against, or an empty text."""
    why = pd.Series("", roles.index)
    tests = " and ".join(design.match)
    if not design.is_paired:
        in_every_group = roles.groupby("test").condition.transform("nunique") == roles.condition.nunique()
        why[~in_every_group] = f"The {tests} was not done in every group."
    other = "condition" if design.is_paired else "visit"
    why[~is_in_every_unit(roles)] = f"The same {tests} is missing from another {other} of the person."
    return why


def of_unequal_tests(kept: pd.DataFrame, design: Design) -> list[str]:
    """A warning where the conditions may still not have been measured on the same tests."""
    if design.match and not design.is_paired and not design.time:
        shares = kept.groupby(["condition", "test"]).person.nunique() / kept.groupby("condition").person.nunique()
        if (shares.groupby("test").nunique() > 1).any():
            return [
                f"Not everybody did every {' and '.join(design.match)}, and the groups differ in who did not. "
                "That can pass for an effect: keep the tests that all did in the manifest, and compare."
            ]
    if design.match or not design.compare:
        return []
    differs = kept.groupby(UNIT).size().groupby("person").nunique() > 1
    if not differs.any():
        return []
    return [
        f"{differs.sum()} of {len(differs)} people have more recordings in one condition or visit than in another "
        f"({some_of(list(differs.index[differs]))}). If those are different tests, that can pass for an effect: "
        "name each in a column “test”, and only the same tests are compared."
    ]


def people_of(kept: pd.DataFrame, design: Design, level: str) -> tuple[list[str], list[Row]]:
    """Those whose recordings can enter a level's primary contrast, and a row for each of the others."""
    pair = [design.levels[0], level]
    times = [design.baseline, design.follow_ups[-1]] if design.time else [""]
    people = []
    left_out = []
    for person, own in kept[kept.condition.isin(pair)].groupby("person"):
        has = set(zip(own.condition, own.time, strict=True))
        conditions = pair if design.is_paired else own.condition.unique()
        lacking = [(condition, time) for condition in conditions for time in times if (condition, time) not in has]
        if not lacking:
            people.append(str(person))
            continue
        why = f"They have no recording {where_in_words(design, *lacking[0])}."
        left_out.append({"person": str(person), "contrast": design.contrast(level), "why": why})
    return people, left_out


def where_in_words(design: Design, condition: str, time: str) -> str:
    """Such as "in the condition on", or "at visit week12"."""
    parts = []
    if design.is_paired or (design.compare and not design.time):
        parts.append(f"in the condition {condition}")
    if design.time:
        parts.append(f"at {design.time} {time}")
    return " ".join(parts)


def without_a_figure(values: pd.DataFrame, kept: pd.DataFrame, design: Design) -> list[Row]:
    """A row for each person and condition that a source lacks, though it has others."""
    rows = []
    for source, own in values.groupby("source", sort=False):
        figures = kept[UNIT].drop_duplicates().merge(own, how="left", on=UNIT)
        for lacking in figures[figures.percent_time_frozen.isna()].itertuples():
            where = f" {where_in_words(design, lacking.condition, lacking.time)}".rstrip()
            why = f"Nothing of theirs was scorable{where}."
            if pd.isna(lacking.source):
                why = f"Not all of their recordings{where} have been scored."
            rows.append({"person": lacking.person, "source": str(source), "why": why})
    return rows
