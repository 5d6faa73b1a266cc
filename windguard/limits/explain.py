"""A derivation written out, so that an engineer can redo it on a calculator."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from windguard.language import Phrase, Wind, phrase
from windguard.limits.book import Book, Kind, Statement
from windguard.limits.profile import (
    AIR_DENSITY,
    STATION_GUST_FACTOR,
    Terrain,
    gust_profile,
    mean_profile,
    neighbours,
)
from windguard.limits.rule import Derivation, Operation, Placement, Step, rate
from windguard.units import Unit


@dataclass(frozen=True)
class WrittenStep:
    """What is done, in words, and its sums, each as `name = arithmetic = result`."""

    text: Phrase
    sums: tuple[str, ...] = ()


def describe(statement: Statement, terrain: Terrain, unit: Unit) -> Phrase:
    """A statement as its book gives it for a terrain, with its section."""
    figure = statement.figure_in(terrain)
    assert figure is not None
    speed = "explain.speed" if unit is Unit.MS else "explain.speed_converted"
    said = phrase(
        f"explain.says_{statement.kind}",
        figure=round(figure, 2),
        speed=phrase(speed, figure=round(figure, 3), wind=Wind(figure)),
    )
    if statement.height:
        said = phrase("explain.at_height", statement=said, height=statement.height)
    if place := _place_of(statement):
        said = phrase("explain.found_in", statement=said, place=place)
    return said


def rivals(
    book: Book, state_id: str, placement: Placement, winner: Derivation, *, gust: bool
) -> Iterator[Derivation]:
    """What each of the state's other statements would give, if it stood alone."""
    state = book.states[state_id]
    for statement in state.statements:
        alone = replace(book, states={state_id: replace(state, statements=(statement,))})
        limit = rate(alone, state_id, winner.terrain, placement)
        rival = limit and (limit.gust_derivation if gust else limit.mean_derivation)
        # A mean sets a gust limit only in a state that has nothing else.
        if rival and statement is not winner.statement and _estimated(rival) == _estimated(winner):
            yield rival


def write_out(derivation: Derivation, unit: Unit, *, gust: bool) -> list[WrittenStep]:
    """The steps to a gust limit, or else a mean limit, ending in the site's unit."""
    sheet = _Sheet(derivation, gust)
    steps = [sheet.first(derivation.steps[0])]
    steps += [sheet.following(before, step) for before, step in pairwise(derivation.steps)]
    if sheet.uses_terrain:
        steps.insert(1, sheet.roughness())
    if unit is not Unit.MS:
        speed = derivation.speed
        product = f"v = {speed:.3f} × {unit.from_ms(1):g} = {unit.from_ms(speed):.2f} {unit}"
        steps.append(WrittenStep(phrase("explain.to_unit", unit=unit), (product,)))
    return steps


def _place_of(statement: Statement) -> Phrase | str | None:
    if not statement.section:
        return statement.document
    key = "explain.document_section" if statement.document else "explain.section"
    return phrase(key, document=statement.document, section=statement.section)


def _estimated(derivation: Derivation) -> bool:
    return any(step.operation is Operation.TO_GUST for step in derivation.steps)


