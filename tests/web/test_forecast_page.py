"""The Forecast view, in Chromium."""

import re
import time

from playwright.sync_api import expect

from tests.support.browser import page_url
from tests.support.forecasts import HOUR, met_norway
from tests.support.service import site_text
from tests.support.staged_page import assert_accessible_in_both_themes

BAR = '[[structures]]\nid = "bar"\nname = "<b>Bar</b>"\ngust_limit = "30 m/s"\n'


def test_an_officer_reads_types_and_withdraws_a_forecast(serve, weather, provider, phone):
    means = [max(5, 16 - abs(hour - 14)) for hour in range(44)]
    winds = [(mean, mean * 1.5 if hour < 32 else None) for hour, mean in enumerate(means)]
    provider.body = met_norway(time.time() // HOUR * HOUR, winds)
    source = f"udp://127.0.0.1:{weather.port}"
    service = serve(site_text(source, top='units = "km/h"', more=BAR + provider.table()))
    phone.goto(page_url(service.port, service.token()))
    expect(phone).to_have_url(page_url(service.port))
    phone.goto(f"{page_url(service.port)}#forecast")
    view, dialog = phone.locator(".forecast"), phone.get_by_role("dialog")
    for words in ("Without belts", "MET Norway", "<b>Bar</b>", "Striped", "that have a forecast"):
        expect(view).to_contain_text(words)

    expect(view).to_contain_text(re.compile(r"Forecast fetched \d+ \w+ ago"))

    view.get_by_role("button", name="Type a forecast").tap()
    dialog.get_by_label("From").select_option(index=24)
    dialog.get_by_label("Until").select_option(index=26)
    dialog.get_by_label("Gust (km/h)").fill("115,2")
    assert_accessible_in_both_themes(phone)
    dialog.get_by_role("button", name="Save").tap()
    expect(view.locator(".over")).to_have_count(2)
    assert service.client.get("/api/v1/forecast").json()["typed"][0]["gust"] == 32
    expect(view.locator(".typed")).to_contain_text("gust 115.2 km/h")
    assert_accessible_in_both_themes(phone)
    view.get_by_role("button", name="Withdraw").tap()
    dialog.get_by_role("button", name="Withdraw").tap()
    expect(view.locator(".over")).to_have_count(1)
