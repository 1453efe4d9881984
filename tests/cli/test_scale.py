"""Many recordings on local processes, and on a real Dask scheduler with two workers on loopback."""

import os
import socket
import subprocess
import sys
import time
from collections import Counter

import numpy as np
import pytest
from conftest import run, run_apart
from distributed import Client, LocalCluster
from forms import EPOCH, csv, frame, zipped

from gaitbook import GaitbookError, parallel
from gaitbook.analysis.example import example_recording
from gaitbook.cohorts.shared import store
from gaitbook.cohorts.shared.source import source_of
from gaitbook.features.diagnosis import phone_records
from gaitbook.parallel import spread


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        yield cluster


def test_analyze_gives_the_same_on_dask_although_a_worker_is_killed(cluster, tmp_path):
    (tmp_path / "in").mkdir()
    for seed in range(8):
        g = np.tile(example_recording(seed).segments[0].acceleration_g, (3, 1))
        (tmp_path / f"in/{seed}.csv").write_text(walk := csv(frame(EPOCH + np.arange(len(g)) / 50, g)))
    zipped(tmp_path / "in/visit.zip", {"walk.csv": walk})
    run_apart("gaitbook", "analyze", "in", "--out", "local", "--no-report", cwd=tmp_path)

    command = [sys.executable, "-m", "gaitbook", "analyze", "in", "--out", "dask", "--no-report"]
    with Client(cluster) as client:
        pids = client.run(os.getpid)
        with subprocess.Popen([*command, "--scheduler", cluster.scheduler_address], cwd=tmp_path) as process:
            while not (busy := [worker for worker, tasks in client.processing().items() if tasks]):
                assert process.poll() is None, "it ended before any worker had work"
            os.kill(pids[busy[0]], 9)
        assert process.returncode == 0

    def contents(folder):
        return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}

    assert len(list(tmp_path.glob("dask/*/summary.json"))) == 9
    assert contents(tmp_path / "dask") == contents(tmp_path / "local")


def test_a_worker_writes_a_report(cluster, tmp_path):
    run("gaitbook", "example", cwd=tmp_path)
    run("gaitbook", "analyze", "example.csv", "--out", "out", "--scheduler", cluster.scheduler_address, cwd=tmp_path)
    assert 'class="finding"' in (tmp_path / "out/example/report.html").read_text(encoding="utf-8")


def test_a_cohorts_features_are_the_same_in_parts_on_dask(cluster, tmp_path, monkeypatch):
    source = source_of("mpower")
    source.simulate(tmp_path, 1, 2)
    store.write_cohort(tmp_path / "cohort", source.read(tmp_path, Counter()), Counter(), store.describe(source, True))
    cohort = store.Cohort("mpower", tmp_path / "cohort")
    monkeypatch.setattr(store, "PER_PART", 5)
    monkeypatch.setenv(parallel.SCHEDULER_VARIABLE, cluster.scheduler_address)

    def extract(part):
        return os.getpid(), list(phone_records(part.recordings(), 10, False, Counter()))

    pids, parts = zip(*spread(extract, cohort.parts(together="record")), strict=True)
    assert len(parts) > 1 and os.getpid() not in pids
    assert [record for part in parts for record in part] == extract(cohort)[1] != []


def test_a_local_process_that_dies_costs_only_the_item_that_kills_it(monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)

    def square(number):
        time.sleep(0.05)
        return os._exit(1) if number == 2 else number**2

    assert list(spread(square, range(5), lost=lambda number: None)) == [0, 1, None, 9, 16]


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(parallel, "CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as closed, pytest.raises(GaitbookError, match="No Dask scheduler answers"):
        closed.bind(("127.0.0.1", 0))
        list(spread(abs, [1], f"tcp://127.0.0.1:{closed.getsockname()[1]}"))
