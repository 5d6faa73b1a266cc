"""Feeds systemd's watchdog while the monitor ticks, and starts afresh when a part has died."""

import logging
import os
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from windguard.service.core import Service

LOOK_SECONDS = 3.0
UNSOUND_SECONDS = 10.0
# A part that dies at every start must not keep the rest from ever watching the wind.
LEAST_RUN_SECONDS = 60.0

logger = logging.getLogger(__name__)


def notify_systemd(message: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        # A notice that is lost is made up for by the next.
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link, suppress(OSError):
            link.setblocking(False)
            link.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)


@contextmanager
def supervised(service: Service) -> Iterator[None]:
    stopping = threading.Event()
    threading.Thread(
        target=_watch, args=(service, stopping), name="supervisor", daemon=True
    ).start()
    notify_systemd("READY=1")
    try:
        yield
    finally:
        stopping.set()
        notify_systemd("STOPPING=1")


def _watch(service: Service, stopping: threading.Event) -> None:
    started = sound_at = time.monotonic()
    while not stopping.wait(LOOK_SECONDS):
        now = time.monotonic()
        if service.ticking:
            notify_systemd("WATCHDOG=1")
            if service.whole:
                sound_at = now
            elif now - started < LEAST_RUN_SECONDS:
                continue
        if now - sound_at > UNSOUND_SECONDS:
            logger.error("A part of WindGuard has stopped; starting afresh")
            # In place, so that it also works where nothing would start an ended process again.
            os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])
