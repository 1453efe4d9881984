"""Labels as raters save them: our CSV, ELAN's files, and a column of the recording."""

import json

import numpy as np
import pandas as pd
import pympi
import pytest
from conftest import run
from forms import csv, frame

import gaitbook
from gaitbook import GaitbookError
from gaitbook.analysis.example import example_recording
from gaitbook.readers.labels.listed_files import read_manifest
from gaitbook.readers.labels.marking import with_labels
from gaitbook.review.elan import write_tiers
from gaitbook.signals.windows import runs

EXAMPLE = example_recording()
FREEZES = [(19.4, 23.0), (58.0, 78.6)]
TIERS = {"Task": [(2.0, 88.0, "walk")], "FoG": [(*FREEZES[0], "shuffling"), (*FREEZES[1], "1")]}


def ntsc(seconds):
    """Drop-frame time code, for the first ten minutes."""
    number = round(seconds * 30000 / 1001)
    number += 2 * max(0, (number - 2) // 1798)
    return f"00:{number // 1800:02}:{number // 30 % 60:02}:{number % 30:02}"


FORMATS = {
    "hh:mm:ss.ms": lambda s: f"00:{s // 60:02.0f}:{s % 60:06.3f}",
    "ss.msec": lambda s: str(round(s, 3)),
    "msec": lambda s: str(round(1000 * s)),
    "PAL": lambda s: f"00:{s // 60:02.0f}:{int(s % 60):02}:{round(s % 1 * 25):02}",
    "PAL-50": lambda s: f"00:{s // 60:02.0f}:{int(s % 60):02}:{round(s % 1 * 50):02}",
    "NTSC": ntsc,
}
ENGLISH = ("Begin Time", "End Time", "Duration")


def export(formats, headings=None, tiers=TIERS, times=(0, 1, 2), participant=""):
    """With headings, ELAN gives each tier a column. Without, each row begins with its tier."""
    lines = ['"#file:///walk.mp4 -- offset: 0, duration: 00:03:00.000 / 180.000 / 180000"', ""]
    if headings:
        lines.append("\t".join([*(f"{headings[at]} - {name}" for at in times for name in formats), *tiers]))
    for tier, annotations in tiers.items():
        for start, end, text in annotations:
            cells = [FORMATS[name]((start, end, end - start)[at]) for at in times for name in formats]
            if headings:
                lines.append("\t".join([*cells, *(text if other == tier else "" for other in tiers)]))
            else:
                lines.append("\t".join([tier, participant, *cells, text]))
    return "\n".join(lines)


def labelled(tmp_path, text, **options):
    (tmp_path / "labels.txt").write_text(text, encoding="utf-16")
    return with_labels(EXAMPLE, tmp_path / "labels.txt", **options)


def spans(marks):
    return runs(marks) / EXAMPLE.sampling_rate_hz


def has_freezes(recording, expected=FREEZES):
    found = spans(recording.segments[0].frozen)
    return len(found) == len(expected) and np.allclose(found, np.reshape(expected, (-1, 2)), atol=0.025)


def said(recording):
    return " ".join(recording.info.get("warnings", []))


@pytest.mark.parametrize("formats", [*([name] for name in FORMATS), list(FORMATS)[:4]], ids="+".join)
@pytest.mark.parametrize("headings", [ENGLISH, ("Anfangszeit", "Endzeit", "Dauer"), ("開始時間", "終了時間", "時間")])
@pytest.mark.parametrize("times", [(0, 1, 2), (0, 1)])
def test_elans_export_with_a_header(tmp_path, formats, headings, times):
    recording = labelled(tmp_path, export(formats, headings, times=times))
    assert has_freezes(recording) and "tier 'FoG', and not 'Task'" in said(recording)


@pytest.mark.parametrize("formats", [*([name] for name in list(FORMATS)[:5]), list(FORMATS)[:4]], ids="+".join)
@pytest.mark.parametrize("times", [(0, 1, 2), (0, 1)])
@pytest.mark.parametrize("participant", ["", "07"])
def test_elans_export_without_one(tmp_path, formats, times, participant):
    recording = labelled(tmp_path, export(formats, times=times, participant=participant))
    assert has_freezes(recording) and ("25 frames a second" in said(recording)) == (formats == ["PAL"])


@pytest.mark.parametrize("times", [(0, 2), (1, 2)])
def test_a_duration_is_never_taken_for_an_end(tmp_path, times):
    assert has_freezes(labelled(tmp_path, export(["ss.msec"], ENGLISH, times=times)))
    with pytest.raises(GaitbookError, match="which columns are begin and end"):
        labelled(tmp_path, export(["ss.msec"], times=times))


def test_an_eaf_from_a_peer_with_a_tier_that_hangs_on_another(tmp_path):
    file = pympi.Eaf()
    file.add_linguistic_type("hanging", "Symbolic_Association", timealignable=False)
    file.add_tier("Events")
    file.add_tier("Freezing", "hanging", parent="Events")
    for start, end in [(2, 9), *FREEZES]:
        file.add_annotation("Events", round(1000 * start), round(1000 * end), "event")
    for start, _ in FREEZES:
        file.add_ref_annotation("Freezing", "Events", round(1000 * start) + 1, "trembling")
    file.to_file(str(tmp_path / "walk.eaf"))
    assert has_freezes(with_labels(EXAMPLE, tmp_path / "walk.eaf"))
    assert has_freezes(with_labels(EXAMPLE, tmp_path / "walk.eaf", tier="events"), [(2, 9), *FREEZES])


def test_our_own_eaf_keeps_its_clock_and_what_was_scored(tmp_path):
    tiers = {"freezes": TIERS["FoG"], "clips": [(15, 20, "done"), (60, 65, "to score")], "unscorable": [(15, 16, "")]}
    write_tiers(tmp_path / "clips.eaf", tiers, video=tmp_path / "walk.mp4", video_start_s=4)
    recording = with_labels(EXAMPLE, tmp_path / "clips.eaf")
    assert has_freezes(recording, [(19.4, 20)]) and spans(recording.segments[0].scored).tolist() == [[16, 20]]


@pytest.mark.parametrize(
    "tiers",
    [
        {"FOG_rater1": TIERS["FoG"], "FOG_rater2": TIERS["Task"]},
        {"A": TIERS["FoG"], "no FOG": TIERS["Task"]},
        {"Task": TIERS["Task"]},
    ],
)
def test_a_tier_that_is_not_plain_is_asked_for(tmp_path, tiers):
    text = export(["ss.msec"], tiers=tiers)
    with pytest.raises(GaitbookError, match=f"{', '.join(map(repr, tiers))}. Name it with --tier"):
        labelled(tmp_path, text)
    first, annotations = next(iter(tiers.items()))
    assert has_freezes(labelled(tmp_path, text, tier=first), [one[:2] for one in annotations])
    with pytest.raises(GaitbookError, match="no tier 'B'"):
        labelled(tmp_path, text, tier="B")


def test_a_trial_with_no_freeze_has_no_trace_of_its_tier(tmp_path):
    recording = labelled(tmp_path, export(["ss.msec"], tiers={"Task": TIERS["Task"]}), tier="FOG")
    assert has_freezes(recording, []) and "no freeze" in said(recording)
    assert has_freezes(labelled(tmp_path, export(["msec"], ENGLISH, tiers={"FOG": []})), [])


@pytest.mark.parametrize(("tier", "other"), [("default", "turn"), ("FOG", "no FoG")])
def test_what_is_no_freeze_on_the_tier_is_left_out(tmp_path, tier, other):
    annotations = [(2.0, 9.0, other), (*FREEZES[0], "FoG"), (*FREEZES[1], "akinesia")]
    recording = labelled(tmp_path, export(["ss.msec"], tiers={tier: annotations}))
    assert has_freezes(recording) and f"'{other}' were not taken" in said(recording)


@pytest.mark.parametrize(
    "text",
    [
        "start_s,end_s\n1.5,3\n",
        "Visit 1\nStart (s);End (s);Note\n1,5;3,0;turn\n;;\n",
        "Tier\tBegin Time\tEnd Time\nf\t00:00:01.500\t00:00:03.000\n",
        "Tier\tBegin Time\tEnd Time\tAnnotation\ngaitbook\t1.500\t3.000\tfreeze 1\n",
        "Begin Time,End Time,Task,FOG\n0,9,walk,\n1.5,3,,yes\n",
        "start,end,FOG\n0,1.5,0\n1.5,3,1\n",
        "start,end,FOG type,note\n1.5,2,trembling,a turn\n2,3,,unsure\n",
        "Visit 1\n \nBegin Time - msec\tEnd Time - msec\tTask\tFOG\n0\t9000\twalk\t\n1500\t3000\t\tyes\n",
        "1.500000\t3.000000\tfreeze\n",
    ],
)
def test_labels_as_people_save_them(tmp_path, text):
    assert has_freezes(labelled(tmp_path, text), [(1.5, 3)])


BORIS = "Observation id,Media file,FPS,Subject,Behavior,Behavior type,Start (s),Stop (s)\n" + "".join(
    f"visit,walk.mp4,25,p01,{row}\n" for row in ["walk,STATE,0,9", "tap,POINT,1,1", "stuck,STATE,1.5,3"]
)
BORIS_EVENTS = "Observation id,visit\n\nTime,Subject,Behavior,Status\n" + "".join(
    f"{time},p01,{row}\n"
    for time, row in [(0, "walk,START"), (1.5, "freeze,START"), (3, "freeze,STOP"), (9, "walk,STOP")]
)


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        ("start_s,end_s,label\n0,1.5,0\n1.5,2,1\n2,3,1\n3,9,0\n", {}, "'0' were not taken"),
        ("start_s,end_s,is_fog\n0,1.5,False\n1.5,3,True\n", {}, "'False' were not taken"),
        ("start_s,end_s,label\n1.5,3,FOG\n3,4,walk\n", {}, "'walk' were not taken"),
        ("start_s,end_s,kind\n1.5,3,freeze\n3,4,no FOG\n", {}, "'no FOG' were not taken"),
        ("start_s,end_s,label\n0,1.5,1\n1.5,3,2\n", {"tier": "2"}, ""),
        ("start_min,end_min\n0.025,0.05\n", {}, ""),
        ("Onset (ms),Offset\n1500,3000\n", {}, ""),
        ("start,end,unit\n1500,3000,ms\n", {}, ""),
        ("onset\tduration\ttrial_type\n0\t9\twalk\n1.5\t1.5\tfreezing\n", {}, "'walk' were not taken"),
        ("start_frame,end_frame\n45,90\n", {"rate_hz": 30}, ""),
        ("start_frame,end_frame,fps\n45,90,30\n", {}, ""),
        ("start_frame,end_frame,start_s,end_s\n45,90,1.5,3\n", {}, "not used: 'start_frame', 'end_frame'"),
        (
            "Begin Time,End Time,Tier,Annotation\n0,9000,task,walk\n1500,3000,FOG_Type,x\n",
            {"tier": "FOG_Type"},
            "milli",
        ),
        (BORIS, {"tier": "stuck"}, "point events"),
        (BORIS_EVENTS, {}, "tier 'freeze', and not 'walk'"),
        (f"file,start_s,end_s\nin/{EXAMPLE.name}.csv,1.5,3\nother.csv,5,9\n", {}, "1 row of"),
        ("start_s,end_s,rater,sure\n1.5,3,Ann,0\n", {}, "not used: 'rater', 'sure'"),
        ("start_s,end_s\n1.5,3\n", {"tier": "FOG"}, "tier 'FOG' was not used"),
    ],
)
def test_each_column_is_obeyed_or_named_and_what_was_taken_is_printed(tmp_path, capsys, text, options, note):
    recording = labelled(tmp_path, text, **options)
    assert has_freezes(recording, [(1.5, 3)]) and note in said(recording) and bool(note) == bool(said(recording))
    assert "labels.txt: 1 freeze, 1.5 s" in capsys.readouterr().err


