from datetime import date
from pathlib import Path

import pytest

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
from windguard.limits.profile import TERRAINS, parse_terrain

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


def test_a_speed_with_no_height_is_not_raised_for_a_station(book):
    assert rate(
        book(3.5, 'gust = "24 m/s"', 'mean = "15 m/s"'), "standard", RURAL, STATION
    ) == Limit(24, 15)


@pytest.mark.parametrize(
    ("force", "bound"),
    list(enumerate([1.5, 3.3, 5.4, 7.9, 10.7, 13.8, 17.1, 20.7, 24.4, 28.4, 32.6], start=1)),
)
def test_a_beaufort_force_is_a_station_mean_at_its_upper_bound(book, force, bound):
    assert rate(book(4, f"beaufort = {force}"), "standard", CITY, STATION).mean == bound


@pytest.mark.parametrize(
    ("terrain", "expected"),
    [
        ({"z0": 0.05}, 19),
        ({"z0": 0.29}, 19),
        ("nl-open", 19),
        ("nl-built", 22),
        ("nl-coast", 16),
        ({"z0": 0.005}, None),
        ({"z0": 0.049}, None),
    ],
)
def test_between_two_terrains_the_lower_figure_holds_if_both_are_rated(book, terrain, expected):
    figures = 'station_mean = {nl-coast = "16 m/s", II = "19 m/s", III = "23 m/s", IV = "22 m/s"}'
    limit = rate(book(4, figures), "standard", parse_terrain(terrain), STATION)
    assert (limit and limit.mean) == expected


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
