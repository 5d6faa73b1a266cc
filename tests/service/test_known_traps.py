"""Inputs on which wind alarms are known to fail, sent to the running service."""

from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.support.basics import wait_for, windguard
from tests.support.service import site_text

QUICK = 'format = "nmea"\nstale_seconds = 1.5'


def sensor(service):
    return service.status()["sensors"][0]


def test_10_each_unit_of_mwv_is_converted(serve, anemometer):
    service = serve(site_text(anemometer.source))
    for number, unit, speed in [(20, "N", 10.289), (18, "K", 5.0), (55, "S", 24.587)]:
        anemometer.blow(number, unit=unit)
        wait_for(lambda speed=speed: sensor(service)["gust"] == pytest.approx(speed, abs=0.001))
    assert service.status()["level"] == "evacuate"


def test_10_units_are_never_guessed(tmp_path):
    site = tmp_path / "site.toml"
    site.write_text(site_text("udp://127.0.0.1:10110", sensor='format = "number"'))
    refusal = windguard("run", site, "--host", "127.0.0.1", "--data", tmp_path / "data")
    assert (refusal.returncode, "unit" in refusal.stderr) == (2, True)


@pytest.mark.parametrize("fields", [{"speed": ""}, {"speed": 1, "status": "V"}, None])
def test_an_empty_field_status_v_or_silence_does_not_clear_an_alarm(serve, anemometer, fields):
    anemometer.blow(30)
    rules = "[rules]\nquiet_minutes = 0.005"
    service = serve(site_text(anemometer.source, sensor=QUICK, more=rules))
    wait_for(lambda: service.status()["level"] == "evacuate")
    if fields:
        anemometer.blow(**fields)
    else:
        anemometer.fall_silent()
    card = wait_for(lambda: (card := service.structure())["blind"] and card)
    assert (card["level"], card["gust"]) == ("evacuate", None)
    assert service.act("all-clear", reason="It looks calm").status_code == 409


def test_7_durations_use_the_monotonic_clock(serve, anemometer, tmp_path):
    library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"))
    offset = tmp_path / "clock"

    def set_clock(days):
        offset.with_suffix(".new").write_text(f"{days:+}d")
        offset.with_suffix(".new").replace(offset)

    def days_off():
        shown = datetime.fromisoformat(service.status()["time"])
        return round((shown - datetime.now(UTC)).total_seconds() / 86400)

    set_clock(0)
    service = serve(
        site_text(anemometer.source),
        {
            "LD_PRELOAD": str(library),
            "FAKETIME_TIMESTAMP_FILE": str(offset),
            "FAKETIME_CACHE_DURATION": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        },
    )
    anemometer.blow(30)
    alarm = wait_for(lambda: (card := service.structure())["level"] == "evacuate" and card)["alarm"]
    anemometer.blow(2)
    for days in (1, -1):
        set_clock(days)
        wait_for(lambda days=days: days_off() == days)
        wait = service.structure()["all_clear"]["wait"]
        wait_for(lambda wait=wait: service.structure()["all_clear"]["wait"] < wait)
        card = service.structure()
        assert (card["blind"], card["alarm"], card["all_clear"]["wait"] > 400) == (
            False,
            alarm,
            True,
        )
        assert service.act("all-clear", reason="A day has passed").status_code == 409
