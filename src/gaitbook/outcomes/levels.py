"""What the words in a manifest's columns mean for a trial: a missing value, a reference, a baseline, an order."""

import re
from collections.abc import Sequence

import pandas as pd

from gaitbook.readers.files.columns import words

_MISSING = ("na", "n/a", "#n/a", "#na", "n.a.", "<na>", "nan", "null", "missing", "-", "–", ".", "?")
_REFERENCES = (
    r"on",
    r"controls?\b.*",
    r"placebo\b.*",
    r"sham\b.*",
    r"([^\d]+ )?0+( 0+)?( [^\d]+)?",
    r"none|(no|without)\b.*",
    r"baseline",
    r"pre",
    r"before",
    r"healthy\b.*",
)
"""Patterns for a level's words, of which the first that fits gives the reference."""
_UNITS_DAYS = {"minutes?|mins?": 1 / 1440, "hours?|hrs?|h": 1 / 24, "days?|d": 1, "weeks?|wks?|w": 7}
_UNITS_DAYS |= {"months?|mos?|mths?|m": 30.4, "years?|yrs?|y": 365}
_UNIT = "|".join(_UNITS_DAYS)
_BASELINE = r".*\bbase ?line\b.*|base|bl|before\b.*|pre( ?(test|treat\w*|interven\w*|train\w*|op\w*|dose))?"
_ZERO = rf"((visit|session|time|t|v|{_UNIT}) )?0+( ({_UNIT}))?"
_STAGES = (
    r"screen\w*|run in",
    _BASELINE,
    r"mid\w*\b.*|during\b.*",
    r"(post\w*|after|end|final)\b.*",
    r"(follow ?up|fu)\b.*",
)
"""In the order in which a trial has them."""
_OF_TIME = re.compile(
    r"\b(visits?|time|timepoint|weeks?|months?|days?|years?|date|session|assessment|phase|occasion|wave|period|follow)\b"
)
_A_TIME = re.compile(rf"{_BASELINE}|post\w*\b.*|follow ?up.*|(visit|session|t|v|{_UNIT}) \d+")


def spelt_one_way(cells: pd.Series) -> pd.Series:
    """Values that differ only in case or spaces take the spelling of the first. `NA` and its like become empty."""
    keys = cells.str.casefold().str.split().str.join("")
    return cells.groupby(keys).transform("first").mask(keys.isin(_MISSING), "")


def levels_in(cells: pd.Series) -> list[str]:
    """The values that are not empty, in the order in which they first stand."""
    return [level for level in cells.unique() if level]


def _numbers(level: str) -> list[float]:
    return [float(number.replace(",", ".")) for number in re.findall(r"(?:(?<![\w-])-)?\d+(?:[.,]\d+)?", level)]


def reference_first(levels: Sequence[str], reference: str | None = None) -> tuple[str, ...]:
    """The reference that is given, or else the usual one, and then the others. Doses rise."""
    if all(map(_numbers, levels)):
        levels = sorted(levels, key=_numbers)
    if reference is None:
        usual = (level for pattern in _REFERENCES for level in levels if re.fullmatch(pattern, words(level)))
        reference = next(usual, levels[0])
    return (reference, *(level for level in levels if level != reference))


def may_be_time(column: str, levels: Sequence[str]) -> bool:
    """Whether a column's heading or its values speak of when a person was measured."""
    has_times = sum(bool(_A_TIME.fullmatch(words(level))) for level in levels) >= 2
    return has_times or bool(_OF_TIME.search(words(column))) or any(map(_is_called_baseline, levels))


def _is_called_baseline(level: str) -> bool:
    return bool(re.fullmatch(_BASELINE, words(level)))


def plain_baseline(column: str, levels: Sequence[str]) -> str | None:
    """The one level that is called a baseline, or failing that time 0. Day 0 may only be the first day of wear."""
    found = [level for level in levels if _is_called_baseline(level)]
    if not found and words(column) != "day":
        found = [level for level in levels if re.fullmatch(_ZERO, words(level))]
    return found[0] if len(found) == 1 else None


def _days(level: str) -> float | None:
    for unit, days in _UNITS_DAYS.items():
        if re.search(rf"\b({unit})\b", words(level)) and len(_numbers(level)) == 1:
            return days * _numbers(level)[0]
    return None


def _stage(level: str) -> tuple[int, list[float]] | None:
    for number, pattern in enumerate(_STAGES):
        if re.fullmatch(pattern, words(level)):
            return number, _numbers(level)
    return None


def _count(level: str) -> list[float] | None:
    """Its numbers, unless they are a date that begins with the day or the month."""
    if re.search(r"(?<!\d)\d\d?[./-]\d\d?[./-]\d\d", level) and not re.match(r"\d{4}", level):
        return None
    return _numbers(level) or None


def in_order_of_time(levels: Sequence[str]) -> list[str] | None:
    """As week 4, week 12 and month 6; as mid, post and follow-up; or as 1, 2 and 10. None if their names do not say."""
    if len(levels) < 2:
        return list(levels)
    for place_of in (_days, _stage, _count):
        places: list = [place_of(level) for level in levels]
        if None not in places and len(set(map(str, places))) == len(levels):
            return [level for _, level in sorted(zip(places, levels, strict=True))]
    return None


def after(baseline: str, levels: Sequence[str]) -> list[str]:
    """The levels that do not come before the baseline, as a screening visit does."""
    in_order = in_order_of_time(levels)
    if in_order:
        return in_order[in_order.index(baseline) + 1 :]
    return [level for level in levels if level != baseline and not re.fullmatch(_STAGES[0], words(level))]
