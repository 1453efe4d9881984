"""`gaitbook serve` and `gaitbook link` as processes."""

import http.client
import json
import socket
import ssl
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager
from itertools import islice

import psutil
import pytest
import requests
from conftest import run
from flask import Flask, request
from live_server import RATE_HZ, TIME_S, G, batch, bearer, served, streamed_freezes

from gaitbook.recording import STANDARD_GRAVITY
from gaitbook.web import exchange
from gaitbook.web import server as live_server
from gaitbook.web.phone.diary import Store
from gaitbook.web.phone.workers import MANY_WEARERS


def ask(server, token, path, body=None, **options):
    with requests.Session() as session:
        session.trust_env = False
        method, url = "POST" if body else "GET", f"{server.address}/api/v1/{path}"
        return session.request(method, url, json=body, headers=bearer(token), timeout=30, **options)


def test_an_acknowledged_freeze_survives_a_killed_server_and_no_token_is_kept(tmp_path):
    start_s, _ = streamed_freezes()[0]
    body = batch(0, round((start_s - TIME_S[0] + 3) * RATE_HZ))
    with served(tmp_path) as first:
        assert first.address.startswith("http://127.0.0.1:")
        assert ask(first, first.token, "samples", body).json()["state"] == "frozen"
        assert ask(first, "", f"sensor-logger?token={first.token}", {"messageId": 0}).status_code == 400
        first.process.kill()
        assert first.token not in first.process.stdout.read()
    assert not any(first.token.encode() in file.read_bytes() for file in tmp_path.iterdir())
    with served(tmp_path) as second:
        assert not second.token, "a link is shown once"
        assert ask(second, first.token, "samples", body).json()["cells"] == []
        (walk,) = ask(second, first.token, "walks").json()["walks"]
        assert [freeze["start"] for freeze in walk["freezes"]] == [start_s]


def test_tls_with_a_generated_certificate_and_links_that_can_be_revoked(tmp_path):
    with served(tmp_path, "--lan", "--host", "127.0.0.1") as server:
        assert server.address.startswith("https:") and server.printed.count("█") > 100
        (certificate,) = tmp_path.glob("*.pem")

        def status(token):
            return ask(server, token, "status", verify=str(certificate))

        link = run("gaitbook", "link", "me", "--caregiver", "--data", tmp_path, cwd=tmp_path).stdout.split()[-1]
        assert link.startswith(f"{server.address}/diary#")
        assert status(link.split("#")[1]).json()["role"] == "caregiver"
        run("gaitbook", "link", "me", "--revoke", "--data", tmp_path, cwd=tmp_path)
        assert status(server.token).status_code == status(link.split("#")[1]).status_code == 401


def test_the_network_is_never_served_without_tls(tmp_path):
    done = run("gaitbook", "serve", "--host", "0.0.0.0", "--data", tmp_path, cwd=tmp_path, check=False)
    assert done.returncode == 2 and "--lan" in done.stderr


def test_silent_and_slow_connections_hold_nobody_up(tmp_path):
    with served(tmp_path, "--lan", "--host", "127.0.0.1") as server, ExitStack() as held:
        (certificate,) = tmp_path.glob("*.pem")
        tls = ssl.create_default_context(cafile=certificate)
        address = ("127.0.0.1", int(server.address.rsplit(":", 1)[1]))
        body = json.dumps(batch(0, 50)).encode()
        head = f"POST /api/v1/samples HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {server.token}\r\n"
        whole = f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body
        unfinished = []
        for _ in range(20):
            held.enter_context(socket.create_connection(address))
            held.enter_context(socket.create_connection(address)).sendall(b"\x16\x03\x01")
            for cut in (0, 20, len(whole) - 10):
                phone = tls.wrap_socket(socket.create_connection(address, timeout=30), server_hostname=address[0])
                held.enter_context(phone).sendall(whole[:cut])
                unfinished.append((phone, whole[cut:]))
        assert ask(server, server.token, "samples", batch(0, 50), verify=str(certificate)).status_code == 200
        # No clock is needed: had the server waited for them to time out, these could not now be finished.
        for phone, rest in unfinished:
            phone.sendall(rest)
            assert phone.recv(100).startswith(b"HTTP/1.1 200")


def test_bodies_in_chunks_and_over_the_limit(tmp_path):
    with served(tmp_path) as server:
        body = json.dumps(batch(0, 500)).encode()
        connection = http.client.HTTPConnection(server.address.removeprefix("http://"), timeout=60)

        def post(path, content, token=server.token):
            connection.request("POST", f"/api/v1/{path}", content, bearer(token))
            answer = connection.getresponse()
            return answer.status, json.load(answer)

        assert post("samples", iter([body[:99], body[99:]]))[1]["state"] == "not_frozen"
        assert post("samples", b" " * 3_000_000) == (413, {"error": "The request is larger than the limit of 2 MB."})
        assert post("samples", iter([b" " * 1_000_000] * 3))[0] == 413
        assert post("reports?name=a.csv", b" " * 3_000_000, "guessed")[0] == 401


