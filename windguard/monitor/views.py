"""What the monitor shows of itself at one moment. Speeds are in m/s, durations in seconds."""

from collections.abc import Mapping
from dataclasses import dataclass

from windguard.language import Phrase
from windguard.monitor.levels import Level


@dataclass(frozen=True)
class Fault:
    id: str
    """Stays the same while the fault lasts, such as `sensor:mast` or `storage`."""
    text: Phrase


@dataclass(frozen=True)
class SensorView:
    id: str
    ok: bool
    in_service: bool
    station: bool
    manual: bool
    estimated: bool
    """It gives only means, so its gust is worked out from the terrain."""
    long_calm: bool
    """It has read exactly zero for an hour or more, which an officer may confirm."""
    age: float | None
    gust: float | None
    peak: float | None
    """The highest gust of the last 10 minutes."""
    mean: float | None
    provisional: bool
    """The mean covers under 5 minutes, so it raises no level yet."""
    trend: str | None
    """`rising`, `steady` or `falling`."""
    direction: float | None
    problem: Phrase | None
    rejected: Mapping[str, int]


@dataclass(frozen=True)
class StateView:
    id: str
    label: Phrase
    rated: bool
    gust_limit: float | None
    mean_limit: float | None


@dataclass(frozen=True)
class ActionView:
    """A piece of advice that can be ticked off."""

    id: str
    text: Phrase
    done: bool


@dataclass(frozen=True)
class AllClearView:
    wait: float
    """Quiet time still needed before an all-clear is taken at all."""
    wait_without_reason: float
    needs_reason: bool
    quiet: bool
    """The wait is counting down: a sensor works and the wind is under the prepare share."""


@dataclass(frozen=True)
class StructureView:
    id: str
    name: str
    state: str | None
    states: tuple[StateView, ...]
    level: Level
    drill: bool
    down: bool
    """Taken down: it raises no alarm, and its level is `normal` whatever the wind."""
    blind: bool
    rated: bool
    alarm: int | None
    acknowledged: bool
    suspect: bool
    sensor: str
    """The sensor that governs; the wind and the limits below are at this one."""
    age: float | None
    gust: float | None
    peak: float | None
    mean: float | None
    provisional: bool
    trend: str | None
    manual: bool
    estimated: bool
    gust_limit: float | None
    mean_limit: float | None
    lowered: bool
    load: float | None
    snow_cm: float | None
    snow_limit_cm: float | None
    advice: tuple[Phrase, ...]
    actions: tuple[ActionView, ...]
    notices: tuple[Phrase, ...]
    all_clear: AllClearView | None
    """Present during an evacuation."""


@dataclass(frozen=True)
class LightningView:
    remaining: float
    """Until shelter may be left, unless it strikes again."""
    distance_km: float | None
