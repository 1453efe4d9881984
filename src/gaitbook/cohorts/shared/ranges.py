"""A file on a server, read in a few large range requests. What has arrived is kept, so a later try goes on from it."""

import hashlib
import io
import re
import sys
from importlib import metadata
from pathlib import Path
from time import sleep

import requests
from tqdm import tqdm

USER_AGENT = f"gaitbook/{metadata.version('gaitbook')}"
"""Zenodo has refused the one that `requests` sends."""
TRIES = 8
"""In a row, without a byte arriving."""
LONGEST_WAIT_S = 300
TIMEOUT_S = 60
_BUSY = (429, 500, 502, 503, 504)
_LEAST_BYTES = 1 << 20
"""A zip's list of files is read in small steps, which must not each become a request."""
_CHUNK_BYTES = 1 << 16


class Refused(Exception):
    """The publisher will not give the file. The message says why, as a clause."""


def _wait(answer: requests.Response, tries: int) -> None:
    asked = answer.headers.get("Retry-After", "")
    seconds = int(asked) if asked.isdecimal() else 2**tries
    if seconds > LONGEST_WAIT_S:
        raise Refused(f"the publisher is busy, and asks for a wait of {seconds / 60:.0f} minutes")
    print(f"The publisher is busy ({answer.status_code}). Trying again in {seconds} s.", file=sys.stderr, flush=True)
    sleep(seconds)


def _ask(url: str, first: int, stop: int) -> requests.Response:
    """The answer to a request for these bytes, with its body unread.

    Only the answer shows whether ranges are served: Zenodo's `Accept-Ranges` has said no while it served them.
    """
    headers = {"Range": f"bytes={first}-{stop - 1}", "Accept-Encoding": "identity", "User-Agent": USER_AGENT}
    for tries in range(1, TRIES + 1):
        try:
            answer = requests.get(url, headers=headers, stream=True, timeout=TIMEOUT_S)
        except requests.RequestException:
            raise Refused("the publisher could not be reached") from None
        if answer.status_code == 206 and re.match(rf"bytes {first}-\d+/\d+$", answer.headers.get("Content-Range", "")):
            return answer
        answer.close()
        if answer.ok:
            raise Refused("the publisher would not send a part of its archive, and the whole is not fetched unasked")
        if answer.status_code not in _BUSY or tries == TRIES:
            break
        _wait(answer, tries)
    raise Refused(f"the publisher answered {answer.status_code}")


class RemoteFile(io.RawIOBase):
    """The file at `url`, to seek in and read. Each piece is kept under `folder`, named by its first byte."""

    def __init__(self, url: str, folder: Path):
        self._url = url
        self._position = 0
        with _ask(url, 0, 1) as answer:
            self.size = int(answer.headers["Content-Range"].rpartition("/")[2])
            edition = f"{self.size} {answer.headers.get('ETag')}"
        # Pieces of an archive that has since been replaced must not be joined to the new one's.
        self._folder = folder / hashlib.sha256(edition.encode()).hexdigest()[:12]
        self._folder.mkdir(parents=True, exist_ok=True)

    def fetch(self, first: int, stop: int, bar: tqdm | None = None) -> None:
        """Have the bytes from `first` up to `stop` on disk. A dropped connection is taken up where it ended."""
        piece = self._folder / str(first)
        piece.touch()
        if bar is not None:
            bar.update(min(piece.stat().st_size, stop - first))
        tries = 0
        while (reached := first + piece.stat().st_size) < stop:
            if tries == TRIES:
                raise Refused("the connection to the publisher kept dropping")
            with _ask(self._url, reached, stop) as answer, piece.open("ab") as stream:
                try:
                    for chunk in answer.iter_content(_CHUNK_BYTES):
                        stream.write(chunk)
                        if bar is not None:
                            bar.update(len(chunk))
                except requests.RequestException:
                    pass
            tries = 0 if first + piece.stat().st_size > reached else tries + 1

    def _from_a_piece(self, count: int) -> bytes | None:
        for piece in self._folder.iterdir():
            skipped = self._position - int(piece.name)
            if skipped >= 0 and skipped + count <= piece.stat().st_size:
                with piece.open("rb") as stream:
                    stream.seek(skipped)
                    return stream.read(count)
        return None

    def read(self, size: int = -1, /) -> bytes:
        """Up to `size` bytes from the present position, which are fetched if no piece has them."""
        left = max(0, self.size - self._position)
        count = left if size < 0 else min(size, left)
        if count == 0:
            return b""
        while (content := self._from_a_piece(count)) is None:
            first = max(0, min(self._position, self.size - _LEAST_BYTES))
            self.fetch(first, min(self.size, self._position + max(count, _LEAST_BYTES)))
        self._position += count
        return content

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """Move the position, as in any file."""
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self.size}
        self._position = max(0, origins[whence] + offset)
        return self._position

    def seekable(self) -> bool:
        """Yes, which `zipfile` asks."""
        return True
