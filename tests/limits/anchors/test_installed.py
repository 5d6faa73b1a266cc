from dataclasses import replace
from pathlib import Path

import pytest

from windguard.errors import UserError
from windguard.language import Voice
from windguard.limits import load_book
from windguard.limits.anchors.installed import InstalledTable, anchor_notices
from windguard.schema import validate

ORGANIC = "organic-concept-20x15"
RODS = {"short-side": 2, "long-side": 1, "corner": 4, "valley": 2, "belt": 3}
FLOATING = {"layout": "floating", "soil": "dense-sand", "rod": "3.5 x 120 cm", "installed": RODS}


def said(book, state, **table):
    installed = validate(InstalledTable, table, "site")
    found = anchor_notices(load_book(book, Path()), state, installed)
    return " ".join(map(Voice().say, found))


def test_the_books_own_installation_passes():
    assert said(ORGANIC, "no-belts", **FLOATING) == ""


@pytest.mark.parametrize("point", RODS)
def test_one_rod_too_few_or_a_point_left_out_fails(point):
    fewer = RODS | {point: RODS[point] - 1}
    notice = said(ORGANIC, "no-belts", **FLOATING | {"installed": fewer})
    assert f"{RODS[point] - 1} of {RODS[point]} rods" in notice
    del fewer[point]
    assert "not checked" in said(ORGANIC, "no-belts", **FLOATING | {"installed": fewer})


def test_a_fabric_needs_its_own_depth_whatever_the_count():
    table = {"soil": "dense-sand", "installed": {"Tie": 4, "corner_tie": 4, "belt": 4}}
    assert said("bonga-10x15", "proflexx", rod="3.54 x 50 cm", **table) == ""
    assert "asks for 70 cm" in said("bonga-10x15", "triflexx", rod="3.54 x 50 cm", **table)
    assert "Record the rod" in said("bonga-10x15", "proflexx", pull_tests=["9 kN"] * 3, **table)


def test_veldeman_needs_pull_tests_that_four_bars_can_meet():
    def check(bars, **ground):
        return said("veldeman-alu-10m", "closed", installed={"bracing": 4, "side": bars}, **ground)

    assert "three pull tests" in check(4, soil="dense-sand", rod="2.8 x 150 cm")
    assert check(4, pull_tests=["3.12 kN"] * 3) == ""  # 1.944 kN times 1.6
    assert "more than the 4 rods" in check(5, pull_tests=["3.1 kN"] * 3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"layout": "floting"}, "did you mean 'floating'"),
        ({"layout": None}, "depend on the layout"),
        ({"installed": {"corners": 4}}, "did you mean 'corner'"),
        ({"installed": {"corner": 4, "Corner": 1}}, "twice"),
        ({"installed": {"corner": True}}, "whole number"),
        ({"soil": None}, "assumes nothing"),
        ({"pull_tests": ["16 kN"] * 2}, "test 3 rods"),
    ],
)
def test_a_mistake_is_refused(change, message):
    with pytest.raises(UserError, match=message):
        said(ORGANIC, "belts", **FLOATING | change)


def test_a_book_without_anchor_forces_is_refused():
    book = replace(load_book(ORGANIC, Path()), anchors=None)
    with pytest.raises(UserError, match="no anchor forces"):
        anchor_notices(book, "belts", InstalledTable(**FLOATING))
