import random
from statistics import mean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.basics import mwv, nmea
from windguard.monitor.readings import Flaw, Reading
from windguard.sensors import plugins
from windguard.sensors.files import FileOptions, read_file

MWD = nmea("WIMWD,255.0,T,253.0,M,,N,7.0,M")
CAPTURES = [
    ("plaka-dropout.log", None, 492, 8, 6.796, 3.806),
    ("navico-gofree.log", None, 141, 0, 2.881, 2.272),
    ("n2kd-two-talkers.log", None, 122, 0, 1.224, 1.057),
    ("n2kd-two-talkers.log", "24", 25, 0, 0.211, 0.186),
]


def decoder(name="nmea", **keys):
    module = plugins.load("format", name)
    return module.Decoder(module.Settings(**keys, **({} if name == "nmea" else {"unit": "km/h"})))


def gist(items):
    return [round(item.speed, 1) if isinstance(item, Reading) else item.flaw for item in items]


@pytest.mark.parametrize(("name", "talker", "valid", "invalid", "top", "average"), CAPTURES)
def test_captures(shared, name, talker, valid, invalid, top, average):
    path = shared / "captures/nmea0183" / name
    items = list(read_file(path, FileOptions(talker=talker)))
    speeds = [item.speed for item in items if isinstance(item, Reading)]
    assert (len(speeds), gist(items).count(Flaw.INVALID)) == (valid, invalid)
    assert len(items) == valid + invalid
    assert (max(speeds), mean(speeds)) == pytest.approx((top, average), abs=0.001)

    data, live, cuts, found, at = path.read_bytes(), decoder(talker=talker), random.Random(1), [], 0
    while at < len(data):
        found += live.chunk(data[at : (at := at + cuts.randint(1, 90))], 0)
    # A live stream cannot look ahead: lesser sentences count until the first relative MWV.
    assert found[-len(items) :] == items
    assert len(found) - len(items) <= 2


@pytest.mark.parametrize(
    "line",
    [
        rb"\s:mast1,c:1720000000*02\$WIMWV,255.0,R,36.0,K,A*11",
        b"$WIMWD,255.0,T,253.0,M,19.4,N,10.0,M*51",
        b"$IIVWR,105.0,L,19.4,N,10.0,M,36.0,K*6B",
        b"$WIMDA,29.92,I,1.013,B,18.0,C,,,60.0,,10.1,C,255.0,T,253.0,M,19.4,N,10.0,M*5E",
        b"1720000000\t" + mwv(19.44, 255, "N"),
        b"\xff\x00$WIM" + mwv(22.37, 255, "S"),
        b"$WIMWV,255.0,R,10.0,M,A",
    ],
)
def test_every_sentence_and_unit(line):
    (wind,) = decoder().message(line, 0)
    assert (wind.speed, wind.direction) == pytest.approx((10, 255), abs=0.03)


@pytest.mark.parametrize(
    ("line", "flaw"),
    [
        (mwv(9, status="V"), Flaw.INVALID),
        (mwv(""), Flaw.INVALID),
        (mwv(9, unit="X"), Flaw.GARBLED),
        (mwv(19).replace(b"19", b"10"), Flaw.GARBLED),
        (mwv(9)[:-5] + b"\n", Flaw.GARBLED),
        (b"\xfe\x81\n", Flaw.GARBLED),
        (b"x" * 5000 + mwv(9), Flaw.OVERSIZE),
    ],
)
@pytest.mark.parametrize("size", [1, 10_000])
def test_a_bad_line_costs_only_itself(line, flaw, size):
    data, live = mwv(5) + line + mwv(6), decoder()
    found = [
        item for at in range(0, len(data), size) for item in live.chunk(data[at : at + size], 0)
    ]
    assert gist(found) == [5, flaw, 6]


def test_a_line_may_be_exactly_one_kibibyte():
    lines = b"36".rjust(1024) + b"\n" + b"36".rjust(1025) + b"\n"
    assert gist(decoder("number").chunk(lines, 0)) == [10, Flaw.OVERSIZE]


def test_north_turns_the_vane():
    assert decoder(north=20).chunk(mwv(5, 350), 0)[0].direction == 10


def test_falls_back_when_the_preferred_sentence_stops_but_not_when_it_is_invalid():
    live = decoder()
    flagged = [item for t in range(20) for item in live.chunk(mwv(1, status="V") + MWD, t)]
    assert gist(flagged) == [Flaw.INVALID] * 20
    assert gist(item for t in range(20, 28) for item in live.chunk(MWD, t)) == [7, 7, 7]
    assert gist(live.chunk(mwv(9) + MWD, 28)) == [9]


def test_a_second_talker_is_named_and_never_stands_in():
    live, other = decoder(), nmea("IIMWV,10,R,2,M,A")
    assert gist(live.chunk((mwv(9) + other) * 2, 0)) == [9, 9]
    assert live.notices()[0].values == {"chosen": "WI", "others": "II"}
    assert live.chunk(other, 100) == []


def test_a_replacement_sensor_is_taken_up():
    live = decoder()
    live.chunk(mwv(9), 0)
    assert gist(live.chunk(nmea("IIMWV,10,R,2,M,A"), 100)) == [2]


def test_numbers():
    found = decoder("number").message(b"36\n3,6\n10 kn\nNone\n1_0\nfast", 0)
    assert gist(found) == [10, 1, 5.1, Flaw.INVALID, Flaw.GARBLED, Flaw.GARBLED]


def test_the_tail_of_a_number_is_not_wind():
    live = decoder("number")
    live.restart(midstream=True)
    assert gist(live.chunk(b"75\n36\n", 0)) == [10]


def test_json_fields():
    live = decoder("json", speed_field="TX.Act", gust_field="TX.Max.0", age_field="late")
    (wind,) = live.message(b'{\n"TX": {"Act": "36", "Max": [72]}, "dir": 90, "late": 30}', 0)
    assert wind == Reading(10, 20, 90, age=30)


@pytest.mark.parametrize("text", ['{"speed": null}', '{"speed": true}', "{}", "5", "[" * 9999])
def test_json_without_a_speed_is_never_calm(text):
    (item,) = decoder("json").message(text.encode(), 0)
    assert not isinstance(item, Reading)


PIECES = [
    b"$WIMWV,",
    b"$IIMDA,",
    b"R,",
    b"1,",
    b"M,A",
    b"*",
    b"\\",
    b"\n",
    b'{"speed":',
    b"}",
    b"9",
]


@pytest.mark.parametrize("name", ["nmea", "number", "json"])
@given(st.lists(st.binary(max_size=8) | st.sampled_from(PIECES), max_size=40))
def test_any_bytes_decode_the_same_however_they_are_cut(name, pieces):
    cut = decoder(name)
    found = [item for piece in pieces for item in cut.chunk(piece, 0)]
    assert repr(found) == repr(decoder(name).chunk(b"".join(pieces), 0))
