"""Decides which of the monitor's events are told, and words them."""

import unicodedata
from collections.abc import Mapping, Sequence
from datetime import UTC

from windguard.alerts.alert import Alert, Kind, Part
from windguard.language import Phrase, Voice, Wind, phrase
from windguard.monitor.events import Entry, Event
from windguard.monitor.levels import Level
from windguard.monitor.views import StructureView

_TOLD = ("level", "blind", "sighted", "all_clear")
_AT_REST = (Level.NORMAL, Level.UNRATED)


class Composer:
    def __init__(self, site_name: str, voice: Voice) -> None:
        self._site = _one_line(site_name)
        self._voice = voice
        self.alerted: set[str] = set()
        """The structures whose last alert still stands, so that its end must be told."""

    def compose(self, entries: Sequence[Entry], views: Mapping[str, StructureView]) -> list[Alert]:
        """The alerts for one step of the monitor."""
        steps: dict[str, list[Entry]] = {}
        for entry in entries:
            if entry.event.type in _TOLD and entry.event.structure is not None:
                steps.setdefault(entry.event.structure, []).append(entry)

        groups: dict[tuple[Kind, Level], tuple[Entry, list[Part]]] = {}
        for structure, step in steps.items():
            view, events = views[structure], [entry.event for entry in step]
            alarming = any(
                event.details.get("alarm") is not None for event in events if _new(event)
            )
            if not alarming and structure not in self.alerted:
                continue
            kind = _kind(events, view, structure in self.alerted)
            if view.level in _AT_REST and not view.blind:
                self.alerted.discard(structure)
            else:
                self.alerted.add(structure)
            _, parts = groups.setdefault((kind, view.level), (step[0], []))
            parts.append(self._part(view, events))
        return [self._alert(*key, *group) for key, group in groups.items()]

    def _alert(self, kind: Kind, level: Level, first: Entry, parts: list[Part]) -> Alert:
        footer = "alert.site_and_time" if self._site else "alert.time"
        return Alert(
            id=first.uid,
            time=first.time.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
            site=self._site,
            kind=kind,
            level=level,
            headline=self._say(_headline(kind, level)),
            parts=tuple(parts),
            footer=self._say(phrase(footer, site=self._site, time=first.time)),
        )

    def _part(self, view: StructureView, events: Sequence[Event]) -> Part:
        said = [phrase("alert.structure", name=view.name, wind=_wind(view, events))]
        if view.suspect:
            said.append(phrase("alert.suspect"))
        if not view.rated:
            said.append(phrase("alert.not_rated"))
        # At the other levels the headline is all the advice there is.
        advised = view.level in (Level.WATCH, Level.PREPARE, Level.UNRATED)
        return Part(view.id, self._say(*said), self._say(*view.advice) if advised else "")

    def _say(self, *phrases: Phrase) -> str:
        return _one_line(" ".join(map(self._words, phrases)))

    def _words(self, said: Phrase) -> str:
        try:
            return self._voice.say(said)
        except (LookupError, ValueError, TypeError, OSError):
            # A mistake in a catalog must not cost an alarm.
            return said.key


def _new(event: Event) -> bool:
    """Other events may name an alarm too, but never a new one."""
    return event.type in ("level", "blind")


def _kind(events: Sequence[Event], view: StructureView, alerted: bool) -> Kind:
    types = {event.type for event in events}
    if "all_clear" in types and view.level is not Level.EVACUATE:
        return Kind.ALL_CLEAR
    if view.level is Level.NO_DATA:
        return Kind.BLIND
    if any(event.details.get("rise") for event in events):
        return Kind.RISE
    if "blind" in types:
        return Kind.BLIND
    if not alerted:  # Starting up unrated is an alarm, though it ranks below `no_data`.
        return Kind.RISE
    was_dark = any(event.details.get("previous") == Level.NO_DATA for event in events)
    return Kind.SIGHTED if "sighted" in types or was_dark else Kind.FALL


def _headline(kind: Kind, level: Level) -> Phrase:
    if kind is Kind.RISE or level is Level.NO_DATA:
        standing = phrase(f"alert.rise_{level}")
        if kind is not Kind.ALL_CLEAR:
            return standing
    else:
        standing = phrase(f"alert.stands_{level}")
    return phrase(f"alert.{kind}", standing=standing)


def _wind(view: StructureView, events: Sequence[Event]) -> Phrase:
    """The wind that caused a rise, which may have passed already; otherwise the wind now."""
    if any(event.details.get("cause") == "snow" for event in events):
        return phrase("alert.snow", depth=view.snow_cm)
    present = {} if view.blind else vars(view)
    wind = next((event.details for event in events if event.details.get("rise")), present)
    if wind.get("gust") is None:
        return phrase("alert.no_wind")
    gust = _against("gust", wind["gust"], wind.get("gust_limit"))
    if wind.get("mean") is None or wind.get("mean_limit") is None or view.provisional:
        return gust
    return phrase("alert.both", gust=gust, mean=_against("mean", wind["mean"], wind["mean_limit"]))


def _against(measure: str, speed: float, limit: float | None) -> Phrase:
    wind = phrase(f"alert.{measure}", speed=Wind(speed))
    return wind if limit is None else phrase("alert.against", wind=wind, limit=Wind(limit))


def _one_line(text: str) -> str:
    """A name must not forge a line of the message, or command a modem."""
    if text.isprintable():
        return text
    kept = (" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in text)
    return " ".join("".join(kept).split())
