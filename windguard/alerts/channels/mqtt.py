"""An MQTT broker: each alert as a message, and the present state in retained topics."""

import json
import re
import ssl
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Self
from urllib.parse import unquote

from pydantic import SecretStr, field_validator, model_validator

from windguard.alerts.alert import Alert
from windguard.alerts.channels import Channel, ChannelSettings, DeliveryError, Host
from windguard.alerts.channels._broker import Broker, Door, Message
from windguard.alerts.channels._text import plain
from windguard.alerts.channels._topics import LIFETIME_SECONDS, WIND, Topics, fingerprint, unwatched
from windguard.alerts.keys import read_key
from windguard.language import phrase

RENEW_SECONDS = 2.0
# Not urlsplit, which takes a pasted password with "/" or "#" in it apart.
_URL = re.compile(
    r"mqtt(?P<tls>s)?://(?:(?P<login>.*)@)?(?P<host>\[[0-9a-f:.]+\]|[\w.-]+)"
    r"(?::(?P<port>[0-9]{1,5}))?(?P<topic>/[^?]*)?",
    re.IGNORECASE,
)


class _Address(NamedTuple):
    tls: bool
    host: str
    port: int
    topic: str
    user: str | None
    password: str | None


class Settings(ChannelSettings):
    url: SecretStr
    user: str | None = None
    password: SecretStr | None = None
    password_env: str | None = None
    password_file: Path | None = None
    ca_file: Path | None = None
    discovery: bool = True
    discovery_prefix: str = "homeassistant"

    @property
    def address(self) -> _Address:
        return _parse(self.url)

    @field_validator("url")
    @classmethod
    def _check_url(cls, url: SecretStr) -> SecretStr:
        _parse(url)
        return url

    @field_validator("discovery_prefix")
    @classmethod
    def _check_prefix(cls, prefix: str) -> str:
        return _topic(prefix)

    @model_validator(mode="after")
    def _check_login(self) -> Self:
        address = self.address
        ways = [self.password, self.password_env, self.password_file, address.password]
        given = len(ways) - ways.count(None)
        if given > 1:
            raise ValueError("give one password: in url, password, password_env or password_file")
        if given and not (self.user or address.user):
            raise ValueError('a password needs its user; add user = "..."')
        if self.ca_file and not address.tls:
            raise ValueError('ca_file is for TLS; begin the url with "mqtts://"')
        return self

    def connect(self, host: Host) -> "Mqtt":
        return Mqtt(self, host)


def _parse(url: SecretStr) -> _Address:
    match = _URL.fullmatch(url.get_secret_value().strip())
    if not match or not 0 < int(match["port"] or 1) < 65536:
        raise ValueError('not a broker; write it as in "mqtt://192.168.1.20:1883/windguard"')
    tls = bool(match["tls"])
    user, _, password = (match["login"] or "").partition(":")
    return _Address(
        tls=tls,
        host=match["host"].strip("[]"),
        port=int(match["port"] or (8883 if tls else 1883)),
        topic=_topic(unquote(match["topic"] or "").strip("/") or "windguard"),
        user=unquote(user) or None,
        password=unquote(password) or None,
    )


def _topic(text: str) -> str:
    topic = text.strip("/")
    if not (0 < len(topic) <= 200 and topic.isprintable()) or set(topic) & set("+#$"):
        raise ValueError("the topic must have 1 to 200 characters, and none of + # $")
    return topic


