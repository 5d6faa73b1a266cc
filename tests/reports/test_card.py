"""Cards are made by the real command and read back with Poppler and ZBar."""

import itertools
import re
import shutil
import socket
import subprocess
from importlib.resources import files
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from tests.support.basics import windguard
from windguard.cli.invitation import keep_address
from windguard.cli.main import build_app
from windguard.errors import UserError
from windguard.language import Voice

pytestmark = pytest.mark.skipif(
    not (shutil.which("pdftotext") and shutil.which("zbarimg")),
    reason="needs poppler-utils and zbar-tools",
)

URL = "http://192.168.4.1:8080/?site=a&b=1"
TENT = 'book = "organic-concept-20x15"'
PEOPLE = 'people = { monitors = "Łukasz Żółć", evacuates = "Şükrü Işık", secures = "Jiří Dvořák" }'
BOOKS = sorted(book.name[:-5] for book in (files("windguard.limits") / "catalog").iterdir())


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(*structures, top="", heights=(10,), terrain='"II"'):
        parts = [f"terrain = {terrain}\n{top}"]
        parts += [
            f'[[sensors]]\nid = "mast{number}"\nheight = {height}\nformat = "nmea"\n'
            f'source = "tcp://127.0.0.1:{4000 + number}"'
            for number, height in enumerate(heights)
        ]
        parts += [
            "[[structures]]\n" + ("" if each.startswith("id") else 'id = "main"\n') + each
            for each in structures
        ]
        (tmp_path / "site.toml").write_text("\n".join(parts), "utf-8")
        return tmp_path / "site.toml"

    return write


def make(site_file, *options):
    pdf = site_file.with_name("card.pdf")
    arguments = ["card", str(site_file), "--output", str(pdf), *options]
    result = CliRunner().invoke(build_app(("card",)), arguments, catch_exceptions=False)
    return pdf, result.output


def run(*command):
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


def read(pdf):
    return " ".join(run("pdftotext", "-raw", pdf, "-").split())


def scan(pdf):
    run("pdftoppm", "-r", "100", "-gray", "-singlefile", pdf, pdf.with_suffix(""))
    return run("zbarimg", "--nodbus", "-q", "--raw", pdf.with_suffix(".pgm")).strip()


def assert_one_clean_page(pdf):
    tree = ElementTree.fromstring(run("pdftotext", "-bbox", pdf, "-"))
    (page,) = tree.iterfind(".//{*}page")
    assert [round(float(page.get(side))) for side in ("width", "height")] == [595, 842]
    boxes = [
        (*(float(word.get(edge)) for edge in ("xMin", "yMin", "xMax", "yMax")), word.text)
        for word in page
    ]
    for left, top, right, bottom, word in boxes:
        assert 27 < left < right < 569 and 27 < top < bottom < 818, word
    for a, b in itertools.combinations(boxes, 2):
        assert min(min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])) < 0.5, a


def test_card_has_the_books_limits_actions_people_and_code(site):
    pdf, said = make(site(TENT, top=PEOPLE), "--url", URL)
    words = read(pdf)
    # The book gives 22.7 m/s at 10 m without belts and 31.1 m/s with them.
    assert re.search(r"Storm belts off Sensor mast0, 10 m 13\.6 \S+ 18\.1 \S+ 22\.7 ", words)
    assert re.search(r"Storm belts on Sensor mast0, 10 m 18\.6 \S+ 24\.8 \S+ 31\.1 ", words)
    assert re.search("Watch Fit the storm belts now.*Prepare Stop admission.*Evacuate Evac", words)
    for expected in ("above 4 cm", "21.03.00226.1", "Łukasz Żółć", "Şükrü Işık", "Jiří Dvořák"):
        assert expected in words
    assert "Warning" not in said
    assert scan(pdf) == URL
    assert [line.split()[-5] for line in run("pdffonts", pdf).splitlines()[2:]] == ["yes"] * 2


def test_figures_follow_the_sites_units_and_shares_and_are_never_rounded_up(site):
    top = 'units = "km/h"\nrules = { watch_percent = 50, prepare_percent = 75 }'
    pdf, _ = make(site('gust_limit = "20.52 m/s"\nmean_limit = "10 m/s"', top=top))
    assert "36.9 18.0 55.4 27.0 73.8 36.0" in read(pdf)
    assert "Wind in km/h" in read(pdf)


def test_unrated_state_no_snow_and_expiry(site, tmp_path):
    (tmp_path / "own.toml").write_text(
        'title = "Own"\ntop = 4\nsnow_cm = 0\nvalid_until = 2020-01-01\n'
        '[[states]]\nid = "open"\nlabel = "walls-open"\n'
        '[[states]]\nid = "closed"\nlabel = "walls-closed"\nwork = "close-walls"\n'
        '[[states.statements]]\ngust = "20 m/s"\nheight = 10\n'
    )
    words = read(make(site('book = "own.toml"'))[0])
    for expected in ("walls open Not rated", "any snow", "2020-01-01", "Close the side walls now:"):
        assert expected in words


def test_a_weather_station_alone_is_a_notice(site):
    words = read(make(site(TENT, heights=["10\nstation = true"]))[0])
    assert "Weather station mast0" in words and "No sensor on site" in words


