"""The pages of `gaitbook serve` in headless Chromium, with a recording replayed as motion events."""

import re

import numpy as np
import pytest
from live_server import RATE_HZ, TIME_S, G, served, streamed_freezes
from phone import CHROMIUM, PHONE, needs_chromium, replay
from playwright.sync_api import expect, sync_playwright

from gaitbook.analysis.example import write_example
from gaitbook.gait.measures import measure
from gaitbook.signals.clock import resample
from gaitbook.web.phone import upload

pytestmark = needs_chromium


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])


@pytest.fixture
def server(tmp_path):
    with served(tmp_path / "diary", "--long-freeze", "2") as server:
        yield server


@pytest.fixture
def page(browser, server):
    with browser.new_context(viewport={"width": 390, "height": 780}) as context:
        page, errors, asked = context.new_page(), [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: asked.append(request.url))
        page.add_init_script(PHONE)
        page.goto(f"{server.address}/#{server.token}")
        yield page
        assert not errors
        assert all(url.startswith((server.address, "data:", "blob:")) and server.token not in url for url in asked)


def test_a_walk_goes_through_the_cue_and_a_lost_connection_to_the_diary(page, browser):
    freezes = streamed_freezes(site="pocket")
    onset_s = freezes[0][0] - TIME_S[0]
    page.click("#toggle")
    expect(page.locator("#problem")).to_contain_text("Sensor lost")
    replay(page, 0, onset_s - 3)
    expect(page.locator("#state")).to_have_text("Walking")
    assert page.evaluate("seen") == {"tones": [], "buzzes": 0, "asked": 1}

    replay(page, onset_s - 3, onset_s + 3)
    expect(page.locator("#state")).to_have_text("Freezing")
    while len((seen := page.evaluate("seen"))["tones"]) < 4:
        expect(page.locator("#state")).to_have_text("Freezing")
    walking = resample(G[round((onset_s - 12) * RATE_HZ) : round((onset_s - 3) * RATE_HZ)], RATE_HZ, 20)
    assert 60 / np.median(np.diff(seen["tones"])) == pytest.approx(measure(walking, "pocket")["cadence_spm"], rel=0.05)
    assert seen["buzzes"] >= 4

    diary = page.context.new_page()
    diary.goto(f"{page.url}diary")
    diary.click("#share")
    expect(diary.locator("#shared")).to_contain_text("/diary#")
    carer = browser.new_page()
    carer.goto(diary.inner_text("#shared").split()[-1])
    expect(carer.locator("#long")).to_contain_text("A freeze")
    expect(carer.locator("#erase")).to_be_hidden()
    carer.close()

    page.context.set_offline(True)
    replay(page, onset_s + 3, len(G) / RATE_HZ)
    expect(page.locator("#problem")).to_contain_text("Connection lost")
    page.context.set_offline(False)
    expect(diary.locator("#walks li")).to_have_text([re.compile(f"for {length:g} s$") for _, length in freezes])
    expect(diary.locator("#calendar .froze").first).to_be_visible()
    with diary.expect_download() as download:
        diary.click("#download")
    assert len(download.value.path().read_text().splitlines()) == 1 + len(freezes)
    diary.on("dialog", lambda dialog: dialog.accept())
    page.close()
    diary.click("#erase")
    expect(diary.locator("#today")).to_have_text("0")


def test_refused_motion_access_is_explained(page):
    page.evaluate("window.answer = 'denied'")
    page.click("#toggle")
    expect(page.locator("#problem")).to_contain_text("Motion access was refused")
    expect(page.locator("#toggle")).to_have_text("Start")


def test_an_uploaded_file_gets_its_report(page, tmp_path):
    write_example(tmp_path / "a walk.csv")
    page.click("text=Upload")
    page.set_input_files("#file", tmp_path / "a walk.csv")
    page.click("#send")
    expect(page.frame_locator("#report").locator(".finding")).to_contain_text("freezes")


def test_the_page_refuses_a_file_over_the_servers_limit(page, tmp_path):
    with (tmp_path / "a week.csv").open("wb") as file:
        file.truncate(upload.MAX_BYTES + 1)
    page.click("text=Upload")
    page.set_input_files("#file", tmp_path / "a week.csv")
    page.click("#send")
    expect(page.locator("#problem")).to_contain_text(f"The limit is {upload.MAX_BYTES // 10**6} MB")
