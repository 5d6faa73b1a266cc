"""What one channel's people are told, and when they are told again. No I/O, threads or clock."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from windguard.alerts.alert import URGENT_LEVELS, Alert, Kind, Part
from windguard.alerts.channels import ChannelSettings
from windguard.monitor.levels import Level
from windguard.monitor.views import StructureView

# A reminder that is nearly due goes with one that is, so that one gust stays one message.
_NEARLY_DUE_SHARE = 0.1
# After a restart the sensors get this long to speak before a reminder quotes them.
RESUME_SECONDS = 5.0


@dataclass
class _Told:
    alarm: int | None
    times: int
    passing: bool
    """Blindness or a drill: whatever ends it must be told, on the route or not."""


class Route:
    def __init__(self, settings: ChannelSettings) -> None:
        self._settings = settings
        self._repeat = settings.repeat_minutes * 60 or math.inf
        self._told: dict[str, _Told] = {}
        self._due: dict[str, float] = {}

    def select(self, alert: Alert, now: float) -> Alert | None:
        """The share of a new alert that goes out by this channel at once."""
        if self._settings.FOLLOWS_STATE or alert.level is None:
            return None
        chosen = [part for part in alert.parts if self._takes(alert, alert.level, part, now)]
        return alert.about({part.structure for part in chosen})

    def _takes(self, alert: Alert, level: Level, part: Part, now: float) -> bool:
        told = self._told.get(part.structure)
        if alert.kind is Kind.ACKNOWLEDGED:
            return told is not None and told.alarm == part.alarm
        if not self._settings.covers(part.structure):
            return False
        wanted = self._settings.wants(level, alert.kind is Kind.BLIND)
        if alert.alarming and wanted and (told or not self._settings.after_minutes):
            self._note(alert, part, 1, now)
            return True
        if told is None or (alert.alarming and not told.passing):
            return False
        if wanted and level not in (Level.NORMAL, Level.UNRATED):
            told.passing = level is Level.NO_DATA
        else:
            del self._told[part.structure]
        return True

    def follow(self, views: Mapping[str, StructureView], now: float) -> None:
        """Times each alarm that waits. A further rise does not put off the next person."""
        for structure, view in views.items():
            if not self._waits(view):
                self._due.pop(structure, None)
            elif structure not in self._due:
                delay = self._repeat if structure in self._told else self._first_delay()
                self._due[structure] = now + delay

    def _first_delay(self) -> float:
        return self._settings.after_minutes * 60 or RESUME_SECONDS

    def _waits(self, view: StructureView) -> bool:
        settings = self._settings
        unanswered = view.alarm is not None and not view.acknowledged
        urgent = view.level in URGENT_LEVELS or view.blind
        routed = settings.covers(view.id) and settings.wants(view.level, view.blind)
        return unanswered and urgent and routed and not settings.FOLLOWS_STATE

    def is_due(self, now: float) -> bool:
        return any(due <= now for due in self._due.values())

    def due(self, views: Mapping[str, StructureView], now: float) -> list[StructureView]:
        """Takes the views of all structures."""
        self._due = {each: due for each, due in self._due.items() if each in views}
        self.follow(views, now)
        if not self.is_due(now):
            return []
        soon = now + _NEARLY_DUE_SHARE * min(self._repeat, 60 * (self._settings.after_minutes or 2))
        return [views[structure] for structure, due in self._due.items() if due <= soon]

    def remind(self, alert: Alert, now: float) -> Alert:
        counts = []
        for part in alert.parts:
            told = self._told.get(part.structure)
            counts.append(told.times if told and told.alarm == part.alarm else 0)
            self._note(alert, part, counts[-1] + 1, now)
        return replace(alert, repeat=min(counts))

    def _note(self, alert: Alert, part: Part, times: int, now: float) -> None:
        passing = alert.drill or alert.kind is Kind.BLIND
        self._told[part.structure] = _Told(part.alarm, times, passing)
        self._due[part.structure] = now + self._repeat

    def snapshot(self, now: float) -> dict[str, Any]:
        return {
            "told": {structure: dict(vars(told)) for structure, told in self._told.items()},
            "due_in": {each: due - now for each, due in self._due.items() if due < math.inf},
        }

    def restore(self, saved: Mapping[str, Any], downtime: float, now: float) -> None:
        self._told = {each: _Told(**told) for each, told in saved.get("told", {}).items()}
        self._due = {
            structure: now + max(left - downtime, RESUME_SECONDS)
            for structure, left in saved.get("due_in", {}).items()
        }
