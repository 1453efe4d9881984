"""Whether a name in a sheet of labels may be another spelling of one in the manifest."""

import re
import unicodedata
from difflib import SequenceMatcher
from functools import lru_cache

_ALIKE = 0.8
_REMEMBERED = 1 << 16
"""A sheet is read once for each of its recordings, and asks the same each time."""


@lru_cache(_REMEMBERED)
def _tokens(name: str) -> tuple[str, ...]:
    """Its words without accents, and its numbers without leading zeros: `P-01 José` gives p, 1 and jose."""
    bare = "".join(letter for letter in unicodedata.normalize("NFD", name) if not unicodedata.combining(letter))
    return tuple(token.lstrip("0") or "0" for token in re.findall(r"\d+|[^\W\d_]+", bare.casefold()))


def _resembles(one: tuple[str, ...], other: tuple[str, ...]) -> bool:
    shorter, longer = sorted([one, other], key=len)
    if not shorter:
        return False
    if f" {' '.join(shorter)} " in f" {' '.join(longer)} ":
        return True
    if len(one) != len(other):
        return False
    differing = [pair for pair in zip(one, other, strict=True) if pair[0] != pair[1]]
    # p12 and p13 are two people, and Muller and Mueller may be one.
    if len(differing) > 1 or differing[0][0].isdigit():
        return False
    return SequenceMatcher(None, *differing[0]).ratio() >= _ALIKE


@lru_cache(_REMEMBERED)
def resembling(name: str, known: frozenset[str]) -> list[str]:
    """Those of the known names that hold this one or are held in it, or that differ from it by a slip in one word."""
    return [other for other in known if _resembles(_tokens(name), _tokens(other))]
