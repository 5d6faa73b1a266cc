"""The chart route and view, on a real service whose log holds a storm."""

import math
import random
import re
import socket
import time
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.support.basics import free_port, wait_for
from tests.support.browser import page_url
from tests.support.logbook import at, log_event, log_wind
from tests.support.service import site_text
from tests.support.staged_page import findings
from windguard.language import page_words
from windguard.monitor.levels import Level
from windguard.store.database import Database
from windguard.web import charts

SITE = """
units = "km/h"
timezone = "Asia/Kathmandu"
terrain = [{{from = 200, to = 300, terrain = "coast"}}, {{from = 300, to = 90, terrain = "rural"}},
           {{from = 90, to = 200, terrain = "village"}}]

[[sensors]]
id = "mast"
height = 10
format = "nmea"
source = "udp://127.0.0.1:{port}"

[[structures]]
id = "main"
book = "organic-concept-20x15"

[[structures]]
id = "café #1?"
name = "<img src=x>Bar"
gust_limit = "5 m/s"
"""


def log_storm(data, now, hours=2):
    """A front with a peak of 35 m/s 20 minutes ago, and a silence from 45 to 35 minutes ago."""
    chance, eddy, readings = random.Random(1), 0, []
    for ago in range(hours * 3600, 0, -1):
        mean = 6 + 1.5 * math.sin(ago / 4000) + 12 * math.exp(-(((ago - 1300) / 700) ** 2))
        eddy = 0.9 * eddy + chance.gauss(0, 0.07)
        gust = 35 if ago == 1200 else min(30, max(0, mean * (1 + eddy)))
        if not 2100 < ago < 2700:
            readings.append((now - ago, gust, mean))
    anna = {"actor": "Anna"}
    strike = {"from_ago": 200, "to_ago": 50, "reason": "Anna's ladder"}
    with closing(Database(data)) as database:
        log_wind(database, readings)
        for ago, kind, fields in [
            (hours * 3600, "limits", {"details": {"limits": {"mast": [20, 15]}}}),
            (3000, "struck", {**anna, "structure": None, "sensor": "mast", "details": strike}),
            (2690, "level", {"level": Level.NO_DATA}),
            (2400, "hand_reading", {**anna, "structure": None, "details": {"gust": 10}}),
            (2000, "level", {"level": Level.WATCH}),
            (1800, "state", {**anna, "details": {"state": "belts"}}),
            (1800, "limits", {"details": {"limits": {"mast": [30, 20]}}}),
            (1500, "level", {"level": Level.PREPARE}),
            (1200, "level", {"level": Level.EVACUATE}),
            (1150, "note", {**anna, "details": {"text": "Anna is at the gate"}}),
        ]:
            log_event(database, now - ago, kind, **{"structure": "main", **fields})


@pytest.fixture
def storm(serve, weather):
    weather.speed = 7
    running = serve(SITE.format(port=weather.port))
    running.now = int(time.time())
    log_storm(running.data, running.now)
    wait_for(lambda: running.status()["sensors"][0]["ok"])
    return running


def chart(running, structure="main", **query):
    return running.client.get(f"/api/v1/structures/{structure}/chart", params=query)


def test_the_route_gives_the_storm_and_names_nobody(storm):
    def span(since, until):
        ends = (f"{at(storm.now - ago):%Y-%m-%dT%H:%M:%SZ}" for ago in (since, until))
        return dict(zip(("from", "to"), ends, strict=True))

    for period in ("1h", "6h", "all"):
        answer = chart(storm, range=period)
        drawn = answer.json()
        assert "Anna" not in answer.text
        assert len(drawn["wind"]) <= 360
        assert max(point["gust"] for point in drawn["wind"]) == 35
        assert span(2700, 2100) in drawn["gaps"]
        assert drawn["struck"] == [span(3200, 3050)]
        assert [step["gust"] for step in drawn["limits"]][:2] == [20, 30]
        assert not drawn["cut"]
    assert chart(storm, range="2h").status_code == 422
    assert chart(storm, sensor="roof").status_code == 404
    assert chart(storm, "nowhere").status_code == 404


def test_a_private_site_needs_a_sign_in_and_a_wrong_date_is_cut_off(serve):
    source = f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}"
    running = serve(site_text(source, top="public_status = false"))
    assert chart(running).status_code == 401
    with closing(Database(running.data)) as database:
        log_wind(database, [(5, 20, 10)])
    running.client.headers["Authorization"] = f"Bearer {running.token('viewer')}"
    drawn = chart(running, range="all").json()
    assert (drawn["cut"], drawn["wind"], drawn["bucket_seconds"]) == (True, [], 7 * 86_400 / 360)
    assert drawn["gaps"] == [{"from": drawn["start"], "to": drawn["end"]}]


