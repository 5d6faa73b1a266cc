import asyncio
import subprocess
import sys

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support.basics import wait_for
from tests.support.service import site_text
from windguard.service import Service
from windguard.site import load_site
from windguard.store.accounts import Role
from windguard.web.app import create_app

ODD = 'Fair "}\\ 1 é'
GUST = "windguard_sensor_gust_meters_per_second"


@pytest.fixture
def service(tmp_path, anemometer):
    top = f"name = '{ODD}'\npublic_status = false"
    path = tmp_path / "site.toml"
    path.write_text(
        site_text(anemometer.source, top=top, structure='gust_limit = "36 km/h"'), "utf-8"
    )
    with Service(load_site(path), tmp_path / "data") as service:
        yield service


def get(service, path, token=None):
    async def ask():
        transport = httpx.ASGITransport(create_app(service))
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            return await client.get(path, headers=token and {"Authorization": f"Bearer {token}"})

    return asyncio.run(ask())


def scrape(service, token):
    answer = get(service, "/metrics", token)
    assert answer.headers["content-type"].startswith("text/plain; version=0.0.4")
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(answer.text)
        for sample in family.samples
    }


def test_metrics_follow_the_wind_and_leave_out_what_is_unknown(service, anemometer, monkeypatch):
    assert get(service, "/metrics").status_code == 401
    token = service.accounts.add("scraper", Role.VIEWER)
    found = scrape(service, token)
    assert found["windguard_site_info", ODD] == 1
    assert found["windguard_sensor_ok", "mast"] == 0
    assert found["windguard_structure_gust_limit_meters_per_second", "main"] == 10
    assert [key[0] for key in found if "sensor" in key[0] and "second" in key[0]] == []

    anemometer.blow(12)
    wait_for(lambda: service.status()["level"] == "evacuate")
    found = scrape(service, token)
    assert found[GUST, "mast"] == 12
    assert found["windguard_structure_level", "main"] == found["windguard_level",] == 5
    assert found["windguard_structure_unacknowledged", "main"] == 1
    assert found["windguard_healthy",] == 1

    monkeypatch.setattr(Service, "ticking", False)
    ours = {key: value for key, value in scrape(service, token).items() if "windguard" in key[0]}
    assert ours == {("windguard_healthy",): 0}


def test_health_needs_no_sign_in_and_fails_with_the_service(service, monkeypatch):
    def answers():
        both = [get(service, path) for path in ("/healthz", "/api/v1/health")]
        return [(each.status_code, each.json()) for each in both]

    assert answers() == [(200, {"ok": True})] * 2
    monkeypatch.setattr(Service, "whole", False)
    assert answers() == [(503, {"ok": False, "why": "part_stopped"})] * 2
    monkeypatch.setattr(Service, "ticking", False)
    assert answers() == [(503, {"ok": False, "why": "stalled"})] * 2


def test_the_library_is_not_loaded_at_the_start():
    code = "import sys, windguard.web.app; sys.exit('prometheus_client' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
