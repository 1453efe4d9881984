"""The review page in headless Chromium, worked from the keyboard as a rater would."""

import json
import os
import re
import shutil
import time

import numpy as np
import pandas as pd
import pympi
import pytest
from conftest import run
from forms import EPOCH, csv, frame
from planted import write_laboratory
from playwright.sync_api import expect, sync_playwright
from reviewing import BAR_PIXELS, BITS, FRAMES_A_SECOND, reviewing, write_video

from gaitbook.analysis.example import example_recording, write_example
from gaitbook.review import draw_clips, spans
from gaitbook.signals.windows import runs

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium on the PATH")
expect.set_options(timeout=60_000)

SECONDS = 80
GLANCE_MS = 300
GLANCE_AT_RECORDING_MS = 1000
DOUBLE_PRESS_S = 0.1
SHOWS_FRAME = f"""wanted => {{
  const video = document.querySelector("video");
  const context = new OffscreenCanvas(video.videoWidth, video.videoHeight).getContext("2d");
  context.drawImage(video, 0, 0);
  let number = 0;
  for (let bit = 0; bit < {BITS}; bit++) number |= (context.getImageData({BAR_PIXELS} * (bit + 0.5), 8, 1, 1).data[0] > 128) << bit;
  return !video.seeking && number === wanted;
}}"""  # noqa: E501


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


class Rater:
    def __init__(self, context, server):
        self.page = context.new_page()
        self.page.goto(server.link)
        expect(self.page.locator("#saved")).to_have_text("Saved")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def press_twice(self, key, late_ms=0):
        """A double press, whose second key reaches the page `late_ms` late, or later on a busy machine.

        That key carries the time of its press, as a keyboard's does. Playwright's keys carry that of their delivery.
        """
        devtools = self.page.context.new_cdp_session(self.page)
        second = {"key": key, "text": "\r" if key == "Enter" else key, "timestamp": time.time() + DOUBLE_PRESS_S}
        self.press(key)
        self.page.wait_for_timeout(late_ms)
        devtools.send("Input.dispatchKeyEvent", {"type": "keyDown", **second})
        devtools.send("Input.dispatchKeyEvent", {"type": "keyUp", **second})

    def sees(self, where, text):
        expect(self.page.locator(where)).to_contain_text(text)

    def answer(self, title, key):
        expect(self.page.locator("dialog[open]")).to_contain_text(title)
        self.press(key)

    def go(self, time_s):
        self.press("g")
        expect(self.page.locator("#dialog-input")).to_be_visible()
        self.page.keyboard.type(f"{time_s:.2f}\n")
        self.sees("#clock", f"{time_s // 60:.0f}:{time_s % 60:05.2f}")

    def sees_frame(self, video_s):
        # wait_for_function would need eval, which the page's policy forbids.
        for _ in range(200):
            if self.page.evaluate(SHOWS_FRAME, round(video_s * FRAMES_A_SECOND)):
                return
            self.page.wait_for_timeout(50)
        pytest.fail(f"the video does not show its frame at {video_s} s")

    def score_clip(self, number, clips, freezes):
        self.sees("#progress", f"Clip {number + 1} of {len(clips)}")
        self.page.wait_for_timeout(GLANCE_MS if number else GLANCE_AT_RECORDING_MS)
        clip = np.array([[clips[number]["start_s"], clips[number]["end_s"]]])
        for start_s, end_s in spans.within(freezes, clip):
            self.go(start_s)
            self.press("i")
            self.go(end_s)
            self.press("o")
        self.press("Enter")


@pytest.fixture
def context(browser):
    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        errors, asked = [], []
        context.on("weberror", lambda error: errors.append(error.error))
        context.on("request", lambda request: asked.append(request.url))
        yield context
        assert not errors
        assert all(url.startswith(("http://127.0.0.1:", "data:")) for url in asked)


