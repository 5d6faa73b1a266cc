"""Routes, pauses, refusals, batching, tickets and faults."""

import time
from datetime import UTC, datetime

import pytest

from tests.alerts.test_dispatcher import FALL, RISE, dispatch, drain, log, step  # noqa: F401
from tests.support.basics import wait_for
from windguard.alerts import tickets
from windguard.alerts.alert import Kind, Part
from windguard.alerts.channels import Channel, DeliveryError
from windguard.alerts.channels.webhook import Settings
from windguard.alerts.faults import FaultWatch
from windguard.alerts.outbox import Outbox
from windguard.alerts.wording import Wording
from windguard.language import Voice, verbatim
from windguard.monitor.levels import Level

# ruff: noqa: F811


def evacuation(structure):
    part = Part(structure, structure, alarm=1)
    now = datetime.now(UTC)
    return Wording("Site", Voice()).alert(Kind.RISE, Level.EVACUATE, "EVACUATE", [part], now)


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ({"from_level": "prepare"}, [("prepare", ["main", "bar"]), ("evacuate", ["main", "bar"])]),
        ({"levels": ["evacuate"], "structures": ["bar"]}, [("evacuate", ["bar"])]),
    ],
)
def test_a_route_gets_only_its_levels_and_structures(dispatch, webhook, keys, told):
    dispatcher = dispatch(webhook.url, **keys)
    for level in ("watch", "prepare", "evacuate"):
        step(dispatcher, level, RISE, structures=("main", "bar"))
        drain(dispatcher)
    assert [(body["level"], body["structures"]) for body in webhook.received] == told


def test_a_refusal_drops_a_warning_but_never_an_evacuation(dispatch, webhook, log):
    webhook.status = 403
    dispatcher = dispatch(webhook.url)
    step(dispatcher, "watch", RISE)
    drain(dispatcher)
    step(dispatcher, "evacuate", RISE)
    wait_for(lambda: len(log) == 2)
    assert [event.details["retrying"] for event in log] == [False, True]
    assert len(dispatcher.snapshot()["unsent"]["webhook"]) == 1


def test_a_pause_that_the_service_asks_for_is_kept(dispatch, webhook, log, monkeypatch):
    tried = []

    class Limited(Channel):
        def send(self, alert):
            tried.append(time.monotonic())
            if len(tried) == 1:
                raise DeliveryError(verbatim("slow down"), retry_after=0.5)

    monkeypatch.setattr(Settings, "connect", lambda *_: Limited())
    step(dispatch(webhook.url), "evacuate", RISE)
    wait_for(lambda: len(tried) == 2)
    assert tried[1] - tried[0] >= 0.5


def test_a_cause_other_than_wind_is_named(dispatch, webhook):
    dispatcher = dispatch(webhook.url)
    step(dispatcher, "evacuate", ("level", RISE[1] | {"cause": "order"}))
    drain(dispatcher)
    step(dispatcher, "normal", FALL, down=True)
    drain(dispatcher)
    ordered, down = (body["text"].lower() for body in webhook.received)
    assert ("officer" in ordered, "taken down" in down, "normal" in down) == (True, True, False)


def test_the_first_of_ten_tents_goes_at_once_and_the_rest_together():
    outbox = Outbox()
    outbox.add(evacuation("tent0"), 100.0)
    first = outbox.next(100.0)
    assert first.due <= 100.0
    first.tried = True
    outbox.taken(first)
    for number in range(1, 10):
        outbox.add(evacuation(f"tent{number}"), 100.0 + number / 10)
    (rest,) = outbox.alerts()
    assert (len(rest.structures), outbox.next(101.0).due) == (9, 102.0)


def test_a_ticket_expires_also_while_the_service_is_down():
    issued = tickets.Tickets("http://site/")
    ticket = issued.stamp("sms", evacuation("main")).ticket
    saved = issued.snapshot(time.monotonic())
    for downtime, valid in ((3600, True), (3 * 3600, False)):
        restored = tickets.Tickets("http://site/")
        restored.restore(saved, downtime, time.monotonic())
        assert (restored.find(ticket) is not None) == valid


def test_a_flapping_fault_is_told_once_and_a_blip_not_at_all():
    watch, told = FaultWatch(), []
    for second in range(400):
        present = {"flap": "text"} if second < 300 and second % 10 < 5 else {}
        present |= {"blip": "text"} if second < 5 else {}
        told += [(change.fault, change.ended) for change in watch.review(present, (), second)]
    assert told == [("flap", False), ("flap", True)]


def test_a_structure_that_left_the_site_file_leaves_its_ticket(dispatch, webhook):
    dispatcher = dispatch(webhook.url)
    step(dispatcher, "prepare", RISE, structures=("main", "bar"), alarm=1)
    (key,) = dispatcher.snapshot()["tickets"]
    step(dispatcher, "prepare", structures=("bar",), alarm=1)
    assert dispatcher.tickets.open_alarms(dispatcher.tickets.find(key)) == {"bar": 1}


def test_a_channel_that_is_added_during_an_alarm_learns_its_cause(dispatch, webhook):
    unheard = dispatch()
    step(unheard, "evacuate", ("level", RISE[1] | {"cause": "order"}))
    assert dispatch(webhook.url, saved=unheard.snapshot()).snapshot()["causes"] == {"main": "order"}
