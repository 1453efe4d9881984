"""What the lines above a table say, in the words that many programs use."""

import re
from datetime import datetime

_NUMBER = r"\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_NAMED_RATE = re.compile(
    rf"(?i)(?:sampl\w*|update|output|measurement|data)[ _]?(?:rate|freq\w*)\W+(?:hz\W+)?({_NUMBER})(?: ?(k)hz)?"
)
_RATE_IN_HZ = re.compile(rf"(?i)(?:\bat|rate|frequency|\bfs|\bodr)[^\d\n]{{0,12}}({_NUMBER}) ?(k)?Hz")
_OTHER_FREQUENCY = re.compile(r"(?i)filt|cut-? ?off|pass(?![a-z])|(?<![a-z])[lhb]pf?(?![a-z])|bandwidth|notch|mains")
_LENGTH = re.compile(
    rf"(?im)^\W*(?:collection |recording )?(?:length|duration)"
    rf"(?: ?[(\[]s(?:ec\w*)?[)\]]\W+({_NUMBER})|\W+({_NUMBER}) ?s\b)"
)
_SAMPLES = re.compile(r"(?i)\b(?:number of|num\.?|total) (?:points|samples)\W+(\d+)(?![.,]\d)")
_START = re.compile(r"(?im)^\W*(?:start ?(?:time|date)\w*|date/time)\W+(\d.*)")
_DATE = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})")
_TIME = re.compile(r"(?i)(\d\d?)[:.](\d\d)[:.](\d\d)(?:[._:](\d{1,6}))?(?:\s*([ap])\.? ?m\b\.?)?")
_ZONE = re.compile(r"(?:GMT|UTC) ?([-+]) ?(\d\d?)(?::?(\d\d))?")
_LAST_DAY = 31
"""A larger first number in a date is the year."""
_LAST_MONTH = 12
_LARGEST_OFFSET_S = 14 * 3600


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _acceleration_first(preamble: str) -> list[str]:
    """A header may have a line for each channel."""
    return sorted(preamble.splitlines(), key=lambda line: "acc" not in line.lower())


def stated_rate_hz(preamble: str) -> float | None:
    """The rate of sampling, and not that of a filter."""
    for pattern in (_NAMED_RATE, _RATE_IN_HZ):
        for line in _acceleration_first(preamble):
            found = pattern.search(line)
            if found and (pattern is _NAMED_RATE or not _OTHER_FREQUENCY.search(line[: found.start()])):
                return _number(found[1]) * (1000 if found[2] else 1) or None
    return None


def rate_in_name_hz(name: str) -> float | None:
    """The rate in a column's name, such as `ACC X (148Hz)`."""
    found = re.search(rf"(?i)({_NUMBER}) ?(k)?Hz", name)
    if not found or _OTHER_FREQUENCY.search(name):
        return None
    return _number(found[1]) * (1000 if found[2] else 1) or None


def stated_length_s(preamble: str, rate_hz: float | None) -> float | None:
    """The length in seconds, as such or from a count of samples."""
    length = _LENGTH.search(preamble)
    if length:
        return _number(length[1] or length[2])
    for line in _acceleration_first(preamble):
        samples = _SAMPLES.search(line)
        if samples and rate_hz:
            return float(samples[1]) / rate_hz
    return None


def utc_offset_s(text: str) -> float | None:
    """The seconds of an offset such as `GMT +01` or `UTC-03:30`."""
    found = _ZONE.search(text)
    if not found:
        return None
    offset_s = 3600 * int(found[2]) + 60 * int(found[3] or 0)
    if offset_s > _LARGEST_OFFSET_S:
        return None
    return -offset_s if found[1] == "-" else offset_s


def moment_of(text: str, date_order: str | None) -> datetime | None:
    """A date and then a time, on a 12-hour or 24-hour clock. None if it is none, or if day and month could swap."""
    date = _DATE.search(text)
    time = _TIME.search(text, date.end()) if date else None
    if not date or not time:
        return None
    first, second, third = map(int, date.groups())
    if first > _LAST_DAY:
        year, month, day = first, second, third
    elif date_order == "mdy" or (not date_order and second > _LAST_MONTH):
        year, month, day = third, first, second
    elif date_order or first > _LAST_MONTH or first == second:
        year, month, day = third, second, first
    else:
        return None
    if year < 100:
        year += 2000
    hour, minute, seconds = map(int, time.groups()[:3])
    if time[5]:
        hour = hour % 12 + 12 * (time[5].lower() == "p")
    try:
        return datetime(year, month, day, hour, minute, seconds, int((time[4] or "").ljust(6, "0")))
    except ValueError:
        return None


def stated_start(preamble: str, date_order: str | None) -> datetime | None:
    """The moment on a line such as `StartTime: 2025-07-11_20:06:00_086`."""
    found = _START.search(preamble)
    return moment_of(found[1], date_order) if found else None
