"""Splits, out-of-fold predictions, metrics and the scoreboard, shared by every study."""
