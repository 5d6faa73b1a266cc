import json
import random

import pytest

from tests.support.basics import wait_for
from tests.support.stations import decoded, saved, send, winds
from tests.support.streams import decoder, said

SPEEDS = {"Act": 36, "Avg": 9, "Min": 0, "Max": 72}
TASMOTA = {"Time": "2024-05-01T10:00:00", "TX23": {"Speed": SPEEDS, "Dir": {"Deg": 90}}}
WEEWX = {"dateTime": "1714557600.0", "windDir": "90.0"}
MESSAGES = [
    ("tasmota", TASMOTA | {"SpeedUnit": "km/h"}),
    ("weewx", WEEWX | {"windSpeed_kph": "36.0", "windGust_kph": "72.0"}),
    ("weewx", WEEWX | {"windSpeed": "36.0", "windGust": "72.0", "usUnits": "16.0"}),
]


@pytest.mark.parametrize(("name", "item"), MESSAGES)
def test_in_files_and_through_a_broker(tmp_path, mosquitto, station_feed, name, item):
    for indent in (None, 2):
        (wind,), _ = decoded(saved(tmp_path, item, item, indent=indent))
        assert wind[:3] == pytest.approx((10, 20, 90))
        assert wind.time.isoformat() == "2024-05-01T10:00:00+00:00"
    _, readings = station_feed(name, f"mqtt://127.0.0.1:{mosquitto.port}/wind")
    mosquitto.publish("wind", json.dumps(item))
    assert wait_for(lambda: readings)[0][:3] == pytest.approx((10, 20, 90))


def test_a_unit_is_never_guessed():
    live = decoder("tasmota")
    assert winds(send(live, TASMOTA)) == []
    assert "Add unit" in said(live)
    assert send(decoder("tasmota", unit="m/s"), TASMOTA)[0].speed == 36


def test_an_archive_record_is_a_mean_and_no_wind_is_not_calm():
    (wind,) = send(decoder("weewx"), WEEWX | {"windSpeed_mps": "5", "interval_minute": "5.0"})
    assert (wind.averaged, wind.interval) == (True, 300)
    assert winds(send(decoder("weewx"), WEEWX)) == []


@pytest.mark.parametrize(
    ("pause", "keys", "mean"), [(2, {}, False), (60, {}, True), (60, {"averaged": False}, False)]
)
def test_slow_esphome_values_are_means(pause, keys, mean):
    live = decoder("esphome", unit="km/h", **keys)
    assert winds(live.message(b"nan", 0) + live.message(b"None", 0)) == []
    assert live.message(b"36", 0)[0].interval == 60
    (wind,) = live.message(b"36", pause)
    assert (wind.speed, wind.averaged) == (pytest.approx(10), mean)


def damaged(value, dice):
    if dice.random() < 0.12:
        return dice.choice(
            [None, [], {}, [[]], True, "x", "\ud800", -1, 1e308, 10**400, float("nan")]
        )
    if isinstance(value, dict):
        return {key: damaged(part, dice) for key, part in value.items()}
    return [damaged(part, dice) for part in value] if isinstance(value, list) else value


@pytest.mark.parametrize("name", ["tasmota", "weewx", "rtl433", "tempest", "signalk"])
def test_damaged_messages_raise_nothing_and_leave_the_decoder_working(name):
    values = [{"path": "environment.wind.speedApparent", "value": 10}]
    item = MESSAGES[0][1] | MESSAGES[1][1] | {"updates": [{"values": values}]}
    item |= {"model": "M", "id": 1, "wind_avg_m_s": 10, "battery_ok": 1, "time": "1714557600"}
    item |= {"serial_number": "S", "type": "obs_st", "obs": [[1714557600, 1, 10, *[1] * 15]]}
    keys = {"rtl433": {"model": "M", "device": 1}, "tempest": {"device": "S"}}.get(name, {})
    live, dice = decoder(name, **keys), random.Random(1)
    for now in range(600):
        send(live, damaged(item, dice), now)
        live.chunk(dice.randbytes(50), now)
        said(live)
    live.chunk(b"x" * 70_000, 700)
    item["obs"][0][0] += 60
    line = json.dumps(item | {"new": 1}).encode()
    assert winds(live.chunk(b"\n" + line + b"\n", 700))[-1].speed == pytest.approx(10)
