"""A cohort out of a larger zip, from a loopback server that answers as Zenodo is known to."""

import io
import re
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler

import numpy as np
import pytest
from conftest import serving

from gaitbook import GaitbookError
from gaitbook.cohorts.shared import ranges
from gaitbook.cohorts.shared.fetch import fetch_cohort
from gaitbook.cohorts.shared.source import source_of

RNG = np.random.default_rng(0)
SESSIONS = {f"{number:010x}.csv": RNG.bytes(20_000) for number in range(100)}


def contest():
    """As in the contest's archive, most of it is other recordings, and some folders have no labels."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("test/tdcsfog/0000000000.csv", "unlabelled")
        for folder in ("public", "private"):
            archive.writestr(f"Competition Dataset/{folder}/tdcsfog/0fffffffff.csv", "unlabelled")
        archive.writestr("unlabeled/first.parquet", bytes(20 << 20))
        for name, content in SESSIONS.items():
            archive.writestr(f"train/tdcsfog/{name}", content)
        archive.writestr("unlabeled/second.parquet", bytes(20 << 20))
        archive.writestr("tdcsfog_metadata.csv", "Id,Subject")
    return stream.getvalue()


ARCHIVE = contest()


def zenodo(asked, trouble=lambda number, length: None):
    """`trouble` gives a status to answer with, or "drop". `asked` collects each request as (first, length)."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            first, last = map(int, re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers["Range"]).groups())
            body = ARCHIVE[first : last + 1]
            asked.append((first, len(body)))
            fault = trouble(len(asked), len(body))
            if not self.headers["User-Agent"].startswith("gaitbook/"):
                fault = 403
            self.send_response(fault if isinstance(fault, int) else 206)
            self.send_header("Accept-Ranges", "none")
            if isinstance(fault, int):
                self.send_header("Retry-After", "7")
                self.send_header("Content-Length", "0")
                self.end_headers()
                return
            self.send_header("Content-Range", f"bytes {first}-{last}/{len(ARCHIVE)}")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if fault == "drop" else body)

    return serving(Handler)


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    slept = []
    monkeypatch.setattr(ranges, "sleep", slept.append)
    return slept


def fetch(folder, url):
    source = replace(source_of("tdcsfog"), url=f"{url}/contest.zip")
    fetch_cohort(source, folder / "raw", places={}, downloads=folder / "downloads", stand_in=None)
    return {file.name: file.read_bytes() for file in (folder / "raw").glob("0*.csv")}


def test_a_few_requests_fetch_the_cohort_and_little_else(tmp_path):
    asked = []
    with zenodo(asked) as url:
        assert fetch(tmp_path, url) == SESSIONS
        assert len(asked) <= 5 and sum(length for _, length in asked) < len(ARCHIVE) / 10
        asked.clear()
        assert fetch(tmp_path, url) == SESSIONS and asked == []
    assert [file.name for file in (tmp_path / "downloads").iterdir()] == ["tdcsfog.zip"]


def test_it_waits_as_long_as_a_429_asks(tmp_path, waits):
    with zenodo([], lambda number, _: 429 if number in (1, 3, 4) else None) as url:
        assert fetch(tmp_path, url) == SESSIONS
    assert waits == [7, 7, 7]


def test_a_dropped_connection_and_a_later_run_go_on_from_what_arrived(tmp_path):
    asked = []

    def drops_and_then_refuses(number, length):
        if length > 2_000_000:
            return "drop"
        return 403 if any(earlier > 2_000_000 for _, earlier in asked) else None

    with zenodo(asked, drops_and_then_refuses) as url, pytest.raises(GaitbookError, match="answered 403"):
        fetch(tmp_path, url)
    (start, whole), (resumed, _) = asked[-2:]
    assert resumed > start + whole / 3
    again = []
    with zenodo(again) as url:
        assert fetch(tmp_path, url) == SESSIONS
    assert start not in dict(again) and resumed in dict(again)


@pytest.mark.parametrize(
    ("status", "why"), [(200, "not fetched unasked"), (403, "answered 403"), (429, "answered 429")]
)
def test_a_refusal_says_how_to_get_it_by_hand(tmp_path, status, why):
    with zenodo([], lambda *_: status) as url, pytest.raises(GaitbookError, match=why) as refusal:
        fetch(tmp_path, url)
    assert source_of("tdcsfog").how_to_get in str(refusal.value)
    assert not (tmp_path / "raw").exists()
