"""Signal K deltas, from an MQTT gateway or the server's TCP stream. They are in m/s and radians."""

import math
from collections.abc import Iterator

from pydantic import Field

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Reading
from windguard.schema import Table
from windguard.sensors.choice import Choice
from windguard.sensors.decoding import Decoded
from windguard.sensors.formats import _stations as stations
from windguard.sensors.objects import Object, ObjectDecoder
from windguard.sensors.times import Times
from windguard.sensors.windfile import WindFile
from windguard.units import Unit

_WIND = "environment.wind."
_SPEEDS = ("speedApparent", "speedTrue", "speedOverGround")
"""The measured one first; the others are derived from it."""
_DIRECTION_HOLDS_SECONDS = 5.0
_SUBSCRIPTION = (
    b'{"context":"vessels.self","subscribe":[{"path":"environment.wind.*","policy":"instant"}]}\r\n'
)


class Settings(Table):
    device: stations.Name | None = None
    north: float = Field(default=0.0, ge=-360, le=360)


class _Wind:
    """Counts one speed of one source."""

    def __init__(self, north: float = 0.0, times: Times | None = None) -> None:
        self.choice = Choice()
        self._north, self._times = north, times
        self._angles: dict[str, tuple[str, float, float]] = {}
        self._last: Decoded | None = None

    def decode(self, item: Object, now: float | None) -> list[Decoded]:
        source, values = item["source"], item["values"]
        time = stations.stamp(item["timestamp"], self._times)
        if now is None:
            now = time.timestamp() if time else 0.0
        for path, north in (("angleApparent", self._north), ("directionTrue", 0.0)):
            radians = stations.number(values.get(path))
            if radians is not None and abs(radians) < 7 and self.choice.device in (None, source):
                self._angles[path] = (source, now, (math.degrees(radians) + north) % 360)
        for rank, path in enumerate(_SPEEDS):
            if path not in values:
                continue
            wind = stations.wind((values[path], Unit.MS))
            if not self.choice.accepts(source, rank, now, valid=isinstance(wind, Reading)):
                continue
            if isinstance(wind, Reading):
                wind = wind._replace(time=time)
                if time and wind == self._last:
                    return []
                self._last = wind
                wind = wind._replace(direction=self._direction(source, now))
            return [wind]
        return []

    def _direction(self, source: str, now: float) -> float | None:
        for path in ("directionTrue", "angleApparent"):
            origin, at, degrees = self._angles.get(path, (None, 0.0, 0.0))
            if origin == source and abs(now - at) <= _DIRECTION_HOLDS_SECONDS:
                return degrees
        return None


class _Deltas:
    def __init__(self) -> None:
        self.greeted = False
        self._own: str | None = None

    def split(self, item: Object) -> Iterator[tuple[str, Object]]:
        """Each update with this vessel's wind, by its source."""
        if "self" in item and "version" in item:
            self.greeted, self._own = True, str(item["self"]).removeprefix("vessels.")
        # Other vessels and shore stations report their wind over AIS.
        group, _, vessel = str(item.get("context") or "vessels.self").partition(".")
        if group != "vessels" or (self._own and vessel not in ("self", self._own)):
            return
        for update in _objects(item.get("updates")):
            values = {
                str(entry["path"]).removeprefix(_WIND): entry.get("value")
                for entry in _objects(update.get("values"))
                if str(entry.get("path")).startswith(_WIND)
            }
            if values:
                name = _source(update)
                yield name, {"source": name, "values": values, "timestamp": update.get("timestamp")}


class Decoder(ObjectDecoder):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._wanted = settings.device
        self._deltas, self._wind = _Deltas(), _Wind(settings.north)
        self._others: frozenset[str] = frozenset()

    def request(self, now: float) -> bytes:
        # The TCP stream sends nothing after its greeting until it is asked.
        greeted, self._deltas.greeted = self._deltas.greeted, False
        return _SUBSCRIPTION if greeted else b""

    def notices(self) -> list[Phrase]:
        choice = self._wind.choice
        if choice.device is None and (heard := stations.listed(self._others)):
            return [phrase("station.absent", chosen=self._wanted, heard=heard)]
        heard = stations.listed(choice.ignored)
        return [phrase("station.several", chosen=choice.device, heard=heard)] if heard else []

    def item(self, item: Object, now: float) -> list[Decoded]:
        found: list[Decoded] = []
        for name, update in self._deltas.split(item):
            if self._wanted is None or name.casefold() == self._wanted.casefold():
                found += self._wind.decode(update, now)
            elif len(self._others) < stations.MOST_STATIONS:
                self._others |= {name}
        return found


def _objects(value: object) -> list[Object]:
    return [entry for entry in value if isinstance(entry, dict)] if isinstance(value, list) else []


def _source(update: Object) -> str:
    source = update.get("$source") or update.get("source")
    if isinstance(source, dict):
        source = ".".join(str(source[key]) for key in ("label", "src", "talker") if key in source)
    return stations.label(source or "unnamed")


def score(lines: list[str]) -> int:
    return stations.marked(lines, r'"updates"\s*:', r'"path"\s*:')


def read(file: WindFile) -> Iterator[Decoded]:
    return stations.read_stations(file, _Deltas().split, lambda: _Wind(times=file.times))
