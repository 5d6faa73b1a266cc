"""Notices when a sensor that still talks has stopped telling the truth."""

import math
from collections.abc import Iterator
from typing import Any

from windguard.language import Phrase, Wind, phrase

_STUCK_READINGS = 20
_STUCK_SECONDS = 600.0
# In light air a coarse sensor shows its lowest step for a long time.
_LIGHT_AIR = 1.0
_STUCK_SECONDS_IN_LIGHT_AIR = 3600.0
_LONG_CALM = 3600.0
_UNBELIEVABLE_CALM = 18 * 3600.0
_ROUNDING = 0.5
_LOW_GUSTS = 3
_LOW_GUSTS_REMEMBERED = 600.0


class Health:
    def __init__(self) -> None:
        self.stuck = False
        self.seized = False
        self._value: tuple[float | None, float | None] = (None, None)
        self._repeats = 0
        self._unchanged = 0.0
        """Seconds of readings with this one value; gaps do not count."""
        self._calm_confirmed: float | None = None
        self._low_gusts = 0
        self._low_gust_at = -math.inf

    @property
    def believable(self) -> bool:
        return not (self.stuck or self.seized)

    @property
    def long_calm(self) -> bool:
        return self._unchanged >= _LONG_CALM and not any(self._value)

    def take(self, speed: float | None, gust: float | None, seconds: float, now: float) -> None:
        if (speed, gust) != self._value:
            if speed or gust or any(self._value):
                self._repeats, self._unchanged, self._calm_confirmed = 0, 0.0, None
                self.stuck = self.seized = False
            self._value = speed, gust
        self._repeats += 1
        self._unchanged += seconds
        if self._unchanged >= _STUCK_SECONDS:
            self._judge_unchanged(speed or gust or 0.0)
        if gust is not None and speed is not None and gust < speed - _ROUNDING:
            recent = now - self._low_gust_at < _LOW_GUSTS_REMEMBERED + seconds
            self._low_gusts, self._low_gust_at = self._low_gusts * recent + 1, now

    def _judge_unchanged(self, speed: float) -> None:
        if not speed:
            self.seized |= self._unchanged - (self._calm_confirmed or 0.0) >= _UNBELIEVABLE_CALM
        elif self._repeats >= _STUCK_READINGS:
            self.stuck = speed >= _LIGHT_AIR or self._unchanged >= _STUCK_SECONDS_IN_LIGHT_AIR

    def confirm_calm(self) -> None:
        self.seized, self._calm_confirmed = False, self._unchanged

    def problem(self, now: float, step: float) -> Phrase | None:
        if self.seized:
            return phrase("sensor.seized")
        if self.stuck:
            return phrase("sensor.stuck", speed=Wind(self._value[0] or self._value[1] or 0.0))
        if self._low_gusts >= _LOW_GUSTS and now - self._low_gust_at < _LOW_GUSTS_REMEMBERED + step:
            return phrase("sensor.gust_below_mean")
        return None

    def notices(self, sensor: str) -> Iterator[Phrase]:
        unconfirmed = self._unchanged - (self._calm_confirmed or 0.0)
        if self.long_calm and not self.seized and unconfirmed >= _LONG_CALM:
            yield phrase("sensor.long_calm", sensor=sensor, hours=int(self._unchanged // 3600))

    def snapshot(self) -> list[Any]:
        """A restart must not give seized cups another 18 hours."""
        counts = [self._repeats, self._unchanged, self._calm_confirmed]
        return [list(self._value), *counts, self.stuck, self.seized]

    def restore(self, saved: list[Any]) -> None:
        value, self._repeats, self._unchanged, self._calm_confirmed, self.stuck, self.seized = saved
        self._value = tuple(value)
