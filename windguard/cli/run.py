"""`windguard run`: the service."""

import shlex
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from windguard.service import Service
from windguard.site import load_site
from windguard.store import DEFAULT_DATA, StoreError
from windguard.web.server import listen, page_address, serve, until_stopped

Port = Annotated[int, typer.Option(min=0, max=65535, help="The port of the page and the API.")]
Host = Annotated[str, typer.Option(help="The address to listen on; 0.0.0.0 lets phones in.")]


def command(
    site: Annotated[Path, typer.Argument(help="The site file.")],
    port: Port = 8080,
    host: Host = "0.0.0.0",
    data: Annotated[Path, typer.Option(help="The folder for all that is stored.")] = DEFAULT_DATA,
) -> None:
    """Watch the wind on a site, raise its alarms and serve the phone page."""
    loaded = load_site(site)
    with until_stopped(), listen(host, port) as listener, Service(loaded, data) as service:
        address = page_address(listener)
        typer.echo(f"WindGuard is running. The page is at {address}")
        # A broken database is a fault on the page, and no reason to stop watching the wind.
        with suppress(StoreError):
            if not service.accounts.has_users():
                typer.echo(
                    "Nobody can acknowledge an alarm yet. Add the first user:\n"
                    f"  windguard user add NAME --role admin --data {shlex.quote(str(data))}\n"
                    f"and open {address}#token=TOKEN with the token that it prints."
                )
        serve(service, listener)
