"""One movement, as laboratories' sensors and programs save it. Times are seconds, and `g` is (samples, 3) at 50 Hz."""

import datetime
import json
import struct

import h5py
import hdf5storage
import numpy as np
import pandas as pd
import pyedflib
import scipy.io
from forms import EPOCH, START, G, actilife, csv, dates, frame, gt3x, zipped

TICKS_AT_START = int((EPOCH + 62135596800) * 1e7)


def turning(g):
    """A gyroscope's deg/s."""
    return 80 * np.diff(g, axis=0, prepend=g[:1])


def bare(*columns, sep=","):
    return csv(pd.concat(map(pd.DataFrame, columns), axis=1).round(10), header=False, sep=sep)


def xsens(counter, ticks, g, header="// Start Time: Unknown\n// Update Rate: 50.0Hz\n"):
    table = frame(ticks, g * G, ["SampleTimeFine", "Acc_X", "Acc_Y", "Acc_Z"])
    table.insert(0, "PacketCounter", counter)
    return header + csv(table, sep="\t")


def dot(t, g):
    header = "sep=,\nDeviceTag:,1\nOutputRate:,50Hz\nStartTime: ,2026-03-14_09:30:00_000 CET\n\n"
    ticks = (2**32 - 7_000_000 + np.round(t * 1e6).astype(int)) % 2**32
    return header + xsens(np.arange(len(t)), ticks, g, "").replace("\t", ", ")


def geneactiv_csv(t, g):
    lines = ["Device Type,GENEActiv", "Measurement Frequency,50.0 Hz", "Time Zone,GMT -03:30", "Notes," + "\0" * 90]
    lines += ["Start Time,2026-03-14 09:29:55:000", "Range,-8 to 8", *[""] * 94]
    stamps = [stamp[:-3] for stamp in dates(t, "%Y-%m-%d %H:%M:%S:%f")]
    return "\r\n".join(lines) + "\r\n" + bare(stamps, g, np.tile([0, 0, 31.6], (len(t), 1)))


def beside_faster(t, g, names, padding=np.nan):
    """Delsys: a clock for each channel, and an EMG that goes on for longer."""
    fast = np.arange(5 * len(t)) / 250
    channels = [fast, np.sin(fast), *(one for axis in g.T for one in (t, axis))]
    table = pd.concat(map(pd.Series, channels), axis=1).fillna(padding)
    return csv(table.set_axis(names, axis=1))


def emgworks(t, g, padding):
    header = f"Label: EMG 1 Sampling frequency: 2.500000e+002 Number of points: {5 * len(t)} start: 0 Unit: V\n"
    header += f"Label: ACC X 1 Sampling frequency: 5.000000e+001 Number of points: {len(t)} start: 0 Unit: g\n"
    names = [name for channel in ("EMG", "ACC.X", "ACC.Y", "ACC.Z") for name in ("X[s]", f"Sensor 1: {channel} 1")]
    return header + beside_faster(t, g, names, padding)


def trigno_discover(t, g, with_times):
    channels = {"EMG 1": "mV", "ACC X": "G", "ACC Y": "G", "ACC Z": "G"}
    names = [name for one, unit in channels.items() for name in (f"{one} Time Series (s)", f"{one} ({unit})")]
    lines = [line.split(",") for line in beside_faster(t, g, names).splitlines()]
    lines.insert(1, ["", "250 Hz", *["", "50 Hz"] * 3])
    lines.insert(2, ["", "0.004 s", *["", "0.02 s"] * 3])
    header = "Application:, Trigno Discover (1.7.0)\nDate/Time:, 3/14/2026 9:30:00 AM\n"
    header += f"Collection Length (seconds):, {len(t) / 50}\nLumbar (75923)\nsensor mode: 65\n"
    return header + "\n".join(", ".join(cells if with_times else cells[1::2]) for cells in lines)


def empatica(g, start):
    return f"{start}, {start}, {start}\n50.000000, 50.000000, 50.000000\n" + bare(np.round(g * 64).astype(int))


