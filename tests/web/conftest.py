import socket
import threading
from contextlib import contextmanager

import pytest

from tests.support.basics import free_port, mwv, wait_for
from tests.support.service import RunningService

SITE = """
name = "<b>Fair</b>"
terrain = "II"
units = "km/h"

[rules]
quiet_minutes = {quiet_minutes}

[[sensors]]
id = "mast"
height = 10
format = "nmea"
source = "udp://127.0.0.1:{port}"

[[structures]]
id = "main"
book = "organic-concept-20x15"
state = "no-belts"

[[structures]]
id = "café #1?"
name = "<img src=x>Bar"
gust_limit = "10 m/s"
"""


class Weather:
    """Sends `speed` to a UDP port ten times a second."""

    def __init__(self):
        self.port = free_port(socket.SOCK_DGRAM)
        self.speed = 2
        self.over = threading.Event()

    def blow(self):
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            while not self.over.wait(0.1):
                sender.sendto(mwv(self.speed), ("127.0.0.1", self.port))


@contextmanager
def blowing():
    weather = Weather()
    thread = threading.Thread(target=weather.blow)
    thread.start()
    try:
        yield weather
    finally:
        weather.over.set()
        thread.join()


@pytest.fixture
def weather():
    with blowing() as weather:
        yield weather


@pytest.fixture(scope="module")
def calm_fair(tmp_path_factory):
    """One service for the tests that change nothing in it."""
    with blowing() as weather:
        site = SITE.format(port=weather.port, quiet_minutes=30)
        running = RunningService(tmp_path_factory.mktemp("calm") / "service", site)
        try:
            running.start()
            wait_for(lambda: running.status()["level"] == "normal")
            yield running
        finally:
            running.kill()
            running.client.close()


@pytest.fixture
def fair(serve, weather):
    """Starts the real service on a site with a tent and a bar, in steady wind."""

    def start(speed=2, quiet_minutes=30):
        weather.speed = speed
        running = serve(SITE.format(port=weather.port, quiet_minutes=quiet_minutes))
        wait_for(lambda: running.status()["sensors"][0]["ok"])
        return running

    return start
