"""The chance that the wind reaches a limit within half an hour. docs/forecast.md explains it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from windguard.monitor import outlook_fit
from windguard.monitor.grounds import Bounds
from windguard.monitor.history import Moment
from windguard.monitor.monitor import Monitor
from windguard.monitor.views import SensorView
from windguard.monitor.windows import FIRM_MEAN_SECONDS, MEAN_SECONDS

HORIZON = 1800.0
HOUR = 3600.0
CALM_SHARE = 0.1
"""Added to each share of the limit, so that a calm has a logarithm."""

# A reading exactly ten minutes old belongs to the ten minutes before, despite rounding.
_SLACK = 1e-3
# A slow sensor's hour ends with its last reading, which may be three steps old.
_REACH = HOUR + 3 * MEAN_SECONDS
_USUAL_GUST_FACTOR = 1.5
# The model is never sure, and 0 would read as a promise.
_LEAST_CHANCE = 1e-4


class LastHour(NamedTuple):
    """A sensor's last hour in m/s. The first four are the model's inputs."""

    peak_10: float
    peak_30: float
    peak_60: float
    steady: float
    """The vector mean: what is left of the mean once turns of the wind have cancelled."""
    top_mean: float
    """The highest 10-minute mean."""


def summarise(moments: Sequence[Moment]) -> LastHour | None:
    """From moments, newest first. None unless five of the last ten minutes were seen."""
    if not moments:
        return None
    latest = moments[0].last + _SLACK
    hour = [m for m in moments if m.last > latest - HOUR]
    recent = [m for m in hour if m.last > latest - MEAN_SECONDS]
    # A sensor that sends only gusts keeps no count of seconds.
    seen = sum(m.seconds for m in recent) or latest - recent[-1].first + _step(hour)
    if seen < FIRM_MEAN_SECONDS - _SLACK:
        return None
    peak = max(m.gust for m in hour)
    return LastHour(
        max(m.gust for m in recent),
        max(m.gust for m in hour if m.last > latest - HORIZON),
        peak,
        _steady(hour),
        max(m.mean for m in hour) or peak / _USUAL_GUST_FACTOR,
    )


def _step(hour: Sequence[Moment]) -> float:
    """The shorter of the last two waits: one alone may be an outage."""
    if len(hour) < 3:
        return 0.0
    return min(hour[0].last - hour[1].last, hour[1].last - hour[2].last)


def _steady(hour: Sequence[Moment]) -> float:
    seconds = sum(m.seconds for m in hour)
    if not seconds:
        return sum(m.gust for m in hour) / len(hour) / _USUAL_GUST_FACTOR
    run = sum(m.run for m in hour)
    along = math.hypot(sum(m.east for m in hour), sum(m.north for m in hour))
    # Without a vane the plain mean has to do.
    return min(along or run, run) / seconds


def chance(wind: LastHour, limits: Bounds) -> float | None:
    """A mean limit counts as the gust that would come with it in this hour's wind."""
    gust_factor = max(1.0, wind.peak_60 / wind.top_mean) if wind.top_mean else _USUAL_GUST_FACTOR
    limit = min(limits.gust, limits.mean * gust_factor)
    if limit == math.inf:
        return None
    inputs = [1.0, *(math.log(speed / limit + CALM_SHARE) for speed in wind[:4])]
    log_odds = _weighed(inputs, outlook_fit.UNDER)
    if limits.load(wind.peak_60, wind.top_mean) >= 1:
        log_odds = max(log_odds, _weighed(inputs, outlook_fit.REACHED))
    return min(max(1 / (1 + math.exp(-log_odds)), _LEAST_CHANCE), 1 - _LEAST_CHANCE)


def _weighed(inputs: Sequence[float], weights: Sequence[float]) -> float:
    return sum(x * weight for x, weight in zip(inputs, weights, strict=True))


def is_warning(probability: float | None) -> bool:
    return probability is not None and probability >= outlook_fit.WARNING


def chances(monitor: Monitor, sensors: Iterable[SensorView], now: float) -> dict[str, float | None]:
    """For each structure, the highest chance at its mounted sensors, or else at the others."""
    working = [sensor for sensor in sensors if sensor.ok]
    hours = {s.id: summarise(monitor.wind_since(s.id, now - _REACH)) for s in working}

    def highest(limits: Mapping[str, Bounds]) -> float | None:
        own = [sensor for sensor in working if sensor.id in limits]
        heard = [sensor for sensor in own if not (sensor.manual or sensor.station)] or own
        found = (chance(wind, limits[s.id]) for s in heard if (wind := hours[s.id]))
        return max((round(each, 4) for each in found if each is not None), default=None)

    return {structure: highest(limits) for structure, limits in monitor.limits().items()}
