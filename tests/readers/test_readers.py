import zipfile

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from forms import EPOCH, FORMS, G, actilife, csv, dates, frame, zipped
from hypothesis import given
from hypothesis import strategies as st

import gaitbook
from gaitbook import GaitbookError
from gaitbook.analysis.example import example_recording
from gaitbook.readers.files import containers

WALK = example_recording().segments[0].acceleration_g[:2000].astype(float)
T = np.arange(len(WALK)) / 50


@pytest.fixture(scope="module", params=["simulated", "real"])
def movement(request):
    """Times, acceleration, and the episodes that it has when no file is involved."""
    rate_hz, g = 50, WALK
    if request.param == "real":
        if not (mirror := ROOT / "../shared/data/daphnet.zip").exists():
            pytest.skip("the mirror of Daphnet is not beside this checkout")
        with zipfile.ZipFile(mirror) as archive, archive.open("dataset_fog_release/dataset/S02R01.txt") as stream:
            table = np.loadtxt(stream)
        first = np.flatnonzero(table[:, 10] == 2)[0]
        rate_hz, g = 64, table[first - 1280 : first + 2560, 7:10] / 1000
    episodes = gaitbook.analyze(gaitbook.Recording("direct", rate_hz, (gaitbook.Segment(0, g),), site="trunk")).episodes
    assert len(episodes)
    return np.arange(len(g)) / rate_hz, g, episodes


@pytest.mark.parametrize("name", FORMS)
def test_one_movement_gives_the_same_episodes_in_every_form(tmp_path, movement, name):
    t, g, episodes = movement
    FORMS[name](tmp_path / name, t, g)
    recording = gaitbook.read(tmp_path / name, site="trunk")
    assert recording.sampling_rate_hz == pytest.approx(1 / t[1], abs=0.01) and recording.duration_s == pytest.approx(
        len(t) * t[1], abs=0.02
    )
    assert np.allclose(
        np.linalg.norm(recording.segments[0].acceleration_g, axis=1), np.linalg.norm(g, axis=1), atol=1e-4
    )
    assert gaitbook.analyze(recording).episodes[["start_s", "end_s"]].equals(episodes[["start_s", "end_s"]])


def read(tmp_path, text, **options):
    (tmp_path / "walk.csv").write_text(text, encoding="utf-8")
    return gaitbook.read(tmp_path / "walk.csv", **options)


@given(
    rate_hz=st.sampled_from([16, 20, 25, 80, 100, 128, 500]),
    one_g=st.sampled_from([1, G, 1000, 64, 256, 4096]),
    tick=st.sampled_from([1, 1e3, 1e6, 1e9]),
    origin=st.sampled_from([0, 4321.5, EPOCH]),
    dialect=st.sampled_from([",.", ";,", ";.", "\t,", "\t.", " ."]),
    order=st.permutations(range(4)),
)
def test_any_rate_scale_clock_and_dialect(tmp_path_factory, rate_hz, one_g, tick, origin, dialect, order):
    g = np.resize(WALK, (8 * rate_hz, 3))
    table = frame((origin + np.round(np.arange(len(g)) / rate_hz, 3)) * tick, g * one_g).iloc[:, order]
    recording = read(tmp_path_factory.mktemp("any"), csv(table, sep=dialect[0], decimal=dialect[1]))
    assert recording.sampling_rate_hz == rate_hz and np.allclose(recording.segments[0].acceleration_g, g, atol=1e-5)
    assert (recording.start_time and recording.start_time.timestamp()) == (EPOCH if origin == EPOCH else None)


@given(st.lists(st.tuples(st.integers(0, 9000), st.binary(max_size=12)), max_size=6), st.integers(0, 20000))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path_factory, damage, length):
    content = bytearray(csv(frame(dates(T[:300], "%Y-%m-%d %H:%M:%S.%f"), WALK[:300])).encode())
    for at, junk in damage:
        content[at : at + 3] = junk
    (file := tmp_path_factory.mktemp("damaged") / "walk.csv").write_bytes(content[:length])
    try:
        assert 4 <= gaitbook.read(file).duration_s <= 6.1
    except GaitbookError as error:
        assert "walk.csv: " in str(error)


