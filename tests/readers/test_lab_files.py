"""What laboratories' sensors save is read rightly, and a wrong guess is never silent."""

import re

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from forms import EPOCH, START, G, actilife, csv, frame, phyphox, zipped
from lab_forms import LAB_FORMS, apdm_csv, bare, named, turning, unsigned, xsens, xsens_spaces

import gaitbook
from gaitbook import GaitbookError, spool
from gaitbook.analysis.example import example_recording
from gaitbook.readers.labels.marking import with_labels

WALK = example_recording().segments[0].acceleration_g[:3000].astype(float)
T = np.arange(len(WALK)) / 50
FORMS = ROOT / "../shared/forms"


def read(tmp_path, text, **options):
    (tmp_path / "walk.csv").write_text(text, encoding="utf-8")
    return gaitbook.read(tmp_path / "walk.csv", **options)


def pieces(recording):
    """Each segment's start and length in seconds."""
    return [(round(one.start_s, 1), round(len(one) / recording.sampling_rate_hz, 1)) for one in recording.segments]


def said(recording):
    return " ".join(recording.info["warnings"])


@pytest.mark.parametrize("name", LAB_FORMS)
def test_each_form_gives_the_movement_and_its_start_with_no_warning(tmp_path, name):
    write, start = LAB_FORMS[name]
    write(tmp_path / name, T, WALK)
    recording = gaitbook.read(tmp_path / name, site="trunk")
    assert recording.sampling_rate_hz == pytest.approx(50, abs=0.001) and not recording.info["warnings"]
    (segment,) = recording.segments
    # The coarsest form has steps of 1/64 g, and one is upside down.
    assert np.abs(np.abs(segment.acceleration_g) - np.abs(WALK)).max() < 0.01
    assert (recording.start_time and recording.start_time.isoformat()) == start


@pytest.mark.skipif(not FORMS.is_dir(), reason="the sample forms are not beside this checkout")
def test_the_sample_forms_give_what_the_clean_one_gives():
    clean = gaitbook.read(FORMS / "clean.csv", site="thigh")
    frozen_s = gaitbook.analyze(clean).summary["frozen_s"]
    files = [file for file in FORMS.iterdir() if not re.search("README|labels|channels", file.name)]
    assert len(files) == 18
    for file in files:
        summary = gaitbook.analyze(gaitbook.read(file, site="thigh")).summary
        assert (summary["worn_s"], summary["frozen_s"]) == (90, pytest.approx(frozen_s, abs=2)), file.name
        if file.name.startswith(("actilife", "activpal", "empatica", "geneactiv", "matlab", "omgui", "phyphox")):
            assert summary["start_time"].startswith("2024-03-19T13:48:00"), file.name
        else:
            assert summary["start_time"] is None, file.name
    assert [with_labels(clean, file).segments[0].frozen.sum() / 50 for file in FORMS.glob("labels*")] == [24] * 3


@pytest.mark.parametrize(("first", "period"), [(64000, 65536), (65000, 65536), (0, 2**32)])
def test_a_counter_is_cut_where_it_skips_even_across_its_wrap(tmp_path, first, period):
    counter = (first + np.arange(len(T)) + 1500 * (T >= 10)) % period
    recording = read(tmp_path, xsens(counter, np.nan * T, WALK))
    assert pieces(recording) == [(0, 10), (40, 50)] and "cut at 1 gap" in said(recording)


@pytest.mark.parametrize("period", [50, 256])
def test_a_short_counter_wraps_and_shows_a_lost_sample(tmp_path, period):
    table = frame(np.arange(len(T)) % period, WALK, ["Sample #", "x", "y", "z"]).drop(index=777)
    (segment,) = read(tmp_path, csv(table), rate_hz=50).segments
    assert np.allclose(segment.acceleration_g[778:], WALK[778:], atol=1e-5)


def with_filler(filler, seconds, at=500):
    return np.insert(WALK, at, np.tile(filler, (50 * seconds, 1)), axis=0)


@pytest.mark.parametrize("block", [spool.BLOCK, 700])
@pytest.mark.parametrize("has_header", [True, False])
@pytest.mark.parametrize(("filler", "cause"), [([0, 0, 0], "are zeros"), (WALK[499], "repeat one value")])
def test_filler_is_a_gap(tmp_path, monkeypatch, filler, cause, has_header, block):
    monkeypatch.setattr(spool, "BLOCK", block)
    g = with_filler(filler, 120)
    t = np.arange(len(g)) / 50
    recording = read(tmp_path, actilife(t, g) if has_header else csv(frame(t, g)))
    assert pieces(recording) == [(0, 10), (130, 50)] and f"6,000 that {cause}" in said(recording)


def test_hours_of_filler_at_the_start_leave_the_clock_right(tmp_path):
    recording = read(tmp_path, actilife(T, with_filler([0, 0, 0], 4000, at=0)))
    assert pieces(recording) == [(4000, 60)] and recording.start_time == START


