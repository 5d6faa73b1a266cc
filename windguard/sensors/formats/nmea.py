"""NMEA 0183 wind sentences: MWV, VWR, MWD, MDA and VWT, with tag blocks and loggers' prefixes."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from functools import reduce
from math import inf
from operator import xor

from pydantic import Field

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.schema import Table
from windguard.sensors.choice import Choice
from windguard.sensors.decoding import (
    NO_SPEED,
    NOT_A_NUMBER,
    UNKNOWN_UNIT,
    Decoded,
    LineDecoder,
    parse_direction,
    speed_in_ms,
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
_SENTENCES_A_SECOND = 4
"""Stands in for the clock in a file without times."""

_NOISE = Rejected(Flaw.GARBLED, "not an NMEA sentence")
_BAD_CHECKSUM = Rejected(Flaw.GARBLED, "bad checksum")
_INCOMPLETE = Rejected(Flaw.GARBLED, "incomplete sentence")
_FLAGGED = Rejected(Flaw.INVALID, "flagged invalid by the sensor")

# The talker (None if the sentence cannot be trusted to say), the rank, and the wind.
_Sentence = tuple[str | None, int, Decoded]


class Settings(Table):
    talker: str | None = Field(default=None, min_length=1)
    north: float = Field(default=0.0, ge=-360, le=360)


class Decoder(LineDecoder):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.choice = Choice()
        self._talker = settings.talker.upper() if settings.talker else None
        self._north = settings.north
        self._sends_checksums = False
        self._unwanted: frozenset[str] = frozenset()

    def restart(self, *, midstream: bool = False) -> None:
        # A sentence marks its own start, so the first line need not be thrown away.
        super().restart()

    def notices(self) -> list[Phrase]:
        if self.choice.device is None and self._unwanted:
            others = ", ".join(sorted(self._unwanted))
            return [phrase("link.absent_talker", chosen=self._talker, others=others)]
        if others := ", ".join(self.choice.ignored):
            return [phrase("link.other_talkers", chosen=self.choice.device, others=others)]
        return []

    def line(self, text: str, now: float) -> list[Decoded]:
        return [sentence[2] for sentence in self.sentences(text) if self.keeps(sentence, now)]

    def keeps(self, sentence: _Sentence, now: float) -> bool:
        talker, rank, wind = sentence
        valid = isinstance(wind, Reading)
        return talker is None or self.choice.accepts(talker, rank, now, valid=valid)

    def sentences(self, text: str) -> list[_Sentence]:
        match = _WIND.search(text)
        if not match:
            return [] if _ANY_SENTENCE.search(text) else [(None, 0, _NOISE)]
        found: list[_Sentence] = []
        while match:
            sentence = self._sentence(match)
            if sentence[0] is None or self._wanted(sentence[0]):
                found.append(sentence)
            match = _WIND.search(text, match.end())
        return found

    def _wanted(self, talker: str) -> bool:
        if self._talker is None or self._talker in (talker.upper(), *talker.upper().split(":")):
            return True
        if len(self._unwanted) < 8:
            self._unwanted |= {talker}
        return False

    def _sentence(self, match: re.Match[str]) -> _Sentence:
        body, talker, kind, data, checksum = match.groups()
        fields = data.split(",")
        if kind == "WGDP":
            whole = checksum and _checks(body, checksum[1:])
            return None, 0, self._late_peak(fields) if whole else _BAD_CHECKSUM
        if checksum:
            if not _checks(body, checksum[1:]):
                return None, 0, _BAD_CHECKSUM
            self._sends_checksums = True
        elif self._sends_checksums or (kind == "MWV" and len(fields) < 5):
            # Old devices send no checksum; from any other, this is a line that lost its end.
            return None, 0, _INCOMPLETE
        rank = _RANKS.get(f"MWV {fields[1]}" if kind == "MWV" and len(fields) > 3 else kind)
        if rank is None:
            return None, 0, _FLAGGED if fields[-1] == "V" else _INCOMPLETE
        time = None
        if match.string[match.start() - 1 : match.start()] == "\\":
            try:
                source, time = _tags(match.string[: match.start()])
            except ValueError:
                return None, 0, _BAD_CHECKSUM
            talker = f"{source}:{talker}" if source else talker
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
            return _FLAGGED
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


def _checks(body: str, checksum: str) -> bool:
    return f"{reduce(xor, body.encode(errors='replace'), 0):02X}" == checksum.upper()


def _tags(prefix: str) -> tuple[str, datetime | None]:
    block = _TAG_BLOCK.search(prefix)
    if not block or not _checks(block[1], block[2]):
        raise ValueError(prefix)
    tags = {tag[:2]: tag[2:] for tag in block[1].split(",")}
    source = re.sub(r"[^\w.-]", "", tags.get("s:", ""))[:32]
    return source, unix_time(float(tags["c:"])) if "c:" in tags else None


def score(lines: list[str]) -> int:
    return sum(bool(_ANY_SENTENCE.search(line)) for line in lines)


def read(file: WindFile) -> Iterator[Decoded]:
    decoder = Decoder(Settings(talker=file.options.talker or None))
    _look_ahead(file, decoder)
    for sentence, now in _timed(file.stamped_lines(), decoder):
        if decoder.keeps(sentence, now):
            yield sentence[2]
    chosen, ignored = decoder.choice.device, decoder.choice.ignored
    if chosen is None and (notices := decoder.notices()):
        heard = notices[0].values["others"]
        raise file.error(f"talker {file.options.talker!r} sends no wind; use --talker with {heard}")
    if ignored:
        file.note(
            f"Read talker {chosen} only; {', '.join(ignored)} also sends wind and may be windier. "
            f"To read it, add --talker {ignored[0]}"
        )


def _timed(
    lines: Iterator[tuple[datetime | None, str] | Rejected], decoder: Decoder
) -> Iterator[tuple[_Sentence, float]]:
    now = 0.0
    for line in lines:
        if isinstance(line, Rejected):
            yield (None, 0, line), now
            continue
        logged, text = line
        for talker, rank, wind in decoder.sentences(text):
            time = logged
            if isinstance(wind, Reading):
                time = wind.time or logged
                if time is not wind.time:
                    wind = wind._replace(time=time)
            if time:
                now = time.timestamp()
            elif talker:
                now += 1 / _SENTENCES_A_SECOND
            yield (talker, rank, wind), now


def _look_ahead(file: WindFile, decoder: Decoder) -> None:
    """Chooses before the first line, so that a lesser sentence that comes first is not counted."""
    heard: dict[tuple[str, int], list[float]] = {}
    valid: Counter[str] = Counter()
    for (talker, rank, wind), now in _timed(file.stamped_lines(head=True), decoder):
        if talker:
            heard.setdefault((talker, rank), []).append(now)
            valid[talker] += isinstance(wind, Reading)
    if heard:
        best = min(heard, key=lambda key: (not valid[key[0]], key[1], -len(heard[key])))
        times = heard[best]
        decoder.choice.expect(*best, pause=(times[-1] - times[0]) / max(len(times) - 1, 1))
