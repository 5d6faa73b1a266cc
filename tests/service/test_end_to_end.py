"""From a sensor's bytes to a person, through real processes."""

import json
import sqlite3
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.basics import wait_for
from tests.support.browser import acknowledge, page_url
from tests.support.service import site_text
from tests.support.webhook import HANG, WebhookReceiver
from windguard.service import Service
from windguard.site import load_site
from windguard.store import queries, slots
from windguard.store.database import Database
from windguard.store.state_file import StateFile


def hook(webhook):
    return f'[[alerts]]\ntype = "webhook"\nurl = "{webhook.url}"'


def test_a_real_capture_drives_the_service_and_its_dropout_is_never_calm(shared, serve, terminal):
    lines = (shared / "captures/nmea0183/plaka-dropout.log").read_bytes().splitlines(True)
    source = f"serial://{terminal.path}?baud=4800"
    service = serve(site_text(source, sensor='format = "nmea"\nstale_seconds = 2'))

    def sensor_after(data):
        terminal.write(data)
        return service.status()["sensors"][0]

    # The wind is never zero in the lines after the dropout, so they lead up to it too.
    dropout, wind = b"".join(lines[4323:4548]), b"".join(lines[4548:4800])
    # The capture's highest relative wind is 6.796 m/s.
    live = wait_for(lambda: (sensor := sensor_after(wind))["ok"] and sensor)
    assert 0 < live["gust"] <= 6.796

    def lost():
        sensor = sensor_after(dropout)
        assert sensor["gust"] is None or sensor["gust"] > 0
        return not sensor["ok"] and sensor

    assert "invalid" in wait_for(lost)["problem"]
    assert service.status()["level"] == "no_data"
    wait_for(lambda: sensor_after(wind)["ok"])
    assert service.status()["level"] == "normal"


def test_wind_over_mqtt_reaches_webhook_phone_and_log(serve, mosquitto, webhook, phone):
    sensor = 'format = "json"\nunit = "km/h"\nspeed_field = "wind.speed"\ngust_field = "wind.gust"'
    # Going blind while the browser starts would be a second alarm.
    sensor += "\nstale_seconds = 200"

    def level_after(gust):
        mosquitto.publish("site/wind", json.dumps({"wind": {"speed": 18, "gust": gust}}))
        return service.status()["level"]

    mosquitto.publish("site/wind", json.dumps({"wind": {"speed": 90, "gust": 150}}), retain=True)
    source = f"mqtt://127.0.0.1:{mosquitto.port}/site/wind"
    service = serve(site_text(source, sensor=sensor, more=hook(webhook)))
    wait_for(lambda: service.status()["sensors"][0]["rejected"] == {"old": 1})
    assert service.status()["level"] == "no_data"
    wait_for(lambda: level_after(20) == "normal")

    mosquitto.stop()
    mosquitto.start()
    webhook.script = [500]
    wait_for(lambda: level_after(90) == "evacuate")
    alert = wait_for(lambda: [a for a in webhook.received if a["level"] == "evacuate"])[0]
    assert alert["structures"] == ["main"]
    assert "25.0" in alert["text"]

    phone.goto(page_url(service.port, service.token("officer")))
    expect(phone.locator(".banner .word")).to_have_text("Evacuate")

    acknowledge(phone)
    assert service.structure()["acknowledged"]
    story = {("level", "evacuate", None), ("acknowledged", "evacuate", "duty officer")}
    wait_for(lambda: story <= {(e["type"], e["level"], e["actor"]) for e in service.events()})
    assert "alert_sent" in {event["type"] for event in service.events()}
    with closing(Database(service.data)) as database:
        wait_for(lambda: any(row.gust == pytest.approx(25) for row in wind_rows(database)))


def wind_rows(database):
    now = datetime.now(UTC)
    return queries.wind(database, "mast", now - timedelta(hours=1), now)


@pytest.mark.parametrize("lost", [None, "windguard.db*", "state-*.bin"])
def test_8_an_evacuation_outlives_kill_9_and_a_ruined_file(serve, anemometer, lost):
    service = serve(site_text(anemometer.source))
    anemometer.blow(30)
    wait_for(lambda: service.status()["level"] == "evacuate")
    if lost:
        wait_for(lambda: "evacuate" in {event["level"] for event in service.events()})
    service.kill()
    for path in service.data.glob(lost) if lost else ():
        path.write_bytes(b"ruined" * 2000)
    anemometer.blow(1)
    service.start()
    wait_for(lambda: service.status()["sensors"][0]["ok"])
    assert service.status()["level"] == "evacuate"
    if lost:
        wait_for(lambda: service.status()["faults"])


def test_8_states_acknowledgements_and_unsent_alerts_outlive_kill_9(serve, anemometer, webhook):
    webhook.status = 503
    service = serve(site_text(anemometer.source, more=hook(webhook)))
    assert service.act("state", state="belts").status_code == 200
    anemometer.blow(35)
    tried = wait_for(lambda: [a for a in webhook.attempts if a["level"] == "evacuate"])[0]
    assert service.act("acknowledge").status_code == 200
    before = service.structure()
    service.kill()
    webhook.status = 200
    service.start()
    wait_for(lambda: tried["id"] in [alert["id"] for alert in webhook.received])
    after = service.structure()
    assert (after["state"], after["alarm"], after["acknowledged"]) == (
        "belts",
        before["alarm"],
        True,
    )


def test_9_the_alarm_path_stands_alone(serve, anemometer, webhook):
    with closing(WebhookReceiver()) as hanging:
        hanging.status = HANG
        service = serve(site_text(anemometer.source, more=f"{hook(hanging)}\n{hook(webhook)}"))
        service.events()
        with closing(sqlite3.connect(service.data / "windguard.db", timeout=30)) as intruder:
            intruder.execute("BEGIN EXCLUSIVE")
            anemometer.blow(30)
            wait_for(lambda: "evacuate" in [alert["level"] for alert in webhook.received])
            assert service.act("acknowledge").status_code == 200
            wait_for(lambda: "storage" in [fault["id"] for fault in service.status()["faults"]])
        wait_for(lambda: "acknowledged" in {event["type"] for event in service.events()})


def test_a_missing_device_is_no_data_with_a_reason(serve, tmp_path, webhook):
    sensor = 'format = "nmea"\nstale_seconds = 1'
    service = serve(site_text(f"serial://{tmp_path}/ttyGONE", sensor=sensor, more=hook(webhook)))
    assert "ttyGONE" in wait_for(lambda: service.status()["faults"])[0]["text"]
    assert service.status()["level"] == "no_data"
    wait_for(lambda: "no_data" in [alert["level"] for alert in webhook.received])


def test_8_a_level_is_shown_only_once_it_would_outlive_a_kill(tmp_path, anemometer, monkeypatch):
    overwrite = slots.overwrite

    def slow_card(*arguments):
        time.sleep(0.5)
        overwrite(*arguments)

    monkeypatch.setattr(slots, "overwrite", slow_card)
    monkeypatch.setattr("windguard.service.core.HAND_OVER_SECONDS", 30)
    (tmp_path / "site.toml").write_text(site_text(anemometer.source))
    with Service(load_site(tmp_path / "site.toml"), tmp_path / "data") as service:
        anemometer.blow(30)
        wait_for(lambda: service.status()["level"] == "evacuate")
        saved = StateFile(tmp_path / "data").load()
    assert saved["monitor"]["structures"]["main"]["held"] == "evacuate"