def test_a_coarse_sensor_may_truly_hold_one_value():
    recording = gaitbook.read(np.round(64 * with_filler(WALK[499], 60)), rate_hz=50)
    assert pieces(recording) == [(0, 120)] and not said(recording)


@pytest.mark.parametrize(("limit", "stuck_s"), [(8, 20), (-2, 20), (8, 45)])
def test_an_axis_stuck_at_its_limit_is_a_gap(limit, stuck_s):
    g = WALK.copy()
    g[250 : 250 + 50 * stuck_s, 2] = limit
    recording = gaitbook.read(np.c_[T, g])
    assert pieces(recording) == [(0, 5), (5 + stuck_s, 55 - stuck_s)] and recording.info["units"] == "g"
    assert "stuck at its limit" in said(recording)


def test_a_step_that_touches_the_limit_is_kept():
    recording = gaitbook.read(np.c_[T, (5 * WALK - 4 * WALK.mean(axis=0)).clip(-1.7, 1.7)])
    assert np.abs(recording.segments[0].acceleration_g).max() == pytest.approx(1.7) and not said(recording)


@pytest.mark.parametrize(("every", "slow_s"), [(10, 30), (4, 30), (5, 54)])
def test_a_stretch_that_is_too_slow_is_a_gap(every, slow_s):
    keep = (T < 1) | (1 + slow_s < T) | (np.arange(len(T)) % every == 0)
    recording = gaitbook.read(np.c_[T, WALK][keep])
    assert recording.sampling_rate_hz == 50 and recording.duration_s == pytest.approx(60 - slow_s, abs=0.1)
    assert "too slowly" in said(recording)


@pytest.mark.parametrize("form", ["zip", "xlsx"])
def test_a_pause_in_phyphox_is_a_gap_with_the_clock_on_the_wall(tmp_path, form):
    events = pd.DataFrame(
        {
            "event": ["START", "PAUSE", "START", "PAUSE"],
            "experiment time": [0, 9.99, 9.99, 60],
            "system time": EPOCH + np.array([0, 9.99, 609.99, 660]),
            "system time text": "2026-03-14 10:30:00.000 UTC+01:00",
        }
    )
    path = tmp_path / f"walk.{form}"
    if form == "zip":
        times = csv(events, sep=";", decimal=",")
        zipped(path, {"Raw Data.csv": phyphox(T, WALK, sep=";"), "meta/device.csv": "", "meta/time.csv": times})
    else:
        with pd.ExcelWriter(path) as book:
            frame(T, WALK * G).to_excel(book, sheet_name="Raw Data", index=False)
            events.to_excel(book, sheet_name="Metadata Time", index=False)
    recording = gaitbook.read(path)
    assert pieces(recording) == [(0, 10), (610, 50)] and recording.start_time.isoformat() == "2026-03-14T10:30:00+01:00"


DIAGONAL = np.round(577 + 100 * (WALK - WALK.mean(axis=0)) + [0, 120, -140])
CONTRADICTED = {
    "header says 100 Hz, but its times give 50 Hz.*--rate 100": ("Rate: 100 Hz\n" + csv(frame(T, WALK)), {}),
    "header says 50 Hz, and that was used.*--time-unit ms": ("Rate: 50 Hz\n" + csv(frame(np.round(T * 400), WALK)), {}),
    "lasts 120 s, but it was read as 60 s.*--rate": ("Duration: 120 s\n" + csv(frame(T, WALK)), {}),
    "lasts 30 s, but": ("Sampling rate: 50\nNumber of samples: 1500\n" + csv(frame(T, WALK)), {}),
    "too slow for walking.*--rate or --time-unit": (
        csv(frame(np.arange(12000) * 50, np.repeat(WALK, 4, axis=0))),
        {},
    ),
    "too fast for walking.*--rate": (bare(np.tile(WALK, (3, 1))), {"rate_hz": 1000}),
    "Read as m/s2, gravity is 0.1 g.*--units: by gravity that is g": (csv(frame(T, WALK)), {"units": "m/s2"}),
    "Read as m/s2, gravity is 0.82 g.*--units": (csv(frame(T, WALK * 8)), {}),
    "Read as g, gravity is 0.25 g.*--units": (csv(frame(T, WALK / 4, ["t", "x (g)", "y (g)", "z (g)"])), {}),
    "counts around 512, with 10.*--midpoint and --units": (csv(frame(T, unsigned(-WALK, 102, 512))), {}),
    "never negative.*--midpoint 512": (csv(frame(T, DIAGONAL)), {}),
    "header is no date.*--start-time": (actilife(T, WALK).replace("09:30:00", "9:30:00 nachm."), {}),
}


@pytest.mark.parametrize("warning", CONTRADICTED)
def test_a_contradiction_is_a_warning_that_names_its_flag(tmp_path, warning):
    text, options = CONTRADICTED[warning]
    assert re.search(warning, said(read(tmp_path, text, **options)))


