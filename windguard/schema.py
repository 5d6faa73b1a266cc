"""What site files and book files share: strict tables, and errors that name key and remedy."""

import difflib
from collections.abc import Iterable
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from windguard.errors import UserError
from windguard.units import Unit, parse_speed, parse_unit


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
            for key in data:
                if key not in cls.model_fields:
                    raise ValueError(f"unknown key {key!r}; {suggest(key, cls.model_fields)}")
        return data


Speed = Annotated[float, BeforeValidator(lambda value: parse_speed(str(value)))]
SpeedUnit = Annotated[Unit, BeforeValidator(lambda value: parse_unit(str(value)))]

T = TypeVar("T", bound=BaseModel)


def validate(model: type[T], data: Any, source: str) -> T:
    """Checks `data`; `source` names the file, and the table in it, for the error message."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"])
        raise UserError(f"{source}: {place}: {first['msg']}") from None
