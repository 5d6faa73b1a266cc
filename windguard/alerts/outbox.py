"""One channel's unsent alerts: which goes next, and when. No I/O, threads or clock.

Alerts about one structure leave in the order in which they arose, so the last that a person gets
is the truth. A new alert takes its structures out of those that it overtakes, which bounds the
outbox at a few alerts for each structure however long an outage lasts.
"""

from dataclasses import dataclass, replace

from windguard.alerts.alert import Alert, Kind
from windguard.monitor.levels import Level

RETRY_SECONDS = (0.5, 1.0, 2.0, 4.0, 8.0, 10.0)


@dataclass
class Waiting:
    alert: Alert
    failures: int = 0
    due: float = 0.0


class Outbox:
    def __init__(self) -> None:
        self._waiting: list[Waiting] = []

    def alerts(self) -> list[Alert]:
        return [waiting.alert for waiting in self._waiting]

    def add(self, alert: Alert) -> list[Alert]:
        """Returns the alerts that need no longer be sent."""
        overtaken, structures = [], set(alert.structures)
        for waiting in list(self._waiting):
            old = waiting.alert
            if structures.isdisjoint(old.structures):
                continue
            waiting.due = 0.0  # Its back-off must not hold up the new one.
            if not _overtakes(alert, old):
                continue
            if parts := tuple(part for part in old.parts if part.structure not in structures):
                waiting.alert = replace(old, parts=parts)
            else:
                self._waiting.remove(waiting)
                overtaken.append(old)
        self._waiting.append(Waiting(alert))
        return overtaken

    def next(self, now: float) -> Waiting | None:
        """The gravest alert that is due, or else the one that is due soonest."""
        free, held = [], set[str]()
        for waiting in self._waiting:
            if held.isdisjoint(waiting.alert.structures):
                free.append(waiting)
            held.update(waiting.alert.structures)
        return min(free, key=lambda one: (max(one.due, now), -one.alert.level.rank), default=None)

    def taken(self, sent: Waiting) -> None:
        self._waiting = [waiting for waiting in self._waiting if waiting is not sent]
        if sent.failures:  # The channel is back.
            for waiting in self._waiting:
                waiting.due = 0.0

    def failed(self, waiting: Waiting, now: float) -> None:
        waiting.due = now + RETRY_SECONDS[min(waiting.failures, len(RETRY_SECONDS) - 1)]
        waiting.failures += 1


def _overtakes(new: Alert, old: Alert) -> bool:
    if old.kind is not Kind.RISE:
        return True
    if old.level is Level.EVACUATE:  # An evacuation is always told, even after its all-clear.
        return new.kind is Kind.RISE and new.level is Level.EVACUATE
    return new.kind is Kind.RISE or new.level is not old.level
