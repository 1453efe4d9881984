"""Metrics and the scoreboard, shared by every study."""
