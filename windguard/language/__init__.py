"""Everything that is said to an officer, from one catalog folder for each language.

The key `advice.evacuate` is the entry `evacuate` in `<language>/advice.toml`.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from functools import cache
from importlib.resources import files

from windguard.units import Unit, format_number, format_speed

LANGUAGES = {"en": "English", "nl": "Nederlands", "de": "Deutsch", "fr": "Français", "da": "Dansk"}


class Wind(float):
    """A speed in m/s inside a phrase. `{x}` says it in the site's units, `{x:bare}` without."""


@dataclass(frozen=True)
class Phrase:
    """Something to say, kept apart from its wording until the language and units are known."""

    key: str
    values: Mapping[str, object] = field(default_factory=dict)


def phrase(key: str, /, **values: object) -> Phrase:
    return Phrase(key, values)


def verbatim(text: str) -> Phrase:
    """A user's own words, which no catalog translates."""
    return phrase("common.verbatim", text=text)


@cache
def catalog(language: str, topic: str) -> dict[str, str]:
    return tomllib.loads((files(__name__) / language / f"{topic}.toml").read_text("utf-8"))


@cache
def page_words(language: str) -> dict[str, str]:
    """The page's words are those of every topic whose name starts with `page`."""
    names = sorted(file.name for file in (files(__name__) / "en").iterdir())
    topics = [name.removesuffix(".toml") for name in names if name.startswith("page")]
    return {key: text for topic in topics for key, text in catalog(language, topic).items()}


@dataclass(frozen=True)
class _SpokenWind:
    speed: float
    unit: Unit

    def __format__(self, style: str) -> str:
        return (format_number if style == "bare" else format_speed)(self.speed, self.unit)


@dataclass(frozen=True)
class Voice:
    """How one site speaks: its language, unit of speed and time zone."""

    language: str = "en"
    unit: Unit = Unit.MS
    zone: tzinfo = UTC

    def say(self, said: Phrase) -> str:
        topic, _, key = said.key.partition(".")
        values = {name: self._spoken(value) for name, value in said.values.items()}
        try:
            wording = catalog(self.language, topic)[key]
        except (KeyError, FileNotFoundError):
            # A gap in a translation must not take the page away.
            wording = catalog("en", topic)[key]
        return wording.format_map(values)

    def _spoken(self, value: object) -> object:
        if isinstance(value, Phrase):
            return self.say(value)
        if isinstance(value, Wind):
            return _SpokenWind(value, self.unit)
        if isinstance(value, datetime):
            return value.astimezone(self.zone)
        return value
