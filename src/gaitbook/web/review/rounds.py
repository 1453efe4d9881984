"""The rounds of a sampled review, in which the rater scores the clips of which the model is least sure."""

import math
import threading
from typing import Any

from gaitbook.completion.doubt import ROUND_SHARE
from gaitbook.web.review.one_recording import Conflict, RecordingReview
from gaitbook.web.review.teaching import doubtful_clips


class Rounds:
    """They go on by themselves until the doubtful clips are `wanted_share` (0 to 1) of all clips of these reviews."""

    def __init__(self, reviews: list[RecordingReview], wanted_share: float):
        self._reviews = reviews
        self._every_clip = sum(len(review.sample.order) for review in reviews)
        self._wanted = math.ceil(round(wanted_share * self._every_clip, 6))
        self._one_at_a_time = threading.Lock()
        self.doubt_left: float | None = None

    @property
    def drawn(self) -> int:
        """How many doubtful clips the rater has been given."""
        return sum(len(review.scoring.doubtful) for review in self._reviews)

    def overview(self) -> dict[str, Any]:
        """What the page shows of them. It says nothing of any one clip, so that the rater stays blind."""
        return {
            "share": self.drawn / self._every_clip,
            "are_due": self.drawn < self._wanted,
            "doubt_left": self.doubt_left,
        }

    def learn(self, one_more: bool = False) -> list[RecordingReview]:
        """Fit the model, and draw a round if one is due or `one_more` is asked for. Gives the reviews that grew."""
        with self._one_at_a_time:
            if not all(review.is_done for review in self._reviews):
                raise Conflict("Some clips are still to be scored. Reload this page to go on with them.")
            count = math.ceil(ROUND_SHARE * self._every_clip)
            if not one_more:
                count = min(count, max(0, self._wanted - self.drawn))
            people = {review.folder: review.person for review in self._reviews}
            clips, self.doubt_left = doubtful_clips(people, self._reviews[0].rater, count)
            grown = [review for review in self._reviews if clips.get(review.folder)]
            for review in grown:
                review.draw_more(doubtful=clips[review.folder])
            if not grown:
                self._wanted = 0
            return grown
