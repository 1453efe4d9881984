"""Sensors' and programs' own formats: real files, choices among their contents, and damage."""

import gzip
import struct
import zipfile

import h5py
import numpy as np
import pytest
from conftest import ROOT
from forms import EPOCH, gt3x, gt3x_record, zipped
from hypothesis import given, settings
from hypothesis import strategies as st
from lab_forms import BINARY, cwa, edf, opal, twelve_bits, v5, v73
from test_lab_files import WALK, T, pieces, said

import gaitbook
from gaitbook import GaitbookError
from gaitbook.readers.files.binary import actigraph, axivity, geneactiv, variables
from gaitbook.readers.files.binary import edf as edf_reader

DEVICES = ROOT / "../shared/devices"
AS_ACTIPY_READS = {
    "ax3.cwa": (197.2, 298.1, "2020-02-12T09:03:37.480000", 1, [-0.286, -0.886, 0.201], ""),
    "ax6.cwa": (98.4, 105.3, "2019-10-29T09:03:06.300000", 1, [0.324, -0.261, 0.108], ""),
    "geneactiv.bin": (85.7, 56.0, "2013-05-30T10:12:54.500000", 1, [-0.502, 0.295, -0.461], "It is damaged"),
    "idle_sleep.gt3x": (30, 73, "2021-03-19T15:57:00", 3, [0.053, 0.019, 1.035], "It was cut at"),
    "no_sleep.gt3x": (30, 300, "2021-03-19T15:57:00", 1, [0.049, 0.004, 1.040], ""),
    "old_format.gt3x": (30, 600.1, "2021-12-20T11:55:00", 1, [-0.064, 0.063, -0.677], ""),
}


@pytest.mark.skipif(not DEVICES.is_dir(), reason="the wearables' sample files are not beside this checkout")
@pytest.mark.parametrize("name", AS_ACTIPY_READS)
def test_a_real_wearables_file_gives_what_a_peer_gives(name):
    rate_hz, seconds, start, count, mean_g, warning = AS_ACTIPY_READS[name]
    recording = gaitbook.read(DEVICES / name)
    assert (round(recording.sampling_rate_hz, 1), round(recording.duration_s, 1)) == (rate_hz, seconds)
    assert (recording.start_time.isoformat(), len(recording.segments), said(recording)[:13]) == (start, count, warning)
    samples = np.concatenate([segment.acceleration_g for segment in recording.segments])
    assert samples.mean(axis=0) == pytest.approx(mean_g, abs=0.001)


def written(folder, name, g=WALK):
    write, _ = BINARY[name]
    write(folder / name, T[: len(g)], g)
    return folder / name


@pytest.mark.parametrize("name", ["ax3.cwa", "link.gt3x", "old.gt3x", "geneactiv.bin", "night.bdf"])
def test_the_edges_of_blocks_and_gzip_leave_no_mark(tmp_path, monkeypatch, name):
    whole = gaitbook.read(written(tmp_path, name))
    (tmp_path / f"{name}.gz").write_bytes(gzip.compress((tmp_path / name).read_bytes()))
    monkeypatch.setattr(axivity, "_BLOCKS_AT_ONCE", 3)
    monkeypatch.setattr(actigraph, "_BYTES_AT_ONCE", 999)
    monkeypatch.setattr(actigraph, "_LONGEST_RECORD", 400)
    monkeypatch.setattr(geneactiv, "_PAGES_AT_ONCE", 3)
    monkeypatch.setattr(edf_reader, "_BYTES_AT_ONCE", 9000)
    in_blocks = gaitbook.read(tmp_path / f"{name}.gz")
    assert np.array_equal(in_blocks.segments[0].acceleration_g, whole.segments[0].acceleration_g)
    assert in_blocks.info == whole.info


def test_an_axivitys_own_clock_outranks_its_nominal_rate_and_shows_a_pause(tmp_path):
    cwa(tmp_path / "slow.cwa", np.arange(3000) / 48.5 + 100 * (np.arange(3000) >= 800), WALK)
    recording = gaitbook.read(tmp_path / "slow.cwa")
    assert recording.sampling_rate_hz == pytest.approx(48.5, abs=0.001)
    assert pieces(recording) == [(0, 16.5), (116.5, 45.4)]


