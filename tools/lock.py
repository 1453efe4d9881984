"""Pin every dependency in requirements.lock, and write environment.yml to match. Run by `make lock`."""

import re
import subprocess
from pathlib import Path

LOCK = Path("requirements.lock")
GPU_LIBRARIES = re.compile(r"(nvidia-|cuda-|triton)")
CONDA = """\
# Written by `make lock`. Conda supplies Python; the packages and their versions are the lock file's.
name: gaitbook
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - make
  - pip:
      - --constraint requirements.lock
      - --editable .[lab,dev]
"""


def main() -> None:
    # uv keeps the pins that it finds in the output file.
    command = "uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --quiet"
    subprocess.run([*command.split(), "--no-header", "--no-annotate", "-o", str(LOCK)], check=True)
    pins = [line for line in LOCK.read_text().splitlines() if not GPU_LIBRARIES.match(line)]
    LOCK.write_text("\n".join(["# Written by `make lock`.", *pins, ""]))
    Path("environment.yml").write_text(CONDA)


if __name__ == "__main__":
    main()
