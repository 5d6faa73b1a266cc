import json
import logging
import time
import tomllib
from statistics import mean

import pytest
from pytest import approx

from tests.support.forecasts import HOUR, met_norway, open_meteo, stamp
from windguard.errors import UserError
from windguard.forecast.clock import Clock
from windguard.forecast.config import ForecastTable
from windguard.forecast.fetcher import Fetcher, FetchError
from windguard.forecast.news import sift
from windguard.forecast.periods import Exceedance, exceedances
from windguard.forecast.providers import PROVIDERS, met_norway_steps, open_meteo_steps
from windguard.monitor.grounds import Bounds
from windguard.schema import validate


def table(text):
    return validate(ForecastTable, tomllib.loads(text)["forecast"], "site.toml")


@pytest.mark.parametrize(
    ("name", "means", "gusts", "peak"),
    [
        ("open-meteo-kmh", (168, 7.25, 2.868), (168, 15.694, 6.553), "2025-10-27T01"),
        # 21:00 in Toronto.
        ("open-meteo-mph-local-time", (192, 8.583, 3.786), (192, 19.312, 9.019), "2026-03-08T02"),
        ("metno-complete-with-gusts", (84, 5.1, 2.215), (57, 9.1, 4.684), None),
        ("metno-london-no-gusts", (82, 5.2, 2.433), (), None),
    ],
)
def test_real_answers(shared, name, means, gusts, peak):
    def figures(speeds):
        known = [speed for speed in speeds if speed is not None]
        return (len(known), max(known), mean(known)) if known else ()

    answer = json.loads((shared / "captures" / "forecast" / f"{name}.json").read_bytes())
    steps = (open_meteo_steps if peak else met_norway_steps)(answer.get("data", answer))
    assert figures(step.mean for step in steps) == approx(means, abs=0.001)
    assert figures(step.gust for step in steps) == approx(gusts, abs=0.001)
    if peak:
        assert stamp(max(steps, key=lambda step: step.gust).time).startswith(peak)


@pytest.mark.parametrize(
    ("name", "shape", "wind", "hours"),
    [
        ("open-meteo", open_meteo, (5, 20), [(14, 15)]),
        ("open-meteo", open_meteo, (5, 19.9), []),
        ("open-meteo", open_meteo, (15, 16), [(14, 16)]),
        ("met-norway", met_norway, (5, 20), [(14, 16)]),
        ("met-norway", met_norway, (13.1, None), [(14, 16)]),
        ("met-norway", met_norway, (13, None), []),
    ],
)
def test_the_hours_that_the_wind_stamped_15_00_belongs_to(name, shape, wind, hours):
    periods = PROVIDERS[name].read(shape(13 * HOUR, [(2, 3), (2, 3), wind, (2, 3), (2, 3)]))
    assert exceedances(periods, Bounds(20, 15), 0) == [(a * HOUR, b * HOUR) for a, b in hours]


@pytest.mark.parametrize(
    ("name", "terms", "said"),
    [
        ("met.no", "", "contact: missing"),
        ("met-norway", 'contact = "søren@example.org"', "ASCII"),
        ("Open-Meteo", "", "non-commercial"),
        ("yahoo", "", "met-norway"),
    ],
)
def test_a_provider_is_refused_outside_its_terms(provider, name, terms, said):
    with pytest.raises(UserError, match=said):
        table(provider.table(name, terms))


def test_met_norway_is_asked_as_its_terms_say(provider, tmp_path):
    provider.body = met_norway(time.time(), [(3, 5)] * 4)
    fetcher, settings = Fetcher(tmp_path, Clock()), table(provider.table())
    first = fetcher.fetch(settings, None)
    provider.status = 304
    assert fetcher.fetch(settings, first).periods == first.periods
    path, headers = provider.requests[1]
    assert path == "/weatherapi/locationforecast/2.0/complete?lat=52.1235&lon=5.1000"
    assert headers["User-Agent"].startswith("WindGuard/")
    assert headers["User-Agent"].endswith(" safety@example.org")
    assert headers["If-Modified-Since"] == provider.modified
    assert first.expires == approx(time.time() + 2400, abs=60)


def test_the_key_goes_to_the_provider_and_not_to_the_log(provider, tmp_path, caplog):
    caplog.set_level(logging.INFO)
    provider.body = open_meteo(time.time(), [(3, 5)] * 4)
    Fetcher(tmp_path, Clock()).fetch(table(provider.table("open-meteo", 'api_key = "k3y"')), None)
    assert provider.requests[0][0].endswith("&wind_speed_unit=ms&apikey=k3y")
    assert "k3y" not in caplog.text


@pytest.mark.parametrize(
    ("status", "body", "problem"),
    [
        (200, b"<html>Log in</html>", "unreadable"),
        (200, [], "unreadable"),
        (200, met_norway(4e9, []), "unreadable"),
        (200, met_norway(4e9, [(None, None)]), "unreadable"),
        (200, met_norway(4e9, [(float("nan"), 3)]), "unreadable"),
        (200, met_norway(0, [(2, 3)]), "unreadable"),
        (403, b"", "refused"),
        (429, b"", "too_often"),
        (500, b"", "status"),
    ],
)
def test_a_bad_answer_is_no_forecast(provider, tmp_path, status, body, problem):
    provider.status, provider.body = status, body
    with pytest.raises(FetchError, match=problem):
        Fetcher(tmp_path, Clock()).fetch(table(provider.table()), None)


def test_an_exceedance_is_news_once_and_again_when_it_has_crept_two_hours_earlier():
    told, alerts = [], []
    for start in (10, 10, 11, None, 9, 8, 8, 30):
        found = [Exceedance(start * HOUR, (start + 2) * HOUR)] if start else []
        news, told = sift(told, found, 0)
        alerts += [each.start / HOUR for each in news]
    assert alerts == [10, 8, 30]
