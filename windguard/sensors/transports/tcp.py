"""A server to connect to: `tcp://host:port`."""

import socket
import time

from windguard.schema import Table
from windguard.sensors.address import Address
from windguard.sensors.link import (
    ASKING_SECONDS,
    CONNECT_SECONDS,
    POLL_SECONDS,
    BaseTransport,
    LinkDownError,
    Sink,
    unreachable,
)

_SILENT_SECONDS = 10.0
_LONGEST_SILENCE = 120.0


class Settings(Table):
    pass


class Transport(BaseTransport):
    _heard: float | None = None
    _pause = 0.0
    """The last real pause between two messages, so that a slow sensor is left connected."""

    @staticmethod
    def check(address: Address) -> None:
        if not address.host or not address.port or address.path.strip("/"):
            raise ValueError('name a host and a port, as in "tcp://192.168.1.20:10110"')

    def run(self, sink: Sink) -> None:
        peer = (self.address.host, self.address.port or 0)
        try:
            connection = socket.create_connection(peer, CONNECT_SECONDS)
        except OSError as error:
            raise unreachable(error, self.address) from None
        with connection:
            connection.settimeout(POLL_SECONDS)
            sink.connected()
            while data := self._receive(connection, sink):
                sink.chunk(data)
        raise LinkDownError("closed", source=self.address.shown)

    def _receive(self, connection: socket.socket, sink: Sink) -> bytes:
        # A peer that loses power never closes; only a new connection finds it again.
        patience = self.stale_seconds or max(_SILENT_SECONDS, 3 * self._pause)
        deadline = time.monotonic() + min(patience, _LONGEST_SILENCE)
        while sink.wanted():
            try:
                if request := sink.request():
                    connection.settimeout(ASKING_SECONDS)
                    connection.sendall(request)
                data = connection.recv(4096)
            except TimeoutError:
                if time.monotonic() > deadline:
                    raise LinkDownError("silent", source=self.address.shown) from None
                continue
            except OSError:
                break
            if data:
                self._note_pause(time.monotonic())
            return data
        return b""

    def _note_pause(self, now: float) -> None:
        if self._heard is not None and now - self._heard > 0.01:
            self._pause = now - self._heard
        self._heard = now
