from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from windguard.errors import UserError
from windguard.limits import load_book
from windguard.limits.anchors.plan import GroundTable, plan_anchors
from windguard.limits.anchors.rod import Soil

ORGANIC, KIBAEK, VELDEMAN, BONGA = (
    load_book(name, Path())
    for name in ("organic-concept-20x15", "kibaek-12m", "veldeman-alu-10m", "bonga-10x15")
)
OWN_BOOK = """
top = 3
states = [{id = "a", statements = [{gust = "20 kt"}]}, {id = "b", statements = [{gust = "25 kt"}]}]
[[anchors.points]]
id = "belt"
loads = [%s]
"""


def points(book, state=None, **ground):
    return {point.id: point for point in plan_anchors(book, state, GroundTable(**ground)).points}


def counts(book, state, **ground):
    """By formula and by book."""
    return {
        point.id: (need.by_formula, need.by_book)
        for point in points(book, state, **ground).values()
        for need in point.needs
        if need.state == state
    }


def own_book(folder, loads):
    (folder / "own.toml").write_text(OWN_BOOK % loads)
    return load_book("own.toml", folder)


@pytest.mark.parametrize(
    ("layout", "state", "printed"),
    [
        ("floating", "belts", [2, 1, 4, 2, 3]),
        ("floating", "no-belts", [2, 1, 2, 2]),
        ("closed", "belts", [1, 2, 1, 1, 1, 2, 3]),
        ("closed", "no-belts", [2, 2, 1, 1, 1]),
    ],
)
def test_the_formula_gives_organic_concepts_counts(layout, state, printed):
    assert list(counts(ORGANIC, state, layout=layout).values()) == [(n, n) for n in printed]


@pytest.mark.parametrize("state", ["triflexx", "proflexx"])
def test_the_formula_gives_bongas_counts(state):
    assert counts(BONGA, state) == {"tie": (1, 1), "corner-tie": (1, 1), "belt": (2, 2)}


@pytest.mark.parametrize("state", ["class-4", "class-5"])
def test_the_formula_gives_kibaeks_counts(state):
    assert counts(KIBAEK, state) == {"frame": (1, 1), "gable": (1, 1)}


def test_a_higher_count_in_the_book_wins():
    assert counts(VELDEMAN, "closed", soil="dense-sand") == {"bracing": (2, 4), "side": (2, 4)}
    plates = points(VELDEMAN, soil="dense-sand").values()
    assert [plate.rods for plate in plates] == [4, 4]
    assert [plate.needs[0].force / 4 for plate in plates] == pytest.approx([1855, 1944])


def test_a_higher_count_by_formula_wins():
    belt = points(ORGANIC, layout="floating", soil="stiff-clay")["belt"]
    assert (belt.needs[0].by_book, belt.rods) == (3, 5)  # 17.98 / 4.2 kN


def test_belts_may_come_off_but_a_fabric_stays():
    assert points(ORGANIC, "belts", layout="closed")["guy-rope"].rods == 2
    assert points(ORGANIC, "no-belts", layout="floating")["corner"].rods == 4
    assert plan_anchors(BONGA, "proflexx", GroundTable()).states == ("proflexx",)
    assert plan_anchors(BONGA, "no-belts", GroundTable()).states == ("proflexx", "triflexx")


@pytest.mark.parametrize(
    ("tests", "rods"), [([20, 16, 18], 2), ([31.1] * 3, 1), ([31, 40, 40], 2), ([15.5] * 3, 3)]
)
def test_the_worked_pull_test(tmp_path, tests, rods):
    book = own_book(tmp_path, '{force = "19.43 kN"}')
    assert points(book, pull_tests=[f"{test} kN" for test in tests])["belt"].rods == rods


@pytest.mark.parametrize("ground", [{"rod": "3.5 x 119 cm"}, {"pull_tests": ["11.43 kN"] * 3}])
def test_the_accepted_excess_is_not_for_a_weaker_rod_or_a_test(ground):
    assert points(ORGANIC, layout="closed", **ground)["front-corner"].rods == 3


def test_an_angle_can_only_lower_what_a_rod_holds():
    holds = [points(KIBAEK, "class-5", angle=a)["gable"].needs[0].holds for a in (0, 45)]
    assert holds == pytest.approx([1600, 1742], abs=1)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.sampled_from(Soil), st.integers(20, 240), st.integers(1, 10), st.integers(0, 90))
def test_the_rods_carry_the_force_and_a_deeper_rod_never_needs_more(soil, depth, more, angle):
    shallow, deep = (
        points(ORGANIC, layout="closed", soil=soil, rod=f"3.5 x {each} cm", angle=angle)
        for each in (depth, depth + more)
    )
    for name, point in shallow.items():
        assert deep[name].rods <= point.rods
        assert all(need.force <= 1.03 * need.holds * point.rods for need in point.needs)


@pytest.mark.parametrize(
    ("loads", "message"),
    [
        ('{state = "a", force = "5 kN", rods = 1}', "no force for the state 'b'"),
        ('{force = "5 kN", rods = 1}, {state = "bb", force = "9 kN"}', "did you mean 'b'"),
        ('{force = "5 kN"}', "give soil and rod"),
    ],
)
def test_a_gap_in_a_users_book_is_refused(tmp_path, loads, message):
    with pytest.raises(UserError, match=message):
        points(own_book(tmp_path, loads))
