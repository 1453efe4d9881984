"""A run that is stopped, or that lacks room, leaves nothing behind and names the cause."""

import errno
import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest
from conftest import ENV, ONE_CORE
from forms import EPOCH, csv, frame, zipped

from gaitbook.analysis.example import example_recording, write_example
from gaitbook.batch.jobs import jobs_for, run_job
from gaitbook.files import is_running
from gaitbook.pipeline.user_reports import add_report
from gaitbook.readers.files.containers import Found
from gaitbook.readers.options import Options

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and limits")
WALK = example_recording().segments[0].acceleration_g[:1500]
ANALYZE = [sys.executable, "-m", "gaitbook", "analyze", "--out", "out"]


def until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def left_in(folder):
    return [*folder.glob("out/*.partial"), *folder.glob("tmp/**/*.csv")]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_workers_end_with_the_command_and_no_patients_file_stays(tmp_path, stop):
    text = csv(frame(EPOCH + np.arange(len(WALK)) / 50, WALK))
    zipped(tmp_path / "visits.zip", {f"p{number}.csv": text for number in range(12)})
    (tmp_path / "one.csv").write_text(text)
    (tmp_path / "tmp").mkdir()
    how = {"cwd": tmp_path, "env": ENV | {"TMPDIR": str(tmp_path / "tmp"), "LOKY_MAX_CPU_COUNT": "2"}, "text": True}
    with subprocess.Popen([*ANALYZE, "visits.zip"], stderr=subprocess.PIPE, start_new_session=True, **how) as process:
        until(lambda: process.poll() is not None or any(tmp_path.glob("out/*.partial/result/summary.json")))
        started = psutil.Process(process.pid).children(recursive=True)
        # A terminal sends Ctrl+C to every process of the command.
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        until(lambda: not any(is_running(child.pid) for child in started))
        printed = process.stderr.read()
    assert len(started) >= 2 and process.returncode != 0
    if stop == signal.SIGKILL:
        assert left_in(tmp_path)
        subprocess.run([*ANALYZE, "one.csv", "--no-report"], check=True, **how)
    else:
        assert "Traceback" not in printed and "Warning" not in printed, printed
    assert not left_in(tmp_path)


def test_a_small_json_file_needs_little_address_space(tmp_path):
    rows = [{"time": number / 50, "x": x, "y": y, "z": z} for number, (x, y, z) in enumerate(WALK.tolist())]
    (tmp_path / "walk.json").write_text(json.dumps(rows))
    limited = ["sh", "-c", 'ulimit -v 2000000; exec "$@"', "sh", *ANALYZE, "walk.json", "--no-report"]
    done = subprocess.run(limited, cwd=tmp_path, env=ENV | ONE_CORE, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_full_temporary_folder_is_named(tmp_path, monkeypatch):
    write_example(tmp_path / "walk.csv")
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "tmp"))
    open_file = Path.open

    def without_room(path, *arguments, **options):
        if path.is_relative_to(tmp_path / "tmp"):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return open_file(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", without_room)
    (job,) = jobs_for([Found(tmp_path / "walk.csv", "walk.csv", "walk")], tmp_path / "out", Options(), None, None)
    error = run_job(replace(job, report=partial(add_report, "recording"))).error
    assert f"temporary folder {tmp_path / 'tmp'} is full" in error and "--out" not in error
