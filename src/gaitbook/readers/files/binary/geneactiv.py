"""GENEActiv's .bin: a header of text, then pages of 300 samples in hexadecimal, each with its time."""

import re
from collections.abc import Iterator
from datetime import UTC
from functools import partial
from itertools import islice
from typing import IO, NamedTuple

import numpy as np

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.binary.samples import Samples, damage_warning, signed, table_of_samples
from gaitbook.readers.files.header import moment_of
from gaitbook.readers.files.table import Opener, Table, check_total_size

START = b"Device Identity"
_PAGE_MARK = b"Recorded Data"
_PAGE_SAMPLES = 300
_SAMPLE_BYTES = 6
"""Twelve bits for each axis, and twelve for the light and the button."""
_LONGEST_LINE = 1 << 16
_LONGEST_FACT = 100
_HEADER_LINES = 200
_PAGES_AT_ONCE = 1000
_RATE_TOLERANCE = 0.05


class _Page(NamedTuple):
    start_s: float
    length_s: float
    content: bytes


def _facts(lines: list[bytes]) -> dict[str, str]:
    pairs = (line[:_LONGEST_FACT].decode("latin-1").partition(":") for line in lines)
    return {name: value.strip("\0 ") for name, _, value in pairs}


def _sections(stream: IO[bytes]) -> Iterator[list[bytes]]:
    """The lines of the header, and then those of each page."""
    lines: list[bytes] = []
    size = 0
    while line := stream.readline(_LONGEST_LINE):
        size += len(line)
        check_total_size(size)
        if line.startswith(_PAGE_MARK):
            yield lines
            lines = []
        elif line.strip(b"\r\n\0 ") and len(lines) < _HEADER_LINES:
            lines.append(line.strip())
    yield lines


def _page(lines: list[bytes]) -> _Page | None:
    facts = _facts(lines)
    start = moment_of(facts.get("Page Time", ""), "dmy")
    rate = re.match(r"[1-9]\d*([.,]\d+)?", facts.get("Measurement Frequency", ""))
    # With its mark damaged, the next page runs into this one.
    is_one_page = len(facts) == len(lines)
    if not start or not rate or not is_one_page:
        return None
    try:
        content = bytes.fromhex(lines[-1].decode("ascii"))
    except ValueError:
        return None
    if len(content) != _PAGE_SAMPLES * _SAMPLE_BYTES:
        return None
    return _Page(start.replace(tzinfo=UTC).timestamp(), _PAGE_SAMPLES / float(rate[0].replace(",", ".")), content)


def _pages(sections: Iterator[list[bytes]], warnings: list[str]) -> Iterator[_Page]:
    """The whole pages. Each lasts until the next begins, if that is about when it should."""
    damaged = 0
    last = None
    for page in map(_page, sections):
        if page is None:
            damaged += 1
            continue
        if last and abs((page.start_s - last.start_s) / last.length_s - 1) < _RATE_TOLERANCE:
            last = last._replace(length_s=page.start_s - last.start_s)
        if last:
            yield last
        last = page
    if last:
        yield last
    warnings += damage_warning(damaged)


def _calibration(header: dict[str, str]) -> tuple[np.ndarray, np.ndarray]:
    try:
        gains = np.array([int(header[f"{axis} gain"]) for axis in "xyz"], float)
        offsets = np.array([int(header[f"{axis} offset"]) for axis in "xyz"], float)
    except (KeyError, ValueError):
        gains = offsets = np.zeros(3)
    if not gains.all():
        raise GaitbookError("its header has no whole calibration. Copy it from the device again.")
    return gains, offsets


def _samples(opener: Opener, warnings: list[str]) -> Iterator[Samples]:
    with opener() as stream:
        sections = _sections(stream)
        gains, offsets = _calibration(_facts(next(sections)))
        pages = _pages(sections, warnings)
        while some := list(islice(pages, _PAGES_AT_ONCE)):
            starts_s, lengths_s, contents = zip(*some, strict=True)
            time_s = np.array(starts_s)[:, None] + np.outer(lengths_s, np.arange(_PAGE_SAMPLES) / _PAGE_SAMPLES)
            byte = np.frombuffer(b"".join(contents), np.uint8).reshape(-1, _SAMPLE_BYTES).astype(np.int32).T
            axes = [byte[0] << 4 | byte[1] >> 4, byte[1] << 8 | byte[2], byte[3] << 4 | byte[4] >> 4]
            yield time_s.ravel(), (100 * signed(np.column_stack(axes), 12) - offsets) / gains


def open_bin(opener: Opener) -> Table:
    """Its acceleration, with the factory's calibration applied."""
    return table_of_samples("GENEActiv", partial(_samples, opener))
