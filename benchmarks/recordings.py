"""Long CSV files for the benchmarks, made of real walking so that they are not mostly rest."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from gaitbook.cohorts.shared.store import Cohort
from gaitbook.signals.clock import resample
from gaitbook.signals.windows import runs

RATE_HZ = 100


def real_signal() -> np.ndarray:
    """All of tDCS FOG end to end, at 100 Hz. It needs `dvc repro data_ingest@tdcsfog`."""
    cohort = Cohort("tdcsfog", Path("data/interim/tdcsfog"))
    if not cohort.folder.exists() or cohort.simulated:
        raise SystemExit("This needs the real tDCS FOG. Get it, and run `dvc repro data_ingest@tdcsfog`.")
    return np.concatenate(
        [resample(s.acceleration_g, r.sampling_rate_hz, RATE_HZ) for r in cohort.recordings() for s in r.segments]
    )


def write_csv(path: Path, signal: np.ndarray, seconds: int, gaps: bool = False) -> None:
    """With ISO times, repeating the signal as often as needed. With `gaps`, one second in five is missing."""
    start, options = (
        np.datetime64("2026-01-05T00:00:00", "ms"),
        pyarrow.csv.WriteOptions(include_header=False, quoting_style="none"),
    )
    with path.open("wb") as file:
        file.write(b"time,x,y,z\n")
        for first in range(0, seconds * RATE_HZ, 1_000_000):
            rows = np.arange(first, min(first + 1_000_000, seconds * RATE_HZ))
            if gaps:
                rows = rows[rows // RATE_HZ % 5 < 4]
            time = pc.replace_substring(pa.array(start + rows * (1000 // RATE_HZ)).cast(pa.string()), " ", "T")
            axes = signal[rows % len(signal)].astype(float).round(4).T
            pyarrow.csv.write_csv(pa.table([time, *axes], names=["time", *"xyz"]), file, options)


def write_manifest(folder: Path, patients: int, seconds: int) -> Path:
    """A manifest of tDCS FOG patients, each with this many seconds of their trials end to end, and their labels."""
    cohort = Cohort("tdcsfog", Path("data/interim/tdcsfog"))
    longest = cohort.table.groupby("person").duration_s.sum().nlargest(patients).index
    lines = ["file,person,site,labels"]
    for person in longest:
        recordings = list(cohort.recordings(person=person))
        rate_hz = recordings[0].sampling_rate_hz
        segments = [segment for recording in recordings for segment in recording.segments]
        signal = resample(np.concatenate([segment.acceleration_g for segment in segments]), rate_hz, RATE_HZ)
        write_csv(folder / f"{person}.csv", signal, seconds)
        frozen = np.resize(np.concatenate([segment.frozen for segment in segments]), int(seconds * rate_hz))
        labels = folder / f"{person}_labels.csv"
        np.savetxt(labels, runs(frozen) / rate_hz, "%.3f", ",", header="start_s,end_s", comments="")
        lines.append(f"{person}.csv,{person},trunk,{labels.name}")
    (folder / "manifest.csv").write_text("\n".join(lines))
    return folder / "manifest.csv"
