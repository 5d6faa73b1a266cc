from datetime import date
from pathlib import Path

import pytest

from windguard.errors import UserError
from windguard.language import Voice
from windguard.limits import Limit, Placement, catalog_names, load_book, rate
from windguard.limits.profile import TERRAINS

STATE = 'top = 4\n[[states]]\nid = "Closed"\n'
STATEMENT = STATE + "[[states.statements]]\n"
GUST = '[[states.statements]]\ngust = "20 m/s"\n'


def load(folder, text):
    (folder / "mine.toml").write_text(text, encoding="utf-8")
    return load_book("mine.toml", folder)


@pytest.mark.parametrize("name", catalog_names())
def test_a_catalog_book_names_its_sources(name):
    book = load_book(name.upper(), Path())
    assert book.document
    assert all(
        s.document and s.section
        for each in book.states.values()
        for s in each.statements + each.printed
    )


def test_organic_concepts_states_and_conditions():
    book, say = load_book("organic-concept-20x15", Path()), Voice().say
    assert list(book.states) == ["no-belts", "belts"]
    assert book.states["no-belts"].work is None
    assert say(book.states["belts"].label) == "Storm belts on"
    assert say(book.states["belts"].work) == "Fit the storm belts now"
    assert (book.valid_until, book.snow_cm) == (date(2026, 3, 26), 4)


def test_free_text_and_figures_that_set_no_limit(tmp_path):
    words = 'label = "Wände {zu}"\nwork = "Zip it up."\n'
    printed = '[[states.printed]]\ngust = "5 m/s"\n'
    book = load(tmp_path, f'{STATE}{words}{GUST}{printed}[[states]]\nid = "open"\n{printed}')
    closed = book.states["closed"]
    assert (Voice().say(closed.label), Voice().say(closed.work)) == ("Wände {zu}", "Zip it up")
    assert rate(book, "closed", TERRAINS[2], Placement(10)) == Limit(20, None)
    assert rate(book, "open", TERRAINS[2], Placement(10)) is None


def test_a_season_may_run_over_the_new_year(tmp_path):
    book = load(tmp_path, f'season = {{from = "11-15", to = "2-29"}}\n{STATE}{GUST}')
    days = [(11, 14), (11, 15), (1, 1), (2, 28), (3, 1)]
    assert [date(2027, *day) in book.season for day in days] == [False, True, True, True, False]


def test_actions_are_whole_sentences(tmp_path):
    book = load(tmp_path, f'{STATE}{GUST}[actions]\nwatch = ["Close-Walls", "Lower the screen"]')
    said = [Voice().say(each) for each in book.actions["watch"]]
    assert said == ["Close all side walls and doors now.", "Lower the screen."]
    assert book.actions["evacuate"] == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "top: missing"),
        ('season = {from = "13-01", to = "11-01"}\n' + STATE + GUST, "write month-day"),
        (STATE + GUST + '[actions]\nevacuate = ["secure-tent"]', "move 'secure-tent' to watch"),
        (STATE + GUST + '[actions]\nwatch = ["close-wals"]', "did you mean 'close-walls'"),
        (STATE + GUST + '[[printed]]\ngust = "20 m/s"', "this book has states"),
        (STATE, "no wind figure"),
        (STATEMENT + "gust = 20", "states 'Closed': statements no. 1: gust: 20 has no unit"),
        (STATEMENT + 'gust = "113 m/s"', "check the unit"),
        (STATEMENT + 'gust = "0 m/s"', "check the unit"),
        (STATEMENT + 'pressure = "0.5 Pa"', "check the unit"),
        (STATEMENT + 'pressure = "500 kPa"', "check the unit"),
        (STATEMENT + 'gusts = "20 m/s"', "did you mean 'gust'"),
        (STATEMENT + 'gust = "20 m/s"\nmean = "9 m/s"', "exactly one"),
        (STATEMENT + "height = 4", "exactly one"),
        (STATEMENT + 'station_mean = "20 m/s"\nheight = 4', "remove 'height'"),
        (STATEMENT + "beaufort = 12", "from 1 to 11"),
        (STATEMENT + "beaufort = {II = 7, rural = 8}", "one figure for each terrain"),
        (STATEMENT + "beaufort = {vilage = 7}", "did you mean 'village'"),
        (STATE + 'work = "fit-belt"\n' + GUST, "did you mean 'fit-belts'"),
        (STATE + GUST + '[[states]]\nid = "closed"', "used twice"),
        (STATE + '[[statements]]\ngust = "20 m/s"', "this book has states"),
    ],
)
def test_a_mistake_names_the_file_and_the_remedy(tmp_path, text, message):
    with pytest.raises(UserError, match=rf"mine\.toml: .*{message}"):
        load(tmp_path, text)


@pytest.mark.parametrize("name", ["organic-concept", "organic 20x15", "x" * 5000, "", "a\0b"])
def test_an_unknown_book_points_to_the_catalog(tmp_path, name):
    with pytest.raises(UserError, match=r"not in the catalog.*organic-concept-20x15"):
        load_book(name, tmp_path)
