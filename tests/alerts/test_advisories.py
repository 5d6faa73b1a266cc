"""Lightning, forecast and outlook, beside the alerts about levels."""

from datetime import UTC, datetime

import pytest

from tests.alerts.test_dispatcher import RISE, dispatch, drain, log, step  # noqa: F401
from windguard.alerts.alert import Kind, Part
from windguard.alerts.outbox import Outbox
from windguard.alerts.quota import Quota
from windguard.alerts.wording import Wording
from windguard.language import Voice, phrase
from windguard.monitor.events import Entry, Event
from windguard.monitor.levels import Level

TIME = datetime(2026, 7, 4, 18, tzinfo=UTC)
WORDING = Wording("Fair", Voice())


@pytest.fixture
def channel(request, webhook):
    return lambda **keys: request.getfixturevalue("dispatch")(webhook.url, **keys)


def entry(kind, **details):
    return Entry(kind, TIME, Event(kind, details=details))


def forecast(text, *structures):
    return entry("forecast", text=text, structures=structures)


def sent_in_order(*alerts):
    outbox, sent = Outbox(), []
    for alert in alerts:
        outbox.add(WORDING.advisory(alert) if isinstance(alert, Entry) else alert, 0)
    while waiting := outbox.next(60):
        sent.append(waiting.alert)
        outbox.taken(waiting)
    return sent


def test_lightning_ignores_the_route_and_an_advisory_follows_its_structures(channel, webhook):
    dispatcher = channel(levels=["evacuate"], structures=["bar"])
    others = [entry("lightning_again"), forecast("Not ours.", "main"), entry("started")]
    ours = [forecast("Gale at 16:00.", "main", "bar"), entry("lightning", distance_km=7.8)]
    dispatcher.advise(others + ours)
    drain(dispatcher)
    told = {body["kind"]: body for body in webhook.received}
    assert len(webhook.received) == 2
    assert [body["level"] for body in webhook.received] == [None, None]
    assert told["lightning"]["text"].startswith("TAKE SHELTER")
    assert "Lightning 8 km away" in told["lightning"]["text"]
    assert told["forecast"]["structures"] == ["bar"]
    assert told["forecast"]["text"].splitlines()[1] == "Gale at 16:00."


def test_a_level_goes_first_then_lightning_and_none_displaces_another():
    watch = WORDING.alert(Kind.RISE, Level.WATCH, "WATCH", [Part("main", "")], TIME)
    outlook = entry("outlook", text="Likely.", structures=["main"])
    sent = sent_in_order(forecast("Gale.", "main"), entry("lightning"), watch, outlook)
    assert [alert.kind for alert in sent] == ["rise", "lightning", "forecast", "outlook"]


@pytest.mark.parametrize("permanent", [True, False])
def test_an_evacuation_that_keeps_failing_does_not_hold_up_lightning(permanent):
    """As when one of an SMS channel's numbers is wrong, and the others work."""
    outbox = Outbox()
    outbox.add(WORDING.alert(Kind.RISE, Level.EVACUATE, "OUT", [Part("main", "")], TIME), 0)
    outbox.add(WORDING.advisory(entry("lightning")), 0)
    outbox.failed(outbox.next(0), 0, permanent=permanent)
    assert outbox.next(0.1).alert.kind is Kind.LIGHTNING
    assert outbox.next(60).alert.kind is Kind.RISE


def test_only_the_newest_word_on_lightning_is_sent():
    sent = sent_in_order(entry("lightning"), entry("lightning_over"), entry("lightning"))
    assert [alert.kind for alert in sent] == ["lightning"]


def test_a_newer_forecast_replaces_an_unsent_one_for_its_own_structures():
    (sent,) = sent_in_order(forecast("Old.", "main", "bar"), forecast("New.", "main"))
    assert {part.structure: part.advice for part in sent.parts} == {"bar": "Old.", "main": "New."}


def test_lightning_has_the_reserve_of_an_urgent_alarm():
    quota = Quota(10)
    quota.restore([0] * 8, 0, 0)
    assert quota.allows(WORDING.advisory(entry("lightning")), 0)
    assert not quota.allows(WORDING.advisory(forecast("Gale.", "main")), 0)
    quota.spend(0)
    assert not quota.allows(WORDING.advisory(entry("lightning")), 0)


@pytest.mark.parametrize(("gust", "as_forecast"), [(10, True), (25, False)])
def test_wind_at_the_limit_is_never_worded_as_a_forecast(channel, webhook, gust, as_forecast):
    dispatcher = channel()
    step(dispatcher, "evacuate", ("level", RISE[1] | {"cause": "forecast", "gust": gust}))
    drain(dispatcher)
    assert ("FORECAST, not by the wind now" in webhook.received[0]["text"]) is as_forecast


def test_back_to_normal_under_lightning_still_says_to_shelter(channel, webhook):
    dispatcher = channel()
    step(dispatcher, "watch", RISE)
    step(dispatcher, "normal", ("level", {}), advice=(phrase("weather.shelter"),))
    drain(dispatcher)
    assert "A tent is no shelter" in webhook.received[-1]["text"]
