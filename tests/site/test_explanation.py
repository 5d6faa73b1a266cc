"""The explanation, checked as an engineer would: from the printed numbers alone."""

import math
import re

import pytest

from windguard.limits import catalog_names
from windguard.site import load_site
from windguard.site.explanation import explain

TERRAINS = ['"0"', '"I"', '"II"', '"III"', '"IV"', '"nl-open"', "{z0 = 0.1}"]
ALL_ROUND = ", ".join(
    f"{{from = {50 * i}, to = {50 * (i + 1) % 350}, terrain = {terrain}}}"
    for i, terrain in enumerate(TERRAINS)
)
SENSORS = {"low": "height = 2", "mast": "height = 10", "airport": "height = 10\nstation = true"}
TENT = 'book = "organic-concept-20x15"'
OWN_BOOK = """
top = 3
states = [
  {id = "unrated"},
  {id = "force", statements = [{beaufort = 7}, {station_mean = "18 m/s"}]},
  {id = "station", statements = [{station_gust = "25 m/s", document = "Letter", section = "2"}]},
  {id = "bare", statements = [{gust = "20 m/s"}]},
  {id = "ground", statements = [{mean = "9 m/s", height = 1}]},
]
"""


@pytest.fixture
def explained(tmp_path):
    def load(structure, terrain='"II"', sensors=SENSORS):
        text = f'terrain = {terrain}\nunits = "km/h"\n[[structures]]\nid = "x"\n{structure}\n'
        for port, (name, place) in enumerate(sensors.items(), 10110):
            text += f'[[sensors]]\nid = "{name}"\nformat = "nmea"\n{place}\n'
            text += f'source = "udp://127.0.0.1:{port}"\n'
        (tmp_path / "own.toml").write_text(OWN_BOOK)
        (tmp_path / "site.toml").write_text(text)
        site = load_site(tmp_path / "site.toml")
        return explain(site, site.structures[0])

    return load


def case(explanation, state, sensor):
    (found,) = (c for c in explanation["cases"] if (c["state"], c["sensor"]) == (state, sensor))
    return found


def words(limit):
    return " ".join(step["text"] for step in limit["steps"])


def calculate(arithmetic):
    for printed, python in {"×": "*", "²": "**2", "^": "**", "√": "sqrt"}.items():
        arithmetic = arithmetic.replace(printed, python)
    return eval(arithmetic, {"__builtins__": {}, "sqrt": math.sqrt, "ln": math.log})


def redo(limit):
    """Every sum is right, uses only numbers printed before it, and the last is the limit."""
    known = {0.19, 0.05, 0.07, 2, 7, 1.534, 3.6}
    for step in limit["steps"]:
        known |= set(map(float, re.findall(r"\d+(?:\.\d+)?", step["text"])))
        for line in step["sums"]:
            _, arithmetic, result = line.split(" = ")
            printed = result.split()[0]
            result, last_digit = float(printed), 0.1 ** len(printed.partition(".")[2])
            # The inputs are printed rounded, and that carries into the result.
            slack = last_digit + 2e-4 * result
            assert calculate(arithmetic) == pytest.approx(result, abs=slack), line
            assert set(map(float, re.findall(r"[\d.]+", arithmetic))) <= known, line
            known.add(result)
    assert result / 3.6 == pytest.approx(limit["limit"], abs=0.002)
    assert -0.01 < result - float(limit["title"].split()[2]) < 0.11


@pytest.mark.parametrize("book", [*catalog_names(), "own.toml"])
def test_the_printed_arithmetic_gives_the_limit(explained, book):
    cases = explained(f'book = "{book}"', f"[{ALL_ROUND}]")["cases"]
    limits = [c[kind] for c in cases if c["rated"] for kind in ("gust", "mean") if c[kind]]
    assert limits
    for limit in limits:
        assert limit["set_by"] == "book"
        redo(limit)


def test_in_a_city_the_pressure_governs_and_the_printed_gust_does_not(explained):
    belts = case(explained(TENT, '"IV"'), "belts", "mast")
    assert belts["gust"]["title"] == "Gust limit 101.8 km/h"  # √(2 × 500 / 1.25) × 3.6
    assert "pressure of 500 Pa at 5 m (section G)" in belts["gust"]["reason"]
    (rival,) = belts["gust"]["others"]
    assert rival.endswith("at 10 m (section G) would give 111.9 km/h.")
    assert any("sets no limit" in note and "113.0 km/h" in note for note in belts["notes"])


def test_it_says_whether_the_clamp_mattered(explained):
    city = explained(TENT, '"IV"')
    assert "so r2 is used" in words(case(city, "belts", "low")["gust"])
    assert "so r1 is used" in words(case(city, "belts", "mast")["gust"])
    assert "plays no part" in words(case(explained(TENT), "belts", "low")["gust"])


def test_a_station_gets_the_books_station_figure_back(explained):
    airport = case(explained(TENT, '"III"'), "belts", "airport")
    assert airport["place"] == "Weather station airport, terrain III (village)"
    assert airport["mean"]["limit"] == pytest.approx(24.99, rel=0.005)


def test_a_terrain_that_the_book_does_not_list_is_owned_up_to(explained):
    mean = case(explained(TENT, '"nl-open"'), "belts", "mast")["mean"]
    assert "no figure for this very terrain" in words(mean)


def test_an_unrated_state_shows_its_precaution_as_one(explained):
    told = explained('book = "own.toml"')
    weakest = min(c["gust"]["limit"] for c in told["cases"] if c["rated"] and c["sensor"] == "low")
    unrated = case(told, "unrated", "low")
    assert (unrated["rated"], unrated["gust"]["set_by"]) == (False, "precaution")
    assert unrated["gust"]["limit"] == pytest.approx(0.6 * weakest)
    assert "no wind is known to be safe" in unrated["notes"][0]
    assert "(Letter, section 2)" in case(told, "station", "low")["gust"]["reason"]
    assert "never raised" in words(case(told, "bare", "mast")["gust"])
    assert len(case(told, "force", "mast")["gust"]["others"]) == 1


def test_the_site_file_is_named_where_it_governs_and_where_it_does_not(explained):
    told = explained(f'{TENT}\ngust_limit = "90 km/h"')
    lowered, untouched = (case(told, state, "mast")["gust"] for state in ("belts", "no-belts"))
    assert (lowered["set_by"], lowered["title"]) == ("site", "Gust limit 90.0 km/h")
    assert lowered["reason"].endswith("would give 111.9 km/h.")
    assert untouched["set_by"] == "book"
    assert untouched["others"][-1] == "Does not govern: the site file’s 90.0 km/h."


def test_plain_limits_claim_no_calculation(explained):
    told = explained('gust_limit = "10 m/s"')
    plain = case(told, None, "low")
    assert (plain["gust"]["set_by"], plain["gust"]["steps"], plain["mean"]) == ("site", [], None)
    assert "no correction for height" in told["notes"][0]
