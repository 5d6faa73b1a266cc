"""The log's events and figures in the site's words."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from windguard.language import Wind, catalog, phrase
from windguard.monitor.events import Event
from windguard.monitor.specs import HAND_HELD
from windguard.reports.gaps import Gap
from windguard.reports.setting import Setting
from windguard.store import clock
from windguard.store.chain import Verdict
from windguard.units import format_speed

NOTHING = "–"
_FLAGS = ("suspect", "retrying", "repeat", "overridden")


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


class Words:
    def __init__(self, setting: Setting) -> None:
        self._setting, self._voice = setting, setting.voice

    def __call__(self, key: str, /, **values: object) -> str:
        return self._voice.say(phrase(f"report.{key}", **values))

    def local(self, moment: datetime, style: str = "%F %T %Z") -> str:
        return moment.astimezone(self._voice.zone).strftime(style)

    def logged(self, moment: datetime, event: Event, style: str = "%F %T %Z") -> str:
        """An event's time, with the star that `clock_note` explains."""
        return self.local(moment, style) + ("*" if clock.UNSET in event.details else "")

    def clock_note(self) -> str:
        return self._voice.say(phrase("upkeep.clock_unset"))

    def speed(self, speed: float | None) -> str:
        return NOTHING if speed is None else format_speed(speed, self._voice.unit)

    def level(self, level: str | None) -> str:
        return self._voice.say(phrase(f"page.level_{level}")) if level else NOTHING

    def gap(self, gap: Gap) -> str:
        return self(f"gap_{gap.cause}", sensor=gap.sensor)

    def chain(self, verdict: Verdict) -> str:
        if verdict.broken:
            return self(f"chain_{verdict.broken.kind}", event=verdict.broken.event)
        return self("chain_intact", events=verdict.events)

    def marks(self, event: Event, simulated: bool) -> str:
        marks = {"drill": event.details.get("drill"), "simulated": simulated}
        return "".join(f"[{self(mark)}] " for mark, holds in marks.items() if holds)

    def structures(self, event: Event) -> str:
        named = [event.structure] if event.structure else event.details.get("structures", ())
        return ", ".join(map(self._setting.name_of, named))

    def event(self, event: Event, came_down: bool = False) -> str:
        """An event of a type or shape that has no words is given as it is stored."""
        event = replace(event, details={k: v for k, v in event.details.items() if k != clock.UNSET})
        try:
            if came_down:
                return self("event_level_down", **self._values(event))
            return " · ".join(self._parts(event))
        except (KeyError, TypeError, ValueError):
            details = json.dumps(event.details, ensure_ascii=False) if event.details else None
            return " · ".join(filter(None, (event.type, event.sensor, event.level, details)))

    def _parts(self, event: Event) -> Iterator[str]:
        details = event.details
        kind = "action_undone" if event.type == "action" and not details["done"] else event.type
        topic = "upkeep" if f"event_{kind}" in catalog("en", "upkeep") else "report"
        yield self._voice.say(phrase(f"{topic}.event_{kind}", **self._values(event)))
        if event.type in ("forecast", "outlook"):
            yield details["text"]
        if event.type in ("forecast_entered", "forecast_withdrawn"):
            start, end = (self.local(datetime.fromisoformat(details[k])) for k in ("start", "end"))
            yield self("period", start=start, end=end)
        if details.get("distance_km") is not None:
            yield self("with_distance", km=round(details["distance_km"]))
        if event.type == "limits":
            yield from self._limits(details["limits"])
        if event.type == "site_changed" and details:
            yield json.dumps(details, ensure_ascii=False)
        for name in ("gust", "mean"):
            speed, limit = details.get(name), details.get(f"{name}_limit")
            if speed is not None:
                key = f"with_{name}" if limit is None else f"with_{name}_and_limit"
                yield self(key, speed=Wind(speed), limit=limit and Wind(limit))
        if (cause := f"cause_{details.get('cause')}") in catalog("en", "report"):
            yield self(cause)
        yield from (self(f"with_{flag}") for flag in _FLAGS if details.get(flag))
        if details.get("alarm"):
            yield self("with_alarm", alarm=details["alarm"])
        if details.get("reason"):
            yield self("with_reason", reason=details["reason"])

    def _values(self, event: Event) -> dict[str, Any]:
        values = {**event.details, "sensor": event.sensor}
        if event.type == "level":
            values |= {"level": self.level(event.level), "previous": self.level(values["previous"])}
        elif event.type == "state":
            subject = self._setting.structures.get(event.structure or "")
            labels = subject.states if subject else {}
            values |= {key: labels.get(values[key], values[key]) for key in ("state", "previous")}
        elif event.type == "struck":
            values |= {key: duration(values[key]) for key in ("from_ago", "to_ago")}
        elif event.type == "clock_stepped":
            step = values["seconds"]
            values["jump"] = ("+" if step > 0 else "-") + duration(abs(step))
        return values

    def _limits(self, limits: Mapping[str, Any]) -> Iterator[str]:
        for sensor, (gust, mean) in limits.items():
            name = self("hand_held") if sensor == HAND_HELD.id else sensor
            yield self("with_limits", sensor=name, gust=self.speed(gust), mean=self.speed(mean))
