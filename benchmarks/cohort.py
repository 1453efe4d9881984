"""Time and memory of the diagnosis features on a stand-in of mPower's size, in a project of its own.

    python benchmarks/cohort.py [--records 35000]

The stand-in is 250 simulated records over and over. It measures cost, and gives no result.
"""

import argparse
import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from itertools import groupby
from pathlib import Path

import pandas as pd
import psutil

from gaitbook.cohorts.shared.source import source_of
from gaitbook.cohorts.shared.store import PER_FILE, describe, write_cohort
from gaitbook.pipeline.project import lay_out


def write_stand_in(raw: Path, folder: Path, records: int) -> None:
    source = source_of("mpower")
    source.simulate(raw, 20, 3)
    pairs = (list(own) for _, own in groupby(source.read(raw, Counter()), key=lambda r: r.info["record"]))
    whole = [recording for pair in pairs if len(pair) == 2 for recording in pair]
    write_cohort(folder, whole[:PER_FILE], Counter(), describe(source, simulated=True))
    one, copies = pd.read_parquet(folder / "recordings.parquet"), []
    for copy in range(2 * records // PER_FILE):
        infos = [json.dumps(i | {"record": f"{copy}/{i['record']}"}) for i in map(json.loads, one["info"])]
        copies.append(one.assign(info=infos, person=f"{copy}/" + one.person, recording=f"{copy}/" + one.recording))
        if copy:
            os.link(folder / "samples_0.parquet", folder / f"samples_{copy}.parquet")
    pd.concat(copies, ignore_index=True).to_parquet(folder / "recordings.parquet")


def main(records: int, scratch: Path) -> None:
    lay_out(lab := scratch / "lab")
    write_stand_in(scratch, lab / "data/interim/mpower", records)
    command = [sys.executable, "-m", "gaitbook", "stage", "notebooks/diagnosis/features.ipynb", "cohort=mpower"]
    start, peak = time.perf_counter(), 0
    with psutil.Popen(command, cwd=lab, stderr=subprocess.DEVNULL) as stage:
        while stage.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(p.memory_info().rss for p in [stage, *stage.children(recursive=True)]))
            time.sleep(0.2)
    seconds, kept = time.perf_counter() - start, pd.read_parquet(lab / "data/processed/diagnosis/mpower/rows.parquet")
    print(f"{records:,} records, {len(kept):,} after cleaning: {seconds:.0f} s, {peak / 1e9:.2f} GB in all processes")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=35_000)
    with tempfile.TemporaryDirectory() as folder:
        main(parser.parse_args().records, Path(folder))
