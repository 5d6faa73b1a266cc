"""The one place that decodes users' text files, however their editor saved them."""

import codecs
import io
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from windguard.errors import UserError

MAX_TOML_BYTES = 1024 * 1024

_SAMPLE_BYTES = 64 * 1024
_WESTERN_FALLBACK = "windguard-western"
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp850",
    "mac_roman",
    "cp932",
    "gbk",
    "cp949",
)
# UTF-32 comes first: its little-endian mark starts like UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Latin text in a wide encoding has zero bytes in fixed places of every four.
_ZERO_PATTERNS = {
    (1, 2, 3): "utf-32-le",
    (0, 1, 2): "utf-32-be",
    (1, 3): "utf-16-le",
    (0, 2): "utf-16-be",
}
_ODD_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")
# A string or comment, which stays as it is, or else a string in a word processor's quotes.
_QUOTED = re.compile(
    r"""(?P<plain>\"\"\"(?s:.*?)\"\"\"|'''(?s:.*?)'''|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*)"""
    r"""|["“”„](?P<double>[^"“”\n]{0,2000})["“”]"""
    r"""|['‘’‚](?P<single>[^'‘’\n]{0,2000})['‘’]"""
)


def _read_as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WESTERN_FALLBACK, _read_as_western)


def _encoding_of(sample: bytes) -> str:
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    columns = (sample[place::4] for place in range(4))
    zeros = tuple(i for i, column in enumerate(columns) if column.count(0) * 2 > len(column))
    return _ZERO_PATTERNS.get(zeros, "utf-8")


@contextmanager
def _open_bytes(path: Path) -> Iterator["io.BufferedReader[io.FileIO]"]:
    try:
        file = io.BufferedReader(io.FileIO(path), _SAMPLE_BYTES)
    except FileNotFoundError:
        raise UserError(f"{path}: no such file; check the name and the folder") from None
    except IsADirectoryError:
        raise UserError(f"{path}: this is a folder; name a file in it") from None
    except OSError as error:
        raise UserError(
            f"{path}: cannot be read ({error.strerror}); check the path and its permissions"
        ) from None
    with file:
        yield file


@contextmanager
def open_text(path: Path | str) -> Iterator[io.TextIOWrapper]:
    """Streams a text file of any size, with every line ending as "\\n".

    Bytes that are not UTF-8 are read as Windows-1252, so line noise never stops the reading.
    `file.buffer.tell()` says how many bytes have been read.
    """
    with _open_bytes(Path(path)) as raw:
        encoding = _encoding_of(raw.peek())
        errors = _WESTERN_FALLBACK if encoding.startswith("utf-8") else "replace"
        yield io.TextIOWrapper(raw, encoding, errors)


def read_toml(path: Path | str) -> dict[str, Any]:
    """Reads a TOML file as a person typed it. Keys come back in lower case."""
    return parse_toml(read_toml_text(path), path)


def read_toml_text(path: Path | str) -> str:
    with _open_bytes(Path(path)) as file:
        content = file.read(MAX_TOML_BYTES + 1)
    if len(content) > MAX_TOML_BYTES:
        raise UserError(f"{path}: larger than 1 MiB, the most for a TOML file; check the name")
    text = toml_text(content)
    if "\0" in text or text.startswith("{\\rtf"):
        raise UserError(f"{path}: not a plain text file; save it as plain text (UTF-8)")
    return text


def parse_toml(text: str, path: Path | str) -> dict[str, Any]:
    try:
        data: dict[str, Any] = _lower_keys(tomllib.loads(text), path)
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path}: {_explain(str(error), text)}") from None
    except (RecursionError, ValueError):
        raise UserError(f"{path}: a value is too long or too deeply nested; shorten it") from None
    return data


def toml_text(content: bytes) -> str:
    """The text without what word processors add: odd spaces, and curly quotes that break it."""
    text = _INVISIBLE.sub("", _ODD_SPACES.sub(" ", re.sub(r"\r\n?", "\n", decode(content))))
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError):
        return _QUOTED.sub(_straighten, text)
    return text


def decode(content: bytes) -> str:
    encoding = _encoding_of(content)
    text = content.decode(encoding, "replace")
    if not encoding.startswith("utf-8"):
        return text
    broken = text.count("\ufffd")
    # A stray byte among good UTF-8 letters does not make it a legacy file.
    if broken * 2 <= sum(not letter.isascii() for letter in text) - broken or encoding != "utf-8":
        return content.decode(encoding, _WESTERN_FALLBACK)
    return content.decode(_code_page(content), "replace")


def _code_page(content: bytes) -> str:
    """Windows-1252, unless the text is plainly not that. Only names depend on the choice."""
    western = content.decode("cp1252", "replace")
    # Other alphabets turn into runs of accents; DOS and Mac accents into signs inside words.
    if not re.search(r"\ufffd|[¡-ÿ]{4}|[A-Za-z][ƒ„†‡ˆ‰Š‹ŒŽ˜›Ÿ¡-¬¯¹¿][a-z]", western):
        return "cp1252"
    from charset_normalizer import from_bytes

    telling = b"\n".join(line for line in content.splitlines() if not line.isascii())
    best = from_bytes(telling, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else "cp1252"


def _straighten(match: re.Match[str]) -> str:
    if match["double"] is not None:
        return f'"{match["double"]}"'
    return match["plain"] or f"'{match['single']}'"


def _lower_keys(value: Any, path: Path | str) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item, path) for item in value]
    if not isinstance(value, dict):
        return value
    table: dict[str, Any] = {}
    for written, item in value.items():
        key = written.strip().lower()
        if key in table:
            # Merging [[Sensors]] with [[sensors]] would lose their order, which has a meaning.
            raise UserError(f"{path}: {key!r} is written in two ways; use lower case for both")
        table[key] = _lower_keys(item, path)
    return table


def _explain(message: str, text: str) -> str:
    """Never quotes the line, which may hold a password."""
    lines = text.rstrip().split("\n")
    found = re.search(r"\(at line (\d+)", message)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line, cause = lines[number - 1], message.partition(" (at ")[0]
    if re.search("overwrite|twice|redefine|mutate|Duplicate", cause):
        remedy = "give each key once, and start each table of a list with [[double brackets]]"
    elif "\\" in line and not line.isascii():
        remedy = "save the file as UTF-8, and put text that has a backslash in 'single quotes'"
    elif "\\" in line:
        remedy = "put text that has a backslash in 'single quotes'"
    elif re.search(r"=\s*\d+,\d+\s*(#|$)", line):
        remedy = "write decimals with a point, as in 4.5"
    elif line.startswith("```"):
        remedy = "remove the ``` lines that were copied with the text"
    elif line.lstrip().startswith("["):
        remedy = "write a heading as [name] or [[name]], alone on its line"
    else:
        remedy = 'write key = value, with text and speeds in quotes, as in "17 m/s"'
    return f"line {number}: {cause[:1].lower()}{cause[1:]}; {remedy}"
