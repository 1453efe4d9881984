"""Walk mode in a Chromium that misbehaves as a phone does: calls, sleep, cleared storage and closed tabs."""

import re
import time

import numpy as np
import pytest
from live_server import TIME_S, served, streamed_freezes
from phone import CHROMIUM, PHONE, needs_chromium, replay
from playwright.sync_api import expect, sync_playwright

from gaitbook.web.phone.diary import Store

pytestmark = needs_chromium
ONSET_S = streamed_freezes(site="pocket")[0][0] - TIME_S[0]
IOS = """
window.phone = {inTap: false, locks: [], contexts: [], sleptMs: 0, hidden: false, inCall: false, needsTap: false};
addEventListener("click", () => { phone.inTap = true; setTimeout(() => phone.inTap = false); }, true);

// The wearer takes a while over the dialog, and by then the tap no longer counts for a wake lock.
DeviceMotionEvent.requestPermission = () => new Promise(resolve => setTimeout(resolve, 50, "granted"));
Object.defineProperty(navigator, "wakeLock", {value: {async request() {
  if (!phone.inTap && (!phone.locks.length || phone.needsTap)) throw new DOMException("", "NotAllowedError");
  const lock = Object.assign(new EventTarget(), {released: false});
  lock.release = async () => { lock.released = true; lock.dispatchEvent(new Event("release")); };
  phone.locks.push(lock);
  return lock;
}}});

// A call stops the sound. Afterwards it resumes when asked, or it only says that it has.
window.AudioContext = class extends AudioContext {
  constructor() { super(); phone.contexts.push(this); }
  get state() { return this.claims ?? super.state; }
  interrupt() { phone.inCall = true; this.claims = "interrupted"; this.wasInterrupted = true; return super.suspend(); }
  async resume() {
    if (phone.inCall) throw new DOMException("", "InvalidStateError");
    this.claims = this.wasInterrupted && phone.needsTap ? "running" : undefined;
    if (!this.claims) return super.resume();
  }
};

// Sleep moves the wall clock, and not performance.now().
const wallClock = Date.now;
Date.now = () => wallClock() + phone.sleptMs;
Object.defineProperty(document, "hidden", {get: () => phone.hidden});
"""
SENSOR = """([hz, y]) => window.sensor = setInterval(() => dispatchEvent(
  new DeviceMotionEvent("devicemotion", {accelerationIncludingGravity: {x: 0, y, z: 0}})
), 1000 / hz)"""
WARNINGS = "seen.tones.length"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])


@pytest.fixture
def server(tmp_path):
    with served(tmp_path / "diary", "--long-freeze", "2") as server:
        yield server


@pytest.fixture
def context(browser):
    with browser.new_context(viewport={"width": 390, "height": 780}) as context:
        errors = []
        context.on("weberror", lambda error: errors.append(error.error))
        context.add_init_script(f"if (isSecureContext) {{{PHONE}{IOS}}}")
        yield context
        assert not errors


@pytest.fixture
def page(context, server):
    page = context.new_page()
    page.goto(f"{server.address}/#{server.token}")
    return page


@pytest.fixture
def diary(server):
    store = Store(server.data)
    return lambda: store.walks(store.caller(server.token).wearer)


def until(page, condition):
    """The page's policy forbids the eval of Playwright's own waiting."""
    deadline = time.monotonic() + 30
    while not (condition() if callable(condition) else page.evaluate(condition)):
        assert time.monotonic() < deadline, condition
        page.wait_for_timeout(50)


def start(page):
    page.click("#toggle")
    expect(page.locator("#toggle")).to_have_text("Stop")


def start_watching(page):
    start(page)
    page.evaluate(SENSOR, [50, 9.8])
    expect(page.locator("#detail")).to_have_text("Watching for freezes.")


def test_the_sound_comes_back_after_a_call_and_a_tap_is_asked_for_if_it_does_not(page):
    start_watching(page)
    page.evaluate("phone.contexts.at(-1).interrupt()")
    expect(page.locator("#mute")).to_be_visible()
    assert page.evaluate("seen.buzzes") > 0
    page.evaluate("phone.inCall = false")
    expect(page.locator("#mute")).to_be_hidden()

    page.evaluate("phone.needsTap = true; phone.contexts.at(-1).interrupt().then(() => phone.inCall = false)")
    expect(page.locator("#mute")).to_be_visible()
    assert page.evaluate("phone.contexts.at(-1).state") == "running"
    page.click("#mute")
    until(page, "phone.contexts.length == 2 && phone.contexts[1].currentTime > 0.2")
    expect(page.locator("#mute")).to_be_hidden()
    expect(page.locator("#toggle")).to_have_text("Stop")


