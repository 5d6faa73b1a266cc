"""A channel's messages of the last 24 hours. The lesser an alert, the sooner it is held back."""

import math

from windguard.alerts.alert import LIGHTNING_KINDS, Alert, Kind

DAY_SECONDS = 86_400.0
_EXTRAS, _NEWS, _URGENT = 0.5, 0.8, 0.9


class Quota:
    def __init__(self, limit: int | None) -> None:
        self.limit = limit
        self._sent: list[float] = []

    def used(self, now: float) -> int:
        self._sent = [at for at in self._sent if now - at < DAY_SECONDS]
        return len(self._sent)

    def allows(self, alert: Alert, now: float) -> bool:
        return self._has_room(_share(alert), now)

    def is_low(self, now: float) -> bool:
        return not self._has_room(_EXTRAS, now)

    def _has_room(self, share: float, now: float) -> bool:
        return self.limit is None or self.used(now) + 1 <= share * self.limit

    def spend(self, now: float) -> None:
        if self.limit is not None:
            self._sent.append(now)

    def snapshot(self, now: float) -> list[int]:
        return [round(now - at) for at in self._sent]

    def restore(self, ages: list[int], downtime: float, now: float) -> None:
        self._sent = [now - age - downtime for age in ages]


def _share(alert: Alert) -> float:
    if alert.kind is Kind.TEST:
        return _NEWS
    if alert.kind in LIGHTNING_KINDS:
        return _URGENT
    if alert.repeat or not alert.news:
        return _EXTRAS
    if alert.evacuation:
        return math.inf
    return _URGENT if alert.urgent or alert.kind is Kind.ALL_CLEAR else _NEWS
