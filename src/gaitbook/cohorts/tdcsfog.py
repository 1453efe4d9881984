"""tDCS FOG: trials made to provoke freezes, from the lower back, on and off medication."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbook.cohorts.shared.simulation import Walker, move, script
from gaitbook.cohorts.shared.source import PARKINSONS, Dropped, Source
from gaitbook.cohorts.shared.tables import named_columns
from gaitbook.recording import STANDARD_GRAVITY, Info, Recording, Segment
from gaitbook.signals.clock import LOST_SAMPLE_STEPS, unbroken

RATE_HZ = 128.0
AXES = ["AccAP", "AccV", "AccML"]
KINDS = ["StartHesitation", "Turn", "Walking"]
METADATA = "tdcsfog_metadata.csv"
_TRIAL_COLUMNS = ["Id", "Subject", "Visit", "Test", "Medication"]
_SUBJECTS = "subjects.csv"
_FACTS = {
    "Age": "age",
    "Sex": "sex",
    "YearsSinceDx": "years_since_diagnosis",
    "UPDRSIII_On": "updrs_iii_on",
    "UPDRSIII_Off": "updrs_iii_off",
    "NFOGQ": "nfogq",
}
# DeFOG comes from the same archive.
NOT_UNLABELLED = r"(?<!\btest/)(?<!\bpublic/)(?<!\bprivate/)"
"""Beside train/, Kaggle has test/, and Zenodo public/ and private/. Their recordings have no labels."""
CREDIT = "Salomon et al. 2024, doi:10.5281/zenodo.10959560, CC BY 4.0; labelled from video by its authors"
URL = "https://zenodo.org/records/10959560/files/Competition%20Dataset.zip?download=1"
HOW_TO_GET = (
    "Take it from doi:10.5281/zenodo.10959560 or the Kaggle competition "
    "tlvmc-parkinsons-freezing-gait-prediction, put the archive in data/external/ and run `dvc repro`."
)


def _segments(file: Path, dropped: Dropped, rate_hz: float, one_g: float, scored_if: Sequence[str]) -> list[Segment]:
    raw = named_columns(file, ["Time", *AXES, *KINDS, *scored_if])
    table = raw[["Time", *AXES, *KINDS]].apply(pd.to_numeric, errors="coerce").dropna()
    dropped["rows with a missing or unreadable value"] += len(raw) - len(table)
    if table.empty:
        return []
    scored = np.ones(len(table), bool)
    for column in scored_if:
        scored &= raw[column][table.index].astype(str).str.lower().isin(["true", "1"]).to_numpy()
    kinds = {kind: (table[kind].to_numpy() != 0) & scored for kind in KINDS}
    frozen = np.any(list(kinds.values()), axis=0)
    time_s = (table.Time.to_numpy() - table.Time.iloc[0]) / rate_hz
    g = (table[AXES] / one_g).to_numpy(np.float32)
    segments = []
    for part in unbroken(time_s, LOST_SAMPLE_STEPS / rate_hz):
        channels = {kind: mask[part].astype(np.float32) for kind, mask in kinds.items()}
        own_scored = scored[part] if scored_if else None
        segments.append(Segment(float(time_s[part.start]), g[part], frozen[part], channels, own_scored))
    return segments


def read_contest(
    folder: Path, trials: pd.DataFrame, dropped: Dropped, rate_hz: float, one_g: float, scored_if: Sequence[str] = ()
) -> Iterator[Recording]:
    """A recording for each file that the contest's table `trials` lists. `one_g` is 1 g in the files' units.

    Every kind of freeze counts as frozen, and is also a channel. `scored_if` names columns that a scored row has true.
    """
    trials = trials.set_index("Id")
    for file in sorted(folder.glob("*.csv")):
        if file.name.endswith(("_metadata.csv", _SUBJECTS)):
            continue
        is_unlisted = file.stem not in trials.index
        dropped["trials that the metadata does not list"] += int(is_unlisted)
        if is_unlisted:
            continue
        segments = _segments(file, dropped, rate_hz, one_g, scored_if)
        trial = trials.loc[file.stem]
        info = Info(medication=trial.Medication, visit=trial.Visit)
        if "Test" in trial:
            info["test"] = trial.Test
        if segments:
            yield Recording(file.stem, rate_hz, tuple(segments), trial.Subject, "trunk", info=info)


def read(folder: Path, dropped: Dropped) -> Iterator[Recording]:
    """A recording for each trial."""
    trials = named_columns(folder / METADATA, _TRIAL_COLUMNS, dtype=str)
    return read_contest(folder, trials, dropped, RATE_HZ, STANDARD_GRAVITY)


def read_people(folder: Path) -> pd.DataFrame:
    """Each person's `age` in years, `sex` and clinical scores at their first visit, if the contest's table is there."""
    file = folder / _SUBJECTS
    # Another data set in the same place may have a table of that name.
    if not file.exists() or b"NFOGQ" not in file.read_bytes():
        return pd.DataFrame()
    table = named_columns(file, ["Subject", "Visit", *_FACTS], dtype={"Subject": str})
    table = table.sort_values("Visit", kind="stable").drop_duplicates("Subject").set_index("Subject")
    people = table[list(_FACTS)].rename(columns=_FACTS)
    return people.assign(sex=people.sex.map({"F": "female", "M": "male"}))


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
        credit=CREDIT,
        whole_people=62,
        files=(NOT_UNLABELLED + r"tdcsfog/[0-9a-f]{10}\.csv", r"tdcsfog_metadata\.csv"),
        optional_files=(r"subjects\.csv",),
        url=URL,
        saved_as="tdcsfog.zip",
        by_ranges=True,
        how_to_get=HOW_TO_GET,
        read=read,
        simulate=simulate,
        people=read_people,
        diagnosis=PARKINSONS,
        sites=("trunk",),
        axes="-x -y -z",
        labels=("freezes", "medication"),
        kinds=tuple(KINDS),
    )
}
