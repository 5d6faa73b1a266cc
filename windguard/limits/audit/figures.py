"""Puts a book's figures on one scale, and says them as the book printed them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

from windguard.language import Phrase, phrase, verbatim
from windguard.limits.book import Book, Kind, State, Statement
from windguard.limits.profile import (
    STATION_GUST_FACTOR,
    TERRAINS,
    Terrain,
    gust_at_pressure,
    gust_profile,
    mean_profile,
    parse_terrain,
)
from windguard.units import BEAUFORT_UPPER_BOUNDS, Unit

SPEED_UNITS = (Unit.MS, Unit.KMH, Unit.MPH, Unit.KNOTS)
AS_GUST = {Kind.MEAN: Kind.GUST, Kind.STATION_MEAN: Kind.STATION_GUST}
RURAL = parse_terrain("II")
_FORMS = (
    (Unit.MS, 0),
    (Unit.MS, 1),
    (Unit.KMH, 0),
    (Unit.MS, 2),
    *((unit, places) for places in (0, 1) for unit in (Unit.MPH, Unit.KNOTS)),
    (Unit.KMH, 1),
)


@dataclass(frozen=True)
class Finding:
    """`unsafe` marks a likely slip that leaves a limit too high."""

    state: str
    summary: Phrase
    details: tuple[Phrase, ...]
    unsafe: bool = False


def rated_terrains(state: State) -> list[Terrain]:
    """The EN terrains and any other that the state names, where all its statements hold."""
    rows = [each.figure for each in state.statements if isinstance(each.figure, Mapping)]
    terrains = dict.fromkeys([*TERRAINS, *(terrain for row in rows for terrain in row)])
    return [
        terrain
        for terrain in terrains
        if state.statements and all(each.figure_in(terrain) for each in state.statements)
    ]


def basic_speed(book: Book, statement: Statement, terrain: Terrain) -> float:
    """The weather station's mean at which a statement is reached."""
    figure = figure_in(statement, terrain)
    match statement.kind:
        case Kind.PRESSURE:
            return gust_at_pressure(figure) / gust_profile(terrain, statement.height or book.height)
        case Kind.GUST:
            return figure / gust_profile(terrain, statement.height or book.top)
        case Kind.MEAN:
            return figure / mean_profile(terrain, statement.height or book.top)
        case Kind.STATION_GUST:
            return figure / STATION_GUST_FACTOR
        case Kind.STATION_MEAN:
            return figure
        case Kind.BEAUFORT:
            return BEAUFORT_UPPER_BOUNDS[int(figure)]


def roof_gust(book: Book, statement: Statement, terrain: Terrain) -> float:
    return basic_speed(book, statement, terrain) * gust_profile(terrain, book.height)


def figure_in(statement: Statement, terrain: Terrain) -> float:
    figure = statement.figure_in(terrain)
    assert figure is not None
    return figure


def printed_forms(speed: float) -> list[tuple[Unit, int]]:
    """The units and decimals in which a speed is a short number, the likeliest first."""
    return [
        (unit, places)
        for unit, places in _FORMS
        if abs(unit.from_ms(speed) - round(unit.from_ms(speed), places)) < 1e-7
    ] or [(Unit.MS, 3)]


def rounding(statement: Statement, terrain: Terrain) -> float:
    """Half of the last printed digit, as a share of the speed."""
    figure = figure_in(statement, terrain)
    if statement.kind is Kind.PRESSURE:
        return 0.25 / figure
    if statement.kind is Kind.BEAUFORT:
        return 0.05 / BEAUFORT_UPPER_BOUNDS[int(figure)]
    # A row has one precision, though its 25.0 is read as 25.
    row = statement.figure.values() if isinstance(statement.figure, Mapping) else [figure]
    forms = (printed_forms(each)[0] for each in row)
    return min(unit.to_ms(0.5 / 10**places) for unit, places in forms) / figure


def amount(kind: Kind, figure: float) -> str:
    if kind is Kind.PRESSURE:
        return f"{figure:.4g} Pa"
    if kind is Kind.BEAUFORT:
        return f"{figure:g} Bft"
    unit, places = printed_forms(figure)[0]
    return f"{unit.from_ms(figure):.{places}f} {unit}"


def named(statement: Statement, terrain: Terrain | None = None) -> Phrase:
    """A statement in words; a row of figures in full, unless `terrain` picks one."""
    figure = statement.figure if terrain is None else figure_in(statement, terrain)
    if isinstance(figure, Mapping):
        text = ", ".join(f"{amount(statement.kind, v)} ({t.category})" for t, v in figure.items())
    else:
        text = amount(statement.kind, figure)
        if text.endswith(Unit.MS) and (Unit.KMH, 0) in printed_forms(figure):
            # The file may have said either.
            text += f" ({Unit.KMH.from_ms(figure):.0f} {Unit.KMH})"
    said = phrase(f"audit.{statement.kind}", figure=text)
    if statement.height:
        return phrase("audit.at", statement=said, height=statement.height)
    return said


def terrain_list(terrains: list[Terrain]) -> Phrase:
    return joined([verbatim(each.category) for each in terrains], "audit.and")


def joined(parts: list[Phrase], last: str) -> Phrase:
    *head, tail = parts
    if not head:
        return tail
    return phrase(last, a=reduce(lambda a, b: phrase("audit.comma", a=a, b=b), head), b=tail)
