"""A calibration: a small head on the detector's log odds, from the labels of one patient or of a laboratory."""

from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from gaitbook.detector import context
from gaitbook.detector.context import KEY
from gaitbook.detector.episodes import CELL_S, logit, sigmoid
from gaitbook.errors import GaitbookError
from gaitbook.recording import Task

# How strongly each part is pulled toward no change. Neighbouring cells are far from independent, so a
# few minutes are much less evidence than their count of cells suggests.
OFFSET_PULL = 3.0
WEIGHT_PULL = 20.0
_LABORATORY_OFFSET_PULL = 40.0
_LABORATORY_WEIGHT_PULL = 200.0
_LEAST_SPREAD = 0.05
_USUAL_SHARE_FROZEN = 0.25
_PATIENTS_BEHIND_THE_USUAL = 10
"""A few patients say little about how much the next will freeze. The usual share counts as this many of them."""
_MOST_WEIGHT = 8
_LIMIT_FOR_ONE = 1.4
_HIGHEST_LIMIT = 4.0
"""A laboratory's head may move the log odds by `_LIMIT_FOR_ONE` times the root of its patients, up to this."""
Outcome = Literal["helped", "no_help", "worse", "too_little"]


class Check(BaseModel):
    """How a calibration did on labels that it was not fitted on. Figures that could not be measured are left out."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    outcome: Outcome
    verdict: str
    before: dict[str, float]
    after: dict[str, float]


def _ridge(
    probability: np.ndarray, design: np.ndarray, truth: np.ndarray, weights: np.ndarray, pulls: tuple[float, float]
) -> tuple[float, np.ndarray]:
    """The offset and the coefficients of a logistic regression on top of the detector's own log odds.

    `design` has shape (cells, columns), and `pulls` are the penalties on the offset and on each coefficient.
    """
    from scipy.optimize import minimize

    own_log_odds = logit(probability)
    design = np.column_stack([np.ones(len(truth)), design])
    offset_pull, weight_pull = pulls
    pull = np.r_[offset_pull, np.full(design.shape[1] - 1, weight_pull)]

    def loss_and_gradient(coefficients: np.ndarray) -> tuple[float, np.ndarray]:
        log_odds = own_log_odds + design @ coefficients
        log_loss = weights @ (np.logaddexp(0, log_odds) - truth * log_odds)
        penalty = pull @ coefficients**2 / 2
        gradient = (weights * (sigmoid(log_odds) - truth)) @ design + pull * coefficients
        return log_loss + penalty, gradient

    found = minimize(loss_and_gradient, np.zeros(len(pull)), jac=True, method="L-BFGS-B", options={"ftol": 1e-7}).x
    return found[0], found[1:]


def _toward_the_usual_share(truth: np.ndarray, people: int) -> np.ndarray:
    """Weights (cells,) under which these patients' share of freezing lies nearer to a usual laboratory's."""
    own = truth.mean()
    trust = people / (people + _PATIENTS_BEHIND_THE_USUAL)
    wanted = sigmoid(trust * logit(own) + (1 - trust) * logit(np.array(_USUAL_SHARE_FROZEN)))
    return np.where(truth, wanted / own, (1 - wanted) / (1 - own)).clip(max=_MOST_WEIGHT)


class Calibration(BaseModel):
    """Adds `offset`, and a weighted sum of named inputs, to the log odds of a freeze.

    Format 1 has only the fields up to `weights`. docs/adapting.md describes the file.
    """

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    format_version: Literal[1, 2]
    detector: str
    site: str | None
    labelled_s: float
    offset: float
    weights: dict[str, float]
    limit: float | None = Field(default=None, gt=0)
    """A laboratory's correction levels off at this many log odds, and is smoothed over three cells."""
    task: Task = "general"
    people: int = 1
    check: Check | None = None

    @model_validator(mode="after")
    def _has_known_inputs(self) -> "Calibration":
        if self.format_version > 1 and not set(self.weights) <= set(context.names("offline")):
            raise ValueError("it weighs an input that this detector does not have")
        return self

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of the columns that `apply` takes: `KEY` for one patient, and every input for a laboratory."""
        if self.format_version == 1 or set(self.weights) <= set(KEY):
            return KEY
        return tuple(context.names("offline"))

    @classmethod
    def fit(cls, probability: np.ndarray, features: np.ndarray, truth: np.ndarray) -> "Calibration":
        """A calibration for more recordings of the one patient whose cells these are.

        `probability` and `truth` have shape (cells,), and `features` (cells, `KEY`).
        """
        centre = features.mean(axis=0, dtype=float)
        offset, weights = _ridge(probability, features - centre, truth, np.ones(len(truth)), (OFFSET_PULL, WEIGHT_PULL))
        return cls(
            format_version=2,
            detector="",
            site=None,
            labelled_s=len(truth) * CELL_S,
            offset=offset - centre @ weights,
            weights=dict(zip(KEY, map(float, weights), strict=True)),
        )

    @classmethod
    def fit_laboratory(
        cls, probability: np.ndarray, inputs: np.ndarray, truth: np.ndarray, people: int
    ) -> "Calibration":
        """A calibration for other patients of the laboratory in which these `people` were recorded.

        `inputs` has shape (cells, `context.names("offline")`), and `truth` (cells,) must hold both answers.
        """
        centre = inputs.mean(axis=0, dtype=float)
        spread = inputs.std(axis=0, dtype=float) + _LEAST_SPREAD
        cell_weights = _toward_the_usual_share(truth, people)
        pulls = (_LABORATORY_OFFSET_PULL, _LABORATORY_WEIGHT_PULL)
        offset, standard_weights = _ridge(probability, (inputs - centre) / spread, truth, cell_weights, pulls)
        weights = standard_weights / spread
        return cls(
            format_version=2,
            detector="",
            site=None,
            labelled_s=len(truth) * CELL_S,
            offset=offset - centre @ weights,
            weights=dict(zip(context.names("offline"), map(float, weights), strict=True)),
            limit=min(_LIMIT_FOR_ONE * people**0.5, _HIGHEST_LIMIT),
            people=people,
        )

    def apply(self, probability: np.ndarray, features: np.ndarray) -> np.ndarray:
        """The corrected probability of consecutive cells, from the detector's own and its (cells, `inputs`)."""
        weights = [self.weights.get(name, 0.0) for name in self.inputs]
        correction = self.offset + features @ weights
        if self.limit is not None:
            # A straight line goes wild on movements that its few patients never made.
            limited = self.limit * np.tanh(correction / self.limit)
            correction = np.convolve(np.pad(limited, 1, mode="edge"), np.full(3, 1 / 3), mode="valid")
        return sigmoid(logit(probability) + correction)

    @classmethod
    def load(cls, path: Path) -> "Calibration":
        """The calibration in a file that `gaitbook adapt` or `gaitbook personalize` wrote."""
        try:
            return cls.model_validate_json(path.read_text(encoding="utf-8-sig"))
        except OSError as error:
            raise GaitbookError(
                f"{path}: {error.strerror}. Give the file that `gaitbook adapt` or `gaitbook personalize` wrote."
            ) from None
        except (ValidationError, UnicodeError):
            raise GaitbookError(
                f"{path} is not a calibration of format version 1 or 2. If a later gaitbook wrote it, upgrade; "
                "otherwise make one with `gaitbook adapt` or `gaitbook personalize`."
            ) from None
