"""A switch between one of the Pi's pins and ground: `gpio://17`, by BCM number."""

import time
import warnings
from collections.abc import Callable
from typing import Any

from windguard.language import phrase
from windguard.schema import Table
from windguard.sensors.address import Address
from windguard.sensors.link import BaseTransport, LinkDownError, Sink

_WINDOW_SECONDS = 0.25
_BOUNCE_SECONDS = 0.001
_PINS = [str(number) for number in range(28)]


class Settings(Table):
    pass


class Closures:
    """Counts a closure only if the switch had been open for longer than a bounce.

    A dead time after each count would let the bounce on opening through, and a long one would
    skip every other pulse of a storm.
    """

    def __init__(self, seconds_between: Callable[[Any, Any], float], *, is_open: bool) -> None:
        self.count = 0
        self._seconds_between = seconds_between
        self._open = is_open
        self._opened: object = None

    def edge(self, ticks: object, level: int) -> None:
        """`ticks` is the driver's time of the edge, so a busy processor does not distort it."""
        if level:
            self._opened = ticks
        elif self._open and (
            self._opened is None or self._seconds_between(ticks, self._opened) >= _BOUNCE_SECONDS
        ):
            self.count += 1
        self._open = bool(level)


class _PinError(LinkDownError):
    def __init__(self, key: str, pin: str) -> None:
        Exception.__init__(self, key)
        self.problem = phrase(key, pin=pin)


class Transport(BaseTransport):
    @staticmethod
    def check(address: Address) -> None:
        if address.host not in _PINS or address.port or address.path.strip("/"):
            raise ValueError('name the pin by its BCM number, 0 to 27, as in "gpio://17"')

    def run(self, sink: Sink) -> None:
        with self._open() as switch:
            pin = switch.pin
            closures = Closures(switch.pin_factory.ticks_diff, is_open=bool(pin.state))
            pin.edges = "both"
            pin.when_changed = closures.edge
            try:
                counted, since = closures.count, time.monotonic()
                sink.connected()
                while sink.wanted():
                    time.sleep(_WINDOW_SECONDS)
                    count, now = closures.count, time.monotonic()
                    sink.message(f"{count - counted} pulses in {now - since:.6f} s".encode())
                    counted, since = count, now
            finally:
                pin.when_changed = None

    def _open(self) -> Any:
        pin = self.address.host
        try:
            import gpiozero  # type: ignore[import-untyped]
        except ImportError:
            raise _PinError("pulse.no_library", pin) from None
        # It warns of each driver that it tries, and we try again twice a second.
        warnings.filterwarnings("ignore", category=gpiozero.PinFactoryFallback)
        try:
            return gpiozero.InputDevice(int(pin), pull_up=True)
        except gpiozero.BadPinFactory:
            raise _PinError("pulse.no_pins", pin) from None
        except Exception:  # Each driver has errors of its own.
            raise _PinError("pulse.pin_unusable", pin) from None
