"""The production server, with TLS for phones on the local network."""

import datetime
import ipaddress
import socket
import ssl
from pathlib import Path
from typing import Any

from cheroot import wsgi
from cheroot.ssl.builtin import BuiltinSSLAdapter

from gaitbook.errors import GaitbookError
from gaitbook.files import whole_file


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def local_address() -> str:
    """This computer's address on the local network, read from its interfaces."""
    import psutil

    up = [name for name, stats in psutil.net_if_stats().items() if stats.isup]
    found = [
        ipaddress.ip_address(a.address)
        for name in up
        for a in psutil.net_if_addrs().get(name, ())
        if a.family == socket.AF_INET
    ]
    usable = [str(a) for a in found if a.is_private and not a.is_loopback and not a.is_link_local]
    if not usable:
        raise GaitbookError("This computer is on no local network. Connect it, or name its address with --host.")
    # Containers and virtual machines mostly take 172.x, and home routers 192.168.x.
    return min(usable, key=lambda address: (not address.startswith("192.168."), address.startswith("172.")))


def own_certificate(folder: Path, host: str) -> Path:
    """A self-signed certificate with its key, kept so that a phone has to accept it only once."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec

    file, now = folder / f"tls-{host.replace(':', '-')}.pem", datetime.datetime.now(datetime.UTC)
    if file.exists() and x509.load_pem_x509_certificate(
        file.read_bytes()
    ).not_valid_after_utc > now + datetime.timedelta(days=7):
        return file
    try:
        subject: x509.GeneralName = x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        subject = x509.DNSName(host)
    key, name = (
        ec.generate_private_key(ec.SECP256R1()),
        x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "gaitbook")]),
    )
    certificate = (
        x509.CertificateBuilder(
            name,
            name,
            key.public_key(),
            x509.random_serial_number(),
            now - datetime.timedelta(days=1),
            now + datetime.timedelta(days=365),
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


def listen(app: Any, host: str, port: int, tls: tuple[Path, Path] | None) -> Any:
    """A server that is bound and ready for `serve()`. It keeps no log of requests."""
    server = wsgi.Server((host, port), app, numthreads=12, request_queue_size=128)
    server.max_request_header_size = 16_000
    server.keep_alive_conn_limit = 200
    try:
        if tls:
            server.ssl_adapter = BuiltinSSLAdapter(*map(str, tls))
    except (OSError, ssl.SSLError) as error:
        raise GaitbookError(
            f"The certificate {tls and tls[0]} or its key cannot be used ({error}). Give both as PEM files."
        ) from None
    try:
        server.prepare()
    except OSError:
        raise GaitbookError(
            f"gaitbook cannot listen on {host}, port {port}. It may be in use: give another --port or --host."
        ) from None
    return server
