"""Stanford: patients walking a course of turns and barriers, from the lower back and the right ankle."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from python_calamine import CalamineError

from gaitbook.cohorts.shared.source import PARKINSONS, Dropped, Source
from gaitbook.errors import GaitbookError
from gaitbook.recording import STANDARD_GRAVITY, Recording, Segment
from gaitbook.signals.clock import LOST_SAMPLE_STEPS, unbroken

RATE_HZ = 128.0
AXES = {
    "trunk": ["imu_lumbar_az", "imu_lumbar_ax", "imu_lumbar_ay"],
    "ankle": ["imu_ankle_r_ay", "imu_ankle_r_ax", "imu_ankle_r_az"],
}
"""Each site's columns, as forward, vertical and lateral."""
LABEL = "freeze_label"
_TRIAL = r"pt\d+_visit_[^/]+_trial_\d+\.xlsx"
_COMMIT = "e95687842801ca3565463486a50d562fff44d182"


def _sheet(file: Path) -> pd.DataFrame:
    columns = ["time", LABEL, *AXES["trunk"], *AXES["ankle"]]
    try:
        return pd.read_excel(file, usecols=columns, engine="calamine").apply(pd.to_numeric, errors="coerce")
    except (ValueError, CalamineError) as error:
        raise GaitbookError(f"{file.name} is damaged ({error}). Fetch the cohort again.") from None


def read(folder: Path, dropped: Dropped) -> Iterator[Recording]:
    """A recording for each trial and site."""
    for file in sorted(folder.glob("pt*.xlsx")):
        sheet = _sheet(file)
        person = re.sub(r"_.*", "", file.stem)
        for site, axes in AXES.items():
            table = sheet[["time", LABEL, *axes]].dropna()
            dropped["rows with a missing or unreadable value"] += len(sheet) - len(table)
            time_s = table.time.to_numpy() - sheet.time.min()
            g = (table[axes] / STANDARD_GRAVITY).to_numpy(np.float32)
            frozen = table[LABEL].to_numpy() != 0
            stretches = unbroken(time_s, LOST_SAMPLE_STEPS / RATE_HZ) if len(table) else []
            segments = tuple(Segment(float(time_s[part.start]), g[part], frozen[part]) for part in stretches)
            if segments:
                yield Recording(file.stem, RATE_HZ, segments, person, site)


RELEASES = {
    "2022": Source(
        title="Stanford",
        credit="O'Day et al. 2022, doi:10.1186/s12984-022-00992-x, BSD 3-Clause; freezes labelled by its authors",
        whole_people=7,
        # The folder beside it has some of the same trials again.
        files=(f"imus6_subjects7/{_TRIAL}",),
        url=f"https://github.com/stanfordnmbl/imu-fog-detection/archive/{_COMMIT}.zip",
        saved_as="stanford.zip",
        how_to_get="Download github.com/stanfordnmbl/imu-fog-detection as a zip, put it in data/external/ and run "
        "`dvc repro`.",
        read=read,
        simulate=None,
        diagnosis=PARKINSONS,
        sites=tuple(AXES),
        axes="x -y z",
        labels=("freezes",),
        held_out=True,
    )
}
