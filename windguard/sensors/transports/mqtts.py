"""MQTT over TLS: `mqtts://host:port/topic`. The broker's certificate is always checked."""

import ssl
from pathlib import Path
from typing import TYPE_CHECKING

from windguard.sensors.link import LinkDownError
from windguard.sensors.transports import mqtt

if TYPE_CHECKING:
    from paho.mqtt.client import Client


class Settings(mqtt.Settings):
    ca_file: Path | None = None


class Transport(mqtt.Transport):
    settings: Settings
    default_port = 8883
    _context: ssl.SSLContext | None = None

    def secure(self, client: "Client") -> None:
        # Loading the system's certificates is too slow to repeat at each attempt.
        if self._context is None or self.settings.ca_file:
            try:
                self._context = ssl.create_default_context(cafile=self.settings.ca_file)
            except OSError:
                raise LinkDownError("no_ca_file", file=str(self.settings.ca_file)) from None
        client.tls_set_context(self._context)
