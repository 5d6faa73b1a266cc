"""Finds the speeds in a book that allow more wind than the same state's other figures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from windguard.language import Phrase, phrase
from windguard.limits.audit.figures import (
    AS_GUST,
    RURAL,
    Finding,
    basic_speed,
    figure_in,
    named,
    rated_terrains,
    rounding,
    terrain_list,
)
from windguard.limits.book import Book, Kind, State, Statement
from windguard.limits.profile import Terrain

_GUSTS = (Kind.GUST, Kind.STATION_GUST)
# In open country a gust is about this many times the mean, or more.
_LIKE_A_GUST = 1.35


@dataclass(frozen=True)
class _Excess:
    """A claim allows `ratio` times the speed that `bound` does."""

    terrain: Terrain
    bound: Statement
    ratio: float


def contradictions(book: Book) -> Iterator[Finding]:
    for state in book.states.values():
        for claim in (*state.statements, *state.printed):
            terrains = [each for each in rated_terrains(state) if claim.figure_in(each)]
            excesses = [found for each in terrains if (found := _excess(book, state, claim, each))]
            if excesses:
                yield _finding(book, state, claim, terrains, excesses)


def _excess(book: Book, state: State, claim: Statement, terrain: Terrain) -> _Excess | None:
    bounds = _bounds(state, claim)
    if not bounds:
        return None
    bound = min(bounds, key=lambda each: basic_speed(book, each, terrain))
    ratio = basic_speed(book, claim, terrain) / basic_speed(book, bound, terrain)
    if ratio * (1 - rounding(claim, terrain)) <= 1 + rounding(bound, terrain):
        return None
    return _Excess(terrain, bound, ratio)


def _bounds(state: State, claim: Statement) -> list[Statement]:
    """The pressure is what the structure was calculated for; without one, like meets like."""
    if claim.kind is Kind.PRESSURE:
        # Pressures at several heights are steps of one design load, not rival claims.
        return []
    return [each for each in state.statements if each.kind is Kind.PRESSURE] or [
        each
        for each in state.statements
        # One number entered in several readings, to be safe, does not contradict itself.
        if (each.kind in _GUSTS) == (claim.kind in _GUSTS) and each.figure != claim.figure
    ]


def _finding(
    book: Book, state: State, claim: Statement, terrains: list[Terrain], excesses: list[_Excess]
) -> Finding:
    exceeded = [each.terrain for each in excesses]
    kept = [each for each in terrains if each not in exceeded]
    if not kept:
        where = phrase("audit.everywhere")
    elif len(kept) == 1 and len(exceeded) > 2:
        where = phrase("audit.all-but", terrain=kept[0].category)
    else:
        where = phrase("audit.in-terrain", terrains=terrain_list(exceeded))
    bounds = [named(each.bound, each.terrain) for each in excesses]
    bound = bounds[0] if bounds.count(bounds[0]) == len(bounds) else phrase("audit.own-figures")
    details = [_numbers(book, each) for each in excesses]
    if claim.kind in AS_GUST and any(
        each.terrain == RURAL and each.ratio > _LIKE_A_GUST for each in excesses
    ):
        as_gust = replace(claim, kind=Kind.GUST)
        if not _excess(book, state, as_gust, RURAL):
            details.append(phrase("audit.fits-as-gust"))
    if claim.note:
        details.append(phrase("audit.note", note=claim.note.removesuffix(".")))
    if claim.section:
        details.append(phrase("audit.section", section=claim.section))
    details.append(phrase("audit.lowest-governs" if claim in state.statements else "audit.unused"))
    summary = phrase("audit.exceeds", claim=named(claim), bound=bound, where=where)
    return Finding(state.id, summary, tuple(details))


def _numbers(book: Book, excess: _Excess) -> Phrase:
    terrain, bound = excess.terrain, excess.bound
    if bound.kind is Kind.PRESSURE:
        allowed = figure_in(bound, terrain)
        return phrase(
            "audit.gives-pressure",
            terrain=terrain.category,
            pressure=allowed * excess.ratio**2,
            height=bound.height or book.height,
            allowed=allowed,
        )
    return phrase(
        "audit.gives-speed",
        terrain=terrain.category,
        percent=(excess.ratio - 1) * 100,
        bound=named(bound, terrain),
    )
