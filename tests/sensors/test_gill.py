from statistics import mean

import pytest

from tests.support.basics import windguard
from tests.support.streams import decoder, gill, in_pieces, said
from windguard.monitor.readings import Flaw, Reading
from windguard.sensors.files import FileOptions, read_file

MAXIMET = b"\x02Q,255,017.80,253,2024-07-03T09:46:40.0,+12.1,0000,\x0319"


def decode(data, **keys):
    (item,) = decoder("gill", **keys).message(data, 0)
    return item


@pytest.mark.parametrize(
    ("label", "count", "top", "average"),
    [("PUS", 1666, 12.88, 9.472), ("sus", 1667, 13.56, 10.033)],
)
def test_capture(shared, label, count, top, average):
    path = shared / "captures/gill/nbp1406-mwx1.log"
    items = list(read_file(path, FileOptions(talker=label)))
    speeds = [item.speed for item in items]
    assert (len(speeds), max(speeds), mean(speeds)) == pytest.approx(
        (count, top, average), abs=1e-3
    )
    live = in_pieces(decoder("gill", device=label), path.read_bytes())
    assert live == [item._replace(time=None) for item in items]


@pytest.mark.parametrize(
    ("frame", "speed", "direction"),
    [
        (b"\x02Q,255,017.80,M,00,\x0312", 17.8, 255),
        (b"<STX>Q,,000.03,M,00,<ETX>2D", 0.03, None),
        (b"\x02Q,+003.00,-004.00,M,00,\x0331", 5, 233.13),
        (MAXIMET, 17.8, 255),
        (gill("Q,255,010.00,P,51,"), 4.4704, 255),
        (gill("Q,255,036.00,K,60,"), 10, 255),
        (gill("Q,255,010.00,N,00,"), 5.1444, 255),
        (gill("Q,255,1000.0,F,00,"), 5.08, 255),
    ],
)
def test_frames(frame, speed, direction):
    assert decode(frame)[:3] == pytest.approx((speed, None, direction), abs=1e-3)


@pytest.mark.parametrize(
    ("frame", "flaw"),
    [
        (b"\x02Q,,,M,04,\x0334", Flaw.INVALID),
        (b"\x02Q,999,999.99,M,04,\x031A", Flaw.INVALID),
        (gill("Q,255,005.00,M,08,"), Flaw.INVALID),
        (gill("Q,255,005.00,253,+12.1,000B,"), Flaw.INVALID),
        (b"\x02Q,255,007.80,M,00,\x0312", Flaw.GARBLED),
        (gill("Q,255,005.00,X,00,"), Flaw.GARBLED),
        (gill("Q,1015.3,041,+022.0,+12.1,0000,"), Flaw.GARBLED),
    ],
)
def test_what_is_not_wind(frame, flaw):
    assert decode(frame).flaw == flaw


def test_settings():
    assert decode(MAXIMET, unit="mph", north=110)[:3] == pytest.approx((7.957312, None, 5))
    assert decode(gill("A,255,005.00,M,00,"), averaging_seconds=60).averaged
    means = decode(gill("Q,005.00,009.00,0100,"), fields="NODE,AVGSPEED,GSPEED,WINDSTAT,CHECK")
    assert means == Reading(5, 9, None, averaged=True)
    assert decode(MAXIMET, fields=["dir", "speed"]).flaw == Flaw.GARBLED


def test_a_maximets_rolling_gust_counts_when_it_rises():
    live = decoder("gill", fields="SPEED GSPEED")
    data = b"".join(gill(f"Q,005.00,{gust:06.2f},") for gust in (20, 20, 12, 15, 15))
    assert [item.gust for item in live.chunk(data, 0)] == [None, None, None, 15, None]


def test_a_heater_fault_warns_while_it_lasts():
    live = decoder("gill")
    assert live.chunk(gill("A,255,005.00,M,62,"), 0) == [Reading(5, None, 255)]
    assert "heater" in said(live)
    live.chunk(gill("A,255,005.00,M,60,"), 1)
    assert not said(live)


def test_two_nodes_are_never_blended(tmp_path):
    data, live = (gill("Q,255,005.00,M,00,") + gill("R,255,020.00,M,00,")) * 2, decoder("gill")
    assert [item.speed for item in live.chunk(data, 0)] == [5, 5]
    assert "R is ignored" in said(live)
    (tmp_path / "log").write_bytes(data)
    assert "add --device R" in windguard("decode", tmp_path / "log").stderr
    assert windguard("decode", tmp_path / "log", "--device", "R").stdout.count(",20,,255") == 2


def test_nothing_is_written_unless_polled():
    assert decoder("gill", device="Q").request(5) == b""
    live = decoder("gill", device="q", poll=True)
    assert [live.request(now) for now in (5, 5.5, 6)] == [b"?Q", b"", b"?Q"]
    with pytest.raises(ValueError, match="node letter"):
        decoder("gill", device="*", poll=True)
