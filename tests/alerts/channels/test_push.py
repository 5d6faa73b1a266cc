"""What ntfy, Pushover and Telegram have in common."""

import logging

import pytest

from tests.support.basics import free_port
from tests.support.push_host import alarm, refusal
from windguard.alerts.alert import Part
from windguard.alerts.config import parse_alert
from windguard.errors import UserError


@pytest.fixture(params=["ntfy", "pushover", "telegram"])
def service(request):
    return request.getfixturevalue(request.param)


def test_an_odd_name_arrives_as_plain_text(service, push):
    push(service.table()).send(alarm('Zelt "Süd" <b>&_*\n\x1a'))
    assert service.texts() == [
        'EVACUATE NOW.\nZelt "Süd" <b>&_*\n: gust 25.0 m/s.\nRiverside, 20:20:31'
    ]
    assert not {"parse_mode", "html", "markdown"} & set(service.messages[0])


@pytest.mark.parametrize("letter", ["x", '"', "ü", "🎪"])
def test_a_long_text_keeps_the_action_and_the_time(service, push, letter):
    parts = tuple(Part(f"t{n}", letter * 80, "", n) for n in range(100))
    push(service.table()).send(alarm(parts=parts))
    (text,) = service.texts()
    assert text.startswith(f"EVACUATE NOW.\n{letter * 80}\n")
    assert text.endswith("…\nRiverside, 20:20:31")


@pytest.mark.parametrize(
    ("answer", "permanent", "words"),
    [
        ((500, b"s3cret"), False, "HTTP 500"),
        ((408, b""), False, "HTTP 408"),
        ((400, [1]), True, "HTTP 400"),
        ((302, b"", {"Location": "/"}), False, "redirect"),
        ((200, b"<html>Log in to the guest network"), False, "login page"),
        ((200, b"[" * 2_000_000), False, "login page"),
    ],
    ids=range(6),
)
def test_only_the_services_own_yes_is_a_delivery(service, push, answer, permanent, words):
    channel = push(service.table())
    service.script = [answer]
    error, said = refusal(channel.send, alarm())
    assert error.permanent is permanent
    assert words in said
    channel.send(alarm())
    assert len(service.messages) == 1


@pytest.mark.parametrize(("asked", "wait"), [("17", 17), ("86400", 600), ("inf", 600)])
def test_a_pause_is_honoured_within_bounds(service, push, asked, wait):
    service.script = [(503, b"", {"Retry-After": asked})]
    assert refusal(push(service.table()).send, alarm())[0].retry_after == wait


def test_no_secret_is_logged_or_shown(service, push, caplog):
    caplog.set_level(logging.DEBUG)
    push(service.table()).send(alarm())
    error, said = refusal(push(service.table(), token=service.TOKEN + "x").send, alarm(number=2))
    assert error.permanent
    assert "token" in said
    nobody = push(service.table(), server=f"http://127.0.0.1:{free_port()}")
    assert not refusal(nobody.send, alarm(number=3))[0].permanent
    settings = parse_alert(service.table(), "site.toml")
    assert "s3cret" not in f"{caplog.text} {settings!r} {push.host.kept}"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_token_from_a_file(service, push, tmp_path, encoding):
    (tmp_path / "token").write_bytes(f"{service.TOKEN} \r\n".encode(encoding))
    push(service.table(), token=None, token_file=str(tmp_path / "token")).send(alarm())
    assert len(service.messages) == 1


def test_a_token_from_the_environment(service, push, monkeypatch):
    table = service.table() | {"token": None, "token_env": "PUSH_TOKEN"}
    monkeypatch.delenv("PUSH_TOKEN", raising=False)
    assert "PUSH_TOKEN" in refusal(push, table)[1]
    monkeypatch.setenv("PUSH_TOKEN", "s3cret\nHost: x")
    assert "copy it again" in refusal(push, table)[1]
    monkeypatch.setenv("PUSH_TOKEN", service.TOKEN)
    push(table).send(alarm())
    assert len(service.messages) == 1


@pytest.mark.parametrize(
    ("table", "remedy"),
    [
        ({"type": "ntfy"}, "add topic, topic_env or topic_file"),
        ({"type": "ntfy", "topic": "s3cret", "topic_env": "T"}, "keep one"),
        ({"type": "ntfy", "topic": "a", "server": "s3cret"}, "not a web address"),
        ({"type": "pushover", "token": "s3cret"}, "user is missing"),
        ({"type": "telegram", "token": "s3cret", "chat": -100}, "users is missing"),
        ({"type": "telegram", "token": "s3cret", "chat": "@crew"}, "whole number"),
        ({"type": "_http"}, "unknown type"),
    ],
)
def test_a_mistake_names_the_remedy(table, remedy):
    with pytest.raises(UserError, match=remedy) as error:
        parse_alert(table, "site.toml")
    assert "s3cret" not in str(error.value)