@pytest.mark.parametrize("name", ["ax3.cwa", "geneactiv.bin", "night.edf", "night.bdf"])
def test_a_file_that_is_cut_short_gives_what_is_whole_and_says_so(tmp_path, name):
    path = written(tmp_path, name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2 + 7])
    recording = gaitbook.read(path)
    (segment,) = recording.segments
    assert 24 <= recording.duration_s <= 30 and "cut short" in said(recording)
    assert np.allclose(segment.acceleration_g, WALK[: len(segment)], atol=0.005)


def rezipped(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    zipped(path, {name: change(content) if name.endswith(".bin") else content for name, content in members.items()})


def test_a_damaged_part_is_a_gap(tmp_path):
    def spoilt(content, at):
        return content[:at] + b"\x1e\x1a" * 9 + content[at + 18 :]

    rezipped(written(tmp_path, "link.gt3x"), lambda log: spoilt(log, 10 * 309 + 5))
    (tmp_path / "ax3.cwa").write_bytes(spoilt(written(tmp_path, "ax3.cwa").read_bytes(), 1024 + 5 * 512 + 99))
    for name, expected in {"link.gt3x": [(0, 10), (11, 49)], "ax3.cwa": [(0, 8), (9.6, 50.4)]}.items():
        recording = gaitbook.read(tmp_path / name)
        assert pieces(recording) == expected and "damaged or cut short in 1 place" in said(recording)


def test_an_edf_with_a_pause_and_no_date(tmp_path):
    edf(tmp_path / "paused.edf", T, WALK)
    content = (tmp_path / "paused.edf").read_bytes().replace(b"EDF+C", b"EDF+D")
    content = content.replace(b"14-MAR-2026", b"X          ").replace(b"14.03.26", b"01.01.85")
    for second in reversed(range(10, 60)):
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 30))
        content = content.replace(b"+%d.0000000\x14\x14" % second, b"+%d.0000000\x14\x14" % (second + 30))
    (tmp_path / "paused.edf").write_bytes(content)
    recording = gaitbook.read(tmp_path / "paused.edf")
    assert pieces(recording) == [(0, 10), (40, 50)] and recording.start_time is None


def test_an_opal_is_picked_by_its_site_or_its_label(tmp_path):
    opal(path := tmp_path / "walk.h5", T, WALK, ["Lumbar", "Left Ankle", "Right Ankle"])
    with pytest.raises(GaitbookError, match=r"several sensors.*--columns: Left Ankle.*Right Ankle"):
        gaitbook.read(path, site="ankle")
    with pytest.raises(GaitbookError, match="no sensor at the thigh"):
        gaitbook.read(path, site="thigh")
    recording = gaitbook.read(path, columns="right ankle")
    assert recording.site == "ankle" and np.allclose(recording.segments[0].acceleration_g, WALK[::-1], atol=1e-5)


@pytest.mark.parametrize("save", [v5, v73])
def test_an_ambiguous_mat_lists_its_variables(tmp_path, save):
    save(path := tmp_path / "walk.mat", {"first": WALK[::-1], "second": WALK, "Fs": 50.0})
    with pytest.raises(GaitbookError, match=r"first\.1,first\.2,first\.3; second\.1"):
        gaitbook.read(path)
    assert np.allclose(gaitbook.read(path, columns="second").segments[0].acceleration_g, WALK, atol=1e-5)
    save(path := tmp_path / "none.mat", {"speed": T, "age": 70.0})
    with pytest.raises(GaitbookError, match=r"variables are 'speed \(3000×1\)', 'age'"):
        gaitbook.read(path)


def test_an_hdf5_cannot_lead_to_other_files_or_claim_data_that_it_lacks(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["acc"] = WALK
    with h5py.File(tmp_path / "walk.h5", "w") as file:
        file["linked"] = h5py.ExternalLink("other.h5", "acc")
        file.create_dataset("vast", (10**12, 3), float, chunks=(1000, 3))
    with pytest.raises(GaitbookError, match="holds no matrix"):
        gaitbook.read(tmp_path / "walk.h5", rate_hz=50)


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        ("import os; os.abort()", "crashed or hung"),
        ("while True: pass", "crashed or hung"),
        ("x = b'1' * 2**30", "too large"),
    ],
)
def test_a_library_that_crashes_hangs_or_swells_is_a_refusal(tmp_path, monkeypatch, program, cause):
    (tmp_path / "library.py").write_text(program)
    monkeypatch.setattr(variables.unpacking, "__file__", str(tmp_path / "library.py"))
    monkeypatch.setattr(variables, "LEAST_PATIENCE_S", 0.5 if "while" in program else 60)
    monkeypatch.setattr(variables, "_LEAST_MEMORY", 100 << 20)
    with pytest.raises(GaitbookError, match=cause):
        gaitbook.read(written(tmp_path, "matrix_v5.mat"))


