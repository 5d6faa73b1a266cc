"""rtl_433's JSON events, in which every station within radio range is heard."""

import math
from collections.abc import Iterator

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.schema import SpeedUnit, Table
from windguard.sensors.decoding import Decoded
from windguard.sensors.formats import _stations as stations
from windguard.sensors.objects import Object, ObjectDecoder
from windguard.sensors.times import Times
from windguard.sensors.windfile import WindFile
from windguard.units import Unit

SCHEMES = ("mqtt", "mqtts", "udp", "tcp", "serial")

_UNITS = {"m_s": Unit.MS, "km_h": Unit.KMH, "mi_h": Unit.MPH}
_UNITS |= {"ms": Unit.MS, "kph": Unit.KMH, "mph": Unit.MPH}
_MEANS = ("wind_avg", "wind_speed")
_GUSTS = ("wind_max", "gust_speed", "wind_gust", "gust")
_DIRECTIONS = ("wind_dir_deg", "direction_deg", "wind_direction")
_INTERVALS = {
    "Bresser-5in1": 12.0,
    "Fineoffset-WH24": 16.0,
    "Fineoffset-WH65B": 16.0,
    "Acurite-5n1": 18.0,
    "Fineoffset-WH1050": 48.0,
    "Fineoffset-WHx080": 48.0,
}
_USUAL_INTERVAL = 20.0
_BURST_SECONDS = 2.5
_OF_THE_RECEPTION = {"time", "sequence_num", "rssi", "snr", "noise", "freq", "freq1", "freq2"}
_LOW_CHARGE = 0.2
_FORGOTTEN_AFTER = 600.0

_RAW = Rejected(Flaw.INVALID, "the speed is a raw count; update rtl_433")


class Settings(Table):
    model: stations.Name | None = None
    device: stations.Name | None = None
    unit: SpeedUnit | None = None


class _Station:
    def __init__(self, unit: Unit | None, times: Times | None = None) -> None:
        self.low_battery = self.unitless = False
        self._unit, self._times = unit, times
        self._last: Object = {}
        self._last_at = 0.0

    def decode(self, item: Object, now: float | None) -> list[Decoded]:
        if (charge := stations.number(item.get("battery_ok"))) is not None:
            self.low_battery = charge <= _LOW_CHARGE
        elif "battery" in item:
            self.low_battery = item["battery"] == "LOW"
        if not _has_wind(item):
            return []
        time = stations.stamp(item.get("time"), self._times)
        if now is None:
            # Decoded from a recording, the time is an offset such as "@0.04s".
            offset = stations.number(str(item.get("time")).strip("@s"))
            now = time.timestamp() if time else offset or 0.0
        content = {key: value for key, value in item.items() if key not in _OF_THE_RECEPTION}
        if content == self._last and abs(now - self._last_at) < _BURST_SECONDS:
            return []
        self._last, self._last_at = content, now
        direction = next((item[key] for key in _DIRECTIONS if key in item), None)
        wind = stations.wind(self._speed(item, _MEANS), self._speed(item, _GUSTS), direction)
        self.unitless = wind == stations.NO_UNIT
        if isinstance(wind, Reading):
            return [wind._replace(averaged=True, time=time, interval=_interval(item["model"]))]
        return [_RAW if "wind_avg_raw" in item else wind]

    def _speed(self, item: Object, stems: tuple[str, ...]) -> stations.Speed:
        for stem in stems:
            for suffix, unit in _UNITS.items():
                if (key := f"{stem}_{suffix}") in item:
                    return item[key], unit
        return next((item[stem] for stem in stems if stem in item), None), self._unit


class Decoder(ObjectDecoder):
    """Nothing counts until a station is chosen: a neighbour's calm must never make a green."""

    sender_matters = False

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._model = settings.model or ""
        self._chosen = f"{self._model}/{settings.device}" if self._model and settings.device else ""
        self._station = _Station(settings.unit)
        self._others: dict[str, tuple[float, float]] = {}
        """When each other wind station was first and last heard."""
        self._started: float | None = None
        self._heard = -math.inf
        self._advice: list[Phrase] = []

    def notices(self) -> list[Phrase]:
        notices = [phrase("sensor.low_battery")] if self._station.low_battery else []
        if self._station.unitless:
            notices.append(phrase("station.no_unit"))
        return notices + self._advice

    def item(self, item: Object, now: float) -> list[Decoded]:
        if self._started is None:
            self._started = now
        for name, _ in _split(item):
            if name.casefold() == self._chosen.casefold():
                self._heard, self._advice = now, []
                return self._station.decode(item, now)
            if _has_wind(item):
                self._others[name] = (self._others.pop(name, (now, now))[0], now)
            recent = list(self._others.items())[-stations.MOST_STATIONS :]
            self._others = {key: at for key, at in recent if now - at[1] < _FORGOTTEN_AFTER}
            self._advice = self._advise(now - max(self._heard, self._started))
        return []

    def _advise(self, silence: float) -> list[Phrase]:
        heard = stations.listed(self._others)
        if not self._chosen:
            return [phrase("station.choose", heard=heard)] if heard else []
        if silence <= 3 * _interval(self._model):
            return []
        new_ids = [
            name.rpartition("/")[2]
            for name, (first, _) in self._others.items()
            if first > self._heard and name.rpartition("/")[0].casefold() == self._model.casefold()
        ]
        if new_ids:
            return [phrase("station.new_id", chosen=self._chosen, ids=stations.listed(new_ids))]
        if heard and self._heard == -math.inf:
            return [phrase("station.absent", chosen=self._chosen, heard=heard)]
        return []


def _interval(model: object) -> float:
    return _INTERVALS.get(str(model), _USUAL_INTERVAL)


def _has_wind(item: Object) -> bool:
    return any(key.startswith(_MEANS + _GUSTS) for key in item)


def _split(item: Object) -> Iterator[tuple[str, Object]]:
    if "model" in item:
        number = next((item[key] for key in ("id", "sensor_id", "rc", "channel") if key in item), 0)
        yield f"{stations.label(item['model'])}/{stations.label(number)}", item


def score(lines: list[str]) -> int:
    own = r'"(?:mic|sequence_num|battery_ok|wind_(?:avg|max)_(?:m_s|km_h|mi_h))"\s*:'
    return stations.marked(lines, r'"model"\s*:', own)


def read(file: WindFile) -> Iterator[Decoded]:
    return stations.read_stations(file, _split, lambda: _Station(file.unit, file.times))