@pytest.mark.parametrize("text", [BORIS, BORIS_EVENTS, "start,end,label\n1,2,stuck\n3,4,walk\n"])
def test_a_tier_that_matches_nothing_is_an_error(tmp_path, text):
    with pytest.raises(GaitbookError, match="no tier 'trembling'"):
        labelled(tmp_path, text, tier="trembling")


def test_one_sheet_serves_a_manifest_by_file_or_by_person(tmp_path):
    lines = ["file,person,site,medication,labels"]
    for number, (file, whose) in enumerate(
        {"a/walk": "007,trunk,on", "b/walk": "007,trunk,off", "c": "8,trunk,on"}.items()
    ):
        (tmp_path / file).parent.mkdir(exist_ok=True)
        (tmp_path / f"{file}.csv").write_text(csv(with_column(number)[:1000]))
        lines.append(f"{file}.csv,{whose},sheet.csv")
    (tmp_path / "manifest.csv").write_text("\n".join(lines))

    def seconds(sheet):
        (tmp_path / "sheet.csv").write_text(sheet)
        return [one.segments[0].frozen.sum() / 50 for one in read_manifest(tmp_path / "manifest.csv")]

    assert seconds("file,start,end\na\\walk.mp4,1,2\nb/walk.csv,1,4\nelsewhere.csv,1,900\n") == [1, 3, 0]
    assert seconds("Subject,Medication,start,end\n7,ON,1,2\n7,OFF,1,4\n") == [1, 3, 0]
    assert seconds("person,start,end\n8,1,6\n") == [0, 0, 5]
    for column, cell in {"person": "007", "file": "walk.csv"}.items():
        with pytest.raises(GaitbookError, match=r"both a/walk\.csv and b/walk\.csv"):
            seconds(f"{column},start,end\n{cell},1,2\n")


