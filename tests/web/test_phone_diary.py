"""What wearers and caregivers are shown in Chromium: unsent walks, links, long freezes, and controls that stay put."""

import io
import re
import socket
from datetime import datetime

import numpy as np
import pytest
from forms import csv, frame, zipped
from live_server import RATE_HZ, TIME_S, G, served, streamed_freezes
from phone import CHROMIUM, PHONE, needs_chromium, replay
from PIL import Image
from playwright.sync_api import expect, sync_playwright
from test_phone_interrupted import IOS, SENSOR, start, start_watching, until

from gaitbook.cohorts.shared.simulation import Walker, move
from gaitbook.detector.streaming import Update
from gaitbook.web.phone.diary import Store

pytestmark = needs_chromium
FREEZES = streamed_freezes(site="pocket")
CLIPBOARD = ["clipboard-read", "clipboard-write"]
SOON_MS = 15_000
ONSET_S = FREEZES[0][0] - TIME_S[0]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("server") / "diary", "--long-freeze", "2") as server:
        yield server


@pytest.fixture
def context(browser):
    with browser.new_context(viewport={"width": 320, "height": 568}, permissions=CLIPBOARD) as context:
        errors = []
        context.on("weberror", lambda error: errors.append(error.error))
        context.on("dialog", lambda dialog: dialog.accept())
        context.add_init_script(f"if (isSecureContext && top === window) {{{PHONE}{IOS}}}")
        yield context
        assert not errors


class Wearer:
    """A new one on the shared server."""

    def __init__(self, server, name):
        self.store = Store(server.data)
        self.name, self.address = name, server.address
        self.token = self.store.new_token(name, "wearer")
        self.number = self.store.caller(self.token).wearer
        self.link = f"{server.address}/#{self.token}"
        self.caregivers_link = f"{server.address}/diary#{self.store.new_token(name, 'caregiver')}"

    def walks(self):
        return self.store.walks(self.number)


@pytest.fixture
def ann(server, request):
    return Wearer(server, f"<i>Ann {request.node.name}"[:40] + str(id(request)))


def opened(context, link):
    page = context.new_page()
    page.goto(link)
    return page


def stop(page):
    page.click("#toggle", delay=1500)
    expect(page.locator("#state")).to_have_text("Stopped")


def walk_into_an_outage(page, ann):
    start(page)
    replay(page, 0, 10)
    until(page, ann.walks)
    page.context.route("**/samples", lambda route: route.abort())
    replay(page, 10, 90)
    expect(page.locator("#problem")).to_contain_text("Connection lost")
    assert page.inner_text("#state") == "Not watching"
    stop(page)


def test_every_page_sends_what_waits_and_says_so(context, ann):
    page = opened(context, ann.link)
    walk_into_an_outage(page, ann)
    for name in ("Upload", "Diary"):
        page.click(f"nav >> text={name}")
        expect(page).to_have_url(f"{ann.address}/{name.lower()}")
        expect(page.locator("#waiting")).to_contain_text("80 s of walking")
    context.unroute("**/samples")
    expect(page.locator("#walks li")).to_have_count(len([1 for start_s, _ in FREEZES if start_s - TIME_S[0] < 89]))
    expect(page.locator("#waiting")).to_be_hidden()


@pytest.mark.parametrize("button", ["Delete this walk", "Delete everything"])
def test_a_deleted_walk_stays_deleted(context, ann, button):
    page = opened(context, ann.link)
    walk_into_an_outage(page, ann)
    diary = opened(context, f"{ann.address}/diary")
    diary.click("#walks summary")
    diary.click(f"text={button}")
    expect(diary.locator("#walks")).to_have_text("None.")
    expect(page.locator("#waiting")).to_be_hidden()
    context.unroute("**/samples")
    page.reload()
    start_watching(page)
    assert len(ann.walks()) == 1 and not ann.walks()[0]["freezes"]


