"""Why a structure has its limits: one answer for the command line, the API and the page."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from windguard.language import Phrase, Wind, phrase
from windguard.limits import Derivation, Limit, Statement
from windguard.limits.explain import WrittenStep, describe, rivals, write_out
from windguard.monitor.specs import StateSpec
from windguard.site.loading import Site
from windguard.site.structure import PRECAUTION, SiteStructure


def explain(
    site: Site, structure: SiteStructure, card: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """`card` is the structure's entry in the status, where a monitor is running."""
    cases = [
        _Case(site, structure, state, sensor, sector).told()
        for state in structure.spec().states
        for sensor in (structure.sources if card and card["manual"] else structure.placements)
        for sector in range(len(site.exposure.terrains))
    ]
    return {
        "lowered": site.voice.say(_lowered(card)) if card and card["lowered"] else None,
        "notes": list(map(site.voice.say, _notes(site, structure))),
        "cases": cases,
    }


def _lowered(card: Mapping[str, Any]) -> Phrase:
    speeds = {kind: card[f"{kind}_limit"] for kind in ("gust", "mean")}
    said = {k: phrase("explain.no_limit") if v is None else Wind(v) for k, v in speeds.items()}
    return phrase("explain.lowered", sensor=card["sensor"], **said)


def _notes(site: Site, structure: SiteStructure) -> Iterator[Phrase]:
    if book := structure.book:
        key = "explain.book_and_document" if book.document else "explain.book"
        yield phrase(key, title=book.title, document=book.document)
        yield phrase("explain.method")
        if len(site.exposure.terrains) > 1:
            yield phrase("explain.sectors")
    else:
        yield phrase("explain.no_book")


class _Case:
    """One state, at one sensor, with the wind from one sector."""

    def __init__(
        self, site: Site, structure: SiteStructure, state: StateSpec, sensor: str, sector: int
    ) -> None:
        self._say, self._unit = site.voice.say, site.voice.unit
        self._book, self._own = structure.book, structure.own_limit
        self._state, self._sensor = state, sensor
        self._placement = structure.sources[sensor]
        self._all_round = len(site.exposure.terrains) == 1
        self._start, self._end, self._terrain = site.exposure.sectors()[sector]
        self._in_force = state.limits[sensor][sector]
        self._rating = structure.ratings(state.id, sensor)[sector]

    def told(self) -> dict[str, Any]:
        return {
            "state": self._state.id,
            "label": self._say(self._state.label) or None,
            "sensor": self._sensor,
            "sector": None if self._all_round else {"from": self._start, "to": self._end},
            "place": self._say(self._place()),
            "rated": self._rating is not None,
            "gust": self._limit("gust"),
            "mean": self._limit("mean"),
            "notes": list(map(self._say, self._notes())),
        }

    def _place(self) -> Phrase:
        key = "explain.station" if self._placement.station else "explain.sensor"
        sensor = phrase(key, sensor=self._sensor, height=self._placement.height)
        return phrase(
            "explain.place" if self._all_round else "explain.place_in_sector",
            sensor=sensor,
            category=self._terrain.category,
            name=self._terrain.name,
            start=self._start,
            end=self._end,
        )

    def _notes(self) -> Iterator[Phrase]:
        if self._rating is None:
            yield phrase("explain.unrated")
        for kind in ("gust", "mean"):
            if getattr(self._in_force, kind) is None:
                yield phrase(f"explain.no_{kind}")
        if self._book and self._state.id:
            for printed in self._book.states[self._state.id].printed:
                if printed.figure_in(self._terrain) is not None:
                    key = "explain.printed_with_note" if printed.note else "explain.printed"
                    said = self._said(printed)
                    yield phrase(key, statement=said, note=printed.note)

    def _limit(self, kind: str) -> dict[str, Any] | None:
        speed: float | None = getattr(self._in_force, kind)
        if speed is None:
            return None
        derivation = getattr(self._rating or Limit(None, None), f"{kind}_derivation")
        steps = write_out(derivation, self._unit, gust=kind == "gust") if derivation else []
        if derivation and derivation.speed == speed:
            said = self._said(derivation.statement)
            set_by, reason = "book", phrase("explain.by_book", statement=said)
        elif speed != getattr(self._own, kind):
            set_by, reason = "precaution", phrase("explain.by_precaution", share=PRECAUTION * 100)
            weakest = speed / PRECAUTION
            sums = (f"v = {weakest:.3f} × {PRECAUTION:g} = {speed:.3f} m/s",)
            steps = [WrittenStep(phrase("explain.precaution", weakest=Wind(weakest)), sums)]
        elif derivation:
            book = {"statement": self._said(derivation.statement), "limit": Wind(derivation.speed)}
            set_by, reason = "site", phrase("explain.by_site_below_book", **book)
        else:
            set_by, reason = "site", phrase("explain.by_site")
        return {
            "limit": speed,
            "set_by": set_by,
            "title": self._say(phrase(f"explain.{kind}_limit", limit=Wind(speed))),
            "reason": self._say(reason),
            "steps": [{"text": self._say(step.text), "sums": list(step.sums)} for step in steps],
            "others": list(map(self._say, self._others(derivation, kind))),
        }

    def _others(self, winner: Derivation | None, kind: str) -> Iterator[Phrase]:
        if winner and self._book and self._state.id:
            gust = kind == "gust"
            found = rivals(self._book, self._state.id, self._placement, winner, gust=gust)
            for rival in sorted(found, key=lambda each: each.speed):
                said = self._said(rival.statement)
                yield phrase("explain.rival", statement=said, limit=Wind(rival.speed))
        if (own := getattr(self._own, kind)) and own > getattr(self._in_force, kind):
            yield phrase("explain.site_rival", limit=Wind(own))

    def _said(self, statement: Statement) -> Phrase:
        # The book's own document is named once, in the notes.
        if self._book and statement.document == self._book.document:
            statement = replace(statement, document=None)
        return describe(statement, self._terrain, self._unit)
