"""One channel's unsent alerts: which goes next, and when. No I/O, threads or clock.

Alerts about one structure leave in the order in which they arose, so the last that a person gets
is the truth. A new alert takes its structures out of those that it overtakes, which bounds the
outbox at a few alerts for each structure however long an outage lasts.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from windguard.alerts.alert import ADVISORY_KINDS, LIGHTNING_KINDS, Alert, Kind

RETRY_SECONDS = (0.5, 1.0, 2.0, 4.0, 8.0, 10.0)
REFUSED_SECONDS = 60.0
GATHER_SECONDS = 2.0
# Alerts further apart than this do not share a message, which has only one time.
SAME_GUST_SECONDS = 10.0


@dataclass(eq=False)
class Waiting:
    alert: Alert
    added: float
    due: float = 0.0
    failures: int = 0
    tried: bool = False
    """It may have arrived, so its id can no longer stand for anything more."""


class Outbox:
    def __init__(self, stamp: Callable[[Alert], Alert] = lambda alert: alert) -> None:
        """`stamp` gives an alert the ticket for its alarms."""
        self._stamp = stamp
        self._waiting: list[Waiting] = []
        self._leaders: dict[str, tuple[float, set[str]]] = {}

    def alerts(self) -> list[Alert]:
        return [waiting.alert for waiting in self._waiting]

    def restore(self, alert: Alert, now: float) -> None:
        self._waiting.append(Waiting(self._stamp(alert), now, tried=True))

    def add(self, alert: Alert, now: float) -> list[Alert]:
        """Returns the alerts that need no longer be sent."""
        overtaken, subjects, queued = [], _subjects(alert), False
        for waiting in list(self._waiting):
            old = waiting.alert
            if subjects.isdisjoint(_subjects(old)):
                continue
            if not _overtakes(alert, old):
                waiting.due, queued = 0.0, True  # Its back-off must not hold up the new one.
                continue
            alert = _inheriting(alert, old)
            if rest := old.about(set(old.structures) - set(alert.structures)):
                waiting.alert = self._stamp(rest)
                continue
            self._waiting.remove(waiting)
            overtaken.append(old)
            if alert.kind is Kind.FAULT_ENDED and old.kind is Kind.FAULT and not waiting.tried:
                return overtaken
        if queued or not self._join(alert, now):
            self._waiting.append(Waiting(self._stamp(alert), now, self._gathered_by(alert, now)))
        return overtaken

    def _join(self, alert: Alert, now: float) -> bool:
        for waiting in self._waiting:
            old = waiting.alert
            alike = (old.headline, old.repeat) == (alert.headline, alert.repeat)
            fresh = not waiting.tried and now - waiting.added < SAME_GUST_SECONDS
            if alike and fresh and alert.structures:
                waiting.alert = self._stamp(replace(old, parts=old.parts + alert.parts))
                return True
        return False

    def _gathered_by(self, alert: Alert, now: float) -> float:
        """The first structure of a gust goes at once; those just behind it wait for each other."""
        until, leaders = self._leaders.get(alert.headline, (now, set()))
        if now < until and alert.structures and leaders.isdisjoint(alert.structures):
            return until
        self._leaders[alert.headline] = now + GATHER_SECONDS, set(alert.structures)
        return 0.0

    def next(self, now: float) -> Waiting | None:
        """The gravest alert that is due, or else the one that is due soonest."""
        free, held = [], set[str]()
        for waiting in self._waiting:
            if held.isdisjoint(_subjects(waiting.alert)):
                free.append(waiting)
            held.update(_subjects(waiting.alert))
        # How the structures stand comes before all else. Only lightning passes it in its back-off,
        # which one wrong number among good ones can make endless.
        if any(waiting.alert.news for waiting in free):
            free = [one for one in free if one.alert.news or one.alert.kind in LIGHTNING_KINDS]
        return min(
            free,
            key=lambda one: (max(one.due, now), not one.alert.news, -_rank(one)),
            default=None,
        )

    def remove(self, done: Waiting) -> None:
        self._waiting = [waiting for waiting in self._waiting if waiting is not done]

    def taken(self, sent: Waiting) -> None:
        self.remove(sent)
        for waiting in self._waiting:
            if waiting.failures:  # The channel is back.
                waiting.due = 0.0

    def failed(self, waiting: Waiting, now: float, *, permanent: bool = False) -> bool:
        """Returns whether it will be tried again. An evacuation is never given up."""
        if permanent and not waiting.alert.evacuation:
            self.remove(waiting)
            return False
        pause = RETRY_SECONDS[min(waiting.failures, len(RETRY_SECONDS) - 1)]
        waiting.due = now + (REFUSED_SECONDS if permanent else pause)
        waiting.failures += 1
        return True


def _subjects(alert: Alert) -> set[str]:
    """Only alerts with a subject in common wait for each other, or take each other's place."""
    if alert.kind in LIGHTNING_KINDS:
        return {"\n\nlightning"}
    if alert.kind in ADVISORY_KINDS:
        return {f"{alert.kind}\n{structure}" for structure in alert.structures}
    return {f"\n{alert.fault}"} if alert.fault else set(alert.structures)


def _rank(waiting: Waiting) -> float:
    if waiting.alert.kind is Kind.LIGHTNING:
        return math.inf
    return waiting.alert.level.rank if waiting.alert.level else -1


def _overtakes(new: Alert, old: Alert) -> bool:
    if new.drill != old.drill:
        return old.drill
    if new.kind is Kind.ACKNOWLEDGED:
        return old.kind is Kind.ACKNOWLEDGED or old.repeat > 0
    if old.kind is Kind.RISE:
        return new.kind is Kind.RISE or new.level is not old.level
    return True


def _inheriting(new: Alert, old: Alert) -> Alert:
    """What was never heard is not lost: a missed evacuation is named, a first telling stays one."""
    missed = {part.structure: part.history for part in old.parts}
    parts = tuple(
        part._replace(history=part.history or missed.get(part.structure, "")) for part in new.parts
    )
    first = old.alarming and not old.repeat
    return replace(new, parts=parts, repeat=0 if first else new.repeat)
