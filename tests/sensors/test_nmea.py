import pytest

from tests.support.basics import mwv, nmea
from tests.support.streams import decoder, said
from windguard.monitor.readings import Flaw, Reading


def test_the_plain_vectors():
    good, bad = decoder("nmea").message(b"$WIMWV,255.0,R,17.8,M,A*1C\r\n$WIMWV,,R,,M,V*37", 0)
    assert (good, bad.flaw) == (Reading(17.8, None, 255), Flaw.INVALID)


def test_a_late_peak_stands_outside_the_choice():
    data = mwv(5) + nmea("PWGDP,21.5,350,40") + nmea("PWGDP,9,,3")
    assert decoder("nmea", device="WI", north=20).chunk(data, 0)[1:] == [
        Reading(None, 21.5, 10, age=40),
        Reading(None, 9, None, age=3),
    ]


@pytest.mark.parametrize(
    "line", [b"$PWGDP,21.5,,4", nmea("PWGDP,21.5,"), nmea("PWGDP,9,,-1"), nmea("PWGDP,9,,nan")]
)
def test_a_damaged_late_peak(line):
    assert [item.flaw for item in decoder("nmea").message(line, 0)] == [Flaw.GARBLED]


def test_a_loggers_labels_tell_two_sensors_apart():
    data, live = (b"1720000000 port " + mwv(5) + b"1720000000 mast " + mwv(9)) * 2, decoder("nmea")
    assert [item.speed for item in live.chunk(data, 0)] == [5, 5]
    assert "mast:WI is ignored" in said(live)
    assert [item.speed for item in decoder("nmea", device="mast").chunk(data, 0)] == [9, 9]
