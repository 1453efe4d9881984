"""A rater scores a random sample of clips, and the detector fills in the rest. docs/review.md shows how.

Only the names in `__all__` are public.
"""

import lazy_loader

from gaitbook.review.elan import read_scores, write_clips
from gaitbook.review.estimating import Estimate, estimate, estimate_person, estimate_study, expected_width
from gaitbook.review.sampling import Sample, draw_clips

__all__ = [
    "Estimate",
    "Sample",
    "draw_clips",
    "estimate",
    "estimate_person",
    "estimate_study",
    "expected_width",
    "read_scores",
    "write_clips",
]

# What notebooks import, by its module. Each is loaded on first use.
__getattr__, _, _ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "findings": ["in_words"],
        "replay": ["Trial", "expected_tally", "replay_review", "replay_unscorable", "trials_by_person"],
        "tally": ["Z", "averaged", "interval"],
    },
)
