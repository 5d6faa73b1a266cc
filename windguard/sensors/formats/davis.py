"""A Davis Vantage console or Envoy: LOOP and LOOP2 packets, and the talk that keeps them coming."""

import math
import re
import struct
from binascii import crc_hqx
from collections.abc import Iterator

from pydantic import Field

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.schema import Table
from windguard.sensors.decoding import BaseDecoder, Decoded
from windguard.sensors.formats import weatherlink
from windguard.sensors.formats._highs import HeldHigh, one_for_each_message, with_peaks
from windguard.sensors.windfile import WindFile
from windguard.units import Unit

BAUD = 19200
SCHEMES = ("serial", "tcp", "http", "udp")
INSTEAD = {"http": "weatherlink", "udp": "weatherlink"}

_MARK = b"LOO"
_LENGTH = 99
_DASHED = 0xFF
_BATTERY_AT = 86
_AWAKE = b"\n\r"
# Both kinds of packet in turn, or the only kind that an older console knows; and their pace.
_COMMANDS = ((b"LPS 3 200\n", 2.5), (b"LOOP 200\n", 2.0))
_RENEW_AFTER = 190
_WAKE_SECONDS = 1.2
_WAKE_TRIES = 3
_FIRST_PACKET_SECONDS = 3.0
_NEXT_PACKET_SECONDS = 5.5

_HEX_PACKET = re.compile(r"4C[ :]?4F[ :]?4F[0-9A-F :]{20}", re.IGNORECASE)
_RAW_PACKET = re.compile(r"LOO.[\x00\x01]")

_NOISE = Rejected(Flaw.GARBLED, "not a LOOP packet")
_BAD_CRC = Rejected(Flaw.GARBLED, "bad checksum")
_NO_WIND = Rejected(Flaw.INVALID, "the console shows dashes for the wind")


class Settings(Table):
    north: float = Field(default=0.0, ge=-360, le=360)


class _Dialogue:
    """Wakes the console, asks for packets, and does so again before they run out."""

    def __init__(self) -> None:
        self.unanswered = 0
        self._command = 0
        self._waking = self._awake = self._asked = False
        self._packets = 0
        self._due = -math.inf
        self._last_byte = b""

    @property
    def interval(self) -> float:
        return _COMMANDS[self._command][1]

    def request(self, now: float) -> bytes:
        if self._awake:
            self._waking = self._awake = False
            self._asked, self._packets, self._due = True, 0, now + _FIRST_PACKET_SECONDS
            return _COMMANDS[self._command][0]
        if now < self._due:
            return b""
        if self._asked and not self._packets:
            self._command = 1 - self._command
        self.unanswered += self._waking
        self._waking, self._asked, self._due = True, False, now + _WAKE_SECONDS
        return b"\n"

    def hear(self, data: bytes) -> None:
        if self._waking and _AWAKE in self._last_byte + data:
            self._awake, self.unanswered = True, 0
        self._last_byte = data[-1:]

    def count_packet(self, now: float) -> None:
        self._packets += 1
        if self._asked:
            self._due = now if self._packets >= _RENEW_AFTER else now + _NEXT_PACKET_SECONDS


class Decoder(BaseDecoder):
    def __init__(self, settings: Settings) -> None:
        self._north = settings.north
        self._high = HeldHigh(600)
        self._low_battery = False
        self.restart()

    def restart(self, *, midstream: bool = False) -> None:
        self._dialogue = _Dialogue()
        self._rest = b""
        self._skipped = 0

    def request(self, now: float) -> bytes:
        return self._dialogue.request(now)

    def notices(self) -> list[Phrase]:
        if self._dialogue.unanswered >= _WAKE_TRIES:
            return [phrase("davis.no_answer")]
        return [phrase("sensor.low_battery")] if self._low_battery else []

    def message(self, data: bytes, now: float) -> list[Decoded]:
        self._rest = b""
        return self.chunk(data, now)

    def chunk(self, data: bytes, now: float) -> list[Decoded]:
        self._dialogue.hear(data)
        data, at = self._rest + data, 0
        found: list[Decoded] = []
        while True:
            start = data.find(_MARK, at)
            if start < 0:
                start = max(at, len(data) - len(_MARK) + 1)
            noise, self._skipped = divmod(self._skipped + start - at, _LENGTH)
            found += [_NOISE] * noise
            packet = data[start : start + _LENGTH]
            if len(packet) < _LENGTH:
                self._rest = packet
                return found
            self._skipped = 0
            if crc_hqx(packet, 0) or packet[95:97] != b"\n\r":
                # It may have been cut short, with the next one starting inside it.
                found.append(_BAD_CRC)
                at = start + len(_MARK)
            else:
                self._dialogue.count_packet(now)
                found += self._wind(packet, now)
                at = start + _LENGTH

    def _wind(self, packet: bytes, now: float) -> list[Decoded]:
        mph, degrees, high_mph = struct.unpack_from("<BxH4xH", packet, 14)
        is_loop2 = packet[4] == 1
        if not is_loop2:
            self._low_battery = packet[_BATTERY_AT] != 0
        direction = (degrees + self._north) % 360 if 1 <= degrees <= 360 else None
        # A console that has lost its radio link forces the speed to 0.
        if mph == _DASHED or (mph == 0 and direction is None):
            return [_NO_WIND]
        sample = Reading(Unit.MPH.to_ms(mph), None, direction, interval=self._dialogue.interval)
        # Whole mph, although the maker's manual says tenths.
        high = Unit.MPH.to_ms(high_mph) if is_loop2 and high_mph < _DASHED else None
        return [*with_peaks(sample, [self._high.news(high, now)])]


def score(lines: list[str]) -> int:
    # A raw packet holds line ends of its own, so it stands for several lines.
    return sum(
        bool(_HEX_PACKET.search(line)) + 4 * len(_RAW_PACKET.findall(line)) for line in lines
    )


def read(file: WindFile) -> Iterator[Decoded]:
    if weatherlink.score(file.head):
        return weatherlink.read(file)
    in_hex = any(map(_HEX_PACKET.search, file.head))
    return one_for_each_message(_read_hex(file) if in_hex else _read_raw(file))


def _read_raw(file: WindFile) -> Iterator[Decoded]:
    decoder = Decoder(Settings())
    with file.path.open("rb") as stream:
        while data := stream.read(64 * 1024):
            yield from decoder.chunk(data, 0.0)


def _read_hex(file: WindFile) -> Iterator[Decoded]:
    decoder = Decoder(Settings())
    for line in file.stamped_lines():
        if isinstance(line, Rejected):
            yield line
            continue
        time, text = line
        try:
            data = bytes.fromhex(text.replace(":", ""))
        except ValueError:
            yield _NOISE
            continue
        for item in decoder.chunk(data, time.timestamp() if time else 0.0):
            yield item._replace(time=time) if isinstance(item, Reading) else item
