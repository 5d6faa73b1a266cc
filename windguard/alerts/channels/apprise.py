"""E-mail and every other service that the Apprise library knows, by one URL."""

import logging
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Self

from pydantic import SecretStr, field_validator, model_validator

from windguard.alerts.alert import ADVISORY_KINDS, Alert, Kind
from windguard.alerts.channels import Channel, ChannelSettings, DeliveryError, Host
from windguard.alerts.channels._text import plain
from windguard.alerts.keys import check_key, read_key
from windguard.language import phrase
from windguard.monitor.levels import Level

# Apprise escapes the body for each service, but not the title.
_NO_MARKUP = str.maketrans("<>", "()")
# With several, a retry for one that fails would repeat the alert on all the others.
_SECOND_URL = re.compile(r"[\s,]\w+://")


class Settings(ChannelSettings):
    url: SecretStr | None = None
    url_env: str | None = None
    url_file: Path | None = None

    @field_validator("url")
    @classmethod
    def _check_url(cls, url: SecretStr) -> SecretStr:
        text = url.get_secret_value().strip()
        if not re.match(r"\w+://", text):
            raise ValueError('not an Apprise URL; write it as in "mailtos://user:pass@example.org"')
        if _SECOND_URL.search(text):
            raise ValueError("holds several URLs; give each its own [[alerts]] table")
        return url

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        check_key(self, "url", required=True)
        if find_spec("apprise") is None:
            raise ValueError("Apprise is not installed; run: pip install 'windguard[apprise]'")
        return self

    def connect(self, host: Host) -> "Apprise":
        return Apprise(read_key(self, "url"), host)


class Apprise(Channel):
    def __init__(self, url: str, host: Host) -> None:
        # These log addresses and answers, which hold passwords.
        for name in ("apprise", "urllib3", "requests_oauthlib", "oauthlib"):
            logger = logging.getLogger(name)
            logger.propagate = False
            logger.handlers = [logging.NullHandler()]
        import apprise

        # With a time limit of its own, Apprise would leave a slow send running on another thread,
        # where an old all-clear could arrive after a newer alarm. Its sockets have time-outs.
        asset = apprise.AppriseAsset(
            app_id="WindGuard",
            app_desc="WindGuard",
            app_url="",
            image_url_mask="",
            image_url_logo="",
            async_mode=False,
            service_timeout=0,
        )
        service = apprise.Apprise.instantiate(url, asset=asset)
        self._apprise = apprise.Apprise(asset=asset)
        if _SECOND_URL.search(url) or service is None or not self._apprise.add(service):
            raise DeliveryError(phrase("outlet.apprise_url"), permanent=True)
        self._service_name = str(service.service_name)
        self._voice = host.voice

    def send(self, alert: Alert) -> None:
        body = alert.body
        if alert.ack_url:
            body += "\n" + self._voice.say(phrase("outlet.acknowledge", url=alert.ack_url))
        taken = self._apprise.notify(
            title=" ".join(plain(alert.headline).split()).translate(_NO_MARKUP),
            body=plain(body),
            body_format="text",
            notify_type=_notify_type(alert),
        )
        if not taken:
            raise DeliveryError(phrase("outlet.apprise_failed", service=self._service_name))


def _notify_type(alert: Alert) -> str:
    """Services show it as a colour, so `success` is kept for a real return to normal."""
    if alert.urgent or alert.kind is Kind.LIGHTNING:
        return "failure"
    if alert.kind in (Kind.FAULT, *ADVISORY_KINDS) or alert.level not in (None, Level.NORMAL):
        return "warning"
    return "success" if alert.level is Level.NORMAL and not alert.drill else "info"