@pytest.mark.parametrize(("jump_s", "second_start_s"), [(86400, 86420), (180, 200), (-3600, 20)])
def test_a_gap_or_a_jump_cuts_and_counts_in_no_figure(tmp_path, jump_s, second_start_s):
    result = gaitbook.analyze(read(tmp_path, csv(frame(EPOCH + T + jump_s * (T >= 20), WALK))))
    assert (
        result.summary["duration_s"] == 40
        and len(result.timeline) == 80
        and result.timeline.time_s[40] == second_start_s
    )
    assert "1 gaps" in result.summary["warnings"][0] and len(result.summary["clock"]) == (2 if jump_s < 0 else 1)


def test_whole_seconds_that_start_midway_and_pause(tmp_path):
    recording = read(tmp_path, csv(frame(np.floor(EPOCH + 0.6 + T + 60 * (T >= 20.4)), WALK)))
    assert recording.sampling_rate_hz == 50 and [(round(s.start_s, 2), len(s)) for s in recording.segments] == [
        (0, 1020),
        (80.4, 980),
    ]


def test_a_change_of_daylight_saving_is_one_even_clock(tmp_path):
    stamps = (pd.Timestamp("2026-10-25 00:59:40Z") + pd.to_timedelta(T, "s")).tz_convert("Europe/Oslo")
    recording = read(tmp_path, csv(frame([stamp.isoformat() for stamp in stamps], WALK)))
    assert len(recording.segments) == 1
    assert recording.info["clock"] == [(0, "2026-10-25T02:59:40+02:00"), (20, "2026-10-25T02:00:00+01:00")]


def test_an_uneven_clock_and_empty_cells(tmp_path):
    t = np.cumsum(np.random.default_rng(0).uniform(0.004, 0.016, 2000))
    table = frame(t, np.c_[np.sin(9 * t) / 4, np.ones(2000), 0 * t])
    table.loc[[100, 900], "x"] = None
    recording = read(tmp_path, csv(table))
    even = t[0] + np.arange(len(recording.segments[0])) / recording.sampling_rate_hz
    assert np.allclose(recording.segments[0].acceleration_g[:, 0], np.sin(9 * even) / 4, atol=0.003)
    assert recording.info["warnings"] == ["Rows skipped: 2 with an empty or unreadable cell."]


def test_an_ambiguous_date_is_not_guessed(tmp_path):
    text = csv(frame(dates(T, "01/02/2026 %H:%M:%S.%f"), WALK))
    assert read(tmp_path, text).start_time is None and "--date-order" in read(tmp_path, text).info["warnings"][0]
    assert read(tmp_path, text, date_order="mdy").start_time.isoformat() == "2026-01-02T09:30:00"


def test_without_gravity_it_warns_and_leaves_the_vertical_null(tmp_path):
    names = ["Time (s)", *(f"Linear Acceleration {axis} (m/s^2)" for axis in "xyz")]
    summary = gaitbook.analyze(
        read(tmp_path, csv(frame(T, (WALK - WALK.mean(axis=0)) * G, names)), site="trunk"), sensor_height_m=1
    ).summary
    assert (
        "Gravity has been removed" in summary["warnings"][0]
        and summary["stride_length_m"] is None
        and summary["cadence_spm"]
    )


