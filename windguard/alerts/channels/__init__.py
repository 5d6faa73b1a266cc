"""Ways to reach a person. Each module here is one, and its name is the site file's `type`.

A module offers `Settings`, a subclass of `ChannelSettings`. It is imported when a site file is
read, so it leaves heavy imports to `connect`. A module whose name starts with `_` is a helper.
"""

from abc import ABC, abstractmethod
from typing import Annotated, Any, ClassVar, Protocol, Self

from pydantic import BeforeValidator, Field, model_validator

from windguard.alerts.alert import Alert
from windguard.language import Phrase, Voice
from windguard.monitor.levels import Level
from windguard.schema import Table, suggest


class DeliveryError(Exception):
    """The alert was not taken. The reason is shown and logged, so it holds no secret.

    `permanent` says that trying again cannot help; `retry_after` is the seconds for which the
    service has asked to be left alone.
    """

    def __init__(
        self, reason: Phrase, *, permanent: bool = False, retry_after: float | None = None
    ) -> None:
        super().__init__(reason.key)
        self.reason = reason
        self.permanent = permanent
        self.retry_after = retry_after


class Host(Protocol):
    """What a channel may ask of WindGuard, from any thread."""

    name: str
    """The channel's name in the log and in faults."""
    site_name: str
    voice: Voice
    memory: dict[str, Any]
    """Plain JSON that outlasts a restart, as it was at the last `remember`."""

    def status(self) -> dict[str, Any] | None:
        """The answer of the status route, not to be changed; None if the monitor has stalled."""

    def acknowledge(self, ticket: str, who: str) -> Phrase | None:
        """None if it is taken, else why not."""

    def is_open(self, ticket: str) -> bool:
        """Whether an alarm of this ticket is still unacknowledged and not overtaken."""

    def remember(self) -> None: ...


class Channel(ABC):
    """All three methods are called on the channel's own thread."""

    @abstractmethod
    def send(self, alert: Alert) -> None:
        """Returns once the alert is taken, or raises DeliveryError within its time-out."""

    def tick(self) -> None:  # noqa: B027 - most channels have nothing to do
        """Called about once a second and after each step of the monitor.

        A DeliveryError is a fault of the channel until a tick passes.
        """

    def close(self) -> None:  # noqa: B027
        """Lets go of whatever the channel holds."""


def _alarm_level(value: object) -> str:
    known = [level.value for level in Level if level is not Level.NORMAL]
    name = str(value).strip().casefold().replace("-", "_").replace(" ", "_")
    if name not in known:
        raise ValueError(f"{value!r} is not a level that alerts; {suggest(name, known)}")
    return name


AlarmLevel = Annotated[Level, BeforeValidator(_alarm_level)]


class ChannelSettings(Table):
    """One `[[alerts]]` table. A key of type Path is taken from the site file's folder."""

    DAILY_QUOTA: ClassVar[int | None] = None
    SPACING: ClassVar[float] = 0.0
    """The least seconds between two sends."""
    FOLLOWS_STATE: ClassVar[bool] = False
    """It acts on the status in `tick`, and is sent nothing but tests."""

    type: str
    id: str = Field(pattern=r"^\w[\w .-]*$", max_length=64)
    levels: tuple[AlarmLevel, ...] | None = None
    from_level: AlarmLevel | None = None
    structures: tuple[str, ...] | None = Field(None, min_length=1)
    faults: bool | None = None
    after_minutes: float = Field(0.0, ge=0, le=60)
    repeat_minutes: float = Field(2.0, ge=0, le=60)
    daily_limit: int | None = Field(None, ge=1)

    @model_validator(mode="after")
    def _one_choice_of_levels(self) -> Self:
        if self.levels is not None and self.from_level is not None:
            raise ValueError("levels and from_level are both given; keep one of them")
        return self

    @abstractmethod
    def connect(self, host: Host) -> Channel:
        """Called on the channel's own thread, and again later if it raises."""

    def quota(self) -> int | None:
        """The messages that may be sent in 24 hours, unless `daily_limit` says otherwise."""
        return self.DAILY_QUOTA

    def spacing(self) -> float:
        return self.SPACING

    def covers(self, structure: str) -> bool:
        return self.structures is None or structure in self.structures

    def wants(self, level: Level, blind: bool = False) -> bool:
        """Whether an alarm is on this route. Going blind counts as `no_data` at any level."""
        blind = blind or level is Level.NO_DATA
        if self.levels is not None:
            return level in self.levels or (blind and Level.NO_DATA in self.levels)
        return blind or level.rank >= (self.from_level or Level.UNRATED).rank

    def wants_faults(self) -> bool:
        return self.after_minutes == 0 if self.faults is None else self.faults