def test_terrain_by_sector_gives_the_lowest_figures(site):
    def figures(terrain):
        return re.findall(r" \d+\.\d(?= )", read(make(site(TENT, terrain=terrain))[0]))[:12]

    sectors = '[{ from = 0, to = 180, terrain = "III" }, { from = 180, to = 360, terrain = "0" }]'
    apart = zip(figures('"0"'), figures('"III"'), strict=True)
    assert figures(sectors) == [min(both, key=float) for both in apart] != figures('"0"')


@pytest.mark.parametrize("book", BOOKS)
def test_every_book_fits_with_two_sensors(site, book):
    assert_one_clean_page(make(site(f'book = "{book}"', heights=(10, 6)))[0])


def test_long_names_and_a_longer_language_fit(site, monkeypatch):
    say = Voice.say

    def wordy(voice, said):
        words = say(voice, said)
        return words if said.key.startswith("book.work") else f"{words}{words[: len(words) // 3]}"

    monkeypatch.setattr(Voice, "say", wordy)
    name = "Großes Festzelt der Donaudampfschifffahrtsgesellschaft am Südufer"
    top = f'name = "{name}"\nunits = "km/h"\npeople = {{ monitors = "{name}" }}'
    pdf, _ = make(site(f'name = "{name}"\n{TENT}', top=top, heights=(10, 6)))
    assert_one_clean_page(pdf)


def test_too_many_limits_are_refused_and_nothing_is_written(site, tmp_path):
    plain = 'id = "a"\ngust_limit = "20 m/s"'
    done = windguard("card", site(plain, TENT, heights=range(6, 22)), "--output", tmp_path / "out")
    assert done.returncode == 2
    assert "does not fit one page" in done.stderr and "fewer `sensors`" in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["Σκηνή Їжак Шатёр", "<b>A</b> &amp; <img src='x'/> {0}"])
def test_names_print_as_typed(site, name):
    assert name in read(make(site(f'name = "{name}"\n{TENT}'))[0])


def test_warns_of_missing_letters_people_and_address(site):
    pdf, said = make(site(f'name = "Cafe\u0301 舞"\n{TENT}', top='people = { monitors = "Ann" }'))
    assert "Café ?" in read(pdf)
    assert "U+821E" in said and "nobody is named for evacuates, secures" in said
    assert scan(pdf) == f"http://{socket.gethostname().split('.')[0]}.local:8080/"
    assert scan(pdf) in said


@pytest.mark.parametrize(
    ("kept", "printed"),
    [
        ("https://192.168.4.1:8443/", "https://192.168.4.1:8443/"),
        ("http://127.0.0.1:9000/", f"http://{socket.gethostname().split('.')[0]}.local:9000/"),
    ],
)
def test_the_code_opens_the_page_where_the_service_last_ran(site, tmp_path, kept, printed):
    (tmp_path / "windguard-data").mkdir()
    keep_address(tmp_path / "windguard-data", kept)
    assert scan(make(site(TENT))[0]) == printed


@pytest.mark.parametrize(
    ("language", "expiry"),
    [("nl", "31-01-2020"), ("de", "31.01.2020"), ("fr", "31/01/2020"), ("da", "31.01.2020")],
)
def test_numbers_and_dates_are_the_languages_own(site, tmp_path, language, expiry):
    (tmp_path / "own.toml").write_text(
        'title = "Own 1.2"\ntop = 7.5\nsnow_cm = 2.5\nvalid_until = 2020-01-31\n'
        '[[states]]\nid = "up"\n[[states.statements]]\ngust = "20.5 m/s"\nheight = 6.5\n'
    )
    top = f'language = "{language}"'
    words = read(make(site('book = "own.toml"', top=top, heights=[6.5]), "--url", URL)[0])
    for expected in ("20,5", "6,5 m", "7,5 m", "2,5 cm", expiry, "Own 1.2", URL):
        assert expected in words
    assert not re.search(r"\d{4}-\d\d-\d\d", words)


def test_longest_address_from_the_site_file_scans(site):
    url = "https://wind.example/".ljust(199, "x") + "/"
    assert scan(make(site(TENT, top=f'url = "{url}"'))[0]) == url


def test_a_file_each_with_safe_names_or_one_file_or_one_structure(site, tmp_path):
    ids = ("Café", "cafe", "..a:b", "Шатёр")
    site_file = site(*(f'id = "{id_}"\n{TENT}' for id_ in ids))
    assert windguard("card", site_file, cwd=tmp_path).returncode == 0
    names = {pdf.name for pdf in tmp_path.glob("*.pdf")}
    assert names == {"card-cafe.pdf", "card-cafe-2.pdf", "card-a-b.pdf", "card.pdf"}
    assert read(make(site_file)[0]).count("Wind action card") == 4
    words = read(make(site_file, "--structure", "Шатёр")[0])
    assert words.count("Wind action card") == 1 and "Шатёр" in words


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--structure", "mian", "main"),
        ("--url", "wind.example", "whole address"),
        ("--url", "http://wind.example:port/", "whole address"),
        ("--url", "http://ann:secret@wind.example/", "password"),
        ("--url", "http://wind.example/" + "x" * 200, "too long"),
        ("--output", "site.toml", "cannot write"),
    ],
)
def test_bad_options_are_refused(site, option, value, message):
    with pytest.raises(UserError, match=message):
        make(site(TENT), option, value)
