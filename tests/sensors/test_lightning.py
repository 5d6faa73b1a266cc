"""Strikes from a Tempest, an Ecowitt WH57 and MQTT."""

import json
import socket
from datetime import UTC, datetime

import httpx
import pytest

from tests.support.basics import free_port, wait_for
from tests.support.service import site_text
from tests.support.stations import send
from tests.support.streams import decoder
from windguard.errors import UserError
from windguard.monitor.readings import Lightning
from windguard.site.loading import load_site

NOW = 1_720_894_800


def strike(at, km, serial="ST-1"):
    return {"serial_number": serial, "type": "evt_strike", "evt": [at, km, 3848]}


def minute(at, km, count):
    row = [at, 0, 2, 3, 240, 3, 1013, 20, 50, 0, 0, 0, 0, 0, km, count, 2.6, 1]
    return {"serial_number": "ST-1", "type": "obs_st", "obs": [row]}


def upload(at, stamp, count, km=8):
    return (
        f"PASSKEY=long-word&dateutc={datetime.fromtimestamp(at, UTC):%F+%T}&windspeedmph=5"
        f"&windgustmph=9&lightning_time={stamp}&lightning_num={count}&lightning={km}&wh57batt=4"
    ).encode()


def test_a_tempests_strike_counts_once_and_a_missed_one_by_the_minutes_count():
    live = decoder("tempest")
    for item in strike(NOW, 7), strike(NOW, 7), minute(NOW + 20, 7, 1), minute(NOW + 80, 0, 0):
        send(live, item)
    assert live.strikes() == [Lightning(7)]
    for item in minute(NOW + 140, 5, 2), minute(NOW + 140, 5, 2), strike(NOW + 150, None, "AR-1"):
        send(live, item)
    assert live.strikes() == [Lightning(5), Lightning(None)]


def test_a_late_strike_is_aged_by_the_tempests_clock():
    live = decoder("tempest")
    send(live, {"serial_number": "ST-1", "type": "rapid_wind", "ob": [NOW, 2, 240]})
    send(live, minute(NOW - 3600, 5, 2))
    assert live.strikes() == [Lightning(5, 3600)]


@pytest.mark.parametrize(("status", "keys"), [(0x01, ["metar.detector_failed"]), (0x06, [])])
def test_a_failed_lightning_sensor_is_a_notice(status, keys):
    live = decoder("tempest")
    send(live, {"serial_number": "ST-1", "type": "device_status", "sensor_status": status})
    assert [notice.key for notice in live.notices()] == keys


@pytest.mark.parametrize(
    ("uploads", "ages"),
    [
        pytest.param([(NOW - 86400, 3)] * 3, [86400], id="stored"),
        pytest.param([(NOW + 7200, 3)] * 2, [], id="stored, from the future"),
        pytest.param([("", 0), (NOW + 50, 1), (NOW + 50, 1)], [10], id="first ever"),
        pytest.param([(NOW - 9000, 40), (NOW + 55, 1)], [9000, 5], id="over midnight"),
        pytest.param([(NOW - 9000, 4), (NOW - 9000, 0)], [9000], id="count reset"),
        pytest.param([(NOW - 9000, 4), ("", 0), (NOW - 9000, 4)], [9000], id="gateway restart"),
        pytest.param([(NOW - 9000, 4), (5000, 5)], [9000, 60], id="clock lost"),
    ],
)
def test_a_wh57s_stored_strike_is_never_new(uploads, ages):
    live = decoder("ecowitt")
    for step, (stamp, count) in enumerate(uploads):
        live.message(upload(NOW + 60 * step, stamp, count), 60 * step)
    assert live.strikes() == [Lightning(8, age) for age in ages]


