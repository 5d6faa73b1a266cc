"""A site file's text, changed without disturbing its comments, order or spelling."""

import re
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import tomlkit
from tomlkit.items import AoT, Array, Comment, Table, Whitespace

_GONE = "\ue000removed\ue000"
_HEADING = re.compile(r"(?m)^[ \t]*\[(?P<list>\[)?[ \t]*(?P<name>\w+)[ \t]*(?P<dot>\.)?")


def set_top_key(text: str, key: str, value: str) -> str:
    first, *others = _pieces(text)
    return "".join([_set_top_key(first, key, value), *others])


def change_table(text: str, part: str, index: int, keys: Mapping[str, Any]) -> str:
    """A value of None takes its key out."""
    return _at(text, part, index, lambda piece, own: _change_table(piece, part, own, keys))


def remove_table(text: str, part: str, index: int) -> str:
    return _at(text, part, index, lambda piece, own: _remove_table(piece, part, own))


def add_table(text: str, part: str, keys: Mapping[str, Any]) -> str:
    pieces = _pieces(text)
    last = max((n for n, piece in enumerate(pieces) if _count(piece, part)), default=-1)
    pieces[last] = _add_table(pieces[last], part, keys)
    return "".join(pieces)


def _pieces(text: str) -> list[str]:
    """Cuts where a list of tables resumes, as tomlkit would move that part up to the first."""
    cuts, previous = [0], None
    seen: set[str] = set()
    for heading in _HEADING.finditer(text):
        name = heading["name"]
        if heading["list"] and not heading["dot"] and name in seen and name != previous:
            cuts.append(heading.start())
            seen.clear()
        seen.add(previous := name)
    return [text[start:end] for start, end in pairwise([*cuts, len(text)])]


def _count(piece: str, part: str) -> int:
    return len(_tables(tomlkit.parse(piece), part) or ())


def _at(text: str, part: str, index: int, change: Callable[[str, int], str]) -> str:
    pieces = _pieces(text)
    for number, piece in enumerate(pieces):
        if index < (count := _count(piece, part)):
            pieces[number] = change(piece, index)
            break
        index -= count
    return "".join(pieces)


def _set_top_key(text: str, key: str, value: str) -> str:
    document = tomlkit.parse(text)
    written = _spelling(document, key)
    if written in document and not isinstance(document[written], Table | AoT):
        document[written] = value
        return document.as_string()
    if written in document:
        _hollow(document[written])
        document = tomlkit.parse(_swept(document.as_string()))
    # tomlkit would put it under the comment that belongs to the first table.
    head, end = tomlkit.document(), 0
    for name, item in document.body:
        if isinstance(item, Table | AoT):
            break
        head.append(name, item)
        if name or (not end and isinstance(item, Whitespace)):
            end = len(head.as_string())
    text = document.as_string()
    return text[:end] + tomlkit.dumps({key: value}) + text[end:]


def _change_table(text: str, part: str, index: int, keys: Mapping[str, Any]) -> str:
    document = tomlkit.parse(text)
    table = _tables(document, part)[index]
    tail = _cut_tail(table)
    for key, value in keys.items():
        if value is None:
            table.pop(_spelling(table, key), None)
        else:
            table[_spelling(table, key)] = value
    for item in tail:
        table.add(item)
    return document.as_string()


def _add_table(text: str, part: str, keys: Mapping[str, Any]) -> str:
    document = tomlkit.parse(text)
    tables = _tables(document, part)
    given = {key: value for key, value in keys.items() if value is not None}
    if tables is None:
        return f"{text.rstrip()}\n\n{tomlkit.dumps({part: [given]})}"
    table = tomlkit.inline_table() if isinstance(tables, Array) else tomlkit.table()
    table.update(given)
    if isinstance(table, Table):
        for item in _cut_tail(tables[-1]):
            table.add(item)
    tables.append(table)
    if isinstance(table, Table):
        table.trivia.indent = "\n"
    return document.as_string()


def _remove_table(text: str, part: str, index: int) -> str:
    document = tomlkit.parse(text)
    tables = _tables(document, part)
    if isinstance(tables, Array):
        del tables[index]
    else:
        _hollow(tables[index])
    return _swept(document.as_string())


def _tables(document: tomlkit.TOMLDocument, part: str) -> Any:
    return document.get(_spelling(document, part))


def _spelling(table: Mapping[str, Any], key: str) -> str:
    return next((written for written in table if written.strip().lower() == key), key)


def _cut_tail(table: object) -> list[Comment | Whitespace]:
    """Comments after a blank line at a table's end speak of what follows, so they stay last."""
    if not isinstance(table, Table):
        return []
    body = table.value.body
    cut = len(body)
    for index in reversed(range(len(body))):
        if isinstance(body[index][1], Whitespace):
            cut = index
        elif not isinstance(body[index][1], Comment):
            break
    tail = [item for _, item in body[cut:] if isinstance(item, Comment | Whitespace)]
    del body[cut:]
    return tail


def _hollow(item: Any) -> None:
    """Empties tables and marks their headings: deleting one would take the next one's comments."""
    for table in item if isinstance(item, AoT) else [item]:
        for key in list(table):
            if isinstance(table[key], Table | AoT):
                _hollow(table[key])
            else:
                del table[key]
        table.comment(_GONE)


def _swept(text: str) -> str:
    return re.sub(rf"(?m)^.*{_GONE}\n\n?", "", text)
