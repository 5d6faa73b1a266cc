"""Airfields' reports: the wind group, its age, and where it comes from."""

import os
import threading
import time
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from statistics import mean
from types import SimpleNamespace

import pytest

from tests.support.basics import free_port, wait_for
from tests.support.service import site_text
from tests.support.stations import decoded, winds
from tests.support.streams import decoder
from windguard.errors import UserError
from windguard.monitor.readings import Flaw, Link
from windguard.sensors.config import parse_sensor
from windguard.sensors.feed import Feed
from windguard.sensors.formats import metar


def report(group, minutes_ago=5, station="EHAM"):
    stamp = datetime.now(UTC) - timedelta(minutes=minutes_ago)
    return f"METAR {station} {stamp:%d%H%M}Z {group} 9999 FEW020 15/10 Q1013=\n"


def heard(text, live=None, now=0):
    return (live or decoder("metar")).message(text.encode(), now)


def set_clock(monkeypatch, moment):
    wall = datetime.fromisoformat(f"{moment}Z").timestamp()
    monkeypatch.setattr(metar, "time", SimpleNamespace(time=lambda: wall))


@pytest.fixture
def airfield():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_response(server.status)
            self.end_headers()
            self.wfile.write(server.text.encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.status, server.text = [], 200, ""
        server.url = f"http://127.0.0.1:{server.server_port}/metar?ids=EHAM&token=hush"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    ("group", "speed", "gust", "direction"),
    [
        ("25018G35KT", 9.260, 18.006, 250),
        ("AUTO 25009G18MPS 220V280", 9, 18, 250),
        ("COR\r\r\n   25036KMH", 10, None, 250),
        ("00000KT", 0, None, None),
        ("36010KT", 5.144, None, 0),
        ("VRB03KT", 1.543, None, None),
        ("///12KT", 6.173, None, None),
        ("99912KT", 6.173, None, None),
        ("25012G//KT", 6.173, None, 250),
        ("250P99KT", 51.444, None, 250),
        ("250P49MPS", 50, None, 250),
        ("25070GP99KT", 36.011, 51.444, 250),
        ("25010KT TEMPO 27030G50KT RMK PK WND 28060/1155", 5.144, None, 250),
    ],
)
def test_wind_groups(group, speed, gust, direction):
    (wind,) = heard(report(group))
    assert wind[:3] == pytest.approx((speed, gust, direction), abs=0.001)
    assert wind.averaged


@pytest.mark.parametrize(
    "group",
    ["/////KT", "NIL", "25018", "25018G3", "9999 BECMG 27030G50KT", "RMK 27030KT", "1212/1318"],
)
def test_no_wind_is_not_calm_and_nothing_else_stands_in(group):
    live = decoder("metar")
    assert not winds(heard(report(group), live))
    assert live.notices()


@pytest.mark.parametrize(
    ("clock", "stamp", "minutes"),
    [
        ("2025-01-01T00:10", "312355Z", 15),
        ("2024-03-01T00:20", "292350Z", 30),
        ("2025-04-30T23:57", "010000Z", 0),
        ("2025-07-13T19:40", "131825Z", 75),
        ("2025-07-13T19:50", "131825Z", None),
        ("2025-07-13T17:00", "131825Z", None),
        ("2025-03-01T00:10", "312355Z", None),
    ],
)
def test_age_is_by_the_reports_own_time(monkeypatch, clock, stamp, minutes):
    set_clock(monkeypatch, clock)
    (found,) = heard(f"EHAM {stamp} 25010KT")
    assert found.flaw is Flaw.OLD if minutes is None else found.age == minutes * 60


def test_last_months_report_never_passes_for_todays(monkeypatch):
    live = decoder("metar")
    set_clock(monkeypatch, "2025-07-13T22:00")
    assert not winds(heard("EHAM 131825Z 25010KT", live))
    set_clock(monkeypatch, "2025-08-13T18:30")
    assert not winds(heard("EHAM 131825Z 25010KT", live, now=30 * 86400))
    assert not winds(heard("2025/07/13 18:25\nEHAM 131825Z 25010KT"))
    assert winds(heard("2025/08/13 18:25\nEHAM 131825Z 25010KT"))


def test_the_newest_report_counts_once_and_a_correction_replaces_it(monkeypatch):
    set_clock(monkeypatch, "2025-07-13T18:30")
    live, old, new = decoder("metar"), "EHAM 131755Z 25030MPS\n", "EHAM 131825Z 25020MPS\n"
    assert [wind.speed for wind in heard(new + old, live)] == [20]
    assert heard(old + new, live) == heard(old, live) == []
    assert [wind.speed for wind in heard(f"{new}METAR COR EHAM 131825Z 25002MPS", live)] == [2]


