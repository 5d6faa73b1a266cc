"""The overview on a real PostgreSQL, over HTTP and in Chromium."""

import socket
import threading

import httpx
import pytest
import uvicorn
from playwright.sync_api import expect

from tests.support.basics import free_port, wait_for
from tests.support.browser import page_url
from tests.support.fleet_sites import WORST_FIRST, add_site, add_sites, tent
from tests.support.service import site_text
from tests.support.staged_page import serious_findings
from windguard.fleet.overview import create_app

PASSWORD = "störm:belts"


class Overview:
    def __init__(self, database):
        self.port, self.broker = free_port(), True
        self._app = create_app(database.url, PASSWORD, lambda: self.broker)

    def start(self):
        config = uvicorn.Config(self._app, port=self.port, log_config=None, ws="none")
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._server.run)
        self._thread.start()
        wait_for(lambda: self._server.started)

    def stop(self):
        self._server.should_exit = True
        self._thread.join()

    def get(self, path="/api/v1/sites", auth=("office", PASSWORD), **options):
        url = f"http://127.0.0.1:{self.port}{path}"
        return httpx.get(url, auth=auth, trust_env=False, timeout=30, **options)

    def open(self, page):
        page.goto(page_url(self.port).replace("//", "//office:st%C3%B6rm%3Abelts@"))


@pytest.fixture
def overview(fleet_tables):
    running = Overview(fleet_tables)
    running.start()
    yield running
    running.stop()


def test_sites_come_worst_first_and_a_silent_one_has_no_wind(overview, postgres):
    add_sites(postgres)
    sites = {site["id"]: site for site in overview.get().json()["sites"]}
    assert [(name, site["condition"]) for name, site in sites.items()] == WORST_FIRST
    storm, vanished = sites["storm"], sites["vanished"]
    assert (storm["structure"], storm["gust"], storm["unacknowledged"]) == ("Stage", 22, 1)
    assert (vanished["last_condition"], vanished["gust"]) == ("evacuate", None)
    assert 600 <= vanished["age"] < 900
    assert sites["never"]["age"] is None


def test_a_drill_does_not_hide_the_structure_that_is_really_in_danger(overview, postgres):
    drill = tent("evacuate", name="Bar", drill=True, gust=5.0, load=0.2)
    add_site(postgres, "real", "evacuate", structures=[drill, tent("prepare", gust=18.0)])
    add_site(postgres, "calm", "evacuate", structures=[drill, tent()])
    shown = [(each["structure"], each["gust"]) for each in overview.get().json()["sites"]]
    assert shown == [("Main tent", 18), ("Bar", 5)]


def test_equal_sites_come_by_name_with_numbers_in_order(overview, postgres):
    for name in ("Fair 10", "fair 2", "Beach"):
        add_site(postgres, name)
    assert [site["id"] for site in overview.get().json()["sites"]] == ["Beach", "fair 2", "Fair 10"]


def test_neither_a_time_in_the_future_nor_a_strange_status_passes_for_calm(overview, postgres):
    add_site(postgres, "ahead", age=-3600)
    add_site(postgres, "garbled", "evacuate", structures=[7])
    add_site(postgres, "newer", "hurricane")
    sites = overview.get().json()["sites"]
    assert [site["condition"] for site in sites] == ["evacuate", "silent", "unknown"]
    assert sites[0]["faults"] == ["Its status cannot be read."]


def test_the_status_of_a_real_site_is_understood(overview, postgres, serve):
    with socket.create_server(("127.0.0.1", 0)) as mute_sensor:
        running = serve(site_text(f"tcp://127.0.0.1:{mute_sensor.getsockname()[1]}"))
        assert running.act("evacuate").is_success
        wait_for(lambda: running.status()["level"] == "evacuate")
        add_site(postgres, "real", **running.status())
    (site,) = overview.get().json()["sites"]
    assert (site["condition"], site["structure"], site["blind"]) == ("evacuate", "main", 1)


def test_everything_needs_the_password(overview):
    for path in ("/", "/api/v1/sites", "/phone/css/base.css"):
        assert overview.get(path).status_code == 200
        assert overview.get(path, ("office", "storm")).status_code == 401
        assert overview.get(path, None).headers["www-authenticate"].startswith("Basic ")
    for header in (b"Basic", b"Basic a", b"Basic \xff", b"Bearer x"):
        assert overview.get(auth=None, headers={"Authorization": header}).status_code == 401


def test_the_page_marks_sites_and_keeps_names_as_text(overview, postgres, phone):
    add_sites(postgres)
    add_site(postgres, "markup", name="<b>Tom & Co</b>" + "x" * 100)
    overview.open(phone)
    tiles = phone.locator(".site")
    expect(tiles.first).to_contain_text("Silent, was Evacuate")
    expect(tiles.first).to_contain_text("Last heard 10 min ago")
    for name, text in {
        "storm": "Stage · gust 22.0 m/s · 110 % of limit1 not acknowledged",
        "overtaken": "Drill",
        "thunder": "Lightning",
        "calm": "Simulated wind",
        "blind": "Fault: The sensor mast is silent.",
        "never": "No live status yet",
        "markup": "<b>Tom & Co</b>",
    }.items():
        expect(tiles.filter(has=phone.get_by_role("heading", name=name))).to_contain_text(text)
    expect(tiles.filter(has_text="quiet")).to_have_attribute("data-level", "lost")
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    assert serious_findings(phone) == []
    phone.get_by_role("searchbox").fill("STORM")
    expect(tiles).to_have_count(1)
    expect(phone.get_by_text("Showing 1 of 14 sites.")).to_be_visible()


def test_the_page_says_what_it_has_lost_and_recovers(overview, postgres, phone):
    # Ahead of the clock, so that they do not fall silent on a slow machine.
    add_site(postgres, "calm", age=-55)
    add_site(postgres, "storm", "evacuate", age=-55)
    overview.open(phone)
    green, alert = phone.locator("[data-level=normal]"), phone.get_by_role("alert")
    expect(green.first).to_be_visible()

    def says(text):
        expect(alert).to_contain_text(text)
        expect(green).to_have_count(0)
        expect(phone.locator(".site").first).to_contain_text("Unknown, was Evacuate")

    overview.broker = False
    says("lost the broker")
    overview.broker = True
    postgres.stop()
    says("cannot read its database")
    overview.stop()
    says("No answer from the collector")
    postgres.start()
    overview.start()
    expect(green.first).to_be_visible()
    expect(alert).to_be_hidden()