def unsigned(g, one_g, midpoint):
    return np.round(g * one_g + midpoint).astype(int)


def named(t, g, pattern, axes):
    return csv(frame(t, g, ["Time [s]", *(pattern.format(axis) for axis in axes)]))


def xsens_spaces(t, g, header="// Update Rate: 50.0Hz\n"):
    """Its four columns of the date are empty, between single spaces."""
    rows = [f"{number}     {x:.4f} {y:.4f} {z:.4f} 0.1 0.2 0.3 0.6 0 0.8\n" for number, (x, y, z) in enumerate(g * G)]
    return f"{header}PacketCounter Year Month Day Second Acc_X Acc_Y Acc_Z Gyr_X Gyr_Y Gyr_Z M1 M2 M3\n" + "".join(rows)


def apdm_csv(t, g):
    """Sensors span their kinds of measurement, which span their axes."""
    header = "Format=7,1001,,,Lumbar,,,,,,,1002,,,Right Upper Leg,,,,,,\n"
    header += "Time" + ",Accelerometer,,,Gyroscope,,,Orientation,,," * 2 + "\n" + ",X,Y,Z,X,Y,Z,S,X,Y,Z" * 2 + "\n"
    quaternion = np.tile([0.0, 0.6, 0, 0.8], (len(t), 1))
    sensors = [np.c_[own * G, turning(g), quaternion] for own in (g, g[::-1])]
    table = pd.DataFrame(np.hstack(sensors).round(4), index=np.round((EPOCH + t) * 1e6).astype(np.int64))
    return header + table.to_csv(header=False)


def rates_in_names(t, g):
    slower = np.vstack([g, np.full(g.shape, np.nan)])
    return "EMG 1 (100Hz), ACC X (50Hz), ACC Y (50Hz), ACC Z (50Hz)\n" + bare(np.sin(np.arange(2 * len(g))), slower)


def packets(t, g):
    samples = [dict(zip("xyz", one, strict=True)) for one in (g * G).round(4).tolist()]
    each = [{"Timestamp": 5000 + 20 * at, "ArrayAcc": samples[at : at + 4]} for at in range(0, len(g), 4)]
    return json.dumps({"Meas": {"Acc": each}})


def with_units_row(t, g):
    names = "Timestamp,Accel_LN_X_CAL,Accel_LN_Y_CAL,Accel_LN_Z_CAL\n"
    return names + "ms,m/(s^2),m/(s^2),m/(s^2)\n" + bare(1000 * t, g * G)


