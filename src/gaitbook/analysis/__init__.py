"""A recording in, results out."""
