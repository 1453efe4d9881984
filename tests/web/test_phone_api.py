"""The JSON API and the diary behind it."""

import io
import json
import sqlite3

import numpy as np
import pandas as pd
import pytest
from live_server import RATE_HZ, TIME_S, G, batch, bearer, streamed_freezes

from gaitbook import GaitbookError
from gaitbook.detector.streaming import Stream
from gaitbook.recording import STANDARD_GRAVITY
from gaitbook.web.phone.app import create_app
from gaitbook.web.phone.diary import Store

FREEZES = streamed_freezes()
INTO_A_FREEZE = round((FREEZES[0][0] - TIME_S[0] + 3) * RATE_HZ)


class Client:
    def __init__(self, app, token):
        self.http, self.token = app.test_client(), token

    def __call__(self, method, path, **options):
        return self.http.open(f"/api/v1/{path}", method=method, headers=bearer(self.token), **options)

    def send(self, body):
        answer = self("POST", "samples", json=body)
        assert answer.status_code == 200, answer.json
        return answer.json

    def freezes(self):
        return [(f["start"], f["duration_s"]) for walk in self("GET", "walks").json["walks"] for f in walk["freezes"]]


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


@pytest.fixture
def app(store):
    return create_app(store, long_freeze_s=2)


@pytest.fixture
def ann(app, store):
    return Client(app, store.new_token("ann", "wearer"))


def test_batches_sent_twice_give_the_streaming_detectors_freezes_once(ann):
    states = set()
    for first in range(0, len(G), 113):
        answer, again = (ann.send(batch(first, first + 113)) for _ in range(2))
        assert again == answer | {"cells": []}
        states.add((answer["state"], answer["activity"]))
    assert len(FREEZES) > 1 and ann.freezes() == FREEZES
    assert ("not_frozen", "walking") in states and "frozen" in {state for state, _ in states}
    table = pd.read_csv(io.StringIO(ann("GET", "freezes.csv").text), parse_dates=["start_time"])
    assert list(zip(table.start_time.map(pd.Timestamp.timestamp), table.duration_s, strict=True)) == FREEZES


def test_a_rate_serves_for_times(ann):
    for first in range(0, len(G), 50):
        for _ in range(2):
            ann.send(batch(first, first + 50, time_s=None, rate_hz=RATE_HZ))
    assert [length for _, length in ann.freezes()] == [length for _, length in FREEZES]


