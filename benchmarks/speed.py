"""Time and peak memory of `gaitbook analyze`, `adapt` and `review` beside a peer, and of features beside tsfresh.

    python benchmarks/speed.py [--days 10]

Ten days need 8 GB in the temporary folder. The review needs Chromium.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path
from unittest import mock

import numpy as np
from playwright.sync_api import sync_playwright
from recordings import RATE_HZ, real_signal, write_csv, write_manifest

from gaitbook.detector.context import segment_features
from gaitbook.features.comprehensive import choose_engine, tsfresh_features
from gaitbook.features.statistics import paper_statistics
from gaitbook.signals import clock
from gaitbook.signals.clock import resample
from gaitbook.signals.windows import sliding

GAITBOOK = [sys.executable, "-m", "gaitbook"]
PEER = f"""
import sys, pandas
from freezing.freezeindex import compute_bachlin_fi
compute_bachlin_fi(pandas.read_csv(sys.argv[1])["x"].to_numpy(), {RATE_HZ})
"""
# A child's peak memory starts at its parent's, so a small process does the launching.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def run(command: list) -> tuple[float, int]:
    """The seconds and peak memory of a whole process."""
    seconds, peak = subprocess.check_output([sys.executable, "-c", LAUNCHER, *map(str, command)]).split()
    return float(seconds), int(peak)


def print_median(label: str, runs: list[tuple[float, int]]) -> float:
    """Print the median run, and give its seconds."""
    seconds, peak = sorted(runs)[len(runs) // 2]
    print(f"{label:<48}{seconds:8.2f} s{peak * (1 if sys.platform == 'darwin' else 1024) / 1e9:8.2f} GB", flush=True)
    return seconds


def measure(label: str, commands: list[list]) -> float:
    return print_median(label, [run(command) for command in commands])


def reviewing(results: Path) -> None:
    """From starting `gaitbook review` on a day's results to a page that takes keys, in a browser that is open."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, flags in {"whole": [], "sampled": ["--share", "0.2"]}.items():
            page = browser.new_page()
            start = time.perf_counter()
            command = [*GAITBOOK, "review", results, "--no-browser", "--rater", name, *flags]
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
                link = next(found[0] for line in server.stdout if (found := re.search(r"http://\S+", line)))
                served = time.perf_counter()
                page.goto(link)
                page.locator("#saved", has_text="Saved").wait_for()
                shown = time.perf_counter()
                server.terminate()
                server.communicate()
            print(f"{f'review, 24 hours, {name}':<48}{shown - start:8.2f} s, of which the page {shown - served:.2f} s")


def analyses(folder: Path, signal, days: int) -> None:
    file = folder / "walk.csv"

    def commands(label: str, seconds: int, times: int, report: bool = False) -> list[list]:
        write_csv(file, signal, seconds)
        command = [*GAITBOOK, "analyze", file, "--site", "trunk", "--sensor-height", 1]
        if not report:
            command.append("--no-report")
        return [[*command, "--out", folder / f"{label} {i}"] for i in range(times)]

    def analyze(label: str, seconds: int, times: int, report: bool = False) -> float:
        return measure(f"analyze, {label}", commands(label, seconds, times, report))

    measure("gaitbook --help", [[*GAITBOOK, "--help"]] * 5)
    analyze("one minute", 60, 5)
    analyze("one minute, with its report", 60, 5, report=True)
    # A shared machine's speed drifts, so the two take turns.
    our_runs = []
    peer_runs = []
    for command in commands("24 hours", 86400, 5):
        our_runs.append(run(command))
        peer_runs.append(run([sys.executable, "-c", PEER, file]))
    day = print_median("analyze, 24 hours", our_runs)
    peer = print_median("pandas and freeze-index, 24 hours", peer_runs)
    print(f"  {file.stat().st_size / 1e6:.0f} MB; {day / peer:.2f} of the peer's time")
    reviewing(folder / "24 hours 0/walk")
    if days > 1:
        print(f"  {analyze(f'{days} days', days * 86400, 1) / day:.1f} times as long as one day")


def adapting(folder: Path, signal) -> None:
    manifest = write_manifest(folder, patients=10, seconds=360)
    commands = [[*GAITBOOK, "adapt", manifest, "--out", folder / f"calibration {i}.json"] for i in range(3)]
    measure("adapt, an hour of labels, with its page", commands)
    write_csv(folder / "hour.csv", signal, 3600)
    measure("pandas and freeze-index, one hour", [[sys.executable, "-c", PEER, folder / "hour.csv"]] * 3)


def drifting_clock(signal) -> None:
    """The compiled loops beside SciPy and NumPy, on a day from a sensor that is 1% slow. Neither's import counts."""
    g = np.resize(signal, (86400 * RATE_HZ, 3))
    rate_hz = 0.9901 * RATE_HZ
    numbers = np.arange(len(g))
    time_s = numbers / rate_hz + np.sin(numbers / 1e6)
    steps = {
        "evening a drifting day": lambda: clock.on_even_clock(time_s, g, rate_hz),
        "resampling it to 20 Hz": lambda: resample(g, rate_hz, 20),
    }
    for label, step in steps.items():
        for way, compiled_from in {"numba": clock.COMPILED_FROM_SAMPLES, "SciPy and NumPy": np.inf}.items():
            with mock.patch.object(clock, "COMPILED_FROM_SAMPLES", compiled_from):
                seconds = min(timeit.repeat(step, number=1, repeat=3))
            print(f"{f'{label}, by {way}':<48}{seconds:8.2f} s")


def features(signal) -> None:
    windows = sliding(signal, 50, 50)
    extractors = {
        "the activity paper's statistics": (paper_statistics, 20_000),
        f"tsfresh's full set, by {choose_engine('auto')}": (lambda some: tsfresh_features(some, "auto"), 1000),
        "tsfresh's full set, by tsfresh": (lambda some: tsfresh_features(some, "tsfresh"), 20),
        "the detector's spectra": (lambda some: segment_features(resample(some.reshape(-1, 3), RATE_HZ, 20)), 20_000),
    }
    for label, (extract, count) in extractors.items():
        extract(windows[:2])
        start = time.perf_counter()
        rows, columns = extract(windows[:count]).shape
        print(f"{label:<48}{1e3 * (time.perf_counter() - start) / rows:8.3f} ms a window, {columns:,} features")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=10, help="the length of the longest file")
    days, signal = parser.parse_args().days, real_signal()
    print(f"{os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as scratch:
        analyses(Path(scratch), signal, days)
        adapting(Path(scratch), signal)
    drifting_clock(signal)
    features(signal)