def test_the_wake_lock_is_asked_for_within_the_tap_and_again_when_it_is_released(page):
    start_watching(page)
    assert page.evaluate("phone.locks.length") == 1
    page.evaluate("phone.locks[0].release()")
    until(page, "phone.locks.length == 2")
    page.evaluate("phone.needsTap = true; phone.locks[1].release()")
    expect(page.locator("#problem")).to_contain_text("may go to sleep")
    page.click("#problem")
    expect(page.locator("#problem")).to_be_hidden()
    page.click("#toggle", delay=1500)
    until(page, "phone.locks.length == 3 && phone.locks[2].released")


@pytest.mark.parametrize("slept_s", [600, -600], ids=["sleep", "clock set back"])
def test_the_diarys_times_follow_the_wall_clock(page, diary, slept_s):
    start(page)
    origin_s = page.evaluate("Date.now() - performance.now()") / 1000
    replay(page, 0, 2)
    page.evaluate(f"phone.sleptMs = {1000 * slept_s}")
    replay(page, 2, ONSET_S + 5)
    until(page, lambda: any(walk["freezes"] for walk in diary()))
    (freeze, *_) = [freeze for walk in diary() for freeze in walk["freezes"]]
    assert freeze["start"] == pytest.approx(origin_s + slept_s + ONSET_S, abs=1)


def test_a_closed_tab_loses_nothing_and_its_samples_go_to_no_other_wearer(page, context, server, diary):
    start(page)
    context.set_offline(True)
    replay(page, 0, 60)
    expect(page.locator("#problem")).to_contain_text("The walk is kept, and will be sent.")
    page.close()
    context.set_offline(False)

    store = Store(server.data)
    other_token = store.new_token("bob", "wearer")
    other = context.new_page()
    other.goto(f"{server.address}/#{other_token}")
    start_watching(other)
    other.close()
    assert not diary() and len(store.walks(store.caller(other_token).wearer)) == 1

    again = context.new_page()
    again.goto(f"{server.address}/#{server.token}")
    until(again, lambda: diary() and diary()[0]["duration_s"] == 59.5)
    lengths = [length for _, length in streamed_freezes(site="pocket")]
    np.testing.assert_allclose([freeze["duration_s"] for freeze in diary()[0]["freezes"]][:1], lengths[:1])
    stored = """new Promise(resolve => indexedDB.open("gaitbook").onsuccess = ({target}) =>
      target.result.transaction("pieces").objectStore("pieces").getAll().onsuccess = event =>
        resolve(event.target.result.every(piece => piece.wearer != "me")))"""
    until(again, stored)


def test_the_link_outlasts_cleared_storage_and_a_page_without_one_says_what_to_do(page, context, server):
    until(page, lambda: context.cookies())
    page.evaluate("localStorage.clear(); sessionStorage.clear()")
    page.goto(f"{server.address}/diary")
    page.click("#own")
    expect(page.locator("#own-link")).to_have_text(f"{server.address}/#{server.token}")

    context.clear_cookies()
    page.goto(server.address)
    expect(page.locator("#problem")).to_contain_text("gaitbook link NAME")
    expect(page.locator("#toggle")).to_be_hidden()
    page.goto(f"{server.address}/#{Store(server.data).new_token('me', 'caregiver')}")
    expect(page.locator("#detail")).to_contain_text("caregiver's link")
    expect(page.locator("#toggle")).to_be_hidden()


def hide(page, server):
    page.evaluate("phone.hidden = true; document.dispatchEvent(new Event('visibilitychange'))")


def give_zeros(page, server):
    page.evaluate("clearInterval(sensor)")
    page.evaluate(SENSOR, [50, 0])


def slow_down(page, server):
    page.evaluate("clearInterval(sensor)")
    page.evaluate(SENSOR, [5, 9.8])


def revoke(page, server):
    Store(server.data).revoke("me", "wearer")


def overload(page, server):
    page.route("**/samples", lambda route: route.fulfill(status=503, json={"error": "Busy"}))


@pytest.mark.parametrize(
    ("mishap", "says"),
    [
        (hide, "page in front"),
        (give_zeros, "Sensor lost"),
        (slow_down, "rate is too low"),
        (revoke, "no working link"),
        (overload, "too busy"),
    ],
)
def test_a_wearer_who_is_not_watched_sees_and_hears_it(page, server, mishap, says):
    start_watching(page)
    before = page.evaluate(WARNINGS)
    mishap(page, server)
    expect(page.locator("#state")).to_have_text("Not watching")
    expect(page.locator("main")).to_contain_text(re.compile(says))
    assert page.evaluate(WARNINGS) >= before + 3


def test_a_walk_that_ends_by_accident_is_not_taken_to_go_on(page):
    start_watching(page)
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    expect(page.locator("#detail")).to_contain_text("closed this page during your walk")
    start_watching(page)
    before = page.evaluate(WARNINGS)
    page.click("#toggle", delay=1500)
    expect(page.locator("#state")).to_have_text("Stopped")
    assert page.evaluate(WARNINGS) == before + 3
