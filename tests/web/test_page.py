"""The phone page in Chromium, on a real service."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.basics import wait_for
from tests.support.browser import page_url
from tests.support.staged_page import Stage, serious_findings
from windguard.language import LANGUAGES, page_words
from windguard.web.page import page_folder

LEVELS = ("normal", "unrated", "no_data", "watch", "prepare", "evacuate")
SIZES = ({"width": 360, "height": 640}, {"width": 1920, "height": 1080})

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

# Words, and speeds with their unit, that are split over two lines or stick out of their box.
BROKEN = """() => {
  const [found, texts] = [[], document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT)];
  while (texts.nextNode()) {
    const { data, parentElement: parent } = texts.currentNode;
    if (!parent.checkVisibility()) continue;
    const box = parent.closest("button, a, p, li, label, body").getBoundingClientRect();
    for (const { 0: word, index } of data.matchAll(/[\\d.]+\\skm.+?h|\\p{L}+/gu)) {
      const range = new Range();
      range.setStart(texts.currentNode, index);
      range.setEnd(texts.currentNode, index + word.length);
      const { right } = range.getBoundingClientRect();
      if (range.getClientRects().length > 1 || right > box.right + 1) found.push(word);
    }
  }
  return found;
}"""


def button(place, name):
    return place.get_by_role("button", name=name)


@pytest.mark.parametrize("size", SIZES)
def test_a_storm_is_handled_by_touch(fair, weather, phone, size):
    phone.set_viewport_size(size)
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
    expect(tent.locator(".gust .limit")).to_have_text(re.compile(r"limit 11[12]\.\d\skm/h"))

    weather.speed = 15
    expect(banner).to_contain_text("Evacuate")
    expect(first.locator("h2")).to_have_text("<img src=x>Bar")
    with phone.expect_request("**/acknowledge") as sent:
        button(dialog, "Acknowledge").tap()
    assert sent.value.post_data_json == {"alarm": running.status()["structures"][1]["alarm"]}
    expect(first).to_contain_text("Acknowledged")
    expect(button(first, "All-clear")).to_be_disabled()
    clear_out = first.get_by_role("checkbox", name="Evacuate and keep people away")
    expect(clear_out).to_be_in_viewport()
    clear_out.tap()
    expect(clear_out).to_be_checked()

    weather.speed = 2
    button(first, "All-clear").tap()
    dialog.get_by_label("Reason").fill("Checked the anchors")
    button(dialog, "Give all-clear").tap()
    expect(dialog).to_have_count(0)
    expect(banner).not_to_contain_text("Evacuate")
    assert all(url.startswith(page_url(running.port)) for url in requests)


def test_a_lost_server_is_never_green_and_a_failed_action_says_so(fair, weather, phone):
    running = fair()
    phone.goto(page_url(running.port, "wrong"))
    dialog, banner = phone.locator("dialog"), phone.locator(".banner")
    expect(dialog).to_contain_text("not valid")
    dialog.get_by_label("Token").fill(f" {running.token('officer')} ")
    button(dialog, "Sign in").tap()
    expect(dialog).to_have_count(0)
    phone.reload()
    expect(phone.locator(".account")).not_to_have_text("Sign in")
    green = phone.locator("[data-level=normal]")
    weather.speed = 12
    expect(banner).to_contain_text("Evacuate")
    expect(phone.locator(".card").first.locator(".gust .value")).to_have_text("43.2")
    button(dialog, "Acknowledge").tap()
    expect(dialog).to_have_count(0)
    expect(green.first).to_be_visible()

    running.kill()
    expect(banner).to_contain_text("No connection")
    expect(banner).to_contain_text("Last known: Evacuate")
    expect(green).to_have_count(0)
    phone.get_by_role("checkbox").first.tap()
    expect(phone.get_by_text("No answer from WindGuard")).to_be_visible()
    expect(phone.get_by_role("checkbox").first).not_to_be_checked()

    running.start()
    expect(banner.locator(".word")).to_have_text("Evacuate")


def test_every_level_is_legible_and_a_frozen_link_shows_in_five_seconds(fair, phone):
    running = fair(speed=12)
    status = running.status()
    for structure in status["structures"]:
        structure["acknowledged"] = True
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


def test_axe_finds_nothing_serious_in_any_level_view_or_menu(fair, phone):
    running = fair(speed=12)
    status = running.status()
    bar = status["structures"][1] | {"acknowledged": True, "trend": "rising"}
    looks = [{"level": level} for level in LEVELS] + [{"level": "normal", "down": True}]
    status["structures"] = [bar | look | {"id": str(n)} for n, look in enumerate(looks)]
    phone.route("**/status", lambda route: route.fulfill(json=status))
    phone.goto(page_url(running.port, running.token("officer")))
    expect(phone.locator(".activity")).to_be_visible()
    for size, theme in zip(SIZES, ("light", "dark"), strict=True):
        phone.set_viewport_size(size)
        phone.emulate_media(color_scheme=theme)
        assert serious_findings(phone) == []
    phone.set_viewport_size(SIZES[0])
    button(phone, "Actions…").first.tap()
    assert serious_findings(phone) == []
    button(phone, "Lower a limit").tap()
    expect(phone.get_by_label("Gust limit")).to_be_visible()
    assert serious_findings(phone) == []
    button(phone, "Cancel").tap()
    phone.get_by_role("link", name="More").tap()
    expect(phone.get_by_text("On this phone")).to_be_visible()
    assert serious_findings(phone) == []


def test_fifty_structures_fold_to_rows_and_down_is_never_green(calm_fair, phone):
    running = calm_fair
    status = running.status()
    tent = status["structures"][0] | {"mean": 10.8}
    tents = status["structures"] = [tent | {"id": str(n), "name": f"Tent {n}"} for n in range(50)]
    tents[0]["down"] = True
    status["level"] = tents[30]["level"] = "watch"
    phone.route("**/status", lambda route: route.fulfill(json=status))
    phone.goto(page_url(running.port))
    cards = phone.locator(".card")
    expect(cards.last.locator("header")).to_have_text("Tent 0Taken down")
    expect(phone.locator(".card.open h2")).to_have_text(["Tent 30"])
    expect(cards.first.locator(".mean")).to_contain_text("6 Bft")  # WMO: from 10.8 m/s
    button(phone, "Tent 49").tap()
    expect(phone.locator(".card.open h2")).to_have_text(["Tent 30", "Tent 49"])
    assert phone.evaluate("document.documentElement.scrollWidth") == 360

    for each in (status, *tents):
        each.update(level="normal", down=True)
    expect(phone.locator(".banner .word")).to_have_text("Taken down")
    expect(phone.locator("[data-level=normal]:visible")).to_have_count(0)


def test_the_page_follows_the_site_unless_the_phone_has_chosen(calm_fair, phone):
    running = calm_fair
    status = running.status()
    status["structures"][0]["gust"] = 5
    phone.route("**/status", lambda route: route.fulfill(json=status))
    phone.goto(page_url(running.port))
    gust = phone.locator(".gust .figures").first
    expect(gust).to_have_text("18.0km/h")
    status["units"] = "m/s"
    expect(gust).to_have_text("5.0m/s")

    phone.get_by_role("link", name="More").tap()
    phone.get_by_label("kn").tap()
    phone.get_by_label("Dark").tap()
    phone.get_by_role("link", name="Wind").tap()
    phone.reload()
    expect(gust).to_have_text("9.7kn")
    expect(phone.locator("body")).to_have_css("background-color", "rgb(11, 17, 23)")

    dutch = {"language": "nl", "words": page_words("nl")}
    phone.route("**/words", lambda route: route.fulfill(json=dutch))
    status["language"] = "nl"
    expect(phone.locator(".gust .label").first).to_have_text("Windstoot")
    expect(phone.locator("html")).to_have_attribute("lang", "nl")


def test_no_language_has_a_word_broken_or_cut_off(calm_fair, phone):
    def broken(place):
        expect(place).to_be_visible()
        return [(language, word) for word in phone.evaluate(BROKEN)]

    stage, found, spoken = Stage(phone, calm_fair), [], {}
    stage.show({"id": "main", "level": "prepare", "gust": 30, "gust_limit": 31.1})
    stage.status["level"] = "prepare"
    phone.route("**/words", lambda route: route.fulfill(json=spoken))
    spoken.update(language="en", words=page_words("en"))
    stage.open(role="officer")
    for language in LANGUAGES:
        words = page_words(language)
        spoken.update(language=language, words=words)
        stage.status["language"] = language
        button(phone, words["thunder_heard"]).tap()
        found += broken(phone.locator("dialog"))
        button(phone, words["cancel"]).tap()
        phone.get_by_role("link", name=words["view_charts"]).tap()
        found += broken(phone.locator(".chart-readout small", has_text="km").first)
        phone.get_by_role("link", name=words["view_wind"], exact=True).tap()
    assert not found, found


def test_activity_goes_on_in_a_new_log(calm_fair, phone):
    def note(number, text):
        event = {"type": "note", "actor": "Ann", "time": calm_fair.status()["time"]}
        return {"events": [event | {"id": number, "details": {"text": text}}]}

    log = note(900, "In the damaged log")
    phone.route("**/events?*", lambda route: route.fulfill(json=log))
    phone.goto(page_url(calm_fair.port, calm_fair.token("officer")))
    expect(phone.locator(".activity li")).to_contain_text(["In the damaged log"])
    log = note(3, "In the new log")
    expect(phone.locator(".activity li")).to_contain_text(["In the new log"])


def test_the_first_load_is_under_150_kb(calm_fair, phone):
    running = calm_fair
    phone.goto(page_url(running.port))
    expect(phone.locator(".card").first).to_be_visible()
    sizes = phone.evaluate("performance.getEntries().map((entry) => entry.transferSize ?? 0)")
    assert 20_000 < sum(sizes) < 150_000

    def script(**headers):
        return running.client.get("/js/main.js", headers=headers)

    packed, plain = script(), script(**{"Accept-Encoding": "gzip;q=0"})
    assert packed.headers["Content-Encoding"] == "gzip"
    assert "Content-Encoding" not in plain.headers
    assert packed.content == plain.content == (page_folder() / "js/main.js").read_bytes()


def test_the_catalog_has_every_word_that_the_page_says():
    scripts = "".join(path.read_text("utf-8") for path in page_folder().rglob("*.js"))
    said = set(re.findall(r'say\("(\w+)"', scripts))
    assert len(said) > 30
    assert said <= page_words("en").keys()
