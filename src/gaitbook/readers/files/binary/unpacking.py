"""A program that writes the numbers of a MATLAB or HDF5 file as plain files of floats, with a list of them.

    python unpacking.py FILE FOLDER

The C libraries behind both formats can crash or hang on a damaged file, so this runs as a process of its own.
It imports nothing from gaitbook, to start quickly.
"""

import contextlib
import json
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np

CONTENTS = "contents.json"
_LEAST_ROWS = 16
_MOST_COLUMNS = 1000
_MOST_ITEMS = 20_000
_DEEPEST = 12
_LONGEST_TEXT = 200
_VALUES_AT_ONCE = 1 << 22
_MOST_COMPRESSION = 2000
"""Deflate shrinks by at most 1,032. An array that claims more has no data behind it."""


class _Unpacker:
    """Collects a file's arrays, single numbers and lists of names, each under a name such as `trial(2).acc`."""

    def __init__(self, folder: Path):
        self.folder = folder
        self.contents: dict[str, Any] = {"arrays": [], "numbers": {}, "texts": {}, "others": [], "opal": False}
        self._items = 0

    def _has_room(self, depth: int) -> bool:
        self._items += 1
        if self._items > _MOST_ITEMS:
            raise ValueError(f"it has more than {_MOST_ITEMS:,} variables")
        return depth <= _DEEPEST

    def add_numbers(self, name: str, values: Any) -> None:
        """`values` is an array or an HDF5 dataset. Its longer side is taken for time."""
        shape = list(values.shape or ())
        if values.size == 1:
            self.contents["numbers"][name] = float(np.ravel(values[()])[0])
            return
        if len(shape) not in (1, 2) or max(shape) < _LEAST_ROWS or not 0 < values.size // max(shape) <= _MOST_COLUMNS:
            self.contents["others"].append(name)
            return
        rows = max(shape)
        columns = values.size // rows
        arrays = self.contents["arrays"]
        step = _VALUES_AT_ONCE // columns
        with (self.folder / f"{len(arrays)}.f8").open("wb") as file:
            for first in range(0, rows, step):
                if shape[0] == rows:
                    block = values[first : first + step]
                else:
                    block = values[:, first : first + step].T
                np.ascontiguousarray(block, float).tofile(file)
        arrays.append({"name": name, "rows": rows, "columns": columns})

    def add_matlab(self, name: str, value: Any, depth: int = 0) -> None:
        """Anything that SciPy reads from a .mat."""
        if not self._has_room(depth):
            return
        if isinstance(value, dict):
            for key, item in value.items():
                if not key.startswith("__"):
                    self.add_matlab(f"{name}.{key}".lstrip("."), item, depth + 1)
            return
        items = value if isinstance(value, list) else np.asarray(value)
        if isinstance(value, str):
            self.contents["texts"][name] = [value.strip()]
        elif isinstance(items, np.ndarray) and items.dtype.kind in "iufb":
            self.add_numbers(name, items)
        elif isinstance(items, np.ndarray) and (items.dtype.kind not in "OU" or not items.ndim):
            self.contents["others"].append(name)
        elif all(isinstance(item, str) for item in items):
            self.contents["texts"][name] = [item.strip() for item in items]
        else:
            for number, item in enumerate(items, 1):
                self.add_matlab(f"{name}({number})", item, depth + 1)

    def _add_cells(self, name: str, cells: Any, depth: int) -> None:
        items = [cells.file[reference] for reference in np.ravel(cells[()])]
        if all(_text(item.attrs.get("MATLAB_class")) == "char" and _is_stored(item) for item in items):
            self.contents["texts"][name] = ["".join(map(chr, np.ravel(item[()]))) for item in items]
            return
        for number, item in enumerate(items, 1):
            self.add_hdf5(f"{name}({number})", item, depth + 1)

    def add_hdf5(self, name: str, item: Any, depth: int = 0) -> None:
        """A group or a dataset."""
        import h5py

        if not self._has_room(depth):
            return
        if isinstance(item, h5py.Group):
            for key, member in _members(item).items():
                if not key.startswith("#"):
                    self.add_hdf5(f"{name}.{key}".lstrip("."), member, depth + 1)
        elif not isinstance(item, h5py.Dataset) or not _is_stored(item):
            self.contents["others"].append(name)
        elif h5py.check_ref_dtype(item.dtype):
            self._add_cells(name, item, depth)
        elif _text(item.attrs.get("MATLAB_class")) == "char":
            self.contents["texts"][name] = ["".join(map(chr, np.ravel(item[()])[:_LONGEST_TEXT]))]
        elif item.dtype.kind in "iufb":
            self.add_numbers(name, item)
        else:
            self.contents["others"].append(name)

    def add_opal(self, label: str, acceleration: Any, time: Any, settings: Any) -> None:
        """One of APDM's sensors, without its gyroscope and all else."""
        self.contents["opal"] = True
        for name, dataset in {"acc": acceleration, "time": time}.items():
            if dataset is not None and _is_stored(dataset):
                self.add_numbers(f"{label}.{name}", dataset)
        for name, keys in {f"{label}.rate": ("Sample Rate", "SampleRate"), "utc": ("Timezone Offset",)}.items():
            for key in keys:
                with contextlib.suppress(ValueError):
                    self.contents["numbers"][name] = float(_text(settings.get(key)))


