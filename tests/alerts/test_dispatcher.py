import json
import logging
import uuid
from dataclasses import fields
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from tests.support.basics import free_port, wait_for
from tests.support.webhook import HANG, WebhookReceiver
from windguard.alerts.config import parse_alert
from windguard.alerts.dispatcher import Dispatcher
from windguard.alerts.host import Hooks
from windguard.language import Voice, phrase, verbatim
from windguard.monitor.events import Entry, Event
from windguard.monitor.levels import Level
from windguard.monitor.views import StructureView
from windguard.units import Unit

TIME = datetime(2026, 7, 4, 18, 20, 31, tzinfo=UTC)
VOICE = Voice(unit=Unit.KMH, zone=ZoneInfo("Europe/Amsterdam"))
RISE = ("level", {"alarm": 1, "rise": True, "gust": 25, "gust_limit": 20})
FALL = ("level", {"alarm": None, "rise": False})
BLIND = ("blind", {"alarm": 2})


@pytest.fixture
def log():
    return []


@pytest.fixture
def dispatch(log, monkeypatch):
    monkeypatch.setattr("windguard.alerts.outbox.RETRY_SECONDS", (0.02,))
    made = []
    hooks = Hooks(log.append, lambda: None, lambda: None, lambda *_: None)

    def make(*urls, saved=None, **keys):
        configs = [parse_alert({"type": "webhook", "url": url, **keys}, "site") for url in urls]
        made.append(Dispatcher(configs, "Riverside", VOICE, hooks))
        made[-1].restore(saved or {})
        made[-1].start()
        return made[-1]

    yield make
    for dispatcher in made:
        dispatcher.stop()


def step(dispatcher, level, *events, structures=("main",), **shown):
    level = Level(level)
    usual = dict.fromkeys(field.name for field in fields(StructureView))
    usual |= {"level": level, "rated": True, "gust": 10, "gust_limit": 20, "advice": ()}
    views = {id_: StructureView(**usual | {"id": id_, "name": id_} | shown) for id_ in structures}
    entries = [
        Entry(uuid.uuid4().hex, TIME, Event(type_, structure, level, details=details))
        for structure in structures
        for type_, details in events
    ]
    dispatcher.publish(entries, views)


def drain(dispatcher):
    wait_for(lambda: not any(dispatcher.snapshot()["unsent"].values()))


def test_one_gust_makes_one_message_with_the_action_first(dispatch, webhook):
    step(dispatch(webhook.url), "evacuate", RISE, structures=("main", "bar"))
    (body,) = wait_for(lambda: webhook.received)
    assert (body["time"], body["level"]) == ("2026-07-04T18:20:31Z", "evacuate")
    assert body["structures"] == ["main", "bar"]
    assert body["text"].splitlines() == [
        "EVACUATE NOW and keep people away.",
        "main: gust 90.0 km/h (limit 72.0 km/h).",
        "bar: gust 90.0 km/h (limit 72.0 km/h).",
        "Riverside, 20:20:31 CEST, 2026-07-04",
    ]


def test_a_storm_is_told_from_its_first_alarm_to_its_end(dispatch, webhook):
    dispatcher = dispatch(webhook.url)
    for level, events, blind in [
        ("normal", [FALL, ("sighted", {})], False),
        ("no_data", [RISE, BLIND], True),
        ("normal", [FALL, ("sighted", {})], False),
        ("watch", [RISE], False),
        ("watch", [("acknowledged", {"alarm": 1})], False),
        ("evacuate", [RISE], False),
        ("evacuate", [BLIND], True),
        ("evacuate", [("sighted", {})], False),
        ("watch", [("all_clear", {}), FALL], False),
        ("normal", [FALL], False),
        ("unrated", [FALL], False),
    ]:
        step(dispatcher, level, *events, blind=blind)
        drain(dispatcher)
    assert [body["text"].splitlines()[0] for body in webhook.received] == [
        "READ THE WIND BY HAND: no sensor is working.",
        "Back to normal. Wind readings are back.",
        "WATCH the wind and secure the site.",
        "EVACUATE NOW and keep people away.",
        "EVACUATE: the evacuation still stands. READ THE WIND BY HAND: no sensor is working.",
        "EVACUATE: the evacuation still stands. Wind readings are back.",
        "ALL CLEAR: an officer has ended the evacuation. Keep watching the wind.",
        "Back to normal. The level has come down.",
    ]
    assert "main: wind unknown." in webhook.received[4]["text"]


