from datetime import date
from pathlib import Path

import pytest

from windguard.language import Voice
from windguard.limits import Kind, Limit, Placement, load_book, notices, parse_exposure, rate
from windguard.limits.profile import TERRAINS

RURAL = TERRAINS[2]
MAST = Placement(10)

# Book, state, sensor height, then gust/mean in terrains 0 to IV, or - where not rated.
EXPECTED = """\
organic-concept-20x15 belts 10 30.28/22.18 30.59/21.56 31.10/20.50 31.10/18.87 28.28/14.07
organic-concept-20x15 no-belts 10 22.04/16.15 22.27/15.70 22.70/14.92 22.70/13.74 20.59/10.24
kibaek-12m class-5 10 - 15.08/10.64 13.89/9.12 11.85/6.86 9.80/4.87
kibaek-12m class-4 10 - - - 14.66/8.48 12.13/6.04
veldeman-alu-10m closed 10 28.93/21.20 29.31/20.66 30.09/19.75 30.72/17.75 26.59/13.23
bonga-10x15 triflexx 10 30.99/22.66 31.42/22.15 32.33/21.22 32.67/18.88 28.28/14.07
bonga-10x15 proflexx 10 25.74/18.86 26.10/18.40 26.85/17.62 27.14/15.68 23.49/11.69
sompop-sound-tower standard 10 27.24/19.96 27.45/19.34 27.86/18.28 28.75/15.63 25.92/11.17
romney-stage standard 10 24.00/15.00 24.00/15.00 24.00/15.00 24.00/12.92 23.66/9.23
romney-kiosk standard 10 50.67/37.12 51.51/34.59 53.25/29.70 52.68/22.28 45.61/15.92
circus-13m standard 10 27.65/22.18 27.63/21.56 27.60/20.34 27.52/17.90 27.42/14.07
organic-concept-20x15 belts 4 27.64/19.68 27.54/18.70 27.21/16.95 25.54/13.94 22.91/12.12
organic-concept-20x15 no-belts 4 20.12/14.33 20.05/13.61 19.86/12.34 18.64/10.15 16.72/8.82
kibaek-12m class-5 4 - 13.57/9.23 12.15/7.54 10.03/5.32 9.44/4.58
kibaek-12m class-4 4 - - - 12.42/6.58 11.69/5.67
circus-13m standard 4 25.24/19.68 24.87/18.70 24.14/16.82 22.60/13.22 20.20/9.28
"""


def book(name):
    return load_book(name, Path())


@pytest.mark.parametrize("row", EXPECTED.splitlines(), ids=lambda row: "-".join(row.split()[:3]))
def test_limits_at_a_sensor_on_site(row):
    name, state, height, *pairs = row.split()
    loaded, rated = book(name), []
    for terrain, pair in zip(TERRAINS, pairs, strict=True):
        limit = rate(loaded, state, terrain, Placement(float(height)))
        if pair == "-":
            assert limit is None
        else:
            figures = [float(figure) for figure in pair.split("/")]
            assert [limit.gust, limit.mean] == pytest.approx(figures, rel=0.002), terrain.name
            rated.append(terrain)
    assert loaded.rated_terrains(state) == tuple(rated)


def test_a_state_without_statements_is_rated_nowhere():
    assert book("veldeman-alu-10m").rated_terrains("open") == ()


@pytest.mark.parametrize(
    ("name", "pressures"),
    [
        ("small", {5: 300}),
        ("5m", {5: 500}),
        ("10m", {5: 500, 10: 600}),
        ("15m", {5: 500, 10: 600, 15: 660}),
    ],
)
def test_generic_tents_carry_the_pressures_of_en_13782(name, pressures):
    tent = book(f"generic-en13782-{name}")
    assert {s.height: s.figure for s in tent.states["standard"].statements} == pressures
    assert (tent.generic, tent.top) == (True, max(pressures))


@pytest.mark.parametrize("placement", [Placement(3), MAST, Placement(10, station=True)])
def test_an_inflatable_never_gets_more_than_24_mph(placement):
    for terrain in TERRAINS:
        limit = rate(book("generic-inflatable"), "standard", terrain, placement)
        assert limit == Limit(10.72896, None)


def test_the_circus_keeps_its_basic_wind_speed_and_names_the_source_of_each_figure():
    state = book("circus-13m").states["standard"]
    assert [(s.kind, s.figure) for s in state.printed] == [(Kind.STATION_MEAN, 28)]
    assert state.statements[0].document == book("circus-13m").document
    assert state.statements[-1].document.startswith("Fire protection")


@pytest.mark.parametrize(
    ("name", "snow_cm", "occasion", "words"),
    [
        ("sompop-sound-tower", None, "watch", "Secure the tower"),
        ("romney-stage", 0, "evacuate", "Clear the area"),
        ("romney-kiosk", 0, "snow", "Take the structure down"),
        ("circus-13m", 4, "snow", "snow cleared"),
    ],
)
def test_conditions_and_actions(name, snow_cm, occasion, words):
    assert book(name).snow_cm == snow_cm
    assert words in Voice().say(book(name).actions[occasion][0])


@pytest.mark.parametrize(
    ("name", "day", "expected"),
    [
        ("kibaek-12m", (7, 1), ["draft"]),
        ("generic-inflatable", (7, 1), ["generic"]),
        ("romney-stage", (4, 30), ["1 May to 1 November"]),
        ("romney-stage", (5, 1), []),
        ("romney-stage", (11, 1), []),
        ("romney-stage", (11, 2), ["1 May to 1 November"]),
    ],
)
def test_notices(name, day, expected):
    found = notices(book(name), parse_exposure("II"), MAST, date(2026, *day))
    for notice, words in zip(found, expected, strict=True):
        assert words in Voice().say(notice)
