"""FoG-STAR: patients doing seven set tasks, from the lower back and one ankle.

This reader follows the publishers' description. It has been run only on a made-up file.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbook.cohorts.shared.axes import by_gravity
from gaitbook.cohorts.shared.fetch import NotAvailable
from gaitbook.cohorts.shared.source import PARKINSONS, Dropped, Source
from gaitbook.cohorts.shared.tables import named_columns
from gaitbook.recording import Info, Recording, Segment
from gaitbook.signals.clock import LOST_SAMPLE_STEPS, unbroken

RATE_HZ = 60.0
SENSORS = {"trunk": ["back"], "ankle": ["ankleL", "ankleR"]}
"""Of a site's sensors, the one with the fewest empty cells is read."""
TRIAL = ["subjectID", "sessionID", "taskID"]
_RECORD = "https://zenodo.org/records/17838806/files"
_HOW_TO_GET = (
    "Take sensor_data.csv and clinical_data.csv from doi:10.5281/zenodo.16989602, put them in data/external/ and run "
    "`dvc repro`."
)
_FACTS = {"gender": "sex", "disease_duration": "years_since_diagnosis", "h_y": "hoehn_yahr"}


def _axes(sensor: str) -> list[str]:
    return [f"{sensor}_acc_{axis}" for axis in "xyz"]


def _has_heading(file: Path, heading: bytes) -> bool:
    """Both of its files have names that another data set in the same place may have too."""
    with file.open("rb") as stream:
        return heading in stream.readline()


def _person(subject: float) -> str:
    return f"S{subject:02.0f}"


def read(folder: Path, dropped: Dropped) -> Iterator[Recording]:
    """A recording for each patient, session, task and site. Its vertical is found from gravity."""
    file = folder / "sensor_data.csv"
    if not _has_heading(file, b"subjectID"):
        raise NotAvailable(f"FoG-STAR could not be had: the {file.name} at hand is of another data set. {_HOW_TO_GET}")
    signals = [column for sensors in SENSORS.values() for sensor in sensors for column in _axes(sensor)]
    raw = named_columns(file, ["timestamp", "fog", *TRIAL, *signals]).apply(pd.to_numeric, errors="coerce")
    # The publishers say milliseconds, and users find seconds.
    if raw.timestamp.diff().median() > 1:
        raw["timestamp"] /= 1000
    for (subject, session, task), trial in raw.groupby(TRIAL):
        for site, sensors in SENSORS.items():
            table = max((trial[["timestamp", "fog", *_axes(sensor)]].dropna() for sensor in sensors), key=len)
            dropped["rows with a missing or unreadable value"] += len(trial) - len(table)
            if table.empty:
                continue
            time_s = table.timestamp.to_numpy() - trial.timestamp.min()
            g = table.drop(columns=["timestamp", "fog"]).to_numpy(np.float32)
            frozen = table.fog.to_numpy() != 0
            stretches = unbroken(time_s, LOST_SAMPLE_STEPS / RATE_HZ)
            segments = tuple(Segment(float(time_s[part.start]), g[part], frozen[part]) for part in stretches)
            name = f"{_person(subject)}_session{session:.0f}_task{task:.0f}"
            yield Recording(name, RATE_HZ, segments, _person(subject), site, info=Info(axes=by_gravity(g)))


def read_people(folder: Path) -> pd.DataFrame:
    """Each person's `age` in years, `sex` and clinical scores, if the publishers' table is there."""
    file = folder / "clinical_data.csv"
    if not file.exists() or not _has_heading(file, b"fog_q"):
        return pd.DataFrame()
    people = pd.read_csv(file, index_col="subjectID").rename(index=_person, columns=_FACTS)
    return people.assign(sex=people.sex.map({"F": "female", "M": "male"}))


RELEASES = {
    "2025": Source(
        title="FoG-STAR",
        credit="Borzì et al. 2025, doi:10.5281/zenodo.16989602, CC BY 4.0; freezes labelled by its authors",
        whole_people=22,
        files=(r"sensor_data\.csv",),
        optional_files=(r"clinical_data\.csv",),
        url=f"{_RECORD}/sensor_data.csv?download=1",
        people_url=f"{_RECORD}/clinical_data.csv?download=1",
        checks_for_a_browser=True,
        how_to_get=_HOW_TO_GET,
        read=read,
        simulate=None,
        people=read_people,
        diagnosis=PARKINSONS,
        sites=tuple(SENSORS),
        labels=("freezes",),
        held_out=True,
    )
}
