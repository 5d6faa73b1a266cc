"""Catalog books on a site, through the monitor."""

from datetime import date

import pytest

from tests.support.rig import Rig
from tests.support.service import site_text
from windguard.errors import UserError
from windguard.monitor.commands import AllClear, RefusedError, SetSnow, SetState, Strike
from windguard.site import load_site

STATION = """
[[sensors]]
id = "airport"
station = true
format = "json"
unit = "m/s"
source = "udp://127.0.0.1:10111"
"""


@pytest.fixture
def rig_for(tmp_path):
    def rig_for(book, terrain='"II"', state=None, more=""):
        structure = f'book = "{book}"' + (f'\nstate = "{state}"' if state else "")
        text = site_text("udp://127.0.0.1:10110", structure=structure, more=more)
        return Rig.of_site(tmp_path, text.replace('"II"', terrain))

    return rig_for


def test_a_terrain_that_no_state_is_rated_in_is_refused_with_those_that_are(rig_for):
    with pytest.raises(UserError, match=r"only in: I \(flat\), II \(rural\), III .*, IV"):
        rig_for("kibaek-12m", '"coast"')


def test_an_unrated_state_climbs_on_60_percent_of_the_weakest_rated_limits(rig_for):
    rig = rig_for("veldeman-alu-10m", state="open").blow(2, 3)
    assert rig.level == "unrated"
    assert "Close the side walls" in rig.advice
    assert rig.view().gust_limit == pytest.approx(0.6 * 30.09, rel=0.005)
    rig.do(SetState("main", "closed"))
    assert rig.level == "normal"


def test_a_structure_is_unrated_while_the_wind_comes_from_an_unrated_sector(rig_for):
    sectors = '[{from=180, to=360, terrain="coast"}, {from=0, to=180, terrain="village"}]'
    rig = rig_for("kibaek-12m", sectors, "class-5")
    rig.read(2, direction=90)
    assert (rig.level, rig.view().gust_limit) == ("normal", pytest.approx(11.85, rel=0.005))
    rig.read(2, direction=270)
    assert rig.level == "unrated"


def test_a_books_own_work_is_advised_before_the_evacuation_and_not_during_it(rig_for):
    rig = rig_for("sompop-sound-tower")
    assert "secure the tower" in rig.blow(17, 3).advice.lower()
    assert "secure the tower" not in rig.blow(28, 3).advice.lower()


def test_snow_above_the_books_limit_evacuates_until_it_is_cleared(rig_for):
    rig = rig_for("organic-concept-20x15").blow(2, 1900)
    rig.do(SetSnow("main", 4))
    assert (rig.level, "4 cm" in rig.notices) == ("normal", True)
    rig.do(SetSnow("main", 4.5))
    assert (rig.level, "4.5 cm of snow" in rig.advice) == ("evacuate", True)
    rig.restart()
    rig.blow(2, 1900).do(Strike("mast", 2, 0, "Wind is not the cause"))
    with pytest.raises(RefusedError, match="snow"):
        rig.do(AllClear("main", "It looks light"))
    rig.do(SetSnow("main", 0))
    assert rig.level == "evacuate"
    rig.do(AllClear("main"))
    assert rig.level == "normal"


def test_any_snow_evacuates_where_the_book_allows_none(rig_for):
    rig = rig_for("kibaek-12m").blow(1, 3)
    rig.do(SetSnow("main", 0.5))
    assert (rig.level, rig.events("level")[-1].details["cause"]) == ("evacuate", "snow")


def test_a_station_is_held_against_station_limits_and_never_stands_in_for_the_mast(rig_for):
    rig = rig_for("kibaek-12m", '"village"', "class-5", STATION)
    assert rig.blow(None, 15, airport=2).level == "no_data"
    # The mast's limit here is 11.85 m/s; the book gives 13.9 m/s for a station.
    assert rig.blow(1, 3, airport=13.5).level == "prepare"
    assert rig.blow(1, 3, airport=13.9).level == "evacuate"


def test_anchors_are_checked_for_the_state_that_the_structure_is_in(tmp_path):
    # The book asks for rods 500 mm deep with the light fabric, and 700 mm with the heavy one.
    anchors = """book = "bonga-10x15"
anchors = { soil = "dense-sand", rod = "3.54 x 50 cm", installed = { tie = 1, corner-tie = 1, belt = 2 } }
"""  # noqa: E501
    (tmp_path / "site.toml").write_text(site_text("udp://127.0.0.1:10110", structure=anchors))
    tent, today = load_site(tmp_path / "site.toml").structures[0], date(2017, 7, 1)
    assert tent.notices(today, "proflexx") == []
    assert tent.notices(today, "triflexx") != []
