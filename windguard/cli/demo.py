"""`windguard demo`: a simulated storm through the real service."""

from pathlib import Path
from tempfile import TemporaryDirectory

import typer

from windguard.cli.run import Host, Port
from windguard.demo import write_site
from windguard.demo.anemometer import anemometer
from windguard.demo.storm import PERIOD, STORY
from windguard.service import Service
from windguard.site import load_site
from windguard.store.accounts import Role
from windguard.web.address import page_address
from windguard.web.server import listen, serve, until_stopped


def command(port: Port = 8080, host: Host = "127.0.0.1") -> None:
    """Show a simulated storm over a sample site. Nothing is kept."""
    with (
        until_stopped(),
        listen(host, port) as listener,
        TemporaryDirectory(prefix="windguard-demo-") as folder,
        anemometer() as source,
    ):
        site = load_site(write_site(Path(folder), source))
        with Service(site, Path(folder) / "data", simulated=True) as service:
            token = service.accounts.add("Demo admin", Role.ADMIN)
            typer.echo(
                "WindGuard demo. The wind is SIMULATED. This link signs you in as an admin:\n\n"
                f"  {page_address(listener)}#token={token}\n\n{STORY}\n\n"
                f"The storm returns every {PERIOD / 60:g} minutes. Ctrl-C stops the demo."
            )
            serve(service, listener)