UTC = "2026-03-14T09:30:00+00:00"
LOCAL = "2026-03-14T09:30:00"
TEXTS = {
    # A name, how to write it, and when it starts.
    "xsens.txt": (lambda t, g: xsens(np.arange(len(t)), 123400 + np.round(t * 1e4), g), None),
    "xsens_no_header.txt": (lambda t, g: xsens(np.arange(len(t)), np.round(t * 1e4), g, ""), None),
    "xsens_counter_wraps.txt": (lambda t, g: xsens((65000 + np.arange(len(t))) % 65536, np.nan * t, g), None),
    "movella_dot.csv": (dot, LOCAL),
    "crystal_ticks.csv": (lambda t, g: "Sample rate: 50 Hz\n" + csv(frame(np.round(t * 32768), g)), None),
    "filter_in_header.csv": (lambda t, g: "Low-pass filter at 20 Hz\n" + csv(frame(np.round(t * 1000), g)), None),
    "actilife_pm.csv": (lambda t, g: actilife(t, g).replace("09:30:00", "9:30:00 PM"), "2026-03-14T21:30:00"),
    "actilife_midnight.csv": (lambda t, g: actilife(t, g).replace("09:30:00", "12:30:00 AM"), "2026-03-14T00:30:00"),
    "actilife_axis.csv": (
        lambda t, g: actilife(t, g).replace("Accelerometer X,Accelerometer Y,Accelerometer Z", "Axis1,Axis2,Axis3"),
        LOCAL,
    ),
    "activpal.csv": (lambda t, g: bare(25569 + (EPOCH + t) / 86400, unsigned(g, 64, 127).clip(0, 255)), LOCAL),
    "ten_bits.csv": (lambda t, g: csv(frame(t, unsigned(g, 128, 512))), None),
    "twelve_bits.csv": (lambda t, g: csv(frame(t, unsigned(-g, 256, 2048))), None),
    "body_si.txt": (lambda t, g: named(t, g, "ACC {} [g]", ["AP", "SI", "ML"]), None),
    "body_cc.txt": (lambda t, g: named(t, g, "acc{}", ["AP", "CC", "ML"]), None),
    "mobgap.csv": (lambda t, g: named(t, g * G, "acc_{}", ["pa", "is", "ml"]), None),
    "si_units.csv": (lambda t, g: named(t, g * G, "acc {} (SI)", "xyz"), None),
    "geneactiv.csv": (geneactiv_csv, "2026-03-14T09:30:00-03:30"),
    "omgui.csv": (lambda t, g: bare(EPOCH + t, g, turning(g)), UTC),
    "gyroscope_first.csv": (lambda t, g: bare(dates(t, "%Y-%m-%d %H:%M:%S.%f"), turning(g), g * G, 50 + g), LOCAL),
    "empatica.csv": (lambda t, g: empatica(g, f"{EPOCH:.6f}"), UTC),
    "empatica_semicolons.csv": (lambda t, g: empatica(g, int(EPOCH)).replace(",", ";").replace(".", ","), UTC),
    "empatica_dated.csv": (lambda t, g: empatica(g, str(START)), UTC),
    "emgworks.csv": (lambda t, g: emgworks(t, g, np.nan), None),
    "emgworks_zeros.csv": (lambda t, g: emgworks(t, g, 0), None),
    "trigno.csv": (lambda t, g: trigno_discover(t, g, with_times=True), LOCAL),
    "trigno_no_times.csv": (lambda t, g: trigno_discover(t, g, with_times=False), LOCAL),
    "xsens_spaces.txt": (xsens_spaces, None),
    "apdm.csv": (apdm_csv, UTC),
    "rates_in_names.csv": (rates_in_names, None),
    "movesense.json": (packets, None),
    "shimmer.csv": (with_units_row, None),
    "matlab_days.csv": (lambda t, g: csv(frame(719529 + (EPOCH + t) / 86400, g)), LOCAL),
}


def bids(folder, t, g):
    """A dataset whose channels' names say nothing."""
    motion = folder / "sub-01/motion"
    motion.mkdir(parents=True)
    stem = "sub-01_task-walk_tracksys-imu"
    lines = ["name\tcomponent\ttype\ttracked_point\tunits"]
    for kind, point, units in [
        ("GYRO", "LowerBack", "deg/s"),
        ("ACCEL", "shank", "g"),
        ("ACCEL", "LowerBack", "m/s^2"),
    ]:
        lines += [f"ch{len(lines) + at}\t{axis}\t{kind}\t{point}\t{units}" for at, axis in enumerate("xyz")]
    (motion / f"{stem}_channels.tsv").write_text("\n".join(lines))
    (motion / f"{stem}_motion.tsv").write_text(bare(turning(g), g[::-1], g * G, sep="\t"))
    (motion / f"{stem}_motion.json").write_text(json.dumps({"SamplingFrequency": 50}))
    (folder / "sub-01/sub-01_scans.tsv").write_text(f"filename\tacq_time\nmotion/{stem}_motion.tsv\t{LOCAL}\n")
    (folder / "dataset_description.json").write_text("{}")


def empatica_zip(path, t, g):
    zipped(path, {"ACC.csv": empatica(g, f"{EPOCH:.6f}"), "BVP.csv": "1\n", "EDA.csv": "1\n", "info.txt": "E4"})


