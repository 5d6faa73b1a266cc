"""Runs the app on a port until the process is told to stop."""

import asyncio
import errno
import signal
import socket
import ssl
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import FrameType
from typing import NoReturn

import uvicorn
from starlette.types import ASGIApp

from windguard.errors import UserError
from windguard.service import Service
from windguard.web.address import page_address
from windguard.web.app import served_app
from windguard.web.connections import BoundedListener
from windguard.web.protocol import QuickGets

HEADERS = {
    # Old is not fresh: nothing is ever answered from a cache.
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "media-src blob:; "
        "connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}

_DATE_HEADER_SECONDS = 5.0
_REMEDIES = {
    errno.EADDRINUSE: "the port is in use. Stop what uses it, or choose another with --port",
    errno.EACCES: "that needs more rights. Choose a port above 1023 with --port",
}


def listen(host: str, port: int) -> socket.socket:
    """Call this before starting the service, so that a second copy never touches a sensor."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:  # TypeError: a host name that cannot be encoded
        remedy = _REMEDIES.get(
            getattr(error, "errno", 0), "give --host an address of this machine, or leave it out"
        )
        raise UserError(f"cannot listen on {host} port {port}: {remedy}.") from None
    # Asyncio sets this only on sockets of its own making. Without it, each answer waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    # A phone that leaves the Wi-Fi in mid-request would otherwise hold its connection for ever.
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    return BoundedListener(listener)


@dataclass(frozen=True)
class Tls:
    certificate: Path
    key: Path


def checked_tls(certificate: Path | None, key: Path | None) -> Tls | None:
    """Call this before starting the service: uvicorn would fail later, with a traceback."""
    if certificate is None and key is None:
        return None
    if certificate is None or key is None:
        raise UserError("--tls-cert and --tls-key go together; give both, or neither.")
    for option, path in (("--tls-cert", certificate), ("--tls-key", key)):
        try:
            path.open("rb").close()
        except OSError as error:
            raise UserError(
                f"{path}: {error.strerror}; give {option} a file that this user may read."
            ) from None

    def no_passphrase() -> NoReturn:
        raise UserError(
            f"{key}: the key has a passphrase, which nobody can type after a power cut; "
            "remove it with `openssl pkey -in KEY -out NEW_KEY`."
        )

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    problem = f"{certificate}: not a certificate in PEM form; check --tls-cert."
    try:
        context.load_verify_locations(certificate)
        problem = f"{key}: not the private key of {certificate} in PEM form; check --tls-key."
        context.load_cert_chain(certificate, key, no_passphrase)
    except ssl.SSLError as error:
        if error.reason in ("EE_KEY_TOO_SMALL", "CA_MD_TOO_WEAK"):
            problem = f"{certificate}: too weak; make one with RSA 2048 and SHA-256, or better."
        raise UserError(problem) from None
    return Tls(certificate, key)


@contextmanager
def until_stopped() -> Iterator[None]:
    """Ctrl-C and SIGTERM unwind the block quietly, also while it is still starting."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        yield


class _DrowsyServer(uvicorn.Server):
    """Uvicorn wakes ten times a second to see if it should stop: a third of a calm site's CPU."""

    _wake: Callable[[], object] | None = None

    async def main_loop(self) -> None:
        told = asyncio.Event()
        self._wake = partial(asyncio.get_running_loop().call_soon_threadsafe, told.set)
        while not await self.on_tick(0):
            with suppress(TimeoutError):
                await asyncio.wait_for(told.wait(), _DATE_HEADER_SECONDS)
        self._wake = None

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        super().handle_exit(sig, frame)
        if self._wake:
            self._wake()


def serve(service: Service, listener: socket.socket, tls: Tls | None = None) -> None:
    app = served_app(service, page_address(listener, secure=tls is not None))
    serve_app(app, listener, tls, HEADERS)


def serve_app(
    app: ASGIApp, listener: socket.socket, tls: Tls | None, headers: Mapping[str, str]
) -> None:
    config = uvicorn.Config(
        app,
        http=QuickGets,
        loop="asyncio",
        ssl_certfile=tls.certificate if tls else None,
        ssl_keyfile=tls.key if tls else None,
        headers=list(headers.items()),
        server_header=False,
        access_log=False,  # The path of an acknowledge link is a secret.
        log_level="error",
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=3,
    )
    server = _DrowsyServer(config)
    # Uvicorn raises the signal again once it has stopped, which must not cut the clean-up short.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, server.handle_exit)
    server.run([listener])
