"""Putting a trained detector into the package."""

import shutil
from pathlib import Path

from gaitbook.detector.model import SHIPPED, Detector
from gaitbook.errors import GaitbookError
from gaitbook.files import read_json, whole_folder

MAX_BYTES = 5_000_000
EXTRAS = ("medication_paired.json", "device_svm.json")


def ship(root: Path, into: Path = SHIPPED) -> list[Path]:
    """Copy the detector, its card, the medication comparison and the SVM from a project's last `dvc repro`."""
    trained = root / "data/models/detector_final"
    extras = [root / "data/models" / name for name in EXTRAS]
    if not all(file.exists() for file in [trained / "detector.json", *extras]):
        raise GaitbookError("There is no trained detector in this project. Run `dvc repro` first.")
    if Detector(trained).card["simulated"] or any(read_json(file)["simulated"] for file in extras):
        raise GaitbookError(
            "These models were trained on simulated stand-ins, and cannot be shipped. Get the real cohorts first."
        )
    files = [*sorted(trained.iterdir()), *extras]
    size = sum(file.stat().st_size for file in files)
    if size > MAX_BYTES:
        raise GaitbookError(
            f"The models take {size / 1e6:.1f} MB, and the limit is {MAX_BYTES / 1e6:g}. Make them smaller."
        )
    with whole_folder(into) as draft:
        for file in files:
            shutil.copyfile(file, draft / file.name)
    return files
