"""Formats that gaitbook knows and does not read, with what to give it instead."""

from pathlib import Path

from gaitbook.errors import GaitbookError

AGDC = "it is in ActiGraph's .agdc format, which gaitbook does not read. Export its calibrated raw acceleration as CSV."
_BY_ENDING = {
    ".agdc": AGDC,
    ".avro": (
        "it is an Avro file, as Empatica's EmbracePlus writes, which gaitbook does not read. "
        "Convert its raw accelerometer to CSV with Empatica's script."
    ),
    ".c3d": (
        "it is a C3D file of motion capture, which gaitbook does not read. "
        "Export the accelerometer's three analog channels as CSV."
    ),
}
ENDINGS = tuple(_BY_ENDING)
_AVRO_START = b"Obj\x01"
_OTHER_BIN = (
    "it does not begin as a GENEActiv file does, and no file of TSDF's, *meta.json, describes it. If it is from a "
    "Physilog, export it as CSV with Gait Up's Research ToolKit. Another maker's needs an export as CSV too."
)


def refuse_by_name(path: Path, head: bytes) -> None:
    """Refuse a file of a known format that is not read. `head` is its first bytes, and no GENEActiv's."""
    ending = Path(path.name.lower().removesuffix(".gz")).suffix
    if head.startswith(_AVRO_START):
        ending = ".avro"
    if ending in _BY_ENDING:
        raise GaitbookError(_BY_ENDING[ending])
    if ending == ".bin":
        raise GaitbookError(_OTHER_BIN)
