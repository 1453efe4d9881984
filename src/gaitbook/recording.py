"""The `Recording` type. Units, uneven clocks and file quirks end before it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

STANDARD_GRAVITY = 9.80665
SITES = ("ankle", "thigh", "trunk", "pocket")


@dataclass(frozen=True, eq=False)
class Segment:
    """A stretch of a recording with no gap in it."""

    start_s: float
    """Seconds from the recording's first sample."""
    acceleration_g: np.ndarray
    """Shape (samples, 3), on an even clock."""
    frozen: np.ndarray | None = None
    """Whether each sample is labelled as a freeze, where there are labels."""
    channels: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Other series on the same clock, such as the force under each foot."""

    def __len__(self) -> int:
        return len(self.acceleration_g)


@dataclass(frozen=True, eq=False)
class Recording:
    """One accelerometer on one person: acceleration in g on an even clock, cut at gaps."""

    name: str
    sampling_rate_hz: float
    segments: tuple[Segment, ...] = field(repr=False)
    person: str | None = None
    site: str | None = None
    start_time: datetime | None = None
    info: Mapping[str, Any] = field(default_factory=dict)
    """What holds for the whole recording, such as its activity or the medication state."""

    @property
    def duration_s(self) -> float:
        """Recorded time, without the gaps."""
        return sum(map(len, self.segments)) / self.sampling_rate_hz
