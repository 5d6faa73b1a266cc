"""One message about one or more structures."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from windguard.monitor.levels import Level


class Kind(StrEnum):
    RISE = "rise"
    BLIND = "blind"
    ALL_CLEAR = "all_clear"
    SIGHTED = "sighted"
    FALL = "fall"


class Part(NamedTuple):
    """What an alert says about one structure."""

    structure: str
    wind: str
    advice: str


@dataclass(frozen=True)
class Alert:
    id: str
    time: str
    site: str
    kind: Kind
    level: Level
    headline: str
    parts: tuple[Part, ...]
    footer: str

    @property
    def structures(self) -> list[str]:
        return [part.structure for part in self.parts]

    @property
    def text(self) -> str:
        """The action comes first. Structures with the same advice share one copy of it."""
        winds: dict[str, list[str]] = {}
        for part in self.parts:
            winds.setdefault(part.advice, []).append(part.wind)
        body = [line for advice, lines in winds.items() for line in (*lines, advice) if line]
        return "\n".join([self.headline, *body, self.footer])

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"parts": [list(part) for part in self.parts]}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Alert":
        typed: dict[str, Any] = {
            "kind": Kind(saved["kind"]),
            "level": Level(saved["level"]),
            "parts": tuple(Part(*part) for part in saved["parts"]),
        }
        return cls(**saved | typed)
