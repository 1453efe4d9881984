"""Clocks, resampling and windows."""
