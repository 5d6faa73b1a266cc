"""Will an alarm reach anybody?"""

import ipaddress
from collections.abc import Iterator, Mapping
from contextlib import suppress
from urllib.parse import urlsplit

from pydantic import SecretStr

from windguard.alerts.channels import DeliveryError
from windguard.alerts.config import AlertConfig, by_id
from windguard.alerts.keys import read_key
from windguard.alerts.trial import send_test
from windguard.language import Voice
from windguard.monitor.levels import Level
from windguard.service.checks import Finding, failure, passed, unchecked, warning
from windguard.site import Site

SEND_SECONDS = 90.0
# The service holds the modem and the pins, and a second connection would oust it from a broker.
_HELD = ("sms", "gpio", "mqtt")
_LOCAL_NAMES = (".local", ".lan", ".home.arpa", ".internal")
_ON_THE_PAGE = "Use Alerts > Send a test on the page."


def check_channels(site: Site, *, running: bool, send: bool) -> Iterator[Finding]:
    channels = by_id(site.alerts)
    yield from _check_routes(site, channels)
    ready = {}
    for name, config in channels.items():
        if (problem := _missing_secret(config)) is None:
            ready[name] = config
        elif running:
            # The service has an environment and rights of its own.
            yield unchecked(f"the secret of {name}, from this shell. {problem}", _ON_THE_PAGE)
        else:
            yield failure(f"{name}: {problem}")
    if send:
        yield from _send(site, ready, running)
    elif ready:
        yield unchecked(f"delivery through {', '.join(ready)}.", "Add --send for a marked test.")


def _check_routes(site: Site, channels: Mapping[str, AlertConfig]) -> Iterator[Finding]:
    alarming = {
        name: config
        for name, config in channels.items()
        if config.type != "deadman" and config.wants(Level.EVACUATE)
    }
    local = {name: config for name, config in alarming.items() if works_offline(config)}

    def left_out(configs: Mapping[str, AlertConfig]) -> str:
        return ", ".join(
            structure.name
            for structure in site.structures
            if not any(config.covers(structure.id) for config in configs.values())
        )

    if names := left_out(alarming):
        yield failure(
            f"No channel carries an evacuation of: {names}. Only an open page would show it.",
            "Add an [[alerts]] table to the site file, or widen one's levels and structures.",
        )
    elif names := left_out(local):
        yield warning(
            f"No channel is known to work without internet for: {names}.",
            "Add a siren (gpio), a modem (sms), or a receiver on the site's own network.",
        )
    else:
        yield passed(f"Every structure has a channel that needs no internet: {', '.join(local)}.")


def works_offline(config: AlertConfig) -> bool:
    """Judged by the address alone: nothing is looked up."""
    if config.type in ("gpio", "sms"):
        return True
    with suppress(DeliveryError, ValueError):
        if config.type in ("webhook", "mqtt", "ntfy"):
            given = getattr(config, "server" if config.type == "ntfy" else "url")
            url = given.get_secret_value() if isinstance(given, SecretStr) else None
            return _is_local(urlsplit(url or read_key(config, "url")).hostname or "")
    return False


def _is_local(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_private
    return bool(host) and ("." not in host or host.endswith(_LOCAL_NAMES))


def _missing_secret(config: AlertConfig) -> str | None:
    try:
        for field, _ in config:
            if field.endswith("_env"):
                read_key(config, field.removesuffix("_env"))
    except DeliveryError as error:
        return Voice().say(error.reason)
    return None


def _send(site: Site, channels: Mapping[str, AlertConfig], running: bool) -> Iterator[Finding]:
    tried = []
    for name, config in channels.items():
        if config.type == "deadman" or (running and config.type in _HELD):
            yield unchecked(f"{name}, which only the running service can test.", _ON_THE_PAGE)
        else:
            tried.append(config.model_copy(update={"id": name}))
    for outcome in send_test(tried, site.name, site.voice, SEND_SECONDS):
        if outcome.delivered:
            yield passed(f"{outcome.channel} took a marked test. Ask whether it was noticed.")
        else:
            yield failure(
                f"{outcome.channel} did not take the test: {outcome.reason}",
                "Check its [[alerts]] table and its connection, and send again.",
            )
