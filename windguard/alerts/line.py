"""A channel that is connected when needed, and whose every failure is a DeliveryError."""

from collections.abc import Callable
from contextlib import suppress

from windguard.alerts.alert import Alert
from windguard.alerts.channels import Channel, ChannelSettings, DeliveryError, Host
from windguard.language import phrase
from windguard.secret import SecretError


class Line:
    def __init__(self, settings: ChannelSettings, host: Host) -> None:
        self._settings, self._host = settings, host
        self._channel: Channel | None = None

    @property
    def connected(self) -> bool:
        return self._channel is not None

    def send(self, alert: Alert) -> DeliveryError | None:
        return self._attempt(lambda channel: channel.send(alert))

    def tick(self) -> DeliveryError | None:
        return self._attempt(lambda channel: channel.tick())

    def close(self) -> None:
        if self._channel:
            with suppress(Exception):  # Nobody is left to tell, and it may quote a secret.
                self._channel.close()

    def _attempt(self, action: Callable[[Channel], None]) -> DeliveryError | None:
        try:
            self._channel = self._channel or self._settings.connect(self._host)
            action(self._channel)
        except DeliveryError as error:
            return error
        except SecretError as error:
            return DeliveryError(error.problem)
        except Exception as error:  # Its message may quote a secret, so only its name is kept.
            return DeliveryError(phrase("alert.broken", error=type(error).__name__))
        return None
