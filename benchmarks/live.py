"""How many wearers `gaitbook serve` holds over TLS on loopback, each sending real walking twice a second.

    python benchmarks/live.py [--wearers 50 100 200 300] [--seconds 20]

The peer is the same server and load with a request that does no detection. After each load the server is killed,
and its diary is compared with what it acknowledged. The wearers run on the same cores as the server.
"""

import argparse
import asyncio
import json
import re
import ssl
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path

import numpy as np
from recordings import RATE_HZ, real_signal

from gaitbook.detector.episodes import CELL_S
from gaitbook.web.phone.diary import Store

EVERY_S = 0.5
PEER_REQUESTS = 10
JOINING_S = 4
"""Wearers do not all press Start at once, which would bring their cadence measurements into step."""


@dataclass
class Tally:
    """Waits are milliseconds from when a request was due, so that falling behind counts."""

    answered_ms: list[float] = field(default_factory=list)
    refused_ms: list[float] = field(default_factory=list)
    cells: int = 0


def http_request(token: str, body: dict | None) -> bytes:
    content = json.dumps(body).encode() if body else b""
    start = "POST /api/v1/samples" if body else "GET /api/v1/status"
    head = f"{start} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {token}\r\nContent-Length: {len(content)}\r\n\r\n"
    return head.encode() + content


def batches(signal: np.ndarray, seconds: int) -> list[dict]:
    halves = signal[: seconds * RATE_HZ].astype(float).round(4).reshape(2 * seconds, -1, 3)
    common = {"rate_hz": RATE_HZ, "site": "trunk"}
    return [
        {**dict(zip("xyz", g.T.tolist(), strict=True)), "start_s": number * EVERY_S, **common}
        for number, g in enumerate(halves)
    ]


async def wear(port: int, tls: ssl.SSLContext, requests: list[bytes], start: float, tally: Tally) -> None:
    await asyncio.sleep(start - time.perf_counter())
    reader, writer = await asyncio.open_connection("127.0.0.1", port, ssl=tls)
    for number, request in enumerate(requests):
        due = start + number * EVERY_S
        await asyncio.sleep(due - time.perf_counter())
        writer.write(request)
        head = await reader.readuntil(b"\r\n\r\n")
        answer = json.loads(await reader.readexactly(int(re.search(rb"Content-Length: (\d+)", head)[1])))
        wait_ms = 1000 * (time.perf_counter() - due)
        status = int(head.split()[1])
        if status == HTTPStatus.OK:
            tally.answered_ms.append(wait_ms)
            tally.cells += len(answer.get("cells", ()))
        elif status == HTTPStatus.SERVICE_UNAVAILABLE:
            tally.refused_ms.append(wait_ms)
        else:
            raise SystemExit(answer)
    writer.close()


async def load(port: int, tls: ssl.SSLContext, requests: list[list[bytes]]) -> Tally:
    tally = Tally()
    starts = time.perf_counter() + np.random.default_rng(0).uniform(0, JOINING_S, len(requests))
    await asyncio.gather(*(wear(port, tls, own, start, tally) for own, start in zip(requests, starts, strict=True)))
    return tally


def in_words(tally: Tally) -> str:
    median, high = np.percentile(tally.answered_ms, [50, 95])
    words = f"{len(tally.answered_ms):,} answered, median {median:.0f} ms, 95% within {high:.0f} ms"
    if tally.refused_ms:
        words += f"; {len(tally.refused_ms):,} refused, 95% within {np.percentile(tally.refused_ms, 95):.0f} ms"
    return words


def measure(signal: np.ndarray, wearers: int, seconds: int, data: Path) -> None:
    store = Store(data)
    tokens = [store.new_token(f"wearer {number}", "wearer") for number in range(wearers)]
    firsts = np.linspace(0, len(signal) - seconds * RATE_HZ, wearers).astype(int)
    walks = [
        [http_request(token, body) for body in batches(signal[first:], seconds)]
        for token, first in zip(tokens, firsts, strict=True)
    ]
    flags = ["--lan", "--host", "127.0.0.1", "--port", "0", "--data", str(data)]
    command = [sys.executable, "-X", "utf8", "-m", "gaitbook", "serve", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            port = next(int(found[1]) for line in server.stdout if (found := re.search(r":(\d+)/", line)))
            tls = ssl.create_default_context(cafile=next(data.glob("*.pem")))
            peer = asyncio.run(load(port, tls, [[http_request(token, None)] * PEER_REQUESTS for token in tokens]))
            detecting = asyncio.run(load(port, tls, walks))
        finally:
            server.kill()
    kept_s = sum(walk["duration_s"] for token in tokens for walk in store.walks(store.caller(token).wearer))
    print(f"{wearers} wearers: {in_words(detecting)}")
    print(f"  without detection: {in_words(peer)}")
    print(f"  acknowledged {detecting.cells * CELL_S:,.1f} s, and the diary holds {kept_s:,.1f} s", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wearers", type=int, nargs="+", default=[50, 100, 200, 300])
    parser.add_argument("--seconds", type=int, default=20)
    options = parser.parse_args()
    walking = real_signal()
    for count in options.wearers:
        with tempfile.TemporaryDirectory() as scratch:
            measure(walking, count, options.seconds, Path(scratch))
