"""The exported C, compiled and run beside the Python that it mirrors."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from conftest import run
from scipy.spatial.distance import cdist

from gaitbook.analysis.example import example_recording
from gaitbook.detector.model import ACTIVITIES, SHIPPED
from gaitbook.detector.streaming import Stream
from gaitbook.device.build import build_replay, cortex_m4_bytes, replay
from gaitbook.features.freeze_index import gated, index_and_power
from gaitbook.files import read_json
from gaitbook.signals.clock import resample
from gaitbook.signals.windows import sliding

G = example_recording(1).segments[0].acceleration_g


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    folder = tmp_path_factory.mktemp("device")
    run("gaitbook", "export-c", "--out", "my board", cwd=folder)
    return folder / "my board"


@pytest.fixture(scope="module")
def program(export):
    return build_replay(export, "-Werror") or pytest.skip("needs a C compiler")


@pytest.mark.parametrize(("rate_hz", "site"), [(20, None), (64, "ankle"), (119, "thigh"), (200, "trunk")])
def test_the_detector_agrees_with_python(program, rate_hz, site):
    g = resample(G, 50, rate_hz)
    updates = Stream(site).push(np.arange(len(g)) / rate_hz, g)
    probability, frozen, activity = replay(program, "detector", g, rate_hz, site).T
    np.testing.assert_allclose(probability, [u.freeze_probability for u in updates], atol=0.02)
    assert frozen.any() and frozen.tolist() == [u.frozen for u in updates]
    assert np.mean(activity == [ACTIVITIES.index(u.activity) for u in updates]) > 0.99


def test_the_svm_agrees_with_python(program):
    svm, g = read_json(SHIPPED / "device_svm.json"), resample(G, 50, 64)
    indices = gated(*index_and_power(sliding(g, svm["window"], svm["step"]), 64), svm["min_power_g2"])
    margin = np.exp(-svm["gamma"] * cdist(indices, svm["vectors"], "sqeuclidean")) @ svm["weights"] + svm["intercept"]
    np.testing.assert_allclose(replay(program, "svm", g, 64, "thigh")[:, 0], margin, atol=0.01)


def test_it_needs_nothing_but_libm(export):
    for name in ("gaitbook.c", "gaitbook_svm.c"):
        source = (export / name).read_text()
        assert set(re.findall(r"#include <(.*)>", source)) <= {"math.h", "stdint.h", "string.h"}


def test_it_fits_a_cortex_m4(export):
    sizes = (cortex_m4_bytes(export) or pytest.skip("needs arm-none-eabi-gcc"))["gaitbook"]
    assert 50_000 < sizes["flash"] <= 128 * 1024 and sizes["static_ram"] + sizes["stack"] <= 32 * 1024


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_the_sketch_lights_its_led_when_the_detector_says_frozen(export, program, tmp_path):
    # The few calls that the sketch makes of a board, fed from standard input.
    (tmp_path / "Arduino_LSM9DS1.h").write_text("""
        #include <cstdio>
        #include <cstdlib>
        enum { LOW, HIGH, OUTPUT, LED_BUILTIN };
        void pinMode(int, int) {}
        void digitalWrite(int, int level) { printf("%d\\n", level); }
        long millis() { exit(1); }
        struct {
            int begin() { return 1; }
            float accelerationSampleRate() { return 50; }
            int accelerationAvailable() { return 1; }
            int readAcceleration(float &x, float &y, float &z) {
                if (scanf("%f %f %f", &x, &y, &z) != 3) exit(0);
                return 1;
            }
        } IMU;
        void setup(), loop();
        int main() { for (setup();;) loop(); }
    """)
    sources = ["-x", "c++", export / "freeze_led/freeze_led.ino", "-x", "c", export / "freeze_led/gaitbook.c"]
    run("c++", "-I.", *sources, "-o", "sketch", cwd=tmp_path)
    samples = "\n".join(" ".join(map(repr, row)) for row in G.tolist())
    lit = subprocess.run(tmp_path / "sketch", input=samples, capture_output=True, text=True, check=True).stdout.split()
    assert "1" in lit and list(map(int, lit)) == replay(program, "detector", G, 50, "thigh")[:, 1].tolist()


def test_a_folder_in_use_is_not_overwritten(export):
    done = run("gaitbook", "export-c", "--out", export, cwd=export, check=False)
    assert done.returncode == 2 and "not empty" in done.stderr
