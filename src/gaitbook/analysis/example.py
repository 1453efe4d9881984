"""A made-up recording, for a first try without data."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbook.cohorts.simulation import Walker, move, script
from gaitbook.files import write_text
from gaitbook.readers.adapters import SIMULATED_MARK
from gaitbook.recording import Recording, Segment

RATE_HZ, SECONDS = 50, 180


def example_recording(seed: int = 0, start_time: datetime = datetime(2026, 1, 5, 10)) -> Recording:
    """Three minutes at the lower back, with its made-up freezes as labels."""
    rng = np.random.default_rng(seed)
    walker, states = replace(Walker.draw(rng), trembling_hz=4.5), script(rng, SECONDS, RATE_HZ, freezes=True)
    segment = Segment(0, move(rng, walker, states, RATE_HZ, "trunk").astype(np.float32), states == "frozen")
    return Recording(
        f"simulated example {seed + 1}",
        RATE_HZ,
        (segment,),
        site="trunk",
        start_time=start_time,
        info={"simulated": True},
    )


def write_example(path: Path) -> None:
    recording = example_recording()
    table = pd.DataFrame(recording.segments[0].acceleration_g, columns=[f"trunk_acc_{axis} (g)" for axis in "xyz"])
    table.insert(
        0, "time", pd.date_range(recording.start_time, periods=len(table), freq=pd.Timedelta(seconds=1 / RATE_HZ))
    )
    write_text(path, f"# {SIMULATED_MARK}\n" + table.to_csv(index=False, float_format="%.4f", lineterminator="\n"))