def test_stop_stays_where_it_is_on_a_small_screen_and_a_slow_sensor_is_explained(context, ann):
    page = opened(context, ann.link)
    expect(page.locator("#whose")).to_contain_text(ann.name)
    # The button comes after the name, once the page has looked for unsent walks.
    expect(page.locator("#toggle")).to_be_visible()
    place = page.locator("#toggle").bounding_box()
    start_watching(page)
    page.evaluate("phone.needsTap = true; phone.contexts.at(-1).interrupt().then(() => phone.inCall = false)")
    page.evaluate("phone.locks[0].release(); clearInterval(sensor)")
    page.evaluate(SENSOR, [12, 9.8])
    expect(page.locator("#problem")).to_contain_text("Turn off battery saving")
    assert not re.search("Value error|body:|time_s", page.inner_text("#problem"))
    mute = page.locator("#mute")
    expect(mute).to_be_visible()
    assert page.locator("#toggle").bounding_box() == place and mute.bounding_box()["y"] + 100 < 568
    finger = 160, mute.bounding_box()["y"] + 5
    page.mouse.click(*finger)
    expect(mute).to_be_hidden()
    page.mouse.click(*finger)
    assert page.inner_text("#toggle") == "Stop" and page.locator("#toggle").bounding_box() == place


def test_a_link_is_kept_only_once_it_works_and_a_caregivers_leaves_a_way_back(context, ann):
    page = opened(context, ann.link)
    expect(page.locator("#state")).to_have_text("Ready")
    page.goto(ann.link[:-5])
    expect(page.locator("#broken")).to_contain_text("cut short")
    expect(page.locator("#state")).to_have_text("Ready")
    page.goto(ann.caregivers_link)
    expect(page.locator("#title")).to_have_text(f"Diary of {ann.name}")
    page.click("text=Back to your own walk mode")
    expect(page.locator("#state")).to_have_text("Ready")

    page.add_init_script("navigator.share = async data => { window.shared = data.url; }")
    page.click("nav >> text=Diary")
    page.click("#share")
    page.click("#shared-buttons >> text=Share")
    page.click("#shared-buttons >> text=Copy")
    expect(page.locator("#shared-buttons")).to_contain_text("Copied")
    link = page.inner_text("#shared").split()[-1]
    assert page.evaluate("navigator.clipboard.readText()") == page.evaluate("window.shared") == link


def test_each_diary_of_a_caregiver_has_its_own_address_until_it_is_revoked(context, server, ann):
    bob = Wearer(server, "Bob & Co")
    bookmarks = {}
    for wearer in (ann, bob):
        page = opened(context, wearer.caregivers_link)
        expect(page.locator("#title")).to_have_text(f"Diary of {wearer.name}")
        bookmarks[wearer.name] = page.url
    expect(opened(context, f"{server.address}/diary").locator("#choose a")).to_have_text([ann.name, bob.name])
    until(page, lambda: len(context.cookies()) == 2)
    for is_cleared in (False, True):
        if is_cleared:
            page.evaluate("localStorage.clear()")
        for name, bookmark in bookmarks.items():
            page = opened(context, bookmark)
            expect(page.locator("#title")).to_have_text(f"Diary of {name}")
    bob.store.revoke(bob.name, "caregiver")
    expect(page.locator("#problem")).to_contain_text("Ask the wearer for a new link")
    assert "gaitbook link" not in page.inner_text("#problem")
    assert "Bob" not in page.inner_text("body") + page.title()
    expect(opened(context, f"{server.address}/diary").locator("#title")).to_have_text(f"Diary of {ann.name}")


def test_cleared_storage_costs_neither_walk_mode_nor_one_of_two_diaries(context, server, ann):
    others = [Wearer(server, name) for name in ("Di", "Ed")]
    for count, wearer in enumerate(others, start=1):
        page = opened(context, wearer.caregivers_link)
        until(page, lambda count=count: len(context.cookies()) == count)
    bookmark = page.url
    page.evaluate("localStorage.clear()")
    page.goto(bookmark)
    expect(page.locator("#title")).to_have_text("Diary of Ed")
    page.goto(server.address)
    expect(page.locator("#state")).to_have_text("No walk mode", timeout=SOON_MS)
    assert "gaitbook link" not in page.inner_text("main")
    page.click("nav >> text=Diary")
    expect(page.locator("#choose a")).to_have_text(["Di", "Ed"], timeout=SOON_MS)

    page.goto(ann.link)
    until(page, lambda: len(context.cookies()) == 3)
    page.evaluate("localStorage.clear(); sessionStorage.clear()")
    page.goto(bookmark)
    page.click("text=Back to your own walk mode", timeout=SOON_MS)
    expect(page.locator("#state")).to_have_text("Ready")


