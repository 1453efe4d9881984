"""What a user may say about a study, beside its manifest."""

from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

from gaitbook.diary import LEAST_WEAR_H
from gaitbook.errors import GaitbookError

USUAL_EFFECTS_POINTS = (2, 5, 10, 20)
NO_FREEZES = "no-freezes"
NOT_SCORED = "not-scored"


@dataclass(frozen=True)
class StudyOptions:
    """The keywords of `gaitbook.study`, which says what each means."""

    compare: str | None = None
    reference: str | None = None
    design: str | None = None
    baseline: str | None = None
    period: str | None = None
    match: tuple[str, ...] = ()
    pool: tuple[str, ...] = ()
    retest: str | None = None
    correlate: tuple[str, ...] = ()
    unlabelled: str | None = None
    effects_points: tuple[float, ...] = USUAL_EFFECTS_POINTS
    least_wear_h: float = LEAST_WEAR_H
    zone: tzinfo | None = None
    task: str | None = None
    calibration: Path | None = None

    def __post_init__(self) -> None:
        if not self.compare and (self.reference or self.design or self.baseline or self.period or self.match):
            raise GaitbookError(
                "--reference, --design, --baseline, --period and --match need --compare, "
                "which names the column of the conditions."
            )
        if self.design not in (None, "paired", "groups"):
            raise GaitbookError(f"--design is paired or groups, and not '{self.design}'.")
        if self.unlabelled not in (None, NO_FREEZES, NOT_SCORED):
            raise GaitbookError(f"--unlabelled is {NO_FREEZES} or {NOT_SCORED}, and not '{self.unlabelled}'.")
        if not all(0 < points <= 100 for points in self.effects_points):
            raise GaitbookError("--effect is in percentage points of time frozen: above 0, and at most 100.")
        if not 0 < self.least_wear_h <= 24:
            raise GaitbookError("--least-wear is in hours of a day: above 0, and at most 24.")
