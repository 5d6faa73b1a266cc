"""The test, the drill, the history and the acknowledge link, on a real service."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.support.basics import wait_for
from tests.support.browser import acknowledge, page_url
from tests.support.webhook import WebhookReceiver
from tests.web.conftest import SITE

PAGE = "http://windguard.test/"
CHANNELS = """
[[alerts]]
type = "webhook"
id = "Ann"
url = "{good}"

[[alerts]]
type = "webhook"
id = "Bob"
url = "{bad}"
"""


@pytest.fixture
def site(serve, weather, webhook):
    """Ann's channel works and Bob's does not. The bar is evacuated at 10 m/s."""
    broken = WebhookReceiver()
    broken.status = 500
    text = f'url = "{PAGE}"' + SITE.format(port=weather.port, quiet_minutes=30)
    running = serve(text + CHANNELS.format(good=webhook.url, bad=broken.url))
    wait_for(lambda: running.status()["level"] == "normal")
    yield running
    broken.close()


def history(site, **query):
    headers = {"Authorization": f"Bearer {site.token('officer')}"}
    return site.client.get("/api/v1/alerts", params=query, headers=headers)


def link_of(webhook, level):
    def newest():
        told = (body for body in webhook.received[::-1] if body["level"] == level)
        return next(filter(None, (body["acknowledge_url"] for body in told)), None)

    return "/" + wait_for(newest).removeprefix(PAGE)


def test_a_link_acknowledges_its_own_alarm_once_and_only_by_post(site, weather, webhook, chromium):
    weather.speed = 8.8
    overtaken = link_of(webhook, "prepare")
    weather.speed = 11
    link = link_of(webhook, "evacuate")

    assert "<form" not in site.client.get(overtaken).text
    assert site.client.post(overtaken).status_code == 409
    for method in ("GET", "POST"):
        cut_short = site.client.request(method, link[:-3])
        assert (cut_short.status_code, "expired" in cut_short.text) == (404, True)
    assert site.client.head(link).status_code == 200
    assert site.client.get(link).headers["Referrer-Policy"] == "no-referrer"
    assert not site.structure(1)["acknowledged"]

    with chromium.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(page_url(site.port) + link[1:])
        assert "<img src=x>Bar" in page.inner_text("blockquote")
        page.get_by_role("button", name="Acknowledge").click()
        expect(page.locator("h1")).to_contain_text("Acknowledged")
    assert (site.structure(1)["acknowledged"], site.structure(1)["level"]) == (True, "evacuate")
    again = site.client.post(link)
    assert (again.status_code, "already" in again.text) == (409, True)
    kept = site.output.read_text() + json.dumps(site.events()) + history(site).text
    assert link.removeprefix("/ack/") not in kept


def test_the_routes_keep_their_roles_and_limits(site, webhook):
    viewer, officer = site.token("viewer"), site.token("officer")
    for path, body in (("/api/v1/alerts/test", {}), ("/api/v1/drill", {"running": True})):
        assert site.post(path, body).status_code == 401
        assert site.post(path, body, viewer).status_code == 403
        assert site.post(path, {"running": "yes"}, officer).status_code == 422
    assert site.client.get("/api/v1/alerts").status_code == 401
    assert history(site, limit=101).status_code == 422

    test = site.post("/api/v1/alerts/test", {}, officer).json()["alert"]
    again = site.post("/api/v1/alerts/test", {}, officer)
    assert again.status_code == 429
    assert 0 < int(again.headers["Retry-After"]) <= 60
    wait_for(lambda: history(site).json()["alerts"])

    assert site.post("/api/v1/drill", {"running": False}, officer).status_code == 409
    assert site.post("/api/v1/drill", {"running": True}, officer).status_code == 200
    # As ntfy's http action sends it: no body, no cookie.
    assert site.client.post(link_of(webhook, "evacuate")).status_code == 200
    assert [each["acknowledged"] for each in site.status()["structures"]] == [True, True]
    wait_for(lambda: history(site, limit=1).json()["next"])
    older = history(site, before=history(site, limit=1).json()["next"]).json()
    assert (older["alerts"][-1]["id"], older["next"]) == (test, None)

    site.site.write_text(site.site.read_text().replace('id = "Bob"', 'id = "Cas"'))
    wait_for(lambda: "site_changed" in [event["type"] for event in site.events()])
    assert [each["channel"] for each in history(site).json()["channels"]] == ["Ann", "Cas"]


def test_before_the_gates_open_by_touch(site, weather, phone):
    def tap(name, confirm):
        phone.get_by_role("button", name=name).tap()
        phone.locator("dialog").get_by_role("button", name=confirm).tap()

    phone.goto(page_url(site.port, site.token("officer")))
    expect(phone.locator(".account")).not_to_have_text("Sign in")
    alerts, banner = phone.get_by_role("link", name="Alerts"), phone.locator(".banner")
    alerts.tap()
    tap("Send a test", "Send test")
    expect(phone.locator(".test .good")).to_contain_text("Ann (webhook)Delivered")
    expect(phone.locator(".test .bad")).to_contain_text(re.compile("Bob.*HTTP 500"))

    tap("Start a drill", "Start drill")
    expect(banner).to_contain_text("DRILL")
    expect(phone).to_have_title(re.compile("^DRILL"))
    expect(phone.locator(".card .badge")).to_have_text(["DRILL: Evacuate"] * 2)
    acknowledge(phone)
    alerts.tap()
    drill = (
        phone.locator(".told[data-level=drill]")
        .filter(has_text=re.compile("Acknowledged by"))
        .first
    )
    expect(drill).to_contain_text(re.compile(r"Acknowledged by duty officer after \d+ s"))
    expect(drill).to_contain_text("<img src=x>Bar")
    tap("End drill", "End drill")
    expect(banner).to_contain_text("Normal")

    tap("Start a drill", "Start drill")
    acknowledge(phone)
    alerts.tap()
    phone.get_by_role("button", name="Send a test").tap()
    expect(phone.locator("dialog")).to_be_visible()
    weather.speed = 11
    expect(banner).to_have_attribute("data-level", "evacuate")
    expect(phone.locator(".card").first).to_be_visible()
    expect(phone.locator("dialog form")).to_have_count(0)
    # Only the list of past activity may still speak of it.
    present = phone.locator(".banner, .card, .panel.drill:visible, dialog").all_inner_texts()
    assert "drill" not in " ".join([*present, phone.title()]).casefold()
