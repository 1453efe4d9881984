"""What the API takes, checked, and turned into times and acceleration in g."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, model_validator

from gaitbook.recording import STANDARD_GRAVITY
from gaitbook.signals.clock import MAX_GAP_S

MOST_SAMPLES = 6000
MOST_SECONDS = 60
_STEPS_TO_JUDGE = 5
"""A batch with fewer steps says too little about its rate and its units."""
_LONGEST_STEP_S = 1 / 15
"""16 Hz, with room for jitter."""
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


class Batch(BaseModel):
    """Some samples of one walk, with their own times or with a rate."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, strict=True)

    x: Axis
    y: Axis
    z: Axis
    time_s: list[Seconds] | None = None
    rate_hz: Annotated[float, Field(ge=16, le=1000)] | None = None
    start_s: Seconds | None = None
    units: Literal["g", "m/s2"] = "g"
    site: Site = "pocket"
    walk: Name = "walk"

    @model_validator(mode="after")
    def _is_whole(self) -> "Batch":
        if (self.time_s is None) == (self.rate_hz is None):
            raise ValueError("give either time_s or rate_hz")
        lengths = {len(values) for values in (self.x, self.y, self.z, self.time_s) if values is not None}
        if len(lengths) > 1:
            raise ValueError("x, y, z and time_s must be equally long")
        if self.rate_hz is None:
            steps = np.diff(np.array(self.time_s))
        else:
            steps = np.full(len(self.x) - 1, 1 / self.rate_hz)
        can_judge = len(steps) >= _STEPS_TO_JUDGE
        if (steps < 0).any():
            raise ValueError("time_s must not go back")
        if can_judge and np.median(steps) > _LONGEST_STEP_S:
            raise ValueError("time_s must be in seconds, at 16 samples a second or more")
        if steps[steps <= MAX_GAP_S].sum() > MOST_SECONDS:
            raise ValueError(f"a batch may hold at most {MOST_SECONDS} s")
        if can_judge and np.median(np.linalg.norm(self.acceleration_g, axis=1)) > _LARGEST_MEDIAN_G:
            raise ValueError('these values are too large for g; give "units": "m/s2"')
        return self

    @property
    def acceleration_g(self) -> np.ndarray:
        """Shape (samples, 3)."""
        one_g = 1 if self.units == "g" else STANDARD_GRAVITY
        return np.column_stack([self.x, self.y, self.z]) / one_g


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
