"""Finds figures that look mistyped, and works out what was probably meant."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from windguard.language import Phrase, phrase, verbatim
from windguard.limits.audit.figures import (
    AS_GUST,
    RURAL,
    SPEED_UNITS,
    Finding,
    amount,
    figure_in,
    joined,
    named,
    printed_forms,
    rated_terrains,
    roof_gust,
)
from windguard.limits.book import Book, Kind, State, Statement
from windguard.limits.profile import AIR_DENSITY, Terrain
from windguard.units import Unit, parse_pressure, parse_speed

# Gusts at the roof, in m/s. An inflatable stands 10.7, and an EN 13782 tent of 15 m stands 32.5.
_WEAKEST = 9.5
_STRONGEST = 36.0
# Past a hurricane, whatever the unit. Below it, 90 mph or 1 kPa may well be true.
_INCREDIBLE = 50.0
# Ratios of speed: two figures that back each other, and a correction that explains a gap.
_AGREES = 1.25
_EXPLAINS = 1.12
# kPa and Pa, daN/m² or a lost decimal point, and psf.
_PRESSURE_SLIPS = (1000, 0.001, 10, 0.1, 47.88)


def slips(book: Book) -> Iterator[Finding]:
    for state in book.states.values():
        terrains = rated_terrains(state)
        reported = []
        for statement in state.statements:
            by_terrain = isinstance(statement.figure, Mapping)
            judged = terrains if by_terrain or RURAL not in terrains else [RURAL]
            found = [slip for each in judged if (slip := _slip(book, state, statement, each))]
            entry = (statement.figure, statement.kind in AS_GUST)
            if found and entry not in reported:
                reported.append(entry)
                yield max(found, key=lambda each: each.unsafe)
    yield from _swapped_states(book)


def likely_meant(text: str) -> list[str]:
    """The usual figures that an impossible speed or pressure may stand for."""
    try:
        kind, figure = Kind.PRESSURE, parse_pressure(text)
        low, high = _pressure(_WEAKEST), _pressure(_INCREDIBLE)
    except ValueError:
        kind, figure = Kind.GUST, parse_speed(text)
        low, high = _WEAKEST, _INCREDIBLE
    return [words for words, each in _in_other_units(kind, figure).items() if low < each < high]


def _slip(book: Book, state: State, statement: Statement, terrain: Terrain) -> Finding | None:
    if statement.kind is Kind.BEAUFORT:
        return None
    gust = roof_gust(book, statement, terrain)
    others = [
        each
        for each in (*state.statements, *state.printed)
        if each is not statement and each.figure_in(terrain)
    ]

    def near(candidate: Statement, other: Statement, ratio: float) -> bool:
        gap = roof_gust(book, candidate, terrain) / roof_gust(book, other, terrain)
        return abs(math.log(gap)) < math.log(ratio)

    agreeing = [each for each in others if near(statement, each, _AGREES)]
    # Two speeds can share one wrong unit, so only another quantity vouches for a figure.
    if any(_quantity(each) != _quantity(statement) for each in agreeing):
        return None
    usual = [
        (words, each)
        for words, each in _readings(statement, terrain)
        if _WEAKEST <= roof_gust(book, each, terrain) <= _STRONGEST
    ]
    fitting = [pair for pair in usual if any(near(pair[1], other, _EXPLAINS) for other in others)]
    too_high = gust > _ceiling(statement, terrain)
    if too_high or gust < _WEAKEST:
        reason = phrase("audit.unusual", pressure=_pressure(gust), terrain=terrain.category)
        meant = fitting or usual
    elif fitting and not agreeing:
        reason, meant = phrase("audit.misfit"), fitting
    else:
        return None
    meant_gust = min((roof_gust(book, each, terrain) for _, each in meant), default=_STRONGEST)
    if gust < _WEAKEST or (not too_high and meant_gust > gust):
        effect = "too-low"
    elif _covered(book, state, statement, terrain, meant_gust):
        effect = "covered"
    else:
        effect = "too-high"
    summary = phrase("audit.doubtful", claim=named(statement, terrain))
    if meant:
        options = joined([words for words, _ in meant], "audit.or")
        summary = phrase("audit.slip", claim=named(statement, terrain), meant=options)
    return Finding(state.id, summary, (reason, phrase(f"audit.{effect}")), effect == "too-high")


def _covered(book: Book, state: State, slip: Statement, terrain: Terrain, meant: float) -> bool:
    """Whether another statement holds the limit down to about what was meant."""
    means = (*AS_GUST, Kind.BEAUFORT)
    return any(
        roof_gust(book, each, terrain) < meant * _AGREES
        for each in state.statements
        # A mean sets no gust limit once the state has a gust of its own.
        if each is not slip and (slip.kind in means or each.kind not in means)
    )


def _quantity(statement: Statement) -> Kind | None:
    return statement.kind if statement.kind in (Kind.PRESSURE, Kind.BEAUFORT) else None


def _ceiling(statement: Statement, terrain: Terrain) -> float:
    if statement.kind is Kind.PRESSURE:
        return _INCREDIBLE
    unit, _ = printed_forms(figure_in(statement, terrain))[0]
    return _STRONGEST if unit is Unit.MS or statement.kind in AS_GUST else _INCREDIBLE


def _readings(statement: Statement, terrain: Terrain) -> Iterator[tuple[Phrase, Statement]]:
    """What a figure could stand for, in words and as a statement."""
    figure = figure_in(statement, terrain)
    if statement.kind in AS_GUST:
        as_gust = Statement(Kind.GUST, figure, statement.height)
        yield named(as_gust), as_gust
    for text, other in _in_other_units(statement.kind, figure).items():
        yield verbatim(text), replace(statement, figure=other)


def _in_other_units(kind: Kind, figure: float) -> dict[str, float]:
    if kind is Kind.PRESSURE:
        return {amount(kind, figure * factor): figure * factor for factor in _PRESSURE_SLIPS}
    forms = printed_forms(figure)
    # 7.5 m/s may have been typed as 27 km/h; a usual speed is taken in its likeliest form.
    return {
        f"{typed.from_ms(figure):g} {unit}": unit.to_ms(typed.from_ms(figure))
        for typed, _ in (forms if figure < _WEAKEST else forms[:1])
        for unit in SPEED_UNITS
        if unit is not typed
    }


def _pressure(gust: float) -> float:
    return AIR_DENSITY / 2 * gust**2


def _swapped_states(book: Book) -> Iterator[Finding]:
    states = list(book.states.values())
    for state in states:
        if state.label.key == "book.state-belts-on":
            plain = [each for each in states if each.label.key == "book.state-belts-off"]
        elif state.work and all(each.statements for each in states):
            # Beside an unrated state, work may lead to a weak state and still be a gain.
            plain = [each for each in states if not each.work]
        else:
            continue
        for terrain in sorted(rated_terrains(state), key=lambda each: each != RURAL):
            rivals = {
                each.id: _strength(book, each, terrain)
                for each in plain
                if terrain in rated_terrains(each)
            }
            own = _strength(book, state, terrain)
            if rivals and own < min(rivals.values()) * 0.99:
                other = min(rivals, key=rivals.__getitem__)
                numbers = phrase(
                    "audit.strengths", terrain=terrain.category, own=own, other=rivals[other]
                )
                summary = phrase("audit.weaker", state=state.id, other=other)
                yield Finding(state.id, summary, (numbers, phrase("audit.too-high")), unsafe=True)
                break


def _strength(book: Book, state: State, terrain: Terrain) -> float:
    return _pressure(min(roof_gust(book, each, terrain) for each in state.statements))
