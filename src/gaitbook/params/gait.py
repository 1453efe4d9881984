"""The key `gait`."""

from pydantic import Field

from gaitbook.models import Strict
from gaitbook.params.common import Positive


class Gait(Strict):
    """The windows in which gait measures are compared: ordinary walking is `clear_s` from any freeze."""

    window_s: float = Field(ge=3)
    clear_s: Positive
    least_motion_g: Positive
    most_windows: int = Field(ge=3)
