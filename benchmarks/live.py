"""How fast `gaitbook serve` answers many wearers on loopback, each sending real walking twice a second.

    python benchmarks/live.py [--wearers 50] [--seconds 90]

The peer is the same server and load with a request that does no detection.
"""

import argparse
import http.client
import json
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from recordings import RATE_HZ, real_signal

from gaitbook.live.store import Store


def wear(port: int, token: str, path: str, bodies: list[str | None], start: float) -> list[float]:
    """Milliseconds from when each batch was due, so that falling behind counts."""
    connection, waits = http.client.HTTPConnection("127.0.0.1", port), []
    for number, body in enumerate(bodies):
        due = start + number / 2
        time.sleep(max(0, due - time.perf_counter()))
        connection.request("POST" if body else "GET", f"/api/v1/{path}", body, {"Authorization": f"Bearer {token}"})
        answer = connection.getresponse()
        if (text := answer.read()) and answer.status != 200:
            raise SystemExit(text)
        waits.append(1000 * (time.perf_counter() - due))
    return waits


def batches(signal: np.ndarray, seconds: int) -> list[str | None]:
    halves = signal[: seconds * RATE_HZ].astype(float).round(4).reshape(2 * seconds, -1, 3)
    common = {"rate_hz": RATE_HZ, "site": "trunk"}
    return [
        json.dumps({**dict(zip("xyz", g.T.tolist(), strict=True)), "start_s": i / 2, **common})
        for i, g in enumerate(halves)
    ]


def main(wearers: int, seconds: int, data: str) -> None:
    signal, rng = real_signal(), np.random.default_rng(0)
    tokens = [Store(Path(data)).new_token(f"wearer {i}", "wearer") for i in range(wearers)]
    loads = {
        "samples": [batches(signal[i * seconds * RATE_HZ :], seconds) for i in range(wearers)],
        "status": [[None] * 20] * wearers,
    }
    command = [sys.executable, "-m", "gaitbook", "serve", "--port", "0", "--data", data]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, ThreadPoolExecutor(wearers) as pool:
        try:
            port = int(re.search(r":(\d+)/", server.stdout.readline())[1])
            for path, bodies in loads.items():
                starts = time.perf_counter() + 1 + rng.uniform(0, 0.5, wearers)
                waits = np.ravel(list(pool.map(wear, [port] * wearers, tokens, [path] * wearers, bodies, starts)))
                median, high = np.percentile(waits, [50, 95])
                print(f"{path}: {len(waits):,} requests, median {median:.0f} ms, 95% within {high:.0f} ms")
        finally:
            server.kill()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wearers", type=int, default=50)
    parser.add_argument("--seconds", type=int, default=90)
    with tempfile.TemporaryDirectory() as scratch:
        main(**vars(parser.parse_args()), data=scratch)
