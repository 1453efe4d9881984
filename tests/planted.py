"""A laboratory whose freezes the detector cannot know: the walk goes on, with a sway from side to side."""

import numpy as np
import pandas as pd

from gaitbook.analysis.example import RATE_HZ, example_walker, write_recording
from gaitbook.cohorts.shared.simulation import move

SECONDS = 120
SLOT_S = 15


def write_laboratory(folder, counts, people=4):
    """A recording for each person and level of `counts`, with that many freezes. Gives them by the file's stem."""
    rng = np.random.default_rng(0)
    time_s = np.arange(SECONDS * RATE_HZ) / RATE_HZ
    freezes = {}
    lines = []
    for person in range(people):
        walker = example_walker(rng)
        for level, count in counts.items():
            name = f"r{len(lines)}"
            slots = np.sort(rng.choice(SECONDS // SLOT_S, count + person % 2, replace=False))
            starts_s = SLOT_S * slots + rng.integers(2, 6, len(slots))
            freezes[name] = np.column_stack([starts_s, starts_s + rng.integers(4, 9, len(slots))]).astype(float)
            g = move(rng, walker, np.full(len(time_s), "walking"), RATE_HZ, "trunk")
            for start_s, end_s in freezes[name]:
                g[:, 2] += 0.3 * np.sin(2 * np.pi * 1.3 * time_s) * ((start_s <= time_s) & (time_s < end_s))
            write_recording(folder / f"{name}.csv", g, pd.Timestamp("2026-01-05 10:00"))
            lines.append({"file": f"{name}.csv", "person": f"p{person}", "site": "trunk", "cue": level})
    pd.DataFrame(lines).to_csv(folder / "manifest.csv", index=False)
    return freezes
