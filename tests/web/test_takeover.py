"""The full-screen alarm, its sound and the feed's freshness, in Chromium."""

from playwright.sync_api import expect

from tests.support.basics import wait_for
from tests.support.browser import page_url
from tests.support.staged_page import Stage, serious_findings

# Notes what really goes to the speaker and the motor.
LISTEN = """
window.heard = { loops: new Set(), once: [], buzzes: [], contexts: [] };
const { start, stop } = AudioBufferSourceNode.prototype;
AudioBufferSourceNode.prototype.start = function () {
  heard.contexts.push(this.context);
  if (this.loop) heard.loops.add(this);
  else heard.once.push(this.buffer.duration);
  start.call(this);
};
AudioBufferSourceNode.prototype.stop = function () { heard.loops.delete(this); stop.call(this); };
navigator.vibrate = (pattern) => heard.buzzes.push(pattern);
"""
# The energy of each sound that is repeating now, which tells the patterns apart.
SOUNDING = """[...heard.loops].filter((source) => source.context.state === "running")
  .map((source) => Math.round(source.buffer.getChannelData(0).reduce((s, v) => s + v * v, 0)))"""


def button(page, name):
    return page.get_by_role("alertdialog").get_by_role("button", name=name)


def test_one_tap_acknowledges_the_alarms_shown_and_no_newer_one(fair, weather, phone):
    running = fair(speed=8.5)
    phone.goto(page_url(running.port, running.token("officer")))
    takeover = phone.get_by_role("alertdialog")
    expect(takeover).to_have_accessible_name("Prepare")
    for words in ("<img src=x>Bar", "Stop admission", "30.6 km/h", "limit 36.0 km/h"):
        expect(takeover).to_contain_text(words)
    expect(button(phone, "Put aside")).to_have_count(0)
    assert takeover.bounding_box() == {"x": 0, "y": 0, "width": 360, "height": 640}
    phone.keyboard.press("Escape")
    phone.keyboard.press("Escape")
    expect(takeover).to_be_visible()

    held = []
    phone.route("**/acknowledge", lambda route: held.append(route))
    button(phone, "Acknowledge").tap()
    wait_for(lambda: phone.evaluate("true") and held)
    weather.speed = 30
    expect(takeover).to_contain_text("For 2 structures")
    # The tent passes through Prepare on its way, and that alarm would be a newer one too.
    expect(takeover).not_to_contain_text("Stop admission")
    with phone.expect_response("**/acknowledge") as late:
        held[0].continue_()
    assert late.value.status == 409
    assert not any(each["acknowledged"] for each in running.status()["structures"])

    phone.unroute("**/acknowledge")
    expect(button(phone, "Acknowledge")).to_have_attribute("aria-busy", "false")
    button(phone, "Acknowledge").tap()
    expect(takeover).to_have_count(0)
    assert all(each["acknowledged"] for each in running.status()["structures"])


def test_a_press_under_way_does_nothing_and_a_failed_tap_leaves_a_way_out(calm_fair, phone):
    stage, sent = Stage(phone, calm_fair), []
    phone.route("**/acknowledge", lambda route: (sent.append(route.request.url), route.abort()))
    stage.show({"level": "prepare", "alarm": 1}, {"level": "watch", "alarm": 2})
    stage.open(role="officer")
    expect(button(phone, "Put aside")).to_have_count(0)
    acknowledge = button(phone, "Acknowledge")
    expect(acknowledge).to_be_enabled()
    acknowledge.hover()
    phone.mouse.down()
    stage.show({"level": "evacuate", "alarm": 3}, {"level": "watch", "alarm": 2})
    expect(phone.get_by_role("alertdialog").get_by_role("heading", level=2)).to_have_text(
        "Evacuate"
    )
    expect(acknowledge).to_be_enabled()
    phone.mouse.up()
    assert acknowledge.get_attribute("aria-busy") == "false"
    assert not sent

    acknowledge.tap()
    expect(phone.get_by_role("alertdialog")).to_contain_text("No answer from WindGuard")
    assert [url.split("/")[-2] for url in sent] == ["s0"]
    button(phone, "Put aside").tap()
    expect(phone.get_by_role("alertdialog")).to_have_count(0)


