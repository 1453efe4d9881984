"""What a user may say about a file."""

import math
from dataclasses import dataclass
from datetime import datetime

from gaitbook.errors import GaitbookError
from gaitbook.readers.axes.units import parse_units
from gaitbook.readers.clock.timestamps import TIME_UNITS
from gaitbook.readers.picking import picks_in
from gaitbook.recording import SITES


@dataclass(frozen=True)
class Options:
    """Each stands in place of what would be inferred."""

    site: str | None = None
    rate_hz: float | None = None
    units: str | None = None
    columns: tuple[str, ...] | None = None
    time_column: str | None = None
    time_unit: str | None = None
    date_order: str | None = None
    start_time: datetime | None = None
    midpoint: float | None = None
    pick: str | None = None
    """Only the rows with these values are read, as in `subject=3,task=walk`."""
    start_s: float | None = None
    end_s: float | None = None
    """Only the part between these two is read. They are seconds from the file's first sample."""

    @property
    def part_s(self) -> tuple[float, float]:
        """The start and end of the part, which are 0 and infinity for the whole file."""
        return self.start_s or 0.0, math.inf if self.end_s is None else self.end_s

    def __post_init__(self) -> None:
        for name, allowed in {"site": SITES, "time_unit": tuple(TIME_UNITS), "date_order": ("dmy", "mdy")}.items():
            if getattr(self, name) not in (None, *allowed):
                raise GaitbookError(
                    f"The {name.replace('_', ' ')} '{getattr(self, name)}' is not one of {', '.join(allowed)}."
                )
        if self.rate_hz is not None and not 0 < self.rate_hz < math.inf:
            raise GaitbookError(f"The rate must be a positive number of samples a second, not {self.rate_hz}.")
        if self.midpoint is not None and not math.isfinite(self.midpoint):
            raise GaitbookError(f"The midpoint must be the count that means 0 g, such as 512, not {self.midpoint}.")
        start_s, end_s = self.part_s
        if not 0 <= start_s < end_s:
            raise GaitbookError("start_s and end_s are seconds from the file's first sample, and the end comes later.")
        if self.units is not None:
            parse_units(self.units)
        picks_in(self.pick)
