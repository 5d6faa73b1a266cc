"""The status in Prometheus's text format. What is unknown is left out, never written as 0."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from windguard.monitor.levels import Level

_LEVELS = ", ".join(f"{level.rank} {level}" for level in Level)
# For each key of the status: the end of the metric's name, and its help.
_GAUGES = {
    "sensor": {
        "ok": ("ok", "1 while its wind is fresh and believable."),
        "in_service": ("in_service", "0 if an officer took it out of service."),
        "age": ("age_seconds", "Time since its last reading."),
        "gust": ("gust_meters_per_second", "The 3-second gust."),
        "peak": ("peak_meters_per_second", "The highest gust of the last 10 minutes."),
        "mean": ("mean_meters_per_second", "The 10-minute mean."),
        "direction": ("direction_degrees", "Where the wind comes from."),
    },
    "structure": {
        "level": ("level", f"{_LEVELS}."),
        "blind": ("blind", "1 if no sensor gives wind for it."),
        "rated": ("rated", "1 if its book covers its state here."),
        "drill": ("drill", "1 during a drill."),
        "down": ("down", "1 if it is taken down."),
        "unacknowledged": ("unacknowledged", "1 while an alarm waits for an officer."),
        "gust_limit": ("gust_limit_meters_per_second", "At the sensor that governs."),
        "mean_limit": ("mean_limit_meters_per_second", "At the sensor that governs."),
    },
}


def exposition(status: Mapping[str, Any] | None, *, healthy: bool) -> bytes:
    """`status` is None when the monitor has stalled."""

    class Snapshot(Collector):
        def collect(self) -> Iterator[Metric]:
            yield GaugeMetricFamily("windguard_healthy", "1 if the health route says ok.", healthy)
            if status:
                yield from _families(status)

    registry = CollectorRegistry()
    registry.register(Snapshot())
    ProcessCollector(registry=registry)
    return generate_latest(registry)


def _families(status: Mapping[str, Any]) -> Iterator[Metric]:
    site = GaugeMetricFamily("windguard_site_info", "The site's name.", labels=["name"])
    site.add_metric([status["name"]], 1)
    yield site
    yield GaugeMetricFamily(
        "windguard_level", f"The worst: {_LEVELS}.", Level(status["level"]).rank
    )
    yield GaugeMetricFamily("windguard_simulated", "1 in the demo.", status["simulated"])
    yield GaugeMetricFamily("windguard_faults", "Faults now.", len(status["faults"]))
    kinds = GaugeMetricFamily("windguard_fault", "Faults now, by kind.", labels=["kind"])
    for kind, count in Counter(each["id"].partition(":")[0] for each in status["faults"]).items():
        kinds.add_metric([kind], count)
    yield kinds

    yield from _gauges("sensor", status["sensors"])
    rejected = CounterMetricFamily(
        "windguard_sensor_rejected", "Messages that were refused.", labels=["sensor", "reason"]
    )
    for sensor in status["sensors"]:
        for reason, count in sensor["rejected"].items():
            rejected.add_metric([sensor["id"], reason], count)
    yield rejected
    yield from _gauges("structure", [_in_numbers(card) for card in status["structures"]])


def _in_numbers(card: Mapping[str, Any]) -> Mapping[str, Any]:
    waiting = card["alarm"] is not None and not card["acknowledged"]
    return {**card, "level": Level(card["level"]).rank, "unacknowledged": waiting}


def _gauges(kind: str, views: Iterable[Mapping[str, Any]]) -> Iterator[Metric]:
    for key, (name, meaning) in _GAUGES[kind].items():
        family = GaugeMetricFamily(f"windguard_{kind}_{name}", meaning, labels=[kind])
        for view in views:
            if view[key] is not None:
                family.add_metric([view["id"]], view[key])
        yield family
