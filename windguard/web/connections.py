"""Limits the web server's connections, so that sensors, alerts and the log always get a socket.

It works below HTTP and TLS, as a client that never sends a byte holds a file all the same.
"""

import socket
from collections import OrderedDict
from contextlib import suppress
from typing import Any

# A service may open 1024 files, and pyserial cannot use a higher number than that.
MOST_CONNECTIONS = 400
_MOST_CLOSING = 50


class _Connection(socket.socket):
    listener: "BoundedListener"

    def send(self, data: Any, flags: int = 0, /) -> int:
        self.listener.note_answer(self)
        return super().send(data, flags)

    def close(self) -> None:
        self.listener.forget(self)
        super().close()


class BoundedListener(socket.socket):
    """Makes room for a newcomer: turning it away would let idle clients lock the officers out."""

    def __init__(self, plain: socket.socket) -> None:
        super().__init__(fileno=plain.detach())
        # The one that has gone longest without an answer comes first.
        self._open: OrderedDict[_Connection, None] = OrderedDict()
        self._closing: set[_Connection] = set()

    def accept(self) -> tuple[socket.socket, Any]:
        if len(self._closing) >= _MOST_CLOSING:
            raise BlockingIOError  # The event loop closes those, and then asks again.
        plain, address = super().accept()
        connection = _Connection(fileno=plain.detach())
        connection.listener = self
        self._open[connection] = None
        if len(self._open) > MOST_CONNECTIONS:
            idlest, _ = self._open.popitem(last=False)
            self._closing.add(idlest)
            with suppress(OSError):
                idlest.shutdown(socket.SHUT_RDWR)
        return connection, address

    def note_answer(self, connection: _Connection) -> None:
        if connection in self._open:
            self._open.move_to_end(connection)

    def forget(self, connection: _Connection) -> None:
        self._open.pop(connection, None)
        self._closing.discard(connection)
