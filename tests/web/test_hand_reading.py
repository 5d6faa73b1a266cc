from playwright.sync_api import expect

from tests.support.browser import acknowledge, page_url
from tests.support.service import site_text


def test_an_officer_enters_a_hand_held_reading_in_the_sites_units(serve, anemometer, phone):
    quick = 'format = "nmea"\nstale_seconds = 1'
    service = serve(site_text(anemometer.source, sensor=quick, top='units = "km/h"'))
    assert service.post("/api/v1/hand-reading", {"gust": 3}).status_code == 401
    phone.goto(page_url(service.port, service.token("officer")))
    expect(phone.locator(".account")).not_to_have_text("Sign in")
    acknowledge(phone)
    card = phone.locator(".card")
    card.get_by_role("button", name="hand-held").tap()
    phone.get_by_label("Highest speed, in km/h").fill("18,0")
    phone.get_by_role("button", name="Enter", exact=True).tap()
    expect(card).to_contain_text("Manual reading")
    assert (service.structure()["level"], service.structure()["gust"]) == ("normal", 5)
    explained = service.client.get("/api/v1/structures/main/limits").json()
    assert "hand-held" in {case["sensor"] for case in explained["cases"]}
