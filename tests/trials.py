"""Small trials for the tests, in which each recording's labels give just the percent that is asked for."""

import numpy as np
import pandas as pd
from conftest import run

from gaitbook.analysis.example import RATE_HZ, example_recording, write_recording

SECONDS = 20
PRIMARY = "role == 'primary' and source == 'labels'"


def write_recordings(folder, count):
    """`r0.csv` and so on, which all differ."""
    recording = example_recording()
    samples = int(SECONDS * RATE_HZ)
    for number in range(count):
        first = number * int(2 * RATE_HZ)
        write_recording(
            folder / f"r{number}.csv",
            recording.segments[0].acceleration_g[first : first + samples],
            recording.start_time,
        )
    return folder


def write_trial(folder, recordings, table, name="manifest.csv"):
    """A manifest of a table with `person` and `percent`, whose other columns go through. Gives its lines."""
    lines = table.reset_index(drop=True)
    (folder / "labels").mkdir(exist_ok=True)
    for number, percent in enumerate(lines.percent):
        freeze = f"0.0,{SECONDS * percent / 100:.6f}\n" if percent else ""
        (folder / f"labels/{number}.csv").write_text(f"start_s,end_s\n{freeze}")
    lines = lines.drop(columns="percent").assign(
        file=[str(recordings / f"r{number}.csv") for number in lines.index],
        site="trunk",
        labels=[f"labels/{number}.csv" for number in lines.index],
    )
    lines.to_csv(folder / name, index=False)
    return lines


def crossed(people, **columns):
    """A row for each person and each combination of the columns' levels."""
    index = pd.MultiIndex.from_product([[f"p{one:02}" for one in range(people)], *columns.values()])
    table = index.to_frame(index=False, name=["person", *columns])
    return table.assign(number=table.person.str[1:].astype(int))


def with_percents(table, shift):
    """People who differ widely, and vary a little, with `shift` points added."""
    rng = np.random.default_rng(1)
    own = rng.uniform(30, 55, table.number.max() + 1)[table.number]
    return table.drop(columns="number").assign(percent=(own + rng.normal(0, 1.5, len(table)) + shift).round(2))


def study(folder, recordings, *flags, manifest="manifest.csv", code=0):
    """Run the command, with its results beside the recordings. Gives what it printed."""
    done = run("gaitbook", "study", manifest, "--results", recordings / "results", *flags, cwd=folder, check=False)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stderr if code else done.stdout


def written(folder, name="effects"):
    return pd.read_csv(folder / f"study/{name}.csv", dtype={"person": str})
