"""Ways to reach a person. Each module here is one, and its name is the site file's `type`.

A module offers `Settings`, a subclass of `ChannelSettings`. It is imported when a site file is
read, so it leaves heavy imports to `connect`.
"""

from abc import abstractmethod
from typing import Protocol

from pydantic import Field

from windguard.alerts.alert import Alert
from windguard.language import Phrase
from windguard.schema import Table


class DeliveryError(Exception):
    """The alert was not taken. The reason is shown and logged, so it holds no secret."""

    def __init__(self, reason: Phrase) -> None:
        super().__init__(reason.key)
        self.reason = reason


class Channel(Protocol):
    def send(self, alert: Alert) -> None:
        """Returns once the alert is taken, or raises DeliveryError within a few seconds."""

    def close(self) -> None: ...


class ChannelSettings(Table):
    """One `[[alerts]]` table."""

    type: str
    id: str = Field(pattern=r"^\w[\w .-]*$", max_length=64)

    @abstractmethod
    def connect(self) -> Channel:
        """Called on the channel's own thread."""
