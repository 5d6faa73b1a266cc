"""A regular ping to an outside service, which raises the alarm when the pings stop."""

import time
from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from windguard.alerts.alert import Alert
from windguard.alerts.channels import Channel, ChannelSettings, DeliveryError, Host
from windguard.alerts.channels._http import Http, WebAddress, is_web_address
from windguard.alerts.keys import check_key, read_key
from windguard.language import phrase

# Healthchecks may drop more than five pings a minute.
SHORTEST_SECONDS = 15


class Settings(ChannelSettings):
    FOLLOWS_STATE = True

    url: WebAddress | None = None
    url_env: str | None = None
    url_file: Path | None = None
    every_seconds: float = Field(30, ge=SHORTEST_SECONDS, le=3600)

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        check_key(self, "url", required=True)
        return self

    def connect(self, host: Host) -> "Deadman":
        url = read_key(self, "url")
        if not is_web_address(url):
            raise DeliveryError(phrase("push.malformed", key="url"))
        return Deadman(url, self.every_seconds, host)


class Deadman(Channel):
    def __init__(self, url: str, every_seconds: float, host: Host) -> None:
        self._http = Http(url)
        self._every_seconds = every_seconds
        self._host = host
        self._due = 0.0
        self._failure: DeliveryError | None = None

    def send(self, alert: Alert) -> None:
        """A test is one more ping, and as honest as the others."""
        if self._host.status() is None:
            raise DeliveryError(phrase("outlet.not_running"))
        self._ping()
        self._report()

    def tick(self) -> None:
        if time.monotonic() >= self._due and self._host.status() is not None:
            self._ping()
        self._report()

    def close(self) -> None:
        self._http.close()

    def _ping(self) -> None:
        began = time.monotonic()
        try:
            answer = self._http.request("GET")
            self._failure = None if answer.ok else answer.refusal()
        except DeliveryError as error:
            self._failure = error
        wait = self._every_seconds
        if self._failure:
            wait = max(SHORTEST_SECONDS, self._failure.retry_after or 0)
        self._due = began + wait

    def _report(self) -> None:
        """A failure stands until a ping gets through."""
        if self._failure:
            raise self._failure.with_traceback(None)
