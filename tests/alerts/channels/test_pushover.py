import pytest

from tests.support.basics import wait_for
from tests.support.push_host import alarm, refusal
from tests.support.push_services import LOST
from windguard.alerts.alert import Kind, Part
from windguard.alerts.channels import _emergencies
from windguard.monitor.levels import Level


@pytest.fixture
def channel(pushover, push, monkeypatch):
    monkeypatch.setattr(_emergencies, "POLL_SECONDS", 0.05)
    monkeypatch.setattr(_emergencies, "LOOK_SECONDS", 0.01)
    return push(pushover.table())


def forgotten(push):
    return wait_for(lambda: push.host.memory["emergencies"] == [])


def test_only_urgent_alarms_are_emergencies(pushover, channel):
    channel.send(alarm())
    channel.send(alarm(level=Level.WATCH))
    channel.send(alarm(kind=Kind.ALL_CLEAR, level=Level.NORMAL, ticket=None))
    assert [each["priority"] for each in pushover.messages] == ["2", "1", "0"]


def test_lightning_passes_quiet_hours_and_needs_no_acknowledgement(pushover, channel):
    for kind in (Kind.LIGHTNING, Kind.LIGHTNING_OVER, Kind.FORECAST):
        channel.send(alarm(kind=kind, level=None, ticket=None))
    sent = [(each["priority"], each.get("sound")) for each in pushover.messages]
    assert sent == [("1", "siren"), ("1", None), ("0", None)]


@pytest.mark.parametrize("kind", [Kind.FALL, Kind.SIGHTED])
def test_the_ringing_ends_with_the_last_urgent_level_though_nobody_acknowledged(
    pushover, channel, kind
):
    tents = (Part("main tent", "", "", 1), Part("bar", "", "", 2))
    channel.send(alarm(level=Level.PREPARE, parts=tents))
    channel.send(alarm("main tent", None, kind=kind, level=Level.WATCH, ticket=None))
    channel.send(alarm("bar", None, kind=kind, level=Level.PREPARE, ticket=None))
    polls = pushover.asked("receipts/r")
    wait_for(lambda: pushover.asked("receipts/r") > polls + 1)
    assert len(pushover.ringing()) == 1
    channel.send(alarm("bar", None, kind=kind, level=Level.WATCH, ticket=None))
    wait_for(lambda: not pushover.ringing())


def test_the_receipt_acknowledges(pushover, push, channel):
    channel.send(alarm())
    wait_for(lambda: pushover.asked("receipts/r") > 1)
    assert not push.host.acknowledged
    pushover.acknowledge()
    forgotten(push)
    assert push.host.acknowledged == [("ticket-1", "anna-phone (duty)")]


def test_a_repeat_adds_no_emergency_until_the_first_has_expired(pushover, push, channel):
    channel.send(alarm())
    channel.send(alarm(repeat=1, ticket="ticket-2"))
    assert len(pushover.messages) == 1
    pushover.ringing()[0]["expired"] = 1
    forgotten(push)
    channel.send(alarm(repeat=2))
    assert (len(pushover.messages), len(pushover.ringing())) == (2, 1)


def test_another_alarm_rings_and_is_cancelled_on_its_own(pushover, push, channel):
    channel.send(alarm(level=Level.PREPARE))
    channel.send(alarm(number=2, ticket="ticket-2"))
    _, second = pushover.ringing()
    push.host.closed.add("ticket-1")
    wait_for(lambda: pushover.ringing() == [second])


def test_a_cancel_outlasts_an_outage_and_a_restart(pushover, push, channel):
    channel.send(alarm())
    pushover.down = True
    push.host.closed.add("ticket-1")
    wait_for(lambda: pushover.asked("cancel"))
    push.stop()
    push.host.closed.add("ticket-1")
    assert pushover.ringing()
    pushover.down = False
    push(pushover.table())
    forgotten(push)
    assert not pushover.ringing()


def test_a_receipt_counts_after_a_restart(pushover, push, channel):
    channel.send(alarm())
    push.stop()
    pushover.acknowledge()
    push(pushover.table())
    wait_for(lambda: push.host.acknowledged)


def test_a_message_whose_answer_was_lost_gives_way_to_its_retry(pushover, channel):
    pushover.script = [LOST]
    assert not refusal(channel.send, alarm())[0].permanent
    channel.send(alarm())
    _, retry = pushover.receipts.values()
    wait_for(lambda: pushover.ringing() == [retry])


def test_a_repeat_is_not_called_sent_during_an_outage(pushover, push, channel, monkeypatch):
    monkeypatch.setattr(_emergencies, "TRUST_SECONDS", 0)
    channel.send(alarm())
    pushover.down = True
    assert refusal(channel.send, alarm(repeat=1))[0].retry_after == 5
    assert len(push.host.memory["emergencies"]) == 1


def test_a_hanging_poll_delays_no_send(pushover, push, channel):
    pushover.polls_may_pass.clear()
    channel.send(alarm())
    wait_for(lambda: pushover.asked("receipts/r"))
    channel.send(alarm("stage", ticket="ticket-2"))
    assert (len(pushover.messages), pushover.asked("receipts/r")) == (2, 1)
    pushover.polls_may_pass.set()


def test_a_refused_receipt_is_not_asked_for_again(pushover, push, channel):
    pushover.script = [(200, {"status": 1, "receipt": "runknown"})]
    channel.send(alarm())
    wait_for(lambda: pushover.asked("runknown"))
    channel.send(alarm("stage", ticket="ticket-2"))
    wait_for(lambda: pushover.asked("receipts/r0") > 3)
    assert pushover.asked("runknown") == 1


def test_a_wrong_user_and_a_spent_quota_are_named(pushover, push, channel):
    assert "user key" in refusal(push(pushover.table(), user="nobody").send, alarm())[1]
    pushover.script = [(429, {"status": 0})]
    assert "month" in refusal(channel.send, alarm())[1]
