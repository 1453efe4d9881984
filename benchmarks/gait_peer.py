"""gaitbook's gait measures beside mobgap's, on the same reference bouts: errors and time.

    python benchmarks/gait_peer.py FOLDER_WITH_THE_GAIT_REFERENCE

It needs mobgap, whose pins differ from ours: see docs/scale.md.
"""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import pandas as pd
from mobgap.cadence import CadFromIc
from mobgap.initial_contacts import IcdIonescu
from mobgap.stride_length import SlZijlstra
from mobgap.utils.conversions import to_body_frame

from gaitbook.cohorts.archives import gather
from gaitbook.gait.recordings import window_measures
from gaitbook.gait.reference import MARGIN_S, REFERENCE_FILES, REFERENCE_RATE_HZ, reference_bouts
from gaitbook.recording import STANDARD_GRAVITY


def ours(g, height_m):
    found = window_measures([g], REFERENCE_RATE_HZ, "trunk", height_m).iloc[0]
    return found.cadence_spm, found.stride_length_m


def mobgap(g, height_m):
    # The reference has no gyroscope, and these three algorithms use none.
    sensor = pd.DataFrame(g * STANDARD_GRAVITY, columns=["acc_x", "acc_y", "acc_z"])
    data, rate = to_body_frame(sensor.assign(gyr_x=0.0, gyr_y=0.0, gyr_z=0.0)), {"sampling_rate_hz": REFERENCE_RATE_HZ}
    contacts = IcdIonescu().detect(data, **rate).ic_list_
    cadence = CadFromIc().calculate(data, initial_contacts=contacts, **rate).cadence_per_sec_
    length = SlZijlstra().calculate(data, initial_contacts=contacts, sensor_height_m=height_m, **rate)
    return cadence.cadence_spm.mean(), length.stride_length_per_sec_.stride_length_m.mean()


def main(place):
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        if not gather(Path(place), REFERENCE_FILES, Path(folder)):
            sys.exit(f"The gait reference is not in {place}.")
        bouts = list(reference_bouts(Path(folder)))
    rows = []
    for bout, trial in bouts:
        g = trial[
            round((bout.start_s - MARGIN_S) * REFERENCE_RATE_HZ) : round((bout.end_s + MARGIN_S) * REFERENCE_RATE_HZ)
        ]
        for name, method in {"gaitbook": ours, "mobgap": mobgap}.items():
            method(g, bout.sensor_height_m)  # the first call imports and compiles
            started = time.perf_counter()
            cadence, length = method(g, bout.sensor_height_m)
            milliseconds = 1000 * (time.perf_counter() - started)
            errors = 100 * abs(cadence / bout.cadence_spm - 1), abs(length - bout.stride_length_m)
            rows.append((bout.file.split("_")[1], name, *errors, milliseconds))
    columns = ["bouts", "tool", "cadence error (%)", "stride length error (m)", "ms a bout"]
    print(pd.DataFrame(rows, columns=columns).groupby(columns[:2]).mean().round(2).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