def test_starting_unrated_is_told_with_the_present_wind(dispatch, webhook):
    start = ("level", {"previous": "no_data", "alarm": 1, "rise": False})
    step(dispatch(webhook.url), "unrated", start, rated=False, gust_limit=None)
    assert wait_for(lambda: webhook.received)[0]["text"].splitlines()[:2] == [
        "CHECK THE STRUCTURE: it is not rated as it stands.",
        "main: gust 36.0 km/h. Not rated: any limit is only a precaution.",
    ]


def test_names_stay_text_and_a_missing_phrase_costs_no_alarm(dispatch, webhook):
    advice = (verbatim("Fit the belts."), phrase("alert.absent"))
    step(dispatch(webhook.url), "watch", RISE, name='Zelt "Süd" {x}<b>\n\x1aOK', advice=advice)
    lines = wait_for(lambda: webhook.received)[0]["text"].splitlines()
    assert lines[1].startswith('Zelt "Süd" {x}<b> OK: gust')
    assert lines[2].startswith("Fit the belts.")


def test_it_is_retried_unchanged_until_taken(dispatch, webhook, log, monkeypatch):
    monkeypatch.setattr("windguard.alerts.channels._http.TIMEOUT_SECONDS", 1)
    monkeypatch.setenv("ALL_PROXY", f"http://127.0.0.1:{free_port()}")
    webhook.script = [500, 502, 307, 429, HANG]
    dispatcher = dispatch(webhook.url)
    step(dispatcher, "evacuate", RISE)
    wait_for(lambda: len(log) == 2)
    assert [event.type for event in log] == ["alert_failed", "alert_sent"]
    assert log[1].details["attempts"] == len(webhook.attempts) >= 6
    assert all(body == webhook.received[0] for body in webhook.attempts)
    assert dispatcher.faults() == []


def test_after_an_outage_the_present_state_comes_first_and_names_a_missed_evacuation(
    dispatch, webhook, log
):
    webhook.script = [HANG]
    dispatcher = dispatch(webhook.url)
    step(dispatcher, "watch", RISE)
    wait_for(lambda: webhook.attempts)
    step(dispatcher, "prepare", RISE)
    step(dispatcher, "evacuate", RISE)
    step(dispatcher, "normal", ("all_clear", {}), FALL)
    webhook.release()
    drain(dispatcher)
    assert [body["level"] for body in webhook.received] == ["normal"]
    assert "main was evacuated at 20:20:31 CEST" in webhook.received[0]["text"]
    wait_for(lambda: len(log) == 5)
    given_up = [event.level for event in log if event.details.get("retrying") is False]
    assert given_up == ["watch", "prepare", "evacuate"]


def test_a_hanging_channel_holds_up_no_other(dispatch, webhook, monkeypatch):
    monkeypatch.setattr("windguard.alerts.channels._http.TIMEOUT_SECONDS", 600)
    stuck = WebhookReceiver()
    stuck.status = HANG
    step(dispatch(stuck.url, webhook.url), "evacuate", RISE)
    assert wait_for(lambda: stuck.attempts) == wait_for(lambda: webhook.received)
    stuck.close()


@pytest.mark.parametrize("keys", [{}, {"id": "replacement"}])
def test_an_unsent_alert_shows_as_a_fault_and_survives_a_restart(
    dispatch, webhook, log, caplog, keys
):
    caplog.set_level(logging.INFO)
    before = dispatch(f"http://127.0.0.1:{free_port()}/s3cret")
    step(before, "evacuate", RISE)
    fault = VOICE.say(wait_for(before.faults)[0].text)
    assert "cannot be reached" in fault
    before.stop()
    saved = json.dumps(before.snapshot())

    after = dispatch(webhook.url + "?s3cret", saved=json.loads(saved), **keys)
    drain(after)
    step(after, "normal", ("all_clear", {}), FALL)
    drain(after)
    assert [body["level"] for body in webhook.received] == ["evacuate", "normal"]
    assert webhook.received[0]["id"] == log[0].details["alert"]
    assert "s3cret" not in f"{fault} {saved} {log} {caplog.text}"
