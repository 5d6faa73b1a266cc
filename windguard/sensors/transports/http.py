"""A WeatherLink Live to poll: `http://host`. Between polls, its broadcasts are heard."""

import json
import math
import socket
import time
from contextlib import suppress
from http.client import HTTPConnection, HTTPException

from windguard.schema import Table
from windguard.sensors.address import Address
from windguard.sensors.decoding import LONGEST_MESSAGE
from windguard.sensors.link import (
    CONNECT_SECONDS,
    POLL_SECONDS,
    BaseTransport,
    LinkDownError,
    Sink,
    unreachable,
)

ASK_SECONDS = 10.0
"""The device allows no quicker polling."""
_RETRY_SECONDS = 2.0
_RENEW_SECONDS = 300.0
_CONDITIONS = "/v1/current_conditions"
_BROADCASTS = "/v1/real_time?duration=1200"


class Settings(Table):
    pass


class Transport(BaseTransport):
    _due = _heard = _renewed = -math.inf
    _peer = ""

    @staticmethod
    def check(address: Address) -> None:
        if address.host in ("", "0.0.0.0") or address.path.rstrip("/") not in ("", _CONDITIONS):
            raise ValueError('name the device alone, as in "http://192.168.1.30"')

    def run(self, sink: Sink) -> None:
        with socket.socket(type=socket.SOCK_DGRAM) as listener:
            # Other programs, and a second transmitter's sensor, hear the same broadcasts.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.settimeout(POLL_SECONDS)
            self._renewed = -math.inf
            while sink.wanted():
                if time.monotonic() >= self._due:
                    self._poll(sink)
                    self._keep_broadcasts(listener)
                with suppress(TimeoutError):
                    data, sender = listener.recvfrom(LONGEST_MESSAGE)
                    if sender[0] == self._peer:
                        self._heard = time.monotonic()
                        sink.message(data)

    def _poll(self, sink: Sink) -> None:
        started = time.monotonic()
        self._due = started + _RETRY_SECONDS
        body = self._get(_CONDITIONS)
        self._due = started + ASK_SECONDS
        sink.connected()
        sink.message(body)

    def _keep_broadcasts(self, listener: socket.socket) -> None:
        now = time.monotonic()
        if now - self._heard < ASK_SECONDS / 2 and now - self._renewed < _RENEW_SECONDS:
            return
        # Polling goes on without them, and the card then says that the sensor is slow.
        with suppress(LinkDownError, OSError, ValueError, LookupError, TypeError, OverflowError):
            port = json.loads(self._get(_BROADCASTS))["data"]["broadcast_port"]
            self._renewed = now
            if not listener.getsockname()[1]:
                listener.bind(("", port))

    def _get(self, path: str) -> bytes:
        connection = HTTPConnection(self.address.host, self.address.port or 80, CONNECT_SECONDS)
        try:
            connection.connect()
            self._peer = connection.sock.getpeername()[0]
            connection.request("GET", path)
            with connection.getresponse() as response:
                if response.status != 200:
                    raise LinkDownError("not_weatherlink", source=self.address.shown)
                return response.read(LONGEST_MESSAGE + 1)
        except OSError as error:
            raise unreachable(error, self.address) from None
        except HTTPException:
            raise LinkDownError("not_weatherlink", source=self.address.shown) from None
        finally:
            connection.close()
