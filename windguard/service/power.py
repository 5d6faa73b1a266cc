"""Watches a Raspberry Pi's supply, which a tired generator lets sag before it fails."""

import math
import threading
import time
from contextlib import suppress
from pathlib import Path

from windguard.language import phrase
from windguard.monitor.views import Fault
from windguard.service.advisor import Advisor

SENSORS = Path("/sys/class/hwmon")
# The kernel clears its flag two seconds after a dip.
LOOK_SECONDS = 1.0
REMEMBER_SECONDS = 600.0


def voltage_alarm(sensors: Path = SENSORS) -> Path | None:
    """The file in which the Pi's kernel flags under-voltage; None on another computer."""
    for name in sensors.glob("*/name"):
        with suppress(OSError):
            if name.read_text().strip() == "rpi_volt":
                return name.with_name("in0_lcrit_alarm")
    return None


class PowerWatch(Advisor):
    def __init__(self, sensors: Path = SENSORS) -> None:
        self._alarm = voltage_alarm(sensors)
        self._dipped_at = -math.inf
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="power", daemon=True)

    def start(self) -> None:
        if self._alarm:
            self._thread.start()

    def stop(self) -> None:
        self._stopping.set()

    def alive(self) -> bool:
        return self._alarm is None or self._thread.is_alive()

    def faults(self) -> list[Fault]:
        recent = time.monotonic() - self._dipped_at < REMEMBER_SECONDS
        return [Fault("power", phrase("service.under_voltage"))] if recent else []

    def _run(self) -> None:
        while self._alarm and not self._stopping.wait(LOOK_SECONDS):
            with suppress(OSError):
                if self._alarm.read_text().strip() == "1":
                    self._dipped_at = time.monotonic()