def test_ending_all_links_is_asked_first(browser, ann):
    with browser.new_context() as context:
        page = opened(context, ann.link.replace("/#", "/diary#"))
        asked = []
        page.on("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
        page.dblclick("#unshare")
        assert asked and ann.store.caller(ann.caregivers_link.split("#")[1])


def test_diary_tapped_in_an_outage_says_what_is_waiting(context, ann):
    page = opened(context, ann.link)
    walk_into_an_outage(page, ann)
    context.set_offline(True)
    page.click("nav >> text=Diary")
    expect(page.locator("#outage")).to_contain_text("80 s of walking", timeout=SOON_MS)
    expect(page.locator("#outage")).to_be_in_viewport(ratio=0.9)
    context.set_offline(False)
    expect(page.locator("#outage")).to_be_hidden()
    page.click("nav >> text=Diary")
    expect(page.locator("#title")).to_have_text("Your diary")


def test_large_text_is_not_cut_off(context, ann):
    page = opened(context, ann.link)
    expect(page.locator("#state")).to_have_text("Ready")
    page.evaluate("""for (const part of document.querySelectorAll("header > *")) {
      part.style.fontSize = 2 * parseFloat(getComputedStyle(part).fontSize) + "px";
    }""")
    assert page.locator("header").evaluate("header => header.scrollHeight <= header.clientHeight")


def test_a_walk_over_a_months_end_is_listed_with_its_freezes(context, ann):
    midnight_s = datetime.now().replace(day=1, hour=0, minute=0, second=0).timestamp()
    cells = [Update(midnight_s + 30, 0.9, True, "other", G[:0])]
    ann.store.record(ann.number, "walk", (midnight_s - 60, midnight_s + 60), cells, None)
    page = opened(context, ann.caregivers_link)
    expect(page.locator("#calendar .froze")).to_have_count(1)
    assert page.locator("#walks li").count() == 1
    page.click("#earlier")
    assert page.locator("#walks li").count() == 1


def test_a_caregiver_is_told_of_stop_in_a_long_freeze_and_the_notice_outlasts_a_new_start(context, ann):
    page = opened(context, ann.link)
    start(page)
    replay(page, 0, ONSET_S + 3.5)
    caregiver = opened(context, ann.caregivers_link)
    expect(caregiver.locator("#long")).to_contain_text("A freeze")
    stop(page)
    expect(caregiver.locator("#heard")).to_contain_text("was stopped")
    expect(caregiver.locator("#long")).to_be_hidden()
    page.wait_for_timeout(1500)
    start_watching(page)
    expect(caregiver.locator("#heard")).to_have_text("Walk mode is on.")
    assert "A freeze of" in caregiver.inner_text("#notices")


def test_a_freeze_in_pieces_raises_a_notice_that_stays_in_view_and_sounds(context, ann):
    caregiver = opened(context, ann.caregivers_link)
    caregiver.click("#sound")
    caregiver.mouse.wheel(0, 5000)
    tones = caregiver.evaluate("seen.tones.length")
    cells = [Update(cell / 2, 0.9, cell % 8 < 3, "other", G[:0]) for cell in range(60)]
    ann.store.record(ann.number, "walk", (0, 30), cells, None)
    expect(caregiver.locator("#long")).to_contain_text("for 30 s")
    expect(caregiver.locator("#long")).to_be_in_viewport(ratio=1)
    assert caregiver.evaluate("seen.tones.length") > tones


def test_a_server_that_is_killed_during_a_freeze_keeps_it_whole(context, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        flags = ["--port", str(free.getsockname()[1])]
    rng = np.random.default_rng(0)
    g = move(rng, Walker.draw(rng), np.repeat(["walking", "frozen", "walking"], [1000, 1500, 500]), RATE_HZ, "thigh")
    with served(tmp_path / "diary", *flags) as server:
        wearer = Wearer(server, "Cy")
        page = opened(context, wearer.link)
        start(page)
        replay(page, 0, 32, g)
        expect(page.locator("#state")).to_have_text("Freezing")
    with served(tmp_path / "diary", *flags):
        replay(page, 32, 60, g)
        until(page, lambda: wearer.walks()[0]["duration_s"] > 58)
    (freeze,) = wearer.walks()[0]["freezes"]
    ((_, unbroken_s),) = streamed_freezes(TIME_S[: len(g)], g, "pocket")
    assert freeze["duration_s"] == unbroken_s == pytest.approx(30, abs=4)


def test_a_phone_on_a_table_does_not_seem_to_be_carried(context, ann):
    page = opened(context, ann.link)
    start(page)
    page.evaluate("""() => { for (let ms = 0; ms < 190000; ms += 50) {
      const lying = {accelerationIncludingGravity: {x: 0.02 * Math.sin(ms), y: 0, z: 9.8}};
      const event = new DeviceMotionEvent("devicemotion", lying);
      dispatchEvent(Object.defineProperty(event, "timeStamp", {value: ms - 190000}));
    }}""")
    page.evaluate(SENSOR.replace("y, z: 0", "y: 0, z: y"), [50, 9.8])
    expect(page.locator("#detail")).to_contain_text("does not seem to be carried")
    page.evaluate("clearInterval(sensor)")
    page.evaluate(SENSOR, [50, 9.8])
    expect(page.locator("#detail")).to_have_text("Watching for freezes.")


def test_a_file_without_times_gets_a_field_and_keeps_its_name(context, ann, tmp_path):
    zipped(tmp_path / "歩行.zip", {"a.csv": csv(frame(TIME_S[:1000], G[:1000]).drop(columns="time"))})
    page = opened(context, ann.link)
    page.click("text=Upload")
    page.set_input_files("#file", tmp_path / "歩行.zip")
    page.click("#send")
    expect(page.locator("#problem")).to_contain_text("“Samples a second”")
    assert "--rate" not in page.inner_text("#problem")
    page.fill("#rate", str(RATE_HZ))
    page.click("#send")
    expect(page.frame_locator("#report").locator(".finding")).to_contain_text("歩行")


def test_the_upload_page_takes_no_tap_before_it_can_act_on_it(context, ann):
    held = []
    context.route("**/upload.js", lambda route: held.append(route))
    page = context.new_page()
    page.goto(ann.link.replace("/#", "/upload#"), wait_until="commit")
    until(page, lambda: held)
    assert page.is_disabled("#send")
    held[0].continue_()
    page.click("#send")
    expect(page.locator("#problem")).to_have_text("Choose a file first.")


def is_drawn(frame_element):
    frame_element.scroll_into_view_if_needed()
    pixels = np.array(Image.open(io.BytesIO(frame_element.screenshot())).convert("L"))
    return (pixels[5:-5, 5:-5] < 128).mean() > 0.01


def test_a_second_report_is_seen_the_rate_field_spares_a_files_times_and_an_error_clears_it(context, ann, tmp_path):
    page = opened(context, ann.link.replace("/#", "/upload#"))
    findings = []
    for name, rate in (("first", ""), ("second", "64")):
        frame(TIME_S[:3000], G[:3000]).to_csv(tmp_path / f"{name}.csv", index=False)
        page.set_input_files("#file", tmp_path / f"{name}.csv")
        page.fill("#rate", rate)
        page.click("#send")
        finding = page.frame_locator("#report").locator(".finding")
        expect(finding).to_contain_text(name)
        findings.append(finding.text_content().replace(name, ""))
        until(page, lambda: is_drawn(page.locator("#report")))
    assert findings[0] == findings[1]
    page.set_input_files("#file", [])
    page.click("#send")
    assert page.is_visible("#problem") and page.is_hidden("#report") and page.is_hidden("#save")
