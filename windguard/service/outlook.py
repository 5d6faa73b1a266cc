"""Keeps each structure's outlook fresh for the status, and says when it has grown high."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from windguard.language import phrase
from windguard.monitor.events import Event
from windguard.monitor.levels import Level
from windguard.monitor.monitor import Monitor
from windguard.monitor.outlook import chances, is_warning
from windguard.monitor.views import StructureView
from windguard.service.advisor import Advisor
from windguard.site import Site

_REFRESH_SECONDS = 20.0
# An alert comes again only after the chance has been under this share of the threshold.
_REARM_SHARE = 0.5


class Outlook(Advisor):
    def __init__(self) -> None:
        self._chances: dict[str, float | None] = {}
        self._due = -math.inf
        self._basis: object = None
        self._told: set[str] = set()

    def tick(self, site: Site, monitor: Monitor, now: float) -> Sequence[Event]:
        # A figure for another limit, or from before the gust that raised a level, would mislead.
        basis = monitor.limits(), monitor.level
        if now < self._due and basis == self._basis:
            return ()
        self._due, self._basis = now + _REFRESH_SECONDS, basis
        # Should the rest fail, no old figure stays on the card.
        self._chances = {}
        sensors = monitor.sensors(now)
        self._chances = chances(monitor, sensors.values(), now)
        if site.outlook_alert_percent is None:
            return ()
        return self._alert(monitor.structures(sensors).values(), site.outlook_alert_percent)

    def _alert(self, views: Iterable[StructureView], percent: float) -> Sequence[Event]:
        news = []
        for view in views:
            chance = self._chances[view.id]
            if chance is None or view.down or view.blind:
                continue
            if chance < _REARM_SHARE * percent / 100:
                self._told.discard(view.id)
            elif chance >= percent / 100 and view.id not in self._told:
                self._told.add(view.id)
                if view.drill or view.level.rank < Level.PREPARE.rank:
                    news.append(view)
        if not news:
            return ()
        names = ", ".join(view.name for view in news)
        text = phrase("outlook.alert", structures=names, percent=f"{percent:g}")
        return [Event("outlook", details={"text": text, "structures": [v.id for v in news]})]

    def add_to(self, status: dict[str, Any], site: Site) -> None:
        for card in status["structures"]:
            chance = None if card["blind"] or card["down"] else self._chances.get(card["id"])
            card["outlook"], card["outlook_warning"] = chance, is_warning(chance)
