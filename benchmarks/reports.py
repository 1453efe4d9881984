"""Time and memory of `gaitbook analyze` on a batch of 20 short recordings, with a report for each.

    python benchmarks/reports.py

The peer is the same command with `--no-report`. The recordings are simulated, so this measures cost and gives no
result. This script needs Linux.
"""

import shutil
import tempfile
from pathlib import Path

from ranking import measure
from study import command

from gaitbook.analysis.example import write_example

RECORDINGS = 20

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_example(Path(scratch, "example.csv"))
        Path(scratch, "walks").mkdir()
        for number in range(RECORDINGS):
            shutil.copy(Path(scratch, "example.csv"), Path(scratch, f"walks/{number}.csv"))
        measure(f"{RECORDINGS} reports", command("analyze", "walks", "--out", "results"), scratch)
        measure("The peer", command("analyze", "walks", "--out", "peer", "--no-report"), scratch)
