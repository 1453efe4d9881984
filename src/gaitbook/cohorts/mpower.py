"""mPower: walking and standing with an iPhone in the pocket, at home. Its terms forbid passing the data on."""

import gzip
import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.cohorts.simulation import Walker, move
from gaitbook.cohorts.source import Dropped, Source
from gaitbook.cohorts.tables import named_columns
from gaitbook.recording import Recording, Segment
from gaitbook.signals.clock import on_even_clock, unbroken

RATE_HZ = 100.0
WALKING_FILE, DEMOGRAPHICS_FILE = "mpower_walking.csv", "mpower_demographics.csv"
HANDLES = {
    "walking": "deviceMotion_walking_outbound.json.items",
    "rest": "deviceMotion_walking_rest.json.items",
}
WALKING = ["recordId", "healthCode", "createdOn", "medTimepoint", *HANDLES.values()]
DEMOGRAPHICS = ["healthCode", "age", "gender", "professional-diagnosis"]
JUST_MEDICATED = "Just after Parkinson medication (at your best)"
SENSORS = {"userAcceleration": "xyz", "gravity": "xyz", "rotationRate": "xyz", "attitude": "xyzw"}
CHANNELS = [
    f"{name}_{axis}" for name, axes in (("gravity", "xyz"), ("rotation", "xyz"), ("attitude", "xyzw")) for axis in axes
]


def _segments(file: Path) -> tuple[Segment, ...]:
    content = file.read_bytes()
    items = json.loads(gzip.decompress(content) if file.suffix == ".gz" else content)
    table = np.array([[i["timestamp"], *(i[s][a] for s, axes in SENSORS.items() for a in axes)] for i in items], float)
    table = table[np.isfinite(table).all(axis=1)] if len(table) else np.empty((0, 14))
    segments = []
    for part in unbroken(table[:, 0]):
        if part.stop - part.start > 1:
            even = on_even_clock(table[part, 0], table[part, 1:], RATE_HZ)
            channels = dict(zip(CHANNELS, even[:, 3:].T, strict=True))
            segments.append(
                Segment(float(table[part.start, 0] - table[0, 0]), even[:, :3] + even[:, 3:6], None, channels)
            )
    return tuple(segments)


def read(folder: Path, dropped: Dropped) -> Iterator[Recording]:
    """Two recordings for each record of the walking table: its `task` is `walking` or `rest`."""
    people = named_columns(folder / DEMOGRAPHICS_FILE, DEMOGRAPHICS, dtype=str).drop_duplicates(
        "healthCode", keep="last"
    )
    records = named_columns(folder / WALKING_FILE, WALKING, dtype=str).merge(people, how="left", on="healthCode")
    for _, record in records.iterrows():
        age = pd.to_numeric(record["age"], errors="coerce")
        info = {
            "record": record["recordId"],
            "age": None if pd.isna(age) else float(age),
            "patient": {"true": True, "false": False}.get(str(record["professional-diagnosis"]).lower()),
            "just_medicated": record["medTimepoint"] == JUST_MEDICATED,
        }
        for task, column in HANDLES.items():
            file = next((f for end in ("tmp.gz", "tmp") if (f := folder / f"{record[column]}.{end}").exists()), None)
            try:
                segments = _segments(file) if file else ()
            except (ValueError, KeyError, TypeError, OSError, EOFError, zlib.error):
                dropped["files that are corrupt"] += 1
                continue
            if segments:
                name = f"{record['recordId']}_{task}"
                yield Recording(name, RATE_HZ, segments, record["healthCode"], "pocket", info={**info, "task": task})
            else:
                dropped["files with no samples" if file else "file handles that are empty or have no file"] += 1


def motion_json(rng: np.random.Generator, walker: Walker, state: str, seconds: float, sideways: bool = False) -> str:
    """A made-up file of device motion."""
    g = -move(rng, walker, np.full(round(seconds * RATE_HZ), state), RATE_HZ, "thigh")
    g = g[:, [1, 0, 2]] if sideways else g
    gravity = np.broadcast_to(g.mean(axis=0), g.shape)
    attitude = np.column_stack([0.1 * (g - gravity), np.ones(len(g))])
    series = dict(zip(SENSORS, (g - gravity, gravity, 3 * np.roll(g - gravity, 1, axis=1), attitude), strict=True))
    named = {s: [dict(zip(SENSORS[s], row, strict=True)) for row in v.round(4).tolist()] for s, v in series.items()}
    return json.dumps([{"timestamp": 5000 + i / RATE_HZ, **{s: named[s][i] for s in named}} for i in range(len(g))])


def simulate(folder: Path, people: int, minutes: float) -> None:
    records: list[list[Any]] = []
    demographics = []
    for person in range(4 * people):
        rng = np.random.default_rng([5, person])
        patient = person % 2 == 0
        walker, code = Walker.draw(rng).weakened(0.85 if patient else 1), f"simulated-{person}"
        demographics.append([code, int(rng.normal(63 if patient else 48, 10)), "Female", str(patient).lower()])
        for number in range(1 + round(minutes)):
            handles = [100 + 2 * len(records), 101 + 2 * len(records)]
            # As in the real cohort, some records are short, lack a file, follow a dose or lie the wrong way.
            for handle, state in zip(handles, ("walking", "standing"), strict=True):
                text = motion_json(rng, walker, state, 5 if rng.random() < 0.03 else 11, sideways=person % 3 == 0)
                (folder / f"{handle}.tmp").write_text(text)
            timing = JUST_MEDICATED if patient and rng.random() < 0.1 else "Another time"
            records.append([f"{code}-{number}", code, 0, timing, handles[0], "" if rng.random() < 0.03 else handles[1]])
    pd.DataFrame(records, columns=WALKING).to_csv(folder / WALKING_FILE, index=False)
    pd.DataFrame(demographics, columns=DEMOGRAPHICS).to_csv(folder / DEMOGRAPHICS_FILE, index=False)


RELEASES = {
    "2016": Source(
        title="mPower",
        credit="Sage Bionetworks and the mPower participants; Bot et al. 2016, doi:10.1038/sdata.2016.11",
        whole_people=3101,
        files=(r"mpower_walking\.csv", r"mpower_demographics\.csv", r"\d+\.tmp(\.gz)?"),
        url=None,
        how_to_get="Get approved access to Synapse project syn4993293, set `SYNAPSE_AUTH_TOKEN` and run `dvc repro`.",
        read=read,
        simulate=simulate,
    )
}
