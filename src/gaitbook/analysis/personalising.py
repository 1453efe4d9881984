"""Making a personal calibration from a labelled recording, and checking it on labels that were held back."""

from dataclasses import dataclass

import numpy as np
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


def labelled_cells(recording: Recording) -> pd.DataFrame:
    """The shipped detector's half seconds of a labelled recording, with their `truth` and the features of `KEY`."""
    detector, tables = shipped(), []
    for stretch in stretches(recording, detector):
        segment, cells = recording.segments[stretch.segment], stretch.cells
        skipped = max(0, round((stretch.start_s - segment.start_s) * recording.sampling_rate_hz))
        assert segment.frozen is not None
        truth, count = (
            frozen_cells(segment.frozen[skipped:], recording.sampling_rate_hz),
            np.arange(len(cells.probability)),
        )
        columns = {
            "score": cells.probability,
            "walking": is_walking(cells.activity),
            "starts": count == 0,
            "start_s": stretch.start_s + CELL_S * count,
        }
        table = pd.DataFrame(cells.features, columns=list(KEY)).assign(segment=stretch.segment, **columns)[: len(truth)]
        tables.append(table.assign(truth=truth[: len(table)]))
    return called(pd.concat(tables, ignore_index=True).assign(person=recording.person, recording=recording.name))


def called(cells: pd.DataFrame) -> pd.DataFrame:
    decision = shipped().decision("offline")
    return cells.assign(
        predicted=decision.frozen(cells.score.to_numpy(), cells.walking.to_numpy(), "offline", cells.starts.to_numpy())
    )


@dataclass(frozen=True)
class Personalised:
    calibration: Calibration
    """Fitted on all the labels."""
    held_back: pd.DataFrame
    """Scores on the last freezes, `before` and `after` a calibration fitted on the earlier ones."""
    verdict: str


def personalise(recording: Recording) -> Personalised:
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
    split = (freezes[-held - 1, 1] + freezes[-held, 0]) // 2
    later = cells[split:]
    after = called(later.assign(score=fit(cells[:split]).apply(later.score.to_numpy(), later[list(KEY)].to_numpy())))
    scores = pd.DataFrame({"before": point_metrics(called(later)), "after": point_metrics(after)}).loc[
        ["sensitivity", "specificity", "f1"]
    ]
    gain = scores.after.f1 - scores.before.f1
    outcome = (
        "It helped"
        if gain > 0.01
        else "It made things worse, so do not use it"
        if gain < -0.01
        else "It made no clear difference"
    )
    verdict = (
        f"{outcome}: on the last {held} of {len(freezes)} freezes ({len(later) * CELL_S:.0f} s), "
        "which were held back, F1 went from "
        f"{scores.before.f1:.2f} to {scores.after.f1:.2f}.{' So few freezes make this a rough check.' * (held < 5)}"
    )
    return Personalised(fit(cells), scores, verdict)