def test_a_flapping_sensor_gives_a_bounded_answer_that_keeps_the_long_gap(tmp_path):
    now = int(time.time())
    heard = [ago for ago in range(30_000) if ago % 50 < 30 and not 5000 <= ago < 9000]
    with closing(Database(tmp_path)) as database:
        log_wind(database, [(now - ago, 5, 4) for ago in heard])
        answer = charts._read_wind(database, "mast", "all").answer
    assert len(answer["gaps"]) == 360
    assert answer["gap_count"] >= 599 - 80
    assert f"{at(now - 9000):%Y-%m-%dT%H:%M:%SZ}" in [gap["from"] for gap in answer["gaps"]]


def test_every_mark_has_its_words():
    words = page_words("en")
    assert [kind for kind in charts._MARKED if f"chart_mark_{kind}" not in words] == ["level"]


def test_the_first_minutes_of_a_log_fill_the_shortest_period(calm_fair, phone):
    wait_for(lambda: chart(calm_fair).json()["wind"])
    phone.goto(page_url(calm_fair.port) + "#charts")
    readout = phone.locator(".chart-readout")
    expect(readout).to_contain_text("highest of 2 s")
    expect(phone.locator("[aria-pressed=true]")).to_have_text("10 min")
    # Two minutes are drawn, where ten would have a tick for every fifth only.
    ticks = phone.locator(".chart-plot .time").all_text_contents()
    assert len(ticks) >= 2 and not all(tick.endswith(("0", "5")) for tick in ticks)
    phone.get_by_role("button", name="1 h").tap()
    expect(readout).to_contain_text("highest of 10 s")


def test_the_storm_is_read_by_touch(storm, phone):
    wait_for(lambda: storm.structure(1)["level"] == "evacuate")
    assert storm.act("acknowledge", "café%20%231%3F").is_success
    phone.goto(page_url(storm.port) + "#charts")
    structures, readout = phone.get_by_label("Structure"), phone.locator(".chart-readout")
    expect(structures).to_have_value("café #1?")
    expect(structures).to_contain_text("<img src=x>Bar · Evacuate")
    expect(phone.locator(".chart-summary")).to_contain_text("Highest gust 126.0 km/h")

    structures.select_option("main")
    expect(phone.locator(".chart-summary")).to_contain_text("limit 108.0 km/h")
    expect(phone.locator(".chart-marks")).to_contain_text("Hand-held reading 36.0 km/h")
    expect(phone.locator(".trace.gust")).to_have_count(2)
    expect(phone.locator(".chart-plot .struck")).to_have_count(1)

    def tap(selector):
        phone.get_by_role("slider").evaluate("node => node.scrollIntoView({block: 'center'})")
        box = phone.evaluate("s => document.querySelector(s).getBoundingClientRect()", selector)
        phone.touchscreen.tap(box["x"] + box["width"] / 2 + 3, box["y"] + box["height"] / 2)

    tap(".summit")
    expect(readout).to_contain_text("Gust 126.0 km/hlimit 108.0 km/h")
    expect(phone.locator(".happened")).to_contain_text("Evacuate")
    tap(".chart-plot .gap rect")
    expect(readout).to_contain_text("No data")
    expect(readout).to_contain_text("Gust – km/hlimit 72.0 km/h")
    phone.get_by_role("slider").press("End")
    expect(readout).to_contain_text("highest of 10 s")
    assert findings(phone) == []

    phone.get_by_role("button", name="6 h").tap()
    expect(readout).to_contain_text("highest of 60 s")
    # Kathmandu is 5:45 from UTC, and its ticks are still on its own whole hours.
    ticks = phone.locator(".chart-plot .time").all_text_contents()
    assert {tick[-3:] for tick in ticks if ":" in tick} == {":00"}

    reading = storm.post("/api/v1/hand-reading", {"gust": 3}, storm.token("officer"))
    assert reading.is_success, reading.text
    phone.get_by_role("button", name="10 min").tap()
    expect(phone.locator(".chart-marks")).to_contain_text("Hand-held reading 10.8 km/h")
    phone.get_by_label("Sensor").select_option("hand-held")
    expect(readout).to_contain_text(re.compile(r"Gust 10\.8\skm/hlimit \d"))
    phone.get_by_label("Sensor").select_option("mast")

    expect(phone.locator(".chart-summary")).to_contain_text("sensor mast")
    expect(phone.locator(".chart-compass li.now")).to_contain_text("Coast")
    storm.kill()
    expect(phone.locator(".charts .failure")).to_contain_text("not up to date")
    expect(phone.locator(".chart-compass")).to_contain_text("No live direction")