def test_the_flags_of_a_warning_settle_it(tmp_path):
    recording = read(tmp_path, csv(frame(T, unsigned(WALK, 102, 500))), midpoint=500, units="102")
    assert np.allclose(recording.segments[0].acceleration_g, WALK, atol=0.006) and not said(recording)
    assert not said(read(tmp_path, csv(frame(T, DIAGONAL)), midpoint=0))
    recording = read(tmp_path, "Rate: 50 Hz\n" + csv(frame(np.round(T * 400), WALK)), time_unit="ms")
    assert recording.sampling_rate_hz == 125 and not said(recording)


def test_two_unnamed_sensors_with_gravity_are_not_guessed(tmp_path):
    with pytest.raises(GaitbookError, match=r"several sensors.*--columns: 2,3,4; 8,9,10"):
        read(tmp_path, bare(T, WALK, turning(WALK), WALK[::-1]))


STAMPS = START + pd.to_timedelta(T, "s")
IN_MEMORY = {
    "samples": (WALK, {"rate_hz": 50}),
    "rows": (np.float32(WALK.T * G), {"rate_hz": 50}),
    "big-endian": (np.c_[T, turning(WALK), WALK].astype(">f8"), {}),
    "records": (frame(T, WALK).to_records(index=False), {}),
    "chosen": (np.c_[WALK[::-1], WALK], {"rate_hz": 50, "columns": [4, 5, 6]}),
    "frame": (frame(T, WALK).assign(note="a", mixed=[1, "b"] * 1500), {}),
    "frame of an array": (pd.DataFrame(np.c_[WALK, turning(WALK)], index=T), {}),
    "dated index": (pd.DataFrame(WALK, STAMPS, list("xyz")), {}),
    "elapsed index": (pd.DataFrame(WALK, STAMPS - START, list("xyz")), {}),
    "dated column": (frame(STAMPS, WALK, ["when", *"xyz"]).convert_dtypes(), {}),
    "two levels": (
        pd.concat({"ankle": frame(T, -WALK)[[*"xyz"]], "lumbar": frame(T, WALK)[[*"xyz"]]}, axis=1),
        {"rate_hz": 50, "site": "trunk"},
    ),
}


@pytest.mark.parametrize("name", IN_MEMORY)
def test_an_array_or_a_frame_is_read_as_a_file_is_and_left_as_it_was(name):
    values, options = IN_MEMORY[name]
    before = values.copy()
    recording = gaitbook.read(values, **options)
    assert recording.sampling_rate_hz == 50 and np.allclose(recording.segments[0].acceleration_g, WALK, atol=1e-5)
    assert recording.start_time == (START if "dated" in name else None) and not said(recording)
    assert values.equals(before) if isinstance(values, pd.DataFrame) else (values == before).all()


def test_rows_taken_out_of_a_frame_leave_a_gap():
    table = pd.DataFrame(WALK, columns=list("xyz"))
    assert pieces(gaitbook.read(table[(T < 10) | (T >= 30)], rate_hz=50)) == [(0, 10), (30, 30)]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (WALK, "The array: .*Give rate_hz= in Hz"),
        (T, r"shape is \(3000,\)"),
        (WALK.astype(complex), "complex128"),
        (pd.DataFrame(), "none of its columns"),
        (frame(T, WALK)[:0], "no rows"),
        ({"x": T}, "not a dict"),
    ],
)
def test_what_is_in_memory_is_refused_in_pythons_words(values, cause):
    with pytest.raises(GaitbookError, match=cause):
        gaitbook.read(values)


def test_empty_cells_between_spaces_keep_their_place_and_a_misfit_is_never_read_by_position(tmp_path):
    (segment,) = read(tmp_path, xsens_spaces(T, WALK, header=""), rate_hz=50).segments
    assert np.allclose(segment.acceleration_g, WALK, atol=1e-3)
    with pytest.raises(GaitbookError, match="cells"):
        read(tmp_path, re.sub(" +", " ", xsens_spaces(T, WALK)))


def test_a_header_of_several_rows_offers_its_sensors_by_name(tmp_path):
    with pytest.raises(GaitbookError, match=r"(?s)Lumbar.*Right Upper Leg") as refusal:
        read(tmp_path, apdm_csv(T, WALK))
    assert not re.search("Gyro|Orientation", str(refusal.value))
    (segment,) = read(tmp_path, apdm_csv(T, WALK), site="thigh").segments
    assert np.allclose(segment.acceleration_g, WALK[::-1], atol=1e-3)


def test_free_acceleration_is_in_metres_a_second_squared(tmp_path):
    motion = WALK - WALK.mean(axis=0)
    recording = read(tmp_path, named(T, motion * G, "FreeAcc_{}", "XYZ"))
    assert not recording.info["gravity"] and np.allclose(recording.segments[0].acceleration_g, motion, atol=1e-3)
