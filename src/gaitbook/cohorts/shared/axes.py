"""Bringing every cohort to the same axes: forward, vertical and lateral, with +1 g on the vertical when upright.

A cohort says which of its recordings' axes those three are, in that order. So "z -x y" means that z points
forward, that x reads -1 g when upright, and that y is lateral.
"""

from dataclasses import replace

import numpy as np

from gaitbook.recording import Recording

BY_GRAVITY = "by gravity"
"""The axes of a phone in a pocket, which lies differently in each recording."""
_NAMES = "xyz"


def by_gravity(acceleration_g: np.ndarray) -> str:
    """The axes of a sensor that may lie in any way, from its samples (samples, 3). Only the vertical can be told."""
    gravity_g = np.median(acceleration_g, axis=0)
    column = np.abs(gravity_g).argmax()
    sign = "-" if gravity_g[column] < 0 else ""
    first, second = (name for name in _NAMES if name != _NAMES[column])
    return f"{first} {sign}{_NAMES[column]} {second}"


def aligned(recording: Recording, axes: str) -> Recording:
    """The recording on the common axes. `axes` are its cohort's, and any in its own `info` outrank them."""
    info = recording.info.copy()
    if axes == BY_GRAVITY:
        axes = by_gravity(recording.segments[0].acceleration_g)
    names = info.pop("axes", axes).split()
    columns = [_NAMES.index(name.removeprefix("-")) for name in names]
    signs = np.array([-1 if name.startswith("-") else 1 for name in names], np.float32)
    segments = []
    for segment in recording.segments:
        segments.append(replace(segment, acceleration_g=segment.acceleration_g.take(columns, axis=1) * signs))
    return replace(recording, segments=tuple(segments), info=info)
