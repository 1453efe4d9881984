"""Time and peak memory of reading a wearable's own file, beside pandas on a day of the same signal as CSV.

    python benchmarks/wearables.py [--days 7]

A week needs 5 GB in the temporary folder.
"""

import argparse
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from recordings import RATE_HZ, real_signal, write_csv
from speed import GAITBOOK, measure

START = pd.Timestamp("2026-03-14")
HOUR_S = 3600


def as_bytes(values, dtype: str) -> np.ndarray:
    """A row of bytes for each row of values."""
    return np.ascontiguousarray(values, dtype).reshape(len(values), -1).view(np.uint8)


def write_cwa(path: Path, hour_g: np.ndarray, hours: int) -> None:
    """From a device that is 1% slow and drifts, so that every sample has to be interpolated."""
    x, y, z = (np.round(hour_g.clip(-7.9, 7.9) * 64).astype(np.int64) & 1023).T
    blocks = np.zeros((len(hour_g) // 120, 512), np.uint8)
    blocks[:, :4] = list(b"AX\xfc\x01")
    blocks[:, 24:30] = [0x4A, 0x30, 0, 0, 120, 0]
    blocks[:, 30:510] = as_bytes((x | y << 10 | z << 20 | 2 << 30).reshape(-1, 120), "<u4")
    with path.open("wb") as file:
        file.write(b"MD\xfc\x03".ljust(1024, b"\xff"))
        for hour in range(hours):
            numbers = hour * len(blocks) + np.arange(len(blocks))
            seconds = numbers * 1.212 + np.sin(numbers / 9000)
            at = START + pd.to_timedelta(np.floor(seconds), "s")
            parts = np.array([at.year - 2000, at.month, at.day, at.hour, at.minute, at.second], np.int64)
            fraction = (seconds % 1 * 32768).astype(int)
            blocks[:, 4:6] = as_bytes(0x8000 | fraction, "<u2")
            blocks[:, 10:14] = as_bytes(numbers, "<u4")
            blocks[:, 14:18] = as_bytes(2 ** np.array([26, 22, 17, 12, 6, 0]) @ parts, "<u4")
            blocks[:, 26:28] = as_bytes(-(fraction * RATE_HZ // 32768), "<i2")
            blocks[:, 510:] = as_bytes(-blocks[:, :510].view("<u2").sum(axis=1, dtype=int) % 65536, "<u2")
            file.write(blocks.tobytes())


def write_gt3x(path: Path, hour_g: np.ndarray, hours: int) -> None:
    records = np.zeros((HOUR_S, 9 + 6 * RATE_HZ), np.uint8)
    records[:, :2] = [0x1E, 26]
    records[:, 6:8] = as_bytes([6 * RATE_HZ], "<u2")
    records[:, 8:-1] = as_bytes(np.round(hour_g * 256).reshape(HOUR_S, -1), "<i2")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("info.txt", f"Sample Rate: {RATE_HZ}\nAcceleration Scale: 256\n")
        with archive.open("log.bin", "w") as log:
            for hour in range(hours):
                records[:, 2:6] = as_bytes(START.timestamp() + hour * HOUR_S + np.arange(HOUR_S), "<u4")
                records[:, -1] = ~np.bitwise_xor.reduce(records[:, :-1], axis=1)
                log.write(records.tobytes())


def write_bin(path: Path, hour_g: np.ndarray, hours: int) -> None:
    counts = np.round(hour_g.clip(-7.9, 7.9) * 256).astype(int) & 0xFFF
    pages = ["".join(f"{x:03X}{y:03X}{z:03X}000" for x, y, z in page) for page in counts.reshape(-1, 300, 3).tolist()]
    with path.open("w") as file:
        file.write("Device Identity\n" + "".join(f"{axis} gain:25600\n{axis} offset:0\n" for axis in "xyz"))
        for number, at in enumerate(pd.date_range(START, periods=hours * len(pages), freq="3s")):
            file.write(
                f"Recorded Data\nPage Time:{at}:000\nMeasurement Frequency:100.0\n{pages[number % len(pages)]}\n"
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=7)
    days, signal = parser.parse_args().days, real_signal()
    with tempfile.TemporaryDirectory() as scratch:
        for ending, write in {"cwa": write_cwa, "gt3x": write_gt3x, "bin": write_bin}.items():
            path = Path(scratch, f"walk.{ending}")
            write(path, np.resize(signal, (HOUR_S * RATE_HZ, 3)), 24 * days)
            reading = f"import sys, gaitbook; assert gaitbook.read(sys.argv[1]).duration_s >= {days * 24 * HOUR_S - 1}"
            measure(f"read, {days} days of .{ending}", [[sys.executable, "-c", reading, path]])
            out = Path(scratch, ending)
            measure("  and analyze", [[*GAITBOOK, "analyze", path, "--site", "trunk", "--no-report", "--out", out]])
            path.unlink()
        write_csv(path := Path(scratch, "day.csv"), signal, 24 * HOUR_S)
        peer = "import sys, pandas; pandas.read_csv(sys.argv[1])"
        measure("pandas.read_csv, one day", [[sys.executable, "-c", peer, path]])
