"""What site files and book files share: strict tables, and errors that name key and remedy."""

import difflib
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from windguard.errors import UserError
from windguard.units import Unit, parse_speed, parse_unit

_NUMBER = "{input} is not a number; write one without quotes or unit, as in 10 or 4.5"
_WHOLE = "{input} is not a whole number; write one without quotes, as in 10"
_TABLE = "{input} is not a table; write a [heading] with its keys on the lines below"
_LIST = "must be a list; put values in [brackets], or head each table with [[double brackets]]"
_CHOICE = "{input} is not known; use {expected}"
# By pydantic's error type, or else by its first word.
_WORDING = {
    "missing": "missing; add it",
    "float": _NUMBER,
    "finite": _NUMBER,
    "int": _WHOLE,
    "bool": "{input} is neither true nor false; write one of those, without quotes",
    "string_type": "{input} is not text; write it in quotes",
    "string_too_short": "too short or empty; give at least {min_length} character(s)",
    "string_too_long": "too long; keep it to {max_length} characters",
    "string_pattern_mismatch": "{input} has characters that do not fit; it must match {pattern}",
    "greater_than": "{input} is too low; it must be more than {gt:g}",
    "greater_than_equal": "{input} is too low; it must be {ge:g} or more",
    "less_than": "{input} is too high; it must be less than {lt:g}",
    "less_than_equal": "{input} is too high; it must be {le:g} or less",
    "too_short": "too few; give at least {min_length}",
    "too_long": "too many; give at most {max_length}",
    "list": _LIST,
    "tuple": _LIST,
    "dict": _TABLE,
    "model": _TABLE,
    "enum": _CHOICE,
    "literal": _CHOICE,
    "value": "{error}",
}
_SECRET_KEY = re.compile("pass|secret|token|key|url|source|header")


def suggest(word: str, known: Iterable[str]) -> str:
    choices = sorted(known)
    nearest = difflib.get_close_matches(word.casefold(), choices, n=1, cutoff=0.5)
    return f"did you mean {nearest[0]!r}?" if nearest else f"use one of: {', '.join(choices)}"


class Table(BaseModel):
    """A TOML table in which an unknown key is an error: a misspelt limit must not be ignored."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            fields = {field.alias or name: field for name, field in cls.model_fields.items()}
            for key, value in data.items():
                if key not in fields:
                    raise ValueError(f"unknown key {key!r}; {suggest(key, fields)}")
                # pydantic would read `true` as the number 1.
                if isinstance(value, bool) and _is_number(fields[key].annotation):
                    raise ValueError(f"{key}: {_NUMBER.format(input=_shown(value))}")
        return data


def _is_number(annotation: object) -> bool:
    return annotation in (int, float) or any(map(_is_number, get_args(annotation)))


def _parse_day(value: object) -> date:
    """Year first, or day and month in an order that the numbers or the dots make plain."""
    text = str(value).strip()
    with suppress(ValueError):
        if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)( .*)?", text):
            return date(int(match[1]), int(match[2]), int(match[3]))
        if match := re.fullmatch(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})", text):
            first, second, year = int(match[1]), int(match[3]), int(match[4])
            if match[2] == "." or first > 12 or first == second:
                return date(year, second, first)
            if second > 12:
                return date(year, first, second)
    raise ValueError(f"{text!r} is not a clear date; write year-month-day, as in 2027-03-26")


Speed = Annotated[float, BeforeValidator(lambda value: parse_speed(str(value)))]
SpeedUnit = Annotated[Unit, BeforeValidator(lambda value: parse_unit(str(value)))]
Day = Annotated[date, BeforeValidator(_parse_day)]

T = TypeVar("T", bound=BaseModel)


def validate(model: type[T], data: Any, source: str) -> T:
    """Checks `data`; `source` names the file, and the table in it, for the error message."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        raise UserError(": ".join([source, *_place(first, data), _problem(first)])) from None


def _place(error: Mapping[str, Any], data: Any) -> list[str]:
    """Follows the error into the user's data, which leaves out pydantic's own path parts."""
    place: list[str] = []
    for part in error["loc"]:
        if isinstance(data, dict) and part in data:
            data = data[part]
            place.append(part)
        elif isinstance(data, list) and isinstance(part, int) and place:
            data = data[part]
            name = data.get("id") if isinstance(data, dict) else None
            place[-1] += f" {name!r}" if name and isinstance(name, str) else f" no. {part + 1}"
    if error["type"] == "missing":
        place.append(str(error["loc"][-1]))
    return place


def _problem(error: Mapping[str, Any]) -> str:
    kind = error["type"]
    wording = _WORDING.get(kind) or _WORDING.get(kind.partition("_")[0])
    if wording is None:
        return str(error["msg"]).replace("Input should", "must")
    secret = _SECRET_KEY.search(str(error["loc"])) or wording == _TABLE
    return wording.format(
        input="the value" if secret else _shown(error["input"]), **error.get("ctx", {})
    )


def _shown(value: object) -> str:
    if isinstance(value, dict | list):
        return "the value"
    text = repr(value) if isinstance(value, str) else str(value).lower()
    return text if len(text) <= 60 else f"{text[:57]}..."
