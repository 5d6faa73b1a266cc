"""An ESPHome sensor's state topic: a bare speed, or `nan` while it is unknown."""

import math
from collections import deque
from collections.abc import Iterator
from statistics import median_low

from windguard.monitor.readings import Rejected
from windguard.sensors.decoding import NO_SPEED, Decoded
from windguard.sensors.formats import number
from windguard.sensors.windfile import WindFile

_DEFAULT_UPDATE_SECONDS = 60.0
# Three seconds, and some jitter.
_LONGEST_SAMPLE = 3.4


class Settings(number.Settings):
    pass


class Decoder(number.Decoder):
    """A pulse counter gives the mean since its last update, so slow values count as means."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._by_pace = "averaged" not in settings.model_fields_set
        self._pauses: deque[float] = deque(maxlen=5)
        self._last: float | None = None

    def line(self, text: str, now: float) -> list[Decoded]:
        (wind,) = super().line(text, now)
        if isinstance(wind, Rejected):
            return [wind]
        if math.isnan(wind.speed or 0):
            return [NO_SPEED]
        if self._last is not None:
            self._pauses.append(now - self._last)
        self._last = now
        if not self._pauses:
            return [wind._replace(interval=_DEFAULT_UPDATE_SECONDS, interval_assumed=True)]
        slow = median_low(self._pauses) > _LONGEST_SAMPLE
        return [wind._replace(averaged=slow) if self._by_pace else wind]


def read(file: WindFile) -> Iterator[Decoded]:
    return number.read(file)
