"""What the monitor needs to know of a site, with every limit already worked out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from windguard.language import Phrase
from windguard.limits import Exposure, Limit


@dataclass(frozen=True)
class Rules:
    watch: float = 0.6
    prepare: float = 0.8
    quiet: float = 1800.0
    forecast_lead: float = 3600.0
    lightning_km: float = 10.0

    @property
    def least_quiet(self) -> float:
        """The quiet time before which no all-clear is taken, whatever the reason."""
        return min(600.0, self.quiet)


@dataclass(frozen=True)
class SensorSpec:
    id: str
    gust_factor: float = 1.5
    """Estimates the gust where the sensor gives only means."""
    stale_seconds: float | None = None
    station: bool = False
    """A weather station: it can raise a level, but does not stand in for a sensor on site."""
    mean_factor: float = 1.0
    """Its mean as a share of a station's, by which sensors at different heights are compared."""

    @property
    def manual(self) -> bool:
        return self.id == HAND_HELD.id

    @property
    def mounted(self) -> bool:
        return not (self.station or self.manual)


HAND_HELD = SensorSpec("hand-held", stale_seconds=900.0)
"""Officers' readings from a meter in the hand, as one more sensor."""


@dataclass(frozen=True)
class StateSpec:
    id: str | None
    """None for a structure with plain limits."""
    label: Phrase
    limits: Mapping[str, tuple[Limit, ...]]
    """For each sensor, the limit in each terrain sector: a precaution where it is not rated."""
    rated: tuple[bool, ...]
    work: Phrase | None = None
    """What a crew does to reach this state, if it can be done while the wind rises."""


@dataclass(frozen=True)
class StructureSpec:
    id: str
    name: str
    states: tuple[StateSpec, ...]
    first_state: str | None = None
    book: str | None = None
    snow_limit_cm: float | None = None
    actions: Mapping[str, tuple[Phrase, ...]] = field(default_factory=dict)
    """What its book asks for at a level, or in snow."""
    forecast_evacuates: bool = False

    def state(self, state_id: str | None) -> StateSpec | None:
        return next((state for state in self.states if state.id == state_id), None)


@dataclass(frozen=True)
class SiteSpec:
    exposure: Exposure
    sensors: tuple[SensorSpec, ...]
    structures: tuple[StructureSpec, ...]
    rules: Rules = Rules()
