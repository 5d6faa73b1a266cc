"""Modbus RTU and TCP: asks for a sensor's registers, one question at a time."""

import math
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.sensors.decoding import BaseDecoder, Decoded
from windguard.sensors.formats._modbus_map import PRESETS, Kind, Settings
from windguard.sensors.windfile import WindFile

__all__ = ["PRESETS", "Decoder", "Settings"]

BAUD = 9600
SCHEMES = ("serial", "tcp")

_ROUND_SECONDS = 0.45
"""With a link's wait for data on top, this makes two rounds a second."""
_FRAME_GAP = 0.03
_ANSWER_SECONDS = 1.0
_QUIET_SECONDS = 0.4
"""After a question without an answer, so that a late answer is not taken for the next one's."""
_VANE_RETRY_SECONDS = 10.0
_SILENT_VANE_SECONDS = 0.3
"""The speed waits meanwhile, so a vane that was silent gets only this much longer than the cups."""
_TOP_NOTICE_SECONDS = 600.0
_WIDEST_QUESTION = 24
_LONGEST_ANSWER = 256
_NO_SUCH_REGISTER = 2
_CODES = {"uint16": ">H", "int16": ">h", "uint32": ">I", "int32": ">i", "float32": ">f"}

_NOISE = Rejected(Flaw.GARBLED, "not the answer to the question")
_FLAGGED = Rejected(Flaw.INVALID, "flagged invalid by the sensor")
_NO_FLOAT = Rejected(Flaw.GARBLED, "not a speed; check type and word_order")


class _Place(NamedTuple):
    address: int
    register: int
    kind: Kind
    role: str

    @property
    def end(self) -> int:
        return self.register + struct.calcsize(_CODES[self.kind]) // 2


class _Question(NamedTuple):
    places: tuple[_Place, ...]

    @property
    def first(self) -> _Place:
        return self.places[0]

    @property
    def size(self) -> int:
        return max(place.end for place in self.places) - self.first.register

    @property
    def vane_only(self) -> bool:
        return all(place.role == "direction" for place in self.places)


def usual_keys(table: dict[str, Any], scheme: str) -> dict[str, Any]:
    preset = PRESETS.get(str(table.get("preset")).strip().casefold(), {})
    return {"baud": preset.get("baud", BAUD), "protocol": "tcp" if scheme == "tcp" else "rtu"}


def _questions(settings: Settings, widest: int) -> list[_Question]:
    """Neighbours are asked for together. The direction comes first, to be there for the speed."""
    places = [_Place(settings.address, settings.speed_register, settings.type, "speed")]
    if (register := settings.status_register) is not None:
        places.append(_Place(settings.address, register, settings.status_type, "status"))
    if (register := settings.direction_register) is not None:
        kind = "uint16" if settings.vane else settings.type
        address = settings.vane_address or settings.address
        places.append(_Place(address, register, kind, "direction"))
    questions: list[_Question] = []
    for place in sorted(places):
        first = questions[-1].first if questions else None
        if first and first.address == place.address and place.end - first.register <= widest:
            questions[-1] = _Question((*questions[-1].places, place))
        else:
            questions.append(_Question((place,)))
    return sorted(questions, key=lambda question: not question.vane_only)


