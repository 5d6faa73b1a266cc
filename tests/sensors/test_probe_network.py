"""Probing a real broker and loopback sockets."""

import json
import socket
import threading
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.basics import free_port, mwv, wait_for, windguard
from windguard.errors import UserError
from windguard.language import Voice
from windguard.sensors.config import parse_sensor
from windguard.sensors.probe import probe_source
from windguard.sensors.probe.site_lines import site_lines, toml_value


def radio(number, speed):
    message = {"model": "Bresser-5in1", "id": number, "wind_avg_m_s": speed, "wind_max_m_s": 9.0}
    return json.dumps(message)


def loaded(findings):
    text = site_lines(findings, Voice()).replace("height = ?", "height = 10")
    tables = tomllib.loads(text.replace("unit = ?", 'unit = "mph"'))["sensors"]
    return [parse_sensor(table, "site") for table in tables]


def test_wildcards_list_each_topic_and_station_that_sends_wind(mosquitto):
    mosquitto.publish("old/wind", "4.5", retain=True)
    shown, stop = [], threading.Event()
    with ThreadPoolExecutor() as pool:
        search = pool.submit(
            probe_source, f"mqtt://127.0.0.1:{mosquitto.port}/#", 60, shown.append, stop
        )
        wait_for(lambda: shown)
        for topic, payload in [
            ("hall/temperature", "21.5"),
            ("hall/window", "1"),
            ("mast/wind_direction", "45"),
            ("rtl_433/events", radio(7, 3.0)),
            ("rtl_433/events", radio(8, 6.0)),
            ("rtl_433/events", json.dumps({"model": "Nexus-TH", "id": 1, "temperature_C": 9})),
            ("the mast/nmea", mwv(12.0)),
        ]:
            mosquitto.publish(topic, payload)
        wait_for(lambda: shown[-1].format == "nmea")
        stop.set()
    findings = search.result().findings
    assert [(one.format, one.readings[-1].speed, one.retained) for one in findings] == [
        ("rtl433", 3.0, False),
        ("rtl433", 6.0, False),
        ("nmea", 12.0, False),
        ("number", 4.5, True),
    ]
    sensors = loaded(findings)
    assert sensors[0].format_settings != sensors[1].format_settings
    assert [sensor.address.path for sensor in sensors[2:]] == ["/the mast/nmea", "/old/wind"]


@pytest.mark.parametrize("password", ["s3cret/word", "wr0ng/word"])
def test_no_password_is_printed(mosquitto, password):
    mosquitto.secure(user="crew", password="s3cret/word")
    mosquitto.publish("wind", mwv(5), retain=True)
    source = f"mqtt://crew:{password}@127.0.0.1:{mosquitto.port}/wind"
    done = windguard("probe", source, "--seconds", 1.5)
    assert password[:5] not in done.stdout + done.stderr
    if password.startswith("wr"):
        assert (done.returncode, "refuses the login" in done.stderr) == (1, True)
    else:
        assert all(part in done.stdout for part in ('user = "crew"', "password = ?", "retained"))


@pytest.mark.parametrize(
    ("message", "name", "unscaled"),
    [(mwv(7), "nmea", False), (b'{"speed": 7}', "json", True), (b'{"speed_ms": 7}', "json", False)],
)
def test_udp(anemometer, message, name, unscaled):
    anemometer.message = message
    (found,) = probe_source(anemometer.source).findings
    assert (found.format, found.unscaled, found.readings[-1].speed) == (name, unscaled, 7)
    assert loaded([found])[0].source == anemometer.source


def test_a_tcp_server_that_talks_is_only_listened_to():
    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor() as pool:
        search = pool.submit(probe_source, f"tcp://127.0.0.1:{server.getsockname()[1]}")
        with server.accept()[0] as client:
            client.sendall(mwv(7) * 3)
            assert client.recv(100) == b""
    assert search.result().findings[0].format == "nmea"


def test_nothing_there():
    (refused,) = probe_source(f"tcp://127.0.0.1:{free_port()}").problems
    (silent,) = probe_source(f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}", 0.3).problems
    assert "refuses" in Voice().say(refused)
    assert "send to this computer" in Voice().say(silent)


@pytest.mark.parametrize(
    "source",
    ["", "crew:s3cret@host", "ftp://crew:s3cret@host", "mqtt://127.0.0.1/a#", "tcp://x", __file__],
)
def test_a_bad_source_is_refused_without_being_repeated(source):
    with pytest.raises(UserError, match="source") as refusal:
        probe_source(source)
    assert "s3cret" not in str(refusal.value)


def test_names_from_the_wire_stay_text():
    name = 'a"\\\n\x1b[2J\x7f\x9bü😀'
    assert toml_value(name).isprintable()
    assert tomllib.loads(f"name = {toml_value(name)}") == {"name": name}
