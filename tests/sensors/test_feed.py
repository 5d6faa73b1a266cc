import socket

import pytest

from tests.support.basics import free_port, mwv, wait_for
from windguard.language import Voice
from windguard.monitor.readings import Flaw, Link, Reading, Rejected
from windguard.sensors.config import parse_sensor
from windguard.sensors.feed import MOST_REJECTED, Feed

NUMBER = {"format": "number", "unit": "m/s"}


class Listener:
    def __init__(self, source, **keys):
        table = {"id": "mast", "height": 10, "format": "nmea", "source": source} | keys
        self.reports = []
        self.feed = Feed(parse_sensor(table, "site"), lambda found, _: self.reports.extend(found))
        self.feed.start()

    def of(self, kind):
        return [report for report in self.reports if isinstance(report, kind)]

    def up(self):
        wait_for(lambda: self.of(Link)[-1:] == [Link()])

    def says(self, words):
        wait_for(lambda: any(p and words in Voice().say(p) for (p,) in self.of(Link)))

    def hears(self, *speeds):
        wait_for(lambda: len(self.of(Reading)) >= len(speeds))
        assert tuple(reading.speed for reading in self.of(Reading)) == speeds


@pytest.fixture
def listen():
    listeners = []

    def start(source, **keys):
        listeners.append(Listener(source, **keys))
        return listeners[-1]

    yield start
    for listener in listeners:
        assert listener.feed.alive()
        listener.feed.stop()
    wait_for(lambda: not any(listener.feed.alive() for listener in listeners))


def test_serial_waits_for_the_device_and_never_joins_half_lines(listen, terminal):
    terminal.unplug()
    sensor = listen(f"serial://{terminal.path}?baud=4800", **NUMBER)
    sensor.says("Nothing is plugged in")
    terminal.plug()
    sensor.up()
    terminal.write(b"5\n2")
    sensor.hears(5)
    terminal.unplug()
    wait_for(lambda: len(sensor.of(Link)) >= 3)
    terminal.plug()
    sensor.up()
    terminal.write(b"6\n")
    sensor.hears(5, 6)
    listen(f"serial://{terminal.path}").says("Another program")


def test_tcp_comes_back_after_refusal_closing_and_silence(listen):
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        server.settimeout(30)
        sensor = listen(f"tcp://127.0.0.1:{server.getsockname()[1]}", stale_seconds=1, **NUMBER)
        sensor.says("refuses the connection")
        server.listen()
        with server.accept()[0] as first:
            first.sendall(b"5\n2")
        sensor.says("closed the connection")
        with server.accept()[0], server.accept()[0] as third:
            sensor.says("sends nothing")
            third.sendall(b"6\n")
            sensor.hears(5, 6)


def test_udp_takes_several_lines_and_caps_garbage(listen):
    address = ("127.0.0.1", free_port(socket.SOCK_DGRAM))
    sensor = listen(f"udp://127.0.0.1:{address[1]}")
    sensor.up()
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(mwv(5) + b"?\n" * 5000 + mwv(6).strip(), address)
    sensor.hears(5, 6)
    assert len(sensor.of(Rejected)) == MOST_REJECTED
    listen(f"udp://127.0.0.1:{address[1]}").says("Another program")


def test_mqtt_skips_retained_and_oversize_and_survives_a_restart(listen, mosquitto):
    mosquitto.publish("wind/mast", "30", retain=True)
    sensor = listen(f"mqtt://127.0.0.1:{mosquitto.port}/wind/mast", format="json", unit="m/s")
    sensor.up()
    mosquitto.publish("wind/mast", '{"speed": 9}'.ljust(65537))
    mosquitto.publish("wind/mast", '{"speed": 5}'.ljust(65536), retain=True)
    sensor.hears(5)
    assert [item.flaw for item in sensor.of(Rejected)] == [Flaw.OLD, Flaw.OVERSIZE]
    mosquitto.stop()
    sensor.says("refuses the connection")
    mosquitto.start()
    sensor.up()
    mosquitto.publish("wind/mast", '{"speed": 6}')
    sensor.hears(5, 6)


def test_mqtt_with_login_and_tls(listen, mosquitto, tmp_path, monkeypatch):
    mosquitto.secure(user="ann", password="hunter2", tls=True)
    source = f"mqtts://127.0.0.1:{mosquitto.port}/wind"
    keys = {"user": "ann", "ca_file": str(mosquitto.ca_file), **NUMBER}
    monkeypatch.setenv("WIND_PASSWORD", "hunter2")
    listen(source, user="ann", password="hunter2").says("not trusted")
    listen(source.replace("mqtts", "mqtt")).says("mqtts://")
    listen(source, password="wrong", **keys).says("refuses the login")
    by_file = listen(source, password_file=str(tmp_path / "secret"), **keys)
    by_file.says("cannot be read")
    (tmp_path / "secret").write_text("hunter2\n")
    sensors = [by_file, listen(source, password_env="WIND_PASSWORD", **keys)]
    for sensor in sensors:
        sensor.up()
    mosquitto.publish("wind", "7")
    for sensor in sensors:
        sensor.hears(7)
