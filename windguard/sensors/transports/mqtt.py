"""One topic of a broker: `mqtt://host:port/topic`, or `mqtts://` for TLS."""

import ssl
from pathlib import Path
from typing import TYPE_CHECKING, Self

from pydantic import SecretStr, model_validator

from windguard.schema import Table
from windguard.secret import read_secret
from windguard.sensors.address import Address
from windguard.sensors.link import (
    CONNECT_SECONDS,
    POLL_SECONDS,
    BaseTransport,
    LinkDownError,
    Sink,
    unreachable,
)

if TYPE_CHECKING:
    from paho.mqtt.client import Client
    from paho.mqtt.reasoncodes import ReasonCode

_KEEPALIVE_SECONDS = 4


class Settings(Table):
    user: str | None = None
    password: SecretStr | None = None
    password_env: str | None = None
    password_file: Path | None = None

    @model_validator(mode="after")
    def _one_password_with_its_user(self) -> Self:
        given = [self.password, self.password_env, self.password_file]
        count = sum(way is not None for way in given)
        if count > 1:
            raise ValueError("give only one of password, password_env and password_file")
        if count and not self.user:
            raise ValueError('a password needs its user; add user = "..."')
        return self


class Transport(BaseTransport):
    settings: Settings
    default_port = 1883

    @staticmethod
    def check(address: Address) -> None:
        if not address.host or not address.path[1:]:
            raise ValueError('name a broker and a topic, as in "mqtt://localhost:1883/wind/mast"')
        if "#" in address.path or "+" in address.path:
            raise ValueError("name one topic without + or #, which could mix several sensors")

    def secure(self, client: "Client") -> None:
        """Plain MQTT has nothing to set up."""

    def run(self, sink: Sink) -> None:
        # The feed's thread drives paho, whose own thread could die unseen or back off for minutes.
        client = self._client(sink)
        source = self.address.shown
        try:
            port = self.address.port or self.default_port
            client.connect(self.address.host, port, _KEEPALIVE_SECONDS)
            while sink.wanted():
                if client.loop(POLL_SECONDS):
                    raise LinkDownError("broker_lost", source=source)
            client.disconnect()
        except ssl.SSLCertVerificationError as error:
            raise LinkDownError("untrusted", source=source, why=error.verify_message) from None
        except (ssl.SSLError, ConnectionResetError):
            raise LinkDownError("broker_lost", source=source) from None
        except OSError as error:
            raise unreachable(error, self.address) from None
        finally:
            if connection := client.socket():
                connection.close()

    def _client(self, sink: Sink) -> "Client":
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion

        settings, source = self.settings, self.address.shown

        def subscribe(
            client: Client, _: object, __: object, code: "ReasonCode", *___: object
        ) -> None:
            if code.is_failure:
                key = "broker_lost" if code == "Server unavailable" else "login_refused"
                raise LinkDownError(key, source=source)
            client.subscribe(self.address.path[1:])

        def subscribed(codes: "list[ReasonCode]") -> None:
            if codes[0].is_failure:
                raise LinkDownError("topic_refused", source=source)
            sink.connected()

        # A clean session: the broker must not keep a backlog for us.
        client = Client(CallbackAPIVersion.VERSION2, clean_session=True, reconnect_on_failure=False)
        client.connect_timeout = CONNECT_SECONDS
        if settings.user:
            password = read_secret(settings.password, settings.password_env, settings.password_file)
            client.username_pw_set(settings.user, password)
        self.secure(client)
        client.on_connect = subscribe
        client.on_subscribe = lambda _client, _data, _id, codes, _more: subscribed(codes)
        client.on_message = lambda _client, _data, message: sink.message(
            bytes(message.payload), sender=message.topic, retained=message.retain
        )
        return client
