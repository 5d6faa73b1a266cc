from pathlib import Path

import pytest

from windguard.language import Voice
from windguard.limits import catalog_names, library, load_book
from windguard.limits.audit import audit, slip_notices

CATALOG = Path(library.__file__).parent / "catalog"
say = Voice().say


def findings(book):
    return [" ".join(map(say, (each.summary, *each.details))) for each in audit(book)]


@pytest.fixture
def book_of(tmp_path):
    def load(text):
        (tmp_path / "own.toml").write_text(text, encoding="utf-8")
        return load_book("own.toml", tmp_path)

    return load


def single(*statements):
    return f"top = 4\nstatements = [{', '.join('{' + each + '}' for each in statements)}]"


CONTRADICTIONS = [
    ("organic-concept-20x15", "113 km/h", "500 Pa at 5 m in every terrain but III", "100 km/h"),
    ("organic-concept-20x15", "wind of 7 Bft,", "265 Pa at 5 m in terrain 0, I and II", None),
    ("romney-stage", "7 Bft", "Terrain 0: 442 Pa at 3.5 m, against 350 Pa", None),
    ("sompop-sound-tower", "20.7 m/s", "Terrain II: 546 Pa at 6 m, against 420 Pa", "15.7 m/s"),
    ("circus-13m", "28 m/s", "Terrain II: 1153 Pa at 10 m, against 600 Pa", "17 m/s"),
]


@pytest.mark.parametrize(("name", "claim", "numbers", "harmless"), CONTRADICTIONS)
def test_contradictions_follow_from_the_figures(book_of, name, claim, numbers, harmless):
    text = (CATALOG / f"{name}.toml").read_text("utf-8")
    before = findings(book_of(text))
    assert any(claim in each and numbers in each for each in before)
    if harmless:
        changed = text.replace(f'"{claim}"', f'"{harmless}"')
    else:
        changed = text.replace("beaufort = 7\n", "beaufort = 5\n")
    assert len(findings(book_of(changed))) == len(before) - 1


def test_the_circus_figure_is_recognised_as_a_gust():
    assert "Read as a gust it fits" in findings(load_book("circus-13m", Path()))[0]


@pytest.mark.parametrize("name", catalog_names())
def test_no_catalog_book_looks_mistyped(name):
    book = load_book(name, Path())
    assert slip_notices(book) == []
    assert not any("book file gives" in each for each in findings(book))


@pytest.mark.parametrize(("gust", "found"), [("28.3 m/s", 0), ("102 km/h", 0), ("28.4 m/s", 1)])
def test_rounding_is_no_finding(book_of, gust, found):
    # 500 Pa is a gust of 28.28 m/s, or 101.8 km/h.
    assert len(audit(book_of(single('pressure = "500 Pa"', f'gust = "{gust}"')))) == found


@pytest.mark.parametrize(
    ("statements", "meant", "unsafe"),
    [
        (['gust = "72 m/s"'], "72 km/h", True),
        (['gust = "45 m/s"'], "45 km/h, 45 mph or 45 kn", True),
        (['gust = "130 mph"'], "unlikely for a tent", True),
        (['gust = "25 km/h"'], "25 m/s", False),
        (['gust = "27 km/h"'], "27 m/s", False),
        (['gust = "20 mph"'], "20 m/s", False),
        (['station_mean = "28 m/s"'], "says a gust of 28 m/s", True),
        (['pressure = "3 kPa"'], "300 Pa", True),
        (['pressure = "50 Pa"'], "500 Pa", False),
        (['gust = "72 m/s"', 'mean = "48 m/s"'], "72 km/h", True),
        (['gust = "72 m/s"', 'mean = "13 m/s"'], "says 72 km/h.", True),
        (['gust = "72 m/s"', 'pressure = "250 Pa"'], "says 72 km/h.", False),
        (['gust = "24 m/s"', 'pressure = "72 Pa"'], "24 mph", False),
        (['gust = "20 m/s"', 'mean = "20 m/s"'], "says a gust of 20 m/s", False),
        (['station_mean = {rural = "15 m/s", city = "68 m/s"}'], "68 km/h", True),
    ],
)
def test_a_slip_is_named_with_what_was_meant(book_of, statements, meant, unsafe):
    book = book_of(single(*statements))
    assert any(meant in each for each in findings(book))
    assert bool(slip_notices(book)) is unsafe


@pytest.mark.parametrize(
    "statements",
    [
        ['gust = "24 mph"'],
        ['gust = "90 mph"'],
        ['gust = "100 km/h"'],
        ['station_mean = "20.7 m/s"'],
        ['pressure = "1 kPa"'],
        ["beaufort = 8"],
        ['gust = "45 m/s"', 'pressure = "1300 Pa"'],
        ['gust = "24 m/s"', 'mean = "15 m/s"'],
    ],
)
def test_ordinary_figures_pass(book_of, statements):
    assert findings(book_of(single(*statements))) == []


def test_a_printed_speed_is_held_against_a_speed_where_there_is_no_pressure(book_of):
    book = book_of(single('gust = "20 m/s"') + '\nprinted = [{gust = "22 m/s"}]')
    assert "10.0 % more wind" in findings(book)[0]


@pytest.mark.parametrize("mark", ['label = "belts-on"', 'work = "Add ballast"'])
@pytest.mark.parametrize(("pressure", "swapped"), [(200, True), (400, False)])
def test_a_stronger_state_that_is_weaker(book_of, mark, pressure, swapped):
    book = book_of(
        f"""top = 4
        [[states]]
        id = "plain"
        label = "belts-off"
        statements = [{{pressure = "300 Pa"}}]
        [[states]]
        id = "strong"
        {mark}
        statements = [{{pressure = "{pressure} Pa"}}]"""
    )
    assert ["swapped" in say(each) for each in slip_notices(book)] == [True] * swapped
