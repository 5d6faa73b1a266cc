"""Plays the storm on a loopback port, as an anemometer behind a serial server would."""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import cycle

from windguard.demo.storm import RATE, sentences


def _play(listener: socket.socket, stop: threading.Event) -> None:
    storm = cycle(sentences())
    while not stop.is_set():
        # Nobody has connected yet, or the reader has gone and will be back.
        with suppress(OSError), listener.accept()[0] as reader:
            reader.settimeout(1)
            due = time.monotonic()
            while not stop.wait(due - time.monotonic()):
                reader.sendall(next(storm))
                due = max(due + 1 / RATE, time.monotonic())


@contextmanager
def anemometer() -> Iterator[str]:
    """Gives the `source` for a site file. The storm starts when the service connects."""
    stop = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(0.2)
        thread = threading.Thread(target=_play, args=(listener, stop), name="storm", daemon=True)
        thread.start()
        try:
            yield f"tcp://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            stop.set()
            thread.join()
