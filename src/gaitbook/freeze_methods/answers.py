"""Checking what a method answers, before it is scored."""

from typing import Any

import numpy as np

from gaitbook.errors import GaitbookError

_ROUNDING = 1e-3
"""A share of the scores' range. A network's sums round differently on input of another length."""


def as_numbers(answer: Any, source: str) -> np.ndarray:
    """An answer as an array of finite numbers. `source` is what a message calls the function that gave it."""
    try:
        numbers = np.asarray(answer, float)
    except (TypeError, ValueError):
        raise GaitbookError(f"{source} gave a {type(answer).__name__} that is no array of numbers.") from None
    if unusable := np.count_nonzero(~np.isfinite(numbers)):
        raise GaitbookError(f"{source} gave NaN or infinity for {unusable:,} of {numbers.size:,} scores.")
    return numbers


def are_same(scores: np.ndarray, others: np.ndarray) -> bool:
    """Whether two arrays of scores of the same shape differ by no more than rounding."""
    return np.allclose(scores, others, atol=_ROUNDING * np.ptp(np.r_[scores, others]) + 1e-6)
