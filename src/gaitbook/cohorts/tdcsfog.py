"""tDCS FOG: trials made to provoke freezes, from the lower back, on and off medication."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbook.cohorts.shared.simulation import Walker, move, script
from gaitbook.cohorts.shared.source import Dropped, Source
from gaitbook.cohorts.shared.tables import named_columns
from gaitbook.recording import STANDARD_GRAVITY, Info, Recording, Segment
from gaitbook.signals.clock import LOST_SAMPLE_STEPS, unbroken

RATE_HZ = 128.0
AXES = ["AccAP", "AccV", "AccML"]
KINDS = ["StartHesitation", "Turn", "Walking"]
METADATA = "tdcsfog_metadata.csv"
_TRIAL_COLUMNS = ["Id", "Subject", "Visit", "Test", "Medication"]


def read(folder: Path, dropped: Dropped) -> Iterator[Recording]:
    """A recording for each trial. Every kind of freeze counts as frozen."""
    trials = named_columns(folder / METADATA, _TRIAL_COLUMNS, dtype=str).set_index("Id")
    for file in sorted(set(folder.glob("*.csv")) - {folder / METADATA}):
        is_unlisted = file.stem not in trials.index
        dropped["trials that the metadata does not list"] += int(is_unlisted)
        if is_unlisted:
            continue
        raw = named_columns(file, ["Time", *AXES, *KINDS])
        table = raw.apply(pd.to_numeric, errors="coerce").dropna()
        dropped["rows with a missing or unreadable value"] += len(raw) - len(table)
        if table.empty:
            continue
        time_s = (table.Time.to_numpy() - table.Time.iloc[0]) / RATE_HZ
        g = (table[AXES] / STANDARD_GRAVITY).to_numpy(np.float32)
        frozen = table[KINDS].any(axis=1).to_numpy()
        stretches = unbroken(time_s, LOST_SAMPLE_STEPS / RATE_HZ)
        segments = tuple(Segment(float(time_s[part.start]), g[part], frozen[part]) for part in stretches)
        trial = trials.loc[file.stem]
        info = Info(medication=trial.Medication, visit=trial.Visit, test=trial.Test)
        yield Recording(file.stem, RATE_HZ, segments, trial.Subject, "trunk", info=info)


def simulate(folder: Path, people: int, minutes: float) -> None:
    """Write a stand-in, with two trials on medication and two off for each person."""
    trials = []
    for person in range(people):
        rng = np.random.default_rng([3, person])
        walker = Walker.draw(rng)
        for number, medication in enumerate(["on", "off", "on", "off"]):
            states = script(rng, max(30, minutes * 15), RATE_HZ, freezes=number > 0)
            own = walker.weakened(0.8) if medication == "off" else walker
            table = pd.DataFrame(-STANDARD_GRAVITY * move(rng, own, states, RATE_HZ, "trunk"), columns=AXES)
            table = table.assign(StartHesitation=0, Turn=(states == "frozen").astype(int), Walking=0)
            name = f"{person:08x}{number:02x}"
            table[["AccV", "AccML", "AccAP", *KINDS]].round(3).to_csv(folder / f"{name}.csv", index_label="Time")
            trials.append((name, f"f{person:05x}", 2, 1 + number // 2, medication))
    pd.DataFrame(trials, columns=_TRIAL_COLUMNS).to_csv(folder / METADATA, index=False)


RELEASES = {
    "2023": Source(
        title="tDCS FOG",
        credit="Salomon et al. 2024, doi:10.5281/zenodo.10959560, CC BY 4.0; labelled from video by its authors",
        whole_people=62,
        # The contest's test/ folder has a trial of the same form without labels.
        files=(r"(?<!test/)tdcsfog/[0-9a-f]{10}\.csv", r"tdcsfog_metadata\.csv"),
        url=None,
        how_to_get="Take it from doi:10.5281/zenodo.10959560 or the Kaggle competition "
        "tlvmc-parkinsons-freezing-gait-prediction, put the archive in data/external/ and run `dvc repro`.",
        read=read,
        simulate=simulate,
    )
}
