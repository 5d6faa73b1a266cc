import json
import socket

import pytest

from tests.support.basics import free_port, wait_for
from tests.support.stations import decoded, send, winds
from tests.support.streams import decoder, in_pieces, said

T = 1_700_000_000


def rapid(at, speed, serial="ST-1"):
    return {"serial_number": serial, "type": "rapid_wind", "ob": [T + at, speed, 90]}


def minute(at, gust, step=3, volts=2.6):
    row = [T + at, 1, 4, gust, 90, step, *[0] * 10, volts, 1]
    return {"serial_number": "ST-1", "type": "obs_st", "obs": [row]}


def status(bits):
    return {"serial_number": "ST-1", "type": "device_status", "sensor_status": bits}


@pytest.mark.parametrize(
    ("name", "values", "invalid"),
    [
        ("rapid_wind", [(2.3, None, 128)], 0),
        ("obs_st", [(0.22, 0.27, 144)], 0),
        ("obs_sky", [(4.6, 7.4, 187)], 0),
        ("obs_st_low_voltage", [], 1),
        ("obs_st_nulls", [], 1),
        ("evt_strike", [], 0),
        ("device_status", [], 0),
    ],
)
def test_captures(shared, name, values, invalid):
    path = shared / f"captures/tempest/{name}.json"
    line = json.dumps(json.loads(path.read_text())).encode() + b"\n"
    whole = decoder("tempest").message(path.read_bytes(), 0)
    for found in (decoded(path)[0], whole, in_pieces(decoder("tempest"), line)):
        assert [wind[:3] for wind in winds(found)] == values
        assert len(found) == len(values) + invalid


def test_the_minute_adds_only_what_the_samples_missed():
    live = decoder("tempest")
    assert len(send(live, rapid(57, 9)) + send(live, rapid(57, 9))) == 1
    assert send(live, minute(60, 9)) == []
    send(live, rapid(117, 5))
    assert send(live, minute(120, 8))[0][:2] == (None, 8)
    (alone,) = send(live, minute(180, 7))
    assert (alone.speed, alone.gust, alone.averaged, alone.interval) == (4, 7, True, 60)


def test_failure_and_battery_last_until_the_station_says_otherwise():
    live = decoder("tempest")
    send(live, status(0x48))
    assert winds(send(live, rapid(0, 0)) + send(live, minute(1, 0, 60, 2.38))) == []
    assert all(words in said(live) for words in ("failed", "battery is low", "every 60 s"))
    send(live, status(0x08))
    assert winds(send(live, minute(61, 5)))
    assert said(live) == ""


def test_a_second_station_is_named_and_never_stands_in():
    live = decoder("tempest")
    send(live, rapid(0, 9))
    assert send(live, rapid(900, 0, "ST-2"), 900) == []
    assert "ST-2 is ignored" in said(live)


def test_over_udp(station_feed):
    port = free_port(socket.SOCK_DGRAM)
    _, readings = station_feed("tempest", f"udp://127.0.0.1:{port}", device="st-2")
    with socket.socket(type=socket.SOCK_DGRAM) as hub:
        for item in (rapid(0, 0), rapid(0, 12, "ST-2")):
            hub.sendto(json.dumps(item).encode(), ("127.0.0.1", port))
    assert wait_for(lambda: readings)[0].speed == 12
