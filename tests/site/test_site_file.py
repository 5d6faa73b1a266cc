import pytest

from tests.support.service import site_text
from windguard.errors import UserError
from windguard.site import load_site

SOURCE = "udp://127.0.0.1:10110"
HOOK = '[[alerts]]\ntype = "webhook"\nurl = "http://127.0.0.1:9/"\n'
BOOK = 'book = "organic-concept-20x15"\n'


@pytest.fixture
def load(tmp_path):
    def load(encoding="utf-8", **parts):
        (tmp_path / "site.toml").write_text(site_text(SOURCE, **parts), encoding)
        return load_site(tmp_path / "site.toml")

    return load


def test_11_a_structure_starts_in_its_weakest_rated_state(load):
    assert load().structures[0].state == "no-belts"


def test_what_a_person_types_in_notepad_means_what_they_meant(load):
    site = load(
        "utf-16",
        top='Name = "Fête"\ntimezone = "europe/amsterdam"\nunits = "KM/H"',
        structure=BOOK + 'state = "No belts"\ngust_limit = "12,5 m/s"',
    )
    tent = site.structures[0]
    assert (site.name, str(site.voice.zone), site.voice.unit) == (
        "Fête",
        "Europe/Amsterdam",
        "km/h",
    )
    assert (tent.state, tent.limit("belts", "mast").gust) == ("no-belts", 12.5)


def test_a_sites_own_limit_lowers_only_the_states_above_it(load):
    tent = load(structure=BOOK + 'gust_limit = "25 m/s"').structures[0]
    assert [tent.limit(state, "mast").gust for state in ("no-belts", "belts")] == [22.7, 25]


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"structure": 'gust_limt = "20 m/s"'}, ["'main'", "gust_limt", "'gust_limit'"]),
        ({"structure": "gust_limit = 20"}, ["gust_limit", "no unit"]),
        ({"structure": 'gust_limit = "113 m/s"'}, ["gust_limit", "unit"]),
        ({"structure": 'gust_limit = "0 m/s"'}, ["above 0"]),
        ({"structure": 'name = "Bar"'}, ["no limit"]),
        ({"structure": BOOK + 'gust_limit = "35 m/s"'}, ["31.1", "only lower"]),
        ({"structure": BOOK + 'state = "belt"'}, ["state", "'belts'"]),
        ({"structure": BOOK + 'sensors = ["mats"]'}, ["'mats'", "'mast'"]),
        ({"structure": 'book = "organic-concept"'}, ["organic-concept-20x15"]),
        ({"more": HOOK + 'structures = ["mian"]'}, ["alerts", "'mian'", "'main'"]),
        ({"top": 'timezone = "Amsterdam"'}, ["Europe/Amsterdam"]),
        ({"more": "[rules]\nprepare_percent = 90"}, ["prepare_percent", "80"]),
        ({"more": "[rules]\nprepare_percent = 50"}, ["watch_percent"]),
        ({"more": "[rules]\nquiet_minutes = 0"}, ["quiet_minutes"]),
        ({"more": '[[structures]]\nid = "main"\ngust_limit = "9 m/s"'}, ["twice"]),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_remedy(load, parts, words):
    with pytest.raises(UserError) as caught:
        load(**parts)
    assert [word for word in ["site.toml", *words] if word not in str(caught.value)] == []


def test_the_fleets_password_is_found_beside_the_site_file(tmp_path, monkeypatch):
    (tmp_path / "etc").mkdir()
    fleet = '[fleet]\nid = "fair"\nuser = "box"\npassword_file = "secret"'
    (tmp_path / "etc/site.toml").write_text(site_text(SOURCE, more=fleet))
    monkeypatch.chdir(tmp_path)
    for path, password in (("etc/secret", "beside"), ("secret", "in the working folder")):
        (tmp_path / path).write_text(password)
        assert load_site("etc/site.toml").fleet.password_file.read_text() == password
