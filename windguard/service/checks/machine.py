"""The computer's clock and its power supply."""

import subprocess
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from windguard.service.checks import Finding, failure, passed, unchecked, warning
from windguard.service.power import SENSORS, voltage_alarm

_BEHIND = timedelta(minutes=1)
# The bits of `vcgencmd get_throttled`. Each stands again 16 places higher, for "since the start".
_LOW, _SLOWED, _EARLIER = 0b1, 0b1110, 16
_SET_CLOCK = "connect to the internet for a minute, or use `sudo date -s 'YYYY-MM-DD HH:MM'`."
_MEND_SUPPLY = "Check the generator, and use the Pi's own adapter with a short cable."


def check_clock(now: datetime, last_event: datetime | None, steered: bool) -> Finding:
    shown = f"{now:%Y-%m-%d %H:%M %Z}"
    if steered:
        return passed(f"It is {shown}, set by a time server.")
    if last_event and last_event - now > _BEHIND:
        logged = f"{last_event.astimezone(now.tzinfo):%Y-%m-%d %H:%M}"
        return failure(
            f"The clock says {shown}, which is before the last event in the log ({logged}).",
            f"Set it: {_SET_CLOCK}",
        )
    return unchecked(
        f"no time server vouches for the clock, which says {shown}.",
        f"Compare it with a phone. If it is wrong, {_SET_CLOCK}",
    )


def check_power(sensors: Path = SENSORS) -> Iterator[Finding]:
    kernel, firmware = _kernel_flag(sensors), _firmware_flags()
    flags = (kernel or 0) | (firmware or 0)
    if flags & _LOW:
        yield failure("The supply voltage is too low now.", _MEND_SUPPLY)
    elif flags >> _EARLIER & _LOW:
        yield warning("The supply voltage has been too low since the start.", _MEND_SUPPLY)
    elif kernel is None and firmware is None:
        yield unchecked(
            "this computer does not report its supply voltage.",
            "On a Pi, run this as a member of the video group. Otherwise check the supply by hand.",
        )
    else:
        yield passed("The supply voltage is good now.")
    if any(bits & _SLOWED and not bits & _LOW for bits in (flags, flags >> _EARLIER)):
        yield warning("The Pi has slowed down for heat.", "Move it out of the sun; let air in.")


def _kernel_flag(sensors: Path) -> int | None:
    with suppress(OSError, ValueError):
        if alarm := voltage_alarm(sensors):
            return int(alarm.read_text())
    return None


def _firmware_flags() -> int | None:
    with suppress(OSError, ValueError, subprocess.SubprocessError):
        answer = subprocess.run(
            ["vcgencmd", "get_throttled"], capture_output=True, text=True, timeout=5, check=True
        )
        return int(answer.stdout.partition("throttled=")[2], 16)
    return None
