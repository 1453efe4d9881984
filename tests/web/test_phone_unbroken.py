"""Whatever is interrupted, the diary is that of the unbroken walk. The test sets the phone's clock and the server's."""

import zipfile
from types import SimpleNamespace

import numpy as np
import pytest
from conftest import MIRROR
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from live_server import START_S, TIME_S, G, served, streamed_freezes
from phone import CHROMIUM, PHONE, REPLAY, needs_chromium
from playwright.sync_api import expect, sync_playwright
from test_phone_interrupted import until

from gaitbook.recording import STANDARD_GRAVITY
from gaitbook.web.phone.app import create_app
from gaitbook.web.phone.diary import Store

pytestmark = needs_chromium
CLOCK = f"""
window.clockMs = 0;
performance.now = () => clockMs;
Date.now = () => {1000 * START_S} + clockMs;
"""
STORED = """new Promise(resolve => indexedDB.open("gaitbook").onsuccess = ({target}) =>
  target.result.transaction("pieces").objectStore("pieces").getAll().onsuccess = event => {
    target.result.close();
    resolve(event.target.result.map(piece => Boolean(piece.isSent)));
  })"""
STOPPED_FOR_S = 2


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("server") / "diary") as server:
        yield server


@pytest.fixture(scope="module")
def walk():
    """Seconds from 0, and g. It is Daphnet's S02R01 at the thigh, or without that cohort the simulated example."""
    if not (MIRROR / "daphnet.zip").exists():
        return TIME_S - START_S, G
    with zipfile.ZipFile(MIRROR / "daphnet.zip") as archive:
        rows = np.loadtxt(archive.open("dataset_fog_release/dataset/S02R01.txt"))
    rows = rows[(rows[:, 0] >= 825_000) & (rows[:, 0] < 965_000)]
    return np.arange(len(rows)) / 64, rows[:, 4:7] / 1000


class Phone:
    """Walk mode, whose samples go to a server in this process, which restarts in no time."""

    def __init__(self, context, server, walk, monkeypatch):
        self.time_s, self.g = walk
        self.now_s = 0
        self.spans = []
        self.network = "up"
        self.store = Store(server.data)
        self.token = self.store.new_token(f"wearer {len(self.store.wearers())}", "wearer")
        self.wearer = self.store.caller(self.token).wearer
        monkeypatch.setattr("gaitbook.web.phone.diary.time", SimpleNamespace(time=lambda: START_S + self.now_s))
        self.restart()
        context.add_init_script(PHONE + CLOCK)
        context.route("**/api/v1/{samples,stop}", self.answer)
        self.page = context.new_page()
        self.page.goto(f"{server.address}/#{self.token}")
        self.start()

    def restart(self):
        self.http = create_app(self.store).test_client()

    def answer(self, route):
        if self.network == "down":
            return route.abort()
        path = "/api/" + route.request.url.split("/api/")[1]
        answer = self.http.post(path, data=route.request.post_data, headers={"Authorization": f"Bearer {self.token}"})
        if self.network == "loses answers":
            return route.abort()
        return route.fulfill(status=answer.status_code, body=answer.data)

    def start(self):
        self.page.click("#toggle")
        expect(self.page.locator("#toggle")).to_have_text("Stop")
        self.spans.append([self.now_s, self.now_s])

    def stop(self):
        self.page.click("#toggle")
        expect(self.page.locator("#toggle")).to_have_text("Start")
        self.wait(STOPPED_FOR_S)

    def wait(self, seconds):
        self.now_s += seconds
        self.page.evaluate(f"clockMs = {1000 * self.now_s}")

    def walk(self, seconds):
        is_now = (self.time_s >= self.now_s) & (self.time_s < self.now_s + seconds)
        rows = np.column_stack([1000 * self.time_s, STANDARD_GRAVITY * self.g])[is_now]
        self.wait(seconds)
        self.page.evaluate(REPLAY, rows.tolist())
        self.spans[-1][1] = self.now_s
        self.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        if self.network == "up":
            self.until_sent()
        else:
            self.page.wait_for_timeout(100)

    def until_sent(self):
        until(self.page, lambda: all(self.page.evaluate(STORED)))

    def diary(self):
        walks = reversed(self.store.walks(self.wearer))
        return [(freeze["start"], freeze["duration_s"]) for walk in walks for freeze in walk["freezes"]]

    def unbroken(self):
        """The freezes that the detector itself finds between each Start and Stop."""
        freezes = []
        for first_s, stop_s in self.spans:
            is_in = (self.time_s >= first_s) & (self.time_s < stop_s)
            freezes += streamed_freezes((1000 * START_S + 1000 * self.time_s[is_in]) / 1000, self.g[is_in], "pocket")
        return freezes


