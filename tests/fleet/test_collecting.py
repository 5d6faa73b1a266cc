"""Real brokers, bridges, PostgreSQL and processes."""

import socket
import time
import zlib
from contextlib import closing

import httpx
import pytest

from tests.support.basics import free_port, mwv, wait_for, windguard
from tests.support.fleet import NOON, status_with
from tests.support.service import site_text
from windguard.fleet.collector import Collector
from windguard.fleet.link import Link
from windguard.fleet.messages import Batch, Report, pack


def test_a_running_site_reaches_the_overview_through_its_bridge(firm, postgres, serve):
    firm.add_site("fair")
    firm.start_broker()
    firm.start_collector(postgres.url)
    fleet = f'[fleet]\nid = "Fair"\nport = {firm.start_bridge("fair")}\n'
    fleet += 'user = "pi"\npassword = "local"'
    port = free_port(socket.SOCK_DGRAM)
    service = serve(site_text(f"udp://127.0.0.1:{port}", top='name = "Spring fair"', more=fleet))
    login = ("any", firm.environment["WINDGUARD_OVERVIEW_PASSWORD"])
    page = f"http://127.0.0.1:{firm.page_port}/api/v1/sites"

    def storm_is_stored():
        with socket.socket(type=socket.SOCK_DGRAM) as sensor:
            sensor.sendto(mwv(round(35 + time.monotonic() % 1, 1)), ("127.0.0.1", port))
        time.sleep(0.2)
        return postgres.query(
            "SELECT 1 FROM sites, wind, events WHERE sites.level = 'evacuate' AND gust >= 35"
            " AND events.level = 'evacuate'"
        )

    wait_for(lambda: httpx.get(page, auth=login, trust_env=False, timeout=30).json().get("broker"))
    wait_for(storm_is_stored, 60)
    (site,) = httpx.get(page, auth=login, trust_env=False).json()["sites"]
    assert (site["id"], site["name"], site["condition"]) == ("fair", "Spring fair", "evacuate")
    assert service.status()["faults"] == []

    firm.broker.kill()
    wait_for(lambda: not httpx.get(page, auth=login, trust_env=False).json()["broker"])
    assert service.status()["level"] == "evacuate"
    firm.collector.terminate()
    assert firm.collector.wait(30) == 0


def report(uid):
    batch = Batch(after="", upto="1", events=[{"uid": uid, "time": NOON, "type": "note"}])
    return pack(Report(serial=1, clock=time.time(), status=status_with(), batch=batch))


def test_a_site_speaks_for_itself_only_and_trouble_stops_nothing(firm, postgres):
    passwords = {site: firm.add_site(site) for site in ("fair", "circus")}
    firm.start_broker()
    heard = {"fair": [], "circus": []}
    fair = Link("#", lambda topic, _: heard["fair"].append(topic))
    circus = Link("#", lambda topic, _: heard["circus"].append(topic))
    stranger = Link("#", print)
    collector = Collector(postgres.url, "127.0.0.1", firm.port, firm.password)
    with collector, closing(fair), closing(circus), closing(stranger):
        fair.open("127.0.0.1", firm.port, "fair", passwords["fair"])
        circus.open("127.0.0.1", firm.port, "circus", passwords["circus"])
        stranger.open("127.0.0.1", firm.port, "circus", passwords["fair"])
        wait_for(lambda: fair.up and circus.up and stranger.refused and collector.healthy())
        fair.send("windguard-fleet/circus/up", report("mistaken"))
        fair.send("windguard-fleet/circus/down", b"mistaken")
        fair.send("windguard-fleet/fair/up", b"nonsense")
        fair.send("windguard-fleet/fair/up", zlib.compress(bytes(9_000_000)))
        fair.send("windguard-fleet/fair/up", report("first"))
        wait_for(lambda: heard["fair"])
        assert postgres.query("SELECT site, uid FROM events") == [("fair", "first")]

        postgres.stop()
        circus.send("windguard-fleet/circus/up", report("unstored"))
        wait_for(lambda: not collector.healthy())
        assert heard == {"fair": ["windguard-fleet/fair/down"], "circus": []}
        postgres.start()
        wait_for(collector.healthy)
        circus.send("windguard-fleet/circus/up", report("second"))
        wait_for(lambda: heard["circus"])
        assert postgres.query("SELECT uid FROM events WHERE site = 'circus'") == [("second",)]


def test_a_retained_message_is_not_delivered(mosquitto):
    mosquitto.publish("topic", "old", retain=True)
    heard = []
    with closing(Link("topic", lambda _, payload: heard.append(payload))) as link:
        link.open("127.0.0.1", mosquitto.port, None, None)
        wait_for(lambda: link.up)
        mosquitto.publish("topic", "new")
        assert wait_for(lambda: heard) == [b"new"]


@pytest.mark.parametrize("name", ["", "collector", "a/b", "a b", "#", "-x", "x" * 65, "FAIR"])
def test_a_bad_or_taken_id_is_refused(firm, name):
    firm.add_site("fair")
    before = (firm.files / "passwords").read_text()
    refused = firm.script("add-site.sh", name)
    assert (refused.returncode, refused.stderr[:12]) == (2, "add-site.sh:")
    assert firm.script("set-up-broker.sh", "127.0.0.1").returncode == 0
    assert (firm.files / "passwords").read_text() == before


def test_an_unusable_database_is_explained_without_its_password():
    for url in (f"postgresql://me:hunter2@127.0.0.1:{free_port()}/x", "postgres//me:hunter2"):
        ran = windguard("collect", "--database", url, "--port", 0, "--broker", "127.0.0.1:1")
        assert ran.returncode == 2
        assert "--database" in ran.stderr
        assert "hunter2" not in ran.stderr
