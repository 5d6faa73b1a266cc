"""An alert's text as a service takes it."""

import re

from windguard.alerts.alert import Alert

# Control characters but the line break, halves of surrogate pairs, and what reverses text.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")
_CUT = "…"


def plain(text: str) -> str:
    return _UNSAFE.sub("", text.replace("\t", " "))


def fit(text: str, limit: int, encoding: str = "utf-16-le") -> str:
    """Cuts to `limit` code units. The action is at the start and the time on the last line,
    so the cut falls before that line."""
    text = plain(text)
    room = limit * len(" ".encode(encoding))
    if len(text.encode(encoding)) <= room:
        return text
    ending = f"{_CUT}\n{text.splitlines()[-1]}"
    if len(ending.encode(encoding)) > room // 2:
        ending = _CUT
    start = text.encode(encoding)[: room - len(ending.encode(encoding))]
    return start.decode(encoding, "ignore") + ending


def fit_body(alert: Alert, limit: int, encoding: str = "utf-16-le") -> str:
    body = fit(alert.body, limit, encoding)
    whole = body == plain(alert.body)
    return body if whole else fit(alert.with_names_first().body, limit, encoding)