def test_an_eafs_origin_and_frames_follow_its_schema(tmp_path):
    def peers(name, origin_ms=None, units="milliseconds", edges=(1500, 3000)):
        file = pympi.Eaf()
        file.header["TIME_UNITS"] = units
        file.add_linked_file("file:///walk.mp4", mimetype="video/mp4", time_origin=origin_ms)
        file.add_tier("FOG")
        file.add_annotation("FOG", *edges, "FOG")
        file.to_file(str(tmp_path / name))
        return tmp_path / name

    # The video began 7 s before the sensor, and the rater has lined the two up in ELAN.
    assert has_freezes(with_labels(EXAMPLE, peers("origin.eaf", 7000), offset_s=-7), [(1.5, 3)])
    unshifted = with_labels(EXAMPLE, tmp_path / "origin.eaf")
    assert has_freezes(unshifted, [(1.5, 3)]) and "starts 7 s into the video" in said(unshifted)
    assert has_freezes(with_labels(EXAMPLE, peers("pal.eaf", units="PAL-frames", edges=(50, 75))), [(2, 3)])
    assert has_freezes(
        with_labels(EXAMPLE, peers("ntsc.eaf", units="NTSC-frames", edges=(3000, 3030))), [(100.1, 101.1)]
    )
    write_tiers(tmp_path / "ours.eaf", {"freezes": [(1.5, 3, "")]}, video=tmp_path / "walk.mp4", video_start_s=-7)
    assert has_freezes(with_labels(EXAMPLE, tmp_path / "ours.eaf", offset_s=-7), [(1.5, 3)])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("start_s,end_s\n3,2", "line 2 .*not after its start"),
        ("start_s,end_s\n1500,3000", "line 2 .*lasts 180 s.*--label-offset"),
        ("start_frame,end_frame\n19,23", "counts frames.*--label-rate"),
        ("start,end\n190,230", "line 2 .*lasts 180 s"),
        ("start,end,label\n0,1,1\n1,2,2\n2,3,1", "codes '1', '2'.*--tier"),
        ("file,start,end\na.csv,1,2\nb.csv,3,4", "rows of 'a.csv', 'b.csv'"),
        (BORIS_EVENTS.rsplit("\n", 3)[0], "line 5 is a START of 'freeze' with no STOP"),
        ("start_s,end_s\nsoon,2", "line 2 .*'soon'"),
        ("FOG\t19\t23", "in what unit"),
        ('<?xml version="1.0"?>\n<ANNOTATION_DOCUMENT>', "cannot be read as an .eaf"),
        ("", "no header"),
    ],
)
def test_bad_labels_name_their_cause(tmp_path, text, cause):
    with pytest.raises(GaitbookError, match=f"labels.txt: .*{cause}"):
        labelled(tmp_path, text)


