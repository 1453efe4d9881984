"""One movement, written as each source and each fault would have it. Times are seconds, and `g` is (samples, 3)."""

import gzip
import json
import struct
import zipfile

import numpy as np
import pandas as pd

from gaitbook.cohorts.shared.simulation import Walker, move, script

G = 9.80665
START = pd.Timestamp("2026-03-14 09:30:00")
EPOCH = START.timestamp()
FORMS = {}


def form(name):
    def register(write):
        FORMS[name] = write
        return write

    return register


def frame(t, g, names=("time", "x", "y", "z")):
    return pd.DataFrame(dict(zip(names, [t, *np.round(g, 6).T], strict=True)))


def csv(table, **options):
    return table.to_csv(index=False, lineterminator="\n", **options)


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)


def dates(t, pattern):
    return (START + pd.to_timedelta(t, "s")).strftime(pattern)


def phyphox(t, g, **options):
    names = ["Time (s)", *(f"Acceleration {axis} (m/s^2)" for axis in "xyz")]
    table = frame(t, g * G, names).assign(**{"Absolute acceleration (m/s^2)": np.linalg.norm(g * G, axis=1)})
    return csv(table, float_format="%.9E", **options) if options else table


def sensor_logger(t, g):
    return csv(
        frame(((EPOCH + t) * 1e9).astype("int64"), g * G).assign(seconds_elapsed=t)[["time", "seconds_elapsed", *"zyx"]]
    )


def actilife(t, g, epoch="00:00:00"):
    header = [
        "------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.3 Firmware v1.9.2 "
        f"date format M/d/yyyy at {round(1 / t[1])} Hz  Filter Normal -----------",
        *("Serial Number: NEO1", "Start Time 09:30:00", "Start Date 3/14/2026", f"Epoch Period (hh:mm:ss) {epoch}"),
        *("Download Time 12:00:00", "Download Date 3/15/2026", "Current Memory Address: 0"),
        *("Current Battery Voltage: 4.22     Mode = 12", "-" * 50, ""),
    ]
    return "\n".join(header) + csv(pd.DataFrame(g.round(6), columns=[f"Accelerometer {axis}" for axis in "XYZ"]))


TEXTS = {
    "plain.csv": lambda t, g: csv(frame(t, g)),
    "shuffled.csv": lambda t, g: (
        frame(t, g * G, ["Time", "ACC_X", "ACC_Y", "ACC_Z"])
        .assign(gyro_x=1, gyro_y=2, gyro_z=3, label="a b")
        .iloc[:, ::-1]
        .to_csv()
    ),
    "mg_ms.tsv": lambda t, g: csv(frame(t * 1000, g * 1000, ["t", "ax", "ay", "az"]), sep="\t"),
    "counts_us.csv": lambda t, g: csv(frame((EPOCH + t) * 1e6, g * 4096, ["timestamp", "AccX", "AccY", "AccZ"])),
    "epoch_s.csv": lambda t, g: csv(frame(EPOCH + t, g * 64)),
    "rounded_ms.csv": lambda t, g: csv(frame(np.round((EPOCH + t) * 1000), g * 256)),
    "whole_seconds.csv": lambda t, g: csv(frame(dates(t, "%Y-%m-%d %H:%M:%S"), g)),
    "iso_offset.csv": lambda t, g: csv(frame(dates(t, "%Y-%m-%dT%H:%M:%S.%f+01:00"), g)),
    "date_and_time.csv": lambda t, g: csv(
        frame(dates(t, "%H:%M:%S,%f"), g).assign(Date=dates(t, "%d.%m.%Y")), sep=";", decimal=","
    ),
    "american.csv": lambda t, g: csv(frame(dates(t, "%m/%d/%Y %I:%M:%S.%f %p"), g)),
    "matlab.csv": lambda t, g: csv(frame(dates(t, "%d-%b-%Y %H:%M:%S.%f"), g)),
    "month_first_by_name.csv": lambda t, g: csv(frame(dates(t, "%B %d, %Y %H:%M:%S.%f"), g)),
    "spreadsheet_days.csv": lambda t, g: csv(frame(25569 + (EPOCH + t) / 86400, g)),
    "no_header.txt": lambda t, g: "\n".join("  ".join(f"{v:12.6f}" for v in row) for row in np.c_[t, g]),
    "units_row.csv": lambda t, g: "Walk, left side\n\ntime,x,y,z\ns,g,g,g\n" + csv(frame(t, g), header=False) + ",,,\n",
    "phyphox.csv": lambda t, g: phyphox(t, g, sep=";", decimal=","),
    "phyphox_tabs.csv": lambda t, g: (
        phyphox(t, g, sep="\t")
        .replace("Acceleration x", "X")
        .replace("Acceleration y", "Y")
        .replace("Acceleration z", "Z")
    ),
    "toolbox.csv": lambda t, g: (
        "# Physics Toolbox\n# 1, 2\n" + csv(frame(t, g, ["time", "gFx", "gFy", "gFz"]).assign(TgF=1))
    ),
    "actilife.csv": actilife,
    "upside_down.csv": lambda t, g: csv(frame(t, -g[:, [2, 0, 1]])),
    "doubled_rows.csv": lambda t, g: csv(frame(np.repeat(t, 2), np.repeat(g, 2, axis=0))),
    "header_again.csv": lambda t, g: csv(frame(t[:500], g[:500])) + "\n" + csv(frame(t[400:], g[400:])) + "99.1,0.",
    "columns.json": lambda t, g: json.dumps({"data": frame(t, g).to_dict("list")}),
    "mpower.tmp": lambda t, g: json.dumps(
        [
            {
                "rotationRate": dict.fromkeys("xyz", 0),
                "gravity": {"x": 0, "y": -1, "z": 0},
                "timestamp": 9e4 + s,
                "userAcceleration": {"z": z, "x": x, "y": y + 1},
            }
            for s, (x, y, z) in zip(t.tolist(), g.tolist(), strict=True)
        ]
    ),
    "wisdm.txt": lambda t, g: "".join(
        f"1600,A,{round(2.5e14 + s * 1e9)},{x},{y},{z};\n" for s, (x, y, z) in zip(t, g * G, strict=True)
    ),
}
for _name, _text in TEXTS.items():
    form(_name)(lambda path, t, g, text=_text: path.write_text(text(t, g), encoding="utf-8"))
