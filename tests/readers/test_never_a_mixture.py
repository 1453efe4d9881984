"""Tables that hold more than one thing, and other layouts from the field. Each file is written here."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gaitbook
from gaitbook import GaitbookError
from gaitbook.readers.labels.listed_files import read_manifest
from gaitbook.readers.labels.marking import with_labels

TIME_S = np.arange(500) / 50


def walk(seed):
    """Ten seconds at 50 Hz in g, upright, with a pace and a tilt of its own."""
    rng = np.random.default_rng(seed)
    swing = 0.2 * np.sin(2 * np.pi * (1.6 + 0.3 * seed) * TIME_S[:, None] + rng.uniform(0, 6, 3))
    return (np.array([0.1 * seed, 0.98, -0.1 * seed]) + swing + rng.normal(0, 0.01, (500, 3))).round(3)


A, B = walk(0), walk(1)


def table(g, names=("x", "y", "z"), **columns):
    return pd.DataFrame(g, columns=list(names)).assign(**columns)


def samples_of(file, **options):
    (segment,) = gaitbook.read(file, **options).segments
    return segment.acceleration_g


def is_near(samples, g):
    return samples.shape == g.shape and np.allclose(samples, g, atol=0.002)


@st.composite
def dealt(draw):
    """The text of a table with both signals in it, and a way to pick the first if the layout has one."""
    axes = draw(
        st.sampled_from([("x", "y", "z"), ("acc_x", "acc_y", "acc_z"), ("加速度X(g)", "加速度Y(g)", "加速度Z(g)")])
    )
    if draw(st.booleans()):
        columns = [
            (sensor, axis, g[:, at]) for sensor, g in {"left": A, "right": B}.items() for at, axis in enumerate(axes)
        ]
        columns = draw(st.permutations(columns))
        header = draw(st.sampled_from(["one row", "sensor above", "sensor below", "first of a span", "no sensor"]))
        sensors, names, values = map(list, zip(*columns, strict=True))
        spans = ["" if at and sensor == sensors[at - 1] else sensor for at, sensor in enumerate(sensors)]
        rows = {
            "one row": [["time", *map("_".join, zip(sensors, names, strict=True))]],
            "sensor above": [["sensor", *sensors], ["time", *names]],
            "sensor below": [["time", *names], ["sensor", *sensors]],
            "first of a span": [["", *spans], ["time", *names]],
            "no sensor": [["time", *names]],
        }[header]
        body = pd.DataFrame(np.column_stack([TIME_S, *values])).to_csv(index=False, header=False)
        return "".join(",".join(row) + "\n" for row in rows) + body, None

    name = draw(st.sampled_from(["subjectID", "Device name", "trial", "ID", "sensor_no", "Gerät", "受试者", "k"]))
    first, second = draw(st.sampled_from([("L", "R"), (1, 2), ("p01", "p02"), (0, 1)]))
    in_turns = draw(st.booleans())
    # Under a name that says nothing, a signal that follows another on a running clock is one recording.
    is_named = name not in ("Gerät", "受试者", "k")
    later_s = draw(st.sampled_from([0, 0.007] if in_turns else [0, 10, 100] if is_named else [0]))
    both = pd.concat(
        [table(A, axes, time=TIME_S, **{name: first}), table(B, axes, time=TIME_S + later_s, **{name: second})]
    )
    if in_turns:
        both = both.sort_index(kind="stable")
    both = both[draw(st.permutations(list(both)))]
    return both.to_csv(index=False, sep=draw(st.sampled_from(",;\t"))), f"{name}={first}"


@settings(max_examples=150)
@given(dealt())
def test_two_signals_in_one_table_give_one_of_them_whole_or_a_question(tmp_path_factory, layout):
    text, pick = layout
    file = tmp_path_factory.getbasetemp() / "dealt.csv"
    file.write_text(text, encoding="utf-8")
    try:
        samples = samples_of(file)
    except GaitbookError as error:
        assert "Pick one" in str(error)
    else:
        assert is_near(samples, A) or is_near(samples, B)
    if pick:
        assert is_near(samples_of(file, pick=pick), A)


def test_sensors_that_take_turns_are_asked_for_by_name(tmp_path):
    body = pd.DataFrame(np.stack([A, B], axis=2).reshape(500, 6)).to_csv(header=False)
    file = tmp_path / "turns.csv"
    file.write_text("sensor" + ",left_ankle,right_ankle" * 3 + "\naxis,acc_x,acc_x,acc_y,acc_y,acc_z,acc_z\n" + body)
    with pytest.raises(GaitbookError, match=r"several sensors.*left_ankle: acc_x.*right_ankle: acc_x"):
        gaitbook.read(file, rate_hz=50)
    assert is_near(samples_of(file, rate_hz=50, columns="right_ankle"), B)


@pytest.fixture
def long_table(tmp_path):
    parts = []
    for subject, task in [(1, 1), (1, 2), (12, 1)]:
        parts.append(
            table(walk(len(parts)), time=TIME_S, subjectID=subject, taskID=task, fog=(len(parts) > TIME_S) * 1)
        )
    pd.concat(parts).to_csv(tmp_path / "all.csv", index=False)
    return tmp_path / "all.csv"


def test_the_question_names_each_column_and_its_own_answer_works(long_table):
    with pytest.raises(GaitbookError, match=r"'subjectID' has '1', '12' and 'taskID'.*--pick \"subjectID=1,taskID=1\""):
        gaitbook.read(long_table)
    with pytest.raises(GaitbookError, match="'taskID' has '1', '2'"):
        gaitbook.read(long_table, pick="subjectID=1")
    with pytest.raises(GaitbookError, match="no row with subjectID=7"):
        gaitbook.read(long_table, pick="subjectID=7")
    assert is_near(samples_of(long_table, pick="subject id=01, taskID=2"), B)
    assert is_near(samples_of(pd.read_csv(long_table).astype(float), pick="subjectID=12"), walk(2))
    assert gaitbook.read(long_table, pick="subjectID=1,taskID=*").duration_s == 20


def test_one_long_table_serves_a_manifest_and_no_part_can_stand_twice(long_table):
    manifest = long_table.with_name("manifest.csv")
    lines = pd.DataFrame(
        {"person": ["a", "a", "b"], "pick": ["subjectID=1,taskID=1", "subjectID=1,taskID=2", "subjectID=12"]}
    )
    lines = lines.assign(file="all.csv", site="trunk", label_column="fog")
    lines.to_csv(manifest, index=False)
    recordings = list(read_manifest(manifest))
    assert [one.segments[0].frozen.sum() for one in recordings] == [0, 50, 100]
    assert len({one.name for one in recordings}) == 3
    lines.replace("subjectID=12", "taskID=2").to_csv(manifest, index=False)
    with pytest.raises(GaitbookError, match=r"all\.csv twice"):
        list(read_manifest(manifest))


def test_what_only_numbers_rows_or_never_changes_is_no_question(tmp_path):
    one = table(A, time=TIME_S, id=range(500), device="L", activity=np.repeat(["walk", "turn"], 250))
    text = one.to_csv(index=False)
    header, *rows = text.splitlines(keepends=True)
    (tmp_path / "one.csv").write_text("".join([header, *rows[:200], header, *rows[200:400], header, *rows[400:]]))
    assert is_near(samples_of(tmp_path / "one.csv"), A)


@pytest.mark.parametrize("side", ["", " LT"])
@pytest.mark.parametrize("channels", [0, 2, 9])
def test_noraxons_export_is_read_in_mg_however_wide_its_title(tmp_path, side, channels):
    names = [f"Shank Accel Sensor {axis}{side} (mG)" for axis in "XYZ"]
    samples = table(1000 * A, names, **{f"EMG {number} (uV)": 1.5 for number in range(channels)})
    samples.insert(0, "time", TIME_S)
    title = '"type";"begin_time";"frequency";"count";"version";"name"\n"record";"0,00000";"50";"500";"4";"walk"\n\n'
    (tmp_path / "walk.csv").write_text(title + samples.to_csv(index=False, sep=";", decimal=","))
    assert is_near(samples_of(tmp_path / "walk.csv"), A)


@pytest.mark.parametrize(("unit", "per_second"), [(" sec", 1), ("s", 1), (" ms", 1000)])
def test_a_unit_in_each_cell_of_time_is_obeyed(unit, per_second):
    recording = gaitbook.read(table(A, Time=[f"{per_second * time_s:g}{unit}" for time_s in TIME_S]))
    assert (recording.sampling_rate_hz, recording.duration_s) == (50, 10)


@pytest.mark.parametrize(
    ("clock", "acceleration", "rotation"),
    [
        ("时间", "加速度{}(g)", "角速度{}(°/s)"),
        ("Время", "Ускорение{}(g)", "Гироскоп{}"),
        ("Czas", "w osi {} (g)", "kąt {}"),
    ],
)
def test_in_any_language_the_unit_and_the_axes_letters_are_enough(tmp_path, clock, acceleration, rotation):
    samples = table(np.c_[50 * B, A], [name.format(axis) for name in (rotation, acceleration) for axis in "XYZ"])
    samples.insert(0, clock, pd.Timestamp("2026-01-31 09:30") + pd.to_timedelta(TIME_S, "s"))
    samples.to_csv(tmp_path / "walk.csv", index=False)
    assert (
        is_near(samples_of(tmp_path / "walk.csv"), A) and gaitbook.read(tmp_path / "walk.csv").start_time.minute == 30
    )


@pytest.mark.parametrize(
    ("unit", "times"),
    [
        ("difference_ms", np.r_[0, np.full(499, 20)]),
        ("time_relative_ms", np.r_[0, np.full(499, 20)]),
        ("relative_s", TIME_S),
        ("absolute_ms", 1769851800000 + 1000 * TIME_S),
    ],
)
def test_tsdf_is_read_from_its_folder_its_metadata_or_its_samples(tmp_path, unit, times):
    times.astype(">f8").tofile(tmp_path / "imu_time.bin")
    np.c_[100 * B, A * 2048].round().astype(">i2").tofile(tmp_path / "imu_values.bin")
    channels = [f"{sensor}_{axis}" for sensor in ("rotation", "acceleration") for axis in "xyz"]
    values = {
        "channels": channels,
        "units": ["deg/s"] * 3 + ["m/s/s"] * 3,
        "scale_factors": [1] * 3 + [9.80665 / 2048] * 3,
    }
    meta = {"metadata_version": "0.1", "rows": 500, "endianness": "big", "data_type": "int", "bits": 16}
    meta |= {"start_iso8601": "2026-01-31T09:30:00Z", "end_iso8601": "2026-01-31T09:30:10Z"}
    clock = {"file_name": "imu_time.bin", "channels": ["time"], "units": [unit], "data_type": "float", "bits": 64}
    (tmp_path / "imu_meta.json").write_text(
        json.dumps(meta | {"sensors": [clock, values | {"file_name": "imu_values.bin"}]})
    )
    for path in (tmp_path, tmp_path / "imu_meta.json", tmp_path / "imu_values.bin"):
        assert is_near(samples_of(path), A)
        assert gaitbook.read(path).start_time.isoformat() == "2026-01-31T09:30:00+00:00"
    (tmp_path / "imu_time.bin").unlink()
    with pytest.raises(GaitbookError, match=r"imu_time\.bin, which it describes, is not beside it"):
        gaitbook.read(tmp_path)


@pytest.mark.parametrize(("back_s", "skipped"), [(0.41, 20), (0.107, 5)])
def test_rows_after_a_small_jump_back_of_the_clock_are_counted(back_s, skipped):
    recording = gaitbook.read(table(A, time=TIME_S - back_s * (TIME_S >= 5)))
    assert f"Rows skipped: {skipped} where the clock stepped back." in recording.info["warnings"]
    assert is_near(recording.segments[0].acceleration_g[:250], A[:250])


def test_packets_out_of_turn_are_put_back_and_none_is_skipped():
    order = np.r_[0:200, 210:220, 200:210, 220:500]
    recording = gaitbook.read(table(A, time=TIME_S).iloc[order].reset_index(drop=True))
    assert is_near(recording.segments[0].acceleration_g, A) and not recording.info["warnings"]


BORIS = "Observation id\tTime offset (s)\tBehavior\tModifier #1\tBehavior type\t"
LABELS = {
    "other words": "start_s,end_s,label\n1,2,FOG\n2,4,kein FOG\n4,7,FOG trembling\n7,9,festination",
    "other words under any heading": "start_s,end_s,Ereignis\n1,2,FOG\n2,4,pas de FOG\n4,7,FOG",
    "other words on the tier": "start_s,end_s,tier,value\n1,2,FOG,FOG\n2,4,FOG,sin FOG\n4,7,FOG,akinesia",
    "other words as a kind": "start_s,end_s,kind\n1,2,freeze\n2,4,kein freeze\n4,7,freeze",
    "no modifier": f"{BORIS}Time\n"
    + "\n".join(
        f"v\t0.0\tFOG\t{row}"
        for row in ["shuffling\tSTART\t1", "shuffling\tSTOP\t2", "None\tSTART\t4", "None\tSTOP\t7"]
    ),
    "another behaviour left open": f"{BORIS}Time\nv\t0.0\tturn\t\tSTART\t0\n"
    + "\n".join(f"v\t0.0\tFOG\t\t{row}" for row in ["START\t1", "STOP\t2", "START\t4", "STOP\t7"]),
    "a time offset": f"{BORIS}Start (s)\tStop (s)\nv\t0.0\tFOG\t\tSTATE\t1.0\t2.0\nv\t0.0\tFOG\t\tSTATE\t4.0\t7.0",
    "n/a in no freeze": "onset\tduration\ttrial_type\n0.5\t0\tstart\n1.0\t1.0\tFOG\n4.0\t3.0\tFOG\n9.0\tn/a\tstop",
    "a bad row of another": "Id,Init,Completion,Type\nwalk,1.0,2.0,Turn\nwalk,4.0,7.0,Turn\nother,-3.5,-2.5,Turn",
}


def labelled(folder, text, name="walk"):
    table(A, time=TIME_S).to_csv(folder / f"{name}.csv", index=False)
    (folder / "labels.txt").write_text(text)
    return with_labels(gaitbook.read(folder / f"{name}.csv"), folder / "labels.txt")


@pytest.mark.parametrize("kind", LABELS)
def test_labels_from_the_field_give_their_two_freezes(tmp_path, kind):
    frozen = labelled(tmp_path, LABELS[kind]).segments[0].frozen
    assert (np.flatnonzero(np.diff(frozen, prepend=0)) / 50).tolist() == [1, 2, 4, 7]


def test_other_words_are_counted_and_a_bad_row_stops_what_uses_it(tmp_path):
    (note,) = labelled(tmp_path, LABELS["other words"]).info["warnings"]
    assert "'festination', 'kein FOG' were not taken for freezes: 2." in note
    with pytest.raises(GaitbookError, match="not plain whether 'kein FOG' is a freeze"):
        labelled(tmp_path, "start_s,end_s,label\n0,9,kein FOG")
    with pytest.raises(GaitbookError, match=r"line 4 has '-3\.5' where a time belongs"):
        labelled(tmp_path, LABELS["a bad row of another"], name="other")
    with pytest.raises(GaitbookError, match="line 5 has 'n/a' where a time belongs"):
        labelled(tmp_path, LABELS["n/a in no freeze"].replace("stop", "FOG"))
