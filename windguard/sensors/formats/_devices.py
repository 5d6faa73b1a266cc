"""Formats of lines in which several sensors may share a stream. One is read, never a blend."""

import re
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator
from functools import reduce
from math import inf
from operator import xor

from pydantic import Field

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.schema import Table
from windguard.sensors.choice import Choice
from windguard.sensors.decoding import Decoded, LineDecoder
from windguard.sensors.times import split_prefix
from windguard.sensors.windfile import WindFile

Sentence = tuple[str | None, int, Decoded]
"""The device (None for what stands outside the choice), the rank, and the wind."""

BAD_CHECKSUM = Rejected(Flaw.GARBLED, "bad checksum")
FLAGGED = Rejected(Flaw.INVALID, "flagged invalid by the sensor")
GUST_SECONDS = 3.0

_LABEL = re.compile(r"([A-Za-z][\w.-]{0,31})[,;:\s]+", re.ASCII)
_POLL_SECONDS = 1.0
_SENTENCES_A_SECOND = 4
"""Stands in for the clock in a file without times."""


class DeviceSettings(Table):
    device: str | None = Field(default=None, min_length=1, max_length=64)
    north: float = Field(default=0.0, ge=-360, le=360)


class DeviceDecoder(LineDecoder):
    noun = "device"
    absent_phrase: str
    others_phrase: str

    def __init__(self, device: str | None, poll: bytes = b"") -> None:
        super().__init__()
        self.choice = Choice()
        # Replaced, never changed in place: another thread reads them for notices.
        self.unwanted: frozenset[str] = frozenset()
        self._warnings: dict[str, tuple[Phrase, ...]] = {}
        self._device = device
        self._poll = poll
        self._polled = -inf

    @abstractmethod
    def sentences(self, text: str) -> list[Sentence]:
        """The wind in a line, from whichever device."""

    def line(self, text: str, now: float) -> list[Decoded]:
        return [sentence[2] for sentence in self.wanted(text) if self.keeps(sentence, now)]

    def wanted(self, text: str) -> list[Sentence]:
        found = []
        for sentence in self.sentences(text):
            device = sentence[0]
            if device is None or self._device is None or self.is_named(device, self._device):
                found.append(sentence)
            elif len(self.unwanted) < 8:
                self.unwanted |= {device}
        return found

    def is_named(self, device: str, name: str) -> bool:
        return name.upper() in (device.upper(), *device.upper().split(":"))

    def keeps(self, sentence: Sentence, now: float) -> bool:
        device, rank, wind = sentence
        valid = isinstance(wind, Reading)
        return device is None or self.choice.accepts(device, rank, now, valid=valid)

    def warn(self, device: str, *warnings: Phrase) -> None:
        """Replaces what the device last warned of; only the chosen one's warnings are shown."""
        if self.choice.device in (None, device):
            kept = self._warnings if len(self._warnings) < 8 else {}
            self._warnings = kept | {device: warnings}

    def notices(self) -> list[Phrase]:
        chosen = self.choice.device
        if chosen is None:
            heard = ", ".join(sorted(self.unwanted))
            return [phrase(self.absent_phrase, chosen=self._device, others=heard)] if heard else []
        notices = list(self._warnings.get(chosen, ()))
        if others := ", ".join(self.choice.ignored):
            notices.append(phrase(self.others_phrase, chosen=chosen, others=others))
        return notices

    def request(self, now: float) -> bytes:
        if now - self._polled < _POLL_SECONDS:
            return b""
        self._polled = now
        return self._poll


def labelled(prefix: str, device: str) -> str:
    """A logger's label before the message may be all that tells two sensors apart."""
    label = _LABEL.fullmatch(split_prefix(prefix)[1]) if prefix else None
    return f"{label[1]}:{device}" if label else device


def xor_checks(body: str, checksum: str) -> bool:
    return f"{reduce(xor, body.encode(errors='replace'), 0):02X}" == checksum.upper()


def read_chosen(file: WindFile, decoder: DeviceDecoder, scout: DeviceDecoder) -> Iterator[Decoded]:
    """`scout` is a second decoder to look ahead with, so that `decoder` starts fresh."""
    _look_ahead(file, scout, decoder.choice)
    for sentence, now in _timed(file, decoder):
        if decoder.keeps(sentence, now):
            yield sentence[2]
    noun, chosen, ignored = decoder.noun, decoder.choice.device, decoder.choice.ignored
    if chosen is None and (heard := ", ".join(sorted(decoder.unwanted))):
        raise file.error(f"{noun} {file.options.talker!r} sends no wind; use --{noun} with {heard}")
    if ignored:
        file.note(
            f"Read {noun} {chosen} only; {', '.join(ignored)} also sends wind and may be windier. "
            f"To read it, add --{noun} {ignored[0]}"
        )


def _timed(
    file: WindFile, decoder: DeviceDecoder, *, head: bool = False
) -> Iterator[tuple[Sentence, float]]:
    now = 0.0
    for line in file.stamped_lines(head=head):
        if isinstance(line, Rejected):
            yield (None, 0, line), now
            continue
        logged, text = line
        for device, rank, wind in decoder.wanted(text):
            time = logged
            if isinstance(wind, Reading):
                time = wind.time or logged
                if time is not wind.time:
                    wind = wind._replace(time=time)
            if time:
                now = time.timestamp()
            elif device:
                now += 1 / _SENTENCES_A_SECOND
            yield (device, rank, wind), now


def _look_ahead(file: WindFile, scout: DeviceDecoder, choice: Choice) -> None:
    """Chooses before the first line, so that a lesser sentence that comes first is not counted."""
    heard: dict[tuple[str, int], list[float]] = {}
    valid: Counter[str] = Counter()
    for (device, rank, wind), now in _timed(file, scout, head=True):
        if device:
            heard.setdefault((device, rank), []).append(now)
            valid[device] += isinstance(wind, Reading)
    if heard:
        best = min(heard, key=lambda key: (not valid[key[0]], key[1], -len(heard[key])))
        times = heard[best]
        choice.expect(*best, pause=(times[-1] - times[0]) / max(len(times) - 1, 1))
