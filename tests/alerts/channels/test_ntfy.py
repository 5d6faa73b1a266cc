import pytest

from tests.support.push_host import alarm, refusal
from windguard.alerts.alert import Kind
from windguard.alerts.config import parse_alert
from windguard.monitor.levels import Level


@pytest.mark.parametrize(
    ("kind", "level", "priority"),
    [
        (Kind.RISE, Level.EVACUATE, 5),
        (Kind.TEST, None, 5),
        (Kind.LIGHTNING, None, 5),
        (Kind.LIGHTNING_OVER, None, 5),
        (Kind.RISE, Level.PREPARE, 4),
        (Kind.BLIND, Level.NO_DATA, 4),
        (Kind.FAULT, None, 4),
        (Kind.ACKNOWLEDGED, Level.EVACUATE, 3),
        (Kind.ALL_CLEAR, Level.NORMAL, 3),
        (Kind.FORECAST, None, 3),
    ],
)
def test_priority(ntfy, push, kind, level, priority):
    push(ntfy.table()).send(alarm(kind=kind, level=level))
    assert ntfy.messages[0]["priority"] == priority


def test_only_an_alarm_has_a_button(ntfy, push):
    channel = push(ntfy.table())
    channel.send(alarm())
    channel.send(alarm(ticket=None, ack_url=None))
    (button,) = ntfy.messages[0]["actions"]
    assert (button["action"], button["method"], button["url"]) == ("http", "POST", alarm().ack_url)
    assert "actions" not in ntfy.messages[1]
    assert ntfy.messages[1]["click"] == alarm().page_url


@pytest.mark.parametrize(("code", "wait", "words"), [(42901, 5, "pause"), (42908, 60, "used up")])
def test_rate_and_quota_are_told_apart(ntfy, push, code, wait, words):
    ntfy.script = [(429, {"code": code, "http": 429})]
    error, said = refusal(push(ntfy.table()).send, alarm())
    assert (error.permanent, error.retry_after) == (False, wait)
    assert words in said


def test_only_the_hosted_service_has_a_daily_quota():
    table = {"type": "ntfy", "topic": "wind"}
    assert parse_alert(table, "site.toml").quota() == 250
    assert parse_alert(table | {"server": "http://127.0.0.1:2586"}, "site.toml").quota() is None
