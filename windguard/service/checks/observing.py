"""Gets a status: from the service if it runs, and otherwise from the sensors themselves."""

import fcntl
import ipaddress
import os
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import urlsplit

import httpx

from windguard.monitor.monitor import Monitor
from windguard.monitor.readings import Reading, Report
from windguard.service.checks import Finding, Status, failure, passed, unchecked, warning
from windguard.service.feeds import Feeds
from windguard.service.status import status_of
from windguard.site import Site
from windguard.store import StoreError
from windguard.store.state_file import StateFile

USUAL_PORT = 8080
ANSWER_SECONDS = 10.0
LEAST_SECONDS = 2.0
# Just over the usual time after which a sensor counts as silent.
MOST_SECONDS = 12.0
_LOOK_SECONDS = 0.2
_RESTART = "Restart WindGuard; `journalctl -u windguard` shows what went wrong."


@dataclass(frozen=True)
class Observation:
    running: bool
    status: Status | None
    findings: list[Finding]


def observe(site: Site, data: Path, port: int | None, token: str | None) -> Observation:
    try:
        running = _is_locked(data)
    except OSError as error:
        # The service may well be running, so its ports are left alone.
        problem = f"The data folder {data} cannot be opened ({error.strerror})."
        remedy = "Check --data, and run this as the service's user."
        return Observation(True, None, [failure(problem, remedy)])
    return _ask(site, data, port, token) if running else _listen(site, data)


def _is_locked(data: Path) -> bool:
    """Lets go at once, so that the service can start during the checks."""
    try:
        descriptor = os.open(data, os.O_RDONLY | os.O_DIRECTORY)
    except FileNotFoundError:
        return False
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    finally:
        os.close(descriptor)
    return False


def _is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return False


def _ask(site: Site, data: Path, port: int | None, token: str | None) -> Observation:
    host, kept_port, secure = "", None, False
    with suppress(OSError, ValueError):
        kept = urlsplit((data / "address").read_text("utf-8").strip())
        host, kept_port, secure = kept.hostname or "", kept.port, kept.scheme == "https"
    hidden = _is_loopback(host)
    port = port or kept_port or USUAL_PORT
    # The kept address may be a proxy's, whose scheme is not the service's.
    for scheme in ("https", "http") if secure else ("http", "https"):
        base = httpx.URL(scheme=scheme, host=host if hidden else "127.0.0.1", port=port)
        with suppress(httpx.HTTPError):
            status, finding = _fetch(site, base, token)
            break
    else:
        problem = f"WindGuard holds {data}, but does not answer on this computer's port {port}."
        remedy = f"If it uses another port, name that with --port. Otherwise: {_RESTART}"
        return Observation(True, None, [failure(problem, remedy)])
    findings = [finding]
    if hidden:
        remedy = "Start it without --host, and check `url` in the site file."
        findings.append(warning(f"Phones cannot reach the page at {host}.", remedy))
    return Observation(True, status, findings)


def _fetch(site: Site, base: httpx.URL, token: str | None) -> tuple[Status | None, Finding]:
    headers = {"Authorization": f"Bearer {token}"} if token and not site.public_status else {}
    # No certificate names the loopback address, and nothing leaves this computer.
    with httpx.Client(
        base_url=base, timeout=ANSWER_SECONDS, verify=False, trust_env=False
    ) as client:
        health = client.get("/healthz")
        if health.status_code == httpx.codes.SERVICE_UNAVAILABLE:
            return None, failure("WindGuard is running, but a part of it has stopped.", _RESTART)
        answer = client.get("/api/v1/status", headers=headers)
    if health.is_success and answer.status_code in (401, 429):
        return None, failure(
            "WindGuard is running, but shows its status only after a sign-in.",
            "Put a valid token in the variable WINDGUARD_TOKEN, and run this again.",
        )
    with suppress(ValueError, LookupError, TypeError):
        if health.is_success and _is_of(site, status := answer.json()):
            return status, passed(f"WindGuard is running and answers at {base}.")
    return None, failure(
        f"What answers at {base} is not watching the site in {site.path}.",
        "Check the site file's name, --data and --port; restart WindGuard if they are right.",
    )


def _is_of(site: Site, status: Status) -> bool:
    sensors = {each["id"] for each in status["sensors"] if not each["manual"]}
    return (
        not status["simulated"]
        and status["name"] == site.name
        and sensors == {each.id for each in site.sensors}
        and {each["id"] for each in status["structures"]} == {each.id for each in site.structures}
    )


def _listen(site: Site, data: Path) -> Observation:
    findings = [
        warning(
            f"WindGuard is not running on {data}, so nothing watches the wind.",
            "Start it before the gates open. If it is running, name its folder with --data.",
        )
    ]
    monitor = Monitor(site.spec(), time.monotonic())
    try:
        if saved := StateFile(data).load():
            monitor.restore(saved["monitor"], time.time() - saved["time"], time.monotonic())
    except StoreError:
        remedy = "Start WindGuard, and check each structure's state on the page."
        findings.append(unchecked("the structures' saved states cannot be read.", remedy))
    return Observation(False, _status_after_listening(site, monitor), findings)


def _status_after_listening(site: Site, monitor: Monitor) -> Status:
    lock = threading.Lock()
    unheard = {sensor.id for sensor in site.sensors}

    def deliver(sensor: str, reports: Sequence[Report], arrived: float) -> None:
        with lock:
            for report in reports:
                if not isinstance(report, Reading):
                    monitor.note(sensor, report, arrived)
                elif monitor.observe(sensor, report, arrived):
                    unheard.discard(sensor)

    feeds, started = Feeds(deliver), time.monotonic()
    feeds.run(site.sources)
    try:
        while time.monotonic() - started < (MOST_SECONDS if unheard else LEAST_SECONDS):
            time.sleep(_LOOK_SECONDS)
        with lock:
            now = time.monotonic()
            monitor.tick(now)
            sensors, faults = monitor.sensors(now), [*monitor.faults(now), *feeds.faults()]
            structures, lightning = monitor.structures(sensors), monitor.lightning(now)
            return status_of(site, datetime.now(UTC), sensors, structures, faults, lightning)
    finally:
        feeds.run(())
