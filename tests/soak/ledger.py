"""What the driver sent and was told, and the checks that hold WindGuard to it. No I/O."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

STALE_SECONDS = 4
GUST_SECONDS = 3
MOST_WIND_LOST = 5
# The clock is stepped by whole hours, so a row's second within the hour still names it.
HOUR = 3600


class Sample(NamedTuple):
    """One structure in one answer of the status route."""

    asked: float
    answered: float
    level: str


class Action(NamedTuple):
    """A command that was answered with 200, as the event that it must leave."""

    type: str
    structure: str | None
    key: str
    value: object


@dataclass
class Storm:
    """One storm over one structure, in monotonic seconds. What has not happened is infinite."""

    over_limit: float = math.inf
    cleared: float = math.inf
    link_cut: bool = False
    samples: list[Sample] = field(default_factory=list)

    @property
    def evacuated(self):
        return min((s.answered for s in self.samples if s.level == "evacuate"), default=math.inf)

    def false_normals(self):
        """A gust needs its window to build up; silence needs the stale time and a tick or two."""
        grace = STALE_SECONDS + 2 if self.link_cut else GUST_SECONDS
        since = min(self.over_limit + grace, self.evacuated)
        return [s for s in self._between(since) if s.level == "normal"]

    def unlatched(self):
        return [s for s in self._between(self.evacuated) if s.level != "evacuate"]

    def _between(self, since):
        return [s for s in self.samples if s.asked > since and s.answered < self.cleared]


def lost_actions(actions, events):
    """`events` are (type, structure, actor, details)."""
    return [
        action
        for action in actions
        if not any(
            (kind, structure) == action[:2] and actor and details.get(action.key) == action.value
            for kind, structure, actor, details in events
        )
    ]


def lost_wind(sent, rows, owed):
    """Those of the Unix seconds `owed` that have no row with a speed that was really sent.

    `sent` maps a second to its speed in cm/s, and `rows` are (time, speed). A reading that waited
    for a busy processor lands in a later second, so the speed may be that of a recent one.
    """
    stored = {(time % HOUR, speed) for time, speed in rows if speed is not None}
    return [
        second
        for second in owed
        if not any((second % HOUR, sent.get(second - lag)) in stored for lag in range(3))
    ]
