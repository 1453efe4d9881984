"""The one way from an archive to a cohort: from the user's own copy, the mirror, the publisher, or a stand-in."""

import logging
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from gaitbook.cohorts.shared.archives import gather
from gaitbook.cohorts.shared.places import MIRROR_VARIABLE
from gaitbook.cohorts.shared.source import Dropped, Source
from gaitbook.cohorts.shared.store import checksum, describe, write_cohort
from gaitbook.errors import GaitbookError
from gaitbook.files import scratch_folder, whole_folder
from gaitbook.progress import progress

STAND_IN = "a simulated stand-in"


class NotAvailable(GaitbookError):
    """A cohort is in none of the places, and could not be downloaded."""


@dataclass(frozen=True)
class Receipt:
    """Where a cohort's files came from."""

    origin: str
    passed_over: list[str]
    """Why each earlier place did not serve."""
    sha256: str
    """Over the names and contents of the files that arrived."""

    @property
    def simulated(self) -> bool:
        """Whether the files are a stand-in."""
        return self.origin == STAND_IN


def _is_web_page(file: Path) -> bool:
    """Whether it is HTML, or the empty answer with which a browser check may begin."""
    with file.open("rb") as stream:
        start = stream.read(100).lstrip()
    return not start or start.startswith(b"<")


def _fetch_whole(source: Source, url: str, archive: Path, retries: int) -> str | None:
    """Save the publisher's archive, or say why it could not be fetched."""
    import pooch
    import requests

    from gaitbook.cohorts.shared.ranges import USER_AGENT

    pooch.get_logger().setLevel(logging.WARNING)
    name = archive.name
    # No publisher gives a checksum, so the structure is checked instead.
    shelf = pooch.create(archive.parent, "", registry={name: None}, urls={name: url}, retry_if_failed=retries)
    downloader = pooch.HTTPDownloader(progressbar=True, chunk_size=1 << 16, headers={"User-Agent": USER_AGENT})
    try:
        shelf.fetch(name, downloader=downloader)
    except requests.HTTPError as error:
        return f"the publisher answered {error.response.status_code}"
    except requests.exceptions.ChunkedEncodingError:
        return "the connection to the publisher dropped midway"
    except requests.RequestException:
        return "the publisher could not be reached"
    if source.checks_for_a_browser and _is_web_page(archive):
        archive.unlink()
        return "the publisher answered with a check for a browser"
    return None


def _fetch_archive(source: Source, url: str, archive: Path, retries: int) -> str | None:
    from gaitbook.cohorts.shared.remote_zip import fetch_part_of_zip

    if archive.exists():
        return None
    if source.by_ranges:
        return fetch_part_of_zip(url, (*source.files, *source.optional_files), archive)
    return _fetch_whole(source, url, archive, retries)


def _download(source: Source, downloads: Path, into: Path, retries: int) -> str | None:
    """Unpack the publisher's archive, which is kept in `downloads`, or say why it could not be fetched."""
    assert source.url
    archive = downloads / (source.saved_as or Path(urlsplit(source.url).path).name)
    failure = _fetch_archive(source, source.url, archive, retries)
    if failure and source.spare_url:
        failure = _fetch_archive(source, source.spare_url, archive, retries)
    if failure:
        return failure
    try:
        if not gather(archive, source.files, into, source.optional_files):
            raise GaitbookError(f"{archive.name} holds none of the cohort's files.")
    except GaitbookError as error:
        archive.unlink()
        raise GaitbookError(f"The download from {source.url} was discarded: {error} {source.how_to_get}") from None
    if source.people_url:
        table = downloads / Path(urlsplit(source.people_url).path).name
        if not _fetch_archive(source, source.people_url, table, retries):
            gather(table, source.optional_files, into)
    return None


def _from_places(source: Source, places: Mapping[str, Path], into: Path, passed_over: list[str]) -> str | None:
    """Copy a cohort's files from the first place that has them, and give its name. The others go on `passed_over`."""
    for label, place in places.items():
        if gather(place, source.files, into, source.optional_files):
            return label
        if label == MIRROR_VARIABLE and not place.exists():
            passed_over.append(f"{label} names a folder that does not exist")
        else:
            passed_over.append(f"it is not in {label}")
        for stray in into.iterdir():
            stray.unlink()
    return None


def fetch_cohort(
    source: Source,
    into: Path,
    *,
    places: Mapping[str, Path],
    downloads: Path | None,
    stand_in: tuple[int, float] | None,
    retries: int = 2,
    publisher: Callable[[Path, Path], str | None] | None = None,
) -> Receipt:
    """Fill `into` from the first that works: each of `places`, the publisher, a stand-in. Gives its receipt.

    `downloads` keeps fetched archives, and `stand_in` is people and minutes; None rules either out.
    `publisher` replaces the plain download: given `downloads`, it fills a folder or says why it cannot.
    """
    passed_over: list[str] = []
    if source.url and not publisher:
        publisher = partial(_download, source, retries=retries)
    with whole_folder(into) as draft:
        if origin := _from_places(source, places, draft, passed_over):
            return Receipt(origin, passed_over, checksum(draft))
        if not publisher:
            passed_over.append("it has no anonymous download")
        elif not downloads:
            passed_over.append("downloading is switched off")
        elif failure := publisher(downloads, draft):
            passed_over.append(failure)
        else:
            return Receipt("the publisher", passed_over, checksum(draft))
        if not stand_in or not source.simulate:
            raise NotAvailable(f"{source.title} could not be had: {'; '.join(passed_over)}. {source.how_to_get}")
        source.simulate(draft, *stand_in)
        return Receipt(STAND_IN, passed_over, checksum(draft))


def ingest(source: Source, into: Path, **where: Any) -> Receipt:
    """Fetch a cohort, and store its recordings in the folder `into` for `Cohort` to read. Gives its receipt.

    The keywords are those of `fetch_cohort`. The publisher's files are unpacked beside `into`, and are not kept.
    """
    with scratch_folder(into.parent) as unpacked:
        receipt = fetch_cohort(source, unpacked / "files", **where)
        dropped: Dropped = Counter()
        recordings = progress(source.read(unpacked / "files", dropped), "recordings")
        people = source.people(unpacked / "files") if source.people else None
        write_cohort(into, recordings, dropped, describe(source, receipt.simulated), people)
    return receipt
