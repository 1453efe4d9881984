import io
import socket
import tarfile
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler

import pytest
from conftest import serving, set_params

from gaitbook import GaitbookError
from gaitbook.cohorts.shared.archives import gather
from gaitbook.cohorts.shared.fetch import fetch_cohort, ingest
from gaitbook.cohorts.shared.places import places
from gaitbook.cohorts.shared.source import source_of
from gaitbook.files import whole_file, whole_folder
from gaitbook.params import load_params
from gaitbook.pipeline.cohort_notices import stand_ins, take_real_cohorts

DAPHNET = replace(source_of("daphnet"), url=None)


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


GOOD = zipped({"release/dataset/S01R01.txt": "published"})


def get(tmp_path, url=None, stand_in=(1, 1), retries=0):
    places = {name: tmp_path / name for name in ("external", "mirror")}
    into, downloads = tmp_path / "data/raw/daphnet", tmp_path / "downloads"
    source = replace(DAPHNET, url=url and f"{url}/daphnet.zip")
    return fetch_cohort(source, into, places=places, downloads=downloads, stand_in=stand_in, retries=retries), into


def put(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def publisher(*answers):
    """Answers each request in turn with a status, a body, and how much of the body to send."""
    queue = list(answers)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, sent = queue.pop(0)
            if not self.headers["User-Agent"].startswith("gaitbook/"):
                status = 403
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:sent])

    return serving(Handler)


def test_own_copy_comes_before_the_mirror(tmp_path):
    put(tmp_path / "mirror/any name.zip", GOOD)
    assert get(tmp_path)[0].origin == "mirror"
    put(tmp_path / "external/deep/down/S01R01.txt", b"mine")
    receipt, into = get(tmp_path)
    assert (receipt.origin, (into / "S01R01.txt").read_text()) == ("external", "mine")


def test_files_are_found_in_nested_archives(tmp_path):
    inner = zipped({"a/inner.zip": GOOD, "__MACOSX/a/._inner.zip": "junk", "a/._S02R01.txt": "junk"})
    (tmp_path / "external").mkdir()
    with tarfile.open(tmp_path / "external/all.tar.gz", "w:gz") as archive:
        entry = tarfile.TarInfo("outer.zip")
        entry.size = len(inner)
        archive.addfile(entry, io.BytesIO(inner))
    assert sorted(file.name for file in get(tmp_path)[1].iterdir()) == ["S01R01.txt"]


def test_a_dropped_connection_is_retried_and_the_archive_is_kept(tmp_path):
    with publisher((200, GOOD, 40), (200, GOOD, None)) as url:
        receipt, into = get(tmp_path, url, retries=1)
        assert (receipt.origin, (into / "S01R01.txt").read_text()) == ("the publisher", "published")
        assert get(tmp_path, url)[0] == receipt


@pytest.mark.parametrize(("answer", "reason"), [((200, GOOD, 40), "dropped midway"), ((404, b"no", None), "404")])
def test_a_failed_download_leaves_nothing_and_says_why(tmp_path, answer, reason):
    with publisher(answer, answer) as url:
        with pytest.raises(GaitbookError, match=reason):
            get(tmp_path, url, stand_in=None)
        assert not list((tmp_path / "downloads").iterdir()) and not list((tmp_path / "data/raw").iterdir())
        receipt, _ = get(tmp_path, url)
    assert receipt.simulated and reason in receipt.passed_over[-1]


def test_no_network_gives_a_stand_in(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        receipt, _ = get(tmp_path, f"http://127.0.0.1:{closed.getsockname()[1]}")
    assert receipt.simulated and "could not be reached" in receipt.passed_over[-1]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"<html>Service unavailable</html>", "not a whole archive"),
        (zipped({"../../S01R01.txt": "out"}), "leaves its folder"),
        (zipped({"/S01R01.txt": "out"}), "leaves its folder"),
        (zipped({"readme.txt": "moved"}), "none of the cohort's files"),
    ],
)
def test_a_bad_download_is_an_error_and_is_not_kept(tmp_path, body, cause):
    with publisher((200, body, None)) as url, pytest.raises(GaitbookError, match=cause):
        get(tmp_path, url)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


@pytest.mark.parametrize("damaged", [GOOD[:-30], GOOD.replace(b"published", b"pUblished")])
def test_a_corrupt_archive_is_no_reason_to_simulate_and_spares_the_last_copy(tmp_path, damaged):
    put(tmp_path / "external/daphnet.zip", GOOD)
    _, into = get(tmp_path)
    put(tmp_path / "external/daphnet.zip", damaged)
    with pytest.raises(GaitbookError, match=r"external/daphnet\.zip is not a whole archive"):
        get(tmp_path)
    assert (into / "S01R01.txt").read_text() == "published"


def test_recordings_without_their_table_are_named(tmp_path):
    put(tmp_path / "S01R01.txt", b"")
    with pytest.raises(GaitbookError, match=r"but not people\.csv"):
        gather(tmp_path, (*DAPHNET.files, r"people\.csv"), None)


def test_a_stand_in_is_retired_when_the_mirror_turns_up(project):
    set_params(project, {"data.mirror": "mirror"})
    params = load_params(project, estimators=False)
    ingest(DAPHNET, project / "data/interim/daphnet", places={}, downloads=None, stand_in=(1, 1))
    assert take_real_cohorts(project, params) == [] and stand_ins(project) == ["daphnet"]
    put(project / "mirror/daphnet.zip", GOOD)
    (sentence,) = take_real_cohorts(project, params)
    assert "daphnet has turned up" in sentence and stand_ins(project) == []


def test_an_interrupted_write_changes_nothing(tmp_path):
    put(tmp_path / "folder/file", b"old")
    with pytest.raises(KeyboardInterrupt), whole_file(tmp_path / "folder/file") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt), whole_folder(tmp_path / "folder") as draft:
        (draft / "file").write_text("half")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.rglob("*") if p.is_file()] == [("file", "old")]


@pytest.mark.parametrize("answer", [(200, b"<!DOCTYPE html><title>Just a moment</title>", None), (202, b"", None)])
def test_a_check_for_a_browser_says_how_to_download_by_hand(tmp_path, answer):
    with publisher(answer) as url, pytest.raises(GaitbookError, match=r"(?s)check for a browser.*data/external/"):
        source = replace(source_of("saopaulo"), url=f"{url}/files/1")
        fetch_cohort(source, tmp_path / "raw", places={}, downloads=tmp_path / "downloads", stand_in=None, retries=0)
    assert not list((tmp_path / "downloads").iterdir())


def test_the_spare_address_is_tried_when_the_first_fails(tmp_path):
    assert source_of("gaitpdb").url.endswith("/content/gaitpdb/get-zip/1.0.0/")
    with publisher((404, b"", 0)) as first, publisher((200, GOOD, len(GOOD))) as spare:
        source = replace(DAPHNET, url=f"{first}/get-zip/1.0.0/", spare_url=f"{spare}/static.zip", saved_as="a.zip")
        receipt = fetch_cohort(source, tmp_path / "raw", places={}, downloads=tmp_path, stand_in=None, retries=0)
    assert receipt.origin == "the publisher" and (tmp_path / "raw/S01R01.txt").read_text() == "published"


def test_an_experiments_temporary_copy_looks_in_the_places_of_its_project(tmp_path):
    copy = tmp_path / "lab/.dvc/tmp/exps/standalone/tmpabc"
    assert places(copy, "../mirror") == places(tmp_path / "lab", "../mirror")
    assert places(copy, "../mirror")["the mirror"].resolve() == tmp_path / "mirror"
