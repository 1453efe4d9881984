"""The key `review`."""

from gaitbook.models import Strict
from gaitbook.params.common import Count, Positive, Share


class Review(Strict):
    """How a sampled review is replayed. Shares run from 0 to 1, and the width is in percentage points."""

    draws: Count = 1000
    shares: tuple[Share, ...] = (0.05, 0.1, 0.2, 0.35, 0.5)
    wanted_width_points: Positive = 10
