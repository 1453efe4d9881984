"""Where the time of a `dvc repro` goes: each stage's seconds, split into DVC, start-up, the notebook and the page.

    python benchmarks/stages.py [--plain] [--save real|stand_ins] [ARGUMENTS OF dvc repro]

Run it at the top of a checkout, with the environment active. It runs DVC as `make repro` does, or with `--plain` as
`dvc repro` does. In a fresh clone it times a cold run, and in a built one `--force` does.
`--save` makes these times the ones from which a run estimates how long it has left.

| Part | From | To |
|---|---|---|
| start-up | DVC's launching of the stage | the notebook's first cell |
| notebook | that cell, with its imports | the end of the kernel |
| page | there | the page on disk |
| DVC | there | its launching of the next stage: hashing, caching and rewriting dvc.lock |
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from gaitbook.pipeline.stage import PROFILE_VARIABLE
from gaitbook.pipeline.time_left import USUAL_SECONDS


def timed_run(command: list[str], profile: Path) -> pd.DataFrame:
    """A row for each stage that ran, with the seconds of each part."""
    environment = os.environ | {PROFILE_VARIABLE: str(profile), "PYTHONUNBUFFERED": "1"}
    launched = {}
    began = time.time()
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as dvc:
        for line in dvc.stdout:
            print(line, end="", file=sys.stderr)
            if stage := re.match(r"Running stage '(.*)':", line):
                launched[stage[1]] = time.time()
    ended = time.time()
    if dvc.returncode:
        sys.exit(dvc.returncode)

    moments = pd.DataFrame([json.loads(line) for line in profile.read_text().splitlines()])
    moments = moments.reindex(columns=["stage", "notebook_began", "notebook_ended", "page_ended"])
    moments = moments.set_index("stage").reindex(list(launched))
    moments["launched"] = pd.Series(launched)
    moments["next_launched"] = moments.launched.shift(-1, fill_value=ended)
    seconds = pd.DataFrame(
        {
            "dvc": moments.next_launched - moments.page_ended,
            "start_up": moments.notebook_began - moments.launched,
            "notebook": moments.notebook_ended - moments.notebook_began,
            "page": moments.page_ended - moments.notebook_ended,
            "total": moments.next_launched - moments.launched,
        }
    )
    seconds.loc["(before the first stage)", ["dvc", "total"]] = min(launched.values(), default=ended) - began
    return seconds.astype(float)


def save(seconds: pd.Series, column: str) -> None:
    usual = pd.read_csv(USUAL_SECONDS, index_col="stage").reindex(seconds.index)
    usual[column] = seconds.round(1)
    usual.to_csv(USUAL_SECONDS, lineterminator="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--save", choices=["real", "stand_ins"])
    parser.add_argument("--plain", action="store_true")
    options, for_dvc = parser.parse_known_args()
    program = ["-m", "dvc"] if options.plain else ["tools/quick_dvc.py"]
    with tempfile.TemporaryDirectory() as scratch:
        profile = Path(scratch) / "profile.jsonl"
        profile.touch()
        table = timed_run([sys.executable, *program, "repro", *for_dvc], profile)
    if options.save:
        save(table.dropna().total, f"{options.save}_s")
    table.loc["all"] = table.sum()
    print(table.to_string(float_format="{:.1f}".format, na_rep="–"))
    print(f"\n{table.total['all'] / 60:.1f} minutes. A stage without a notebook has only a total.")
