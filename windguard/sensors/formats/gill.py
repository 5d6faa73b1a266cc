"""Gill's ASCII frames: WindSonic and WindObserver (polar or UV), and MaxiMet."""

import re
from collections.abc import Iterator
from math import atan2, degrees, hypot
from typing import Self

from pydantic import Field, field_validator, model_validator

from windguard.language import phrase
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.schema import SpeedUnit
from windguard.sensors.decoding import (
    NO_SPEED,
    NOT_A_NUMBER,
    UNKNOWN_UNIT,
    Decoded,
    parse_direction,
)
from windguard.sensors.formats._devices import (
    BAD_CHECKSUM,
    FLAGGED,
    GUST_SECONDS,
    DeviceDecoder,
    DeviceSettings,
    Sentence,
    labelled,
    read_chosen,
    xor_checks,
)
from windguard.sensors.times import split_prefix
from windguard.sensors.windfile import WindFile
from windguard.units import Unit

BAUD = 9600

# Terminal programs save the control characters by name.
_FRAME = re.compile(r"(?:\x02|<STX>)([A-Z],[^\x02\x03<]*)(?:\x03|<ETX>)([0-9A-Fa-f]{2})")
_OTHER_INSTRUMENT = re.compile(r"[A-Za-z]{2}\w*,[-+\d., ]+")
_SPEED = re.compile(r"\d{1,5}(?:\.\d{1,3})?")
_COMPONENT = re.compile(r"[-+]\d{1,5}(?:\.\d{1,3})?")
_MAXIMET_STATUS = re.compile(r"[0-9A-F]{4}")
_MAXIMET_START = re.compile(r"[A-Z],(?:\d{3})?,(?:\d{3}\.\d\d)?,")
_UNITS = {"M": Unit.MS, "N": Unit.KNOTS, "P": Unit.MPH, "K": Unit.KMH, "F": Unit.FPM}
_GOOD = ("00", "60", "51")
_HEATER_FAULTS = ("62", "63", "65")

_NOISE = Rejected(Flaw.GARBLED, "not a Gill frame")
_OTHER_FIELDS = Rejected(Flaw.GARBLED, "not the expected fields")


class Settings(DeviceSettings):
    poll: bool = False
    averaging_seconds: float = Field(default=1.0, gt=0, le=3600)
    unit: SpeedUnit | None = None
    fields: tuple[str, ...] | None = None
    """A MaxiMet's report, as it prints it at power-up."""

    @field_validator("fields", mode="before")
    @classmethod
    def _as_printed(cls, fields: object) -> object:
        names = re.split(r"[,\s]+", fields) if isinstance(fields, str) else fields
        if not isinstance(names, list | tuple):
            return names
        upper = [str(name).strip().upper() for name in names]
        if not {"SPEED", "AVGSPEED"} & set(upper):
            raise ValueError("has no SPEED; copy the names that the MaxiMet prints at power-up")
        return ("NODE", *(name for name in upper if name not in ("NODE", "CHECK", "")))

    @model_validator(mode="after")
    def _poll_has_a_node(self) -> Self:
        if self.poll and not re.fullmatch("[A-Za-z]", self.device or ""):
            raise ValueError('poll needs the node letter; add it as in device = "Q"')
        return self