def test_an_offset_moves_the_labels_and_a_wrong_one_is_noticed(tmp_path):
    text = export(["ss.msec"])
    assert has_freezes(labelled(tmp_path, text, offset_s=-20), [(0, 3), (38, 58.6)])
    with pytest.raises(GaitbookError, match=r"line 4 runs from -10\.6 to -7 s"):
        labelled(tmp_path, text, offset_s=-30)


def with_column(number=0):
    segment = example_recording(number).segments[0]
    table = frame(np.arange(len(segment)) / 50, segment.acceleration_g)
    return table.assign(**{"Freezing event [flag]": segment.frozen.astype(int)})


def test_a_column_keeps_its_place_through_lost_rows_and_gaps():
    table = with_column()
    table = table[(table.index % 7 != 3) & ~table.time.between(5, 9)]
    recording = gaitbook.read(table, label_column="freezing event")
    found = np.concatenate([one.start_s + spans(one.frozen) for one in recording.segments])
    assert np.allclose(found, spans(EXAMPLE.segments[0].frozen), atol=0.021) and len(recording.segments) == 2


def test_any_of_several_columns_is_a_freeze_and_an_empty_cell_is_unscored():
    table = with_column()
    table = table.assign(Turn=table.time.between(1, 1.99), Walking=np.where(table.time < 170, 0, np.nan))
    table.loc[150:199, "Walking"] = 1
    recording = gaitbook.read(table, label_column="Turn,Walking")
    assert has_freezes(recording, [(1, 2), (3, 4)]) and spans(recording.segments[0].scored).tolist() == [[0, 170]]
    with pytest.raises(GaitbookError, match="'Turn' holds '2'"):
        gaitbook.read(table.assign(Turn=2), label_column="Turn")


