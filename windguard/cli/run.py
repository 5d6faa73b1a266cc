"""`windguard run`: the service."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from windguard.cli.invitation import keep_address, show_link
from windguard.service import Service
from windguard.service.last_site import load_or_resume
from windguard.service.supervisor import supervised
from windguard.store import DEFAULT_DATA, StoreError, invites
from windguard.web.address import page_address
from windguard.web.server import checked_tls, listen, serve, until_stopped

# An alarm waits this long for a busy thread at each step of its way; Python's own is 5 ms.
TURN_SECONDS = 0.001

Port = Annotated[int, typer.Option(min=0, max=65535, help="The port of the page and the API.")]
Host = Annotated[str, typer.Option(help="The address to listen on; 0.0.0.0 lets phones in.")]


def command(
    site: Annotated[Path, typer.Argument(help="The site file.")],
    port: Port = 8080,
    host: Host = "0.0.0.0",
    data: Annotated[Path, typer.Option(help="The folder for all that is stored.")] = DEFAULT_DATA,
    tls_cert: Annotated[Path | None, typer.Option(help="Serve https with this PEM file.")] = None,
    tls_key: Annotated[Path | None, typer.Option(help="The certificate's private key.")] = None,
) -> None:
    """Watch the wind on a site, raise its alarms and serve the phone page."""
    sys.setswitchinterval(TURN_SECONDS)
    loaded = load_or_resume(site, data)
    tls = checked_tls(tls_cert, tls_key)
    with until_stopped(), listen(host, port) as listener, Service(loaded, data) as service:
        address = loaded.url or page_address(listener, secure=tls is not None)
        keep_address(data, address)
        typer.echo(f"WindGuard is running. The page is at {address}")
        # A broken database is a fault on the page, and no reason to stop watching the wind.
        with suppress(StoreError):
            if code := invites.create_first(service.database):
                typer.echo("There is no admin yet. Scan this code or open the link; it works once:")
                show_link(invites.link(address, code))
        with supervised(service):
            serve(service, listener, tls)
