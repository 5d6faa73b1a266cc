"""A siren or lamp on a relay, and a heartbeat, on the Pi's pins.

The relay follows the status, not messages, so it is right again after a restart.
"""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from time import monotonic
from typing import Any, Self

from pydantic import Field, model_validator

from windguard.alerts.alert import Alert
from windguard.alerts.channels import Channel, ChannelSettings, DeliveryError, Host
from windguard.language import phrase
from windguard.monitor.levels import Level

_Pattern = tuple[float, float]
_STEADY = (1.0, 0.0)
# Seconds on, then off. The first that applies is played.
_PATTERNS = {
    Level.EVACUATE: _STEADY,
    Level.PREPARE: (1.0, 1.0),
    Level.NO_DATA: (0.3, 4.7),
    Level.WATCH: (1.0, 29.0),
    Level.UNRATED: (0.3, 59.7),
}
_BLIP_SECONDS = 0.5
# Just under the time between two ticks, so that none is skipped.
_BEAT_SECONDS = 0.9
# Sensors and the monitor get this long to start, and the monitor to recover, in silence.
_GRACE_SECONDS = 10.0


class Settings(ChannelSettings):
    FOLLOWS_STATE = True

    pin: int | None = Field(None, ge=0, le=27)
    active_low: bool = False
    lamp: bool = False
    heartbeat_pin: int | None = Field(None, ge=0, le=27)

    @model_validator(mode="after")
    def _check_pins(self) -> Self:
        if self.pin is None and self.heartbeat_pin is None:
            raise ValueError("pin is missing; give the relay's BCM number, as in pin = 17")
        if self.pin == self.heartbeat_pin:
            raise ValueError("pin and heartbeat_pin are the same; give each a pin of its own")
        return self

    def wants(self, level: Level, blind: bool = False) -> bool:
        """The whole site hears a siren, so it starts at `prepare` unless told otherwise."""
        if self.levels is None and self.from_level is None:
            return blind or level in (Level.NO_DATA, Level.PREPARE, Level.EVACUATE)
        return super().wants(level, blind)

    def connect(self, host: Host) -> "Relay":
        return Relay(self, host)


class Relay(Channel):
    def __init__(self, settings: Settings, host: Host) -> None:
        self._settings = settings
        self._host = host
        with ExitStack() as pins:
            self._relay = _claim(pins, settings.pin, active_high=not settings.active_low)
            self._heart = _claim(pins, settings.heartbeat_pin, active_high=True)
            self._pins = pins.pop_all()
        self._pattern: _Pattern | None = None
        self._started = self._last_status = self._last_beat = monotonic()
        self._unanswered_since: dict[str, float] = {}

    def send(self, alert: Alert) -> None:
        """A test is a blip. It never interrupts a real signal."""
        if self._relay is not None and self._pattern is None:
            self._relay.blink(_BLIP_SECONDS, 0, n=1)

    def tick(self) -> None:
        status, now = self._host.status(), monotonic()
        if status is not None:
            self._last_status = now
            self._show(self._pattern_for(status["structures"], now))
        elif now - self._last_status >= _GRACE_SECONDS and self._settings.wants(Level.NO_DATA):
            # Nobody watches the wind now. A signal that is already on goes on.
            self._show(self._pattern or _PATTERNS[Level.NO_DATA])
        self._beat(now, running=status is not None)

    def close(self) -> None:
        for output in (self._relay, self._heart):
            if output is not None and not output.closed:
                output.off()
        self._pins.close()

    def _pattern_for(self, structures: list[dict[str, Any]], now: float) -> _Pattern | None:
        alarms = list(self._alarms(structures, now))
        self._unanswered_since = {
            name: self._unanswered_since.get(name, now) for name, _, seen in alarms if not seen
        }
        due = [
            level
            for name, level, seen in alarms
            if not seen and now - self._unanswered_since[name] >= self._settings.after_minutes * 60
        ]
        if due:
            return next(pattern for level, pattern in _PATTERNS.items() if level in due)
        return _STEADY if self._settings.lamp and any(seen for *_, seen in alarms) else None

    def _alarms(
        self, structures: list[dict[str, Any]], now: float
    ) -> Iterator[tuple[str, Level, bool]]:
        """Each structure on this route, the level to signal, and whether it is acknowledged."""
        wants = self._settings.wants
        for structure in structures:
            if structure["alarm"] is None or not self._settings.covers(structure["id"]):
                continue
            level = Level(structure["level"])
            blind = structure["blind"] and now - self._started >= _GRACE_SECONDS
            if blind and wants(Level.NO_DATA):
                if level.rank < Level.PREPARE.rank or not wants(level):
                    level = Level.NO_DATA
            elif level in (Level.NORMAL, Level.NO_DATA) or not wants(level):
                continue
            yield structure["id"], level, structure["acknowledged"]

    def _show(self, pattern: _Pattern | None) -> None:
        if self._relay is None or pattern == self._pattern:
            return
        if pattern is None:
            self._relay.off()
        elif pattern == _STEADY:
            self._relay.on()
        else:
            self._relay.blink(*pattern)
        self._pattern = pattern

    def _beat(self, now: float, *, running: bool) -> None:
        """Toggled here and not by a timer, which would beat on over a dead monitor."""
        if self._heart is None:
            return
        if not running:
            self._heart.off()
        elif now - self._last_beat >= _BEAT_SECONDS:
            self._heart.toggle()
            self._last_beat = now


def _claim(pins: ExitStack, pin: int | None, *, active_high: bool) -> Any:
    if pin is None:
        return None
    try:
        import gpiozero  # type: ignore[import-untyped]
    except ImportError:
        raise DeliveryError(phrase("siren.no_library", pin=pin)) from None
    # It warns of each driver that it tries, each time that we try.
    warnings.filterwarnings("ignore", category=gpiozero.PinFactoryFallback)
    try:
        output = gpiozero.DigitalOutputDevice(pin, active_high=active_high, initial_value=False)
    except gpiozero.BadPinFactory:
        raise DeliveryError(phrase("siren.no_pins", pin=pin)) from None
    except Exception:  # Each driver has errors of its own.
        raise DeliveryError(phrase("siren.pin_unusable", pin=pin)) from None
    return pins.enter_context(output)
