"""Runs every check, and files the service's own faults under the right heading."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from windguard.language import Voice
from windguard.service.checks import Finding, failure, machine, stored, warning
from windguard.service.checks.channels import check_channels
from windguard.service.checks.observing import observe
from windguard.service.checks.wind import check_limits, check_sensors
from windguard.site import Site
from windguard.store.clock import synchronised

# By a fault's id, or its first part. Any other fault is a failure of the service.
_FAULTS = {
    "sensor": None,  # Told with its sensor.
    "hint": ("Sensors", warning),
    "disagree": ("Sensors", warning),
    "lightning": ("Sensors", failure),
    "dropped": ("Limits", warning),
    "alert": ("Channels", failure),
    "storage": ("Storage", failure),
    "power": ("Power", failure),
    "forecast": ("Service", warning),
    "hint:fleet": ("Service", warning),
}


def check_all(
    site: Site, data: Path, port: int | None, token: str | None, *, send: bool
) -> Iterator[tuple[str, list[Finding]]]:
    """Each heading with its findings, as soon as they are known."""
    seen = observe(_in_english(site), data, port, token)
    # A running service words its status in the site's language; all else is English.
    worded = site if seen.running else _in_english(site)
    faults: dict[str, list[Finding]] = {}
    for fault in seen.status["faults"] if seen.status else ():
        kind = fault["id"] if fault["id"] in _FAULTS else fault["id"].partition(":")[0]
        if place := _FAULTS.get(kind, ("Service", failure)):
            faults.setdefault(place[0], []).append(place[1](fault["text"]))

    def section(heading: str, *findings: Finding) -> tuple[str, list[Finding]]:
        return heading, [*findings, *faults.get(heading, ())]

    yield section("Service", *seen.findings)
    yield section("Sensors", *check_sensors(site, seen.status))
    yield section("Limits", *check_limits(worded, seen.status))
    yield section("Channels", *check_channels(site, running=seen.running, send=send))
    contents = stored.read_database(data)
    now = datetime.now(UTC).astimezone(site.voice.zone)
    yield section("Clock", machine.check_clock(now, contents.last_event, synchronised()))
    yield section("Storage", stored.check_disk(data), contents.finding)
    yield section("Power", *machine.check_power())
    yield section("People", stored.check_officers(contents, data))


def _in_english(site: Site) -> Site:
    return replace(site, voice=Voice("en", site.voice.unit, site.voice.zone))
