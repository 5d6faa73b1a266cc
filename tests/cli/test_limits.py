import json
import os

import pytest

from tests.support.basics import windguard

SITE = """
name = "Riverside [/bold] :tent: \\u001b[2J"
terrain = "II"
units = "km/h"

[[sensors]]
id = "mast"
height = 10
format = "nmea"
source = "udp://127.0.0.1:10110"

[[sensors]]
id = "pole"
height = 4
format = "nmea"
source = "udp://127.0.0.1:10111"

[[structures]]
id = "main"
book = "organic-concept-20x15"

[[structures]]
id = "castle"
gust_limit = "24 mph"

[[structures]]
id = "bar"
book = "bar.toml"
state = "open"
"""
BOOK = """
top = 3
states = [{id = "open"}, {id = "closed", statements = [{gust = "72 km/h"}]}]
"""


@pytest.fixture
def site(tmp_path):
    (tmp_path / "bar.toml").write_text(BOOK)
    (tmp_path / "site.toml").write_text(SITE)
    return tmp_path / "site.toml"


def test_json_is_in_metres_a_second_at_the_first_sensor(site):
    main, castle, bar = json.loads(windguard("limits", site, "--json").stdout)["structures"]
    assert (main["id"], main["state"], main["rated"]) == ("main", "no-belts", True)
    assert (main["gust_limit"], main["mean_limit"]) == pytest.approx((22.7, 14.92), abs=0.01)
    assert any("lower than the roof" in notice for notice in main["notices"])
    assert castle == {
        "id": "castle",
        "state": None,
        "rated": True,
        "gust_limit": pytest.approx(10.729, abs=0.001),
        "mean_limit": None,
        "notices": [],
    }
    assert (bar["rated"], bar["gust_limit"], bar["mean_limit"]) == (False, None, None)


def test_the_table_has_every_state_and_sensor_in_the_sites_units(site):
    output = windguard("limits", site, env=os.environ | {"COLUMNS": "80"}).stdout
    text = " ".join(output.replace("│", " ").split())
    assert "Riverside [/bold] :tent: [2J" in text
    assert "no-belts * mast, 10 m gust 81.7 gust 81.7 km/h at 10 m, section G" in text
    assert "pole, 4 m gust 71.4" in text
    assert "belts mast, 10 m gust 111.9" in text
    assert "gust 38.6 the site file" in text
    assert "open * mast, 10 m not rated" in text
    assert "Notice: " in text


def test_a_bad_book_is_one_message_and_status_2(site):
    (site.parent / "bar.toml").write_text(BOOK.replace(" km/h", ""))
    result = windguard("limits", site)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert "bar.toml: states 'closed': statements no. 1: gust: 72 has no unit" in result.stderr


def test_explain_shows_the_working_within_80_columns(site):
    output = windguard("limits", site, "--explain", env=os.environ | {"COLUMNS": "80"}).stdout
    assert max(map(len, output.splitlines())) <= 80
    assert "L(4) = ln(4 / 0.05) = 4.38203" in output
    assert "A precaution, not a rating" in output
    main = json.loads(windguard("limits", site, "--explain", "--json").stdout)["structures"][0]
    assert main["explanation"]["cases"][0]["gust"]["limit"] == main["gust_limit"]