def test_messages_that_wait_for_a_lost_one_reach_the_diary_when_the_server_is_stopped(tmp_path):
    payload = [
        {"name": "totalacceleration", "time": round(time_s * 1e9), "values": dict(zip("xyz", ms2, strict=True))}
        for time_s, ms2 in zip(TIME_S[:500].tolist(), (G[:500] * STANDARD_GRAVITY).tolist(), strict=True)
    ]
    with served(tmp_path) as first:
        message = {"messageId": 1, "sessionId": "s", "deviceId": "d", "payload": payload}
        assert ask(first, first.token, "sensor-logger", message).json()["cells"] == []
        first.process.terminate()
        assert first.process.wait(30) == 0 and first.process.stdout.read() == ""
    with served(tmp_path) as second:
        assert [walk["duration_s"] for walk in ask(second, first.token, "walks").json()["walks"]] == [9.5]


def test_with_many_wearers_helpers_give_the_same_freezes_and_may_die(tmp_path):
    store = Store(tmp_path)
    token, *_ = [store.new_token(f"wearer {number}", "wearer") for number in range(MANY_WEARERS)]
    with served(tmp_path) as server:
        children = psutil.Process(server.process.pid).children()
        helpers = [child for child in children if "spawn_main" in " ".join(child.cmdline())]
        assert helpers
        for first in range(0, len(G), 500):
            if first >= len(G) // 2 and helpers:
                helpers.pop().kill()
            assert ask(server, token, "samples", batch(first, first + 500)).status_code == 200
        (walk,) = ask(server, token, "walks").json()["walks"]
    assert [(freeze["start"], freeze["duration_s"]) for freeze in walk["freezes"]] == streamed_freezes()


def test_no_helper_outlives_a_killed_server(tmp_path):
    store = Store(tmp_path)
    for number in range(MANY_WEARERS):
        store.new_token(f"wearer {number}", "wearer")
    with served(tmp_path) as server:
        server.process.kill()
        # They share its output, which ends only when the last of them has gone.
        assert server.process.communicate(timeout=30)[0] == ""


@contextmanager
def listening(app):
    app.config["MAX_CONTENT_LENGTH"] = 100
    server = live_server.listen(app, "127.0.0.1", 0, tls=None, allowance=lambda path, _: 5_000_000 * (path == "/large"))
    thread = threading.Thread(target=server.serve)
    thread.start()
    try:
        yield server.bind_addr
    finally:
        server.stop()
        thread.join()


def posted(address, path, body):
    connection = http.client.HTTPConnection(*address, timeout=30)
    connection.request("POST", path, body)
    answer = connection.getresponse()
    return answer.status, answer.getheader("Retry-After"), answer.read()


def test_past_its_limit_the_server_refuses_at_once_and_finishes_what_it_took(monkeypatch):
    monkeypatch.setattr(exchange, "MOST_WAITING", 6)
    app, may_finish, kept = Flask(__name__), threading.Event(), []

    @app.post("/")
    def slow():
        may_finish.wait(30)
        kept.append(request.get_data())
        return request.get_data()

    with listening(app) as address, ThreadPoolExecutor(10) as pool:
        answers = as_completed([pool.submit(posted, address, "/", str(number)) for number in range(10)])
        for answer in islice(answers, 4):
            status, retry_s, text = answer.result()
            assert (status, retry_s) == (503, "1") and b"too busy" in text
        assert not kept
        may_finish.set()
        assert sorted(answer.result() for answer in answers) == [(200, None, body) for body in sorted(kept)]
        assert len(kept) == 6 and posted(address, "/", "again")[0] == 200


@pytest.mark.parametrize("size", [1 << 18, 3_000_001])
def test_a_large_body_goes_in_and_comes_out_whole(size):
    app, content = Flask(__name__), (bytes(range(251)) * 20_000)[:size]

    @app.post("/large")
    def echo():
        request.max_content_length = 5_000_000
        body = request.get_data()
        return (body[first : first + 8192] for first in range(0, len(body), 8192))

    with listening(app) as address:
        assert posted(address, "/large", content) == (200, None, content)


def test_a_silent_connection_is_closed_in_the_end(monkeypatch):
    monkeypatch.setattr(live_server, "SILENT_S", 0.1)
    with listening(Flask(__name__)) as address, socket.create_connection(address, timeout=30) as silent:
        assert silent.recv(1) == b""


def test_a_name_that_differs_only_in_capitals_makes_no_second_wearer(tmp_path):
    store = Store(tmp_path)
    store.address("http://127.0.0.1:8750")
    assert "new wearer" in run("gaitbook", "link", "anna", "--data", tmp_path, cwd=tmp_path).stdout
    assert "new wearer" not in run("gaitbook", "link", "anna", "--data", tmp_path, cwd=tmp_path).stdout
    for name in ("Anna", "anna "):
        assert "'anna' already" in run("gaitbook", "link", name, "--data", tmp_path, cwd=tmp_path, check=False).stderr
    assert store.wearers() == ["anna"]
