"""A lightning detector's messages: each is one strike, as a bare distance or in JSON."""

import re
from collections import deque

from pydantic import field_validator

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Lightning
from windguard.schema import Table
from windguard.sensors.decoding import MOST_STRIKES, BaseDecoder, Decoded, drained, parse_number
from windguard.sensors.formats.json import follow
from windguard.sensors.objects import load

SCHEMES = ("mqtt", "mqtts")

_KILOMETRES = {"km": 1.0, "mi": 1.609344, "m": 0.001}
_DISTANCE = re.compile(r"(.*?) ?(km|mi|m)?", re.DOTALL)


class Settings(Table):
    unit: str
    distance_field: str | None = None

    @field_validator("unit")
    @classmethod
    def _of_distance(cls, unit: str) -> str:
        if (unit := unit.strip().casefold()) not in _KILOMETRES:
            raise ValueError('give the unit of the distance: "km", "mi" or "m"')
        return unit


class Decoder(BaseDecoder):
    sender_matters = False

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._strikes: deque[Lightning] = deque(maxlen=MOST_STRIKES)
        self._unreadable = False

    def restart(self, *, midstream: bool = False) -> None:
        """Messages come whole."""

    def chunk(self, data: bytes, now: float) -> list[Decoded]:
        return []

    def strikes(self) -> list[Lightning]:
        return drained(self._strikes)

    def notices(self) -> list[Phrase]:
        return [phrase("metar.strike_unreadable")] if self._unreadable else []

    def message(self, data: bytes, now: float) -> list[Decoded]:
        text = data.decode(errors="replace").strip("\x00\ufeff \t\r\n")
        # An empty message only clears a retained one.
        for item in (load(text) or [text]) if text else ():
            try:
                self._take(item)
                self._unreadable = False
            except ValueError:
                self._unreadable = True
        return []

    def _take(self, item: object) -> None:
        if field := self._settings.distance_field:
            item = follow(item, field) if isinstance(item, dict) else None
            if item is None:
                raise ValueError(field)
        match = _DISTANCE.fullmatch(str(item)[:64].strip().casefold())
        if match and (distance := parse_number(match[1])) is not None:
            if not 0 <= distance < float("inf"):
                raise ValueError(distance)
            self._strikes.append(Lightning(distance * _KILOMETRES[match[2] or self._settings.unit]))
