"""Commands for a phone and a microcontroller: `serve`, `link` and `export-c`."""

import contextlib
import unicodedata
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from gaitbook.errors import GaitbookError

Data = Annotated[Path, typer.Option(metavar="DIR", help="Where the diary is kept.")]
DATA = Path("~/.gaitbook")


def _address(scheme: str, host: str, port: int) -> str:
    is_ipv6 = ":" in host
    return f"{scheme}://[{host}]:{port}" if is_ipv6 else f"{scheme}://{host}:{port}"


def _show_link(label: str, link: str) -> None:
    if link.startswith("https:"):
        import segno

        segno.make(link).terminal(compact=True)
    print(f"{label}: {link}", flush=True)


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _check_new_wearer(name: str, wearers: list[str]) -> None:
    if not name.strip():
        raise GaitbookError("A wearer needs a name.")
    for known in wearers:
        if _plain(known) == _plain(name):
            raise GaitbookError(
                f"There is a wearer '{known}' already. Spell it that way for a link to their diary, "
                "or give a new wearer a name that differs more."
            )


def serve(
    lan: Annotated[
        bool, typer.Option("--lan", help="Serve the local network over HTTPS, as a phone needs, and print a QR code.")
    ] = False,
    host: Annotated[
        str | None, typer.Option(help="The address to listen on. Default: loopback, or with --lan this computer's.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8750,
    cert: Annotated[
        Path | None, typer.Option(metavar="PEM", help="Your own certificate, in place of a generated one.")
    ] = None,
    key: Annotated[Path | None, typer.Option(metavar="PEM", help="Its key, if that is in another file.")] = None,
    long_freeze: Annotated[
        float, typer.Option(metavar="S", min=1, help="A caregiver gets a notice when a freeze lasts this long.")
    ] = 20,
    data: Data = DATA,
) -> None:
    """Serve walk mode with a cue, the diary, uploads and the JSON API."""
    from gaitbook.web.phone.app import create_app, upload_allowance
    from gaitbook.web.phone.diary import Store
    from gaitbook.web.phone.live_detector import LiveWalk
    from gaitbook.web.phone.walks import Walks
    from gaitbook.web.phone.workers import MANY_WEARERS, Helpers
    from gaitbook.web.server import is_loopback, listen, local_address, own_certificate

    if not host:
        host = local_address() if lan else "127.0.0.1"
    if not (lan or is_loopback(host)):
        raise GaitbookError(f"Serving {host} would send health data over the network unencrypted. Add --lan.")
    if key and not cert:
        raise GaitbookError("--key needs --cert.")
    store = Store(data.expanduser())
    shown = local_address() if host == "0.0.0.0" else host
    if lan and not cert:
        cert = own_certificate(data.expanduser(), shown)
    tls = (cert, key or cert) if cert else None
    walks = Walks(store, Helpers() if len(store.wearers()) >= MANY_WEARERS else None)
    server = listen(create_app(store, long_freeze, walks), host, port, tls, partial(upload_allowance, store))
    # The first wearer should not wait for the models to load.
    LiveWalk(None).warm_up()
    address = store.address(_address("https" if tls else "http", shown, server.bind_addr[1]))
    if store.wearers():
        _show_link("Serving; a phone that has had its link can open", f"{address}/")
    else:
        _show_link("Your private link, shown only this once", f"{address}/#{store.new_token('me', 'wearer')}")
    try:
        with contextlib.suppress(KeyboardInterrupt):
            print("`gaitbook link NAME` makes a link for a wearer. Ctrl+C stops the server.", flush=True)
            server.serve()
    finally:
        server.stop()
        walks.finish()


def link(
    name: Annotated[str, typer.Argument(help="The wearer. The first is called `me`; a new name makes a new wearer.")],
    caregiver: Annotated[
        bool, typer.Option("--caregiver", help="A link that can only read the wearer's diary.")
    ] = False,
    revoke: Annotated[
        bool, typer.Option("--revoke", help="End all the wearer's links, or with --caregiver their caregivers'.")
    ] = False,
    data: Data = DATA,
) -> None:
    """Make or revoke a private link to `gaitbook serve`."""
    from gaitbook.web.phone.diary import Store

    store = Store(data.expanduser())
    role = "caregiver" if caregiver else "wearer"
    address = store.address()
    if not address:
        raise GaitbookError(f"No server has used {data} yet. Run `gaitbook serve` first.")
    wearers = store.wearers()
    if name not in wearers:
        if caregiver or revoke:
            raise GaitbookError(f"There is no wearer '{name}'. The wearers are: {', '.join(wearers)}.")
        _check_new_wearer(name, wearers)
        print(f"'{name}' is a new wearer, with an empty diary.")
    if revoke:
        # Whoever had the wearer's link could have made caregivers' links too.
        count = sum(store.revoke(name, kind) for kind in {role, "caregiver"})
        print(f"Revoked {count} links. The diary is kept.")
    else:
        page = "diary" if caregiver else ""
        _show_link(f"The {role}'s link, shown only this once", f"{address}/{page}#{store.new_token(name, role)}")


def export_c(out: Annotated[Path, typer.Option(metavar="DIR", help="A new or empty folder.")]) -> None:
    """Write the streaming detector and the freeze-index SVM as C, with an Arduino sketch."""
    from gaitbook.detector.model import SHIPPED, shipped
    from gaitbook.device.export import SKETCH, write_export
    from gaitbook.files import read_json

    if out.is_file() or (out.is_dir() and any(out.iterdir())):
        raise GaitbookError(f"{out} is not empty. Give --out a new folder, so that nothing of yours is overwritten.")
    write_export(shipped(), read_json(SHIPPED / "device_svm.json"), out.resolve())
    print(f"Wrote {out}. Start with gaitbook.h, or open {SKETCH}/{SKETCH}.ino in the Arduino IDE.")
