import re
import tomllib
from pathlib import Path

import pytest

from tests.support.basics import windguard
from windguard.limits import Placement, catalog_names, load_book, rate
from windguard.limits.audit import audit
from windguard.limits.profile import TERRAINS
from windguard.site import load_site

MANUAL = (Path(__file__).parents[2] / "docs" / "books.md").read_text("utf-8")
NO_CONDITIONS = ("", "", "")


def new(folder, *answers, file=("own.toml",)):
    return windguard("books", "new", *file, input="\n".join(answers) + "\n", cwd=folder)


def gust_limit(folder, state="standard", terrain=TERRAINS[2], height=4):
    limit = rate(load_book("own.toml", folder), state, terrain, Placement(height))
    return limit and limit.gust


def test_the_list_marks_books_that_need_care():
    lines = {line.split()[0]: line for line in windguard("books").stdout.splitlines() if line}
    assert set(catalog_names()) <= set(lines)
    assert "[draft]" in lines["kibaek-12m"]
    assert "[expired]" in lines["organic-concept-20x15"]
    assert "[generic]" in lines["generic-inflatable"]
    assert "[" not in lines["circus-13m"]


def test_a_name_alone_shows_the_book():
    shown = windguard("books", "Romney-Stage").stdout
    for fact in ("350 Pa at 3.5 m; section", "1 May to 1 November", "none allowed", "7 Bft"):
        assert fact in shown


def test_a_title_cannot_steer_the_terminal(tmp_path):
    text = 'title = "[/b] \\u001b[2J"\ntop = 3\nstatements = [{gust = "20 m/s"}]'
    (tmp_path / "own.toml").write_text(text)
    shown = windguard("books", "show", "own.toml", cwd=tmp_path).stdout
    assert "[/b]" in shown
    assert "\x1b" not in shown


def test_the_catalog_has_contradictions_but_no_slips():
    result = windguard("books", "check")
    assert result.returncode == 0
    assert "in every terrain but III" in result.stdout


@pytest.mark.parametrize(
    ("figure", "status", "meant"),
    [
        ('gust = "72 m/s"', 1, "72 km/h"),
        ('gust = "25 km/h"', 0, "25 m/s"),
        ('gust = "100 m/s"', 2, "100 km/h"),
        ('pressure = "0.5 Pa"', 2, "says 500 Pa"),
        ('pressure = "500 kPa"', 2, "says 500 Pa"),
    ],
)
def test_check_names_the_likely_value(tmp_path, figure, status, meant):
    (tmp_path / "own.toml").write_text(f"top = 4\n[[statements]]\n{figure}")
    result = windguard("books", "check", "own.toml", cwd=tmp_path)
    assert result.returncode == status
    assert meant in result.stdout + result.stderr


def test_new_asks_again_and_its_lines_fit_a_site_file(tmp_path):
    answers = ('Café "Zoë"', "tall", "4,0 m", "1", "72", "72 m/s", "gust", "3", "no")
    result = new(tmp_path, *answers, "72 km/h", "x", "a gust", "3", "", *NO_CONDITIONS, "", file=())
    assert result.returncode == 0
    assert result.stdout.count("That will not do") == 3
    site = 'terrain = "II"\n[[sensors]]\nid = "m"\nheight = 10\nformat = "nmea"\n'
    site += 'source = "udp://127.0.0.1:10110"\n'
    (tmp_path / "site.toml").write_text(site + result.stdout[result.stdout.index("[[struct") :])
    (structure,) = load_site(tmp_path / "site.toml").structures
    assert structure.book.title == 'Café "Zoë"'
    assert structure.limit("standard", "m").gust == pytest.approx(20)


def test_not_knowing_is_never_less_safe_than_any_answer(tmp_path):
    result = new(tmp_path, "T", "4", "?", "20 m/s", "I don't know", "?", "", "?", "?", "?")
    assert "no findings" in result.stdout
    assert load_book("own.toml", tmp_path).snow_cm == 0
    for kind in ("gust", "mean", "station_gust", "station_mean"):
        (tmp_path / "known.toml").write_text(f'top = 4\n[[statements]]\n{kind} = "20 m/s"')
        known = load_book("known.toml", tmp_path)
        for terrain in TERRAINS:
            limit = rate(known, "standard", terrain, Placement(4))
            assert gust_limit(tmp_path, terrain=terrain) <= limit.gust


def test_new_writes_states_and_leaves_an_uncovered_one_unrated(tmp_path):
    new(
        tmp_path, "T", "4", "walls", "", "0,5 kN/m²", "4", "force 10", "?", "", "4", "26.3.2031", ""
    )
    assert gust_limit(tmp_path, "open") is None
    assert gust_limit(tmp_path, "closed") == pytest.approx(28.28, abs=0.01)
    written = tomllib.loads((tmp_path / "own.toml").read_text("utf-8"))
    assert written["states"][1]["statements"][1] == {"beaufort": 9}
    assert str(written["valid_until"]) == "2031-03-26"


def test_new_keeps_an_existing_file_unless_told(tmp_path):
    (tmp_path / "own.toml").write_text("mine")
    new(tmp_path, "no", "T", "4", "1", "7 Bft", "1", "", *NO_CONDITIONS, "no/where", "other")
    assert (tmp_path / "own.toml").read_text() == "mine"
    assert load_book("other.toml", tmp_path).title == "T"


def test_answers_that_end_early_write_nothing(tmp_path):
    result = new(tmp_path, "T", "4")
    assert (result.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "nothing was written" in result.stderr


def test_the_manual_lists_the_catalog_and_its_examples_load(tmp_path):
    assert all(f"`{name}`" in MANUAL for name in catalog_names())
    short, worked = re.findall(r"```toml\n(.*?)```", MANUAL, re.S)
    (tmp_path / "own.toml").write_text(short, encoding="utf-8")
    assert gust_limit(tmp_path, height=10) == pytest.approx(20)
    (tmp_path / "own.toml").write_text(worked, encoding="utf-8")
    assert gust_limit(tmp_path, "closed", height=4.3) == pytest.approx(26.53, abs=0.01)
    assert gust_limit(tmp_path, "closed", TERRAINS[0]) is None
    assert audit(load_book("own.toml", tmp_path)) == []