@pytest.mark.parametrize(
    ("keys", "message", "distances", "notice"),
    [
        ({}, "7,5", [7.5], False),
        ({"unit": "mi"}, "5", [8.04672], False),
        ({"unit": "mi"}, "5 km", [5], False),
        ({"unit": "m", "distance_field": "a.b"}, '{"a": {"b": 4000}}', [4], False),
        ({}, "unavailable", [], False),
        ({}, "", [], False),
        ({}, "-1", [], True),
        ({}, '{"distance": 4}', [], True),
        ({"distance_field": "km"}, '{"distance": 4}', [], True),
    ],
)
def test_mqtt_messages(keys, message, distances, notice):
    live = decoder("lightning", **{"unit": "km"} | keys)
    live.message(message.encode(), 0)
    assert [each.distance_km for each in live.strikes()] == pytest.approx(distances)
    assert bool(live.notices()) == notice


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("", "unit"),
        ('unit = "km/h"', "unit of the distance"),
        ('unit = "km"\nid = "mast"', "used twice"),
        ('unit = "km"\nheight = 10', "unknown key"),
        ('format = "nmea"', "leave it out for MQTT"),
    ],
)
def test_refusals(tmp_path, lines, words):
    table = f'[[lightning]]\nsource = "mqtt://127.0.0.1/strikes"\n{lines}'
    (tmp_path / "site.toml").write_text(site_text("udp://127.0.0.1:4000", more=table))
    with pytest.raises(UserError, match=words):
        load_site(tmp_path / "site.toml")


def shelter(service):
    return service.status()["lightning"]


def test_a_tempest_starts_the_timer_for_a_near_strike_only(serve):
    port = free_port()
    service = serve(site_text(f"udp://127.0.0.1:{port}", sensor='format = "tempest"'))
    with socket.socket(type=socket.SOCK_DGRAM) as hub:

        def after(*items):
            for item in items:
                hub.sendto(json.dumps(item).encode(), ("127.0.0.1", port))
            return service.status()

        # The minute is long past, and its rejection shows that the far strike was heard.
        wait_for(lambda: after(strike(NOW, 27), minute(NOW, 0, 0))["sensors"][0]["rejected"])
        assert shelter(service) is None
        near = wait_for(lambda: after(strike(NOW + 5, 6))["lightning"])
    assert near["distance_km"] == 6
    assert near["remaining"] > 1700


def test_a_wh57_starts_the_timer_for_a_new_strike_only(serve):
    url = f"http://127.0.0.1:{free_port()}"
    service = serve(site_text(url, sensor='format = "ecowitt"\nkey = "long-word"'))
    with httpx.Client(trust_env=False, transport=httpx.HTTPTransport(retries=5)) as gateway:
        gateway.post(url, content=upload(NOW, NOW - 7200, 3, km=1))
        wait_for(lambda: service.status()["sensors"][0]["ok"])
        assert shelter(service) is None
        gateway.post(url, content=upload(NOW + 60, NOW + 50, 4))
    assert wait_for(lambda: shelter(service))["distance_km"] == 8
    assert service.status()["level"] == "normal"


def test_an_mqtt_detector_is_no_wind_sensor_and_its_lost_link_is_a_fault(serve, mosquitto):
    def faults():
        return [each for each in service.status()["faults"] if "Lightning detector" in str(each)]

    mosquitto.publish("strikes", '{"miles": 1}', retain=True)
    table = f'[[lightning]]\nsource = "mqtt://127.0.0.1:{mosquitto.port}/strikes"\nunit = "mi"'
    more = f'{table}\ndistance_field = "miles"'
    service = serve(site_text(f"udp://127.0.0.1:{free_port()}", more=more))
    # The notice proves that the retained message, which comes first, has been passed over.
    wait_for(lambda: mosquitto.publish("strikes", "noise") or faults())
    assert shelter(service) is None
    mosquitto.publish("strikes", '{"miles": 5}')
    assert wait_for(lambda: shelter(service))["distance_km"] == pytest.approx(8.05, abs=0.06)
    wait_for(lambda: not faults())
    assert [each["id"] for each in service.status()["sensors"]] == ["mast"]
    mosquitto.stop()
    wait_for(faults)
    mosquitto.start()
    wait_for(lambda: not faults())
