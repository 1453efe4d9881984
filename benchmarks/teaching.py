"""Time and memory of the rounds of `gaitbook review --doubtful`, on real trials of tDCS FOG.

    python benchmarks/teaching.py FOLDER [WORK]

FOLDER is the unpacked cohort. A script scores 100 trials through the page's own routes, with the publishers' labels:
a tenth, and then four rounds. `gaitbook study` then lists the freezes, and WORK keeps all that. The peer is
`gaitbook analyze --no-report` on the same manifest. Rounds on one day of wear and on four follow.
This script needs Linux.
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import requests
from ranking import measure
from study import command, manifest_of

from gaitbook.review import spans
from gaitbook.signals.windows import runs

RECORDINGS = 100
RATE_HZ = 128
KINDS = ["StartHesitation", "Turn", "Walking"]


def freezes_in(file: Path) -> np.ndarray:
    return runs(pd.read_csv(file)[KINDS].any(axis=1).to_numpy()) / RATE_HZ


def score_what_is_left(rater: requests.Session, api: str, freezes: dict[str, np.ndarray]) -> None:
    for number, recording in enumerate(rater.get(f"{api}/overview").json()["recordings"]):
        if recording["finished"]:
            continue
        state = rater.get(f"{api}/recordings/{number}").json()
        marks = []
        for clip in state["clips"]:
            inside = spans.within(freezes[recording["name"]], np.array([[clip["start_s"], clip["end_s"]]]))
            marks += [{"start_s": start_s, "end_s": end_s, "kind": "freeze"} for start_s, end_s in inside.tolist()]
        change = {"revision": state["revision"], "marks": marks, "done": [clip["clip"] for clip in state["clips"]]}
        change |= {"finished": False, "video_start_s": None, "with_video": False}
        rater.put(f"{api}/recordings/{number}", json=change).raise_for_status()


def review(work: Path, freezes: dict[str, np.ndarray], share: float, doubtful: float) -> None:
    flags = ["--share", str(share), "--doubtful", str(doubtful), "--no-browser"]
    arguments = [sys.executable, "-m", "gaitbook", "review", "manifest.csv", *flags]
    with subprocess.Popen(arguments, cwd=work, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        address, token = next(filter(None, (re.search(r"(http\S+)/#(\S+)", line) for line in server.stdout))).groups()
        rater = requests.Session()
        rater.headers["Authorization"] = f"Bearer {token}"
        api = f"{address}/api"
        while not all(one["finished"] for one in rater.get(f"{api}/overview").json()["recordings"]):
            score_what_is_left(rater, api, freezes)
            start = time.perf_counter()
            rounds = rater.post(f"{api}/rounds").json()["rounds"]
            print(f"A round: {time.perf_counter() - start:.1f} s, with a doubt left of {rounds['doubt_left']:.0%}")
        peak_kb = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{server.pid}/status").read_text())[1]
        print(f"The server's peak: {int(peak_kb) / 1e6:.2f} GB")
        # Stopping it properly would wait for each recording's own report.
        server.kill()


def days_of_wear(cohort: Path, work: Path, days: int) -> None:
    """The same trials end to end, as a recording of 24 hours for each day."""
    trials = pd.concat(map(pd.read_csv, manifest_of(cohort).file), ignore_index=True)
    freezes = {}
    for day in range(days):
        rows = (RATE_HZ * 600 * day + np.arange(0, 86400 * RATE_HZ, 4)) % len(trials)
        samples = trials.iloc[rows]
        samples[["AccV", "AccML", "AccAP"]].to_csv(work / f"day{day}.csv", index=False, float_format="%.3f")
        freezes[f"day{day}"] = runs(samples[KINDS].any(axis=1).to_numpy()) / (RATE_HZ / 4)
    lines = pd.DataFrame({"file": [f"{name}.csv" for name in freezes], "person": "p1", "site": "trunk"})
    lines.assign(rate_hz=RATE_HZ / 4).to_csv(work / "manifest.csv", index=False)
    print(f"Days of wear: {days}")
    review(work, freezes, share=0.02, doubtful=0.01)


def main(cohort: Path, work: Path) -> None:
    manifest = manifest_of(cohort).head(RECORDINGS).drop(columns="label_column")
    work.mkdir(exist_ok=True)
    manifest.to_csv(work / "manifest.csv", index=False)
    freezes = {file.stem: freezes_in(file) for file in manifest.file}
    measure("The peer", command("analyze", "manifest.csv", "--out", "results", "--no-report"), str(work))
    review(work, freezes, share=0.1, doubtful=0.2)
    measure("The study", command("study", "manifest.csv", "--compare", "medication"), str(work))
    counts = pd.read_csv(work / "study/episodes.csv").source.value_counts().to_dict()
    print(f"Freezes: {counts}, and {sum(map(len, freezes.values()))} on video. The detector was trained on these.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]).absolute(), Path(sys.argv[2] if sys.argv[2:] else scratch).absolute())
    for count in (1, 4):
        with tempfile.TemporaryDirectory() as scratch:
            days_of_wear(Path(sys.argv[1]).absolute(), Path(scratch), count)
