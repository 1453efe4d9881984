"""What the API takes, checked, and turned into times and acceleration in g."""

from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, model_validator

from gaitbook.gait.steps import median
from gaitbook.recording import STANDARD_GRAVITY
from gaitbook.signals.clock import MAX_GAP_S

MOST_SAMPLES = 6000
MOST_SECONDS = 60
LEAST_RATE_HZ = 16
"""A freeze's trembling reaches 8 Hz."""
LONGEST_STEP_S = 1.05 / LEAST_RATE_HZ
"""With room for jitter."""
STEPS_TO_JUDGE = 5
"""Fewer steps from sample to sample say too little about the rate and the units."""
_LARGEST_MEDIAN_G = 6
"""No wearer keeps this up, and gravity in m/s² is above it."""
_YEAR_2100_S = 4.1e9
_YEAR_1973_NS = 1e17
"""A smaller time cannot be the nanoseconds since 1970 that Sensor Logger sends."""
Value = Annotated[float, Field(ge=-500, le=500)]
Axis = Annotated[list[Value], Field(min_length=1, max_length=MOST_SAMPLES)]
Seconds = Annotated[float, Field(ge=0, lt=_YEAR_2100_S)]
Name = Annotated[str, Field(min_length=1, max_length=100)]
Site = Literal["ankle", "thigh", "trunk", "pocket"]


def too_slow(rate_hz: float) -> str:
    """What to tell the sender of such a rate."""
    return f"The rate is too low: {rate_hz:.3g} samples a second. Finding a freeze needs {LEAST_RATE_HZ} or more."


class History(BaseModel):
    """The samples that came before a batch, in its units. They are sent again for a detector that has lost them."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, strict=True)

    x: list[Value]
    y: list[Value]
    z: list[Value]
    time_s: list[Seconds]

    @model_validator(mode="after")
    def _is_whole(self) -> "History":
        if len({len(self.x), len(self.y), len(self.z), len(self.time_s)}) > 1:
            raise ValueError("x, y, z and time_s must be equally long")
        return self


class Batch(BaseModel):
    """Some samples of one walk, with their own times or with a rate."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, strict=True)

    x: Axis
    y: Axis
    z: Axis
    time_s: list[Seconds] | None = None
    rate_hz: Annotated[float, Field(gt=0, le=1000)] | None = None
    start_s: Seconds | None = None
    units: Literal["g", "m/s2"] = "g"
    site: Site = "pocket"
    walk: Name = "walk"
    age_s: Seconds = 0
    """How long ago the last sample was taken."""
    keeps_history: bool = False
    """The sender can give a `history` when it is asked to."""
    history: History | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> "Batch":
        if (self.time_s is None) == (self.rate_hz is None):
            raise ValueError("give either time_s or rate_hz")
        if (self.keeps_history or self.history) and self.time_s is None:
            raise ValueError("keeps_history and history need time_s")
        lengths = {len(values) for values in (self.x, self.y, self.z, self.time_s) if values is not None}
        if len(lengths) > 1:
            raise ValueError("x, y, z and time_s must be equally long")
        if self.rate_hz is None:
            steps = np.diff(np.array(self.time_s))
        else:
            steps = np.full(len(self.x) - 1, 1 / self.rate_hz)
        can_judge = len(steps) >= STEPS_TO_JUDGE
        if self.rate_hz is not None and self.rate_hz < LEAST_RATE_HZ:
            raise ValueError(too_slow(self.rate_hz))
        if (steps < 0).any():
            raise ValueError("time_s must not go back")
        if can_judge and (step_s := median(steps)) > LONGEST_STEP_S:
            raise ValueError(f"{too_slow(1 / step_s)} time_s must be in seconds.")
        if steps[steps <= MAX_GAP_S].sum() > MOST_SECONDS:
            raise ValueError(f"a batch may hold at most {MOST_SECONDS} s")
        if can_judge and median(np.linalg.norm(self.acceleration_g, axis=1)) > _LARGEST_MEDIAN_G:
            raise ValueError('these values are too large for g; give "units": "m/s2"')
        return self

    @cached_property
    def acceleration_g(self) -> np.ndarray:
        """Shape (samples, 3)."""
        return self._in_g(self)

    def _in_g(self, samples: "Batch | History") -> np.ndarray:
        one_g = 1 if self.units == "g" else STANDARD_GRAVITY
        return np.column_stack([samples.x, samples.y, samples.z]) / one_g

    def between(self, first_s: float, last_s: float) -> tuple[np.ndarray, np.ndarray]:
        """Times (samples,) and acceleration (samples, 3) in g that its history and itself have of this span."""
        parts: list[Batch | History] = [self.history, self] if self.history else [self]
        time_s = np.concatenate([part.time_s or [] for part in parts])
        g = np.concatenate([self._in_g(part) for part in parts])
        is_within = (time_s >= first_s) & (time_s <= last_s)
        return time_s[is_within], g[is_within]


class Stop(BaseModel):
    """Says that the wearer has ended a walk."""

    walk: Name = "walk"


class _Entry(BaseModel):
    name: str
    time: Annotated[float, Field(ge=_YEAR_1973_NS, lt=_YEAR_2100_S * 1e9)]
    values: Any = None


_AXES = TypeAdapter(list[tuple[float, Value, Value, Value]])


class Push(BaseModel):
    """A message of the Sensor Logger app, which mixes all of a phone's sensors."""

    message: int = Field(alias="messageId", ge=0)
    session: Name = Field(alias="sessionId")
    device: Name = Field(alias="deviceId")
    payload: list[_Entry] = Field(max_length=5 * MOST_SAMPLES)

    def series(self, sensor: str) -> np.ndarray:
        """One sensor's rows of seconds and x, y, z in g, in order of time."""
        rows = []
        for entry in self.payload:
            if entry.name.lower() == sensor:
                values = entry.values if isinstance(entry.values, dict) else {}
                rows.append((entry.time, values.get("x"), values.get("y"), values.get("z")))
        table = np.array(sorted(_AXES.validate_python(rows))).reshape(-1, 4)
        return table / [1e9, STANDARD_GRAVITY, STANDARD_GRAVITY, STANDARD_GRAVITY]
