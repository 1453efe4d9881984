"""`gaitbook serve` as a process on loopback, and a walk to give it."""

import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gaitbook.analysis.example import example_recording
from gaitbook.detector.streaming import Stream
from gaitbook.signals.windows import runs

RATE_HZ = 50
START_S = 1_780_000_000.0
G = example_recording(0).segments[0].acceleration_g.astype(float).round(4)
TIME_S = START_S + np.arange(len(G)) / RATE_HZ


def streamed_freezes(time_s=TIME_S, g=G, site="trunk"):
    """Start and length of each freeze, from the streaming detector itself."""
    updates = Stream(site).push(time_s, g)
    return [(updates[a].time_s, (b - a) / 2) for a, b in runs([update.frozen for update in updates])]


def batch(first, stop, **more):
    axes = dict(zip("xyz", G[first:stop].T.tolist(), strict=True))
    return {**axes, "time_s": TIME_S[first:stop].tolist(), "site": "trunk", **more}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@dataclass
class Served:
    process: subprocess.Popen
    data: Path
    address: str
    token: str
    printed: str


@contextmanager
def served(data, *flags):
    command = [sys.executable, "-X", "utf8", "-m", "gaitbook", "serve", "--port", "0", "--data", str(data), *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8") as process:
        try:
            printed = ""
            while "Ctrl+C" not in printed:
                line = process.stdout.readline()
                assert line, printed
                printed += line
            address, token = re.search(r"(https?://\S+?)/#?(\S*)", printed).groups()
            yield Served(process, data, address, token, printed)
        finally:
            process.kill()