class Mqtt(Channel):
    def __init__(self, settings: Settings, host: Host) -> None:
        self._settings = settings
        self._host = host
        self._topics = Topics(settings.address.topic)
        self._offline = Message(self._topics.availability, "offline")
        self._broker = Broker(f"windguard{fingerprint(self._topics.base)}", will=self._offline)
        self._trust: ssl.SSLContext | None = None
        self._states: dict[str, dict[str, Any]] = {}
        self._renew_at = 0.0
        self._announced = False
        self._refused: list[str] = []

    def send(self, alert: Alert) -> None:
        # The state goes first, for those who look it up when the alert comes.
        self._follow()
        fields = ("id", "time", "site", "kind", "level", "structures", "drill", "repeat")
        payload = json.dumps(
            {field: getattr(alert, field) for field in fields} | {"text": plain(alert.text)}
        )
        if self._broker.publish([Message(self._topics.alert, payload, retain=False)]):
            refusal = phrase("outlet.topic_refused", topic=self._topics.alert)
            raise DeliveryError(refusal, permanent=True)

    def tick(self) -> None:
        self._follow()
        if self._refused:
            raise DeliveryError(phrase("outlet.topic_refused", topic=self._refused[0]))

    def close(self) -> None:
        with suppress(DeliveryError):
            if self._broker.alive():
                self._publish(None)
        self._broker.drop()

    def _follow(self) -> None:
        if not self._broker.alive():
            self._open()
        status = self._host.status()
        states = self._topics.states(status) if status else self._unwatched()
        if _gist(states) != _gist(self._states) or time.monotonic() >= self._renew_at:
            self._publish(status)

    def _unwatched(self) -> dict[str, dict[str, Any]]:
        return {topic: unwatched(state) for topic, state in self._states.items()}

    def _publish(self, status: dict[str, Any] | None) -> None:
        self._renew_at = 0.0
        self._states = self._topics.states(status) if status else self._unwatched()
        messages = [
            Message(topic, json.dumps(state), lifetime=LIFETIME_SECONDS)
            for topic, state in self._states.items()
        ]
        # `online` comes last and `offline` first, so that no old state is ever vouched for.
        if status:
            messages.append(Message(self._topics.availability, "online", lifetime=LIFETIME_SECONDS))
        else:
            messages.insert(0, self._offline)
        if status and not self._announced:
            self._refused = self._announce(status, messages)
        else:
            self._refused = [message.topic for message in self._broker.publish(messages)]
        self._renew_at = time.monotonic() + RENEW_SECONDS

    def _announce(self, status: dict[str, Any], states: list[Message]) -> list[str]:
        """Once a connection: removes the topics of an earlier site file, and describes ours."""
        settings, configs = self._settings, {}
        if settings.discovery:
            configs = self._topics.discovery(status, settings.discovery_prefix, self._host.voice)
        ours = {*configs, *(message.topic for message in states)}
        gone = set(self._host.memory.get("retained", ())) - ours
        self._note(ours | gone)
        removals = [Message(topic, "") for topic in sorted(gone)]
        descriptions = [Message(topic, config) for topic, config in configs.items()]
        refused = self._broker.publish([*removals, *states, *descriptions])
        self._note(ours)
        topics = [message.topic for message in refused if message.payload]
        self._announced = not topics
        return topics

    def _note(self, retained: set[str]) -> None:
        if self._host.memory.get("retained") != sorted(retained):
            self._host.memory["retained"] = sorted(retained)
            self._host.remember()

    def _open(self) -> None:
        settings, address = self._settings, self._settings.address
        # Loading the system's certificates is too slow to repeat at each attempt.
        if address.tls and (self._trust is None or settings.ca_file):
            try:
                self._trust = ssl.create_default_context(cafile=settings.ca_file)
            except OSError:
                problem = phrase("outlet.no_ca_file", file=str(settings.ca_file))
                raise DeliveryError(problem) from None
        user = settings.user or address.user
        password = read_key(settings, "password") or address.password
        self._broker.open(Door(address.host, address.port, user, password, self._trust))
        self._announced, self._renew_at = False, 0.0


def _gist(states: dict[str, dict[str, Any]]) -> list[dict[str, Any]]:
    """What cannot wait for the next renewal when it changes."""
    drifting = {"time", "advice", "faults", *WIND}
    return [
        {key: state[key] for key in state.keys() - drifting}
        | {"lightning": state.get("lightning") is not None}
        for state in states.values()
    ]
