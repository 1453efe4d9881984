"""One test out of a file that holds several."""

import math
from dataclasses import replace

import numpy as np

from gaitbook.errors import GaitbookError
from gaitbook.recording import Recording, Segment

WHOLE_S = (0.0, math.inf)
"""The start and end of the part that is all of a file."""
_OVERRUN_S = 1
"""An end may be rounded up by this much."""


def file_length_s(recording: Recording) -> float:
    """Seconds from the first to the last sample of a recording's file, even if it is only a part of that."""
    last = recording.segments[-1]
    return recording.info.get("file_length_s", last.start_s + len(last) / recording.sampling_rate_hz)


def part_of(recording: Recording, start_s: float, end_s: float) -> Recording:
    """The recording between two times. It keeps the file's clock, which its labels and its video are on."""
    length_s = file_length_s(recording)
    if length_s + _OVERRUN_S < end_s < math.inf:
        raise GaitbookError(
            f"its end_s is {end_s:g}, but it lasts {length_s:.0f} s. "
            "Give seconds from its first sample, or leave end_s empty for its end."
        )
    rate_hz = recording.sampling_rate_hz
    segments = []
    for segment in recording.segments:
        edges = np.round((np.array([start_s, end_s]) - segment.start_s) * rate_hz)
        first, stop = edges.clip(0, len(segment)).astype(int).tolist()
        if first == stop:
            continue
        frozen = None if segment.frozen is None else segment.frozen[first:stop]
        scored = None if segment.scored is None else segment.scored[first:stop]
        own_start_s = segment.start_s + first / rate_hz
        channels = {name: values[first:stop] for name, values in segment.channels.items()}
        segments.append(Segment(own_start_s, segment.acceleration_g[first:stop], frozen, channels, scored))
    if not segments:
        raise GaitbookError(f"it has no samples from {start_s:g} s on, and lasts {length_s:.0f} s. Check its start_s.")
    info = recording.info.copy()
    info["file_length_s"] = length_s
    return replace(recording, segments=tuple(segments), info=info)
