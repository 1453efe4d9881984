"""A personal calibration: adapting the detector to one patient's one recording."""

from dataclasses import dataclass

import pandas as pd

from gaitbook.analysis.adaptation import adapt_to
from gaitbook.analysis.labelled import called, labelled_cells
from gaitbook.detector.personal import Calibration
from gaitbook.recording import Recording

__all__ = ["Personalised", "called", "labelled_cells", "personalise"]


@dataclass(frozen=True)
class Personalised:
    """A patient's calibration, and whether it helps."""

    calibration: Calibration
    """Fitted on all the labels."""
    held_back: pd.DataFrame
    """Scores on the last freezes, `before` and `after` a calibration fitted on the earlier ones."""
    verdict: str


def personalise(recording: Recording, task: str | None = None) -> Personalised:
    """Fit a calibration to a recording with at least two labelled freezes, and check it on the last of them."""
    made = adapt_to([recording], task, personal=True)
    return Personalised(made.calibration, made.scores.loc[["sensitivity", "specificity", "f1"]], made.verdict)
