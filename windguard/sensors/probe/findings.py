"""What a probe learns, as data for a terminal or a page."""

from collections.abc import Mapping
from dataclasses import dataclass

from windguard.language import Phrase
from windguard.monitor.readings import Reading

Keys = Mapping[str, str | int | float | bool]


@dataclass(frozen=True)
class Question:
    """A site-file key whose value nothing on the wire can give."""

    key: str
    hint: Phrase
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Finding:
    """One sensor. With an id and the answers to `questions`, it is a `[[sensors]]` table."""

    source: str
    """Safe to show: it holds no login."""
    format: str
    keys: Keys
    readings: tuple[Reading, ...]
    """The last few, oldest first."""
    questions: tuple[Question, ...]
    unscaled: bool = False
    """The speeds are the sensor's bare numbers, not m/s: their unit or scale is a question."""
    retained: bool = False
    """Only a broker's stored message was heard, which may be of any age."""
    notices: tuple[Phrase, ...] = ()


@dataclass(frozen=True)
class Result:
    findings: tuple[Finding, ...] = ()
    problems: tuple[Phrase, ...] = ()
    """For each place that gave no finding, the cause and its remedy."""
