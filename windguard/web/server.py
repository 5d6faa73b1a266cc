"""Runs the app on a port until the process is told to stop."""

import errno
import signal
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import uvicorn

from windguard.errors import UserError
from windguard.service import Service
from windguard.web.app import create_app

HEADERS = {
    # Old is not fresh: nothing is ever answered from a cache.
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}

_REMEDIES = {
    errno.EADDRINUSE: "the port is in use. Stop what uses it, or choose another with --port",
    errno.EACCES: "that needs more rights. Choose a port above 1023 with --port",
}


def listen(host: str, port: int) -> socket.socket:
    """Call this before starting the service, so that a second copy never touches a sensor."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:  # TypeError: a host name that cannot be encoded
        remedy = _REMEDIES.get(
            getattr(error, "errno", 0), "give --host an address of this machine, or leave it out"
        )
        raise UserError(f"cannot listen on {host} port {port}: {remedy}.") from None


def page_address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if host in ("0.0.0.0", "::"):
        # Raspberry Pi OS announces this name on the local network.
        host = f"{socket.gethostname().partition('.')[0]}.local"
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


@contextmanager
def until_stopped() -> Iterator[None]:
    """Ctrl-C and SIGTERM unwind the block quietly, also while it is still starting."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        yield


def serve(service: Service, listener: socket.socket) -> None:
    config = uvicorn.Config(
        create_app(service),
        headers=list(HEADERS.items()),
        server_header=False,
        access_log=False,  # The path of an acknowledge link is a secret.
        log_level="error",
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=3,
    )
    server = uvicorn.Server(config)
    # Uvicorn raises the signal again once it has stopped, which must not cut the clean-up short.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, server.handle_exit)
    server.run([listener])
