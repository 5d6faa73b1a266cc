"""What every transport is: one attempt to connect and read, which the feed repeats."""

import socket
from abc import ABC, abstractmethod
from typing import Protocol

from windguard.language import Phrase, phrase
from windguard.schema import Table
from windguard.sensors.address import Address

POLL_SECONDS = 0.3
"""The longest that a transport waits for data before it looks whether it should stop. Longer than
a step at 4 Hz, so that such a sensor wakes its thread only with data."""
ASKING_SECONDS = 0.05
"""The same wait on a link that has been written to, where the next question may soon be due."""
CONNECT_SECONDS = 3.0


class LinkDownError(Exception):
    """The link failed, for the reason worded at `link.<key>`."""

    def __init__(self, key: str, /, **values: object) -> None:
        super().__init__(key)
        self.problem: Phrase = phrase(f"link.{key}", **values)


class Sink(Protocol):
    """Where a transport puts what it hears."""

    def wanted(self) -> bool: ...

    def connected(self, *, midstream: bool = False) -> None:
        """`midstream` says that the first bytes may be the tail of a line."""

    def request(self) -> bytes:
        """What the format wants written to the link now; mostly nothing."""

    def chunk(self, data: bytes) -> None:
        """Part of a stream, cut anywhere."""

    def message(self, data: bytes, *, sender: str = "", retained: bool = False) -> None: ...


class BaseTransport(ABC):
    def __init__(self, address: Address, settings: Table, stale_seconds: float | None) -> None:
        self.address = address
        self.settings = settings
        self.stale_seconds = stale_seconds

    @staticmethod
    @abstractmethod
    def check(address: Address) -> None:
        """Raises ValueError, with the remedy, for an address that can never work."""

    @abstractmethod
    def run(self, sink: Sink) -> None:
        """Reads while the sink wants it; raises LinkDownError when the link fails."""


def unreachable(error: OSError, address: Address) -> LinkDownError:
    if isinstance(error, socket.gaierror):
        return LinkDownError("unknown_host", host=address.host)
    key = "refused" if isinstance(error, ConnectionRefusedError) else "unreachable"
    return LinkDownError(key, source=address.shown)