def edf(path, t, g):
    """Written by pyEDFlib, which shares no code with the reader."""
    is_bdf = path.suffix == ".bdf"
    most = 2**23 if is_bdf else 2**15
    ranges = {"physical_min": -8000, "physical_max": 8000, "digital_min": -most, "digital_max": most - 1}
    channels = [("EEG Cz", "uV", 200), *((f"Accel {axis}", "mg", 50) for axis in "XYZ")]
    with pyedflib.EdfWriter(str(path), 4, pyedflib.FILETYPE_BDFPLUS if is_bdf else pyedflib.FILETYPE_EDFPLUS) as file:
        file.setStartdatetime(datetime.datetime.fromisoformat(LOCAL))
        file.setSignalHeaders([{"label": a, "dimension": b, "sample_frequency": c, **ranges} for a, b, c in channels])
        file.writeSamples([np.zeros(4 * len(t)), *np.ascontiguousarray(1000 * g.T)])


def opal(path, t, g, labels=("Sternum", "Lumbar", "Left Lower Leg")):
    with h5py.File(path, "w") as file:
        for number, label in enumerate(labels):
            sensor = file.create_group(f"Sensors/{1400 + number}")
            sensor.create_dataset("Accelerometer", data=G * (g if label == "Lumbar" else g[::-1]), compression="gzip")
            sensor["Gyroscope"] = turning(g)
            sensor["Time"] = np.round((EPOCH + t) * 1e6).astype("uint64")
            settings = sensor.create_group("Configuration").attrs
            settings.update({"Label 0": np.bytes_(label), "Sample Rate": 50, "Timezone Offset": np.bytes_("-7")})


def old_opal(path, t, g):
    with h5py.File(path, "w") as file:
        file.attrs["CaseIdList"] = np.array([b"SI-000001", b"SI-000002"])
        file.attrs["MonitorLabelList"] = np.array([b"Trunk", b"Lumbar"])
        for identity, own in {"SI-000001": g[::-1], "SI-000002": g}.items():
            file[f"{identity}/Calibrated/Accelerometers"] = G * own
            file[f"{identity}/Time"] = np.round((EPOCH + t) * 1e6).astype("uint64")


def v5(path, variables):
    scipy.io.savemat(path, variables, do_compression="packed" in path.name)


def v73(path, variables):
    hdf5storage.savemat(str(path), variables, store_python_metadata=False)


def nested(t, g):
    """As Mobilise-D lays its sensors out."""
    rates = {"Gyr": 200.0, "Acc": 50.0}
    back = {"Gyr": turning(g), "Mag": 50 + g, "Acc": g, "Fs": rates}
    return {"data": {"SU": {"Shank": {"Acc": g[::2], "Fs": {"Acc": 25.0}}, "LowerBack": back}}, "note": "a visit"}


VARIABLES = {
    "matrix": lambda t, g: {"M": np.c_[t, g]},
    "rows": lambda t, g: {"signal": g.T * G, "fs": 50.0, "cutoff_hz": 20.0},
    "vectors": lambda t, g: {"ax": g[:, 0], "ay": g[:, 1], "az": g[:, 2], "t_emg": np.arange(999) / 9, "t": t},
    "wide": lambda t, g: {"data": np.c_[t, turning(g), g]},
    "headings": lambda t, g: {"data": np.c_[g, t], "names": np.array(["ax", "ay", "az", "time"], object)},
    "nested": nested,
}


