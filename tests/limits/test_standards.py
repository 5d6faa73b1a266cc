import re
from pathlib import Path

import pytest

from windguard.errors import UserError
from windguard.limits import Kind, Placement, load_book, rate
from windguard.limits.bs6399 import Bs6399
from windguard.limits.loadclass import LoadClass

VELDEMAN = {"basic_speed": "25 m/s", "years": 1, "site": "Town", "sea_km": 0}


def load(folder, text):
    (folder / "mine.toml").write_text(text, encoding="utf-8")
    return load_book("mine.toml", folder)


@pytest.mark.parametrize(
    ("wind", "vb", "pressures"),
    [
        ({"basic_speed": "24 m/s"}, 24, (826, 667, 461, 423)),
        ({"basic_speed": "24 m/s", "season_squared": 0.8}, 21.47, (661, 534, 369, 339)),
        ({"station_gust": "20.8 m/s"}, 13.56, (264, 213, 147, 135)),
        ({"station_gust": "17.2 m/s"}, 11.21, (180, 146, 101, 92)),
        ({"station_gust": "13.9 m/s"}, 9.06, (118, 95, 66, 60)),
    ],
)
def test_the_load_classes_of_kibaeks_annex_a(wind, vb, pressures):
    load_class = LoadClass(**wind, terrains=["I", "II", "III", "IV"])
    assert load_class.station_mean() == pytest.approx(vb, abs=0.005)
    assert list(load_class.pressure(4.38).values()) == pytest.approx(pressures, abs=1)


def test_the_bs_6399_chain_of_veldeman():
    chain = Bs6399(**VELDEMAN)
    assert chain.working(4.27).endswith("Sp 0.749, Vs 18.737 m/s, Sb 1.433, Ve 26.858 m/s")
    assert round(chain.pressure(4.27)) == 442


def test_fifty_years_is_the_maps_own_risk_and_the_factors_multiply():
    factors = {"altitude_factor": 1.2, "direction_factor": 0.8, "season_factor": 0.5}
    assert Bs6399(**VELDEMAN | factors | {"years": 50}).site_speed() == pytest.approx(12)


@pytest.mark.parametrize(
    ("site", "km", "height", "sb"),
    [("country", 0, 1, 1.48), ("country", 6, 5, 1.595), ("town", 100, 100, 2.07)],
)
def test_table_4(site, km, height, sb):
    chain = Bs6399(**VELDEMAN | {"site": site, "sea_km": km})
    assert chain.terrain_factor(height) == pytest.approx(sb)


def test_the_manuals_examples_give_the_limits_of_their_catalog_books(tmp_path):
    manual = (Path(__file__).parents[2] / "docs/method.md").read_text("utf-8")
    examples = re.findall(r"(?s)```toml\n(top.*?)```", manual)
    originals = [("kibaek-12m", "class-4"), ("veldeman-alu-10m", "closed")]
    for text, (name, state) in zip(examples, originals, strict=True):
        own, original = load(tmp_path, text), load_book(name, tmp_path)
        assert own.states["standard"].statements[0].kind is Kind.PRESSURE
        assert own.rated_terrains("standard") == original.rated_terrains(state)
        for terrain in own.rated_terrains("standard"):
            got = rate(own, "standard", terrain, Placement(10))
            want = rate(original, state, terrain, Placement(10))
            assert (got.gust, got.mean) == pytest.approx((want.gust, want.mean), rel=0.005)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ('load_class = {terrains = ["II"]}', "station_gust or its basic_speed"),
        ('load_class = {station_gust = "17.2 m/s"}', "terrains: missing"),
        ('load_class = {station_gust = "62 m/s", terrains = ["II"]}', "too high"),
        ('bs6399 = {basic_speed = 25, years = 1, site = "town", sea_km = 0}', "has no unit"),
        ('bs6399 = {basic_speed = "25 m/s", years = 1, site = "sea", sea_km = 0}', "'country'"),
        (
            'bs6399 = {basic_speed = "25 m/s", years = 1, site = "town", sea_km = 0}\nheight = 101',
            "up to 100 m",
        ),
        (
            'bs6399 = {basic_speed = "40 m/s", years = 50, site = "town", sea_km = 0}\nheight = 90',
            "check its inputs",
        ),
    ],
)
def test_a_mistake_names_the_file_and_the_remedy(tmp_path, statement, message):
    with pytest.raises(UserError, match=rf"mine\.toml: .*{message}"):
        load(tmp_path, f"top = 4\n[[statements]]\n{statement}")
