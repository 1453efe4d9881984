"""ELAN's .eaf files: a review's labels, and clips to be scored there."""

import mimetypes
import os
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.files import write_text
from gaitbook.readers.labels.elan import SHIFT, TO_SCORE, read_eaf
from gaitbook.review import spans
from gaitbook.review.estimating import scores_of
from gaitbook.review.sampling import Sample

Annotation = tuple[float, float, str]
"""Its start and end in seconds from the recording's first sample, and its text."""
_SCHEMA = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
}
_SAME_EDGE_S = 0.05


def _link(header: Element, file: Path, video: Path, origin_ms: int) -> None:
    link = {
        "MEDIA_URL": video.resolve().as_uri(),
        "MIME_TYPE": mimetypes.guess_type(video.name)[0] or "video/*",
        "TIME_ORIGIN": str(origin_ms),
    }
    if video.resolve().drive == file.resolve().drive:
        link["RELATIVE_MEDIA_URL"] = "./" + Path(os.path.relpath(video.resolve(), file.resolve().parent)).as_posix()
    SubElement(header, "MEDIA_DESCRIPTOR", link)


def linked_video(path: Path) -> Path | None:
    """The video that one of our .eaf files names, if that file can be read."""
    try:
        link = ElementTree.parse(path).find("HEADER/MEDIA_DESCRIPTOR[@MEDIA_URL]")
    except (OSError, ElementTree.ParseError):
        return None
    return None if link is None else Path(url2pathname(urlparse(link.attrib["MEDIA_URL"]).path))


def write_tiers(
    path: Path,
    tiers: Mapping[str, Sequence[Annotation]],
    rater: str = "",
    video: Path | None = None,
    video_start_s: float = 0,
    is_dated: bool = True,
) -> None:
    """Write an .eaf with these tiers, by name. `video_start_s` is the recording's time at the video's first frame.

    ELAN's clock is the recording's, unless the video starts later. ELAN cannot show that, so it then has the video's,
    or if a freeze comes before the video, the recording's with no video.
    A file that is not dated is the same every time.
    """
    freezes = [*tiers.get("freezes", []), *tiers.get("model", [])]
    if any(start_s < video_start_s for start_s, _, _ in freezes):
        video = None
    start_ms = round(1000 * video_start_s) if video else 0
    shift_ms = max(0, start_ms)
    date = (datetime.now(UTC) if is_dated else datetime.fromtimestamp(0, UTC)).isoformat(timespec="seconds")
    root = Element("ANNOTATION_DOCUMENT", {"AUTHOR": rater, "DATE": date, "FORMAT": "3.0", "VERSION": "3.0", **_SCHEMA})
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    if video:
        _link(header, path, video, origin_ms=max(0, -start_ms))
    SubElement(header, "PROPERTY", NAME=SHIFT).text = str(shift_ms)
    slots = SubElement(root, "TIME_ORDER")

    count = 0
    for name, annotations in tiers.items():
        tier = SubElement(root, "TIER", TIER_ID=name, LINGUISTIC_TYPE_REF="default-lt", ANNOTATOR=rater)
        for start_s, end_s, text in annotations:
            edges_ms = [max(0, round(1000 * edge_s) - shift_ms) for edge_s in (start_s, end_s)]
            if edges_ms[0] == edges_ms[1]:
                continue
            count += 1
            ids = {"ANNOTATION_ID": f"a{count}"}
            for number, edge_ms in enumerate(edges_ms, 1):
                slot = f"ts{len(slots) + 1}"
                SubElement(slots, "TIME_SLOT", TIME_SLOT_ID=slot, TIME_VALUE=str(edge_ms))
                ids[f"TIME_SLOT_REF{number}"] = slot
            aligned = SubElement(SubElement(tier, "ANNOTATION"), "ALIGNABLE_ANNOTATION", ids)
            SubElement(aligned, "ANNOTATION_VALUE").text = text
    slots[:] = sorted(slots, key=lambda slot: int(slot.attrib["TIME_VALUE"]))
    SubElement(header, "PROPERTY", NAME="lastUsedAnnotationId").text = str(count)
    kind = {"LINGUISTIC_TYPE_ID": "default-lt", "TIME_ALIGNABLE": "true", "GRAPHIC_REFERENCES": "false"}
    SubElement(root, "LINGUISTIC_TYPE", kind)
    ElementTree.indent(root)
    write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n')


