"""What a rater marks comes out unchanged: in both files of labels, in the report and in a study."""

import json
import re
import shutil
import signal

import pandas as pd
import pympi
import pytest
from conftest import run
from hypothesis import given, settings
from hypothesis import strategies as st
from reviewing import reviewing

import gaitbook
from gaitbook.analysis.example import write_example
from gaitbook.names import clock
from gaitbook.pipeline.user_reports import add_report
from gaitbook.readers.labels.marking import with_labels
from gaitbook.web.review.all_recordings import ReviewSession
from gaitbook.web.review.app import create_app
from gaitbook.web.review.find_results import Listed
from gaitbook.web.review.one_recording import RecordingReview

KINDS = ["", "start", "turn", "walking", "other", "unscorable", "rejected", None]


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("analysed")
    write_example(folder / "walk.csv")
    run("gaitbook", "analyze", "walk.csv", "--out", "results", "--no-report", cwd=folder)
    (folder / "walk.mp4").write_bytes(bytes(100))
    return folder


@pytest.fixture
def lab(analysed, tmp_path):
    return shutil.copytree(analysed, tmp_path / "lab")


def put(review, **changes):
    """Through the page's own route, and then to disk."""
    client = create_app(ReviewSession([review], print), "token").test_client()
    address = "/api/recordings/0?token=token"
    state = client.get(address).json
    kept = {key: state[key] for key in ("revision", "marks", "done", "finished", "video_start_s")}
    answer = client.put(address, json=kept | {"with_video": True, "video_length_s": 500} | changes)
    assert answer.status_code == 200, answer.json
    review.publish()
    return answer.json


def mark(start_ms, end_ms, kind):
    edges = {"start_s": start_ms / 1000, "end_s": end_ms / 1000}
    if kind in ("unscorable", "rejected"):
        return edges | {"kind": kind}
    return edges | {"kind": "freeze", "freeze_kind": kind or None}


@settings(max_examples=3)
@given(st.lists(st.tuples(st.integers(20, 9000), st.sampled_from(KINDS)), min_size=12, max_size=19), st.booleans())
def test_random_marks_are_the_same_in_both_files_and_the_report(analysed, tmp_path_factory, parts, video_is_first):
    lab = shutil.copytree(analysed, tmp_path_factory.mktemp("marks") / "lab")
    folder = lab / "results/walk"
    ends_ms = 4000 + pd.Series([length for length, _ in parts]).cumsum()
    made = [(end - length, end, kind) for end, (length, kind) in zip(ends_ms, parts, strict=True) if kind is not None]
    offset_s, shift_ms = (-3, 0) if video_is_first else (3, 3000)
    review = RecordingReview(Listed(folder, video=lab / "walk.mp4"), "Ann", None)
    put(review, marks=[mark(*one) for one in made], finished=True, video_start_s=offset_s)
    freezes = [one for one in made if one[2] not in ("unscorable", "rejected")]
    lost_ms = sum(end - start for start, end, kind in made if kind == "unscorable")

    table = pd.read_csv(folder / "review/by_ann/labels.csv", keep_default_na=False)
    table = table.reindex(columns=["start_s", "end_s", "kind", "freeze_kind"], fill_value="")
    rows = [(round(1000 * start), round(1000 * end), *kinds) for start, end, *kinds in table.to_numpy()]
    assert [(start, end, own) for start, end, kind, own in rows if kind == "freeze"] == freezes
    assert sum(end - start for start, end, kind, _ in rows if kind == "unscorable") == lost_ms

    elan = pympi.Eaf(str(folder / "review/by_ann/labels.eaf"))
    in_elan = sorted(elan.get_annotation_data_for_tier("freezes"))
    assert in_elan == [(start - shift_ms, end - shift_ms, kind or "freeze") for start, end, kind in freezes]
    assert sum(end - start for start, end, _ in elan.get_annotation_data_for_tier("unscorable")) == lost_ms

    add_report("recording", folder)
    page = (folder / "report.html").read_text(encoding="utf-8")
    drawn = json.loads(re.search(r"const data = (.*);", page)[1])["marked"]
    assert drawn == [[start / 1000, end / 1000] for start, end, _ in freezes]
    listed = page.split("Freezes marked by Ann</h2>")[-1].split("</table>")[0]
    assert f"{len(freezes)} freeze" in listed
    assert re.findall(r"\d+:\d\d\.\d", listed)[: 2 * len(freezes)] == [
        clock(ms / 1000) for one in freezes for ms in one[:2]
    ]


def test_a_split_freeze_stays_two_with_its_kinds_in_a_study_and_our_labels_need_no_note(lab):
    folder = lab / "results/walk"
    put(
        RecordingReview(Listed(folder), "Ann", None),
        marks=[mark(1000, 2000, "turn"), mark(2000, 4000, "turn")],
        finished=True,
    )
    shutil.copy(folder / "review/by_ann/labels.csv", lab / "copy.csv")
    (lab / "manifest.csv").write_text("file,person,labels\nwalk.csv,p01,copy.csv\n")
    episodes = gaitbook.study(lab / "manifest.csv", results=lab / "results").episodes
    for source in ("review", "labels"):
        assert episodes[episodes.source == source][["duration_s", "kind"]].values.tolist() == [[1, "turn"], [2, "turn"]]
    assert "copy.csv" not in " ".join(with_labels(gaitbook.read(lab / "walk.csv"), lab / "copy.csv").info["warnings"])


def test_the_video_and_its_offset_are_kept_when_it_is_not_given(lab):
    folder = lab / "results/walk"
    put(
        RecordingReview(Listed(folder, video=lab / "walk.mp4"), "Ann", None),
        marks=[mark(5000, 6000, "")],
        video_start_s=3,
    )
    put(RecordingReview(Listed(folder), "Ann", None), finished=True)
    elan = pympi.Eaf(str(folder / "review/by_ann/labels.eaf"))
    assert elan.media_descriptors[0]["MEDIA_URL"] == (lab / "walk.mp4").resolve().as_uri()
    assert elan.get_annotation_data_for_tier("freezes") == [(2000, 3000, "freeze")]


def test_only_clips_with_a_picture_are_scored_on_video(lab):
    review = RecordingReview(Listed(lab / "results/walk", video=lab / "walk.mp4"), "Ann", 1)
    clips = list(range(36))
    assert "on the signal alone" in put(review, done=clips)["figure"]
    put(review, done=clips[:9], video_start_s=0)
    assert "(50% of it had a picture)" in put(review, done=clips, video_length_s=135)["figure"]


def test_a_second_rater_gets_the_clips_that_the_first_drew_more(lab):
    listed = Listed(lab / "results/walk")
    ann = RecordingReview(listed, "Ann", 0.2)
    ann.draw_more(4)
    assert RecordingReview(listed, "Bo", 0.2).state()["clips"] == ann.state()["clips"] and len(ann.sample.clips) == 11


def test_a_second_ctrl_c_says_what_is_behind_and_the_next_run_mends_it(lab):
    page = lab / "results/walk/report.html"
    page.write_text("The old figure")
    with reviewing(lab, "results/walk") as server:
        server.put(marks=[mark(0, 18_000, "")], finished=True)
        server.process.send_signal(signal.SIGINT)
        while "Writing" not in server.process.stdout.readline():
            assert server.process.poll() is None
        server.process.send_signal(signal.SIGINT)
        printed = server.process.stdout.read()
    assert "may still show earlier figures" in printed and "Traceback" not in printed
    with reviewing(lab, "results/walk") as server:
        server.stop()
    assert "1 freeze, 10.0% frozen" in page.read_text(encoding="utf-8")
