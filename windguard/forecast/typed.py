"""Forecasts that officers have typed in. Each change is on the disk before it counts."""

import threading
import uuid
from pathlib import Path

from windguard.forecast.kept import Kept
from windguard.forecast.periods import HOUR, HOURS_AHEAD, Period
from windguard.language import phrase
from windguard.monitor.commands import InvalidError, NotFoundError, RefusedError

MOST_TYPED = 20
# A clock that is ahead for a while must not throw a forecast away.
_KEPT_AFTER_END = 7 * 24 * HOUR


class NotStoredError(Exception):
    pass


class Typed:
    def __init__(self, data: Path) -> None:
        self.kept = Kept(data / "forecast-typed.json", dict[str, Period])
        self._changing = threading.Lock()

    def current(self, now: float) -> dict[str, Period]:
        return {key: period for key, period in (self.kept.value or {}).items() if period.end > now}

    def enter(self, period: Period, now: float) -> str:
        if period.gust is None and period.mean is None:
            raise InvalidError(phrase("forecast.no_wind"))
        if period.gust is not None and period.gust < (period.mean or 0):
            raise InvalidError(phrase("forecast.gust_under_mean"))
        ahead = HOURS_AHEAD * HOUR
        if not (now - ahead <= period.start < period.end and now < period.end <= now + ahead):
            raise InvalidError(phrase("forecast.bad_period", hours=HOURS_AHEAD))
        with self._changing:
            if len(self.current(now)) >= MOST_TYPED:
                raise RefusedError(phrase("forecast.too_many", most=MOST_TYPED))
            key = uuid.uuid4().hex[:12]
            self._store(self.current(now - _KEPT_AFTER_END) | {key: period})
        return key

    def withdraw(self, key: str) -> Period:
        with self._changing:
            rest = dict(self.kept.value or {})
            if (period := rest.pop(key, None)) is None:
                raise NotFoundError(phrase("forecast.unknown"))
            self._store(rest)
        return period

    def _store(self, periods: dict[str, Period]) -> None:
        if not self.kept.write(periods):
            raise NotStoredError
        self.kept.value = periods
