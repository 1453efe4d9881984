"""Parkinson's gait from one accelerometer. Only the names in docs/python.md are public."""

import lazy_loader

# __init__.pyi lists the names. Each is loaded on first use, so that `gaitbook --help` does not wait for pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
