import re
from pathlib import Path
from string import Formatter

import pytest

import windguard
from windguard.language import LANGUAGES, catalog

PACKAGE = Path(windguard.__file__).parent
TOPICS = sorted(path.stem for path in (PACKAGE / "language" / "en").glob("*.toml"))


def fields(text):
    """Each placeholder with its format; a date may be written in the language's own order."""
    parts = Formatter().parse(text)
    return {(name, "%" if "%" in spec else spec) for _, name, spec, _ in parts if name}


@pytest.mark.parametrize("language", [code for code in LANGUAGES if code != "en"])
def test_no_language_lacks_a_key_or_a_placeholder(language):
    assert sorted(path.stem for path in (PACKAGE / "language" / language).glob("*.toml")) == TOPICS
    for topic in TOPICS:
        english, other = catalog("en", topic), catalog(language, topic)
        assert other.keys() == english.keys(), topic
        assert [key for key in english if fields(english[key]) != fields(other[key])] == [], topic


def test_no_two_topics_of_the_page_share_a_key():
    keys = [key for topic in TOPICS if topic.startswith("page") for key in catalog("en", topic)]
    assert sorted(key for key in set(keys) if keys.count(key) > 1) == []


def test_every_phrase_in_the_source_is_in_the_catalog():
    source = "".join(path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    said = set(re.findall(r'phrase\(\s*"(\w+)\.([\w-]+)"', source))
    assert len(said) > 100
    assert sorted(pair for pair in said if pair[1] not in catalog("en", pair[0])) == []
