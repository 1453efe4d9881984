"""One request and its answer, between Tornado's connections and a Flask app.

All waiting for the network is done in the event loop. The app gets a thread only for a request that has arrived
whole, so a slow or silent phone holds nobody up. Tornado's own `WSGIContainer` would keep a whole upload or video
in memory.
"""

import asyncio
import contextlib
import json
import sys
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from http import HTTPStatus
from typing import Any
from urllib.parse import unquote

from flask import Flask
from tornado import httputil
from tornado.iostream import StreamClosedError

THREADS = 8
MOST_WAITING = 64
"""Requests that the app has yet to answer. One more is refused at once, since a late cue is of no use."""
LARGE_BODY_S = 1800
"""How long an upload may take to arrive."""
_IN_MEMORY_BYTES = 2_000_000
_PIECE_BYTES = 1 << 18
_BUSY = json.dumps({"error": "The server is too busy. Nothing of this request was kept: send it again."}).encode()

Allowance = Callable[[str, str], int]
"""From a request's path and its Authorization header, the bytes that its body may have."""


class Exchanges(httputil.HTTPServerConnectionDelegate):
    """The app and its threads. A body over the app's `MAX_CONTENT_LENGTH` is kept only within `allowance`."""

    def __init__(self, app: Flask, scheme: str, address: tuple[str, int], allowance: Allowance | None):
        self.app = app
        self.scheme = scheme
        self.address = address
        self.allowance = allowance
        self.threads = ThreadPoolExecutor(THREADS)
        self.waiting = 0
        self.answering: set[asyncio.Task[None]] = set()
        """The event loop would forget a task that nobody refers to."""

    def start_request(self, server_conn: object, request_conn: httputil.HTTPConnection) -> "_Exchange":
        """Tornado calls this before each request."""
        return _Exchange(self, request_conn)


class _Exchange(httputil.HTTPMessageDelegate):
    def __init__(self, exchanges: Exchanges, connection: Any):
        self._exchanges = exchanges
        self._connection = connection
        self._body = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._length = 0
        self._limit: int = exchanges.app.config["MAX_CONTENT_LENGTH"]
        self._chunks: Iterable[bytes] = ()

    def headers_received(self, start_line: Any, headers: httputil.HTTPHeaders) -> None:
        self._method = start_line.method
        self._version = start_line.version
        path, _, self._query = start_line.path.partition("?")
        self._path = unquote(path, encoding="latin-1")
        self._headers = headers
        if self._exchanges.allowance:
            allowed = self._exchanges.allowance(self._path, headers.get("Authorization", ""))
            if allowed > self._limit:
                self._limit = allowed
                self._connection.set_body_timeout(LARGE_BODY_S)

    def data_received(self, chunk: bytes) -> None:
        # What is over the limit is only counted. The app then refuses the request for its length.
        self._length += len(chunk)
        if self._length <= self._limit:
            self._body.write(chunk)

    def on_connection_close(self) -> None:
        self._body.close()

    def finish(self) -> None:
        if self._exchanges.waiting >= MOST_WAITING:
            self._body.close()
            self._refuse()
            return
        self._exchanges.waiting += 1
        task = asyncio.create_task(self._answer())
        self._exchanges.answering.add(task)
        task.add_done_callback(self._exchanges.answering.discard)

    def _refuse(self) -> None:
        status = HTTPStatus.SERVICE_UNAVAILABLE
        headers = [("Content-Type", "application/json"), ("Content-Length", str(len(_BUSY))), ("Retry-After", "1")]
        self._note_start(f"{status.value} {status.phrase}", headers)
        self._connection.write_headers(self._status, self._answer_headers, b"" if self._method == "HEAD" else _BUSY)
        self._connection.finish()

    async def _answer(self) -> None:
        loop = asyncio.get_running_loop()
        threads = self._exchanges.threads
        with contextlib.ExitStack() as tidy, contextlib.suppress(StreamClosedError):
            tidy.callback(self._close)
            try:
                piece = await loop.run_in_executor(threads, self._call_app)
            finally:
                self._exchanges.waiting -= 1
            sent = self._connection.write_headers(self._status, self._answer_headers, piece)
            while len(piece) >= _PIECE_BYTES:
                await sent
                piece = await loop.run_in_executor(threads, self._next_piece)
                sent = self._connection.write(piece)
            self._connection.finish()

    def _close(self) -> None:
        self._body.close()
        if hasattr(self._chunks, "close"):
            self._chunks.close()

    def _call_app(self) -> bytes:
        self._body.seek(0)
        self._chunks = self._exchanges.app(self._environ(), self._note_start)
        self._unsent = iter(self._chunks)
        return self._next_piece()

    def _next_piece(self) -> bytes:
        """More of the answer. A piece of under `_PIECE_BYTES` is the last."""
        piece = bytearray()
        for chunk in self._unsent:
            piece += chunk
            if len(piece) >= _PIECE_BYTES:
                break
        return bytes(piece)

    def _note_start(self, status: str, headers: list[tuple[str, str]], error: object = None) -> Any:
        code, _, reason = status.partition(" ")
        self._status = httputil.ResponseStartLine("HTTP/1.1", int(code), reason)
        self._answer_headers = httputil.HTTPHeaders()
        for name, value in headers:
            self._answer_headers.add(name, value)

    def _environ(self) -> dict[str, Any]:
        """The request as WSGI describes one."""
        host, port = self._exchanges.address
        environ = {f"HTTP_{name.upper().replace('-', '_')}": value for name, value in self._headers.items()}
        # The body is whole by now, however it was sent.
        environ.pop("HTTP_TRANSFER_ENCODING", None)
        return environ | {
            "REQUEST_METHOD": self._method,
            "SCRIPT_NAME": "",
            "PATH_INFO": self._path,
            "QUERY_STRING": self._query,
            "CONTENT_TYPE": self._headers.get("Content-Type", ""),
            "CONTENT_LENGTH": str(self._length),
            "SERVER_NAME": host,
            "SERVER_PORT": str(port),
            "SERVER_PROTOCOL": self._version,
            "wsgi.version": (1, 0),
            "wsgi.url_scheme": self._exchanges.scheme,
            "wsgi.input": self._body,
            "wsgi.errors": sys.stderr,
            "wsgi.multithread": True,
            "wsgi.multiprocess": False,
            "wsgi.run_once": False,
        }
