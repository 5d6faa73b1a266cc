"""WeatherFlow Tempest and Sky: the hub's broadcasts to UDP port 50222."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Flaw, Lightning, Rejected
from windguard.schema import Table
from windguard.sensors.decoding import MOST_STRIKES, NO_SPEED, Decoded, drained
from windguard.sensors.formats import _stations as stations
from windguard.sensors.objects import Object, ObjectDecoder
from windguard.sensors.windfile import WindFile
from windguard.units import Unit


class _Layout(NamedTuple):
    mean: int
    """Gust and direction follow it."""
    sample_seconds: int
    report_minutes: int
    volts: int | None


_LAYOUTS = {"obs_st": _Layout(2, 5, 17, 16), "obs_sky": _Layout(5, 13, 9, None)}
_WIND_TYPES = ("rapid_wind", *_LAYOUTS)
_RAPID_SECONDS = 3.0
_WIND_FAILED = 0x40
_LIGHTNING_FAILED = 0x01
_STRIKE_CELLS = {"obs_st": (14, 15), "obs_air": (5, 4)}
"""Where a minute's report has the strikes' mean distance, and their count."""
_LOW_VOLTS = 2.39
_ROUNDING = 0.05

_FAILED = Rejected(Flaw.INVALID, "the station reports that its wind sensor has failed")


class Settings(Table):
    device: stations.Name | None = None


class _Station:
    def __init__(self) -> None:
        self._failed = self._low_battery = False
        self._step = _RAPID_SECONDS
        self._samples: deque[tuple[float, float]] = deque(maxlen=128)
        self._seen: deque[str] = deque(maxlen=16)

    def notices(self) -> list[Phrase]:
        notices = [phrase("station.wind_failed")] if self._failed else []
        if self._low_battery:
            notices.append(phrase("sensor.low_battery"))
        if self._step > _RAPID_SECONDS:
            notices.append(phrase("station.saving_power", seconds=round(self._step)))
        return notices

    def decode(self, item: Object, now: float | None) -> list[Decoded]:
        kind = str(item.get("type"))
        if kind == "device_status" and isinstance(status := item.get("sensor_status"), int):
            self._failed = bool(status & _WIND_FAILED)
            return [_FAILED] if self._failed else []
        if kind not in _WIND_TYPES:
            return []
        rows = item.get("obs") if kind in _LAYOUTS else [item.get("ob")]
        found: list[Decoded] = []
        for row in rows if isinstance(rows, list) else [None]:
            if not isinstance(row, list):
                found.append(NO_SPEED)
            elif (packet := f"{kind}{row[:8]}"[:200]) not in self._seen:
                self._seen.append(packet)
                cells = dict(enumerate(row))
                winds = self._minute(cells, _LAYOUTS[kind]) if kind in _LAYOUTS else self._ob(cells)
                found += [_FAILED] if self._failed else winds
        return found

    def _ob(self, cells: dict[int, object]) -> list[Decoded]:
        wind = stations.wind((cells.get(1), Unit.MS), direction=cells.get(2))
        if isinstance(wind, Rejected):
            return [wind]
        time = stations.stamp(cells.get(0), None)
        if time and wind.possible and not self._failed:
            self._samples.append((time.timestamp(), wind.speed or 0.0))
        return [wind._replace(time=time, interval=self._step)]

    def _minute(self, cells: dict[int, object], layout: _Layout) -> list[Decoded]:
        self._step = _within(cells.get(layout.sample_seconds), 1, 300) or self._step
        if layout.volts and (volts := stations.number(cells.get(layout.volts))):
            self._low_battery = volts <= _LOW_VOLTS
        mean, gust, direction = (cells.get(layout.mean + offset) for offset in range(3))
        wind = stations.wind((mean, Unit.MS), (gust, Unit.MS), direction)
        if isinstance(wind, Rejected):
            return [wind]
        time = stations.stamp(cells.get(0), None)
        period = 60 * (_within(cells.get(layout.report_minutes), 1, 5) or 1)
        end = time.timestamp() if time else 0.0
        samples = [sample for sample in self._samples if abs(sample[0] - end) <= period]
        if not any(at >= end - 3 * self._step for at, _ in samples):
            return [wind._replace(averaged=True, time=time, interval=period)]
        # The samples have told this minute already, unless the datagram with its peak was lost.
        if wind.gust is None or wind.gust <= max(speed for _, speed in samples) + _ROUNDING:
            return []
        return [wind._replace(speed=None, time=time, interval=self._step)]


class _Detector:
    """The lightning of one device."""

    def __init__(self) -> None:
        self.failed = False
        self._announced = 0
        self._clock = 0.0
        self._seen: deque[str] = deque(maxlen=MOST_STRIKES)

    def strikes(self, item: Object) -> Iterator[Lightning]:
        kind = str(item.get("type"))
        if kind == "device_status" and isinstance(status := item.get("sensor_status"), int):
            self.failed = bool(status & _LIGHTNING_FAILED)
        elif kind == "rapid_wind":
            self._clock = _numbers(item.get("ob")).get(0) or 0.0
        elif kind == "evt_strike" and (cells := self._new(kind, item.get("evt"))):
            self._announced += 1
            yield self._strike(cells, 1)
        elif kind in _STRIKE_CELLS and isinstance(rows := item.get("obs"), list):
            distance, count = _STRIKE_CELLS[kind]
            for cells in filter(None, (self._new(kind, row) for row in rows)):
                # A broadcast is easily lost, and then only the count tells of its strike.
                if (cells.get(count) or 0) > self._announced:
                    yield self._strike(cells, distance)
                self._announced = 0

    def _new(self, kind: str, row: object) -> dict[int, float | None]:
        cells = _numbers(row)
        if (packet := f"{kind}{[cells.get(at) for at in range(3)]}") in self._seen:
            return {}
        self._seen.append(packet)
        return cells

    def _strike(self, cells: dict[int, float | None], distance: int) -> Lightning:
        # By the station's own clock: this computer's may be unset.
        age = max(0.0, self._clock - (cells.get(0) or self._clock))
        return Lightning(_within(cells.get(distance), 0, 1000), age)


def _numbers(row: object) -> dict[int, float | None]:
    return dict(enumerate(map(stations.number, row[:32]))) if isinstance(row, list) else {}


def _within(value: object, lowest: float, highest: float) -> float | None:
    number = stations.number(value)
    return number if number is not None and lowest <= number <= highest else None


class Decoder(ObjectDecoder):
    """Without `device`, the first station with wind is kept for good."""

    sender_matters = False

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._named = settings.device is not None
        self._chosen = (settings.device or "").upper()
        self._stations: dict[str, _Station] = {}
        self._detectors: dict[str, _Detector] = {}
        self._strikes: deque[Lightning] = deque(maxlen=MOST_STRIKES)
        # Replaced, never changed in place: another thread reads it for notices.
        self._windy: frozenset[str] = frozenset()

    def notices(self) -> list[Phrase]:
        station = self._stations.get(self._chosen)
        notices = station.notices() if station else []
        if any(detector.failed for detector in list(self._detectors.values())):
            notices.append(phrase("metar.detector_failed"))
        if heard := stations.listed(self._windy - {self._chosen}):
            if not station:
                notices.append(phrase("station.absent", chosen=self._chosen, heard=heard))
            elif not self._named:
                notices.append(phrase("station.several", chosen=self._chosen, heard=heard))
        return notices

    def strikes(self) -> list[Lightning]:
        return drained(self._strikes)

    def item(self, item: Object, now: float) -> list[Decoded]:
        for name, _ in _split(item):
            # Every device on this network is near the site, and a Sky leaves lightning to its Air.
            if name in self._detectors or len(self._detectors) < stations.MOST_STATIONS:
                self._strikes += self._detectors.setdefault(name, _Detector()).strikes(item)
            if item.get("type") in _WIND_TYPES:
                self._chosen = self._chosen or name
                if len(self._windy) < stations.MOST_STATIONS:
                    self._windy |= {name}
            # A failure may be reported before the first wind settles the choice.
            undecided = not self._chosen and len(self._stations) < stations.MOST_STATIONS
            if name == self._chosen or undecided:
                return self._stations.setdefault(name, _Station()).decode(item, now)
        return []


def _split(item: Object) -> Iterator[tuple[str, Object]]:
    if "serial_number" in item and item.get("type") != "hub_status":
        yield stations.label(item["serial_number"]).upper(), item


def score(lines: list[str]) -> int:
    kinds = r'"type"\s*:\s*"(?:rapid_wind|obs_st|obs_sky|evt_\w+|device_status|hub_status)"'
    return stations.marked(lines, r'"serial_number"\s*:', kinds)


def read(file: WindFile) -> Iterator[Decoded]:
    return stations.read_stations(file, _split, _Station)