def write_study(folder):
    freezes = []
    for number in range(3):
        segment = example_recording(number).segments[0]
        g = segment.acceleration_g[: 50 * SECONDS]
        (folder / f"p{number}.csv").write_text(csv(frame(EPOCH + np.arange(len(g)) / 50, g)))
        freezes.append(runs(segment.frozen[: len(g)]) / 50)
    write_video(folder / "p0.webm", SECONDS + 10)
    lines = ["file,person,site,video", "p0.csv,<i>p0,trunk,p0.webm", "p1.csv,p1,trunk,", "p2.csv,p2,trunk,"]
    (folder / "manifest.csv").write_text("\n".join(lines))
    return freezes


def review_sample(context, folder, freezes):
    arguments = ["manifest.csv", "--share", "0.4", "--rater", "Ann"]
    with reviewing(folder, *arguments) as server:
        ann = Rater(context, server)
        ann.sees("dialog", re.compile(r"18 clips to score.*about \d+ points wide for the study's mean", re.S))
        ann.press("Enter")
        ann.sees("#progress", "Line up, 1 of 2")
        ann.go(7)
        ann.press("Enter")
        ann.go(3)
        ann.press("Enter")
        ann.go(21)
        ann.sees_frame(25)
        ann.press("ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft")
        ann.sees_frame(25.08)

        clips = server.state()["clips"]
        ann.press("a")
        ann.sees("#progress", "Clip 2 of")
        ann.press("z")
        ann.sees("#hint", "Undone")
        for number in range(3):
            ann.score_clip(number, clips, freezes[0])
        ann.sees("#progress", "Clip 4 of")
        expect(ann.page.locator("#saved")).to_have_text("Saved")
        server.process.kill()
        server.process.wait()
        ann.page.wait_for_timeout(GLANCE_MS)
        ann.press("a")
        ann.sees("#trouble", "Your last change is not saved")
        ann.page.close()

    with reviewing(folder, *arguments) as server:
        ann = Rater(context, server)
        assert server.state()["clips"] == clips and server.state()["video_start_s"] == pytest.approx(-4)
        for recording, first in enumerate([3, 0, 0]):
            clips = server.state(recording)["clips"]
            for number in range(first, len(clips)):
                ann.score_clip(number, clips, freezes[recording])
        ann.sees("#result", "(the study's mean)")
        ann.sees("#result", "<i>p0")

        ann.press("m")
        ann.answer("Draw more clips?", "Enter")
        ann.sees("#detail", "3 clips left")
        ann.sees("#result", "from 38% of the time")
        state = server.state(2)
        for number, clip in enumerate(state["clips"]):
            if clip["clip"] not in state["done"]:
                ann.score_clip(number, state["clips"], freezes[2])
        ann.sees("#result", "from 56% of the time scored on the signal alone by Ann")
        server.stop()


def review_whole(context, folder):
    with reviewing(folder, "results/p0", "--video", "p0.webm", "--rater", "Bo") as server:
        first, second, *others = server.state()["marks"]
        bo = Rater(context, server)
        bo.sees("#progress", "Line up, 1 of 2")
        bo.press("t", "f")
        bo.sees("#hint", "to decide first")
        bo.go(first["start_s"] + 0.5)
        bo.press("[")
        bo.go(first["start_s"] + 1.5)
        bo.press("c", "x", "n", "x")
        for left in range(len(others), 0, -1):
            bo.sees("#progress", f"{left} proposal")
            bo.page.wait_for_timeout(GLANCE_MS)
            bo.press("Enter")
        bo.sees("#progress", "No proposal is left")
        for time_s, key in {1: "i", 2: "o", 4: "i", 8: "u"}.items():
            bo.go(time_s)
            bo.press(key)
        bo.press("f")
        bo.answer("Finish this recording?", "Enter")
        bo.sees("#result", "You and Ann agree on")
        assert {**second, "kind": "rejected"} in server.state()["marks"]
        server.stop()
    kept = [[mark["start_s"], mark["end_s"]] for mark in others]
    return [[1, 2], [first["start_s"] + 0.5, first["start_s"] + 1.5], *kept]


