from bisect import bisect_right

import pytest

from windguard.limits import gust_factor
from windguard.limits.profile import (
    TERRAINS,
    gust_at_pressure,
    gust_profile,
    mean_profile,
    parse_terrain,
    peak_pressure,
)
from windguard.units import BEAUFORT_UPPER_BOUNDS

RURAL = parse_terrain("II")


@pytest.mark.parametrize(
    ("vb", "terrain", "height", "pascals"),
    [
        (26, "II", 7.3, 911),  # The outside check.
        (20.7, "nl-open", 6, 415),  # The sound tower.
        (20.7, "II", 6, 546),
        (17.1, "nl-coast", 3.5, 424),  # The stage's 7 Bft.
        (17.1, "0", 3.5, 442),
        (28, "II", 10, 1153),  # The circus's speed, read as a mean.
    ],
)
def test_peak_pressures(vb, terrain, height, pascals):
    assert peak_pressure(vb, parse_terrain(terrain), height) == pytest.approx(pascals, abs=0.5)


def test_a_city_mean_on_site_is_about_half_the_stations():
    assert 26.08 * mean_profile(parse_terrain("IV"), 10) == pytest.approx(14.07, abs=0.005)


def test_a_weather_stations_gust():
    assert gust_profile(RURAL, 10) == pytest.approx(1.534, abs=0.0005)


def test_the_gust_factor_is_the_root_of_one_plus_seven_turbulence_intensities():
    assert gust_factor(RURAL, 10) == pytest.approx((1 + 7 * 0.1887) ** 0.5, abs=0.001)


@pytest.mark.parametrize(
    ("pascals", "printed"),
    [(500, (17.53, 18.39, 20.36, 24.99, 26.08)), (265, (12.76, 13.39, 14.82, 18.19, 18.99))],
)
def test_organic_concepts_station_means_come_out_of_the_profile(pascals, printed):
    means = [gust_at_pressure(pascals) / gust_profile(terrain, 5) for terrain in TERRAINS]
    assert means == pytest.approx(printed, abs=0.01)


@pytest.mark.parametrize(
    ("pascals", "kmh", "printed"),
    [(500, 102, (17.9, 18.9, 21.1, 25.0, 26.1)), (345, 85, (14.9, 15.7, 17.5, 20.8, 21.7))],
)
def test_bongas_speeds_come_out_of_the_profile(pascals, kmh, printed):
    gust = gust_at_pressure(pascals)
    assert round(gust * 3.6) == kmh
    assert [round(gust / gust_profile(terrain, 4), 1) for terrain in TERRAINS] == list(printed)


@pytest.mark.parametrize(
    ("pascals", "height", "printed"),
    [
        (500, 5, [7, 7, 7, 9, 9]),
        (265, 5, [5, 5, 6, 7, 7]),
        (500, 4, [7, 7, 8, 9, 9]),
        (345, 4, [6, 6, 7, 8, 8]),
    ],
)
def test_a_books_beaufort_label_is_the_highest_force_wholly_under_its_limit(
    pascals, height, printed
):
    means = [gust_at_pressure(pascals) / gust_profile(terrain, height) for terrain in TERRAINS]
    assert [bisect_right(BEAUFORT_UPPER_BOUNDS, mean) - 1 for mean in means] == printed


@pytest.mark.parametrize(("pascals", "printed"), [(500, 31.1), (265, 22.7)])
def test_organic_concepts_gust_at_ten_metres_fits_terrain_two(pascals, printed):
    gust = gust_at_pressure(pascals) * gust_profile(RURAL, 10) / gust_profile(RURAL, 5)
    assert gust == pytest.approx(printed, rel=0.01)


@pytest.mark.parametrize(
    ("vb", "height", "published"),
    [
        (29.5, 4, {"coast": 1.30, "open": 0.71, "built": 0.69}),
        (29.5, 5, {"coast": 1.37, "open": 0.78, "built": 0.69}),
        (29.5, 10, {"coast": 1.58, "open": 1.02, "built": 0.81}),
        (27, 10, {"coast": 1.32, "open": 0.85, "built": 0.68}),
        (24.5, 10, {"open": 0.70, "built": 0.56}),
    ],
)
def test_the_pressure_table_of_the_dutch_annex(vb, height, published):
    for name, kpa in published.items():
        pascals = peak_pressure(vb, parse_terrain(f"nl-{name}"), height)
        assert pascals == pytest.approx(kpa * 1000, abs=6)
