import re
import socket
from contextlib import closing

import pytest

from tests.support.anemometer import Anemometer
from tests.support.basics import free_port, wait_for
from tests.support.browser import page_url
from tests.support.service import RunningService, site_text
from tests.support.staged_page import serious_findings

SECRETS = """
# Keep me
[[sensors]]
id = "radio"
height = 5
format = "rtl433"
source = "mqtt://127.0.0.1:{port}/wind?user=crew&password=s3cret-a"

[[alerts]]
type = "ntfy"
server = "http://127.0.0.1:{port}"
topic = "s3cret-b"
token_env = "NTFY_TOKEN"
"""


def propose(service, *edits, path="", version=None, **site):
    version = version or outline(service).json()["version"]
    body = {"version": version, "site": site, "edits": list(edits)}
    return service.post(f"/api/v1/setup{path}", body, service.token("admin"))


def outline(service, role="admin"):
    headers = {"Authorization": f"Bearer {service.token(role)}"}
    return service.client.get("/api/v1/setup", headers=headers)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    # A port of our own that takes no connections.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        source = f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}"
        text = site_text(source, more=SECRETS.format(port=closed.getsockname()[1]))
        service = RunningService(tmp_path_factory.mktemp("setup") / "service", text)
        service.start()
        yield service
        service.kill()
        service.client.close()


def test_only_an_admin_gets_in(service):
    assert outline(service, "officer").status_code == 403
    for path in ("", "/preview", "/probe"):
        assert service.post(f"/api/v1/setup{path}").status_code == 401
        assert service.post(f"/api/v1/setup{path}", {}, service.token("officer")).status_code == 403


def test_secrets_stay_in_the_file_and_out_of_answers(service):
    edits = (
        {"part": "sensors", "index": 1, "keys": {"height": 6}},
        {"part": "alerts", "index": 0, "keys": {"from_level": "prepare"}},
    )
    answers = [outline(service), propose(service, *edits, path="/preview")]
    assert "prepare" not in service.site.read_text()
    answers.append(propose(service, *edits))
    assert [(each.status_code, "s3cret" in each.text) for each in answers] == [(200, False)] * 3
    for kept in ("s3cret-a", "s3cret-b", "# Keep me", "NTFY_TOKEN", "prepare"):
        assert kept in service.site.read_text()


def test_the_page_cannot_reach_files_or_variables(service):
    before, own = service.site.read_text(), service.site
    broker = f"mqtt://127.0.0.1:{service.port}/wind"
    for part, index, keys in [
        ("sensors", 1, {"password_file": str(own)}),
        ("sensors", 1, {"Password_ENV ": "OURS"}),
        ("sensors", 1, {"source": f"{broker}?user=a&password%5Fenv=OURS"}),
        ("sensors", 0, {"source": f"serial://{own}"}),
        ("structures", 0, {"book": "site.toml"}),
        ("alerts", None, {"type": "webhook", "url_file": str(own)}),
        ("alerts", None, {"type": "apprise"}),
        ("alerts", 0, {"type": "pushover"}),
    ]:
        answer = propose(service, {"part": part, "index": index, "keys": keys})
        assert "cannot be set from the page" in answer.json()["detail"], keys
    moved = {"part": "alerts", "index": 0, "keys": {"server": service.url, "topic": "new"}}
    assert "token_env is not sent to a new address" in propose(service, moved).json()["detail"]
    search = {"source": f"{broker}?user=a&password_file={own}"}
    answer = service.post("/api/v1/setup/probe", search, service.token("admin"))
    assert "cannot be set from the page" in answer.json()["detail"]
    assert service.site.read_text() == before


def test_a_broken_or_outdated_change_is_refused(service):
    before = service.site.read_text()
    assert propose(service, terrain="moon").status_code == 422
    assert propose(service, {"part": "alerts", "index": 7}).status_code == 422
    assert propose(service, name="Late", version="0").status_code == 409
    assert service.site.read_text() == before


def test_a_structure_under_evacuation_cannot_be_dropped(serve, anemometer):
    text = site_text(anemometer.source, more='[[structures]]\nid = "b"\ngust_limit = "50 m/s"')
    service = serve(text)
    anemometer.blow(35)
    wait_for(lambda: service.structure()["level"] == "evacuate")
    assert propose(service, {"part": "structures", "index": 0}).status_code == 409
    assert service.site.read_text() == text
    assert propose(service, {"part": "structures", "index": 1}).status_code == 200
    assert [each["level"] for each in service.status()["structures"]] == ["evacuate"]


@pytest.fixture
def old_mast():
    """It must speak, as an alarm takes the page away from the steps."""
    with closing(Anemometer()) as sensor:
        sensor.blow(2)
        yield sensor


def test_the_steps_by_touch(serve, anemometer, old_mast, phone):
    from playwright.sync_api import expect

    def tap(name):
        phone.get_by_role("button", name=name, exact=True).last.tap()

    def look():
        assert serious_findings(phone, ".setup, dialog") == []
        assert phone.evaluate("document.documentElement.scrollWidth") <= 360

    def fill(**fields):
        for key, value in fields.items():
            phone.locator(f"dialog [name={key}]").fill(value)
        look()
        tap("Done")
        phone.locator("dialog").wait_for(state="detached")

    service = serve(site_text(old_mast.source, top="# ours"))
    anemometer.blow(3)
    phone.goto(page_url(service.port, service.token("admin")))
    phone.locator("a[href='#more']").first.tap()
    phone.locator("a[href='#setup']").tap()
    phone.get_by_label("Name", exact=True).fill("<b>Lake</b>")
    look()
    tap("Next")
    phone.get_by_text("Village (III)").tap()
    look()
    tap("Next")
    tap("Change: mast")
    expect(phone.locator("dialog [name=preset]")).to_be_hidden()
    phone.locator("dialog [name=format]").select_option("modbus")
    expect(phone.locator("dialog [name=preset]")).to_be_visible()
    phone.locator("dialog [name=format]").select_option("nmea")
    fill(height="9")
    phone.get_by_text("9 m high").wait_for()
    tap("Remove: mast")
    phone.get_by_label(re.compile("^Address")).fill(anemometer.source)
    tap("Find a sensor")
    phone.get_by_text("It read 3.0 m/s").wait_for()
    look()
    tap("Use this sensor")
    fill(height="7,5")
    tap("Next")
    tap("Add with a plain limit")
    fill(name="<i>Castle</i>", gust_limit="12,5 m/s")
    look()
    tap("Next")
    tap("Webhook")
    fill(url=f"{service.url}/hook")
    look()
    tap("Next")
    phone.locator(".setup li", has_text="<i>Castle</i>").get_by_text("12.5 m/s").wait_for()
    look()
    tap("Save and apply")
    phone.get_by_text("These limits are now in force").wait_for()

    assert service.structure(1)["gust_limit"] == 12.5
    wait_for(lambda: service.status()["sensors"][0]["ok"])
    for line in ("# ours", 'terrain = "village"', "height = 7.5", 'name = "<b>Lake</b>"'):
        assert line in service.site.read_text()
