"""The production server, with TLS for phones on the local network."""

import asyncio
import contextlib
import datetime
import ipaddress
import logging
import signal
import socket
import ssl
import threading
from pathlib import Path

from flask import Flask
from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets

from gaitbook.errors import GaitbookError
from gaitbook.files import whole_file
from gaitbook.web.exchange import Allowance, Exchanges

SILENT_S = 60
"""A connection is closed when a request's headers, or its body, have taken this long."""
_LARGEST_HEADERS_BYTES = 16_000
_LARGEST_BODY_BYTES = 1_000_000_000
"""Beyond this, a request is cut off without the app's explanation."""
_OPEN_FILES = 4096
_STOP_CHECK_S = 0.2
_CERTIFICATE_LIFE = datetime.timedelta(days=365)
_RENEW_WITHIN = datetime.timedelta(days=7)
_CLOCK_ERROR = datetime.timedelta(days=1)
"""A phone whose clock is behind would refuse a certificate that starts now."""


def is_loopback(host: str) -> bool:
    """Whether only this computer can reach a server on that host."""
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def local_address() -> str:
    """This computer's address on the local network, read from its interfaces."""
    import psutil

    up = [name for name, stats in psutil.net_if_stats().items() if stats.isup]
    usable = []
    for name in up:
        for entry in psutil.net_if_addrs().get(name, ()):
            if entry.family == socket.AF_INET:
                address = ipaddress.ip_address(entry.address)
                if address.is_private and not address.is_loopback and not address.is_link_local:
                    usable.append(str(address))
    if not usable:
        raise GaitbookError("This computer is on no local network. Connect it, or name its address with --host.")
    # Containers and virtual machines mostly take 172.x, and home routers 192.168.x.
    return min(usable, key=lambda address: (not address.startswith("192.168."), address.startswith("172.")))


def own_certificate(folder: Path, host: str) -> Path:
    """A self-signed certificate with its key, kept so that a phone has to accept it only once."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec

    file = folder / f"tls-{host.replace(':', '-')}.pem"
    now = datetime.datetime.now(datetime.UTC)
    if file.exists():
        expires = x509.load_pem_x509_certificate(file.read_bytes()).not_valid_after_utc
        if expires > now + _RENEW_WITHIN:
            return file
    try:
        subject: x509.GeneralName = x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        subject = x509.DNSName(host)
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "gaitbook")])
    certificate = (
        x509.CertificateBuilder(
            issuer_name=name,
            subject_name=name,
            public_key=key.public_key(),
            serial_number=x509.random_serial_number(),
            not_valid_before=now - _CLOCK_ERROR,
            not_valid_after=now + _CERTIFICATE_LIFE,
        )
        .add_extension(x509.SubjectAlternativeName([subject]), critical=False)
        .add_extension(x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    with whole_file(file) as draft:
        draft.touch(mode=0o600)
        draft.write_bytes(
            certificate.public_bytes(pem)
            + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        )
    return file


def _tls_context(certificate: Path, key: Path) -> ssl.SSLContext:
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(certificate, key)
    except OSError as error:
        raise GaitbookError(
            f"The certificate {certificate} or its key cannot be used ({error}). Give both as PEM files."
        ) from None
    return context


def _allow_many_connections() -> None:
    """macOS lets a process open 256 files unless it asks for more. Windows has no such limit."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 < allowed < _OPEN_FILES:
            resource.setrlimit(resource.RLIMIT_NOFILE, (_OPEN_FILES, most))


class Server:
    """Bound to `bind_addr`. `serve` answers requests until Ctrl+C, SIGTERM or `stop`."""

    def __init__(
        self, app: Flask, sockets: list[socket.socket], tls: ssl.SSLContext | None, allowance: Allowance | None
    ):
        self.bind_addr: tuple[str, int] = sockets[0].getsockname()[:2]
        self._sockets = sockets
        self._tls = tls
        self._exchanges = Exchanges(app, "https" if tls else "http", self.bind_addr, allowance)
        self._stopped = threading.Event()

    def serve(self) -> None:
        """Blocks. A signal ends it between two requests' steps, where an exception could land in the middle of one."""
        handlers = {}
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                handlers[number] = signal.signal(number, lambda *_: self._stopped.set())
        try:
            asyncio.run(self._serve())
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)

    async def _serve(self) -> None:
        server = HTTPServer(
            self._exchanges,
            ssl_options=self._tls,
            idle_connection_timeout=SILENT_S,
            body_timeout=SILENT_S,
            max_header_size=_LARGEST_HEADERS_BYTES,
            max_body_size=_LARGEST_BODY_BYTES,
        )
        server.add_sockets(self._sockets)
        try:
            while not self._stopped.is_set():
                await asyncio.sleep(_STOP_CHECK_S)
        finally:
            server.stop()
            await server.close_all_connections()

    def stop(self) -> None:
        """Take no more requests, and let those that have begun finish their writing."""
        self._stopped.set()
        self._exchanges.threads.shutdown(cancel_futures=True)


def listen(
    app: Flask, host: str, port: int, tls: tuple[Path, Path] | None, allowance: Allowance | None = None
) -> Server:
    """A server that is bound and ready for `serve()`. It keeps no log of requests. `tls` is certificate and key."""
    context = _tls_context(*tls) if tls else None
    # Tornado would name every phone that refuses the certificate or walks out of range.
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
    _allow_many_connections()
    try:
        sockets = bind_sockets(port, host, backlog=socket.SOMAXCONN)
    except OSError:
        raise GaitbookError(
            f"gaitbook cannot listen on {host}, port {port}. It may be in use: give another --port or --host."
        ) from None
    for listening in sockets:
        # Connections inherit this. Without it, a short answer can wait 40 ms for the last one's acknowledgement.
        listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return Server(app, sockets, context, allowance)
