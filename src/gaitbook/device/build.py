"""Compiling the export: for this computer, to replay recordings; and for a Cortex-M4, to measure it."""

import io
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np

from gaitbook.detector.context import site_code
from gaitbook.errors import GaitbookError

_STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra"]
_CORTEX_M4 = (
    "-Os -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -ffunction-sections -fdata-sections -fstack-usage"
)
_LINK = "-Wl,--gc-sections --specs=nano.specs --specs=nosys.specs -lm"
_MAINS = {
    "gaitbook": "static gaitbook_detector s;\n#define START gaitbook_init(&s, 100, GAITBOOK_LEG)",
    "gaitbook_svm": "static gaitbook_svm s;\n#define START gaitbook_svm_init(&s)",
}


def _run(command: list[str], folder: Path) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise GaitbookError(f"{Path(command[0]).name} failed:\n{done.stderr}")
    return done.stdout


def _c_compiler() -> str | None:
    for name in (os.environ.get("CC", "cc"), "gcc", "clang"):
        if path := shutil.which(name):
            return path
    return None


def build_replay(folder: Path, *flags: str) -> Path | None:
    """Compile the export in a folder, with any further `flags`. Gives the program, or None without a C compiler."""
    compiler = _c_compiler()
    if not compiler:
        return None
    sources = ["replay.c", "gaitbook.c", "gaitbook_svm.c"]
    _run([compiler, *_STRICT, "-O2", *flags, *sources, "-lm", "-o", "replay.exe"], folder)
    return folder / "replay.exe"


def replay(program: Path, model: str, acceleration_g: np.ndarray, rate_hz: float, site: str | None) -> np.ndarray:
    """Feed samples (samples, 3) to the C of the model `detector` or `svm`, in the program from `build_replay`.

    Gives shape (verdicts, 3): the probability or margin, whether it is frozen, and the activity.
    """
    command = [str(program), model, str(round(rate_hz)), str(site_code(site))]
    samples = acceleration_g.astype(np.float32).tobytes()
    printed = subprocess.run(command, input=samples, capture_output=True, check=True).stdout
    return np.loadtxt(io.BytesIO(printed), ndmin=2) if printed else np.empty((0, 3))


def cortex_m4_bytes(folder: Path) -> dict[str, dict[str, int]] | None:
    """The bytes of `flash`, `static_ram` and `stack` of the least program that runs each model, libm included.

    `folder` holds the export, and the models are `gaitbook` and `gaitbook_svm`. None without the cross-compiler.
    """
    compiler = shutil.which("arm-none-eabi-gcc")
    size = shutil.which("arm-none-eabi-size")
    if not compiler or not size:
        return None
    found = {}
    for name, state in _MAINS.items():
        loop = f"int main(void) {{ START; for (;;) if ({name}_push(&s, g, g, g)) led = s.frozen; }}"
        (folder / "least.c").write_text(f'#include "{name}.h"\n{state}\nvolatile float g;\nvolatile int led;\n{loop}\n')
        _run([compiler, *_STRICT, *_CORTEX_M4.split(), "-c", f"{name}.c", "least.c"], folder)
        _run([compiler, *_CORTEX_M4.split(), f"{name}.o", "least.o", *_LINK.split(), "-o", "least.elf"], folder)
        _, sizes = _run([size, "least.elf"], folder).splitlines()
        text, data, bss = map(int, sizes.split()[:3])
        # Nothing is recursive, so all frames together bound the stack.
        stack = sum(map(int, re.findall(r"\t(\d+)\t", (folder / f"{name}.su").read_text())))
        found[name] = {"flash": text + data, "static_ram": data + bss, "stack": stack}
    return found
