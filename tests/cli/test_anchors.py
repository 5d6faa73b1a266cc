import json
import re
from pathlib import Path

import pytest

from tests.support.basics import windguard

DOCS = Path(__file__).parents[2] / "docs" / "anchors.md"
SITE_EXAMPLE, BOOK_EXAMPLE = re.findall(r"```toml\n(.*?)```", DOCS.read_text("utf-8"), re.DOTALL)
SITE = """
terrain = "II"
sensors = [{id = "mast", height = 10, format = "nmea", source = "udp://127.0.0.1:10110"}]

[[structures]]
id = "castle"
gust_limit = "24 mph"
"""


def test_a_plan_says_what_it_assumes_and_gives_no_verdict():
    result = windguard("anchors", "organic-concept-20x15", "--layout", "floating")
    assert result.returncode == 0
    assert "dense-sand (as the book assumes)" in result.stdout
    assert "corner: 4 rods in all, 2 at each of 2 ropes." in result.stdout
    assert "17.5 cm apart" in result.stdout
    assert "PASS" not in result.stdout


@pytest.mark.parametrize(("rods", "status", "verdict"), [(4, 0, "PASS"), (2, 1, "FAIL")])
def test_a_site_is_checked(tmp_path, rods, status, verdict):
    site = tmp_path / "site.toml"
    site.write_text(SITE + SITE_EXAMPLE.replace("corner = 4", f"corner = {rods}"))
    result = windguard("anchors", site)
    assert result.returncode == status
    assert verdict in result.stdout.splitlines()
    assert "no anchors recorded: castle" in result.stdout


def test_a_users_book_is_checked_from_pull_tests(tmp_path):
    book = tmp_path / "bar.toml"
    book.write_text('top = 3\nstatements = [{gust = "20 m/s"}]\n' + BOOK_EXAMPLE)
    tests = ["--pull-test=4kN", "--pull-test=500kg", "--pull-test=6kN"]
    result = windguard("anchors", book, *tests, "--installed", "leg=2", "--json")
    (summary,) = json.loads(result.stdout)["anchors"]
    assert (result.returncode, summary["passed"]) == (1, False)
    assert summary["points"][0]["states"] == {
        "standard": {"force": 6000, "rod_holds": 2500, "formula": 3, "book": 2, "needed": 3}
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--installed", "frame"], "corner=4"), (["--state", "class-3"], "no state 'class-3'")],
)
def test_a_mistake_exits_with_2(arguments, message):
    result = windguard("anchors", "kibaek-12m", *arguments)
    assert result.returncode == 2
    assert message in result.stderr
