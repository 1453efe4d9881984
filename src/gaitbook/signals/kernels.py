"""The two loops that an uneven clock spends its time in, compiled by numba.

Each does in one pass what SciPy or NumPy do through arrays many times the signal's size. Loading numba takes half
a second and 0.1 GB, so clock.py imports this only for a long signal. Compiled code checks no index.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

_FEWEST_POINTS = 3


def _compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """numba's decorator, for a function that threads can run side by side and that is compiled only once."""

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(nogil=True, cache=True, error_model="numpy", **options)(function)
        except RuntimeError:
            # There is no folder that the compiled code may be written to, as in a read-only container.
            return numba.njit(nogil=True, error_model="numpy", **options)(function)

    return decorate


@_compiled()
def _slope_at_an_end(step: float, next_step: float, secant: float, next_secant: float) -> float:
    """The slope of the parabola through the three outermost points, held back where the curve would overshoot."""
    slope = ((2 * step + next_step) * secant - step * next_secant) / (step + next_step)
    if np.sign(slope) != np.sign(secant):
        return 0.0
    if np.sign(secant) != np.sign(next_secant) and abs(slope) > 3 * abs(secant):
        return 3 * secant
    return slope


@_compiled()
def _fill_curve(known: np.ndarray, values: np.ndarray, wanted: np.ndarray, curve: np.ndarray) -> None:
    """`monotone_curve` of one column."""
    last = len(known) - 1
    steps = np.empty(last)
    secants = np.empty(last)
    for at in range(last):
        steps[at] = known[at + 1] - known[at]
        secants[at] = (values[at + 1] - values[at]) / steps[at]

    # The slope at a point is a harmonic mean of the secants beside it, and flat where the signal turns.
    slopes = np.empty(len(known))
    for at in range(1, last):
        weight_before = 2 * steps[at] + steps[at - 1]
        weight_after = steps[at] + 2 * steps[at - 1]
        inverse = (weight_before / secants[at - 1] + weight_after / secants[at]) / (weight_before + weight_after)
        slopes[at] = 1 / inverse if secants[at - 1] * secants[at] > 0 else 0.0
    slopes[0] = _slope_at_an_end(steps[0], steps[1], secants[0], secants[1])
    slopes[last] = _slope_at_an_end(steps[-1], steps[-2], secants[-1], secants[-2])

    at = 0
    for number in range(len(wanted)):
        while at < last - 1 and known[at + 1] <= wanted[number]:
            at += 1
        bend = (slopes[at] + slopes[at + 1] - 2 * secants[at]) / steps[at]
        cubic = bend / steps[at]
        square = (secants[at] - slopes[at]) / steps[at] - bend
        past = wanted[number] - known[at]
        curve[number] = values[at] + slopes[at] * past + square * past**2 + cubic * past**3


def monotone_curve(known: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """SciPy's `PchipInterpolator(known, values)(wanted)`: Fritsch and Butland's cubic, which never overshoots.

    `known` (points,) and `wanted` rise. `values` has shape (points, ...).
    """
    if len(known) < _FEWEST_POINTS or len(values) != len(known):
        raise ValueError(f"A curve needs {_FEWEST_POINTS} points or more, each with its values.")
    columns = np.array(values.reshape(len(values), -1).T, float, order="C")
    curves = np.empty((len(columns), len(wanted)))
    known = known.astype(float)
    wanted = wanted.astype(float)
    for column, curve in zip(columns, curves, strict=True):
        _fill_curve(known, column, wanted, curve)
    return curves.T.reshape(len(wanted), *values.shape[1:])


# A sum whose terms may be reordered is taken eight at a time.
@_compiled(fastmath={"reassoc"})
def filtered(series: np.ndarray, starts: np.ndarray, taps: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Shape (axes, outputs): the window of `series` (axes, samples) at each start, weighted by its place's taps."""
    outputs = np.empty((len(series), len(starts)), series.dtype)
    for output in range(len(starts)):
        weights = taps[places[output]]
        for axis in range(len(series)):
            window = series[axis, starts[output] :]
            total = series.dtype.type(0)
            for tap in range(len(weights)):
                total += window[tap] * weights[tap]
            outputs[axis, output] = total
    return outputs
