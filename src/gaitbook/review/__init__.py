"""A rater scores a random sample of clips, and the detector fills in the rest. docs/review.md shows how.

Only the names in `__all__` are public.
"""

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
