import hashlib
import hmac

import pytest

from tests.support.push_host import alarm, refusal
from tests.support.webhook import HANG
from windguard.alerts.channels import _http

TYPE = {"type": "webhook"}


def test_the_payload_and_an_odd_name(webhook, push):
    name = 'Zelt "Süd" <b>&_*\n\x1a'
    push(TYPE, url=webhook.url).send(alarm(name, drill=True, repeat=2))
    assert webhook.received == [
        {
            "id": "a1",
            "time": "2026-07-04T18:20:31Z",
            "level": "evacuate",
            "structures": [name],
            "text": 'EVACUATE NOW.\nZelt "Süd" <b>&_*\n: gust 25.0 m/s.\nRiverside, 20:20:31',
            "kind": "rise",
            "site": "Riverside",
            "drill": True,
            "repeat": 2,
            "acknowledge_url": "http://127.0.0.1:8000/a/ticket-1",
        }
    ]
    headers, body = webhook.raw[0]
    assert headers["Content-Type"] == "application/json"
    assert "X-WindGuard-Signature" not in headers
    assert b"\x1a" not in body


def test_the_signature_covers_the_bytes_that_arrive(webhook, push):
    push(TYPE, url=webhook.url, secret="s3cret ü").send(alarm("Süd"))
    headers, body = webhook.raw[0]
    expected = hmac.new("s3cret ü".encode(), body, hashlib.sha256).hexdigest()
    assert headers["X-WindGuard-Signature"] == f"sha256={expected}"


def test_an_empty_secret_file_does_not_mean_unsigned(webhook, push, tmp_path):
    (tmp_path / "secret").write_text("\n")
    table = TYPE | {"url": webhook.url, "secret_file": str(tmp_path / "secret")}
    assert "empty" in refusal(push, table)[1]


def test_the_address_can_come_from_the_environment(webhook, push, monkeypatch):
    monkeypatch.setenv("HOOK", "s3cret")
    assert "url" in refusal(push, TYPE | {"url_env": "HOOK"})[1]
    monkeypatch.setenv("HOOK", webhook.url)
    push(TYPE, url_env="HOOK").send(alarm())
    assert len(webhook.received) == 1


@pytest.mark.parametrize(
    ("answer", "permanent"), [(307, False), (404, True), (429, False), (500, False), (HANG, False)]
)
def test_refusals(webhook, push, monkeypatch, answer, permanent):
    if answer == HANG:
        monkeypatch.setattr(_http, "TIMEOUT_SECONDS", 0.2)
    webhook.script = [answer]
    assert refusal(push(TYPE, url=webhook.url).send, alarm())[0].permanent is permanent
    assert not webhook.received
