"""Finds a sensor: its port, baud rate and format. It prints nothing and scans no network."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

from windguard.errors import UserError
from windguard.language import phrase
from windguard.sensors.probe.findings import Finding, Question, Result
from windguard.sensors.probe.line import Line
from windguard.sensors.probe.listener import Search
from windguard.sensors.probe.messages import probe_messages
from windguard.sensors.probe.ports import Port, named_port, serial_ports
from windguard.sensors.probe.target import Target, parse_target

__all__ = ["Finding", "Port", "Question", "Result", "probe_ports", "probe_source", "serial_ports"]

USUAL_SECONDS = 60.0

Show = Callable[[Finding], None]


def probe_ports(
    ports: Sequence[Port],
    seconds: float = USUAL_SECONDS,
    show: Show = lambda _: None,
    stop: threading.Event | None = None,
) -> Result:
    """Tries all at once. `show` is called at each reading, from any thread; `stop` ends early."""
    if not ports:
        return Result(problems=(phrase("probe.no_ports"),))
    search = _search(seconds, show, stop)

    def probe(port: Port) -> Result:
        return _probe_port(port, parse_target(f"serial://{quote(port.path)}"), search)

    with ThreadPoolExecutor(len(ports)) as pool:
        results = list(pool.map(probe, ports))
    return Result(
        tuple(finding for result in results for finding in result.findings),
        tuple(problem for result in results for problem in result.problems),
    )


def probe_source(
    source: str,
    seconds: float = USUAL_SECONDS,
    show: Show = lambda _: None,
    stop: threading.Event | None = None,
) -> Result:
    """Takes a device's path, or a source as in the site file, whose topic may hold wildcards."""
    if "://" not in source:
        if not source.startswith("/") and not Path(source).is_char_device():
            raise UserError(
                'source: name a device, such as /dev/ttyUSB0, or write it like "tcp://host:port", '
                '"udp://0.0.0.0:port" or "mqtt://host/topic"'
            )
        path, mark, query = source.partition("?")
        source = f"serial://{quote(str(Path(path).absolute()))}{mark}{query}"
    target, search = parse_target(source), _search(seconds, show, stop)
    if target.address.scheme == "serial":
        if Path(target.address.path).is_file():
            raise UserError("source: this is a file, not a device; read it with windguard decode")
        return _probe_port(named_port(target.address.path), target, search)
    if target.address.scheme == "tcp":
        return Line(target, search).probe()
    return probe_messages(target, search)


def _search(seconds: float, show: Show, stop: threading.Event | None) -> Search:
    return Search(time.monotonic() + seconds, show, stop or threading.Event())


def _probe_port(port: Port, target: Target, search: Search) -> Result:
    result = Line(target.at(port.path), search).probe()
    notices = (port.notice,) if port.notice else ()
    findings = (replace(found, notices=found.notices + notices) for found in result.findings)
    return replace(result, findings=tuple(findings))
