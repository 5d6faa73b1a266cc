"""Reads the answers to `windguard books new`. A ValueError says what to type instead."""

import re
import unicodedata
from datetime import date

from pydantic import TypeAdapter, ValidationError

from windguard.schema import Day

UNSURE = ("", "?")


def title(answer: str) -> str:
    return optional(answer) or "Tent"


def optional(answer: str) -> str | None:
    return None if answer in UNSURE else answer


def _number(answer: str, unit: str) -> float | None:
    match = re.fullmatch(rf"(\d{{1,4}}(?:[.,]\d+)?) *(?:{unit})?", answer, re.I)
    return float(match[1].replace(",", ".")) if match else None


def metres(answer: str) -> float:
    height = _number(answer, "m|met(?:er|re)s?")
    if height is None or not 1 <= height <= 200:
        raise ValueError("give metres from 1 to 200, as in 4.5; if you must guess, guess high")
    return height


def any_metres(answer: str) -> float | None:
    return None if answer in UNSURE else metres(answer)


def snow(answer: str) -> float:
    depth = 0 if answer.lower() in (*UNSURE, "no", "none") else _number(answer, "cm")
    if depth is None:
        raise ValueError("give centimetres, as in 4")
    return depth


def day(answer: str) -> date | None:
    try:
        return None if answer in UNSURE else TypeAdapter(Day).validate_python(answer)
    except ValidationError:
        raise ValueError("write year-month-day, as in 2027-03-26") from None


def setups(answer: str) -> dict[str, str]:
    names = [name.strip() for name in answer.split(",") if name.strip()]
    # A lone word with hyphens would be taken for one of WindGuard's own labels.
    by_id = {slug(name): name[0].upper() + name[1:] for name in names}
    if len(by_id) < max(2, len(names)):
        raise ValueError("give two or more different names, as in: light ballast, full ballast")
    return by_id


def slug(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name.lower()).encode("ascii", "ignore").decode()
    return "-".join(re.findall(r"[a-z0-9]+", plain))[:40] or "tent"
