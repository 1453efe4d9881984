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


def listen(app: Any, host: str, port: int, tls: tuple[Path, Path] | None) -> Any:
    """A server that is bound and ready for `serve()`. It keeps no log of requests."""
    server = wsgi.Server((host, port), app, numthreads=12, request_queue_size=128)
    server.max_request_header_size = 16_000
    server.keep_alive_conn_limit = 200
    if tls:
        certificate, key = tls
        try:
            server.ssl_adapter = BuiltinSSLAdapter(str(certificate), str(key))
        except (OSError, ssl.SSLError) as error:
            raise GaitbookError(
                f"The certificate {certificate} or its key cannot be used ({error}). Give both as PEM files."
            ) from None
    try:
        server.prepare()
    except OSError:
        raise GaitbookError(
            f"gaitbook cannot listen on {host}, port {port}. It may be in use: give another --port or --host."
        ) from None
    return server
