"""Vaisala WXT510, 520 and 530 in their ASCII protocol, with or without CRC."""

import re
from collections.abc import Iterator
from typing import Self

from pydantic import Field, model_validator

from windguard.language import phrase
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.sensors.decoding import Decoded, parse_direction
from windguard.sensors.formats._devices import (
    BAD_CHECKSUM,
    FLAGGED,
    GUST_SECONDS,
    DeviceDecoder,
    DeviceSettings,
    Sentence,
    labelled,
    read_chosen,
)
from windguard.sensors.windfile import WindFile
from windguard.units import Unit

BAUD = 19200

_START = re.compile(r"(?<![0-9A-Za-z=])([0-9A-Za-z])([Rr][0-5]|TX|tX),")
_ITEM = re.compile(r"([A-Z][a-z])=([^=]*)")
_SPEED = re.compile(r"\d{1,3}\.\d[MKSN#]")
_DIRECTION = re.compile(r"\d{1,3}[D#]")
_VOLTS = re.compile(r"\d{1,2}\.\d+V")
_SHAPES = dict.fromkeys(("Sn", "Sm", "Sx"), _SPEED) | dict.fromkeys(("Dn", "Dm", "Dx"), _DIRECTION)
_UNITS = {"M": Unit.MS, "K": Unit.KMH, "S": Unit.MPH, "N": Unit.KNOTS}
_LOWEST_SUPPLY = 6.0

_NOISE = Rejected(Flaw.GARBLED, "not a WXT message")
_BROKEN = Rejected(Flaw.GARBLED, "a broken item")


class Settings(DeviceSettings):
    poll: bool = False
    crc: bool = False
    """Polls with a CRC, and refuses lines without one."""
    averaging_seconds: float = Field(default=3.0, gt=0, le=3600)

    @model_validator(mode="after")
    def _poll_has_an_address(self) -> Self:
        if self.poll and not re.fullmatch("[0-9A-Za-z]", self.device or "0"):
            raise ValueError('poll needs the address, one character, as in device = "0"')
        return self


class Decoder(DeviceDecoder):
    absent_phrase = "vaisala.absent"
    others_phrase = "vaisala.others"

    def __init__(self, settings: Settings) -> None:
        address = settings.device or "0"
        poll = f"{address}r1{_crc(f'{address}r1')}" if settings.crc else f"{address}R1"
        super().__init__(settings.device, f"{poll}\r\n".encode() if settings.poll else b"")
        self._settings = settings

    def is_named(self, device: str, name: str) -> bool:
        # The addresses "a" and "A" are two sensors.
        return name in (device, *device.split(":"))

    def sentences(self, text: str) -> list[Sentence]:
        start = _START.search(text)
        if not start:
            # An RS-485 adapter may echo the poll.
            return [] if text.encode() == self._poll.strip() else [(None, 0, _NOISE)]
        address, kind = start.groups()
        # A log saved from a spreadsheet may be quoted, or end in a separator.
        message = text[start.start() :].rstrip('",;\t')
        if kind[0].islower():
            message, crc = message[:-3], message[-3:]
            if _crc(message) != crc:
                return [(None, 0, BAD_CHECKSUM)]
        elif self._settings.crc:
            return [(None, 0, BAD_CHECKSUM)]
        if kind[1] == "X":
            return []
        items = _items(message[4:])
        if items is None:
            return [(None, 0, _BROKEN)]
        device = labelled(text[: start.start()], address)
        if _VOLTS.fullmatch(supply := items.get("Vs", "")):
            low = float(supply[:-1]) < _LOWEST_SUPPLY
            self.warn(device, *([phrase("vaisala.low_supply", volts=supply[:-1])] if low else []))
        if "Sm" not in items and "Sx" not in items:
            return []
        # The composite message repeats the wind message, by default without the peak.
        rank = 1 if kind[1] != "1" else 0 if "Sx" in items else 2
        return [(device, rank, self._wind(items))]

    def _wind(self, items: dict[str, str]) -> Decoded:
        speed, gust = _speed(items.get("Sm", "#")), _speed(items.get("Sx", "#"))
        if speed is None and gust is None:
            return FLAGGED
        angle = items.get("Dm", "#")
        direction = parse_direction(angle[:-1], self._settings.north) if angle[-1] == "D" else None
        return Reading(speed, gust, direction, self._settings.averaging_seconds > GUST_SECONDS)


def _items(text: str) -> dict[str, str] | None:
    """Strict, because without a CRC only their shape shows that lines ran together."""
    items: dict[str, str] = {}
    for part in text.split(","):
        item = _ITEM.fullmatch(part)
        if not item or item[1] in items:
            return None
        if item[1] in _SHAPES and not _SHAPES[item[1]].fullmatch(item[2]):
            return None
        items[item[1]] = item[2]
    return items


def _speed(value: str) -> float | None:
    # Before "#" stands the last good value, which looks believable.
    return None if value[-1] == "#" else _UNITS[value[-1]].to_ms(float(value[:-1]))


def _crc(text: str) -> str:
    crc = 0
    for byte in text.encode(errors="replace"):
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 if crc & 1 else 0)
    return "".join(chr(0x40 | (crc >> shift) & 0x3F) for shift in (12, 6, 0))


def score(lines: list[str]) -> int:
    starts = filter(None, map(_START.search, lines))
    return sum(bool(_ITEM.match(start.string, start.end())) for start in starts)


def read(file: WindFile) -> Iterator[Decoded]:
    settings = Settings.model_construct(device=file.options.talker or None)
    return read_chosen(file, Decoder(settings), Decoder(settings))