class Decoder(BaseDecoder):
    def __init__(self, settings: Settings) -> None:
        from pymodbus.framer import FramerRTU, FramerSocket
        from pymodbus.pdu import DecodePDU

        self._settings = settings
        rtu = settings.protocol == "rtu"
        self._framer = (FramerRTU if rtu else FramerSocket)(DecodePDU(False))
        self._header = 1 if rtu else 7
        self._questions = _questions(settings, _WIDEST_QUESTION)
        self._serial_number = 0
        self._topped = -math.inf
        # Replaced, never changed in place: another thread reads it.
        self._notices: dict[str, Phrase | None] = {}
        self.restart()

    def restart(self, *, midstream: bool = False) -> None:
        self._round: list[_Question] = []
        self._open: _Question | None = None
        self._values: dict[str, float] = {}
        self._sent = self._heard = b""
        self._due = self._next_round = self._vane_due = -math.inf
        self._noisy = False
        self._asked_at = self._last_wait = 0.0

    def notices(self) -> list[Phrase]:
        return list(filter(None, self._notices.values()))

    def request(self, now: float) -> bytes:
        if now < self._due:
            return b""
        if question := self._open:
            self._noisy = bool(self._heard.replace(self._sent, b""))
            self._fail(question, phrase("modbus.no_answer", address=question.first.address), now)
            # An answer names its address, so that of a separate vane cannot pass for the speed.
            if question.first.address == self._settings.address:
                self._due = now + _QUIET_SECONDS
            return b""
        if not self._round:
            if now < self._next_round:
                return b""
            self._round = [q for q in self._questions if not q.vane_only or now >= self._vane_due]
            self._values, self._next_round = {}, now + _ROUND_SECONDS
        question = self._open = self._round.pop(0)
        self._serial_number = self._serial_number % 0xFFFF + 1
        asked = struct.pack(">BHH", self._settings.function, question.first.register, question.size)
        self._sent, self._heard = self._frame(question, asked), b""
        self._asked_at, self._due = now, now + self._patience(question)
        return self._sent

    def _patience(self, question: _Question) -> float:
        if question.vane_only and self._notices.get("vane"):
            return min(self._last_wait + _SILENT_VANE_SECONDS, _ANSWER_SECONDS)
        return _ANSWER_SECONDS

    def message(self, data: bytes, now: float) -> list[Decoded]:
        return self.chunk(data, now)

    def chunk(self, data: bytes, now: float) -> list[Decoded]:
        question = self._open
        if question is None:
            return []
        self._heard = (self._heard + data)[-_LONGEST_ANSWER:]
        answer = self._answer(question)
        if answer is None:
            # Only when its time is up is it certain that a piece was no part of an answer.
            noisy, self._noisy = self._noisy, False
            return [_NOISE] if noisy else []
        self._open, self._noisy, self._due = None, False, now + _FRAME_GAP
        self._last_wait = now - self._asked_at
        if answer[0] != self._settings.function:
            return self._refused(question, answer[1], now)
        self._tell("vane" if question.vane_only else "sensor", None)
        for place in question.places:
            self._values[place.role] = self._value(place, answer[2:], question.first.register)
        return [] if self._round else [self._wind(now)]

    def _frame(self, question: _Question, content: bytes) -> bytes:
        return self._framer.encode(content, question.first.address, self._serial_number)

    def _answer(self, question: _Question) -> bytes | None:
        """Found by its expected start and length, past any noise and an adapter's echo."""
        heard = self._heard.replace(self._sent, b"", 1)
        if self._sent.startswith(heard):
            return None
        function, size = self._settings.function, 2 * question.size
        for start, length in ((bytes([function, size]), size + 2), (bytes([function | 0x80]), 2)):
            at = self._header - 1
            while (at := heard.find(start, at + 1)) >= 0:
                content = heard[at : at + length]
                framed = heard.startswith(self._frame(question, content), at - self._header)
                if framed and len(content) == length:
                    return content
        return None

    def _refused(self, question: _Question, code: int, now: float) -> list[Decoded]:
        if code == _NO_SUCH_REGISTER and len(question.places) > 1:
            # Some sensors refuse a question that spans a register which they lack.
            self._questions, self._round = _questions(self._settings, 0), []
            return []
        address, register = question.first[:2]
        notice = phrase("modbus.refused", address=address, register=str(register), code=code)
        self._fail(question, notice, now)
        return [] if question.vane_only else [Rejected(Flaw.INVALID, f"Modbus error {code}")]

    def _fail(self, question: _Question, notice: Phrase, now: float) -> None:
        self._open = None
        if question.vane_only:
            self._vane_due = now + _VANE_RETRY_SECONDS
            self._tell("vane", phrase("modbus.no_vane", address=question.first.address))
        else:
            self._round = []
            self._tell("sensor", notice)

    def _tell(self, topic: str, notice: Phrase | None) -> None:
        self._notices = self._notices | {topic: notice}

    def _value(self, place: _Place, data: bytes, first: int) -> float:
        data = data[2 * (place.register - first) : 2 * (place.end - first)]
        if self._settings.word_order == "little":
            data = data[2:] + data[:2]
        return float(struct.unpack(_CODES[place.kind], data)[0])

    def _wind(self, now: float) -> Decoded:
        settings, values = self._settings, self._values
        if int(values.get("status", 0)) & settings.status_mask:
            return _FLAGGED
        # A float with its words swapped is often all but zero, which would pass for calm.
        if not math.isfinite(values["speed"]) or 0 < abs(values["speed"]) < 1e-4:
            return _NO_FLOAT
        shown = round(values["speed"] * settings.scale, 6)
        if settings.top_speed and shown >= settings.top_speed:
            self._topped = now
        topped = now - self._topped < _TOP_NOTICE_SECONDS
        self._tell("top", phrase("modbus.top_of_range") if topped else None)
        speed = settings.unit.to_ms(shown)
        degrees = values.get("direction", math.nan) * settings.direction_scale
        return Reading(
            speed,
            # A 3-second mean is a gust already; averaging it again would flatten it.
            gust=speed if 0 < settings.mean_seconds <= 3 else None,
            direction=(degrees + settings.north) % 360 if 0 <= degrees <= 360 else None,
            averaged=settings.mean_seconds > 3,
        )


def score(lines: list[str]) -> int:
    return 0


def read(file: WindFile) -> Iterator[Decoded]:
    raise file.error("Modbus answers name neither register nor scale; read the sensor live instead")
