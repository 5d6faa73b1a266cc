from datetime import date
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from windguard.language import Voice
from windguard.limits import (
    Kind,
    Limit,
    Placement,
    load_book,
    lowest,
    notices,
    parse_exposure,
    rate,
)
from windguard.limits.profile import TERRAINS, gust_profile

COAST, FLAT, RURAL, VILLAGE, CITY = TERRAINS
MAST = Placement(10)
STATION = Placement(10, station=True)
ORGANIC = load_book("organic-concept-20x15", Path())


@pytest.fixture
def book(tmp_path):
    def write(top, *statements):
        tables = "".join(f"[[statements]]\n{statement}\n" for statement in statements)
        (tmp_path / "book.toml").write_text(f"top = {top}\n{tables}")
        return load_book("book.toml", tmp_path)

    return write


def assert_limits(book, state, height, expected):
    """`expected` is gust/mean in terrains 0 to IV, or - where unrated."""
    for terrain, pair in zip(TERRAINS, expected.split(), strict=True):
        limit = rate(book, state, terrain, Placement(height))
        if pair == "-":
            assert limit is None
        else:
            figures = [float(figure) for figure in pair.split("/")]
            assert [limit.gust, limit.mean] == pytest.approx(figures, rel=0.002), terrain.name


@pytest.mark.parametrize(
    ("state", "height", "expected"),
    [
        ("belts", 10, "30.28/22.18 30.59/21.56 31.10/20.50 31.10/18.87 28.28/14.07"),
        ("no-belts", 10, "22.04/16.15 22.27/15.70 22.70/14.92 22.70/13.74 20.59/10.24"),
        ("belts", 4, "27.64/19.68 27.54/18.70 27.21/16.95 25.54/13.94 22.91/12.12"),
        ("no-belts", 4, "20.12/14.33 20.05/13.61 19.86/12.34 18.64/10.15 16.72/8.82"),
    ],
)
def test_organic_concept(state, height, expected):
    assert_limits(ORGANIC, state, height, expected)


def test_station_figures_and_a_terrain_that_is_not_rated(book):
    kibaek = book(
        4.38,
        'station_gust = "13.9 m/s"',
        'station_mean = "9.1 m/s"',
        'pressure = {I = "118 Pa", II = "95 Pa", III = "66 Pa", IV = "60 Pa"}',
    )
    assert_limits(kibaek, "standard", 10, "- 15.08/10.64 13.89/9.12 11.85/6.86 9.80/4.87")
    assert_limits(kibaek, "standard", 4, "- 13.57/9.23 12.15/7.54 10.03/5.32 9.44/4.58")


def test_beaufort_and_speeds_with_no_height_which_are_never_raised(book):
    stage = book(3.5, 'pressure = "350 Pa"', 'gust = "24 m/s"', 'mean = "15 m/s"', "beaufort = 7")
    assert_limits(stage, "standard", 10, "24/15 24/15 24/15 24/12.92 23.66/9.23")
    assert rate(stage, "standard", RURAL, STATION) == Limit(24, 15)


def test_pressures_at_several_heights_and_a_sensor_below_the_top(book):
    pressures = [
        f'pressure = "{p} Pa"\nheight = {h}' for p, h in [(500, 5), (600, 10), (660, 10.5)]
    ]
    circus = book(10.5, *pressures, 'gust = "100 km/h"')
    assert_limits(circus, "standard", 4, "25.24/19.68 24.87/18.7 24.14/16.82 22.6/13.22 20.2/9.28")


def test_the_governing_statement_and_its_steps_are_kept():
    assert rate(ORGANIC, "belts", VILLAGE, MAST).gust_derivation.statement.kind is Kind.GUST
    coast = rate(ORGANIC, "belts", COAST, MAST).gust_derivation
    assert (coast.statement.kind, coast.statement.section) == (Kind.PRESSURE, "G")
    assert [(step.operation, round(step.speed, 2), step.height) for step in coast.steps] == [
        ("from_pressure", 28.28, 5),
        ("to_sensor", 30.28, 10),
    ]


def test_only_means_give_a_gust_limit_too(book):
    limit = rate(book(4, 'station_mean = "20 m/s"'), "standard", RURAL, MAST)
    assert (limit.gust, limit.mean) == pytest.approx((20 * 1.534, 20 * 1.0067), abs=0.01)


def test_only_gusts_give_no_mean_limit(book):
    assert rate(book(4, 'gust = "20 m/s"'), "standard", RURAL, MAST) == Limit(20, None)


def test_a_weather_station_gets_the_books_own_station_figures(book):
    limit = rate(ORGANIC, "belts", CITY, STATION)
    assert (limit.gust, limit.mean) == pytest.approx((26.08 * 1.534, 26.08), abs=0.02)
    classed = book(4.38, 'station_gust = "13.9 m/s"', 'station_mean = "9.1 m/s"')
    assert {rate(classed, "standard", each, STATION) for each in TERRAINS} == {Limit(13.9, 9.1)}


def test_a_structure_as_low_as_the_roughness(book):
    assert rate(book(1, 'gust = "10 m/s"'), "standard", CITY, MAST) == Limit(10, None)


def test_a_sensor_under_two_metres_is_refused():
    with pytest.raises(ValueError, match="2 m or more"):
        rate(ORGANIC, "belts", RURAL, Placement(1.99))


def test_the_lowest_gust_and_mean_may_come_from_different_sectors():
    limit = lowest(rate(ORGANIC, "belts", terrain, MAST) for terrain in (COAST, VILLAGE))
    assert (limit.gust, limit.mean) == pytest.approx((30.28, 18.87), abs=0.01)
    assert (limit.gust_derivation.terrain, limit.mean_derivation.terrain) == (COAST, VILLAGE)


def test_a_limit_that_does_not_exist_is_not_the_lowest():
    assert lowest([Limit(20, None), Limit(None, 12), Limit(25, 15)]) == Limit(20, 12)


@settings(derandomize=True, deadline=None, database=None)
@given(st.sampled_from(TERRAINS), st.floats(2, 40), st.floats(0, 20))
def test_no_limit_passes_the_pressure_and_none_is_higher_lower_down(terrain, height, rise):
    low, high = (rate(ORGANIC, "belts", terrain, Placement(z)) for z in (height, height + rise))
    assert low.gust <= high.gust + 1e-8
    assert low.mean <= high.mean + 1e-8
    for clamp in (True, False):
        roof, sensor = (gust_profile(terrain, z, clamp=clamp) for z in (5, height))
        assert 1.25 / 2 * (low.gust * roof / sensor) ** 2 <= 500 + 1e-6


@pytest.mark.parametrize(
    ("terrain", "placement", "day", "expected"),
    [
        ("II", Placement(5.5), 26, []),
        ("II", MAST, 27, ["expired on 2026-03-26"]),
        ("II", Placement(4), 26, ["lower than the roof (5.5 m)"]),
        ("IV", Placement(6), 26, ["Raise it to 10 m"]),
        ("IV", Placement(2, station=True), 26, []),
    ],
)
def test_notices(terrain, placement, day, expected):
    found = notices(ORGANIC, parse_exposure(terrain), placement, date(2026, 3, day))
    for notice, words in zip(found, expected, strict=True):
        assert words in Voice().say(notice)
