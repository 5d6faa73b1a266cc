"""NMEA 0183 wind sentences: MWV, VWR, MWD, MDA and VWT, with tag blocks and loggers' prefixes."""

import re
from collections.abc import Iterator
from datetime import datetime
from math import inf
from typing import Self

from pydantic import Field, model_validator

from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.sensors.decoding import (
    NO_SPEED,
    NOT_A_NUMBER,
    UNKNOWN_UNIT,
    Decoded,
    parse_direction,
    speed_in_ms,
)
from windguard.sensors.formats._devices import (
    BAD_CHECKSUM,
    FLAGGED,
    DeviceDecoder,
    DeviceSettings,
    Sentence,
    labelled,
    read_chosen,
    xor_checks,
)
from windguard.sensors.times import unix_time
from windguard.sensors.windfile import WindFile
from windguard.units import Unit

_WIND = re.compile(
    r"\$(([A-Z0-9]{2}|P(?=WGDP))(MWV|VWR|MWD|MDA|VWT|(?<=\$P)WGDP),([^$*\\]*))"
    r"(\*[0-9A-Fa-f]{0,2})?"
)
_ANY_SENTENCE = re.compile(r"[$!][A-Z0-9]{4,10}[,*]")
_TAG_BLOCK = re.compile(r"\\([^\\*]*)\*([0-9A-Fa-f]{2})\\$")
_UNITS = {"N": Unit.KNOTS, "M": Unit.MS, "K": Unit.KMH, "S": Unit.MPH}
# What the sensor measured comes before what was worked out from it.
_RANKS = {"MWV R": 0, "VWR": 1, "MWV T": 2, "MWD": 3, "MDA": 4, "VWT": 5}
# Where a sentence has its directions, and its pairs of speed and unit.
_LAYOUTS = {
    "MWV": ((0,), (2,)),
    "VWR": ((0,), (4, 2, 6)),
    "VWT": ((0,), (4, 2, 6)),
    "MWD": ((0, 2), (6, 4)),
    "MDA": ((12, 14), (18, 16)),
}

_NOISE = Rejected(Flaw.GARBLED, "not an NMEA sentence")
_INCOMPLETE = Rejected(Flaw.GARBLED, "incomplete sentence")


class Settings(DeviceSettings):
    talker: str | None = Field(default=None, min_length=1)

    @model_validator(mode="after")
    def _chosen_once(self) -> Self:
        if self.talker and self.device:
            raise ValueError("talker and device mean the same; keep one of the two")
        return self


class Decoder(DeviceDecoder):
    noun = "talker"
    absent_phrase = "link.absent_talker"
    others_phrase = "link.other_talkers"

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings.talker or settings.device)
        self._north = settings.north
        self._sends_checksums = False

    def restart(self, *, midstream: bool = False) -> None:
        # A sentence marks its own start, so the first line need not be thrown away.
        super().restart()

    def sentences(self, text: str) -> list[Sentence]:
        found = [self._sentence(match) for match in _WIND.finditer(text)]
        return found if found or _ANY_SENTENCE.search(text) else [(None, 0, _NOISE)]

    def _sentence(self, match: re.Match[str]) -> Sentence:
        body, talker, kind, data, checksum = match.groups()
        fields = data.split(",")
        if kind == "WGDP":
            whole = checksum and xor_checks(body, checksum[1:])
            return None, 0, self._late_peak(fields) if whole else BAD_CHECKSUM
        if checksum:
            if not xor_checks(body, checksum[1:]):
                return None, 0, BAD_CHECKSUM
            self._sends_checksums = True
        elif self._sends_checksums or (kind == "MWV" and len(fields) < 5):
            # Old devices send no checksum; from any other, this is a line that lost its end.
            return None, 0, _INCOMPLETE
        rank = _RANKS.get(f"MWV {fields[1]}" if kind == "MWV" and len(fields) > 3 else kind)
        if rank is None:
            return None, 0, FLAGGED if fields[-1] == "V" else _INCOMPLETE
        time = None
        if match.string[match.start() - 1 : match.start()] == "\\":
            try:
                source, time = _tags(match.string[: match.start()])
            except ValueError:
                return None, 0, BAD_CHECKSUM
            talker = f"{source}:{talker}" if source else talker
        else:
            talker = labelled(match.string[: match.start()], talker)
        return talker, rank, self._wind(kind, fields, time)

    def _late_peak(self, fields: list[str]) -> Decoded:
        """The firmware bridge's `$PWGDP,gust,direction,age`: the peak of a gap in its link."""
        try:
            gust, age = float(fields[0]), float(fields[2])
        except (ValueError, IndexError):
            return _INCOMPLETE
        if not 0 <= age < inf:
            return _INCOMPLETE
        return Reading(None, gust, parse_direction(fields[1], self._north), age=age)

    def _wind(self, kind: str, fields: list[str], time: datetime | None) -> Decoded:
        if kind == "MWV" and len(fields) > 4 and fields[4].strip() not in ("A", ""):
            return FLAGGED
        directions, speeds = _LAYOUTS[kind]
        # Of the same speed in several units, knots come with the finest steps.
        given = [
            (fields[at], fields[at + 1]) for at in speeds if at + 1 < len(fields) and fields[at]
        ]
        if not given:
            return NO_SPEED
        number, letter = next((pair for pair in given if pair[1] == "N"), given[0])
        if letter not in _UNITS:
            return UNKNOWN_UNIT
        try:
            speed = speed_in_ms(number, _UNITS[letter])
        except ValueError:
            return NOT_A_NUMBER
        if speed is None:
            return NO_SPEED
        direction = parse_direction(fields[directions[0]] or fields[directions[-1]])
        if direction is not None and kind not in ("MWD", "MDA"):
            # These angles are measured from the sensor's own mark.
            direction = ((-direction if fields[1] == "L" else direction) + self._north) % 360
        return Reading(speed, None, direction, time=time)


def _tags(prefix: str) -> tuple[str, datetime | None]:
    block = _TAG_BLOCK.search(prefix)
    if not block or not xor_checks(block[1], block[2]):
        raise ValueError(prefix)
    tags = {tag[:2]: tag[2:] for tag in block[1].split(",")}
    source = re.sub(r"[^\w.-]", "", tags.get("s:", ""))[:32]
    return source, unix_time(float(tags["c:"])) if "c:" in tags else None


def score(lines: list[str]) -> int:
    return sum(bool(_ANY_SENTENCE.search(line)) for line in lines)


def read(file: WindFile) -> Iterator[Decoded]:
    settings = Settings(talker=file.options.talker or None)
    if not any(isinstance(line, str) and _WIND.search(line) for line in file.lines(quietly=True)):
        file.note("It holds none of the wind sentences MWV, VWR, MWD, MDA and VWT")
    return read_chosen(file, Decoder(settings), Decoder(settings))
