"""Push through Pushover. An urgent alarm rings until someone acknowledges it."""

from pathlib import Path
from typing import Any, Self

from pydantic import SecretStr, model_validator

from windguard.alerts.alert import LIGHTNING_KINDS, URGENT_LEVELS, Alert, Kind
from windguard.alerts.channels import Channel, ChannelSettings, DeliveryError, Host
from windguard.alerts.channels._emergencies import RETRY_SECONDS, RING_SECONDS, Emergencies
from windguard.alerts.channels._http import Answer, Http, NoAnswerError, WebAddress
from windguard.alerts.channels._text import fit, fit_body
from windguard.alerts.keys import check_key, read_key
from windguard.language import phrase
from windguard.monitor.levels import Level

MESSAGE_LENGTH = 1024
TITLE_LENGTH = 250
URL_LENGTH = 512
ERROR_PAUSE_SECONDS = 5.0
QUOTA_PAUSE_SECONDS = 300.0
NORMAL, HIGH, EMERGENCY = 0, 1, 2


class Settings(ChannelSettings):
    server: WebAddress = SecretStr("https://api.pushover.net")
    token: SecretStr | None = None
    token_env: str | None = None
    token_file: Path | None = None
    user: SecretStr | None = None
    user_env: str | None = None
    user_file: Path | None = None

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        check_key(self, "token", required=True)
        check_key(self, "user", required=True)
        return self

    def connect(self, host: Host) -> "Pushover":
        token, user = (read_key(self, key, r"[A-Za-z0-9]+") for key in ("token", "user"))
        return Pushover(host, Http(self.server.get_secret_value()), token, user)


class Pushover(Channel):
    def __init__(self, host: Host, http: Http, token: str, user: str) -> None:
        self._host = host
        self._http = http
        self._keys = {"token": token, "user": user}
        self._emergencies = Emergencies(host, http, token)

    def send(self, alert: Alert) -> None:
        if alert.news and not alert.alarming and alert.level not in URGENT_LEVELS:
            self._emergencies.end_for(alert.structures)
        if not (alert.urgent and alert.ticket):
            loud = alert.alarming or alert.kind in (Kind.FAULT, Kind.TEST, *LIGHTNING_KINDS)
            self._post(alert, priority=HIGH if loud else NORMAL)
        elif not self._emergencies.ringing(alert):
            self._ring(alert, alert.ticket)

    def _ring(self, alert: Alert, ticket: str) -> None:
        with self._emergencies.starting(alert, ticket) as emergency:
            try:
                taken = self._post(
                    alert,
                    priority=EMERGENCY,
                    retry=RETRY_SECONDS,
                    expire=RING_SECONDS,
                    tags=emergency.tag,
                )
            except DeliveryError as error:
                emergency.over = not isinstance(error, NoAnswerError)
                raise
            emergency.taken(taken.get("receipt"))

    def _post(self, alert: Alert, **more: object) -> dict[str, Any]:
        form = {
            "title": fit(alert.headline, TITLE_LENGTH),
            "message": fit_body(alert, MESSAGE_LENGTH),
        }
        evacuation = alert.alarming and alert.level is Level.EVACUATE
        if evacuation or alert.kind in (Kind.TEST, Kind.LIGHTNING):
            form["sound"] = "siren"
        if alert.page_url and len(alert.page_url) <= URL_LENGTH:
            form["url"] = alert.page_url
            form["url_title"] = self._host.voice.say(phrase("push.open_page"))
        data = self._keys | form | more
        answer = self._http.request("POST", "/1/messages.json", read=True, data=data)
        if not (answer.ok and answer.json.get("status") == 1):
            raise _refusal(answer)
        return answer.json

    def close(self) -> None:
        self._emergencies.close()
        self._http.close()


def _refusal(answer: Answer) -> DeliveryError:
    if answer.status == 429:
        return DeliveryError(phrase("push.pushover_quota"), retry_after=QUOTA_PAUSE_SECONDS)
    error = answer.refusal()
    if error.permanent and "token" in answer.json:
        error.reason = phrase("push.pushover_token")
    elif error.permanent and "user" in answer.json:
        error.reason = phrase("push.pushover_user")
    elif answer.status >= 500:
        error.retry_after = error.retry_after or ERROR_PAUSE_SECONDS
    return error
