"""The forecast in the running service."""

import socket
import time
from contextlib import contextmanager

import pytest
from pytest import approx

from tests.support.basics import free_port, wait_for
from tests.support.forecasts import HOUR, met_norway, open_meteo, stamp
from tests.support.service import site_text
from windguard.forecast.periods import Period
from windguard.forecast.typed import NotStoredError
from windguard.monitor.commands import ThunderHeard
from windguard.monitor.grounds import Bounds
from windguard.service import Service, core
from windguard.service.forecast_limits import station_limits
from windguard.site import load_site

KIBAEK = '[[structures]]\nid = "marquee"\nbook = "kibaek-12m"\n'
CALM, GALE, STORM = (4, 7), (16, 24), (30, 45)


def text(more=""):
    return site_text(f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}", more=more)


def this_hour(ahead=0):
    return (time.time() + ahead) // HOUR * HOUR


@pytest.fixture
def running(tmp_path, monkeypatch):
    monkeypatch.setattr(core, "TICK_SECONDS", 0.02)

    @contextmanager
    def run(more=""):
        (tmp_path / "site.toml").write_text(text(more))
        with Service(load_site(tmp_path / "site.toml"), tmp_path / "data") as service:
            yield service

    return run


def card(service, index=0):
    return service.status()["structures"][index]


def faults(service):
    return [each["id"] for each in service.status()["faults"] if each["id"].startswith("forecast")]


def test_belts_are_asked_for_once_and_the_forecast_outlives_a_kill(serve, provider):
    hour = this_hour()
    provider.body = open_meteo(hour, [CALM] * 6 + [(12, 24)] + [CALM] * 60)
    service = serve(text(provider.table("open-meteo", "non_commercial = true")))
    first = wait_for(lambda: service.structure()["forecast"])
    assert (first["start"], first["end"]) == (stamp(hour + 5 * HOUR), stamp(hour + 6 * HOUR))
    start, by = (stamp(hour + n * HOUR)[11:16] for n in (5, 4))
    assert first["text"].replace(" tomorrow", "") == (
        f"Without belts the limit is expected from {start}; fit them by {by}."
    )
    assert first["text"] in service.structure()["notices"]
    assert service.structure()["level"] == "no_data"
    strip = service.client.get("/api/v1/forecast").json()["structures"][0]
    assert strip["mean_limit"] == approx(14.82, abs=0.01)
    assert [load >= 1 for load in strip["loads"]].count(True) == 1

    def alerts():
        return [event for event in service.events() if event["type"] == "forecast"]

    wait_for(lambda: alerts() and (service.data / "forecast-told.json").exists())
    service.kill()
    provider.status = 500
    service.start()
    assert wait_for(lambda: service.structure()["forecast"])["start"] == first["start"]

    typed = {"start": stamp(hour + 30 * HOUR), "end": stamp(hour + 31 * HOUR), "mean": 16}
    assert service.post("/api/v1/forecast/typed", typed).status_code == 401
    for wrong in ({"mean": None}, {"gust": 3}, {"end": stamp(hour)}, {"end": "2030-01-01T10:00"}):
        answer = service.post("/api/v1/forecast/typed", typed | wrong, service.token())
        assert answer.status_code == 422
    assert service.post("/api/v1/forecast/typed", typed, service.token()).is_success
    wait_for(lambda: "no gusts" in alerts()[0]["details"]["text"])
    assert len(alerts()) == 2
    assert len(provider.requests) == 1


def test_a_typed_forecast_prepares_or_evacuates_as_the_book_says(running):
    now = time.time()
    with running(KIBAEK) as service:
        key = service.forecasting.enter(Period(now + 1800, now + 2 * HOUR, *STORM), "Ann")
    with running(KIBAEK) as service:
        assert wait_for(lambda: card(service)["forecast"])["text"].startswith("The limit is")
        assert [card(service, i)["level"] for i in (0, 1)] == ["prepare", "evacuate"]
        service.forecasting.withdraw(key, "Ann")
        wait_for(lambda: not card(service)["forecast"])
        assert [card(service, i)["level"] for i in (0, 1)] == ["no_data", "evacuate"]


def test_a_calm_typed_forecast_does_not_overrule_the_provider(running, provider):
    provider.body = met_norway(this_hour(), [GALE] * 9)
    with running(provider.table()) as service:
        service.forecasting.enter(Period(this_hour(), time.time() + HOUR, *CALM), "Ann")
        assert "is over the limit until" in wait_for(lambda: card(service)["forecast"])["text"]
        assert card(service)["level"] == "prepare"


def test_a_typed_forecast_that_cannot_be_stored_does_not_count(running, tmp_path):
    with running() as service:
        (tmp_path / "data" / "forecast-typed.new").mkdir()
        with pytest.raises(NotStoredError):
            service.forecasting.enter(Period(time.time(), time.time() + HOUR, *STORM), "Ann")
        assert service.forecasting.periods(time.time()) == []