def test_device_picks_the_airfield():
    text = report("25010MPS") + report("25020MPS", station="EHRD")
    assert [wind.speed for wind in heard(text, decoder("metar", device="ehrd"))] == [20]
    for live in decoder("metar"), decoder("metar", device="EHEH"):
        assert heard(text, live) == []
        assert live.notices()


@pytest.mark.parametrize(
    ("name", "count", "top", "average", "gusts", "top_gust"),
    [
        ("us-bulletin", 34, 7.202, 4.070, 5, 10.803),
        ("us-storms", 11, 25.208, 9.260, 5, 31.381),
        ("france", 3, 4.630, 3.258, 0, 0),
        ("mount-washington", 1, 19.034, 19.034, 1, 33.439),
    ],
)
def test_captures(shared, name, count, top, average, gusts, top_gust):
    found = winds(decoded(shared / f"captures/metar/{name}.txt")[0])
    speeds, peaks = [wind.speed for wind in found], [wind.gust for wind in found if wind.gust]
    figures = len(speeds), max(speeds), mean(speeds), len(peaks), max(peaks, default=0)
    assert figures == pytest.approx((count, top, average, gusts, top_gust), abs=0.001)


def test_a_files_month_is_from_its_dates_or_else_from_the_file(tmp_path):
    path = tmp_path / "reports.txt"
    path.write_text("EHAM 312355Z 25010KT=\n202307131825 METAR EHRD 131825Z 25010KT=\n")
    os.utime(path, (0, datetime(2025, 3, 5, tzinfo=UTC).timestamp()))
    found, notes = decoded(path)
    assert [f"{wind.time:%F %R}" for wind in found] == ["2025-01-31 23:55", "2023-07-13 18:25"]
    assert "no month" in notes
    assert len(decoded(path, talker="ehrd")[0]) == 1


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"station": False}, "always a station"),
        ({"device": "Schiphol"}, "ICAO"),
        ({"source": "udp://127.0.0.1:4000"}, "use https://"),
        ({"source": "http://127.0.0.1:4000/", "poll_seconds": 5}, "poll_seconds"),
        ({"source": "http://me:hush@127.0.0.1:4000/"}, "login"),
        ({"format": "nmea", "height": 10}, "does not work over file://"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(UserError, match=words):
        parse_sensor({"id": "air", "format": "metar", "source": "file://m.txt"} | keys, "site")


def test_a_refusing_server_is_not_pressed_and_the_query_is_not_shown(airfield):
    airfield.status, reports = 429, []
    config = parse_sensor({"id": "air", "format": "metar", "source": airfield.url}, "site")
    feed = Feed(config, lambda found, _: reports.extend(found))
    feed.start()
    (link,) = wait_for(lambda: reports)
    time.sleep(1.2)  # Two of the feed's own retries.
    feed.stop()
    assert isinstance(link, Link)
    assert "429" in repr(link)
    assert "hush" not in repr((link, config))
    assert airfield.asked == ["/metar?ids=EHAM&token=hush"]


def with_station(source):
    table = f'[[sensors]]\nid = "air"\nformat = "metar"\nsource = "{source}"'
    return site_text(f"udp://127.0.0.1:{free_port()}", more=table)


def station(service):
    return next(each for each in service.status()["sensors"] if each["id"] == "air")


def test_a_file_raises_the_level_but_never_stands_in_for_the_mast(serve):
    service = serve(with_station("file://metar.txt"))
    path = service.site.with_name("metar.txt")
    wait_for(lambda: "cannot be read" in station(service)["problem"])
    path.write_text(report("25045G60KT", minutes_ago=120))
    wait_for(lambda: station(service)["rejected"].get("old"))
    assert not station(service)["ok"]
    path.write_text(report("25005MPS", minutes_ago=35), encoding="utf-16")
    calm = wait_for(lambda: (view := station(service))["ok"] and view)
    assert calm["station"]
    assert calm["estimated"]
    assert calm["gust"] > calm["mean"] == 5
    assert service.status()["level"] == "no_data"
    path.write_text(report("25045G60KT"))
    wait_for(lambda: service.status()["level"] == "evacuate")


def test_an_hourly_report_from_the_web_is_live_until_the_next_is_due(serve, airfield):
    airfield.text = report("25045G60KT", minutes_ago=55)
    service = serve(with_station(airfield.url))
    wait_for(lambda: service.status()["level"] == "evacuate")
    assert station(service)["ok"]
    assert station(service)["age"] >= 55 * 60
    assert len(airfield.asked) == 1