def read_tiers(path: Path) -> tuple[dict[str, list[Annotation]], float]:
    """The tiers of an .eaf by name, on the recording's clock, and that clock's time at ELAN's zero."""
    try:
        tiers = read_eaf(path)
    except GaitbookError as error:
        raise GaitbookError(f"{path}: {error}") from None
    timed = {}
    for name, annotations in tiers.by_name.items():
        timed[name] = [one[:3] for one in annotations if np.isfinite(one.start_s + one.end_s)]
    return timed, tiers.zero_s or 0


def write_clips(
    sample: Sample, path: str | os.PathLike[str], video: str | os.PathLike[str] | None = None, video_start_s: float = 0
) -> None:
    """Write a new .eaf with the sample on a tier `clips`, and empty tiers `freezes` and `unscorable` to mark on.

    `video_start_s` is the recording's time at the video's first frame, and negative if the video began first.
    The rater changes each clip's text from "to score" to anything else, such as "done".
    """
    if Path(path).exists():
        raise GaitbookError(f"{path} exists already, and may hold a rater's work. Give a new file name.")
    if video_start_s and not video:
        raise GaitbookError("video_start_s needs the video, so that ELAN can line it up. Give video= too.")
    clips = [(clip.start_s, clip.end_s, TO_SCORE) for clip in sample.clips.itertuples()]
    tiers = {"clips": clips, "freezes": [], "unscorable": []}
    write_tiers(Path(path), tiers, video=Path(video) if video else None, video_start_s=video_start_s)


def _done(path: Path, sample: Sample, annotations: list[Annotation], zero_s: float) -> list[int]:
    clips = sample.clips
    shown_start_s = clips.start_s.clip(lower=zero_s)
    done = list(clips.index[clips.end_s <= zero_s])
    for start_s, end_s, text in annotations:
        same = ((shown_start_s - start_s).abs() < _SAME_EDGE_S) & ((clips.end_s - end_s).abs() < _SAME_EDGE_S)
        if not same.any():
            raise GaitbookError(
                f"{path} has a clip at {start_s - zero_s:.1f} s that is not in this sample. "
                "Give the sample that it was written from, and do not move its clips."
            )
        if text.strip().lower() != TO_SCORE:
            done.append(same.idxmax())
    return done


def read_scores(sample: Sample, *paths: str | os.PathLike[str]) -> pd.DataFrame:
    """The table for `estimate`, from the file of `write_clips` once it is scored in ELAN.

    A clip that still says "to score" gets NaN. After `sample.more`, give the earlier file too: a clip counts as it is
    in the last file in which it is done. Time before the video began is unscorable.
    """
    nothing = np.empty((0, 2))
    scores = scores_of(sample, nothing, nothing, done=[])
    for path in map(Path, paths):
        tiers, zero_s = read_tiers(path)
        for name in ("clips", "freezes"):
            if name not in tiers:
                raise GaitbookError(f"{path} has no tier `{name}`. Score the file that write_clips() wrote.")
        freezes = spans.merged([(start_s, end_s) for start_s, end_s, _ in tiers["freezes"]])
        marked = [(start_s, end_s) for start_s, end_s, _ in tiers.get("unscorable", [])]
        unscorable = spans.merged([(0, zero_s), *marked])
        scores.update(scores_of(sample, freezes, unscorable, _done(path, sample, tiers["clips"], zero_s)))
    return scores