# Headers come first and hold most of what can mislead, so half the damage goes there.
PLACES = st.floats(0, 1) | st.floats(0, 0.08)
DAMAGE = st.lists(
    st.tuples(PLACES, st.binary(min_size=1, max_size=8) | st.sampled_from([b"9", b"0 ", b"-"])), max_size=6
)
IN_A_PROCESS = ["opal.h5", "nested_v5.mat", "packed_v5.mat", "nested_v73.mat"]
IN_THIS_ONE = [name for name in BINARY if not name.endswith((".mat", ".h5"))]


@pytest.mark.parametrize("name", IN_THIS_ONE + IN_A_PROCESS)
def test_a_cut_or_corrupt_file_is_read_or_refused(tmp_path, monkeypatch, name):
    monkeypatch.setattr(variables, "LEAST_PATIENCE_S", 10)
    path = written(tmp_path, name, WALK[:600])
    whole = path.read_bytes()

    @settings(max_examples=10 if name in IN_A_PROCESS else 60)
    @given(DAMAGE, st.just(1) | st.floats(0, 1), st.booleans())
    def check(damage, share_kept, is_inside):
        def spoilt(content):
            content = bytearray(content)
            for place, junk in damage:
                at = int(place * len(content))
                content[at : at + len(junk)] = junk
            return bytes(content[: int(share_kept * len(content))])

        path.write_bytes(whole)
        if is_inside and name.endswith(".gt3x"):
            rezipped(path, spoilt)
        else:
            path.write_bytes(spoilt(whole))
        try:
            recording = gaitbook.read(path, site="trunk")
        except GaitbookError as error:
            assert name in str(error)
        else:
            assert all(np.isfinite(segment.acceleration_g).all() for segment in recording.segments)
            assert sum(map(len, recording.segments)) <= 3 * 600

    check()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("walk.agdc", {"info.json": "{}", "calibration.json": "{}", "log.bin": gt3x_record(27, 0, bytes(90))}, "agdc"),
        ("walk.gt3x", {"info.json": "{}", "calibration.json": "{}", "log.bin": gt3x_record(27, 0, bytes(90))}, "agdc"),
        ("1-1-P01_1700000000.avro", b"Obj\x01\x04" + bytes(900), "EmbracePlus"),
        ("trial.c3d", b"\x02\x50" + bytes(900), "C3D"),
        ("0LF12.BIN", b"P5\x01\x00" + bytes(900), "Physilog"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_what_to_export(tmp_path, name, content, words):
    zipped(tmp_path / name, content) if isinstance(content, dict) else (tmp_path / name).write_bytes(content)
    for path in (tmp_path / name, tmp_path):
        with pytest.raises(GaitbookError, match=f"{words}.*CSV"):
            gaitbook.read(path)


def test_actigraphs_log_has_the_last_word_on_the_scale_and_one_firmware_is_turned(tmp_path):
    scale_of_512 = gt3x_record(21, 0, struct.pack("<HHI", 0, 55, 0x0A400000))
    gt3x(tmp_path / "scaled.gt3x", 2 * WALK, 50, log=scale_of_512)

    def turned(counts):
        return bytes.fromhex(twelve_bits(counts * [1, -1, 1]))

    gt3x(tmp_path / "turned.gt3x", WALK, 50, turned, firmware="1.6.0")
    for name in ("scaled.gt3x", "turned.gt3x"):
        assert np.allclose(gaitbook.read(tmp_path / name).segments[0].acceleration_g, WALK, atol=0.005)


def test_a_very_old_cwa_has_no_checksum(tmp_path):
    cwa(tmp_path / "old.cwa", T, WALK, very_old=True)
    recording = gaitbook.read(tmp_path / "old.cwa")
    assert np.allclose(recording.segments[0].acceleration_g, WALK, atol=0.005) and not said(recording)


@pytest.mark.parametrize("write", [v5, v73])
def test_mobilise_ds_time_zone_is_kept(tmp_path, write):
    back = {"Acc": WALK, "Timestamp": EPOCH + T, "Fs": {"Acc": 50.0}}
    write(tmp_path / "data.mat", {"data": {"Trial1": {"TimeZone": "Asia/Jerusalem", "SU": {"LowerBack": back}}}})
    assert gaitbook.read(tmp_path / "data.mat").start_time.isoformat() == "2026-03-14T11:30:00+02:00"