@pytest.mark.skipif(not shutil.which("ffmpeg") and not os.environ.get("CI"), reason="needs ffmpeg on the PATH")
def test_a_new_laboratory_goes_the_whole_way(context, tmp_path):
    freezes = write_study(tmp_path)
    analyze = ["gaitbook", "analyze", "p0.csv", "p1.csv", "p2.csv", "--site", "trunk", "--out", "results"]
    run(*analyze, "--no-report", cwd=tmp_path)
    # A seed of the command's own could draw no freeze at all.
    for number in range(3):
        timeline = pd.read_csv(tmp_path / f"results/p{number}/timeline.csv")
        draw_clips(timeline, 0.4, seed=number).save(tmp_path / f"results/p{number}/review/sample.json")

    review_sample(context, tmp_path, freezes)
    people = pd.read_csv(tmp_path / "results/people_by_ann.csv")
    truth = [100 * spans.length_s(own) / SECONDS for own in freezes]
    assert people.ci_low.le([*truth, np.mean(truth)]).all() and people.ci_high.ge([*truth, np.mean(truth)]).all()
    assert list(people.seen_on[:2]) == ["video", "the signal alone"]
    labels = pd.read_csv(tmp_path / "results/p0/review/by_ann/labels.csv").set_index("kind")
    scored = labels.loc[["scored"]].to_numpy()
    assert np.allclose(labels.loc[["freeze"]], spans.within(freezes[0], scored), atol=0.01)

    marked = review_whole(context, tmp_path)
    elan = pympi.Eaf(str(tmp_path / "results/p0/review/by_bo/labels.eaf"))
    assert np.allclose([one[:2] for one in elan.get_annotation_data_for_tier("freezes")], 1000 * np.array(marked))
    assert [one[:2] for one in elan.get_annotation_data_for_tier("scored")] == [(0, 4000), (8000, 80_000)]

    # Three made-up people are too few for the verdict to mean anything.
    adapt = ["gaitbook", "adapt", "results/manifest_by_ann.csv", "--out", "lab.json", "--even-if-worse"]
    adapted = run(*adapt, "--no-report", cwd=tmp_path)
    assert "of the time was scored" in adapted.stdout
    assert json.loads((tmp_path / "lab.json").read_text())["labelled_s"] == 5 * (6 + 6 + 9)
    printed = run(*analyze[:3], *analyze[5:], "--calibration", "lab.json", cwd=tmp_path).stdout
    assert "Reviewed:" in printed
    row = pd.read_csv(tmp_path / "results/recordings.csv").iloc[0]
    assert row.reviewed_percent_time_frozen == pytest.approx(100 * np.diff(marked).sum() / 76, abs=0.01)
    assert (row.reviewed_by, row.reviewed_share, row.reviewed_on) == ("Bo", 1, "video")
    assert "scored on video by Bo" in (tmp_path / "results/p0/report.html").read_text(encoding="utf-8")


def test_a_video_that_cannot_play_the_mouse_and_a_second_tab(context, tmp_path):
    write_example(tmp_path / "walk.csv")
    (tmp_path / "old.avi").write_bytes(b"RIFF" + bytes(5000))
    with reviewing(tmp_path, "walk.csv", "--video", "old.avi") as server:
        one, other = Rater(context, server), Rater(context, server)
        one.sees("#notice", "ffmpeg -i")
        one.go(1)
        one.page.wait_for_timeout(100)
        box = one.page.locator("#signal").bounding_box()
        one.page.mouse.move(box["x"] + box["width"] * 2 / 30, box["y"] + 50)
        one.page.mouse.down()
        one.page.mouse.move(box["x"] + box["width"] * 5 / 30, box["y"] + 50, steps=3)
        one.page.mouse.up()
        one.sees("#detail", "1 freeze marked")
        expect(one.page.locator("#saved")).to_have_text("Saved")
        saved = server.state()["marks"]
        assert [saved[0]["start_s"], saved[0]["end_s"]] == pytest.approx([2, 5], abs=0.1)

        other.press("x")
        other.sees("#trouble", "changed in another tab")
        expect(other.page.locator("#saved")).to_have_text("Not saved")
        assert server.state()["marks"] == saved


