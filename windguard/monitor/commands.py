"""What an officer can tell the monitor."""

from dataclasses import dataclass

from windguard.language import Phrase


class CommandError(Exception):
    """The command changed nothing."""

    def __init__(self, why: Phrase) -> None:
        super().__init__(why.key)
        self.why = why


class RefusedError(CommandError):
    """A safety rule forbids it now."""


class NotFoundError(CommandError):
    """There is no such structure or sensor."""


class InvalidError(CommandError):
    """It could never be right, such as a state that the book does not have."""


@dataclass(frozen=True)
class SetState:
    structure: str
    state: str


@dataclass(frozen=True)
class Acknowledge:
    structure: str
    alarm: int | None = None


@dataclass(frozen=True)
class AllClear:
    structure: str
    reason: str = ""


@dataclass(frozen=True)
class LowerLimit:
    structure: str
    gust: float | None = None
    mean: float | None = None
    reason: str = ""


@dataclass(frozen=True)
class RestoreLimit:
    structure: str
    reason: str


@dataclass(frozen=True)
class Strike:
    """Declares false the readings from `from_ago` until `to_ago` seconds before now."""

    sensor: str
    from_ago: float
    to_ago: float
    reason: str


@dataclass(frozen=True)
class SetInService:
    sensor: str
    in_service: bool
    reason: str = ""


@dataclass(frozen=True)
class SetSnow:
    structure: str
    depth_cm: float


@dataclass(frozen=True)
class HandReading:
    """The highest speed of two minutes' watching, at 2 m or more."""

    gust: float


@dataclass(frozen=True)
class ConfirmCalm:
    sensor: str


@dataclass(frozen=True)
class SetDrill:
    running: bool


@dataclass(frozen=True)
class OrderEvacuation:
    structure: str | None
    """None for all that are standing."""
    reason: str = ""


@dataclass(frozen=True)
class SetDown:
    structure: str
    down: bool
    reason: str = ""


@dataclass(frozen=True)
class TickAction:
    structure: str
    action: str
    done: bool = True


@dataclass(frozen=True)
class Note:
    text: str
    structure: str | None = None


@dataclass(frozen=True)
class ThunderHeard:
    pass


StructureCommand = (
    SetState | Acknowledge | AllClear | LowerLimit | RestoreLimit | SetSnow | SetDown | TickAction
)
SiteCommand = Strike | SetInService | HandReading | ConfirmCalm | SetDrill | OrderEvacuation | Note
Command = StructureCommand | SiteCommand | ThunderHeard
