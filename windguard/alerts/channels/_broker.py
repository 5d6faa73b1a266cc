"""A connection to an MQTT broker on which every message is confirmed, or given up for good."""

import ssl
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from windguard.alerts.channels import DeliveryError
from windguard.language import phrase

if TYPE_CHECKING:
    from paho.mqtt.client import Client
    from paho.mqtt.reasoncodes import ReasonCode

TIMEOUT_SECONDS = 5.0
KEEPALIVE_SECONDS = 10
_LOGIN_REFUSALS = ("Bad user name or password", "Not authorized", "Banned")


class Message(NamedTuple):
    topic: str
    payload: str
    retain: bool = True
    lifetime: int | None = None
    """The seconds after which the broker forgets it."""


class Door(NamedTuple):
    """Where a broker is, and what opens it."""

    host: str
    port: int
    user: str | None
    password: str | None
    trust: ssl.SSLContext | None


class Broker:
    """The caller's thread drives paho. Each connection has a new client, so that paho's queue
    cannot deliver an old message after a newer one."""

    def __init__(self, client_id: str, will: Message) -> None:
        self._client_id = client_id
        self._will = will
        self._client: Client | None = None
        self._answers: dict[int, ReasonCode] = {}

    def alive(self) -> bool:
        """Also keeps the connection up, so call it every few seconds."""
        try:
            if self._client and self._client.loop(0):
                self.drop()
        except OSError:
            self.drop()
        return self._client is not None

    def open(self, door: Door) -> None:
        # Version 5 tells of a refused topic, and lets retained messages expire.
        answer = self._greet(door, modern=True)
        if answer == "Unsupported protocol version":
            answer = self._greet(door, modern=False)
        if answer.is_failure:
            self.drop()
            if str(answer) in _LOGIN_REFUSALS:
                raise DeliveryError(phrase("outlet.login_refused"), permanent=True)
            raise DeliveryError(phrase("outlet.broker_refused", why=str(answer)))

    def publish(self, messages: Sequence[Message]) -> list[Message]:
        """Waits for the broker's answer to each message, and returns those that it refused."""
        from paho.mqtt.client import MQTTv5
        from paho.mqtt.packettypes import PacketTypes
        from paho.mqtt.properties import Properties

        client = self._client
        if client is None:
            raise DeliveryError(phrase("outlet.broker_lost"))
        self._answers.clear()
        sent = {}
        for message in messages:
            properties = None
            if message.lifetime and client.protocol == MQTTv5:
                properties = Properties(PacketTypes.PUBLISH)  # type: ignore[no-untyped-call]
                properties.MessageExpiryInterval = message.lifetime
            receipt = client.publish(message.topic, message.payload, 1, message.retain, properties)
            sent[receipt.mid] = message
        self._drive(client, lambda: sent.keys() <= self._answers.keys())
        return [message for number, message in sent.items() if self._answers[number].is_failure]

    def drop(self) -> None:
        """Hangs up without a goodbye, so the broker publishes the will."""
        client, self._client = self._client, None
        if client and (connection := client.socket()):
            connection.close()

    def _greet(self, door: Door, *, modern: bool) -> "ReasonCode":
        from paho.mqtt.client import Client, MQTTv5, MQTTv311
        from paho.mqtt.enums import CallbackAPIVersion

        self.drop()
        # A fixed id evicts a half-dead earlier connection now, and its will with it.
        self._client = client = Client(
            CallbackAPIVersion.VERSION2,
            self._client_id,
            protocol=MQTTv5 if modern else MQTTv311,
            reconnect_on_failure=False,
        )
        client.connect_timeout = TIMEOUT_SECONDS
        client.will_set(self._will.topic, self._will.payload, 1, self._will.retain)
        if door.user:
            client.username_pw_set(door.user, door.password)
        if door.trust:
            client.tls_set_context(door.trust)
        greeting: list[ReasonCode] = []
        answers = self._answers
        client.on_connect = lambda _client, _data, _flags, code, _more: greeting.append(code)
        client.on_publish = lambda _client, _data, mid, code, _more: answers.update({mid: code})
        try:
            client.connect(door.host, door.port, KEEPALIVE_SECONDS)
        except (OSError, UnicodeError) as error:
            self.drop()
            raise DeliveryError(phrase(_why_unreachable(error))) from None
        self._drive(client, lambda: bool(greeting))
        return greeting[0]

    def _drive(self, client: "Client", done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while not done():
            try:
                lost = bool(client.loop(0.1))
            except OSError:
                lost = True
            if not done() and (lost or time.monotonic() > deadline):
                self.drop()
                raise DeliveryError(phrase("outlet.broker_lost" if lost else "alert.timeout"))


def _why_unreachable(error: Exception) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return "outlet.untrusted"
    if isinstance(error, ssl.SSLError | ConnectionResetError):
        return "outlet.broker_lost"
    return "alert.unreachable"
