"""A sensor that repeats one message over UDP until it is told another."""

import socket
import threading

import pytest

from tests.support.basics import free_port, mwv


class Anemometer:
    def __init__(self):
        self.port = free_port(socket.SOCK_DGRAM)
        self.source = f"udp://127.0.0.1:{self.port}"
        self.message = None
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._repeat, daemon=True)
        self._thread.start()

    def blow(self, speed, **fields):
        self.message = mwv(speed, **fields)

    def fall_silent(self):
        self.message = None

    def send(self, message):
        self._socket.sendto(message, ("127.0.0.1", self.port))

    def _repeat(self):
        while not self._stopped.wait(0.1):
            if message := self.message:
                self.send(message)

    def close(self):
        self._stopped.set()
        self._thread.join()
        self._socket.close()


@pytest.fixture
def anemometer():
    sensor = Anemometer()
    yield sensor
    sensor.close()
