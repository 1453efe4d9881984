"""`gaitbook serve` and `gaitbook link` as processes."""

import requests
from conftest import run
from live_server import RATE_HZ, TIME_S, batch, bearer, served, streamed_freezes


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
