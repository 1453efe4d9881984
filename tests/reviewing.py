"""A running `gaitbook review`, and a video whose frames say which they are."""

import json
import re
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from conftest import ENV, ONE_CORE

FRAMES_A_SECOND = 25
BITS = 16
BAR_PIXELS = 16
HEIGHT_PIXELS = 32


def write_video(path, seconds):
    """Each frame shows its number in binary, as black and white bars."""
    numbers = np.arange(seconds * FRAMES_A_SECOND)
    bits = numbers[:, None] >> np.arange(BITS) & 1
    bars = np.repeat(255 * bits, BAR_PIXELS, axis=1).astype(np.uint8)
    frames = np.repeat(bars[:, None], HEIGHT_PIXELS, axis=1)
    source = f"-f rawvideo -pix_fmt gray -s {BITS * BAR_PIXELS}x{HEIGHT_PIXELS} -r {FRAMES_A_SECOND} -i -"
    target = "-c:v libvpx -pix_fmt yuv420p -deadline realtime -g 25 -b:v 100k"
    command = ["ffmpeg", "-v", "error", *source.split(), *target.split(), path]
    subprocess.run(command, input=frames.tobytes(), check=True)


@dataclass
class Reviewing:
    process: subprocess.Popen
    address: str
    token: str

    @property
    def link(self):
        return f"{self.address}/#{self.token}"

    def get(self, path, body=None, method=None, **headers):
        """The status and the bytes of an answer."""
        headers = {"Authorization": f"Bearer {self.token}"} | headers
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.address + path, data, headers, method=method)
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
                return answer.status, answer.read()
        except urllib.error.HTTPError as error:
            return error.code, error.read()

    def overview(self):
        return json.loads(self.get("/api/overview")[1])

    def state(self, number=0):
        return json.loads(self.get(f"/api/recordings/{number}")[1])

    def put(self, number=0, **changes):
        state = self.state(number)
        kept = {key: state[key] for key in ("revision", "marks", "done", "finished", "video_start_s")}
        status, answer = self.get(f"/api/recordings/{number}", kept | {"with_video": False} | changes, "PUT")
        return status, json.loads(answer)

    def score_sample(self, freezes, number=0):
        marks = [{"start_s": start_s, "end_s": end_s, "kind": "freeze"} for start_s, end_s in freezes]
        status, answer = self.put(number, marks=marks, done=[clip["clip"] for clip in self.state(number)["clips"]])
        assert status == 200, answer
        return answer

    def stop(self):
        """What it prints as it ends."""
        self.process.terminate()
        printed = self.process.stdout.read()
        assert self.process.wait() == 0 and "Traceback" not in printed and "but a file" not in printed, printed
        return printed


@contextmanager
def reviewing(folder, *arguments):
    command = [sys.executable, "-X", "utf8", "-m", "gaitbook", "review", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(
        command, cwd=folder, env=ENV | ONE_CORE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ) as process:
        try:
            printed = ""
            while "Ctrl+C" not in printed:
                line = process.stdout.readline()
                assert line, printed
                printed += line
            yield Reviewing(process, *re.search(r"(http://\S+?)/#(\S+)", printed).groups())
        finally:
            process.kill()
