"""What a user may say about a file."""

import math
from dataclasses import dataclass
from datetime import datetime

from gaitbook.errors import GaitbookError
from gaitbook.readers.axes.units import parse_units
from gaitbook.readers.clock.timestamps import TIME_UNITS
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
        if self.units is not None:
            parse_units(self.units)
