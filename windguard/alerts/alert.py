"""One message about one or more structures, or about WindGuard itself."""

from collections.abc import Container
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, NamedTuple

from windguard.monitor.levels import Level

URGENT_LEVELS = (Level.NO_DATA, Level.PREPARE, Level.EVACUATE)


class Kind(StrEnum):
    RISE = "rise"
    BLIND = "blind"
    ALL_CLEAR = "all_clear"
    SIGHTED = "sighted"
    FALL = "fall"
    ACKNOWLEDGED = "acknowledged"
    FAULT = "fault"
    FAULT_ENDED = "fault_ended"
    TEST = "test"
    LIGHTNING = "lightning"
    LIGHTNING_OVER = "lightning_over"
    FORECAST = "forecast"
    OUTLOOK = "outlook"


LIGHTNING_KINDS = (Kind.LIGHTNING, Kind.LIGHTNING_OVER)
ADVISORY_KINDS = (Kind.FORECAST, Kind.OUTLOOK)


class Part(NamedTuple):
    """What an alert says about one structure. With no structure, it is about the whole site."""

    structure: str
    wind: str
    advice: str = ""
    alarm: int | None = None
    history: str = ""
    """An evacuation in the past tense, for the alert that may have to take its place."""
    name: str = ""


@dataclass(frozen=True)
class Alert:
    id: str
    time: str
    site: str
    kind: Kind
    level: Level | None
    """None for a fault, a test, lightning or an advisory."""
    headline: str
    parts: tuple[Part, ...]
    footer: str
    drill: bool = False
    repeat: int = 0
    """0 the first time that an alarm is told."""
    ticket: str | None = None
    """Acknowledges the alarms of this alert. A secret, for the recipient alone."""
    ack_url: str | None = None
    page_url: str | None = None
    fault: str | None = None

    @property
    def structures(self) -> list[str]:
        return [part.structure for part in self.parts if part.structure]

    @property
    def alarms(self) -> dict[str, int]:
        return {part.structure: part.alarm for part in self.parts if part.alarm is not None}

    @property
    def alarming(self) -> bool:
        return self.kind in (Kind.RISE, Kind.BLIND)

    @property
    def urgent(self) -> bool:
        """An alarm that is repeated until someone acknowledges it."""
        return self.kind is Kind.BLIND or (self.kind is Kind.RISE and self.level in URGENT_LEVELS)

    @property
    def evacuation(self) -> bool:
        return self.alarming and self.level is Level.EVACUATE and not self.drill

    @property
    def news(self) -> bool:
        """It says how a real structure stands."""
        return self.level is not None and self.kind is not Kind.ACKNOWLEDGED and not self.drill

    @property
    def body(self) -> str:
        """Structures with the same advice share one copy of it."""
        winds: dict[str, list[str]] = {}
        for part in self.parts:
            history = "" if self.level is Level.EVACUATE else part.history
            winds.setdefault(part.advice, []).extend((part.wind, history))
        said = [line for advice, lines in winds.items() for line in (*lines, advice) if line]
        return "\n".join([*said, self.footer])

    @property
    def text(self) -> str:
        return f"{self.headline}\n{self.body}"

    def about(self, structures: Container[str]) -> "Alert | None":
        """The same alert with these structures only; None if it has none of them."""
        parts = tuple(part for part in self.parts if part.structure in structures)
        if not parts:
            return None
        return self if parts == self.parts else replace(self, parts=parts)

    def with_names_first(self) -> "Alert":
        """For a text that must be cut: the figures may go, but no structure may go unnamed."""
        names = [part.name for part in self.parts if part.name]
        if len(names) < 2:
            return self
        return replace(self, parts=(Part("", f"{', '.join(names)}."), *self.parts))

    def to_json(self) -> dict[str, Any]:
        # Without the name: after a failed upgrade, the release before must still read this.
        return vars(self) | {"parts": [list(part[:-1]) for part in self.parts]}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Alert":
        parts = (Part(*part) for part in saved["parts"])
        typed: dict[str, Any] = {
            "kind": Kind(saved["kind"]),
            "level": saved["level"] and Level(saved["level"]),
            "parts": tuple(part._replace(name=part.wind and part.structure) for part in parts),
        }
        return cls(**saved | typed)