def cwa(path, t, g, layout=0x32, very_old=False):
    """Axivity's blocks, from a device whose true rate is that of `t` and whose nominal one is 50 Hz."""
    count = {0x30: 120, 0x32: 80, 0x62: 40}[layout]
    content = b"MD\xfc\x03".ljust(1024, b"\xff")
    for number, first in enumerate(range(0, len(g), count)):
        own = g[first : first + count]
        if layout == 0x30:
            exponent = (np.abs(own).max(axis=1, keepdims=True) > 1.99) * 2
            x, y, z = (np.round(own * 256 / 2**exponent).astype(int) & 1023).T
            data = (x | y << 10 | z << 20 | exponent[:, 0] << 30).astype("<u4")
        else:
            data = np.round(own * 256 if layout == 0x32 else np.c_[turning(own), own * 2048]).astype("<i2")
        at = START + pd.Timedelta(seconds=t[first + len(own) // 2])
        stamp = at.year - 2000 << 26 | at.month << 22 | at.day << 17 | at.hour << 12 | at.minute << 6 | at.second
        fraction = -(-at.microsecond * 32768 // 10**6) % 32768
        offset = len(own) // 2 - fraction * 50 // 32768
        scale = 3 << 13 if layout == 0x62 else 0
        fields = (b"AX", 508, 0x8000 | fraction, 1, number, stamp, scale, 0, 0, 0, 0x49, layout, offset, len(own))
        if very_old:
            fields = (b"AX", 508, 1, 1, number, stamp, 0, 0, 0, 0, 0, layout, 50, len(own))
        block = struct.pack("<2sHHIIIHHBBBBhH", *fields) + data.tobytes().ljust(480, b"\0")
        content += block + struct.pack("<H", 0 if very_old else -int(np.frombuffer(block, "<u2").sum()) % 65536)
    path.write_bytes(content)


def twelve_bits(counts):
    digits = "".join(f"{count & 0xFFF:03X}" for count in counts.ravel().tolist())
    return digits + "0" * (len(digits) % 2)


def old_gt3x(path, t, g):
    info = f"Serial Number: NEO1\nSample Rate: 50\nStart Date: {TICKS_AT_START}\n"
    counts = np.round(g[:, [1, 0, 2]] * 341).astype(int)
    zipped(path, {"info.txt": info, "activity.bin": bytes.fromhex(twelve_bits(counts))})


def geneactiv_bin(path, t, g):
    gains, offsets = np.array([25875, 25734, 25538]), np.array([439, -662, -3056])
    lines = ["Device Identity", "Device Type:GENEActiv", "", "Calibration Data"]
    for axis, gain, offset in zip("xyz", gains, offsets, strict=True):
        lines += [f"{axis} gain:{gain}", f"{axis} offset:{offset}"]
    counts = np.round(np.c_[(g * gains + offsets) / 100, 0 * t]).astype(int)
    for first, stamp in zip(range(0, len(g), 300), dates(t[::300], "%Y-%m-%d %H:%M:%S:%f"), strict=True):
        lines += ["Recorded Data", f"Sequence Number:{first // 300}", f"Page Time:{stamp[:-3]}", "Unassigned:"]
        lines += ["Measurement Frequency:50.0", twelve_bits(counts[first : first + 300])]
    path.write_bytes("\r\n".join([*lines, ""]).encode())


BINARY = {
    "ax3_packed.cwa": (lambda path, t, g: cwa(path, t, g, 0x30), LOCAL),
    "ax3.cwa": (cwa, LOCAL),
    "ax6.cwa": (lambda path, t, g: cwa(path, t, g, 0x62), LOCAL),
    "link.gt3x": (lambda path, t, g: gt3x(path, g, 50), LOCAL),
    "packed.gt3x": (lambda path, t, g: gt3x(path, g, 50, lambda c: bytes.fromhex(twelve_bits(c[:, [1, 0, 2]]))), LOCAL),
    "old.gt3x": (old_gt3x, LOCAL),
    "geneactiv.bin": (geneactiv_bin, LOCAL),
    "night.edf": (edf, LOCAL),
    "night.bdf": (edf, LOCAL),
    "opal.h5": (opal, "2026-03-14T02:30:00-07:00"),
    "old_opal.h5": (old_opal, UTC),
    "packed_v5.mat": (lambda path, t, g: v5(path, nested(t, g)), None),
}
for _name, _variables in VARIABLES.items():
    for _save in (v5, v73):
        BINARY[f"{_name}_{_save.__name__}.mat"] = (lambda path, t, g, s=_save, v=_variables: s(path, v(t, g)), None)

LAB_FORMS = {"bids": (bids, LOCAL), "empatica.zip": (empatica_zip, UTC), **BINARY}
for _name, (_text, _start) in TEXTS.items():
    LAB_FORMS[_name] = (lambda path, t, g, text=_text: path.write_bytes(text(t, g).encode()), _start)
