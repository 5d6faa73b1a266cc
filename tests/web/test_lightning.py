"""Thunder, from the officer's tap to the wall, the alert and the report."""

import csv
import io
import re

from playwright.sync_api import expect

from tests.support.basics import wait_for
from tests.support.browser import page_url
from tests.support.service import site_text


def test_thunder_heard_reaches_everyone(serve, weather, webhook, phone):
    hook = f'[[alerts]]\ntype = "webhook"\nurl = "{webhook.url}"\nlevels = ["evacuate"]'
    source = f"udp://127.0.0.1:{weather.port}"
    running = serve(site_text(source, structure='gust_limit = "20 m/s"', more=hook))
    assert running.post("/api/v1/thunder").status_code == 401
    phone.goto(page_url(running.port, running.token("officer")))
    banner = phone.locator(".banner")
    expect(banner).to_have_attribute("data-level", "normal")
    expect(phone.locator(".account")).to_have_text("duty officer")

    phone.get_by_role("button", name="Thunder heard").tap()
    phone.get_by_role("button", name="Start the timer").tap()
    expect(banner).to_have_attribute("data-level", "lightning")
    expect(banner.locator(".shelter")).to_have_text(re.compile(r"tent is no shelter\.2\d:\d\d"))
    expect(phone.locator(".activity li").first).to_contain_text("Thunder heard")
    expect(phone.locator("[data-level=normal]")).to_have_count(0)
    (alert,) = wait_for(lambda: webhook.received)
    assert (alert["kind"], alert["level"]) == ("lightning", None)

    phone.goto(page_url(running.port) + "wall")
    expect(phone.locator(".wall-head .shelter")).to_contain_text("tent is no shelter")
    expect(phone.locator("[data-level=normal]")).to_have_count(0)

    assert running.act("evacuate").is_success
    expect(phone.locator(".wall-head")).to_have_attribute("data-level", "evacuate")
    expect(phone.locator(".wall-action")).to_contain_text("Evacuate")
    assert running.act("down", down=True, reason="Flat").is_success
    wait_for(lambda: any(event["type"] == "taken_down" for event in running.events()))
    headers = {"Authorization": f"Bearer {running.token('officer')}"}
    report = running.client.get("/api/v1/report?format=csv", headers=headers).text
    texts = [row["text"] for row in csv.DictReader(io.StringIO(report))]
    assert "Lightning: shelter began" in texts
    assert "No longer watched, as it is taken down; was Evacuate" in texts
