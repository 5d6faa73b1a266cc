"""The phone page in Chromium, on a real service."""

import re

from playwright.sync_api import expect

from tests.support.basics import wait_for
from tests.support.browser import page_url
from windguard.language import page_words
from windguard.web.page import page_folder

LEVELS = ("normal", "unrated", "no_data", "watch", "prepare", "evacuate")

# The lowest WCAG contrast ratio of any text that is shown, and the smallest side of any button.
MEASURE = """() => {
  const light = (colour) => colour.match(/[\\d.]+/g).slice(0, 3).map((v) => v / 255)
    .map((v) => (v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4))
    .reduce((sum, v, i) => sum + v * [0.2126, 0.7152, 0.0722][i], 0.05);
  const ground = (node) => {
    const colour = getComputedStyle(node).backgroundColor;
    return colour.startsWith("rgba") ? ground(node.parentElement) : colour;
  };
  const shown = [...document.querySelectorAll("body *")].filter((node) => node.offsetParent);
  const ratios = shown.filter((node) => node.firstChild?.nodeType === Node.TEXT_NODE)
    .map((node) => light(getComputedStyle(node).color) / light(ground(node)));
  const buttons = shown.filter((node) => node.tagName === "BUTTON");
  return [Math.min(...ratios.map((r) => Math.max(r, 1 / r))),
          Math.min(...buttons.flatMap((node) => [node.offsetWidth, node.offsetHeight]))];
}"""


def button(place, name):
    return place.get_by_role("button", name=name)


def test_a_storm_is_handled_by_touch(fair, weather, phone):
    running = fair(quiet_minutes=0.03)
    requests = []
    phone.on("request", lambda request: requests.append(request.url))
    phone.goto(page_url(running.port, running.token("officer")))
    banner, first = phone.locator(".banner"), phone.locator(".card").first
    tent, dialog = phone.locator(".card[data-id=main]"), phone.locator("dialog")

    expect(banner).to_contain_text("Normal")
    expect(phone.locator(".account")).not_to_have_text("Sign in")
    assert phone.url == page_url(running.port)
    assert phone.evaluate("document.cookie") == ""
    expect(phone.locator("h1")).to_have_text("<b>Fair</b>")
    expect(tent.locator(".gust .value")).to_have_text("7.2")  # 2 m/s in km/h

    button(tent, "Change").tap()
    button(dialog, "Confirm").tap()
    expect(tent.locator(".gust .limit")).to_have_text(re.compile(r"limit 11[12]\.\d km/h"))

    button(tent, "Change").focus()
    weather.speed = 15
    expect(banner).to_contain_text("Evacuate")
    expect(first.locator("h2")).to_have_text("<img src=x>Bar")
    expect(button(tent, "Change")).to_be_focused()
    expect(button(first, "Acknowledge")).to_be_in_viewport()
    expect(button(first, "All-clear")).to_be_disabled()
    with phone.expect_request("**/acknowledge") as sent:
        button(first, "Acknowledge").tap()
    assert sent.value.post_data_json == {"alarm": running.status()["structures"][1]["alarm"]}
    expect(first).to_contain_text("Acknowledged")

    weather.speed = 2
    button(first, "All-clear").tap()
    dialog.get_by_label("Reason").fill("Checked the anchors")
    button(dialog, "Give all-clear").tap()
    expect(dialog).to_have_count(0)
    expect(banner).not_to_contain_text("Evacuate")
    assert all(url.startswith(page_url(running.port)) for url in requests)


def test_a_lost_server_is_never_green_and_a_failed_action_says_so(fair, phone):
    running = fair(speed=12)
    phone.goto(page_url(running.port, "wrong"))
    dialog, banner = phone.locator("dialog"), phone.locator(".banner")
    expect(dialog).to_contain_text("not valid")
    dialog.get_by_label("Token").fill(f" {running.token('officer')} ")
    button(dialog, "Sign in").tap()
    expect(dialog).to_have_count(0)
    phone.reload()
    expect(phone.locator(".account")).not_to_have_text("Sign in")
    green = phone.locator("[data-level=normal]")
    expect(green.first).to_be_visible()

    running.kill()
    expect(banner).to_contain_text("No connection")
    expect(banner).to_contain_text("Last known: Evacuate")
    expect(green).to_have_count(0)
    button(phone, "Acknowledge").first.tap()
    expect(phone.get_by_text("No answer from WindGuard")).to_be_visible()

    running.start()
    expect(banner.locator(".word")).to_have_text("Evacuate")


def test_every_level_is_legible_and_a_frozen_link_shows_in_five_seconds(fair, phone):
    running = fair(speed=12)
    status = running.status()
    phone.clock.install()
    phone.route("**/status", lambda route: route.fulfill(json=status))
    phone.goto(page_url(running.port))
    banner, shapes = phone.locator(".banner"), set()
    for level in reversed(LEVELS):
        for place in (status, *status["structures"]):
            place["level"] = level
        phone.clock.run_for(500)
        expect(banner).to_have_attribute("data-level", level)
        shapes.add(banner.locator(".outline").get_attribute("d"))
        for theme in ("light", "dark"):
            phone.emulate_media(color_scheme=theme)
            contrast, target = phone.evaluate(MEASURE)
            assert contrast >= 4.5, (level, theme)
            assert target >= 48
    assert len(shapes) == len(LEVELS)
    assert phone.evaluate("document.documentElement.scrollWidth") == 360

    held = []
    phone.route("**/status", lambda route: held.append(route))
    wait_for(lambda: phone.evaluate("true") and held)
    phone.clock.run_for(4000)
    assert banner.locator(".word").inner_text() == "No connection"
    phone.unroute_all(behavior="ignoreErrors")


def test_the_catalog_has_every_word_that_the_page_says():
    scripts = "".join(path.read_text("utf-8") for path in page_folder().rglob("*.js"))
    said = set(re.findall(r'say\("(\w+)"', scripts))
    assert len(said) > 30
    assert said <= page_words("en").keys()
