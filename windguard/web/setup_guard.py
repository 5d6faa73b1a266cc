"""What the page may not write: an admin there has no right to this machine's files."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from windguard.language import phrase
from windguard.limits.library import catalog_names
from windguard.sensors.address import parse_address
from windguard.site.editing import Changes, Keys, Part, SiteFile
from windguard.site.steps import ALERT_FIELDS
from windguard.web.refusals import RequestError

_PLAIN_KEY = re.compile(r"[a-z][a-z0-9_]*(?<!_file)(?<!_env)")
_DESTINATIONS = ("source", "url", "server")
_SENT = ("password", "token", "topic", "user")
_STRUCTURE_KEYS = ("id", "name", "book", "state", "gust_limit", "mean_limit")


def guard_changes(file: SiteFile, changes: Changes) -> None:
    for edit in changes.edits:
        tables = file.tables(edit.part)
        old = tables[edit.index] if edit.index is not None and edit.index < len(tables) else {}
        keys = edit.keys or {}
        for key, value in keys.items():
            if not _is_allowed(edit.part, key, value, old, keys):
                raise _only_in_file(key)
        if source := keys.get("source"):
            guard_source(str(source))
        if any(key in keys for key in _DESTINATIONS):
            _guard_kept_secrets(old, keys)


def guard_source(source: str) -> None:
    source = source.strip()
    try:
        address = parse_address(source if "://" in source else f"serial://{source}")
    except ValueError as error:
        raise RequestError(422, phrase("setup.invalid", problem=f"source: {error}")) from None
    for key in address.keys:
        if not _PLAIN_KEY.fullmatch(key):
            raise _only_in_file(key)
    if address.scheme == "serial" and not _may_be_port(address.path):
        raise _only_in_file("source")


def _is_allowed(part: Part, key: str, value: object, old: Mapping[str, Any], keys: Keys) -> bool:
    if part == "sensors":
        return bool(_PLAIN_KEY.fullmatch(key))
    if part == "structures":
        return value in (None, *catalog_names()) if key == "book" else key in _STRUCTURE_KEYS
    if key == "type":
        return not old and value in list(ALERT_FIELDS)
    if key == "device" and not _may_be_port(str(value)):
        return False
    fields = ALERT_FIELDS.get(str(old.get("type", keys.get("type"))).strip().casefold(), ())
    return key in ("id", "from_level", *(field.key for field in fields))


def _may_be_port(name: str) -> bool:
    path = Path(name.strip())
    try:
        return path.is_absolute() and (path.is_char_device() or not path.exists())
    except OSError:
        return False


def _guard_kept_secrets(old: Mapping[str, Any], keys: Keys) -> None:
    """A secret that is kept must not follow a new address to someone who never knew it."""
    for key in old:
        if key.removesuffix("_env").removesuffix("_file") in _SENT and key not in keys:
            raise RequestError(422, phrase("setup.retype", key=key))


def _only_in_file(key: str) -> RequestError:
    return RequestError(422, phrase("setup.only_in_file", key=key[:40]))
