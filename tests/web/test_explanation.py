"""“Why these limits?” and the snow depth, through the API and on the page."""

from urllib.parse import quote

from playwright.sync_api import expect

from tests.support.browser import page_url
from tests.support.service import site_text

LIMITS = "/api/v1/structures/{}/limits"


def test_limits_and_snow_through_the_api(fair):
    running = fair()
    assert running.client.get(LIMITS.format("none")).status_code == 404
    bar = running.client.get(LIMITS.format(quote("café #1?"))).json()
    assert bar["cases"][0]["gust"]["limit"] == 10
    assert running.act("lower-limit", gust_limit=15).is_success
    tent = running.client.get(LIMITS.format("main")).json()
    assert (tent["state"], tent["cases"][0]["gust"]["limit"]) == ("no-belts", 22.7)
    assert "gust 54.0 km/h" in tent["lowered"]

    assert running.post("/api/v1/structures/main/snow", {"depth_cm": 5}).status_code == 401
    for depth in (-1, 501, "5", None, True):
        assert running.act("snow", depth_cm=depth).status_code == 422, depth
    assert running.structure()["snow_cm"] is None
    assert running.act("snow", depth_cm=5).is_success
    assert running.structure()["level"] == "evacuate"


def test_a_private_status_keeps_the_limits_private(serve, weather):
    running = serve(site_text(f"udp://127.0.0.1:{weather.port}", top="public_status = false"))
    viewer = {"Authorization": f"Bearer {running.token('viewer')}"}
    assert running.client.get(LIMITS.format("main")).status_code == 401
    assert running.client.get(LIMITS.format("main"), headers=viewer).status_code == 200


def test_the_card_explains_itself_until_snow_raises_an_alarm(fair, phone):
    running = fair()
    phone.goto(page_url(running.port, running.token("officer")))
    tent, dialog = phone.locator(".card[data-id=main]"), phone.locator("dialog")
    why = tent.locator(".explanation")
    expect(phone.locator(".account")).not_to_have_text("Sign in")

    tent.get_by_role("button", name="Why these limits?").tap()
    expect(why.locator("strong").first).to_have_text("Gust limit 81.7 km/h")
    why.get_by_text("Show the calculation").first.tap()
    expect(why.locator(".sum").first).to_be_visible()
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    running.act("state", state="belts")
    expect(why.locator("strong").first).to_have_text("Gust limit 111.9 km/h")

    tent.get_by_role("button", name="Snow").tap()
    expect(dialog).to_contain_text("allows 4 cm")
    dialog.get_by_label("Depth").fill("4,5")
    dialog.get_by_role("button", name="Confirm").tap()
    expect(tent.get_by_role("button", name="Snow 4.5 cm")).to_be_visible()
    expect(why).to_be_hidden()
    expect(tent.get_by_role("button", name="Acknowledge")).to_be_in_viewport()
