"""What the API takes, checked, and turned into times and acceleration in g."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, model_validator

from gaitbook.recording import STANDARD_GRAVITY

MOST_SAMPLES = 6000
MOST_SECONDS = 60
Value = Annotated[float, Field(ge=-500, le=500)]
Axis = Annotated[list[Value], Field(min_length=1, max_length=MOST_SAMPLES)]
Seconds = Annotated[float, Field(ge=0, lt=4.1e9)]
Name = Annotated[str, Field(min_length=1, max_length=100)]
Site = Literal["ankle", "thigh", "trunk", "pocket"]


class Batch(BaseModel):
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
        if (
            len({len(values) for values in (self.x, self.y, self.z, self.x if self.time_s is None else self.time_s)})
            > 1
        ):
            raise ValueError("x, y, z and time_s must be equally long")
        steps = np.diff(self.time_s) if self.time_s else np.full(len(self.x) - 1, 1 / (self.rate_hz or 1))
        if (steps < 0).any():
            raise ValueError("time_s must not go back")
        if len(steps) >= 5 and np.median(steps) > 1 / 15:
            raise ValueError("time_s must be in seconds, at 16 samples a second or more")
        if steps[steps <= 0.5].sum() > MOST_SECONDS:
            raise ValueError(f"a batch may hold at most {MOST_SECONDS} s")
        if len(steps) >= 5 and np.median(np.linalg.norm(self.acceleration_g, axis=1)) > 6:
            raise ValueError('these values are too large for g; give "units": "m/s2"')
        return self

    @property
    def acceleration_g(self) -> np.ndarray:
        return np.column_stack([self.x, self.y, self.z]) / (1 if self.units == "g" else STANDARD_GRAVITY)


class _Entry(BaseModel):
    name: str
    time: Annotated[float, Field(ge=1e17, lt=4.1e18)]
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
        entries = [entry for entry in self.payload if entry.name.lower() == sensor]
        rows = [
            (e.time, *(e.values.get(axis) if isinstance(e.values, dict) else None for axis in "xyz")) for e in entries
        ]
        return np.array(sorted(_AXES.validate_python(rows))).reshape(-1, 4) / [1e9, *[STANDARD_GRAVITY] * 3]
