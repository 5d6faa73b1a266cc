"""A connection to a broker that keeps coming back. Nothing is queued while it is down."""

import uuid
from collections.abc import Callable
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

KEEPALIVE_SECONDS = 10
RETRY_SECONDS = (1, 5)


class Link:
    """`deliver` gets each topic and payload on the link's own thread, and must not wait."""

    def __init__(self, topic: str, deliver: Callable[[str, bytes], None]) -> None:
        self._topic, self._deliver = topic, deliver
        self.up = False
        self.refused = False
        self._client = client = Client(CallbackAPIVersion.VERSION2, f"wg-{uuid.uuid4().hex[:16]}")
        # An exception in a callback would end paho's thread, and leave it looking connected.
        client.suppress_exceptions = True
        client.reconnect_delay_set(*RETRY_SECONDS)
        client.on_connect = self._connected
        client.on_subscribe = self._subscribed
        client.on_disconnect = self._disconnected
        client.on_message = self._arrived

    def open(self, host: str, port: int, user: str | None, password: str | None) -> None:
        self._client.username_pw_set(user, password)
        self._client.connect_async(host, port, KEEPALIVE_SECONDS)
        self._client.loop_start()

    def close(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()

    def send(self, topic: str, payload: bytes) -> None:
        if self.up:
            self._client.publish(topic, payload)

    def _connected(self, client: Client, _data: Any, _flags: Any, code: ReasonCode, _: Any) -> None:
        self.refused = code.is_failure
        if not self.refused:
            client.subscribe(self._topic)

    def _subscribed(
        self, _: Client, _data: Any, _id: int, codes: list[ReasonCode], _p: Any
    ) -> None:
        self.refused = codes[0].is_failure
        self.up = not self.refused

    def _disconnected(self, *_: Any) -> None:
        self.up = False

    def _arrived(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        if not message.retain:
            self._deliver(message.topic, bytes(message.payload))
