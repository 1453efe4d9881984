"""Statistics of many bouts at once. A day has thousands, and pandas' groupby is slow where there is just one."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class ByBout:
    """Values, each with the number of its bout. A statistic has shape (bouts,), and is NaN for want of values."""

    values: np.ndarray
    bout: np.ndarray
    bouts: int

    def only(self, keep: np.ndarray) -> "ByBout":
        """The values of a boolean mask."""
        return ByBout(self.values[keep], self.bout[keep], self.bouts)

    def count(self) -> np.ndarray:
        """How many values each bout has."""
        return np.bincount(self.bout, minlength=self.bouts)

    def _sum_over(self, values: np.ndarray, divisor: np.ndarray) -> np.ndarray:
        sums = np.bincount(self.bout, values, minlength=self.bouts)
        return sums / np.where(divisor > 0, divisor, np.nan)

    def mean(self) -> np.ndarray:
        """The mean of each bout's values."""
        return self._sum_over(self.values, self.count())

    def variation(self) -> np.ndarray:
        """The sample standard deviation, as a share of the mean."""
        mean = self.mean()
        squares = (self.values - mean[self.bout]) ** 2
        return np.sqrt(self._sum_over(squares, self.count() - 1)) / mean

    def median(self) -> np.ndarray:
        """The median of each bout's values."""
        in_order = self.values[np.lexsort((self.values, self.bout))]
        count = self.count()
        has_values = count > 0
        first = np.cumsum(count) - count
        lower = in_order[(first + (count - 1) // 2)[has_values]]
        upper = in_order[(first + count // 2)[has_values]]
        median = np.full(self.bouts, np.nan)
        median[has_values] = (lower + upper) / 2
        return median