def test_each_alarm_has_its_look_and_sound_and_a_viewer_can_put_it_aside(calm_fair, phone):
    stage = Stage(phone, calm_fair)
    phone.add_init_script(LISTEN)
    stage.show({})
    stage.open(role="viewer")
    sound, takeover = phone.locator(".sound"), phone.get_by_role("alertdialog")
    expect(sound).to_contain_text("locked phone")
    sound.get_by_role("button", name="Turn sound on").tap()
    expect(sound).to_contain_text("Sound is on")

    sounds = set()
    alarms = {
        "DRILL: Evacuate": {"level": "evacuate", "drill": True},
        "No wind data": {"level": "watch", "blind": True},
        "Prepare": {"level": "prepare"},
        "Evacuate": {"level": "evacuate"},
    }
    for number, (title, alarm) in enumerate(alarms.items()):
        stage.show(alarm | {"alarm": number})
        expect(takeover).to_have_accessible_name(title)
        expect(takeover.get_by_role("heading", level=2)).to_be_focused()
        expect(button(phone, "Acknowledge")).to_have_count(0)
        (energy,) = wait_for(lambda: phone.evaluate(SOUNDING))
        sounds.add(energy)
        expect(button(phone, "Put aside")).to_be_enabled()
        assert serious_findings(phone) == []
        button(phone, "Put aside").tap()
        expect(takeover).to_have_count(0)
        assert phone.evaluate(SOUNDING) == []
    assert [700, 150, 700, 150, 700] in phone.evaluate("heard.buzzes")

    phone.evaluate("heard.contexts.at(-1).suspend()")
    expect(sound).to_contain_text("Sound has stopped")
    phone.locator(".banner").tap()
    expect(sound).to_contain_text("Sound is on")

    stage.frozen = True
    phone.clock.install()
    wait_for(lambda: phone.clock.fast_forward(5000) or phone.evaluate(SOUNDING))
    sounds.update(phone.evaluate(SOUNDING))
    assert len(sounds) == 5
    assert min(sounds) > 1000


def test_lightning_sounds_once_for_each_storm_and_never_over_an_alarm(calm_fair, phone):
    def thunder_heard():
        """Its pattern is the only one that lasts 5 s."""
        return phone.evaluate("heard.once").count(5)

    def count_down(remaining, shown):
        stage.status["lightning"] = {"distance_km": 8, "remaining": remaining}
        expect(phone.locator(".shelter b")).to_have_text(shown)

    stage = Stage(phone, calm_fair)
    phone.add_init_script(LISTEN)
    stage.show({})
    stage.open()
    count_down(1800, "30:00")
    assert thunder_heard() == 0
    phone.get_by_role("button", name="Turn sound on").tap()
    wait_for(thunder_heard)
    assert [250, 100, 700, 450, 250, 100, 700, 450, 250, 100, 700] in phone.evaluate("heard.buzzes")
    count_down(1790, "29:50")
    assert thunder_heard() == 1

    stage.show({"level": "evacuate", "alarm": 1})
    stage.status["lightning"] = None
    expect(phone.locator(".shelter")).to_be_hidden()
    count_down(1800, "30:00")
    assert thunder_heard() == 1
    stage.show({"level": "evacuate", "alarm": 1, "acknowledged": True})
    wait_for(lambda: thunder_heard() == 2)


def test_after_the_alarm_its_card_is_in_view(calm_fair, phone):
    stage = Stage(phone, calm_fair)
    stage.show({}, {}, {})
    stage.open()
    phone.get_by_role("button", name="Thunder heard").scroll_into_view_if_needed()
    alarm = {"level": "evacuate", "alarm": 1, "advice": ["Get them out."]}
    stage.show({}, alarm, {})
    expect(phone.get_by_role("alertdialog")).to_be_visible()
    stage.show({}, alarm | {"acknowledged": True}, {})
    expect(phone.get_by_role("alertdialog")).to_have_count(0)
    expect(phone.get_by_text("Get them out.")).to_be_in_viewport()


def test_a_phone_that_wakes_never_shows_old_wind_as_live(calm_fair, phone):
    stage = Stage(phone, calm_fair)
    stage.show({})
    stage.open()
    expect(phone.locator(".banner")).to_have_attribute("data-level", "normal")
    # One task, so nothing can be drawn in between. The steady clock stands still, as in sleep.
    asleep, awake = phone.evaluate("""() => {
      const turn = (hidden) => {
        Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
        return [getComputedStyle(document.querySelector(".veil")).opacity,
                document.querySelector("[data-level=normal]") !== null];
      };
      const [asleep, now] = [turn(true), Date.now];
      Date.now = () => now() + 600000;
      return [asleep, turn(false)];
    }""")
    assert asleep == ["1", True]
    assert awake == ["0", False]
    expect(phone.locator(".banner")).to_have_attribute("data-level", "normal")
