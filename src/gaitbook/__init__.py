"""Parkinson's gait from one accelerometer. Only the names in `__all__` are public."""

from gaitbook.errors import GaitbookError

__all__ = ["GaitbookError"]