class Decoder(DeviceDecoder):
    absent_phrase = "gill.absent"
    others_phrase = "gill.others"

    def __init__(self, settings: Settings) -> None:
        poll = f"?{settings.device}".upper().encode() if settings.poll else b""
        super().__init__(settings.device, poll)
        self._settings = settings
        self._averaged = settings.averaging_seconds > GUST_SECONDS
        self._gusts: dict[str, float] = {}

    def restart(self, *, midstream: bool = False) -> None:
        # A frame marks its own start, so the first line need not be thrown away.
        super().restart()

    def sentences(self, text: str) -> list[Sentence]:
        frames = list(_FRAME.finditer(text))
        if not frames:
            return [] if _OTHER_INSTRUMENT.fullmatch(split_prefix(text)[1]) else [(None, 0, _NOISE)]
        return [self._frame(text[: frames[0].start()], *frame.groups()) for frame in frames]

    def _frame(self, prefix: str, body: str, checksum: str) -> Sentence:
        if not xor_checks(body, checksum):
            return None, 0, BAD_CHECKSUM
        fields = body.removesuffix(",").split(",")
        device = labelled(prefix, fields[0])
        if len(fields) >= 5 and len(fields[-1]) == 2 and fields[3].isalpha():
            return device, 0, self._sonic(device, fields)
        names = self._settings.fields
        if names and len(names) == len(fields):
            return device, 0, self._maximet(dict(zip(names, fields, strict=True)))
        if not names and _MAXIMET_START.match(body) and _MAXIMET_STATUS.fullmatch(fields[-1]):
            usual = {"NODE": fields[0], "DIR": fields[1], "SPEED": fields[2], "STATUS": fields[-1]}
            return device, 0, self._maximet(usual)
        return None, 0, _OTHER_FIELDS

    def _sonic(self, device: str, fields: list[str]) -> Decoded:
        _, first, second, letter, *_, status = fields
        heater = status in _HEATER_FAULTS
        self.warn(device, *([phrase("gill.heater", status=status)] if heater else []))
        if status not in _GOOD and not heater:
            return FLAGGED
        if letter not in _UNITS:
            return UNKNOWN_UNIT
        if not second:
            return NO_SPEED
        north = self._settings.north
        if _COMPONENT.fullmatch(first) and _COMPONENT.fullmatch(second):
            # U is positive for wind from the south, V for wind from the east.
            u, v = float(first), float(second)
            speed = hypot(u, v)
            direction = (degrees(atan2(v, -u)) + north) % 360 if speed else None
        elif _SPEED.fullmatch(second):
            speed, direction = float(second), parse_direction(first, north)
        else:
            return NOT_A_NUMBER
        return Reading(_UNITS[letter].to_ms(speed), None, direction, self._averaged)

    def _maximet(self, values: dict[str, str]) -> Decoded:
        # The last digit is the wind's; the others are about the compass, GPS and averages.
        if any(not values.get(name, "0").endswith("0") for name in ("WINDSTAT", "STATUS")):
            return FLAGGED
        sampled = "SPEED" in values
        speed = self._maximet_speed(values["SPEED" if sampled else "AVGSPEED"])
        if speed is None:
            return NO_SPEED
        gust = self._maximet_speed(values.get("GSPEED", ""))
        if sampled and gust is not None:
            # It is the peak of the last ten minutes, so only a rise is news.
            before, self._gusts[values["NODE"]] = self._gusts.get(values["NODE"], gust), gust
            gust = gust if gust > before else None
        direction = parse_direction(
            values.get("DIR", values.get("AVGDIR", "")), self._settings.north
        )
        return Reading(speed, gust, direction, self._averaged or not sampled)

    def _maximet_speed(self, text: str) -> float | None:
        if not _SPEED.fullmatch(text) or text == "999.99":
            return None
        return (self._settings.unit or Unit.MS).to_ms(float(text))


def score(lines: list[str]) -> int:
    return sum(bool(_FRAME.search(line)) for line in lines)


def read(file: WindFile) -> Iterator[Decoded]:
    settings = Settings.model_construct(device=file.options.talker or None, unit=file.unit)
    if file.unit is None and any(map(_is_maximet, file.head)):
        file.note("MaxiMet frames name no unit and were taken as m/s. If that is wrong, add --unit")
    return read_chosen(file, Decoder(settings), Decoder(settings))


def _is_maximet(line: str) -> bool:
    frame = _FRAME.search(line)
    return bool(frame and _MAXIMET_STATUS.fullmatch(frame[1].rstrip(",").rpartition(",")[2]))
