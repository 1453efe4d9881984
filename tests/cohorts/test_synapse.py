"""The real Synapse client, against a loopback server that speaks the REST calls it makes."""

import hashlib
import json
import logging
import re
import shutil
import traceback
from collections import Counter
from functools import partial
from http.server import BaseHTTPRequestHandler
from types import SimpleNamespace

import numpy as np
import pytest
from conftest import serving

from gaitbook import GaitbookError
from gaitbook.cohorts import mpower, synapse
from gaitbook.cohorts.shared.fetch import fetch_cohort
from gaitbook.cohorts.shared.simulation import Walker
from gaitbook.cohorts.shared.source import source_of

TOKEN = "a-secret-of-the-test"
LINK_LIFE_S = 30
RNG = np.random.default_rng(0)
MOTION = mpower.motion_json(RNG, Walker.draw(RNG), "walking", 1).encode()


class FakeSynapse(BaseHTTPRequestHandler):
    def answer(self, status, body):
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def do_GET(self):
        state = self.state
        state.calls.append(self.path)
        body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "{}")
        if self.path.startswith("/store/"):
            assert "Authorization" not in self.headers
            handle, _, signed_at = self.path.removeprefix("/store/").partition("?")
            # The store's clock moves on with each file, as on a slow line, and so the test need not wait.
            state.clock_s += state.seconds_a_file
            if state.clock_s - float(signed_at) > LINK_LIFE_S or state.refused[handle] > 0:
                state.refused[handle] -= 1
                state.dead_links.add(self.path)
            if self.path in state.dead_links:
                return self.answer(403, b"<Error><Message>Request has expired</Message></Error>")
            state.garbled[handle] -= 1
            return self.answer(200, state.files[handle][: 10 if state.garbled[handle] >= 0 else None])
        if self.headers["Authorization"] != f"Bearer {TOKEN}":
            return self.answer(401, {"reason": f"Invalid access token {self.headers['Authorization']}"})
        if self.path == "/repo/v1/userProfile":
            return self.answer(200, {"userName": "tester", "ownerId": "1"})
        if status := state.trouble(self.path):
            return self.answer(status, {"reason": "Refused"})
        if self.path.endswith("/async/start"):
            state.jobs.append(SimpleNamespace(query=body["query"], polled=False))
            return self.answer(201, {"token": str(len(state.jobs) - 1)})
        if "/async/get/" in self.path:
            job = state.jobs[int(self.path.rsplit("/", 1)[1])]
            if not job.polled:
                job.polled = True
                return self.answer(202, {"jobState": "PROCESSING"})
            rows = state.tables[re.search(r"syn\d+", job.query["sql"])[0]][job.query["offset"] :][:4]
            values = [{"values": [row[name] for name in re.findall(r'"(.*?)"', job.query["sql"])]} for row in rows]
            return self.answer(201, {"queryResult": {"queryResults": {"rows": values}}})
        assert self.path == "/file/v1/fileHandle/batch"
        state.clock_s += 0.001
        entries = [
            {
                "fileHandleId": handle,
                "preSignedURL": f"{state.url}/store/{handle}?{state.clock_s}",
                "fileHandle": {"contentMd5": hashlib.md5(state.files[handle]).hexdigest()},
            }
            for handle in (file["fileHandleId"] for file in body["requestedFiles"])
        ]
        return self.answer(201, {"requestedFiles": entries})

    do_POST = do_GET


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Seven walks: six by people with demographics, of which one lacks its rest file and one is corrupt."""
    walks = [[f"r{i}", f"h{i}", "0", None, str(10 + i), str(20 + i) if i else None] for i in range(7)]
    people = [[f"h{i}", "60", "Male", "true" if i % 2 else "false"] for i in range(6)]
    tables = {
        synapse.WALKING_TABLE: [dict(zip(mpower.WALKING, row, strict=True)) for row in walks],
        synapse.DEMOGRAPHICS_TABLE: [dict(zip(mpower.DEMOGRAPHICS, row, strict=True)) for row in people],
    }
    files = {str(handle): MOTION for handle in range(10, 27)} | {"13": MOTION[:500]}
    state = SimpleNamespace(tables=tables, files=files, calls=[], jobs=[], garbled=Counter(), trouble=lambda path: None)
    vars(state).update(clock_s=0, seconds_a_file=0, refused=Counter(), dead_links=set())
    monkeypatch.setattr(synapse, "RETRY", {"retries": 2, "wait": 0.001, "max_wait": 0.01})
    monkeypatch.setenv("OTEL_SDK_DISABLED", "true")
    monkeypatch.delenv("SYNAPSE_PROFILE", raising=False)
    monkeypatch.setenv("SYNAPSE_AUTH_TOKEN", TOKEN)
    with serving(type("Handler", (FakeSynapse,), {"state": state})) as state.url:
        state.config = tmp_path / "synapseConfig"
        ends = {
            "repoEndpoint": "repo/v1",
            "authEndpoint": "auth/v1",
            "fileHandleEndpoint": "file/v1",
            "portalEndpoint": "",
        }
        state.config.write_text(
            "[endpoints]\n" + "".join(f"{name} = {state.url}/{end}\n" for name, end in ends.items())
        )
        state.raw = tmp_path / "raw"

        def get(people=None):
            publisher = partial(synapse.download_mpower, people=people, seed=0, config=state.config)
            options = {"places": {}, "downloads": tmp_path / "downloads", "stand_in": (1, 1)}
            return fetch_cohort(source_of("mpower"), state.raw, publisher=publisher, **options)

        state.get = get
        state.fetched = lambda: [match[1] for call in state.calls if (match := re.match(r"/store/(\d+)", call))]
        yield state


def test_batches_with_an_empty_handle_and_a_corrupt_file(server, tmp_path, caplog, capfd):
    caplog.set_level(logging.DEBUG)
    server.garbled["11"] = 1
    assert server.get().origin == "the publisher"
    assert server.calls.count("/file/v1/fileHandle/batch") == 2 and len(server.fetched()) == 11 + 1
    dropped = Counter()
    recordings = list(mpower.read(server.raw, dropped))
    assert len(recordings) == 10 and dropped == {
        "files that are corrupt": 1,
        "file handles that are empty or have no file": 1,
    }
    assert recordings[1].info == {
        "record": "r1",
        "age": 60,
        "patient": True,
        "just_medicated": False,
        "task": "walking",
    }
    written = b"".join(file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())
    assert TOKEN not in caplog.text + "".join(capfd.readouterr()) and TOKEN.encode() not in written


def test_it_resumes_after_an_interruption_and_after_its_outputs_are_cleared(server):
    server.trouble = lambda path: 503 if "batch" in path and len(server.fetched()) >= 4 else None
    with pytest.raises(GaitbookError, match=r"answered 503.*next run goes on"):
        server.get()
    assert not server.raw.exists()
    server.trouble = lambda path: None
    whole = server.get()
    shutil.rmtree(server.raw)
    assert server.get() == whole and len(server.fetched()) == len(set(server.fetched())) == 11


def test_a_limit_on_people_fetches_only_theirs(server):
    server.get(people=2)
    assert (
        len({recording.person for recording in mpower.read(server.raw, Counter())}) == 2 and len(server.fetched()) <= 4
    )


def add_walks(server, count):
    for number in range(100, 100 + count):
        row = [f"r{number}", "h0", "0", None, str(number), None]
        server.tables[synapse.WALKING_TABLE].append(dict(zip(mpower.WALKING, row, strict=True)))
        server.files[str(number)] = MOTION


def test_no_link_expires_on_a_slow_line(server):
    add_walks(server, 20)
    server.seconds_a_file = 3
    server.get()
    assert len(list(server.raw.glob("*.gz"))) == 31 and not server.dead_links


def test_a_refused_link_is_signed_again(server):
    server.refused["11"] = 2
    server.get()
    assert (server.raw / "11.tmp.gz").exists() and len(server.dead_links) == 2


def test_a_file_that_fails_is_tried_again_after_all_the_others(server):
    add_walks(server, 20)
    server.garbled["11"] = 3
    server.get()
    assert (server.raw / "11.tmp.gz").exists() and server.fetched().count("11") == 4 and server.fetched()[-1] == "11"


def test_a_file_that_never_arrives_whole_is_named_and_the_others_are_kept(server, tmp_path):
    server.garbled["11"] = 99
    with pytest.raises(GaitbookError, match=r"File 11 did not arrive whole.*1 of 11.*downloads/mpower/missing\.txt"):
        server.get()
    kept = tmp_path / "downloads/mpower"
    assert not list(tmp_path.rglob("11.*")) and len(list(kept.glob("*.gz"))) == 10
    assert (kept / "missing.txt").read_text() == "11\n"
    server.garbled.clear()
    server.get()
    assert not list(tmp_path.rglob("missing.txt"))


def test_one_lost_file_of_many_does_not_cost_the_cohort(server, capsys):
    add_walks(server, 100)
    server.garbled["11"] = 99
    assert not server.get().simulated
    assert "File 11 did not arrive whole" in capsys.readouterr().err
    dropped = Counter()
    list(mpower.read(server.raw, dropped))
    assert dropped["file handles that are empty or have no file"] == 1 + 100 + 1


def test_a_store_that_gives_nothing_is_not_asked_for_every_file(server):
    add_walks(server, 100)
    server.refused.update(dict.fromkeys(server.files, 99))
    with pytest.raises(GaitbookError, match="in a row did not arrive"):
        server.get()
    assert len(set(server.fetched())) < 60


def test_no_token_makes_no_call(server, monkeypatch):
    monkeypatch.delenv("SYNAPSE_AUTH_TOKEN")
    receipt = server.get()
    assert receipt.simulated and receipt.passed_over == ["there is no Synapse token"] and not server.calls


def test_the_token_may_come_from_the_configuration(server, monkeypatch):
    monkeypatch.delenv("SYNAPSE_AUTH_TOKEN")
    server.config.write_text(server.config.read_text() + f"[default]\nauthtoken = {TOKEN}\n")
    assert not server.get(people=1).simulated


def test_a_bad_token_is_an_error_that_does_not_repeat_it(server, monkeypatch):
    monkeypatch.setenv("SYNAPSE_AUTH_TOKEN", TOKEN[::-1])
    with pytest.raises(GaitbookError, match="refused the token") as raised:
        server.get()
    assert TOKEN[::-1] not in "".join(traceback.format_exception(raised.value)) and not server.raw.exists()


@pytest.mark.parametrize(("status", "message"), [(403, "Accept the terms of use"), (429, "limiting the rate")])
def test_a_refusal_is_not_hidden_by_the_stand_in(server, status, message):
    server.trouble = lambda path: status
    with pytest.raises(GaitbookError, match=message):
        server.get()


def test_a_passing_rate_limit_is_waited_out(server):
    refusals = [429, 429]
    server.trouble = lambda path: refusals.pop() if refusals else None
    assert not server.get(people=1).simulated and not refusals


def test_with_two_tokens_it_says_which_is_used(server, capfd):
    server.config.write_text(server.config.read_text() + "[default]\nauthtoken = another-secret\n")
    server.get()
    printed = capfd.readouterr().err
    assert "SYNAPSE_AUTH_TOKEN is used, and not the one in synapseConfig" in printed and "secret" not in printed
