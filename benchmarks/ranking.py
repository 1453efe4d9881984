"""Time and memory of `gaitbook.benchmark` on the forest of methods/README.md, and of loading each cohort.

    GAITBOOK_MIRROR=FOLDER python benchmarks/ranking.py

Each is a process of its own, in an empty folder. The peer is scikit-learn's `cross_val_predict` with the same forest
and windows. It tests on new patients alone, chooses no threshold and draws nothing. This script needs Linux.
"""

import contextlib
import os
import re
import subprocess
import sys
import tempfile
import textwrap
import time
from pathlib import Path

import psutil

COHORTS = ("daphnet", "tdcsfog", "saopaulo")
_README = (Path(__file__).parents[1] / "methods/README.md").read_text(encoding="utf-8")
FOREST = textwrap.dedent(re.findall(r"```python\n(.*?) *```", _README, re.S)[0])
RANKING = f"""{FOREST}
import gaitbook
ranking = gaitbook.benchmark(build(seed=0, trees=20), download=False)
assert not ranking.left_out, ranking.left_out
ranking.save("ranking.html")
"""
FIRST_LOOK = f"""{FOREST}
import gaitbook
gaitbook.benchmark(build(seed=0, trees=20), protocols=["person"], download=False)
"""
PEER = f"""{FOREST}
from sklearn.model_selection import GroupKFold, cross_val_predict
from gaitbook import datasets
for name in {COHORTS}:
    X, y, groups = datasets.load(name, download=False).windows()
    cross_val_predict(build(seed=0, trees=20), X, y, groups=groups, cv=GroupKFold(5), n_jobs=2)
"""


def measure(title: str, program: str, folder: str) -> None:
    environment = os.environ | {"GAITBOOK_CACHE": str(Path(folder, "cache"))}
    start = time.perf_counter()
    peak_bytes = 0
    with psutil.Popen([sys.executable, "-c", program], cwd=folder, env=environment, stderr=subprocess.DEVNULL) as job:
        while job.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                # Processes share some of their memory, and this counts each page once.
                processes = [job, *job.children(recursive=True)]
                peak_bytes = max(peak_bytes, sum(process.memory_full_info().pss for process in processes))
            time.sleep(0.1)
    if job.returncode:
        sys.exit(f"{title} failed. Does GAITBOOK_MIRROR hold {', '.join(COHORTS)}?")
    print(f"{title}: {time.perf_counter() - start:.1f} s, {peak_bytes / 1e9:.2f} GB in all processes", flush=True)


if __name__ == "__main__":
    os.environ["GAITBOOK_MIRROR"] = str(Path(os.environ.get("GAITBOOK_MIRROR", "../shared/data")).absolute())
    with tempfile.TemporaryDirectory() as scratch:
        measure("The benchmark and its page, from a cold cache", RANKING, scratch)
        measure("A first look, on new patients alone, from a warm cache", FIRST_LOOK, scratch)
        measure("The peer, from a warm cache", PEER, scratch)
        for name in COHORTS:
            loading = f"from gaitbook import datasets; datasets.load({name!r}, download=False).recordings()"
            measure(f"A second load of {name}, with its recordings and the imports", loading, scratch)
