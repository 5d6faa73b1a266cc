"""Push through ntfy: ntfy.sh, or a server on the site's own network."""

from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

from pydantic import SecretStr, model_validator

from windguard.alerts.alert import LIGHTNING_KINDS, Alert, Kind
from windguard.alerts.channels import Channel, ChannelSettings, DeliveryError, Host
from windguard.alerts.channels._http import Answer, Http, WebAddress, encode
from windguard.alerts.channels._text import fit, fit_body
from windguard.alerts.keys import check_key, read_key
from windguard.language import phrase
from windguard.monitor.levels import Level

HOSTED = "ntfy.sh"
HOSTED_DAILY_QUOTA = 250
# The request may have 8192 bytes, and JSON doubles each quote and line break.
MESSAGE_BYTES = 3000
TITLE_BYTES = 250
QUOTA_SPENT = 42908
REFILL_SECONDS = 5.0
QUOTA_PAUSE_SECONDS = 60.0


class Settings(ChannelSettings):
    server: WebAddress = SecretStr(f"https://{HOSTED}")
    topic: SecretStr | None = None
    topic_env: str | None = None
    topic_file: Path | None = None
    token: SecretStr | None = None
    token_env: str | None = None
    token_file: Path | None = None

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        check_key(self, "topic", required=True)
        check_key(self, "token")
        return self

    def quota(self) -> int | None:
        hosted = urlsplit(self.server.get_secret_value()).hostname == HOSTED
        return HOSTED_DAILY_QUOTA if hosted else None

    def connect(self, host: Host) -> "Ntfy":
        topic = read_key(self, "topic", r"[A-Za-z0-9_-]{1,64}")
        token = read_key(self, "token", r"[!-~]+")
        return Ntfy(host, Http(self.server.get_secret_value()), topic, token)


class Ntfy(Channel):
    def __init__(self, host: Host, http: Http, topic: str, token: str) -> None:
        self._host = host
        self._http = http
        self._topic = topic
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

    def send(self, alert: Alert) -> None:
        message: dict[str, Any] = {
            "topic": self._topic,
            "title": fit(alert.headline, TITLE_BYTES, "utf-8"),
            "message": fit_body(alert, MESSAGE_BYTES, "utf-8"),
            "priority": _priority(alert),
        }
        if link := alert.ack_url or alert.page_url:
            message["click"] = link
        if alert.ack_url:
            label = self._host.voice.say(phrase("push.acknowledge"))
            button = {"action": "http", "label": label, "url": alert.ack_url, "method": "POST"}
            message["actions"] = [button | {"clear": True}]
        answer = self._http.post("/", encode(message), self._headers, read=True)
        if not (answer.ok and "id" in answer.json):
            raise _refusal(answer)

    def close(self) -> None:
        self._http.close()


def _priority(alert: Alert) -> int:
    if alert.kind in LIGHTNING_KINDS:
        return 5
    # A test rings like an evacuation, to show whether that gets past Do Not Disturb.
    if alert.kind is Kind.TEST or (alert.alarming and alert.level is Level.EVACUATE):
        return 5
    return 4 if alert.alarming or alert.kind is Kind.FAULT else 3


def _refusal(answer: Answer) -> DeliveryError:
    if answer.json.get("code") == QUOTA_SPENT:
        return DeliveryError(phrase("push.ntfy_quota"), retry_after=QUOTA_PAUSE_SECONDS)
    error = answer.refusal()
    if answer.status == 429:
        error.retry_after = error.retry_after or REFILL_SECONDS
    return error
