"""The page's words as HTML, in which every name stays text."""

from dataclasses import dataclass
from html import escape

from windguard.language import Phrase, Voice, phrase
from windguard.reports.planning.study import Case


@dataclass(frozen=True)
class Words:
    voice: Voice

    def __call__(self, key: str, /, **values: object) -> str:
        return self.say(phrase(f"planning.{key}", **values))

    def say(self, said: Phrase) -> str:
        return escape(self.voice.say(said))


def duration(seconds: float) -> Phrase:
    if 0 < seconds < 3570:
        return phrase("planning.minutes", number=max(1, round(seconds / 60)))
    return phrase("planning.hours", number=f"{seconds / 3600:.1f}" if seconds else 0)


def label(case: Case) -> Phrase:
    return phrase("planning.own_limits") if case.state.id is None else case.state.label


def badge(number: int) -> str:
    """The mark that ties a state's limit, strip and column together."""
    return f'<b class="badge">{number}</b>'
