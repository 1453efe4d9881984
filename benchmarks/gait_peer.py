"""gaitbook's gait pipeline beside mobgap's two, each from a trial's raw signal: what they find, errors and time.

    python benchmarks/gait_peer.py FOLDER_WITH_THE_GAIT_REFERENCE

It needs mobgap, whose pins differ from ours: see docs/scale.md. The reference has no gyroscope, without which mobgap
cannot tell left from right and so cannot assemble bouts. Its bouts here are its gait sequences, from their first
contact to their last.
"""

import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import pandas as pd
from mobgap.pipeline import GenericMobilisedPipeline
from mobgap.utils.conversions import to_body_frame

from gaitbook.cohorts.shared.archives import gather
from gaitbook.gait.reference import REFERENCE_FILES, REFERENCE_RATE_HZ, our_bouts, whole_trials
from gaitbook.recording import STANDARD_GRAVITY

RATE = {"sampling_rate_hz": REFERENCE_RATE_HZ}
FEWEST_CONTACTS = 6
"""Two strides of each foot, as for our bouts."""


def mobgap_bouts(steps, trial, about):
    sensor = pd.DataFrame(trial * STANDARD_GRAVITY, columns=["acc_x", "acc_y", "acc_z"])
    data = to_body_frame(sensor.assign(gyr_x=0.0, gyr_y=0.0, gyr_z=0.0))
    rows = []
    for sequence in steps["gait_sequence_detection"].clone().detect(data, **RATE).gs_list_.itertuples():
        own = data.iloc[sequence.start : sequence.end]
        contacts = steps["initial_contact_detection"].clone().detect(own, **RATE).ic_list_
        if len(contacts) < FEWEST_CONTACTS:
            continue
        given = {"initial_contacts": contacts, "sensor_height_m": about.sensor_height_m, **RATE}
        cadence = steps["cadence_calculation"].clone().calculate(own, **given).cadence_per_sec_
        length = steps["stride_length_calculation"].clone().calculate(own, **given).stride_length_per_sec_
        times_s = (sequence.start + contacts.ic) / REFERENCE_RATE_HZ
        rows.append((times_s.min(), times_s.max(), cadence.cadence_spm.mean(), length.stride_length_m.mean()))
    return pd.DataFrame(rows, columns=["start_s", "end_s", "cadence_spm", "stride_length_m"], dtype=float)


def timed(find, milliseconds, trial, about):
    find(trial, about)  # the first call imports and compiles
    started = time.perf_counter()
    bouts = find(trial, about)
    milliseconds.append(1000 * (time.perf_counter() - started))
    return bouts


def main(place):
    warnings.simplefilter("ignore")
    presets = GenericMobilisedPipeline.PredefinedParameters
    tools = {
        "gaitbook": our_bouts,
        "mobgap, healthy": partial(mobgap_bouts, presets.regular_walking),
        "mobgap, impaired": partial(mobgap_bouts, presets.impaired_walking),
    }
    tables = []
    with tempfile.TemporaryDirectory() as folder:
        if not gather(Path(place), REFERENCE_FILES, Path(folder)):
            sys.exit(f"The gait reference is not in {place}.")
        for name, find in tools.items():
            milliseconds = []
            table = whole_trials(Path(folder), partial(timed, find, milliseconds))
            tables.append(table.assign(tool=name, ms_a_trial=milliseconds))
    print(pd.concat(tables).groupby(["kind", "person", "tool"]).mean().round(2).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