def test_a_manifest_and_the_commands_take_a_tier_a_column_and_an_offset(tmp_path):
    for number in range(3):
        (tmp_path / f"p{number}.csv").write_text(csv(with_column(number)))
    late = [(start + 7, end + 7, "x") for start, end in spans(EXAMPLE.segments[0].frozen)]
    (tmp_path / "p0.txt").write_text(export(["msec"], tiers={"A": late, "B": TIERS["Task"]}))
    manifest = pd.DataFrame({"file": ["p0.csv", "p1.csv", "p2.csv"], "person": list("abc"), "site": "trunk"})
    manifest.to_csv(tmp_path / "bare.csv", index=False)
    manifest.loc[0, ["labels", "tier", "label_offset_s"]] = ["p0.txt", "A", -7]
    manifest.loc[1:, "label_column"] = "Freezing event"
    manifest.to_csv(tmp_path / "manifest.csv", index=False)
    for number, recording in enumerate(read_manifest(tmp_path / "manifest.csv")):
        assert np.array_equal(recording.segments[0].frozen, example_recording(number).segments[0].frozen)
        assert recording.info["labelled"]

    def calibration(command):
        run("gaitbook", *command.split(), "--out", "made.json", cwd=tmp_path)
        made = json.loads((tmp_path / "made.json").read_text())
        (tmp_path / "made.json").unlink()
        return made

    assert calibration("adapt manifest.csv --no-report") == calibration("adapt bare.csv --no-report --label-column 5")
    from_file = calibration("personalize p0.csv p0.txt --tier A --label-offset -7")
    assert from_file == calibration("personalize p0.csv --label-column 5")
