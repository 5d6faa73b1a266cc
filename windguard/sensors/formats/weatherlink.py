"""Davis WeatherLink Live: its current conditions, and its broadcasts in between."""

import math
import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from pydantic import Field

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.schema import Table
from windguard.sensors.decoding import NO_SPEED, Decoded
from windguard.sensors.formats._highs import HeldHigh, one_for_each_message, with_peaks
from windguard.sensors.objects import Object, ObjectDecoder, untimed_objects
from windguard.sensors.times import unix_time
from windguard.sensors.windfile import WindFile
from windguard.units import Unit

SCHEMES = ("http", "udp")

_POLL_SECONDS = 10.0
_BROADCAST_SECONDS = 2.5
_STATE_HOLDS_SECONDS = 60.0
_TRANSMITTERS = range(1, 9)
_WEAK, _LOST = 1, 2
_OWN_FIELD = re.compile(r'"(?:data_structure_type|wind_speed_last)"\s*:')

_FOREIGN = Rejected(Flaw.GARBLED, "not a WeatherLink Live message")
_RADIO_LOST = Rejected(Flaw.INVALID, "the transmitter's signal is lost")


class Settings(Table):
    device: int | None = Field(default=None, ge=1, le=8)
    north: float = Field(default=0.0, ge=-360, le=360)


class Decoder(ObjectDecoder):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.chosen = settings.device
        self.with_wind: frozenset[int] = frozenset()
        self._settings = settings
        self._highs = {
            "wind_speed_hi_last_2_min": HeldHigh(120),
            "wind_speed_hi_last_10_min": HeldHigh(600),
        }
        # Only a poll tells of radio and battery; what it said holds for the broadcasts.
        self._radio: object = None
        self._low_battery = self._unchecked = False
        self._polled = self._broadcast = -math.inf

    def notices(self) -> list[Phrase]:
        notices = [phrase("sensor.low_battery")] if self._low_battery else []
        if self._radio in (_WEAK, _LOST):
            notices.append(phrase("davis.weak_radio" if self._radio == _WEAK else "davis.no_radio"))
        if self._unchecked:
            notices.append(phrase("davis.broadcast_only"))
        if others := ", ".join(map(str, sorted(self.with_wind - {self.chosen}))):
            if self.chosen not in self.with_wind:
                notices.append(phrase("davis.absent", chosen=self.chosen, others=others))
            elif self._settings.device is None:
                notices.append(phrase("davis.several", chosen=self.chosen, others=others))
        return notices

    def item(self, item: Object, now: float) -> list[Decoded]:
        return self.document(item, now)

    def document(self, document: Any, now: float | None) -> list[Decoded]:
        """Without `now`, the document's own time is the clock."""
        polled = isinstance(document, dict) and "data" in document
        body = document["data"] if polled else document
        if not isinstance(body, dict) or not isinstance(body.get("conditions"), list):
            return [_FOREIGN]
        time = _time(body.get("ts"))
        if now is None:
            now = time.timestamp() if time else 0.0
        entry = self._choose(body["conditions"])
        if entry is None:
            # A broadcast need not hold every transmitter.
            return [NO_SPEED] if polled or self.chosen is None else []
        if polled:
            self._polled, self._radio = now, entry.get("rx_state")
            self._low_battery = entry.get("trans_battery_flag") == 1
        else:
            self._broadcast = now
        self._unchecked = now - self._polled > _STATE_HOLDS_SECONDS
        if self._radio == _LOST:
            # The last speed is then the last that was ever heard.
            return [_RADIO_LOST]
        if polled and 0 <= now - self._broadcast <= _BROADCAST_SECONDS + 0.5:
            return []
        speed, degrees = _speed(entry, "wind_speed_last"), _number(entry.get("wind_dir_last"), 360)
        if speed is None:
            return [NO_SPEED]
        sample = Reading(
            speed,
            # North is 360; 0 stands for no direction.
            direction=(degrees + self._settings.north) % 360 if degrees else None,
            time=time,
            interval=_POLL_SECONDS if polled else _BROADCAST_SECONDS,
        )
        news = [high.news(_speed(entry, key), now) for key, high in self._highs.items()]
        return [*with_peaks(sample, news)]

    def _choose(self, conditions: list[Any]) -> dict[str, Any] | None:
        """The choice is for good: another transmitter may stand in a sheltered place."""
        entries = {
            int(entry["txid"]): entry
            for entry in conditions
            if isinstance(entry, dict)
            and entry.get("data_structure_type") == 1
            and entry.get("txid") in _TRANSMITTERS
        }
        windy = [
            txid
            for txid, entry in entries.items()
            if _speed(entry, "wind_speed_last") is not None and entry.get("rx_state") != _LOST
        ]
        self.with_wind |= set(windy)
        self.chosen = self.chosen or min(windy, default=None)
        return entries.get(self.chosen or 0)


def _number(value: object, highest: float) -> float | None:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    return float(value) if 0 <= value <= highest else None


def _time(value: object) -> datetime | None:
    stamp = _number(value, 1e15)
    try:
        return unix_time(stamp) if stamp else None
    except ValueError:
        return None


def _speed(entry: dict[str, Any], key: str) -> float | None:
    mph = _number(entry.get(key), 1e6)
    return None if mph is None else Unit.MPH.to_ms(mph)


def score(lines: list[str]) -> int:
    # Above plain JSON, which recognises every line too.
    return 2 * len(lines) if any(map(_OWN_FIELD.search, lines)) else 0


def read(file: WindFile) -> Iterator[Decoded]:
    wanted = file.options.talker
    if wanted and wanted not in map(str, _TRANSMITTERS):
        raise file.error("--device: give the transmitter's number, from 1 to 8")
    decoder = Decoder(Settings(device=int(wanted) if wanted else None))
    for document in untimed_objects(file):
        yield from one_for_each_message(decoder.document(document, None))
    if others := sorted(decoder.with_wind - {decoder.chosen}):
        if decoder.chosen not in decoder.with_wind:
            raise file.error(f"transmitter {wanted} sends no wind; use --device {others[0]}")
        if not wanted:
            file.note(
                f"Read transmitter {decoder.chosen} only; {', '.join(map(str, others))} also "
                f"sends wind and may be windier. To read it, add --device {others[0]}"
            )
