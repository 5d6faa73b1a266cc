"""How many rods each point needs on this ground, in every state that the structure may be in."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from pydantic import Field, field_validator

from windguard.errors import UserError
from windguard.limits.anchors.bookfile import (
    AnchorsTable,
    Angle,
    Force,
    LoadTable,
    PointTable,
    RodSize,
    SoilName,
)
from windguard.limits.anchors.rod import PULL_TESTS, Rod, capacity, tested_capacity
from windguard.limits.book import Book
from windguard.schema import Table, suggest


class GroundTable(Table):
    """What is left out is as the book assumes it. Pull tests replace soil and angle."""

    layout: str | None = None
    soil: SoilName | None = None
    rod: RodSize | None = None
    angle: Angle | None = None
    pull_tests: list[Force] = Field(default_factory=list, max_length=100)

    @field_validator("pull_tests")
    @classmethod
    def _enough_tests(cls, tests: list[float]) -> list[float]:
        if 0 < len(tests) < PULL_TESTS:
            raise ValueError(f"{len(tests)} is too few; test {PULL_TESTS} rods across the site")
        return tests


@dataclass(frozen=True)
class Need:
    """One point in one state. Counts are for the whole point; `holds` is for one rod, in N."""

    state: str
    force: float
    holds: float | None
    by_formula: int | None
    by_book: int | None
    book_rod: Rod | None
    note: str | None

    @property
    def rods(self) -> int:
        return max(self.by_formula or 0, self.by_book or 0)


@dataclass(frozen=True)
class Point:
    id: str
    title: str
    ropes: int
    needs: tuple[Need, ...]

    @property
    def rods(self) -> int:
        return max(need.rods for need in self.needs)


@dataclass(frozen=True)
class Plan:
    """`states` are the rated ones that the structure may be in."""

    rules: AnchorsTable
    layout: str | None
    states: tuple[str, ...]
    points: tuple[Point, ...]


def plan_anchors(book: Book, state: str | None, ground: GroundTable) -> Plan:
    """With no `state`, the structure may be in any."""
    if (rules := book.anchors) is None:
        raise UserError(
            f"anchors: the book {book.id!r} has no anchor forces; "
            "follow the supplier's drawing, or add [anchors] to a book file of your own"
        )
    layout = _layout(book, rules, ground.layout)
    states = _possible_states(book, rules, state)
    points = []
    for point in rules.points:
        if point.layout in (None, layout) and (needs := _needs(point, states, rules, ground)):
            points.append(Point(point.id, point.title or point.id, point.ropes, needs))
    covered = {need.state for point in points for need in point.needs}
    if missing := [each for each in states if each not in covered]:
        where = f" of the layout {layout!r}" if layout else ""
        raise UserError(
            f"anchors: the book has no force for the state {missing[0]!r}{where}; "
            "add it to the book file"
        )
    return Plan(rules, layout, states, tuple(points))


def find_name(kind: str, wanted: str, known: Iterable[str]) -> str:
    """Letter case, and spaces or underscores for hyphens, make no difference."""

    def plain(name: str) -> str:
        return re.sub(r"[\s_]+", "-", name.strip().casefold())

    names = {plain(name): name for name in known}
    if plain(wanted) not in names:
        hint = suggest(wanted, names.values()) if names else "leave it out"
        raise UserError(f"anchors: there is no {kind} {wanted!r} here; {hint}")
    return names[plain(wanted)]


def _layout(book: Book, rules: AnchorsTable, wanted: str | None) -> str | None:
    if wanted is not None:
        return find_name("layout", wanted, book.layouts)
    if len(book.layouts) > 1 and any(point.layout for point in rules.points):
        choices = " or ".join(f"{name!r} ({title})" for name, title in book.layouts.items())
        raise UserError(f"anchors: the forces depend on the layout; give {choices}")
    return next(iter(book.layouts)) if len(book.layouts) == 1 else None


def _possible_states(book: Book, rules: AnchorsTable, wanted: str | None) -> tuple[str, ...]:
    """Belts come on and off, a fabric stays. An unrated state does not tell which fabric it is."""
    rated = tuple(state.id for state in book.states.values() if state.statements)
    state = None if wanted is None else find_name("state", wanted, book.states)
    return (state,) if state and state in rated and rules.state_is_fixed else rated


def _needs(
    point: PointTable, states: tuple[str, ...], rules: AnchorsTable, ground: GroundTable
) -> tuple[Need, ...]:
    by_state = (
        [_need(point, load, state, rules, ground) for load in point.loads if _holds_in(load, state)]
        for state in states
    )
    return tuple(max(each, key=lambda need: (need.rods, need.force)) for each in by_state if each)


def _holds_in(load: LoadTable, state: str) -> bool:
    return load.state in (None, state)


def _need(
    point: PointTable, load: LoadTable, state: str, rules: AnchorsTable, ground: GroundTable
) -> Need:
    book_rod = load.rod or rules.rod
    rod, soil = ground.rod or book_rod, ground.soil or rules.soil
    holds, ratio = None, 1.0
    if ground.pull_tests:
        holds = tested_capacity(ground.pull_tests)
    elif rod and soil:
        # The structure sets the direction of its pull, so no rod is credited with a better one.
        angle = load.angle if ground.angle is None else min(ground.angle, load.angle)
        holds = capacity(rod, soil, angle)
        # The engineer accepted a small excess on the book's own rod, not on a weaker one.
        if book_rod and rules.soil and holds >= capacity(book_rod, rules.soil, load.angle):
            ratio = rules.accepted_ratio
    elif load.rods is None:
        raise UserError("anchors: the book gives no rod count; give soil and rod, or pull tests")
    by_formula = None
    if holds:
        # Rounding keeps a force that fits exactly from costing a rod.
        by_formula = point.ropes * math.ceil(round(load.force / point.ropes / holds / ratio, 9))
    by_book = point.ropes * load.rods if load.rods else None
    return Need(state, load.force, holds, by_formula, by_book, book_rod, load.note)