@pytest.mark.skipif(not shutil.which("ffmpeg") and not os.environ.get("CI"), reason="needs ffmpeg on the PATH")
def test_a_sample_keeps_what_the_keys_meant_and_scores_no_clip_unseen(context, tmp_path):
    write_study(tmp_path)
    write_video(tmp_path / "short.webm", 20)
    lines = ["file,person,site,video", "p0.csv,p0,trunk,", "p1.csv,p1,trunk,", "p2.csv,p2,trunk,short.webm"]
    (tmp_path / "manifest.csv").write_text("\n".join(lines))
    with reviewing(tmp_path, "manifest.csv", "--share", "0.1") as server:
        ann = Rater(context, server)
        ann.answer("6 clips to score", "Enter")
        ann.press("1", "i", "2", "o", "4", "o", "t", "3", "c")
        ann.press_twice("Enter")
        ann.sees("#hint", "was not taken")
        expect(ann.page.locator("#saved")).to_have_text("Saved")
        state = server.state()
        start_s = state["clips"][0]["start_s"]
        marks = [(mark["start_s"] - start_s, mark["end_s"] - start_s, mark["freeze_kind"]) for mark in state["marks"]]
        assert marks == [(1, 3, "turn"), (3, 4, "turn")] and len(state["done"]) == 1

        ann.page.wait_for_timeout(GLANCE_MS)
        ann.press_twice("Enter")
        ann.sees("#detail", "2 clips left here, and 2 in other")
        assert server.state(1)["done"] == [] and "detector" not in server.state(0)

        ann.page.locator("#recordings").click()
        ann.page.keyboard.press("Escape")
        ann.page.locator("#recordings").focus()
        ann.press("PageDown")
        ann.sees("#progress", "Line up, 1 of 2")
        ann.page.wait_for_timeout(GLANCE_AT_RECORDING_MS)
        ann.press("t")
        ann.sees("#progress", "Clip 1 of 2")
        expect(ann.page.locator("#saved")).to_have_text("Saved")
        assert server.state(2)["video_start_s"] == 0
        ann.press("z")
        ann.sees("#hint", "Undone")
        expect(ann.page.locator("#saved")).to_have_text("Saved")
        assert server.state(2)["video_start_s"] is None

    with reviewing(tmp_path, "results/p2", "--video", "short.webm", "--rater", "Bo") as server:
        server.put(marks=[{"start_s": 60, "end_s": 64, "kind": "freeze"}])
        bo = Rater(context, server)
        bo.sees("#progress", "Line up, 1 of 2")
        bo.press("t", "n", "-", "-", "-")
        bo.go(10)
        bo.press("u")
        bo.sees("#hint", "Press I first")
        bo.press("f")
        bo.answer("Finish this recording?", "Enter")
        bo.sees("#result", "5.0% frozen")
        bo.sees("#result", "(25% of it had a picture)")


def settled(rater):
    """Once a key that must do nothing has had the time to."""
    rater.page.wait_for_timeout(GLANCE_MS)
    expect(rater.page.locator("#saved")).to_have_text("Saved")


needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg") and not os.environ.get("CI"), reason="needs ffmpeg")


@pytest.fixture
def two_videos(tmp_path):
    write_study(tmp_path)
    (tmp_path / "manifest.csv").write_text("file,person,site,video\np0.csv,p0,trunk,p0.webm\np1.csv,p1,trunk,p0.webm")
    return tmp_path


@needs_ffmpeg
def test_enter_twice_on_the_first_dialog_or_in_a_line_up_decides_nothing_unseen(context, two_videos):
    with reviewing(two_videos, "manifest.csv", "--share", "0.1") as server:
        ann = Rater(context, server)
        ann.sees("dialog[open]", "clips to score")
        ann.press_twice("Enter")
        settled(ann)
        ann.sees("#progress", "Line up, 1 of 2")
        ann.press_twice("Enter")
        settled(ann)
        ann.sees("#progress", "Line up, 2 of 2")
        ann.press_twice("Enter")
        settled(ann)
        assert server.state()["video_start_s"] == 0 and server.state()["done"] == []