class _Sheet:
    """Words and sums are written here; every result comes from the rule and the profile."""

    def __init__(self, derivation: Derivation, gust: bool) -> None:
        self._statement, self._terrain = derivation.statement, derivation.terrain
        self._letter = "G" if gust else "M"
        # At e times z0 the logarithm is 1, which leaves kr.
        self._kr = mean_profile(self._terrain, self._terrain.z0 * math.e, clamp=False)
        self._sums: list[str] = []
        self._written = 0
        self.uses_terrain = False

    def roughness(self) -> WrittenStep:
        z0, zmin = self._terrain.z0, self._terrain.zmin
        kr = f"kr = 0.19 × ({z0:g} / 0.05)^0.07 = {self._kr:.5f}"
        return WrittenStep(phrase("explain.roughness", z0=z0, zmin=zmin), (kr,))

    def first(self, step: Step) -> WrittenStep:
        statement, key = self._statement, str(step.operation)
        figure = statement.figure_in(self._terrain)
        if step.operation is Operation.FROM_PRESSURE:
            self._speed(f"√(2 × {figure:g} / {AIR_DENSITY:g})", step)
        elif statement.kind in (Kind.STATION_GUST, Kind.STATION_MEAN):
            key = "stated_at_station"
        elif step.operation is Operation.STATED and statement.height is None:
            key = "stated_without_height"
        values = {"figure": figure, "speed": round(step.speed, 3), "density": AIR_DENSITY}
        text = phrase(f"explain.{key}", height=step.height, **values)
        if isinstance(statement.figure, Mapping) and self._terrain not in statement.figure:
            around = dict.fromkeys(each.category for each in neighbours(self._terrain.z0))
            text = phrase("explain.borrowed", step=text, terrains=", ".join(around))
        return self._step(text)

    def following(self, before: Step, step: Step) -> WrittenStep:
        speed, source = f"{before.speed:.3f}", before.height
        match step.operation:
            case Operation.TO_SENSOR:
                return self._to_sensor(before, step)
            case Operation.NOT_RAISED:
                return self._step(phrase("explain.not_raised"))
            case Operation.FROM_STATION:
                source = step.height
                if self._statement.kind is Kind.STATION_GUST:
                    sum_ = f"{speed} / {STATION_GUST_FACTOR} × {self._factor('G', source):.5f}"
                else:
                    sum_ = f"{speed} × {self._factor('M', source):.5f}"
            case Operation.TO_STATION:
                sum_ = f"{speed} / {self._factor(self._letter, source):.5f}"
                sum_ += f" × {STATION_GUST_FACTOR}" if self._letter == "G" else ""
            case _:
                over, under = "GM" if step.operation is Operation.TO_GUST else "MG"
                factors = self._factor(over, source), self._factor(under, source)
                sum_ = f"{speed} × {factors[0]:.5f} / {factors[1]:.5f}"
        self._speed(sum_, step)
        text = phrase(f"explain.{step.operation}", height=source)
        if source < self._terrain.zmin:
            text = phrase("explain.clamped", step=text, height=source, zmin=self._terrain.zmin)
        return self._step(text)

    def _to_sensor(self, before: Step, step: Step) -> WrittenStep:
        if before.height == step.height:
            return self._step(phrase("explain.same_height", height=step.height))
        heights = step.height, before.height
        if min(heights) >= self._terrain.zmin:
            ratio, clamp = self._ratio("ratio", *heights, clamp=True), "clamp_idle"
        elif before.height <= self._terrain.z0:
            ratio, clamp = self._ratio("ratio", *heights, clamp=True), "clamp_only"
        else:
            clamped = self._ratio("r1", *heights, clamp=True)
            free = self._ratio("r2", *heights, clamp=False)
            ratio, clamp = (free, "clamp_dropped") if free < clamped else (clamped, "clamp_kept")
        self._speed(f"{before.speed:.3f} × {ratio:.5f}", step)
        values = {"source": before.height, "height": step.height, "letter": self._letter}
        return self._step(phrase("explain.to_sensor", clamp=phrase(f"explain.{clamp}"), **values))

    def _ratio(self, name: str, sensor: float, source: float, *, clamp: bool) -> float:
        over, under = (self._factor(self._letter, each, clamp=clamp) for each in (sensor, source))
        self._note(f"{name} = {over:.5f} / {under:.5f} = {over / under:.5f}")
        return over / under

    def _factor(self, letter: str, height: float, *, clamp: bool = True) -> float:
        """G or M, named after the height that it is worked out for."""
        terrain, self.uses_terrain = self._terrain, True
        z = max(height, terrain.zmin if clamp else terrain.z0)
        log = f"{math.log(z / terrain.z0):.5f}"
        factor = (gust_profile if letter == "G" else mean_profile)(terrain, height, clamp=clamp)
        shape = f"√({log}² + 7 × {log})" if letter == "G" else log
        self._note(f"L({z:g}) = ln({z:g} / {terrain.z0:g}) = {log}")
        self._note(f"{letter}({z:g}) = {self._kr:.5f} × {shape} = {factor:.5f}")
        return factor

    def _speed(self, arithmetic: str, step: Step) -> None:
        self._sums.append(f"v = {arithmetic} = {step.speed:.3f} m/s")

    def _note(self, sum_: str) -> None:
        if sum_ not in self._sums:
            self._sums.append(sum_)

    def _step(self, text: Phrase) -> WrittenStep:
        sums, self._written = self._sums[self._written :], len(self._sums)
        return WrittenStep(text, tuple(sums))
