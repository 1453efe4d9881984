"""What web/exchange.py saves over Tornado's own `WSGIContainer`, when the review page opens a large video.

python benchmarks/exchange.py [--megabytes 500]
"""

import argparse
import http.client
import multiprocessing
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import psutil
from flask import Flask, send_file
from tornado.wsgi import WSGIContainer

from gaitbook.web.exchange import THREADS
from gaitbook.web.server import listen

PIECE_BYTES = 1 << 20


def serve(video: Path, is_ours: bool, ports: Any) -> None:
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = PIECE_BYTES
    app.get("/")(lambda: send_file(video))
    server = listen(app, "127.0.0.1", 0, tls=None)
    if not is_ours:
        server._exchanges = WSGIContainer(app, ThreadPoolExecutor(THREADS))
    ports.put(server.bind_addr[1])
    server.serve()


def measure(video: Path, is_ours: bool) -> str:
    ports = multiprocessing.Queue()
    server = multiprocessing.Process(target=serve, args=(video, is_ours, ports), daemon=True)
    server.start()
    connection = http.client.HTTPConnection("127.0.0.1", ports.get())
    began = time.perf_counter()
    connection.request("GET", "/")
    answer = connection.getresponse()
    first_s = time.perf_counter() - began
    most_bytes = 0
    while answer.read(PIECE_BYTES):
        most_bytes = max(most_bytes, psutil.Process(server.pid).memory_info().rss)
    whole_s = time.perf_counter() - began
    server.kill()
    return f"the first byte after {first_s:.2f} s, all after {whole_s:.1f} s, in {most_bytes / 1e9:.2f} GB"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=500)
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "video.mp4"
        file.write_bytes(bytes(parser.parse_args().megabytes * 1_000_000))
        print(f"web/exchange.py: {measure(file, is_ours=True)}")
        print(f"WSGIContainer: {measure(file, is_ours=False)}")
