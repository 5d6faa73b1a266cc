from datetime import UTC, datetime

import pytest

from tests.support.basics import mwv, nmea
from windguard.errors import UserError
from windguard.monitor.readings import Flaw, Reading
from windguard.sensors.files import FileOptions, read_file

HEADER = "time,speed_ms,gust_ms,direction_deg\n"
TIME = datetime(2024, 7, 13, 18, 20, tzinfo=UTC)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "wind").write_bytes(text.encode(encoding))
        return list(read_file(tmp_path / "wind", FileOptions(**options)))

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        HEADER + "2024-07-13T18:20:00Z,5.5,9,240",
        HEADER + "２０２４-07-13T18：20：00Z,５．５,9 m/s,240",
        HEADER + "7/13/24 6:20 PM,5.5,9,240,,\r\n,,,\r\n",
        "sep=;\nWind\nTime;Speed_MS;Gust (m/s);Direction\n13.07.2024 18:20;5,5;9;240",
        '"gust_ms"\t"time"\t"speed_ms"\t"dir"\n"9"\t"13 Jul 2024 20:20 +0200"\t"5,5"\t"240"',
        '{"time": 1720894800, "speed_ms": 5.5, "gust_ms": 9, "direction": 240}',
        '{"date": "2024-07-13", "time": "18:20", "speed_ms": 5.5, "gust_ms": 9, "dir": 240}',
        '{"time": 202407131820, "wind_speed": 5.5, "wind_speed_unit": "m/s", "wind_gusts": 9, '
        '"wind_dir": 240, "speed": 0.1}',
        '[\n{"time": "2024-07-13T18:20Z",\n"speed": 5.5, "gust": 9, "dir": 240, "unit": "m/s"}\n]',
    ],
)
def test_the_same_wind_however_it_was_saved(read, text, encoding):
    assert read(text, encoding) == [Reading(5.5, 9, 240, time=TIME)]


def test_bad_rows_are_rejected_and_never_calm(read):
    cells = [",,", "nan,,", "-1,,", "76,,", "x,,", "5,5,9,240"]
    items = read(HEADER + "".join(f"2024-07-13T18:20Z,{row}\n" for row in cells))
    flaws = [Flaw.INVALID] * 2 + [Flaw.IMPOSSIBLE] * 2 + [Flaw.GARBLED] * 2
    assert [item.flaw for item in items] == flaws


@pytest.mark.parametrize(
    "prefix", ["2024-07-13T18:20:00Z mast ", "1720894800000;N;", "1720894800\t"]
)
def test_a_loggers_prefix_is_the_time(read, prefix):
    assert read(prefix + mwv(5).decode()) == [Reading(5, None, 240, time=TIME)]


def test_a_lesser_sentence_that_comes_first_is_not_counted(read):
    text = (nmea("WIMWD,255,T,,M,,N,7,M") + mwv(5)).decode() * 3
    assert [item.speed for item in read(text)] == [5, 5, 5]


def test_the_repeated_hour_of_autumn(read):
    rows = "".join(f"2024-10-27 {clock},5,,\n" for clock in ("02:30", "02:00", "02:30", "03:00"))
    times = [f"{item.time:%H:%M}" for item in read(HEADER + rows, timezone="Europe/Amsterdam")]
    assert times == ["00:30", "01:00", "01:30", "02:00"]


def test_a_later_date_settles_the_order(read):
    assert read(HEADER + "01/02/2024 10:00,5\n13/02/2024 10:00,5")[0].time.month == 2


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("5\n6\n", {}, "--unit"),
        ("time,speed\n2024-07-13,5", {}, "--unit"),
        (HEADER, {"unit": "mph"}, "leave out --unit"),
        (HEADER + "01/02/2024 10:00,5", {}, "01.02.2024.*--date-order"),
        (HEADER, {"timezone": "Mars"}, "--timezone"),
        (mwv(5).decode(), {"talker": "II"}, "--talker with WI"),
        ('[{"speed_ms": 5}, {"spe', {}, "broken"),
        ("Dear all", {}, "--format"),
        ("\n", {}, "empty"),
    ],
)
def test_what_cannot_be_known_is_refused(read, text, options, said):
    with pytest.raises(UserError, match=said):
        read(text, **options)


def test_progress_rises_to_the_size_of_the_file(tmp_path):
    size, done = (tmp_path / "wind").write_bytes(mwv(5) * 9000), []
    assert len(list(read_file(tmp_path / "wind", FileOptions(), done.append))) == 9000
    assert done[0] < done[1] < done[-1] == size
