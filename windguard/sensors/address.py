"""A sensor's `source`, taken apart. No error repeats the text, which may hold a password."""

import re
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, unquote

# Not urlsplit: people paste passwords with "/", "#" or "@" in them, and it would show the pieces.
_SOURCE = re.compile(
    r"(?P<scheme>[A-Za-z][A-Za-z0-9]*)://(?:(?P<login>.*)@)?"
    r"(?P<host>\[[0-9A-Za-z:.%]+\]|[\w.-]*)(?::(?P<port>[0-9]{1,5}))?"
    r"(?P<path>/[^?\x00]*)?(?:\?(?P<query>.*))?"
)


@dataclass(frozen=True)
class Address:
    scheme: str
    host: str
    port: int | None
    path: str
    keys: dict[str, str] = field(repr=False)
    """The login and the query, which stand for site-file keys of the same names."""
    shown: str
    """The source without login and query."""
    url: str = field(default="", repr=False)
    """The whole source, where its query is the server's business."""


def parse_address(source: str) -> Address:
    match = _SOURCE.fullmatch(source)
    if not match:
        raise ValueError(
            'write it like "serial:///dev/ttyUSB0?baud=4800", "tcp://host:port", '
            '"udp://0.0.0.0:port" or "mqtt://host:port/topic"'
        )
    port = int(match["port"]) if match["port"] else None
    if port is not None and not 0 < port < 65536:
        raise ValueError("the port must be from 1 to 65535")
    keys = dict(parse_qsl(match["query"] or "", keep_blank_values=True))
    if match["login"]:
        user, colon, password = match["login"].partition(":")
        keys["user"] = unquote(user)
        if colon:
            keys["password"] = unquote(password)
    scheme, path = match["scheme"].lower(), match["path"] or ""
    shown = f"{scheme}://{match['host']}{f':{port}' if port else ''}{path}"
    return Address(scheme, match["host"].strip("[]"), port, unquote(path), keys, shown)
