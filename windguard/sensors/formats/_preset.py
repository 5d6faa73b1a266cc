"""A JSON message that holds one station's wind in fields of known names."""

from collections.abc import Callable, Iterator

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Reading
from windguard.schema import SpeedUnit, Table
from windguard.sensors.decoding import Decoded
from windguard.sensors.formats import _stations as stations
from windguard.sensors.objects import Object, ObjectDecoder
from windguard.sensors.times import Times
from windguard.sensors.windfile import WindFile
from windguard.units import Unit

Fields = Callable[[Object, Unit | None, Times | None], Decoded]


class Settings(Table):
    unit: SpeedUnit | None = None


class PresetDecoder(ObjectDecoder):
    def __init__(self, fields: Fields, unit: Unit | None, times: Times | None = None) -> None:
        super().__init__()
        self._fields, self._unit, self._times = fields, unit, times
        self._last: Object | None = None
        self._unitless = False

    def notices(self) -> list[Phrase]:
        return [phrase("station.no_unit")] if self._unitless else []

    def item(self, item: Object, now: float) -> list[Decoded]:
        return self.decode(item, now)

    def decode(self, item: Object, now: float | None) -> list[Decoded]:
        # Each message holds its time, so one that is the same again is a repeat.
        repeated, self._last = item == self._last, item
        wind = self._fields(item, self._unit, self._times)
        self._unitless = wind == stations.NO_UNIT
        return [] if repeated and isinstance(wind, Reading) else [wind]


def read_preset(file: WindFile, fields: Fields) -> Iterator[Decoded]:
    if file.options.talker:
        raise file.error("--device: these messages do not name their station; leave it out")
    return stations.read_stations(
        file, lambda item: [("", item)], lambda: PresetDecoder(fields, file.unit, file.times)
    )
