"""A POST of JSON to any URL, signed if a secret is set."""

import hmac
from pathlib import Path
from typing import Self

from pydantic import SecretStr, model_validator

from windguard.alerts.alert import Alert
from windguard.alerts.channels import Channel, ChannelSettings, DeliveryError, Host
from windguard.alerts.channels._http import Http, WebAddress, encode, is_web_address
from windguard.alerts.channels._text import plain
from windguard.alerts.keys import check_key, read_key
from windguard.language import phrase


class Settings(ChannelSettings):
    url: WebAddress | None = None
    url_env: str | None = None
    url_file: Path | None = None
    secret: SecretStr | None = None
    secret_env: str | None = None
    secret_file: Path | None = None

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        check_key(self, "url", required=True)
        check_key(self, "secret")
        return self

    def connect(self, host: Host) -> "Webhook":
        url = read_key(self, "url")
        if not is_web_address(url):
            raise DeliveryError(phrase("push.malformed", key="url"))
        return Webhook(url, read_key(self, "secret"))


class Webhook(Channel):
    def __init__(self, url: str, secret: str) -> None:
        self._http = Http(url)
        self._secret = secret.encode()

    def send(self, alert: Alert) -> None:
        body = encode(
            {
                "id": alert.id,
                "time": alert.time,
                "level": alert.level,
                "structures": alert.structures,
                "text": plain(alert.text),
                "kind": alert.kind,
                "site": alert.site,
                "drill": alert.drill,
                "repeat": alert.repeat,
                "acknowledge_url": alert.ack_url,
            }
        )
        headers = {}
        if self._secret:
            digest = hmac.digest(self._secret, body, "sha256").hex()
            headers["X-WindGuard-Signature"] = f"sha256={digest}"
        answer = self._http.post("", body, headers)
        if not answer.ok:
            raise answer.refusal()

    def close(self) -> None:
        self._http.close()
