"""A port to listen on: `udp://0.0.0.0:port`."""

import errno
import socket

from windguard.schema import Table
from windguard.sensors.address import Address
from windguard.sensors.link import POLL_SECONDS, BaseTransport, LinkDownError, Sink


class Settings(Table):
    pass


class Transport(BaseTransport):
    @staticmethod
    def check(address: Address) -> None:
        if not address.port or address.path.strip("/"):
            raise ValueError('name the port to listen on, as in "udp://0.0.0.0:10110"')

    def run(self, sink: Sink) -> None:
        family = socket.AF_INET6 if ":" in self.address.host else socket.AF_INET
        with socket.socket(family, socket.SOCK_DGRAM) as listener:
            try:
                listener.bind((self.address.host, self.address.port))
            except OSError as error:
                key = "port_taken" if error.errno == errno.EADDRINUSE else "cannot_listen"
                raise LinkDownError(key, source=self.address.shown) from None
            listener.settimeout(POLL_SECONDS)
            sink.connected()
            while sink.wanted():
                try:
                    data, sender = listener.recvfrom(65536)
                except TimeoutError:
                    continue
                sink.message(data, sender=sender[0])
