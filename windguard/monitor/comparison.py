"""What sensors reveal about each other."""

from collections.abc import Iterable, Iterator
from itertools import combinations

from windguard.language import phrase
from windguard.monitor.gauge import Gauge
from windguard.monitor.views import Fault

# Enough to turn any cups. A station is far off, and a hand-held reading is a peak.
_REAL_WIND = 3.0
_REAL_WIND_ELSEWHERE = 5.0
_DISAGREE_RATIO = 2.0
_DISAGREE_SPEED = 3.0
_DISAGREE_SECONDS = 1200.0


def _shows_real_wind(gauge: Gauge) -> bool:
    if not gauge.ok:
        return False
    if gauge.spec.manual:
        return (gauge.gust or 0.0) >= _REAL_WIND
    if gauge.spec.station:
        return (gauge.mean or 0.0) >= _REAL_WIND_ELSEWHERE
    return (gauge.mean or 0.0) >= _REAL_WIND or (gauge.gust or 0.0) >= _REAL_WIND_ELSEWHERE


class Comparison:
    def __init__(self, gauges: Iterable[Gauge], groups: Iterable[list[Gauge]]) -> None:
        """`groups` holds the sensors of each structure: only those should feel the same wind."""
        self._gauges = list(gauges)
        pairs = (
            pair
            for group in groups
            for pair in combinations(sorted(group, key=self._gauges.index), 2)
            if all(gauge.spec.mounted for gauge in pair)
        )
        self._apart_since: dict[tuple[Gauge, ...], float | None] = dict.fromkeys(pairs)

    def review(self, now: float) -> None:
        for gauge in self._gauges:
            if gauge.health.long_calm and any(map(_shows_real_wind, self._gauges)):
                gauge.health.seized = True
        for pair, since in self._apart_since.items():
            self._apart_since[pair] = (now if since is None else since) if _apart(pair) else None

    def faults(self, now: float) -> Iterator[Fault]:
        for pair, since in self._apart_since.items():
            if since is not None and now - since >= _DISAGREE_SECONDS:
                low, high = sorted(pair, key=_levelled_mean)
                text = phrase("sensor.disagree", low=low.id, high=high.id)
                yield Fault(f"disagree:{pair[0].id}:{pair[1].id}", text)


def _levelled_mean(gauge: Gauge) -> float:
    return gauge.firm_mean / gauge.spec.mean_factor


def _apart(pair: tuple[Gauge, ...]) -> bool:
    if not all(gauge.ok and not gauge.provisional for gauge in pair):
        return False
    low, high = sorted(map(_levelled_mean, pair))
    return high > _DISAGREE_RATIO * low and high - low > _DISAGREE_SPEED
