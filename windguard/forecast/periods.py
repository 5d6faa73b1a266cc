"""Forecast wind, and when it is over a limit. Times are Unix seconds."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from windguard.limits.profile import STATION_GUST_FACTOR
from windguard.monitor.grounds import Bounds

HOUR = 3600.0
HOURS_AHEAD = 48


class Period(NamedTuple):
    """The highest wind at 10 m. Where periods overlap, the worst counts."""

    start: float
    end: float
    mean: float | None
    gust: float | None

    @property
    def likely_gust(self) -> float:
        """A missing gust is not a calm: it is estimated from the mean."""
        return (self.mean or 0.0) * STATION_GUST_FACTOR if self.gust is None else self.gust

    def lacks_mean_for(self, limit: Bounds) -> bool:
        """Nor is a missing mean a calm, where the only limit is on the mean."""
        return self.mean is None and limit.gust == math.inf

    def load(self, limit: Bounds) -> float:
        gust = self.likely_gust
        mean = gust / STATION_GUST_FACTOR if self.lacks_mean_for(limit) else self.mean
        return limit.load(gust, mean or 0.0)


class Exceedance(NamedTuple):
    start: float
    end: float


def exceedances(periods: Iterable[Period], limit: Bounds, now: float) -> list[Exceedance]:
    """Those that have not ended, in order."""
    found: list[Exceedance] = []
    for start, end in sorted((p.start, p.end) for p in periods if p.load(limit) >= 1):
        if found and start <= found[-1].end:
            found[-1] = Exceedance(found[-1].start, max(end, found[-1].end))
        else:
            found.append(Exceedance(start, end))
    return [each for each in found if each.end > now]


def within(periods: Iterable[Period], start: float, end: float) -> list[Period]:
    return [period for period in periods if period.start < end and period.end > start]