TWO = frame(T, WALK, ["time", "thigh_ax", "thigh_ay", "thigh_az"]).assign(ankle_ax=0, ankle_ay=1, ankle_az=T / 1000)
RUINED = frame(T, WALK).astype(str)
RUINED.loc[::9, "z"] = "7,40E+06"
REFUSED = {
    "it is empty": "",
    "no rows of three or more numbers": "<html>Sign in</html>",
    "no time column.*--rate": csv(frame(T, WALK).drop(columns="time")),
    "only counts the samples.*--rate": csv(frame(np.arange(2000), WALK)),
    "10 Hz.*needs 16": csv(frame(T * 5, WALK)),
    "5 Hz.*needs 16": csv(frame(T * 10_000, WALK)),
    "lasts 3.0 s.*least is 4 s": csv(frame(T[:150], WALK[:150])),
    "units are not stated.*--units": csv(frame(T, WALK - WALK.mean(axis=0))),
    "header says g, but gravity reads 9.*--units m/s2": csv(frame(T, WALK * G, ["time", "x (g)", "y (g)", "z (g)"])),
    "7.40e\\+06, as when a spreadsheet": csv(RUINED, sep=";"),
    "spreadsheet has mistaken": csv(frame(T, WALK * 1e9)),
    "times that move on": csv(frame(["1.77E+12"] * 2000, WALK)),
    "counts per epoch": actilife(T, WALK, epoch="00:01:00"),
    "none of its columns.*--columns": csv(frame(T, WALK, ["time", "gyro_x", "gyro_y", "gyro_z"])),
    "several sensors.*thigh_ax,thigh_ay,thigh_az .thigh.; ankle_ax": csv(TWO),
    "not whole JSON": '[{"x": 1, "y":',
    "limit is 2,000": ",".join(["1"] * 2001),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, cause):
    with pytest.raises(GaitbookError, match=f"walk.csv: .*{cause}"):
        read(tmp_path, REFUSED[cause])


def test_flags_settle_what_a_file_leaves_open(tmp_path):
    assert read(tmp_path, csv(TWO), site="ankle").segments[0].acceleration_g[0].tolist() == [0, 1, 0]
    assert read(tmp_path, csv(TWO), columns=["2", "3", "THIGH_AZ"]).site == "thigh"
    assert read(tmp_path, csv(frame(T, WALK).drop(columns="time")), rate_hz=40).duration_s == 50
    assert (
        read(tmp_path, csv(frame(np.arange(2000) * 2, WALK * 333)), units="333", time_unit="ms").sampling_rate_hz == 500
    )
    assert "in place of the column" in read(tmp_path, csv(frame(T * 5, WALK)), rate_hz=50).info["warnings"][0]


def test_thousands_separators_are_not_decimal_marks(tmp_path):
    table = frame(T, WALK * 1000).assign(**{axis: lambda f, axis=axis: f[axis].map("{:,.0f}".format) for axis in "xyz"})
    assert np.allclose(read(tmp_path, csv(table)).segments[0].acceleration_g, WALK, atol=0.001)


def test_the_cohorts_own_files(tmp_path):
    daphnet = "\n".join(f"{int(i * 15.625)} 1 1000 {i % 2} 2 990 {i % 3} 3 980 {i % 5} 1" for i in range(400))
    assert read(tmp_path, daphnet, site="thigh").segments[0].acceleration_g[0] == pytest.approx([0.002, 0.99, 0])
    trial = read(tmp_path, csv(frame(np.arange(2000), WALK * G, ["Time", "AccV", "AccML", "AccAP"]).assign(Turn=0)))
    assert (trial.sampling_rate_hz, trial.site, trial.info["units"]) == (128, "trunk", "m/s2")


def test_zips_are_limited_and_stay_in_their_folder(tmp_path, monkeypatch):
    zipped(tmp_path / "walk.zip", {"../../out.csv": csv(frame(T, WALK))})
    (scratch := tmp_path / "a/scratch").mkdir(parents=True)
    (found,) = containers.find_recordings(tmp_path / "walk.zip", scratch)
    assert found.path.is_relative_to(scratch) and found.name == "walk"
    monkeypatch.setattr(containers, "MAX_BYTES", 1000)
    with pytest.raises(GaitbookError, match="unpacks to more than"):
        gaitbook.read(tmp_path / "walk.zip")