@needs_ffmpeg
def test_a_kind_after_a_goes_to_that_freeze_and_z_works_in_the_next_line_up(context, two_videos):
    with reviewing(two_videos, "manifest.csv", "--share", "0.1") as server:
        server.put(video_start_s=0)
        ann = Rater(context, server)
        ann.answer("clips to score", "Enter")
        for kind in "wt":
            settled(ann)
            ann.press("a", kind)
        settled(ann)
        assert [mark.get("freeze_kind") for mark in server.state()["marks"]] == ["walking", "turn"]
        assert server.state(1)["video_start_s"] is None
        ann.press("Enter")
        ann.sees("#progress", "Line up, 1 of 2")
        ann.press("z")
        ann.sees("#progress", "Clip 2 of 2")
        settled(ann)
        assert [mark.get("freeze_kind") for mark in server.state()["marks"]] == ["walking", None]


PROPOSALS = [{"start_s": start_s, "end_s": start_s + 3, "kind": "proposed"} for start_s in (4, 12, 20)]


@needs_ffmpeg
@pytest.mark.parametrize(
    ("pressing", "kinds"),
    [
        (lambda ann: ann.press_twice("Enter"), ["freeze", "proposed"]),
        (lambda ann: ann.press_twice("x"), ["rejected", "proposed"]),
        (lambda ann: ann.press_twice("x", late_ms=2 * GLANCE_MS), ["rejected", "proposed"]),
        (lambda ann: ann.press("x", "z", "Enter"), ["freeze", "proposed"]),
    ],
    ids=["Enter twice", "X twice", "X twice on a busy machine", "after an undo"],
)
def test_a_key_decides_the_proposal_that_was_seen(context, two_videos, pressing, kinds):
    with reviewing(two_videos, "manifest.csv") as server:
        server.put(marks=PROPOSALS, video_start_s=0)
        ann = Rater(context, server)
        ann.sees("#progress", "3 proposals")
        pressing(ann)
        settled(ann)
        assert [mark["kind"] for mark in server.state()["marks"][:2]] == kinds


def test_u_brings_another_clip_and_a_stale_tab_draws_none(context, tmp_path):
    write_example(tmp_path / "walk.csv")
    with reviewing(tmp_path, "walk.csv", "--share", "0.05") as server:
        one, stale = Rater(context, server), Rater(context, server)
        for rater in (one, stale):
            rater.answer("2 clips to score", "Enter")
        for key, then in {"Enter": "1 clip left", "u": "1 clip left"}.items():
            settled(one)
            one.press(key)
            one.sees("#detail", then)
        one.sees("#progress", "of 3")
        stale.press("m")
        stale.answer("Draw more clips?", "Enter")
        stale.sees("#trouble", "changed in another tab")
        assert len(server.state()["clips"]) == 3


def test_one_key_begins_a_round_the_page_says_what_doubt_is_left_and_no_number_breaks(context, tmp_path):
    freezes = write_laboratory(tmp_path, {"none": 6}, people=2)
    manifest = (tmp_path / "manifest.csv").read_text()
    (tmp_path / "manifest.csv").write_text(manifest.replace("p0", "a_patient_with_a_very_long_name_" * 3))
    with reviewing(tmp_path, "manifest.csv", "--share", "0.7") as server:
        for number, own in enumerate(freezes.values()):
            server.score_sample(own.tolist(), number)
        ann = Rater(context, server)
        ann.sees("#result", "(the study's mean)")
        lines = "cell => { const all = new Range(); all.selectNodeContents(cell); return all.getClientRects().length; }"
        assert {cell.evaluate(lines) for cell in ann.page.locator("#result td + td").all()} == {1}
        ann.press_twice("d")
        ann.sees("#doubt", "Doubt left")
        for left in (3, 2, 1):
            # The page may still be opening the next recording, and would keep the keys until it has.
            ann.sees("#progress", re.compile(r"^Clip \d+ of \d+$"))
            assert sum(one["clips"] - one["done"] for one in server.overview()["recordings"]) == left
            ann.press("r", "Enter")
            settled(ann)
        ann.sees("#hint", "Press D for another round")
