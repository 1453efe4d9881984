"""Gait in Parkinson's Disease: patients and controls of like age, walking on force insoles.

Total force over body weight is the body's vertical acceleration in g, and stands in the y axis. It is an
insole and no accelerometer, so x and z are zero.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.cohorts.source import Dropped, Source
from gaitbook.cohorts.tables import named_columns, numeric_rows
from gaitbook.recording import Recording, Segment
from gaitbook.signals.clock import unbroken

RATE_HZ = 100.0
SIDES = ("left", "right")
COLUMNS = ["time_s", *(f"{side}_{n}" for side in SIDES for n in range(1, 9)), *SIDES]
DEMOGRAPHICS = ["Study", "Group", "Subjnum", "Age", "Height"]


def _people(file: Path) -> dict[str, dict[str, Any]]:
    table = named_columns(file, DEMOGRAPHICS, sep="\t").dropna(subset=DEMOGRAPHICS[:3])
    table["Height"] = table.Height.where(table.Height < 3, table.Height / 100)
    # The name is rebuilt from its parts, which are more dependable than the ID column.
    return {
        f"{row.Study}{'Pt' if row.Group == 1 else 'Co'}{int(row.Subjnum):02}": {
            "age": None if pd.isna(row.Age) else float(row.Age),
            "height_m": None if pd.isna(row.Height) else float(row.Height),
        }
        for row in table.itertuples()
    }


def read(folder: Path, dropped: Dropped) -> Iterator[Recording]:
    people = _people(folder / "demographics.txt")
    for file in sorted(folder.glob("*_01.txt")):
        table = numeric_rows(file, COLUMNS, "\t", dropped)
        # Over a walk the feet carry the body's weight on average, however the insoles are calibrated.
        weight = (table.left + table.right).mean()
        dropped["walks with no force on the insoles"] += not weight > 0
        if not weight > 0:
            continue
        forces = {side: table[side] for side in SIDES}
        forces |= {f"{side}_heel": table[[f"{side}_{n}" for n in (1, 2, 3)]].sum(axis=1) for side in SIDES}
        channels = {name: (force / weight).to_numpy(np.float32) for name, force in forces.items()}
        g = np.outer(channels["left"] + channels["right"], np.array([0, 1, 0], np.float32))
        time_s = table.time_s.to_numpy() - table.time_s.iloc[0]
        segments = tuple(
            Segment(float(time_s[p.start]), g[p], None, {name: force[p] for name, force in channels.items()})
            for p in unbroken(time_s, 1.5 / RATE_HZ)
        )
        person = file.stem[:-3]
        info = {
            "patient": person[2:4] == "Pt",
            "sub_study": person[:2],
            **people.get(person, {"age": None, "height_m": None}),
        }
        yield Recording(file.stem, RATE_HZ, segments, person, info=info)


def simulate(folder: Path, people: int, minutes: float) -> None:
    lines = ["\t".join(["ID", *DEMOGRAPHICS, ""])]
    time_s = np.arange(round(minutes * 40 * RATE_HZ)) / RATE_HZ
    for number in range(1, people + 1):
        for study, group in (("Ga", 1), ("Ga", 2), ("Ju", 1), ("Ju", 2)):
            rng = np.random.default_rng([4, number, group, ord(study[0])])
            cycles = time_s / rng.uniform(1, 1.25) + np.cumsum(rng.normal(0, 0.004 / group, len(time_s)))
            stance, bounce, sensors = rng.normal(0.66 - 0.02 * group, 0.015), rng.uniform(0.2, 0.3), []
            for offset in (0, 0.5):
                through = ((cycles + offset) % 1 / stance).clip(max=1)[:, None]
                force = 800 * (np.sin(np.pi * through) + bounce * np.sin(3 * np.pi * through)).clip(min=0)
                spread = np.exp(-((through - np.linspace(0, 1, 8)) ** 2) / 0.1)
                sensors.append(force * spread / spread.sum(axis=1, keepdims=True))
            name = f"{study}{'Pt' if group == 1 else 'Co'}{number:02}"
            table = np.column_stack([time_s, *sensors, *(foot.sum(axis=1) for foot in sensors)])
            np.savetxt(folder / f"{name}_01.txt", table, fmt="%.2f", delimiter="\t")
            lines.append(
                f"{name}\t{study}\t{group}\t{number}\t{rng.integers(55, 80)}\t{1.7 if study == 'Ga' else 170}\t"
            )
    (folder / "demographics.txt").write_text("\n".join([*lines, "\t" * 6, ""]))


RELEASES = {
    "1.0.0": Source(
        title="Gait in Parkinson's Disease",
        credit="Hausdorff's group, PhysioNet gaitpdb 1.0.0, ODC-By 1.0; force insoles, not an accelerometer",
        whole_people=166,
        # Only the usual walk: the others are tasks that differ between the sub-studies and the groups.
        files=(r"(Ga|Ju|Si)(Pt|Co)\d\d_01\.txt", r"demographics\.txt"),
        url="https://physionet.org/static/published-projects/gaitpdb/gait-in-parkinsons-disease-1.0.0.zip",
        how_to_get="Download gaitpdb 1.0.0 from PhysioNet, put the zip in data/external/ and run `dvc repro`.",
        read=read,
        simulate=simulate,
    )
}