@pytest.mark.parametrize("ahead", [-72 * HOUR, 72 * HOUR])
def test_a_wrong_clock_is_said_and_hides_no_storm(running, provider, ahead):
    provider.ahead, provider.body = ahead, met_norway(this_hour(ahead), [STORM] * 9)
    with running(provider.table()) as service:
        wait_for(lambda: card(service)["level"] == "prepare")
        assert wait_for(lambda: faults(service)) == ["forecast:clock"]
    provider.status = 500
    with running(provider.table()) as service:
        expected = "forecast:clock" if ahead > 0 else "forecast:old"
        assert wait_for(lambda: faults(service)) == [expected]


def test_a_provider_that_fails_is_a_fault(running, provider):
    provider.status = 403
    with running(provider.table()) as service:
        assert wait_for(lambda: faults(service)) == ["forecast:none"]


def test_a_clock_that_jumps_under_a_typed_forecast_is_a_fault(running):
    with running() as service:
        clock, now = service.forecasting.clock, time.time()
        service.forecasting.enter(Period(now + 5 * HOUR, now + 6 * HOUR, *STORM), "Ann")
        wait_for(lambda: card(service)["forecast"])
        assert faults(service) == []
        clock.set(now + 9 * HOUR)
        assert wait_for(lambda: faults(service)) == ["forecast:jump"]
        wait_for(lambda: not card(service)["forecast"])
        clock.set(now)
        assert wait_for(lambda: card(service)["forecast"])["start"] == stamp(now + 5 * HOUR)


def test_a_lost_typed_forecast_is_a_fault_and_its_level_stands(running, tmp_path):
    now = time.time()
    with running() as service:
        service.forecasting.enter(Period(now, now + HOUR, *STORM), "Ann")
        wait_for(lambda: card(service)["level"] == "prepare")
    (tmp_path / "data" / "forecast-typed.json").write_bytes(b"\0" * 80)
    with running() as service:
        assert wait_for(lambda: faults(service)) == ["forecast:lost"]
        assert card(service)["level"] == "prepare"
        service.forecasting.enter(Period(now, now + HOUR, *STORM), "Ann")
        wait_for(lambda: not faults(service))


def test_a_fetched_forecast_that_cannot_be_saved_still_counts(running, provider, tmp_path):
    (tmp_path / "data" / "forecast-fetched.new").mkdir(parents=True)
    provider.body = met_norway(this_hour(), [STORM] * 9)
    with running(provider.table()) as service:
        wait_for(lambda: card(service)["level"] == "prepare")
        assert wait_for(lambda: faults(service)) == ["forecast:unsaved"]


def test_the_unsaved_fault_ends_with_the_forecast_that_it_was_about(running, tmp_path):
    (tmp_path / "data" / "forecast-told.new").mkdir(parents=True)
    with running() as service:
        key = service.forecasting.enter(Period(time.time(), time.time() + HOUR, *STORM), "Ann")
        assert wait_for(lambda: faults(service)) == ["forecast:unsaved"]
        service.forecasting.withdraw(key, "Ann")
        wait_for(lambda: not faults(service), 5)


def test_nobody_is_sent_to_fit_belts_under_lightning(running):
    now = time.time()
    with running() as service:
        service.forecasting.enter(Period(now + 600, now + HOUR, *GALE), "Ann")
        assert wait_for(lambda: card(service)["forecast"])["text"].endswith("fit them now.")
        service.command(ThunderHeard(), "Ann")
        wait_for(lambda: card(service)["forecast"]["text"].startswith("The limit is expected"), 5)


def test_a_forecast_of_gusts_alone_counts_against_a_limit_on_the_mean_alone(running):
    now = time.time()
    with running('[[structures]]\nid = "castle"\nmean_limit = "10 m/s"') as service:
        service.forecasting.enter(Period(now, now + HOUR, None, 30), "Ann")
        wait_for(lambda: card(service)["forecast"])
        assert card(service, 1)["level"] == "prepare"
        assert "estimated from the gusts" in card(service, 1)["forecast"]["text"]
        assert "estimated" not in card(service)["forecast"]["text"]


def test_an_officers_lower_limit_lowers_the_forecasts_by_the_same_share(tmp_path):
    (tmp_path / "site.toml").write_text(text())
    tent = load_site(tmp_path / "site.toml").structures[0]
    at_mast = tent.limit("no-belts", "mast")
    whole, halved = (
        station_limits(tent, tent.spec(), "no-belts", {"mast": Bounds(gust, at_mast.mean)})
        for gust in (at_mast.gust, at_mast.gust / 2)
    )
    assert [limit.mean for limit in whole.values()] == approx([14.82, 20.36], abs=0.02)
    assert halved["no-belts"] == approx((whole["no-belts"].gust / 2, whole["no-belts"].mean))