@pytest.mark.parametrize("phone", ["android", "ios"])
def test_sensor_logger_messages_may_come_out_of_order_and_twice(ann, phone):
    gravity = G.mean(axis=0) + 0 * G
    sensors = {"accelerometer": G - gravity, "gravity": gravity, "gyroscope": 0 * G}
    sensors |= {"totalacceleration": G} if phone == "android" else {}
    order = np.arange(len(G) // 50).reshape(-1, 3)[:, [2, 0, 0, 1]].ravel().tolist()
    for number in order:
        payload = [
            {"name": name, "time": round(TIME_S[i] * 1e3) * 10**6, "values": dict(zip("xyz", ms2, strict=True))}
            for name, values in sensors.items()
            for i, ms2 in enumerate((values[50 * number :][:50] * STANDARD_GRAVITY).tolist(), 50 * number)
        ]
        payload.append({"name": "battery", "time": payload[0]["time"], "values": {"batteryState": "full"}})
        message = {"messageId": number, "sessionId": "s", "deviceId": "d", "payload": payload}
        assert ann.http.post(f"/api/v1/sensor-logger?site=trunk&token={ann.token}", json=message).status_code == 200
    np.testing.assert_allclose(ann.freezes(), FREEZES, rtol=0, atol=1e-3)


def test_nobody_reaches_anothers_diary(app, store, ann):
    ann.send(batch(0, INTO_A_FREEZE))
    (walk,) = ann("GET", "walks").json["walks"]
    bob = Client(app, store.new_token("bob", "wearer"))
    assert bob("GET", "walks").json == {"walks": []} and bob("GET", "freezes.csv").text.count("\n") == 1
    assert bob.send(batch(0, 5))["state"] == "starting", "a walk of the same name is his own"
    assert bob("DELETE", f"walks/{walk['id']}").status_code == 404
    assert bob("DELETE", "walks").status_code == 204
    assert ann("GET", "walks").json["walks"] == [walk]
    assert ann("DELETE", f"walks/{walk['id']}").status_code == 204 and ann.freezes() == []


def test_every_route_needs_a_token_and_a_caregiver_can_only_read(app, ann):
    ann.send(batch(0, INTO_A_FREEZE))
    carer = Client(app, ann("POST", "caregivers").json["token"])
    assert carer.freezes() == ann.freezes() != []
    assert carer("GET", "status").json["long_freeze"]
    routes = [
        (method, rule.build({"walk": 1}, append_unknown=False)[1].removeprefix("/api/v1/"))
        for rule in app.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if rule.rule.startswith("/api")
    ]
    for route in routes:
        assert Client(app, "guessed")(*route).status_code == Client(app, "")(*route).status_code == 401
        assert carer(*route).status_code == (200 if route[0] == "GET" else 403), route
    assert ann("DELETE", "caregivers").json == {"revoked": 1}
    assert carer("GET", "walks").status_code == 401


@pytest.mark.parametrize(
    ("body", "status", "says"),
    [
        ("{", 400, "JSON"),
        ("[]", 400, "object"),
        ("[" * 100_000, 400, "JSON"),
        (" " * 2_000_001, 413, "2 MB"),
        (batch(0, 9, x=[1.0]), 400, "equally long"),
        (batch(0, 9, time_s=None), 400, "time_s or rate_hz"),
        (batch(0, 1, x=[float("nan")]), 400, "x.0"),
        (batch(0, 1, y=["1"]), 400, "y.0"),
        (batch(0, 9, time_s=TIME_S[:9][::-1].tolist()), 400, "go back"),
        (batch(0, 9, time_s=list(range(0, 180, 20))), 400, "in seconds"),
        (batch(0, 9, x=[9.8] * 9), 400, "m/s2"),
        (batch(0, 9, site="wrist"), 400, "site"),
        (batch(0, 5000), 400, "60 s"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_batch_is_refused_with_its_cause(ann, body, status, says):
    answer = ann("POST", "samples", data=body if isinstance(body, str) else json.dumps(body))
    assert answer.status_code == status and says in answer.json["error"]
    assert ann("GET", "walks").json == {"walks": []}


def test_an_upload_that_is_no_recording_says_why(ann):
    answer = ann("POST", "reports?name=../notes.csv", data="nothing here")
    assert answer.status_code == 422 and answer.json["error"].startswith("notes.csv: it has no rows")


def test_a_diary_of_a_later_version_is_left_alone(store, tmp_path):
    with sqlite3.connect(tmp_path / "diary.sqlite") as db:
        assert db.execute("PRAGMA user_version").fetchone() == (2,)
        db.execute("PRAGMA user_version = 3")
    with pytest.raises(GaitbookError, match="later gaitbook"):
        Store(tmp_path)


def push(number, time_s, sensor="totalacceleration"):
    payload = [{"name": sensor, "time": round(t * 1e9), "values": {"x": 0.1, "y": 9.8, "z": 0.3}} for t in time_s]
    return {"messageId": number, "sessionId": "s", "deviceId": "d", "payload": payload}


def still(time_s):
    return {"x": [0.0] * len(time_s), "y": [1.0] * len(time_s), "z": [0.0] * len(time_s), "time_s": list(time_s)}


@pytest.mark.parametrize("route", ["samples", "sensor-logger"])
@pytest.mark.parametrize("per_batch", [1, 3, 20])
@pytest.mark.parametrize("rate_hz", [1, 2, 5, 15, 16, 20])
def test_a_rate_under_16_hz_is_named_however_it_is_cut_into_batches(ann, route, per_batch, rate_hz):
    batches = (TIME_S[0] + np.arange(60) / rate_hz).round(3).reshape(-1, per_batch).tolist()
    bodies = [still(time_s) if route == "samples" else push(number, time_s) for number, time_s in enumerate(batches)]
    answers = [ann("POST", route, json=body) for body in bodies]
    if rate_hz >= 16:
        assert {answer.status_code for answer in answers} == {200} and answers[-1].json["state"] == "not_frozen"
        return
    assert not any("not_frozen" in answer.text for answer in answers)
    assert answers[-1].status_code == (400 if route == "samples" else 499) and "rate is too low" in answers[-1].text
    assert not any(walk["duration_s"] for walk in ann("GET", "walks").json["walks"])


def test_a_stated_rate_that_is_too_low_is_named(ann):
    answer = ann("POST", "samples", json=batch(0, 2, time_s=None, rate_hz=5))
    assert answer.status_code == 400 and "rate is too low: 5 samples" in answer.json["error"]


def test_a_rate_that_falls_during_a_walk_is_noticed_until_it_is_back(ann):
    assert ann.send(batch(0, 500))["state"] == "not_frozen"
    assert ann("POST", "samples", json=still(TIME_S[510:540:10].tolist())).status_code == 400
    assert ann.send(batch(600, 700))["state"] == "not_frozen"


@pytest.mark.parametrize("entry", [{"time": 0, "values": []}, {"time": 1_780_000_000_000}, {}])
def test_sensor_loggers_test_button_succeeds_only_with_a_good_token(app, ann, entry):
    body = {"messageId": 0, "sessionId": "s", "deviceId": "d", "payload": [{"name": "test", **entry}]}
    answer = ann("POST", "sensor-logger", json=body)
    assert answer.status_code == 200 and "connected" in answer.json["message"]
    assert ann("GET", "walks").json == {"walks": []}
    assert Client(app, "guessed")("POST", "sensor-logger", json=body).status_code == 401


@pytest.mark.parametrize(
    ("agent", "query", "is_app"),
    [
        ("SensorLogger/1 CFNetwork/1494.0.7 Darwin/23.4.0", "", True),
        ("okhttp/4.9.2", "", True),
        ("anything", "errors=text", True),
        ("okhttp/4.9.2", "errors=json", False),
        ("python-requests/2.32", "", False),
    ],
)
def test_sensor_loggers_user_is_shown_errors_and_a_script_keeps_its_statuses(app, store, ann, agent, query, is_app):
    def post(token, body, more=""):
        address = f"/api/v1/sensor-logger?token={token}&{query}&{more}"
        return app.test_client().post(address, json=body, headers={"User-Agent": agent})

    good = push(0, TIME_S[:50])
    post(ann.token, push(0, TIME_S[:50], "gyroscope"))
    for answer, status, says in [
        (post("guessed", good), 401, "Ask for a new link"),
        (post(store.new_token("ann", "caregiver"), good), 403, "caregiver"),
        (post(ann.token, good, "site=wrist"), 400, "site must be"),
        (post(ann.token, {"messageId": 0}), 400, "sessionId"),
        (post(ann.token, push(1, TIME_S[500:550], "gyroscope")), 200, "accelerometer" if is_app else "starting"),
    ]:
        assert (answer.status_code, answer.mimetype) == (
            (499, "text/plain") if is_app else (status, "application/json")
        )
        assert says in answer.text


def test_after_a_pause_the_old_verdict_is_not_repeated(ann):
    assert ann.send(batch(0, INTO_A_FREEZE))["state"] == "frozen"
    assert ann.send(batch(INTO_A_FREEZE + 500, INTO_A_FREEZE + 510))["state"] == "starting"


def test_a_walk_that_is_sent_late_does_not_look_live(ann):
    ann.send(batch(0, INTO_A_FREEZE, age_s=7200))
    assert ann("GET", "status").json["heard_s_ago"] >= 7200


def test_the_cookie_gives_a_link_back_until_it_is_revoked_and_opens_nothing_itself(app, store, ann):
    browser = app.test_client()
    assert browser.put("/remembered", headers=bearer("guessed")).status_code == 401
    cookie = browser.put("/remembered", headers=bearer(ann.token), base_url="https://localhost").headers["Set-Cookie"]
    assert all(flag in cookie for flag in ("HttpOnly", "Secure", "SameSite=Strict", "Max-Age"))
    browser.put("/remembered", headers=bearer(carer := store.new_token("ann", "caregiver")))
    assert browser.get("/remembered").json == {"own": ann.token, "cared_for": {"ann": carer}}
    assert browser.get("/api/v1/walks", headers={"Cookie": f"gaitbook_wearer={ann.token}"}).status_code == 401
    store.revoke("ann", "wearer")
    assert browser.get("/remembered").json == {"own": "", "cared_for": {"ann": carer}}


@pytest.mark.parametrize("everything", [False, True])
def test_what_another_phone_still_holds_of_a_deleted_walk_is_dropped(ann, everything):
    ann.send(batch(0, 500))
    (walk,) = ann("GET", "walks").json["walks"]
    ann("DELETE", "walks" if everything else f"walks/{walk['id']}")
    ann.send(batch(500, INTO_A_FREEZE, age_s=60))
    assert ann("GET", "walks").json == {"walks": []}
    assert ann.send(batch(INTO_A_FREEZE, INTO_A_FREEZE + 100))["cells"]


@pytest.mark.parametrize("kept_s", [90, 1000])
def test_with_its_history_a_restarted_server_gives_the_probabilities_of_one_that_ran_on(store, ann, kept_s):
    cut = 100 * RATE_HZ + 7
    rest = batch(cut, cut + 1000, keeps_history=True)
    ann.send(batch(0, 3000))
    ann.send(batch(3000, cut))
    unbroken = Stream("trunk").push(TIME_S[: cut + 1000], G[: cut + 1000])

    restarted = Client(create_app(store), ann.token)
    assert restarted.send(batch(0, 100, keeps_history=True))["cells"] == []
    assert restarted("POST", "samples", json=rest).status_code == 409
    history = batch(max(0, cut - kept_s * RATE_HZ), cut)
    del history["site"]
    cells = restarted.send(rest | {"history": history})["cells"]
    assert [(cell["time_s"], cell["probability"]) for cell in cells] == [
        (update.time_s, round(update.freeze_probability, 4)) for update in unbroken[-40:]
    ]
    assert ann("GET", "walks").json["walks"][0]["duration_s"] == len(unbroken) / 2


@pytest.mark.parametrize("more", [{}, {"history": {"time_s": [], "x": [], "y": [], "z": []}}], ids=["none", "lost"])
def test_with_no_history_a_freeze_across_a_restart_counts_once(store, ann, more):
    ann.send(batch(0, INTO_A_FREEZE))
    Client(create_app(store), ann.token).send(batch(INTO_A_FREEZE, INTO_A_FREEZE + 5 * RATE_HZ, **more))
    assert [start_s for start_s, _ in ann.freezes()] == [FREEZES[0][0]]
