"""`windguard probe`: finds a sensor and prints its lines for the site file."""

import signal
import sys
import threading
import time
from typing import Annotated

import typer

from windguard.cli.terminal import printable
from windguard.errors import UserError
from windguard.language import Voice
from windguard.sensors import probe
from windguard.sensors.probe import Finding, Result
from windguard.sensors.probe.site_lines import site_lines

_LONGEST_SECONDS = 3600
_SHOW_EVERY_SECONDS = 0.5
_STATION = ("model", "device", "address")


def command(
    source: Annotated[
        str | None,
        typer.Argument(
            help="A device such as /dev/ttyUSB0, or a serial://, tcp://, udp:// or mqtt:// source. "
            "A topic may hold + and #. Without it, every serial port is tried.",
            show_default=False,
        ),
    ] = None,
    seconds: Annotated[float, typer.Option(help="The longest to search.")] = probe.USUAL_SECONDS,
) -> None:
    """Find a wind sensor, show its readings and print its lines for the site file."""
    if not 0 < seconds <= _LONGEST_SECONDS:
        raise UserError(f"--seconds: give more than 0 and at most {_LONGEST_SECONDS}")
    stop = threading.Event()
    usual_handler = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        result = _search(source, seconds, stop)
    finally:
        signal.signal(signal.SIGINT, usual_handler)
    _report(result)


def _search(source: str | None, seconds: float, stop: threading.Event) -> Result:
    shown: dict[str, float] = {}

    def show(finding: Finding) -> None:
        name, now = _name(finding), time.monotonic()
        if name not in shown or now - shown[name] >= _SHOW_EVERY_SECONDS:
            shown[name] = now
            _say(f"  {name}: {_wind(finding)}")

    searching = f"Searching for up to {seconds:g} s; Ctrl-C ends it sooner."
    if source is not None:
        _say(searching)
        return probe.probe_source(source, seconds, show, stop)
    if ports := probe.serial_ports():
        _say("Serial ports:")
        for port in ports:
            _say(f"  {port.path}  {port.description}".rstrip())
        _say(searching)
    return probe.probe_ports(ports, seconds, show, stop)


def _report(result: Result) -> None:
    voice = Voice()
    if result.findings:
        _say("")
    for finding in result.findings:
        _say(f"Found {_name(finding)}: {_wind(finding)}")
        for notice in finding.notices:
            _say(f"  {voice.say(notice)}")
    for problem in result.problems:
        print(printable(voice.say(problem)), file=sys.stderr)
    if not result.findings:
        raise typer.Exit(1)
    which = "these lines" if len(result.findings) == 1 else "the lines of your own sensors"
    print(f"\nCopy {which} into the site file, and fill in each ?\n")
    print(site_lines(result.findings, voice))


def _name(finding: Finding) -> str:
    station = "".join(f", {key} {value}" for key, value in finding.keys.items() if key in _STATION)
    return f"{finding.format} on {finding.source}{station}"


def _wind(finding: Finding) -> str:
    wind = finding.readings[-1]
    unit = "" if finding.unscaled else " m/s"
    speeds = (("", wind.speed), ("gust ", wind.gust))
    parts = [f"{label}{round(speed, 2):g}{unit}" for label, speed in speeds if speed is not None]
    text = ", ".join(parts) + (" (unit not known)" if finding.unscaled else "")
    if wind.direction is not None:
        text += f" from {wind.direction:.0f} degrees"
    return text + (" (retained: a stored message of any age)" if finding.retained else "")


def _say(text: str) -> None:
    # One write, because each port reports from its own thread.
    print(printable(text) + "\n", end="", flush=True)
