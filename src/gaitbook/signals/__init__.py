"""Clocks, resampling and windows."""

import lazy_loader

# What notebooks import, by its module. Each is loaded on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "cells": ["CELL_S"],
        "gravity": ["RATE_HZ"],
        "live": ["LiveResampler"],
        "windows": ["runs", "sliding"],
    },
)