for _encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252"):
    form(f"{_encoding}.csv")(
        lambda path, t, g, encoding=_encoding: path.write_bytes(
            ("Größe\n" + csv(frame(t, g * G, ["Zeit", *(f"a{axis} (m/s²)" for axis in "xyz")])))
            .replace("\n", "\r\n")
            .encode(encoding)
        )
    )
form("packed.csv.gz")(lambda path, t, g: path.write_bytes(gzip.compress(csv(frame(t, g)).encode())))
form("typed.parquet")(
    lambda path, t, g: frame((START + pd.to_timedelta(t, "s")).tz_localize("Europe/Oslo"), g).to_parquet(path)
)
form("android.zip")(
    lambda path, t, g: zipped(
        path,
        {
            "Metadata.csv": "version\n3\n",
            "Annotation.csv": "",
            "Accelerometer.csv": sensor_logger(t, 0 * g),
            "TotalAcceleration.csv": sensor_logger(t, g),
        },
    )
)
form("phyphox.zip")(
    lambda path, t, g: zipped(
        path,
        {
            "Accelerometer.csv": phyphox(t, g, sep=","),
            "Gyroscope.csv": csv(frame(t, g * 0)),
            "meta/device.csv": "a,b\n",
        },
    )
)


@form("ios")
def _(path, t, g):
    path.mkdir()
    files = {
        "Metadata": "version\n3\n",
        "Annotation": "",
        "Accelerometer": sensor_logger(t, [0, 1, 0] - g),
        "Gravity": sensor_logger(t, 0 * g - [0, 1, 0]),
    }
    for name, text in files.items():
        (path / f"{name}.csv").write_text(text)


@form("laboratory.xlsx")
def _(path, t, g):
    table = frame(t, g * G, ["time", *(f"imu_lumbar_a{axis}" for axis in "xyz")])
    table = table.assign(
        **{f"imu_ankle_r_a{axis}": None for axis in "xyz"}, **{f"imu_lumbar_g{axis}": 0.5 for axis in "xyz"}
    )
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"note": ["first visit"]}).to_excel(book, sheet_name="About")
        table.to_excel(book, sheet_name="IMU", index=False, startrow=2)


def gt3x_record(kind, second, payload):
    record = struct.pack("<BBIH", 0x1E, kind, int(EPOCH) + second, len(payload)) + payload
    return record + bytes([~int(np.bitwise_xor.reduce(np.frombuffer(record, np.uint8))) & 0xFF])


def gt3x(path, g, rate_hz, pack=None, log=b"", firmware="1.9.2"):
    """ActiGraph's log format: a record for each second, of 16-bit samples or of those that `pack` gives."""
    for second, samples in enumerate(np.round(g * 256).astype("<i2").reshape(-1, rate_hz, 3)):
        log += gt3x_record(0 if pack else 26, second, pack(samples) if pack else samples.tobytes())
    ticks = int((EPOCH + 62135596800) * 1e7)
    info = (
        f"Serial Number: MOS2E1\nDevice Type: wGT3XBT\nFirmware: {firmware}\nSample Rate: "
        f"{rate_hz}\nStart Date: {ticks}\nStop Date: 0\nTimeZone: "
        "00:00:00\nAcceleration Scale: 256.0\nAcceleration Min: -8.0\nAcceleration Max: 8.0\n"
    )
    zipped(path, {"info.txt": info, "log.bin": log})


def write_defog(folder):
    """Two made-up sessions in DeFOG's form, whose first 10 s are in no task."""
    (folder / "train/defog").mkdir(parents=True)
    rng = np.random.default_rng(0)
    lines = ["Id,Subject,Visit,Medication"]
    for number in range(2):
        states = script(rng, 90, 100, freezes=True)
        table = pd.DataFrame(-move(rng, Walker.draw(rng), states, 100, "trunk"), columns=["AccAP", "AccV", "AccML"])
        table = table.assign(StartHesitation=0, Turn=(states == "frozen").astype(int), Walking=0, Valid=True)
        table = table[["AccV", "AccML", "AccAP", *table.columns[3:]]].assign(Task=table.index >= 1000)
        table.to_csv(folder / f"train/defog/{number:010x}.csv", index_label="Time")
        lines.append(f"{number:010x},home{number},1,off")
    (folder / "defog_metadata.csv").write_text("\n".join(lines))
