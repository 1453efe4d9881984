"""Labelled freezes: from a file of their own, a column, or a cohort's manifest."""
