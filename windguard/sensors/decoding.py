"""What formats share: the decoder's shape, cutting bytes into lines, and reading numbers."""

import re
from abc import ABC, abstractmethod
from collections import deque

from windguard.language import Phrase
from windguard.monitor.readings import Flaw, Lightning, Reading, Rejected
from windguard.units import Unit, parse_unit

LONGEST_LINE = 1024
LONGEST_MESSAGE = 64 * 1024
MOST_STRIKES = 32

Decoded = Reading | Rejected

LINE_TOO_LONG = Rejected(Flaw.OVERSIZE, "a line over 1 KiB")
MESSAGE_TOO_LONG = Rejected(Flaw.OVERSIZE, "a message over 64 KiB")
NO_SPEED = Rejected(Flaw.INVALID, "no speed")
NOT_A_NUMBER = Rejected(Flaw.GARBLED, "the speed is not a number")
UNKNOWN_UNIT = Rejected(Flaw.GARBLED, "unknown unit")

NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+))\s*([A-Za-z/]{2,8})?")

_MISSING = {"", "-", "--", "---", "na", "n/a", "none", "null", "unknown", "unavailable"}
_LINE_END = re.compile(rb"[\r\n]+")


class BaseDecoder(ABC):
    """Turns bytes into readings. It has no clock: `now` is any steady count of seconds."""

    sender_matters = True
    """False if the format picks its device by what a message says, not by where it comes from."""

    @abstractmethod
    def restart(self, *, midstream: bool = False) -> None:
        """A new connection begins; nothing of the old one may be joined to it."""

    @abstractmethod
    def chunk(self, data: bytes, now: float) -> list[Decoded]:
        """Takes part of a stream, cut anywhere."""

    @abstractmethod
    def message(self, data: bytes, now: float) -> list[Decoded]:
        """Takes a whole datagram or message."""

    def request(self, now: float) -> bytes:
        """What to write to a serial or TCP link. Asked before each read, and while it is silent."""
        return b""

    def notices(self) -> list[Phrase]:
        return []

    def strikes(self) -> list[Lightning]:
        """The lightning heard since the last call. Readers of wind never ask."""
        return []


def drained(strikes: deque[Lightning]) -> list[Lightning]:
    return [strikes.popleft() for _ in range(len(strikes))]


class LineDecoder(BaseDecoder):
    def __init__(self) -> None:
        self._rest = b""
        self._skipping = False

    @abstractmethod
    def line(self, text: str, now: float) -> list[Decoded]: ...

    def restart(self, *, midstream: bool = False) -> None:
        # The tail of "0.75" would read as 75.
        self._rest, self._skipping = b"", midstream

    def chunk(self, data: bytes, now: float) -> list[Decoded]:
        *lines, self._rest = _LINE_END.split(self._rest + data)
        if self._skipping:
            if not lines:
                self._rest = b""
                return []
            self._skipping = False
            del lines[0]
        found = self._lines(lines, now)
        if len(self._rest) > LONGEST_LINE:
            self._rest, self._skipping = b"", True
            found.append(LINE_TOO_LONG)
        return found

    def message(self, data: bytes, now: float) -> list[Decoded]:
        return self._lines(_LINE_END.split(data), now) if data.strip() else [NO_SPEED]

    def _lines(self, lines: list[bytes], now: float) -> list[Decoded]:
        found: list[Decoded] = []
        for line in lines:
            if len(line) > LONGEST_LINE:
                found.append(LINE_TOO_LONG)
            elif text := line.decode(errors="replace").strip("\x00\ufeff \t"):
                found += self.line(text, now)
        return found


def parse_number(text: str) -> float | None:
    """None for a missing value; ValueError for anything else that is no number."""
    if "_" in text:  # Python reads "1_2" as 12.
        raise ValueError(text)
    try:
        return float(text)
    except ValueError:
        # "#N/A" and "#DIV/0!" are a spreadsheet's words for it.
        if text.strip().casefold() in _MISSING or re.fullmatch(r"#[A-Z/0]+[!?]?", text):
            return None
    return float(text.replace(",", ".").replace("−", "-"))


def speed_in_ms(text: str, unit: Unit) -> float | None:
    """A unit that follows the number goes before `unit`."""
    try:
        number = parse_number(text) if text else None
    except ValueError:
        match = NUMBER_AND_UNIT.fullmatch(text.strip())
        if not match or not match[2]:
            raise
        number, unit = parse_number(match[1]), parse_unit(match[2])
    return None if number is None else unit.to_ms(number)


def parse_direction(text: str, north: float = 0.0) -> float | None:
    """A bad direction costs only the direction, never the speed."""
    try:
        degrees = parse_number(text)
    except ValueError:
        return None
    return (degrees + north) % 360 if degrees is not None and 0 <= degrees <= 360 else None
