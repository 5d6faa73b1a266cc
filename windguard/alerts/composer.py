"""Decides what there is to tell about the structures. Routes decide who hears it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from windguard.alerts.alert import Alert, Kind, Part
from windguard.alerts.wording import Wording, headline, one_line
from windguard.language import Phrase, phrase
from windguard.monitor.events import Entry, Event
from windguard.monitor.levels import Level
from windguard.monitor.views import StructureView

_TOLD = ("level", "blind", "sighted", "all_clear")
_AT_REST = (Level.NORMAL, Level.UNRATED)


class _Item(NamedTuple):
    kind: Kind
    level: Level
    headline: Phrase
    drill: bool
    part: Part


class _Step(NamedTuple):
    view: StructureView
    events: list[Event]
    alarming: bool
    before: str | None
    """The cause of the alert that stood."""
    cause: str


class Composer:
    def __init__(self, wording: Wording) -> None:
        self._wording = wording
        self.alerted: dict[str, str] = {}
        """The structures whose last alert still stands, each with its cause."""

    def compose(self, entries: Sequence[Entry], views: Mapping[str, StructureView]) -> list[Alert]:
        """The alerts for one step of the monitor."""
        items: list[_Item] = []
        for event in (entry.event for entry in entries):
            if event.type == "acknowledged" and (view := views.get(event.structure or "")):
                items += self._acknowledgement(event, view)
        items += (self._news(step, entries[0].time) for step in self._steps(entries, views))
        return self._gather(items, entries[0].time) if items else []

    def follow(self, entries: Sequence[Entry], views: Mapping[str, StructureView]) -> None:
        """As `compose`, where nobody would read the words. A channel may be added later."""
        self._steps(entries, views)

    def reminders(self, views: Iterable[StructureView], time: datetime) -> list[Alert]:
        """Alarms that nobody has acknowledged, with the wind as it is now."""
        items = []
        for view in views:
            kind = Kind.BLIND if view.blind and not view.drill else Kind.RISE
            said = phrase("alert.unanswered", standing=headline(kind, view.level))
            cause = self.alerted[view.id] = _felt(self.alerted.get(view.id, "wind"), vars(view))
            part = self._wording.part(view, cause)
            items.append(_item(kind, view, said, part._replace(alarm=view.alarm)))
        return self._gather(items, time)

    def _acknowledgement(self, event: Event, view: StructureView) -> Iterator[_Item]:
        # If a newer alarm came in the same step, this would seem to answer that one.
        if view.acknowledged:
            actor = event.actor or phrase("alert.someone")
            said = self._wording.say(phrase("alert.acknowledged_by", name=view.name, actor=actor))
            kind = Kind.ACKNOWLEDGED
            part = Part(view.id, said, alarm=view.alarm, name=one_line(view.name))
            yield _item(kind, view, headline(kind, view.level), part)

    def _steps(self, entries: Sequence[Entry], views: Mapping[str, StructureView]) -> list[_Step]:
        told: dict[str, list[Event]] = {}
        for event in (entry.event for entry in entries):
            if event.type in _TOLD and event.structure and event.structure in views:
                told.setdefault(event.structure, []).append(event)
        return [step for each, events in told.items() if (step := self._step(events, views[each]))]

    def _step(self, events: list[Event], view: StructureView) -> _Step | None:
        """Notes how the structure now stands. None if there is nothing to tell."""
        new = [event for event in events if event.type in ("level", "blind")]
        alarming = any(event.details.get("alarm") is not None for event in new)
        before = self.alerted.get(view.id)
        if not alarming and before is None:
            return None
        causes = (event.details["cause"] for event in new[::-1] if "cause" in event.details)
        winds = [vars(view), *(event.details for event in new)]
        cause = _felt(next(causes, before or "wind"), *winds)
        if cause == "drill" and not view.drill:
            cause = "wind"
        if view.level in _AT_REST and not view.blind:
            self.alerted.pop(view.id, None)
        else:
            self.alerted[view.id] = cause
        return _Step(view, events, alarming, before, cause)

    def _news(self, step: _Step, time: datetime) -> _Item:
        view, events, alarming, before, cause = step
        real = [event for event in events if not event.details.get("drill")]
        rises = (event.details for event in real[::-1] if event.details.get("rise"))
        part = self._wording.part(view, cause, next(rises, None))
        if view.drill:
            part = part._replace(alarm=view.alarm)
            return _item(Kind.RISE, view, headline(Kind.RISE, view.level), part)
        if before == "drill" and not alarming:
            return _Item(Kind.ALL_CLEAR, view.level, phrase("alert.drill_over"), True, part)

        kind = _kind(real, view, before is not None)
        said = headline(kind, view.level)
        if view.down:
            said = phrase("alert.down")
        elif before == "drill":
            said = phrase("alert.not_a_drill", standing=said)
        if kind in (Kind.RISE, Kind.BLIND):
            part = part._replace(alarm=view.alarm)
        if kind is Kind.RISE and view.level is Level.EVACUATE:
            history = phrase("alert.history", name=view.name, time=time)
            part = part._replace(history=self._wording.say(history))
        return _item(kind, view, said, part)

    def _gather(self, items: Iterable[_Item], time: datetime) -> list[Alert]:
        groups: dict[tuple[Kind, Level, str, bool], list[Part]] = {}
        for kind, level, said, drill, part in items:
            groups.setdefault((kind, level, self._wording.say(said), drill), []).append(part)
        return [
            self._wording.alert(kind, level, words, parts, time, drill=drill)
            for (kind, level, words, drill), parts in groups.items()
        ]


def _felt(cause: str, *winds: Mapping[str, Any]) -> str:
    """Wind that has reached a limit is no longer a forecast, whichever came first."""
    pairs = (("gust", "gust_limit"), ("peak", "gust_limit"), ("mean", "mean_limit"))
    reached = (
        wind[speed] >= wind[limit]
        for wind in winds
        for speed, limit in pairs
        if wind.get(speed) is not None and wind.get(limit) is not None
    )
    return "wind" if cause == "forecast" and any(reached) else cause


def _item(kind: Kind, view: StructureView, said: Phrase, part: Part) -> _Item:
    marked = phrase("alert.drill", standing=said) if view.drill else said
    return _Item(kind, view.level, marked, view.drill, part)


def _kind(events: Sequence[Event], view: StructureView, alerted: bool) -> Kind:
    types = {event.type for event in events}
    if "all_clear" in types and view.level is not Level.EVACUATE:
        return Kind.ALL_CLEAR
    if view.level is Level.NO_DATA:
        return Kind.BLIND
    if view.level is not Level.NORMAL and any(event.details.get("rise") for event in events):
        return Kind.RISE
    if "blind" in types:
        return Kind.BLIND
    if not alerted and view.level is not Level.NORMAL:
        return Kind.RISE  # Starting up unrated is an alarm, though it ranks below `no_data`.
    was_dark = any(event.details.get("previous") == Level.NO_DATA for event in events)
    return Kind.SIGHTED if "sighted" in types or was_dark else Kind.FALL
