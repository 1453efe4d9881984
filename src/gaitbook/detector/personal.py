"""A personal calibration: a small correction to the detector, from one patient's labelled minutes."""

from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from gaitbook.detector.context import KEY
from gaitbook.detector.episodes import sigmoid
from gaitbook.errors import GaitbookError

# How strongly each part is pulled toward no change. Neighbouring cells are far from independent, so a
# few minutes are much less evidence than their count of cells suggests.
OFFSET_PULL, WEIGHT_PULL = 3.0, 20.0


def _logit(probability: np.ndarray) -> np.ndarray:
    bounded = probability.astype(float).clip(1e-6, 1 - 1e-6)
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
        """Ridge logistic regression on top of the detector's own log odds. `features` are those of `KEY`."""
        from scipy.optimize import minimize

        centre, base = features.mean(axis=0, dtype=float), _logit(probability)
        design = np.column_stack([np.ones(len(truth)), features - centre])
        pull = np.r_[OFFSET_PULL, np.full(len(KEY), WEIGHT_PULL)]

        def loss(w: np.ndarray) -> tuple[float, np.ndarray]:
            z = base + design @ w
            return (np.logaddexp(0, z) - truth * z).sum() + pull @ w**2 / 2, (sigmoid(z) - truth) @ design + pull * w

        offset, *weights = minimize(loss, np.zeros(len(pull)), jac=True, method="L-BFGS-B").x
        named = dict(zip(KEY, map(float, weights), strict=True))
        seconds, offset = len(truth) / 2, offset - centre @ weights
        return cls(format_version=1, detector=detector, site=site, labelled_s=seconds, offset=offset, weights=named)

    def apply(self, probability: np.ndarray, features: np.ndarray) -> np.ndarray:
        return sigmoid(_logit(probability) + self.offset + features @ [self.weights.get(name, 0.0) for name in KEY])

    @classmethod
    def load(cls, path: Path) -> "Calibration":
        try:
            return cls.model_validate_json(path.read_text(encoding="utf-8-sig"))
        except OSError as error:
            raise GaitbookError(f"{path}: {error.strerror}. Give the file that `gaitbook personalize` wrote.") from None
        except (ValidationError, UnicodeError):
            raise GaitbookError(
                f"{path} is not a calibration of format version 1. If a later gaitbook wrote it, upgrade; "
                "otherwise make one with `gaitbook personalize`."
            ) from None
