from statistics import mean

import pytest

from tests.support.streams import decoder, in_pieces, said
from windguard.monitor.readings import Flaw, Reading
from windguard.sensors.files import FileOptions, read_file

WITH_CRC = b"0r1,Dn=240D,Dm=255D,Dx=270D,Sn=9.1M,Sm=12.4M,Sx=17.8MBaO"


def capture(shared, name):
    path = shared / "captures/vaisala-wxt" / name
    items = list(read_file(path, FileOptions()))
    live = in_pieces(decoder("vaisala"), path.read_bytes())
    assert [item[:3] for item in live] == [item[:3] for item in items]
    return items


def test_capture(shared):
    items = capture(shared, "hpwren-1hz.txt")
    assert [item.gust for item in items] == [10.3] * 5
    assert mean(item.speed for item in items) == pytest.approx(9.54)
    assert items[0].time.timestamp() == 1419408015


def test_capture_with_faults(shared):
    path = shared / "captures/vaisala-wxt/invalid-and-garbled.txt"
    whole = list(read_file(path, FileOptions()))
    for items in (whole, in_pieces(decoder("vaisala"), path.read_bytes())):
        assert [item[0] for item in items] == [Flaw.INVALID, 0.1, Flaw.GARBLED]


@pytest.mark.parametrize(
    ("line", "keys", "wind"),
    [
        (WITH_CRC, {}, (12.4, 17.8, 255, False)),
        (b'"' + WITH_CRC + b'",', {}, (12.4, 17.8, 255, False)),
        (WITH_CRC, {"north": -260, "averaging_seconds": 60}, (12.4, 17.8, 355, True)),
        (b"0R1,Sx=10.0S,Sm=36.0K,Dm=010#", {}, (10, 4.4704, None, False)),
        (b"0R0,Sm=10.0N,Sx=30.0#,Vh=0.0#", {}, (5.14444, None, None, False)),
    ],
)
def test_wind(line, keys, wind):
    (item,) = decoder("vaisala", **keys).message(line, 0)
    assert item[:4] == pytest.approx(wind, abs=1e-4)


@pytest.mark.parametrize(
    ("line", "keys"),
    [
        (WITH_CRC.replace(b"17.8", b"11.8"), {}),
        (b"0R1,Sm=12.4M,Sx=17", {}),
        (b"0R1,Sm=124M", {}),
        (b"0R1,Sm=1.4M,Sm=12.4M", {}),
        (b"0R1,Sm=1.4M", {"crc": True}),
    ],
)
def test_damaged_lines(line, keys):
    assert [item.flaw for item in decoder("vaisala", **keys).message(line, 0)] == [Flaw.GARBLED]


def test_the_composite_does_not_repeat_the_wind():
    data = b"0R1,Sm=5.0M,Sx=9.0M\r\n0R0,Sm=5.0M\r\n0TX,Start-up\r\n" * 2
    assert decoder("vaisala").chunk(data, 0) == [Reading(5, 9)] * 2


def test_the_address_picks_the_sensor_and_its_warnings():
    live = decoder("vaisala", device="a")
    assert live.chunk(b"AR0,Sm=5.0M,Vs=5.1V\r\n", 0) == []
    assert "but A has" in said(live)
    assert live.chunk(b"aR1,Sm=7.0M\r\n", 0) == [Reading(7)]
    assert not said(live)
    live.chunk(b"aR5,Vs=5.4V\r\n", 0)
    assert "5.4 V" in said(live)


@pytest.mark.parametrize(
    ("keys", "poll"),
    [({}, b""), ({"poll": True}, b"0R1\r\n"), ({"poll": True, "crc": True}, b"0r1Goe\r\n")],
)
def test_polls(keys, poll):
    live = decoder("vaisala", **keys)
    assert live.request(0) == poll
    assert live.chunk(poll, 0) == []
