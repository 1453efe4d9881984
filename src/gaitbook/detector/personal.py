"""A personal calibration: a small correction to the detector, from one patient's labelled minutes."""

from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from gaitbook.detector.context import KEY
from gaitbook.detector.episodes import CELL_S, sigmoid
from gaitbook.errors import GaitbookError

# How strongly each part is pulled toward no change. Neighbouring cells are far from independent, so a
# few minutes are much less evidence than their count of cells suggests.
OFFSET_PULL = 3.0
WEIGHT_PULL = 20.0
_SUREST = 1e-6
"""No probability is taken to be nearer to 0 or 1, where the log odds are infinite."""


def _logit(probability: np.ndarray) -> np.ndarray:
    bounded = probability.astype(float).clip(_SUREST, 1 - _SUREST)
    return np.log(bounded / (1 - bounded))


class Calibration(BaseModel):
    """Adds `offset`, and a weighted sum of named features, to the log odds of a freeze."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    format_version: Literal[1]
    detector: str
    site: str | None
    labelled_s: float
    offset: float
    weights: dict[str, float]

    @classmethod
    def fit(
        cls,
        probability: np.ndarray,
        features: np.ndarray,
        truth: np.ndarray,
        detector: str = "",
        site: str | None = None,
    ) -> "Calibration":
        """Ridge logistic regression on top of the detector's own log odds.

        `probability` and `truth` have shape (cells,), and `features` (cells, `KEY`). `detector` and `site` are
        stored, so that `analyze` can warn when it is used with others.
        """
        from scipy.optimize import minimize

        shipped_log_odds = _logit(probability)
        centre = features.mean(axis=0, dtype=float)
        design = np.column_stack([np.ones(len(truth)), features - centre])
        pull = np.r_[OFFSET_PULL, np.full(len(KEY), WEIGHT_PULL)]

        def loss_and_gradient(coefficients: np.ndarray) -> tuple[float, np.ndarray]:
            log_odds = shipped_log_odds + design @ coefficients
            log_loss = (np.logaddexp(0, log_odds) - truth * log_odds).sum()
            penalty = pull @ coefficients**2 / 2
            gradient = (sigmoid(log_odds) - truth) @ design + pull * coefficients
            return log_loss + penalty, gradient

        offset, *weights = minimize(loss_and_gradient, np.zeros(len(pull)), jac=True, method="L-BFGS-B").x
        return cls(
            format_version=1,
            detector=detector,
            site=site,
            labelled_s=len(truth) * CELL_S,
            offset=offset - centre @ weights,
            weights=dict(zip(KEY, map(float, weights), strict=True)),
        )

    def apply(self, probability: np.ndarray, features: np.ndarray) -> np.ndarray:
        """The corrected probability (cells,), from the detector's own and its features (cells, `KEY`)."""
        weights = [self.weights.get(name, 0.0) for name in KEY]
        return sigmoid(_logit(probability) + self.offset + features @ weights)

    @classmethod
    def load(cls, path: Path) -> "Calibration":
        """The calibration in a file that `gaitbook personalize` wrote."""
        try:
            return cls.model_validate_json(path.read_text(encoding="utf-8-sig"))
        except OSError as error:
            raise GaitbookError(f"{path}: {error.strerror}. Give the file that `gaitbook personalize` wrote.") from None
        except (ValidationError, UnicodeError):
            raise GaitbookError(
                f"{path} is not a calibration of format version 1. If a later gaitbook wrote it, upgrade; "
                "otherwise make one with `gaitbook personalize`."
            ) from None
