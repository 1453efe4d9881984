"""Agreement, reliability, correlation and a next study's size, from one value for each person."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from gaitbook.evaluation.clinical import LIMITS_SD, icc
from gaitbook.outcomes.models import FEWEST_PEOPLE

_UPPER = 0.975
"""The quantile that ends a 95% interval."""
_NO_SPREAD = 1e-9
_MOST_PEOPLE = 1_000_000


def _mean_squares(ratings: np.ndarray) -> tuple[float, float, float]:
    """Of the people, the raters and the error, for ratings (people, raters)."""
    people, raters = ratings.shape
    people_ms = raters * ratings.mean(axis=1).var(ddof=1)
    raters_ms = people * ratings.mean(axis=0).var(ddof=1)
    residual = ratings - ratings.mean(axis=1, keepdims=True) - ratings.mean(axis=0) + ratings.mean()
    return people_ms, raters_ms, (residual**2).sum() / ((people - 1) * (raters - 1))


def icc_with_interval(ratings: np.ndarray) -> dict[str, float]:
    """ICC(2,1) of ratings (people, raters), with the 95% interval of McGraw and Wong (1996) where that is defined."""
    people, raters = ratings.shape
    if np.ptp(ratings) < _NO_SPREAD:
        return {}
    value = float(icc(ratings, np.ones((1, people)))[0])
    people_ms, raters_ms, error_ms = _mean_squares(ratings)
    if error_ms < _NO_SPREAD:
        return {"icc": value}

    of_raters = raters * value / (people * (1 - value)) * raters_ms
    of_error = (1 + raters * value * (people - 1) / (people * (1 - value))) * error_ms
    freedom = (of_raters + of_error) ** 2 / (of_raters**2 / (raters - 1) + of_error**2 / ((people - 1) * (raters - 1)))
    lower_f = scipy.stats.f.ppf(_UPPER, people - 1, freedom)
    upper_f = scipy.stats.f.ppf(_UPPER, freedom, people - 1)
    noise = raters * raters_ms + (raters * people - raters - people) * error_ms
    if not np.isfinite([lower_f, upper_f]).all():
        return {"icc": value}
    low = people * (people_ms - lower_f * error_ms) / (lower_f * noise + people * people_ms)
    high = people * (upper_f * people_ms - error_ms) / (noise + people * upper_f * people_ms)
    if not low <= value <= high:
        return {"icc": value}
    return {"icc": value, "icc_low": float(low), "icc_high": float(high)}


def agreement_of(first: np.ndarray, second: np.ndarray) -> dict[str, Any]:
    """The ICC of two figures for each person, and Bland and Altman's bias and limits for the first minus the second."""
    difference = first - second
    if len(difference) < FEWEST_PEOPLE:
        return {"bias": difference.mean(), "note": f"Agreement needs {FEWEST_PEOPLE} people that both have scored."}
    half_width = LIMITS_SD * difference.std(ddof=1)
    limits = {"limit_low": difference.mean() - half_width, "limit_high": difference.mean() + half_width}
    return icc_with_interval(np.column_stack([first, second])) | {"bias": difference.mean(), **limits}


def reliability_of(repeats: np.ndarray) -> dict[str, Any]:
    """The ICC of repeats (people, occasions), the standard error of measurement, and the minimal detectable change.

    All three count a shift between the occasions as error. The change is that which 95% of repeats stay within.
    """
    people = len(repeats)
    if people < FEWEST_PEOPLE:
        return {"note": f"Reliability needs {FEWEST_PEOPLE} people who were measured twice."}
    _, occasions_ms, error_ms = _mean_squares(repeats)
    sem = np.sqrt(error_ms + max(0, occasions_ms - error_ms) / people)
    return icc_with_interval(repeats) | {"sem": sem, "mdc": LIMITS_SD * np.sqrt(2) * sem}


def correlation_of(first: np.ndarray, second: np.ndarray) -> dict[str, Any]:
    """Spearman's rho of two values for each person, with the 95% interval of Bonett and Wright (2000)."""
    people = len(first)
    if people <= FEWEST_PEOPLE:
        return {"note": f"A correlation needs {FEWEST_PEOPLE + 1} people who have both values."}
    if min(np.ptp(first), np.ptp(second)) < _NO_SPREAD:
        return {"note": "Everyone has the same value of one of the two, so there is no correlation."}
    rho, p_value = scipy.stats.spearmanr(first, second)
    if abs(rho) > 1 - _NO_SPREAD:
        return {
            "rho": rho,
            "note": "Both put the people in the very same order, or its reverse, so there is no interval.",
        }
    half_width = scipy.stats.norm.ppf(_UPPER) * np.sqrt((1 + rho**2 / 2) / (people - 3))
    low, high = np.tanh(np.arctanh(rho) + np.array([-half_width, half_width]))
    return {"rho": rho, "rho_low": low, "rho_high": high, "p_value": p_value}


def people_needed(effect: float, sd: float, power: float, alpha: float, freedom: Callable[[int], float]) -> int:
    """How many people give a two-sided t-test at `alpha` this `power` (0 to 1) to find `effect`.

    With n people the estimate has the standard error `sd` over the root of n, and `freedom(n)` degrees of freedom.
    """

    def has_the_power(people: int) -> bool:
        limit = scipy.stats.t.ppf(1 - alpha / 2, freedom(people))
        # Far into its tail, the distribution is not computed, and the power is then 1.
        return not scipy.stats.nct.sf(limit, freedom(people), abs(effect) / sd * np.sqrt(people)) < power

    return FEWEST_PEOPLE + bisect_left(range(FEWEST_PEOPLE, _MOST_PEOPLE), True, key=has_the_power)


def narrowed_by(variance: float, of_the_sample: float, share: float, larger_share: float) -> float:
    """What an interval's width is multiplied by, if `larger_share` of the time is scored in place of `share`.

    `variance` is the estimate's, and `of_the_sample` the part of it that is due to scoring only some clips.
    """
    of_the_sample = min(of_the_sample, variance)
    remains = of_the_sample * (1 / larger_share - 1) / (1 / share - 1)
    return float(np.sqrt((variance - of_the_sample + remains) / variance))
