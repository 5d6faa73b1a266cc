"""`windguard collect`: the firm's collector and its overview page."""

import os
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from windguard.errors import UserError

_BROKER = re.compile(r"(?:mqtt://)?([A-Za-z0-9_.-]+)(?::([0-9]{1,5}))?/?")


def command(
    database: Annotated[
        str, typer.Option(envvar="WINDGUARD_DATABASE", help="As in postgresql://USER@HOST/NAME.")
    ],
    broker: Annotated[str, typer.Option(help="The firm's Mosquitto.")] = "127.0.0.1:1883",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port of the overview.")] = 8090,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    tls_cert: Annotated[Path | None, typer.Option(help="Serve https with this PEM file.")] = None,
    tls_key: Annotated[Path | None, typer.Option(help="The certificate's private key.")] = None,
) -> None:
    """Store what many sites publish in PostgreSQL, and serve their overview.

    Passwords come from WINDGUARD_BROKER_PASSWORD and WINDGUARD_OVERVIEW_PASSWORD.
    """
    if find_spec("psycopg") is None:
        raise UserError("the collector needs psycopg; install WindGuard with its `fleet` extra.")
    from windguard.fleet.collector import Collector
    from windguard.fleet.overview import create_app
    from windguard.web.address import page_address
    from windguard.web.server import checked_tls, listen, serve_app, until_stopped

    address = _BROKER.fullmatch(broker.strip())
    if not address or not 0 < (broker_port := int(address[2] or 1883)) < 65536:
        raise UserError("--broker is not HOST or HOST:PORT; write it as in 127.0.0.1:1883.")
    password = os.environ.get("WINDGUARD_OVERVIEW_PASSWORD") or None
    if password is None and host not in ("127.0.0.1", "::1", "localhost"):
        raise UserError(
            "with this --host others can open the overview; set WINDGUARD_OVERVIEW_PASSWORD."
        )
    tls = checked_tls(tls_cert, tls_key)
    login = os.environ.get("WINDGUARD_BROKER_PASSWORD")
    collector = Collector(database, address[1], broker_port, login)
    with until_stopped(), listen(host, port) as listener, collector:
        page = page_address(listener, secure=tls is not None)
        typer.echo(f"WindGuard is collecting. The overview is at {page}")
        serve_app(create_app(database, password, collector.healthy), listener, tls, {})
