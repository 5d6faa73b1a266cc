import pytest

from windguard.limits import Terrain, gust_factor
from windguard.limits.profile import TERRAINS, gust_at_pressure, gust_profile, parse_terrain

RURAL = parse_terrain("II")


def pressure(vb, terrain, height):
    return 1.25 / 2 * (vb * gust_profile(terrain, height)) ** 2


def test_the_outside_check():
    assert pressure(26, RURAL, 7.3) == pytest.approx(911, abs=0.5)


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
    ("height", "published"), [(4, (1300, 710, 690)), (5, (1370, 780, 690)), (10, (1580, 1020, 810))]
)
def test_the_pressure_table_of_the_dutch_annex(height, published):
    terrains = [Terrain("", "", z0, zmin) for z0, zmin in [(0.005, 1), (0.2, 4), (0.5, 7)]]
    assert [pressure(29.5, each, height) for each in terrains] == pytest.approx(published, abs=6)
