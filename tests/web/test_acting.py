"""Orders, notes, limits and sensors, through the API and by touch."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import page_url

MARKUP = "<img src=x onerror=alert(1)> rope"


def choose(place, entry, confirm, **fields):
    """Takes an entry from the menu of a card or sensor. Gives the question that was asked."""
    dialog = place.page.locator("dialog")
    place.get_by_role("button", name="Actions…").tap()
    dialog.get_by_role("button", name=entry).tap()
    for label, text in fields.items():
        dialog.get_by_label(label).fill(text)
    question = dialog.locator("form").inner_text()
    dialog.get_by_role("button", name=confirm).tap()
    expect(dialog.locator("form")).to_have_count(0)
    return question


def acknowledge(page):
    page.locator("dialog").get_by_role("button", name="Acknowledge").tap()
    expect(page.locator("dialog")).to_have_count(0)


def test_orders_and_notes_through_the_api(fair):
    running = fair()

    def post(path, **body):
        return running.post(f"/api/v1/{path}", body, running.token("officer")).status_code

    assert running.post("/api/v1/evacuate").status_code == 401
    assert running.post("/api/v1/evacuate", token=running.token("viewer")).status_code == 403
    assert post("structures//evacuate") == post("notes", text="x", structure="gone") == 404
    assert post("notes", text=" ") == post("notes", text="x" * 1001) == 422
    assert post("structures/main/action", action="advice.evacuate") == 409
    assert running.status()["level"] == "normal"

    assert post("evacuate", reason="Lightning") == 200
    assert [each["level"] for each in running.status()["structures"]] == ["evacuate"] * 2
    assert post("structures/main/down", down=True) == 409
    assert post("structures/main/down", down=True, reason="Flat on the grass") == 200
    assert post("structures/main/evacuate") == 409
    assert post("structures/main/down", down=False) == 200
    assert running.structure()["level"] == "evacuate"


def test_a_second_phone_sees_each_action(fair, phone, chromium):
    running = fair()
    phone.goto(page_url(running.port, running.token("officer")))
    tent = phone.locator(".card[data-id=main]")
    with chromium.new_page() as other:
        other.goto(page_url(running.port, running.token("viewer")))
        newest = other.locator(".activity li").first
        expect(phone.locator(".account")).to_have_text("duty officer")

        choose(tent, "Write a note", "Save note", main=MARKUP)
        expect(newest).to_contain_text(f"Note · {MARKUP}")
        expect(newest).to_contain_text("duty officer · main")
        expect(other.locator("img")).to_have_count(0)
        expect(other.get_by_role("button", name="Actions…")).to_have_count(0)

        choose(tent, "Lower a limit", "Lower limit", Gust="54,0")
        expect(newest).to_contain_text("Limit lowered · Gust 54.0 km/h")
        assert running.structure()["gust_limit"] == pytest.approx(15)
        choose(tent, "Restore the limits", "Restore", Reason="Anchor replaced")
        expect(newest).to_contain_text("Limits restored · Anchor replaced")

        choose(tent, "Order an evacuation", "Evacuate now")
        acknowledge(phone)
        assert [each["level"] for each in running.status()["structures"]] == ["evacuate", "normal"]
        choose(tent, "Mark as taken down", "It is down", Reason="Flat")
        expect(other.locator(".card .badge")).to_have_text(["Normal", "Taken down"])


def test_false_readings_are_struck_and_the_sensor_taken_out(fair, weather, phone):
    running = fair(speed=12)
    phone.goto(page_url(running.port, running.token("officer")))
    expect(phone.locator(".account")).to_have_text("duty officer")
    weather.speed = 2
    acknowledge(phone)
    sensor, banner = phone.locator(".sensors li"), phone.locator(".banner")
    expect(sensor).to_contain_text("7.2 km/h")

    question = choose(sensor, "Strike false readings", "Strike readings", Reason="A child spun it")
    assert "can end an evacuation" in question
    expect(banner).not_to_contain_text("Evacuate")
    question = choose(sensor, "Take out of service", "Take out of service", Reason="Mast lowered")
    assert "can end an evacuation" in question
    expect(banner).to_contain_text("No data")
