"""Making a personal calibration from a labelled recording, and checking it on labels that were held back."""

from dataclasses import dataclass

import pandas as pd

from gaitbook.analysis.analyze import stretches
from gaitbook.detector.context import KEY
from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.model import is_walking, shipped
from gaitbook.detector.personal import Calibration
from gaitbook.errors import GaitbookError
from gaitbook.evaluation.grid import frozen_cells
from gaitbook.evaluation.metrics import point_metrics
from gaitbook.recording import Recording
from gaitbook.signals.windows import runs

HELD_BACK = 1 / 3
"""The share of the labelled freezes on which a calibration is checked."""
_CLEAR_CHANGE_F1 = 0.01
_FEW_FREEZES = 5


def labelled_cells(recording: Recording) -> pd.DataFrame:
    """A row for each half second of a labelled recording, as the shipped detector sees it.

    It has `person`, `recording`, `segment`, `start_s`, `starts`, `truth`, the probability as `score`, `walking`,
    `predicted`, and the features of `KEY`.
    """
    tables = []
    for stretch in stretches(recording, shipped()):
        segment = recording.segments[stretch.segment]
        assert segment.frozen is not None
        skipped = max(0, round((stretch.start_s - segment.start_s) * recording.sampling_rate_hz))
        truth = frozen_cells(segment.frozen[skipped:], recording.sampling_rate_hz)
        table = pd.DataFrame(stretch.cells.features, columns=list(KEY))
        table["segment"] = stretch.segment
        table["score"] = stretch.cells.probability
        table["walking"] = is_walking(stretch.cells.activity)
        table["starts"] = table.index == 0
        table["start_s"] = stretch.start_s + CELL_S * table.index
        # Resampling can leave the labels and the detector one cell apart.
        cells = min(len(table), len(truth))
        tables.append(table[:cells].assign(truth=truth[:cells]))
    return called(pd.concat(tables, ignore_index=True).assign(person=recording.person, recording=recording.name))


def called(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells with `predicted`, by the shipped detector's decision on their `score`."""
    decision = shipped().decision("offline")
    return cells.assign(
        predicted=decision.frozen(cells.score.to_numpy(), cells.walking.to_numpy(), "offline", cells.starts.to_numpy())
    )


@dataclass(frozen=True)
class Personalised:
    """A patient's calibration, and whether it helps."""

    calibration: Calibration
    """Fitted on all the labels."""
    held_back: pd.DataFrame
    """Scores on the last freezes, `before` and `after` a calibration fitted on the earlier ones."""
    verdict: str


def _verdict(scores: pd.DataFrame, held: int, freezes: int, held_s: float) -> str:
    gain = scores.after.f1 - scores.before.f1
    if gain > _CLEAR_CHANGE_F1:
        outcome = "It helped"
    elif gain < -_CLEAR_CHANGE_F1:
        outcome = "It made things worse, so do not use it"
    else:
        outcome = "It made no clear difference"
    verdict = (
        f"{outcome}: on the last {held} of {freezes} freezes ({held_s:.0f} s), which were held back, "
        f"F1 went from {scores.before.f1:.2f} to {scores.after.f1:.2f}."
    )
    if held < _FEW_FREEZES:
        verdict += " So few freezes make this a rough check."
    return verdict


def personalise(recording: Recording) -> Personalised:
    """Fit a calibration to a recording with at least two labelled freezes, and check it on the last of them."""
    cells = labelled_cells(recording)
    freezes = runs(cells.truth.to_numpy())
    if len(freezes) < 2:
        raise GaitbookError(
            "A calibration needs at least two labelled freezes, one to learn from and "
            f"one to check on, and there are {len(freezes)}. Label more."
        )

    def fit(own: pd.DataFrame) -> Calibration:
        return Calibration.fit(
            own.score.to_numpy(), own[list(KEY)].to_numpy(), own.truth.to_numpy(), shipped().name, recording.site
        )

    held = max(1, round(HELD_BACK * len(freezes)))
    # The cut lies midway between the last freeze that is learnt from and the first that is held back.
    firsts, stops = freezes.T
    cut = (stops[-held - 1] + firsts[-held]) // 2
    later = cells[cut:]
    corrected = fit(cells[:cut]).apply(later.score.to_numpy(), later[list(KEY)].to_numpy())
    before = point_metrics(called(later))
    after = point_metrics(called(later.assign(score=corrected)))
    scores = pd.DataFrame({"before": before, "after": after}).loc[["sensitivity", "specificity", "f1"]]
    return Personalised(fit(cells), scores, _verdict(scores, held, len(freezes), len(later) * CELL_S))
