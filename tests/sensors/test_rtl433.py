import json

import pytest

from tests.support.basics import wait_for
from tests.support.stations import decoded, saved, send, winds
from tests.support.streams import decoder, in_pieces, said
from windguard.errors import UserError

OWN = {"model": "Bresser-5in1", "device": 7}


def event(number, speed, **more):
    return {"model": "Bresser-5in1", "id": number, "wind_avg_m_s": speed} | more


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("wh24-wh65b", [1.12, 2.24, 0, 0]),
        ("wh1080-kmh", [0.34, 0.68]),
        ("bresser-6in1", [4, 5.7]),
    ],
)
def test_captures(shared, name, values):
    found, _ = decoded(shared / f"captures/rtl_433/{name}.jsonl")
    assert [value for wind in found for value in wind[:2]] == pytest.approx(values, abs=0.001)


def test_many_models_whole_and_cut(shared, tmp_path):
    path = shared / "captures/rtl_433/many-models.jsonl"
    found, notes = decoded(path)
    assert (len(winds(found)), len(found)) == (31, 34)
    assert "several stations" in notes
    assert "--unit" in notes
    items = map(json.loads, path.read_text().splitlines())
    modern = [
        item for item in items if {"wind_avg_m_s", "wind_avg_km_h", "wind_avg_mi_h"} & {*item}
    ]
    found, _ = decoded(saved(tmp_path, *modern, indent=2))
    speeds, gusts = [w.speed for w in found], [w.gust for w in found if w.gust is not None]
    assert (len(speeds), max(speeds), sum(speeds) / 22) == pytest.approx(
        (22, 4.417, 1.127), abs=1e-3
    )
    assert (len(gusts), max(gusts), sum(gusts) / 14) == pytest.approx((14, 4.3, 1.301), abs=1e-3)
    for seed in range(5):
        cut = in_pieces(
            decoder("rtl433", model="Acurite-5n1", device=2662), path.read_bytes(), seed
        )
        assert [wind.speed for wind in cut] == pytest.approx([15.9 / 3.6, 9.278 / 3.6])


def test_a_file_is_read_for_one_device(tmp_path):
    path = saved(tmp_path, event(7, 9), event(7, 9), event(8, 1))
    for name in ("7", "bresser-5in1/7"):
        assert [wind.speed for wind in decoded(path, talker=name)[0]] == [9]
    with pytest.raises(UserError, match="Bresser-5in1/8"):
        decoded(path, talker="9")


@pytest.mark.parametrize("keys", [{}, {"model": "Bresser-5in1"}, {"device": 8}])
def test_nothing_counts_without_a_choice(keys):
    live = decoder("rtl433", **keys)
    assert send(live, event(8, 0)) == []
    assert "Bresser-5in1/8" in said(live)


def test_a_burst_counts_once_and_the_battery_notice_ends():
    live = decoder("rtl433", **OWN)
    burst = [send(live, event(7, 5, battery_ok=0, sequence_num=n), n / 10) for n in range(3)]
    assert list(map(len, burst)) == [1, 0, 0]
    assert "battery" in said(live)
    assert send(live, event(7, 5, battery_ok=0), 12)[0].interval == 12
    send(live, event(7, 5, battery_ok=0.9), 24)
    assert said(live) == ""


def test_a_new_id_is_named_but_not_followed():
    live = decoder("rtl433", **OWN)
    send(live, event(8, 0), 0)
    send(live, event(7, 5), 1)
    assert send(live, event(8, 0), 60) + send(live, event(99, 0), 61) == []
    assert "heard as 99." in said(live)
    send(live, event(7, 5), 62)
    assert said(live) == ""


def test_syslog_datagram_with_a_local_time():
    data = f"<165>1 2024-01-01T00:00:00Z pi rtl_433 - - - {json.dumps(event(7, 5, time='2024-01-01 01:00:00'))}"  # noqa: E501
    (wind,) = decoder("rtl433", **OWN).message(data.encode(), 0)
    assert (wind.speed, wind.time) == (5, None)


def test_through_a_broker(mosquitto, station_feed):
    mosquitto.publish("events", json.dumps(event(7, 1)), retain=True)
    _, readings = station_feed("rtl433", f"mqtt://127.0.0.1:{mosquitto.port}/events", **OWN)
    for item in (event(8, 0), event(7, 14)):
        mosquitto.publish("events", json.dumps(item))
    assert wait_for(lambda: readings)[0].speed == 14
