"""Works backwards: which wind brings the sensor to its limit, and what does the book say of it?"""

import math
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from windguard.language import verbatim
from windguard.limits import Book, Kind, Placement, State, Statement, catalog_names, load_book, rate
from windguard.limits.profile import DUTCH_TERRAINS, TERRAINS, parse_terrain

SLACK = 1 + 1e-7
BEAUFORT = [0.2, 1.5, 3.3, 5.4, 7.9, 10.7, 13.8, 17.1, 20.7, 24.4, 28.4, 32.6]
SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=400)


def wind(terrain, z, clamp=True):
    """Gust and mean for vb = 1, by way of the turbulence intensity as EN 1991-1-4 writes it."""
    z = max(z, terrain.zmin) if clamp else z
    mean = 0.19 * (terrain.z0 / 0.05) ** 0.07 * math.log(z / terrain.z0)
    return mean * math.sqrt(1 + 7 / math.log(z / terrain.z0)), mean


def figures(statement, terrain):
    """The book's figure here, or else those of the terrains on both sides."""
    if not isinstance(statement.figure, dict):
        return [statement.figure]
    smoother = max((t for t in TERRAINS if t.z0 <= terrain.z0), key=lambda t: t.z0)
    rougher = min((t for t in TERRAINS if t.z0 >= terrain.z0), key=lambda t: t.z0)
    return [statement.figure.get(smoother), statement.figure.get(rougher)]


def statements(kind, figure, height):
    by_terrain = st.dictionaries(st.sampled_from(TERRAINS), figure, min_size=4)
    return st.builds(Statement, st.just(kind), figure | by_terrain, height)


SPEEDS, HEIGHTS = st.floats(3, 60), st.floats(1.5, 30)
STATEMENTS = st.one_of(
    statements(Kind.PRESSURE, st.floats(30, 3000), st.none() | HEIGHTS),
    *(statements(kind, SPEEDS, st.none() | HEIGHTS) for kind in (Kind.GUST, Kind.MEAN)),
    *(statements(kind, SPEEDS, st.none()) for kind in (Kind.STATION_GUST, Kind.STATION_MEAN)),
    statements(Kind.BEAUFORT, st.integers(1, 11), st.none()),
)


@st.composite
def random_books(draw):
    said = tuple(draw(st.lists(STATEMENTS, min_size=1, max_size=4)))
    states = {"any": State("any", verbatim("any"), None, said)}
    return Book("any", "any", None, draw(HEIGHTS), draw(HEIGHTS), None, None, {}, states), "any"


@st.composite
def own_terrains(draw):
    usual = parse_terrain({"z0": draw(st.floats(0.003, 1))})
    return parse_terrain({"z0": usual.z0, "zmin": max(1, usual.zmin * draw(st.floats(0.5, 2)))})


CATALOG = [load_book(name, Path()) for name in catalog_names()]
CASES = st.sampled_from([(b, state) for b in CATALOG for state in b.states]) | random_books()
ANY_TERRAIN = st.sampled_from(TERRAINS + DUTCH_TERRAINS) | own_terrains()
ON_SITE = st.floats(2, 12) | st.floats(2, 60)
PLACEMENTS = st.builds(Placement, ON_SITE) | st.just(Placement(10, station=True))


@SEEDED
@given(CASES, ANY_TERRAIN, PLACEMENTS)
def test_no_limit_lets_a_figure_of_the_book_be_exceeded(case, terrain, placement):
    book, state = case
    said = [(s, f) for s in book.states[state].statements for f in figures(s, terrain)]
    limit = rate(book, state, terrain, placement)
    assert (limit is None) == (not said or any(figure is None for _, figure in said))
    if limit is None:
        return
    for clamp in (True, False):
        gust, mean = (1.534, 1) if placement.station else wind(terrain, placement.height, clamp)
        vb_by_gust, vb_by_mean = limit.gust / gust, (limit.mean or math.inf) / mean
        for statement, figure in said:
            default = book.height if statement.kind is Kind.PRESSURE else book.top
            gust_there, mean_there = wind(terrain, statement.height or default, clamp)
            match statement.kind:
                case Kind.PRESSURE:
                    assert 0.625 * (vb_by_gust * gust_there) ** 2 <= figure * SLACK
                    if clamp:
                        assert 0.625 * (vb_by_mean * gust_there) ** 2 <= figure * SLACK
                case Kind.GUST:
                    assert vb_by_gust * gust_there <= figure * SLACK
                case Kind.MEAN:
                    assert vb_by_mean * mean_there <= figure * SLACK
                case Kind.STATION_GUST if clamp:
                    assert vb_by_gust * 1.534 <= figure * SLACK
                case Kind.STATION_MEAN if clamp:
                    assert vb_by_mean <= figure * SLACK
                case Kind.BEAUFORT if clamp:
                    assert vb_by_mean <= BEAUFORT[figure] * SLACK


@SEEDED
@given(CASES, ANY_TERRAIN, ON_SITE, ON_SITE)
def test_a_lower_sensor_never_gets_a_higher_limit(case, terrain, one, other):
    low, high = (rate(*case, terrain, Placement(z)) for z in sorted([one, other]))
    assert (low is None) == (high is None)
    if low is not None:
        assert low.gust <= high.gust * SLACK
        assert (low.mean or math.inf) <= (high.mean or math.inf) * SLACK