def _text(attribute: Any) -> str:
    values = np.ravel(attribute)
    if attribute is None or not len(values):
        return ""
    text = values[0].decode(errors="replace") if isinstance(values[0], bytes) else str(values[0])
    return text.partition("\0")[0].strip()


def _members(group: Any) -> dict[str, Any]:
    """A group's own members. A link could lead to any other file on this computer."""
    import h5py

    if not isinstance(group, h5py.Group):
        return {}
    return {key: group[key] for key in group if isinstance(group.get(key, getlink=True), h5py.HardLink)}


def _is_stored(dataset: Any) -> bool:
    if dataset.external or dataset.is_virtual or not dataset.size:
        return False
    stored = min(dataset.id.get_storage_size(), dataset.file.id.get_filesize())
    return bool(dataset.nbytes <= _MOST_COMPRESSION * stored)


def _add_opals(unpacker: _Unpacker, file: Any) -> None:
    """From version 5 they stand under `Sensors`. Before, they stand at the top, which lists their labels."""
    top = _members(file)
    identities, labels = (np.ravel(file.attrs.get(key, [])) for key in ("CaseIdList", "MonitorLabelList"))
    old_labels = dict(zip(map(_text, identities), map(_text, labels), strict=False))
    used = set()
    for identity, sensor in (_members(top.get("Sensors")) or top).items():
        parts = _members(sensor)
        acceleration = parts.get("Accelerometer", _members(parts.get("Calibrated")).get("Accelerometers"))
        if acceleration is None or "Time" not in parts:
            continue
        settings = parts.get("Configuration", sensor).attrs
        label = _text(settings.get("Label 0")) or old_labels.get(identity) or identity
        if label in used:
            label += f" {identity}"
        used.add(label)
        unpacker.add_opal(label, acceleration, parts["Time"], settings)


def _unpack(path: Path, folder: Path) -> dict[str, Any]:
    import h5py

    unpacker = _Unpacker(folder)
    if h5py.is_hdf5(path):
        with h5py.File(path, "r", locking=False) as file:
            _add_opals(unpacker, file)
            if not unpacker.contents["opal"]:
                unpacker.add_hdf5("", file)
    else:
        from scipy.io import loadmat

        unpacker.add_matlab("", loadmat(path, simplify_cells=True, appendmat=False))
    return unpacker.contents


def _main(path: Path, folder: Path) -> None:
    # SciPy only warns of a variable that it cannot read.
    warnings.filterwarnings("error", message="Unreadable variable")
    try:
        contents = _unpack(path, folder)
    except Exception as error:
        contents = {"error": str(error)[:200] or type(error).__name__}
    (folder / CONTENTS).write_text(json.dumps(contents))


if __name__ == "__main__":
    _main(Path(sys.argv[1]), Path(sys.argv[2]))
