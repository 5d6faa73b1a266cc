"""The `[[alerts]]` tables of a site file."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any, TypeAlias

from windguard.alerts import channels
from windguard.errors import UserError
from windguard.schema import suggest, validate

AlertConfig: TypeAlias = channels.ChannelSettings

# The nearest spelling would mislead: for "email" it is "deadman".
_MEANT = {
    **dict.fromkeys(("email", "e-mail", "mail", "smtp"), "apprise"),
    **dict.fromkeys(("siren", "lamp", "relay"), "gpio"),
}


def parse_alert(table: dict[str, Any], source: str, folder: Path = Path()) -> AlertConfig:
    known = sorted(each.name for each in iter_modules(channels.__path__) if each.name[0] != "_")
    if not isinstance(table, dict) or "type" not in table:
        raise UserError(f"{source}: type is missing; use one of: {', '.join(known)}")
    name = str(table["type"]).strip().casefold()
    if name not in known:
        remedy = suggest(_MEANT.get(name, name), known)
        raise UserError(f"{source}: type: unknown type {table['type']!r}; {remedy}")
    settings: type[AlertConfig] = import_module(f"{channels.__name__}.{name}").Settings
    config = validate(settings, {"id": name, **table, "type": name}, source)
    files = {key: folder / value for key, value in config if isinstance(value, Path)}
    return config.model_copy(update=files)


def by_id(configs: Iterable[AlertConfig]) -> dict[str, AlertConfig]:
    """Numbers an id that is repeated: `webhook`, `webhook-2`."""
    named: dict[str, AlertConfig] = {}
    for config in configs:
        name, number = config.id, 1
        while name in named:
            number += 1
            name = f"{config.id}-{number}"
        named[name] = config
    return named
