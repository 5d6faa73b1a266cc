"""Why a structure is at its level: the wind that reached each share of a limit, and when.

Keeping the grounds, and not just the level, lets an officer withdraw one false cause while every
true one goes on holding the level.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from windguard.monitor.history import History, Moment
from windguard.monitor.levels import Level

# A running sum may fall a rounding error short of the limit that the wind has reached.
_REACHED = 1 - 1e-9
_NO_LIMIT_IN_JSON = 1e9


class Bounds(NamedTuple):
    """A gust and a mean to compare with; infinite where there is no limit."""

    gust: float = math.inf
    mean: float = math.inf

    def load(self, gust: float, mean: float) -> float:
        return max(gust / self.gust, mean / self.mean) / _REACHED

    def scaled(self, share: float) -> "Bounds":
        return Bounds(self.gust * share, self.mean * share)

    def lowest(self, other: "Bounds") -> "Bounds":
        return Bounds(min(self.gust, other.gust), min(self.mean, other.mean))

    def stored(self) -> list[float]:
        return [min(speed, _NO_LIMIT_IN_JSON) for speed in self]

    @classmethod
    def restored(cls, stored: list[float]) -> "Bounds":
        return cls(*(math.inf if speed >= _NO_LIMIT_IN_JSON else speed for speed in stored))


class Gate(NamedTuple):
    """The limits that the wind at one sensor is held against."""

    sensor: str
    in_force: Bounds
    unlowered: Bounds


@dataclass(slots=True)
class Span:
    first: float
    last: float
    gust: float
    mean: float


class Grounds:
    """The grounds for one level."""

    def __init__(self, level: Level, share: float) -> None:
        self.level, self.share = level, share
        self.spans: dict[Gate, Span] = {}
        self.last = -math.inf
        """When the wind last reached this level's share."""

    def add(self, gate: Gate, wind: Moment | Span) -> None:
        span = self.spans.get(gate)
        if span is None:
            self.spans[gate] = Span(wind.first, wind.last, wind.gust, wind.mean)
        else:
            span.first, span.last = min(span.first, wind.first), max(span.last, wind.last)
            span.gust, span.mean = max(span.gust, wind.gust), max(span.mean, wind.mean)
        if wind.last > self.last:
            self.last = wind.last

    def clear(self) -> None:
        self.spans, self.last = {}, -math.inf

    def withdraw(self, sensor: str) -> dict[Gate, Span]:
        spans = self.spans
        self.clear()
        for gate, span in spans.items():
            if gate.sensor != sensor:
                self.add(gate, span)
        return {gate: span for gate, span in spans.items() if gate.sensor == sensor}

    def search(self, gate: Gate, history: History, first: float, last: float) -> None:
        """Adds the wind of a span that reaches the share at this gate."""
        for moment in history.since(first):
            if moment.first <= last and self._reached(gate, moment):
                self.add(gate, moment)

    def recheck(self, gate: Gate, span: Span, history: History) -> None:
        """Takes back what the history still bears out of a withdrawn span."""
        self.search(gate, history, span.first, span.last)
        if span.first < history.start and self._reached(gate, span):
            # Too old to look up, so its peak speaks for it.
            self.add(gate, Span(span.first, min(span.last, history.start), span.gust, span.mean))

    def _reached(self, gate: Gate, wind: Moment | Span) -> bool:
        return gate.in_force.load(wind.gust, wind.mean) >= self.share

    def snapshot(self, now: float) -> list[dict[str, Any]]:
        return [
            {
                "sensor": gate.sensor,
                "in_force": gate.in_force.stored(),
                "unlowered": gate.unlowered.stored(),
                "ago": [now - span.first, now - span.last],
                "peak": [span.gust, span.mean],
            }
            for gate, span in self.spans.items()
        ]

    def restore(self, saved: list[dict[str, Any]], saved_at: float) -> None:
        for ground in saved:
            bounds = Bounds.restored(ground["in_force"]), Bounds.restored(ground["unlowered"])
            first, last = (saved_at - ago for ago in ground["ago"])
            self.add(Gate(ground["sensor"], *bounds), Span(first, last, *ground["peak"]))
