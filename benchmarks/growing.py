"""How time and memory grow with the gaps in a file, the people in `adapt` and the days in a diary.

    python benchmarks/growing.py

Each is set beside the same command on the plain or the small case. It needs 2 GB in the temporary folder.
"""

import json
import os
import shutil
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from recordings import real_signal, write_csv, write_manifest
from speed import GAITBOOK, measure


def analyze(label: str, file: Path) -> None:
    measure(label, [[*GAITBOOK, "analyze", file, "--site", "trunk", "--no-report", "--out", file.parent / "results"]])
    file.unlink()


def gaps(folder: Path, signal) -> None:
    for label, has_gaps in {"no gap": False, "50,000 gaps": True}.items():
        write_csv(folder / f"{label}.csv", signal, 250_000, has_gaps)
        analyze(f"analyze, 69 hours with {label}", folder / f"{label}.csv")


def people(folder: Path) -> None:
    """Twenty patients' trials stand for ten times as many people. A blank line makes each copy a file of its own."""
    header, *lines = write_manifest(folder, patients=20, seconds=90).read_text().splitlines()
    for copies in (1, 10):
        listed = [header]
        for copy in range(copies):
            for line in lines:
                file, person, rest = line.split(",", 2)
                (folder / f"{copy}_{file}").write_text((folder / file).read_text() + "\n" * copy)
                listed.append(f"{copy}_{file},{copy}_{person},{rest}")
        (folder / "many.csv").write_text("\n".join(listed))
        command = [*GAITBOOK, "adapt", folder / "many.csv", "--no-report", "--out", folder / f"{copies}.json"]
        measure(f"adapt, {copies * len(lines)} people", [command])


def days(folder: Path, signal) -> None:
    """One day's result stands for each day of a year."""
    write_csv(folder / "day.csv", signal, 86400)
    analyze("analyze, 24 hours", folder / "day.csv")
    summary = json.loads((folder / "results/day/summary.json").read_text())
    for count in (30, 365):
        for day in range(count):
            own = folder / f"{count} days/{day}"
            ignored = shutil.ignore_patterns("summary.json")
            shutil.copytree(folder / "results/day", own, ignore=ignored, copy_function=os.link)
            clock = [[0, (datetime(2026, 1, 1) + timedelta(days=day)).isoformat()]]
            (own / "summary.json").write_text(json.dumps(summary | {"clock": clock}))
        measure(f"diary, {count} days", [[*GAITBOOK, "diary", own.parent, "--out", folder / f"diary {count}"]])


if __name__ == "__main__":
    signal = real_signal()
    with tempfile.TemporaryDirectory() as scratch:
        gaps(Path(scratch), signal)
        people(Path(scratch))
        days(Path(scratch), signal)
