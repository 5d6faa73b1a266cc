"""Puts alerts into words: the action, then the structure and its wind, then the time."""

import unicodedata
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from windguard.alerts.alert import ADVISORY_KINDS, LIGHTNING_KINDS, Alert, Kind, Part
from windguard.language import Phrase, Voice, Wind, phrase
from windguard.monitor.events import Entry
from windguard.monitor.levels import Level
from windguard.monitor.views import StructureView


class Wording:
    def __init__(self, site_name: str, voice: Voice, page_url: str | None = None) -> None:
        self._site = one_line(site_name)
        self._voice = voice
        self._page_url = page_url

    def alert(
        self,
        kind: Kind,
        level: Level | None,
        headline: str,
        parts: Iterable[Part],
        time: datetime,
        *,
        drill: bool = False,
    ) -> Alert:
        footer = "alert.site_and_time" if self._site else "alert.time"
        return Alert(
            id=uuid.uuid4().hex,
            time=time.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
            site=self._site,
            kind=kind,
            level=level,
            headline=headline,
            parts=tuple(parts),
            footer=self.say(phrase(footer, site=self._site, time=time)),
            drill=drill,
            page_url=self._page_url,
        )

    def test(self, time: datetime) -> Alert:
        return self._notice(Kind.TEST, self.say(phrase("alert.test_body")), time)

    def fault(self, fault: str, text: str, time: datetime, *, ended: bool) -> Alert:
        if ended:
            text = self.say(phrase("alert.fault_was", text=text))
        notice = self._notice(Kind.FAULT_ENDED if ended else Kind.FAULT, text, time)
        return replace(notice, fault=fault)

    def advisory(self, entry: Entry) -> Alert | None:
        """The alert for lightning, a forecast or an outlook; None for any other event."""
        event, details = entry.event, entry.event.details
        if event.type in LIGHTNING_KINDS:
            parts = [Part("", self.say(_lightning(event.type, details.get("distance_km"))))]
        elif event.type in ADVISORY_KINDS:
            parts = [Part(each, "", one_line(details["text"])) for each in details["structures"]]
        else:
            return None
        said = self.say(phrase(f"advisory.{event.type}"))
        return self.alert(Kind(event.type), None, said, parts, entry.time)

    def _notice(self, kind: Kind, text: str, time: datetime) -> Alert:
        return self.alert(kind, None, self.say(phrase(f"alert.{kind}")), [Part("", text)], time)

    def part(self, view: StructureView, cause: str, rise: Mapping[str, Any] | None = None) -> Part:
        """Has the wind that caused a rise, which may have passed already, or else the wind now."""
        wind = _wind(view, rise or ({} if view.blind else vars(view)))
        if cause == "snow" and view.snow_cm:
            wind = phrase("alert.snow", depth=view.snow_cm)
        elif cause == "order" and view.level is Level.EVACUATE:
            wind = phrase("alert.ordered", wind=wind)
        elif cause == "forecast" and view.level in (Level.PREPARE, Level.EVACUATE):
            wind = phrase("advisory.on_forecast", wind=wind)
        said = [phrase("alert.structure", name=view.name, wind=wind)]
        if view.suspect:
            said.append(phrase("alert.suspect"))
        if not view.rated:
            said.append(phrase("alert.not_rated"))
        # At the other levels the headline is all the advice there is, but for lightning:
        # "back to normal" must not send people back under a tent.
        advised = view.level in (Level.WATCH, Level.PREPARE, Level.UNRATED)
        advice = [each for each in view.advice if advised or each.key == "weather.shelter"]
        return Part(view.id, self.say(*said), self.say(*advice), name=one_line(view.name))

    def say(self, *phrases: Phrase) -> str:
        return one_line(" ".join(map(self._words, phrases)))

    def _words(self, said: Phrase) -> str:
        try:
            return self._voice.say(said)
        except (LookupError, ValueError, TypeError, OSError):
            # A mistake in a catalog must not cost an alarm.
            return said.key


def headline(kind: Kind, level: Level) -> Phrase:
    if kind is Kind.RISE or level is Level.NO_DATA:
        standing = phrase(f"alert.rise_{level}")
        if kind not in (Kind.ALL_CLEAR, Kind.ACKNOWLEDGED):
            return standing
    else:
        standing = phrase(f"alert.stands_{level}")
    return phrase(f"alert.{kind}", standing=standing)


def _lightning(kind: str, distance_km: float | None) -> Phrase:
    if kind == Kind.LIGHTNING_OVER:
        return phrase("advisory.levels_stand")
    if distance_km is None:
        return phrase("advisory.strike_near")
    return phrase("advisory.strike_at", km=round(distance_km))


def _wind(view: StructureView, wind: Mapping[str, Any]) -> Phrase:
    if wind.get("gust") is None:
        return phrase("alert.no_wind")
    gust = _against("gust", wind["gust"], wind.get("gust_limit"))
    if wind.get("mean") is None or wind.get("mean_limit") is None or view.provisional:
        return gust
    return phrase("alert.both", gust=gust, mean=_against("mean", wind["mean"], wind["mean_limit"]))


def _against(measure: str, speed: float, limit: float | None) -> Phrase:
    wind = phrase(f"alert.{measure}", speed=Wind(speed))
    return wind if limit is None else phrase("alert.against", wind=wind, limit=Wind(limit))


def one_line(text: str) -> str:
    """A name must not forge a line of the message, or command a modem."""
    if text.isprintable():
        return text
    kept = (" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in text)
    return " ".join("".join(kept).split())
