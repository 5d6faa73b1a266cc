"""The wall view in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import page_url
from tests.support.staged_page import Stage, assert_accessible_in_both_themes

# What is outside the screen, or sticks out of its tile.
CUT_OFF = """() => {
  const within = (a, b) => a.left >= b.left - 1 && a.right <= b.right + 1
    && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
  const screen = new DOMRect(0, 0, innerWidth, innerHeight);
  return [...document.querySelectorAll(".tile")].filter((tile) => {
    const box = tile.getBoundingClientRect();
    const parts = [...tile.querySelectorAll("h2, b, span, .tile-advice")];
    return !within(box, screen) || parts.some((part) =>
      part.checkVisibility() && !within(part.getBoundingClientRect(), box));
  }).map((tile) => tile.textContent);
}"""

# A fast clock, and a site that keeps changing, inside the page: a day takes seconds.
FAST = """
const [timers, realNow] = [new Map(), Date.now()];
let [now, serial, turn] = [0, 0, 0];
performance.now = () => now;
Date.now = () => realNow + now;
window.setTimeout = (run, ms = 0) => (timers.set(++serial, { run, at: now + ms }), serial);
window.setInterval = (run, ms) => (timers.set(++serial, { run, at: now + ms, ms }), serial);
window.clearTimeout = (id) => timers.delete(id);
const levels = ["normal", "watch", "prepare", "evacuate", "no_data"];
window.runFor = async (status, steps, ms) => {
  window.fetch = async () => {
    if (++turn % 100 > 90) throw new TypeError("no network");
    const structures = Array.from({ length: 8 }, (_, i) => ({
      ...status.structures[0], id: `s${i + (turn >> 3)}`, gust: turn % 30,
      level: levels[(i + turn) % 5], alarm: turn + i,
    }));
    return { ok: true, json: async () => ({ ...status, structures }) };
  };
  for (let step = 0; step < steps; step++) {
    now += ms;
    for (const [id, timer] of [...timers]) {
      if (timer.at > now || !timers.has(id)) continue;
      if (timer.ms) timer.at = now + timer.ms;
      else timers.delete(id);
      timer.run();
    }
    await scheduler.yield();
  }
  return turn;
};
"""


@pytest.fixture
def wall(phone):
    phone.set_viewport_size({"width": 1920, "height": 1080})
    return phone


def test_every_structure_fits_worst_first(calm_fair, wall):
    stage = Stage(wall, calm_fair)
    advice = ["Fit the storm belts if it can be done safely: the limit rises from 81.7 to 112.0."]
    mixed = [
        {"down": True},
        {},
        {"level": "unrated", "rated": False},
        {"level": "watch", "advice": advice, "alarm": 1},
        {"level": "evacuate", "drill": True},
        {"level": "no_data", "blind": True},
        {"level": "prepare", "blind": True},
        {"level": "evacuate", "gust": 40},
    ]
    long = {"name": "Merchandise and lost property by gate 4", "level": "watch", "alarm": 2}
    stage.open("wall.html")
    for count in (1, 2, 5, 12, 13, 30, 50):
        stage.show(*[long | {"advice": advice, "gust": 40}] * count)
        expect(wall.locator(".tile")).to_have_count(count)
        assert wall.evaluate(CUT_OFF) == [], count

    stage.show(*mixed)
    expect(wall.locator(".tile")).to_have_count(8)
    looks = wall.locator(".tile").evaluate_all("(all) => all.map((t) => t.dataset.level).join(' ')")
    assert looks == "evacuate drill prepare watch no_data unrated normal down"
    assert_accessible_in_both_themes(wall)

    stage.show({"down": True})
    expect(wall.locator(".wall-word")).to_have_text("Taken down")
    expect(wall.locator("[data-level=normal]")).to_have_count(0)


def test_it_outlives_a_restart_with_another_site_and_is_never_green_meanwhile(fair, wall):
    running = fair()
    wall.goto(page_url(running.port) + "wall.html")
    expect(wall.locator(".tile h2").last).to_have_text("<img src=x>Bar")
    expect(wall.locator(".tile[data-level=normal]")).to_have_count(2)
    wall.evaluate("window.sameLoad = true")

    running.kill()
    expect(wall.locator(".wall-word")).to_have_text("No connection")
    assert wall.locator("[data-level=normal]").count() == 0
    assert wall.locator(".tile-wind b").all_inner_texts() == ["\N{EN DASH}"] * 2

    site = running.site.read_text("utf-8").replace("café #1?", "stage")
    running.site.write_text(site + '[[structures]]\nid = "arch"\ngust_limit = "9 m/s"\n', "utf-8")
    running.start()
    expect(wall.locator(".tile[data-level=normal]")).to_have_count(3)
    assert wall.evaluate("window.sameLoad")


def test_a_script_that_breaks_leaves_no_green(calm_fair, chromium):
    with chromium.new_page() as page:
        stage = Stage(page, calm_fair)
        stage.show({})
        stage.open("wall.html")
        expect(page.locator(".wall-word")).to_have_text("Normal")
        expect(page.locator(".veil")).to_have_css("opacity", "0")
        stage.status["structures"] = [None]
        expect(page.locator(".veil")).to_have_css("opacity", "1", timeout=30_000)


def test_days_of_changes_leave_nothing_behind(calm_fair, wall):
    running = calm_fair
    wall.add_init_script(FAST)
    wall.goto(page_url(running.port) + "wall.html")
    expect(wall.locator(".tile")).to_have_count(2)
    tools = wall.context.new_cdp_session(wall)

    def after(polls):
        arguments = [running.status(), polls, 300_000]
        asked = wall.evaluate("(given) => runFor(...given)", arguments)
        wall.screenshot(clip={"x": 0, "y": 0, "width": 1, "height": 1})
        tools.send("HeapProfiler.collectGarbage")
        heap = tools.send("Runtime.getHeapUsage")["usedSize"]
        return asked, heap, tools.send("Memory.getDOMCounters")

    _, heap, before = after(300)
    asked, later_heap, later = after(900)
    assert asked > 1100
    assert later["nodes"] < before["nodes"] + 50
    assert later["jsEventListeners"] <= before["jsEventListeners"]
    assert later_heap < heap + 200_000