@pytest.fixture
def phone(browser, server, walk, monkeypatch):
    with browser.new_context(viewport={"width": 390, "height": 780}) as context:
        yield Phone(context, server, walk, monkeypatch)


@pytest.mark.parametrize("restart_s", [44, 61, 81, 110.3])
def test_a_restart_changes_no_freeze(phone, restart_s):
    phone.walk(restart_s)
    phone.restart()
    phone.walk(140 - restart_s)
    assert phone.diary() == phone.unbroken() != []


def test_the_history_outlasts_the_tab_and_then_the_phone_keeps_nothing(phone, server):
    phone.walk(61)
    phone.network = "down"
    phone.walk(79)
    context = phone.page.context
    phone.page.close()
    phone.restart()
    phone.network = "up"
    page = context.new_page()
    page.goto(f"{server.address}/diary")
    until(page, lambda: page.evaluate(STORED) == [])
    assert phone.diary() == phone.unbroken() != []


def test_an_earlier_walk_is_sent_beside_the_live_one_and_the_page_says_that_it_waits(phone):
    phone.network = "down"
    phone.walk(80)
    phone.stop()
    earlier = phone.unbroken()
    assert earlier
    phone.start()
    phone.walk(5)
    expect(phone.page.locator("#waiting")).to_contain_text("80 s of an earlier walk", timeout=15_000)
    phone.network = "up"
    # The sensor gives a sample before each tick, as it does in a pocket.
    phone.page.evaluate("""setInterval(() => dispatchEvent(Object.defineProperty(
      new DeviceMotionEvent("devicemotion", {accelerationIncludingGravity: {x: 0, y: 9.8, z: 0}}),
      "timeStamp", {value: clockMs += 20},
    )), 20)""")
    until(phone.page, lambda: phone.diary()[: len(earlier)] == earlier)
    expect(phone.page.locator("#waiting")).to_be_hidden()


@pytest.mark.parametrize("everything", [False, True])
def test_time_that_was_deleted_from_another_device_stays_deleted(phone, everything):
    phone.walk(10)
    phone.network = "down"
    phone.walk(40)
    (walk,) = phone.store.walks(phone.wearer)
    path = "/api/v1/walks" if everything else f"/api/v1/walks/{walk['id']}"
    phone.http.delete(path, headers={"Authorization": f"Bearer {phone.token}"})
    phone.walk(3)
    phone.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    phone.network = "up"
    phone.until_sent()
    (rest,) = phone.store.walks(phone.wearer)
    assert rest["start"] - START_S == pytest.approx(50, abs=0.05)
    phone.restart()
    phone.walk(87)
    assert min(start_s for start_s, _ in phone.diary()) >= START_S + 50


MISHAPS = st.sampled_from(["restart", "down", "loses answers", "up", "stop"])


@settings(max_examples=10, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(mishaps=st.lists(st.tuples(st.integers(2_000, 25_000), MISHAPS), min_size=6, max_size=12))
def test_the_diary_is_that_of_the_unbroken_walk_but_for_what_stop_left_out(browser, server, walk, monkeypatch, mishaps):
    with browser.new_context() as context:
        phone = Phone(context, server, walk, monkeypatch)
        for walked_ms, mishap in mishaps:
            phone.walk(walked_ms / 1000)
            if mishap == "restart":
                phone.restart()
            elif mishap == "stop":
                phone.stop()
                phone.start()
            else:
                phone.network = mishap
        phone.network = "up"
        phone.walk(max(2, 140 - phone.now_s))
        assert phone.diary() == phone.unbroken()
