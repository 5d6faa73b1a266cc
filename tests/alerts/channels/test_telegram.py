import pytest

from tests.support.basics import wait_for
from tests.support.push_host import alarm, refusal
from windguard.alerts.channels import _bot


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(_bot, "PAUSE_SECONDS", 0.02)


def reply_to(telegram, message, **who):
    before = len(telegram.replies)
    telegram.press(message, **who)
    return wait_for(lambda: telegram.replies[before:])[0]["text"]


def test_only_a_listed_user_acknowledges_and_only_once(telegram, push):
    push(telegram.table(), chat=-100, users=[7]).send(alarm())
    (message,) = telegram.messages
    assert alarm().ack_url not in str(message)
    assert "Your Telegram id is 8" in reply_to(telegram, message, user=8)
    assert not push.host.acknowledged
    assert reply_to(telegram, message, user=7).startswith("Acknowledged")
    assert reply_to(telegram, message, user=7) == "Too late."
    assert push.host.acknowledged == [("ticket-1", "Anna (duty)")]


def test_a_press_in_another_chat_is_ignored(telegram, push):
    push(telegram.table()).send(alarm())
    telegram.press(telegram.messages[0] | {"chat_id": -5})
    telegram.updates.append({"update_id": telegram.next_id, "message": {"text": "hello"}})
    wait_for(lambda: not telegram.updates)
    assert not push.host.acknowledged


def test_no_users_no_button(telegram, push):
    push(telegram.table(), users=[]).send(alarm())
    assert "reply_markup" not in telegram.messages[0]


def test_two_chats_share_a_bot(telegram, push):
    for user in (1, 2):
        push(telegram.table(), chat=user).send(alarm(ticket=f"ticket-{user}"))
    for user in (2, 1):
        assert reply_to(telegram, telegram.messages[user - 1], user=user).startswith("Ack")
    assert telegram.conflicts == 0


def test_a_press_counts_after_a_restart_and_an_outage(telegram, push):
    telegram.down = True
    channel = push(telegram.table())
    refusal(channel.send, alarm())
    push.stop()
    polls = telegram.asked("getUpdates")
    push(telegram.table())
    wait_for(lambda: telegram.asked("getUpdates") > polls + 1)
    telegram.down = False
    keyboard = {"inline_keyboard": [[{"callback_data": "ticket-1"}]]}
    reply_to(telegram, {"chat_id": telegram.ANNA, "reply_markup": keyboard})
    assert push.host.acknowledged


def test_update_ids_may_start_anew(telegram, push):
    push(telegram.table()).send(alarm())
    reply_to(telegram, telegram.messages[0])
    polls = telegram.asked("getUpdates")
    wait_for(lambda: telegram.asked("getUpdates") > polls + 1)
    telegram.next_id = 3
    assert reply_to(telegram, telegram.messages[0]) == "Too late."


def test_a_group_is_followed_to_its_new_id(telegram, push):
    moved = -1001234567890123
    telegram.script = [(400, {"ok": False, "parameters": {"migrate_to_chat_id": moved}})]
    for _ in range(2):
        push.stop()
        push(telegram.table(), chat=-100, users=[7]).send(alarm())
    assert [each["chat_id"] for each in telegram.messages] == [moved, moved]
    assert reply_to(telegram, telegram.messages[0], user=7).startswith("Acknowledged")


def test_flood_control_passes_and_a_block_does_not(telegram, push):
    channel = push(telegram.table())
    telegram.script = [(429, {"ok": False, "parameters": {"retry_after": 9}}), (403, {"ok": False})]
    error, _ = refusal(channel.send, alarm())
    assert (error.permanent, error.retry_after) == (False, 9)
    error, said = refusal(channel.send, alarm())
    assert error.permanent
    assert "start the bot" in said


def test_a_second_reader_of_the_bot_is_a_fault(telegram, push):
    channel = push(telegram.table())
    channel.tick()
    telegram.has_webhook = True
    channel.send(alarm())
    wait_for(lambda: telegram.conflicts > 3)
    assert "another program" in refusal(channel.tick)[1]
