"""A model that learns from what a rater has scored of a study, and fills in the rest. docs/review.md has the method."""
