"""Cuts a table's lines into cells, and reads the cells that hold wind."""

import csv
import re
import unicodedata
from functools import lru_cache

from windguard.monitor.readings import HIGHEST_POSSIBLE_SPEED
from windguard.sensors.decoding import NUMBER_AND_UNIT, parse_direction, parse_number
from windguard.sensors.tables.vocabulary import Measure
from windguard.sensors.times import UnsettledError
from windguard.units import Unit, parse_unit

BLANKS = " "
"""The separator of a table whose columns are lined up with spaces."""
WORD = re.compile(r"\d\d?:\d\d(?::\d\d)? (?:[AaPp][Mm]|[ap])(?!\S)|\S+")

_NO_VALUE = re.compile(r"[-*/_.?—–]*|nan|mm?|nil|nd|n\.?a\.?|n\.v\.t\.?|missing|#[\w/]+[!?]?", re.I)
_MISSING_CODE = re.compile(r"-?(99+(\.9+)?|[67]999|888+(\.8+)?|3276[78]|3276\.[78])|65535|6553\.5")
_SHORT_CELL = 16
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {point: 22.5 * at for at, point in enumerate(_POINTS.split())}
_SPELLED = {"NORTH": "N", "EAST": "E", "SOUTH": "S", "WEST": "W", "Z": "S", "Ø": "E", "V": "W"}


def split(line: str, separator: str) -> list[str]:
    if not line.isascii():  # Full-width digits and no-break spaces.
        line = unicodedata.normalize("NFKC", line)
    if "\x1b" in line:  # Colours, in what was saved from a terminal.
        line = re.sub(r"\x1b\[[\d;]*m", "", line)
    if separator == BLANKS:
        return WORD.findall(line)
    if separator != ",":  # Left by a spreadsheet that took the file for comma-separated.
        line = line.rstrip(",")
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def speed(text: str, measure: Measure | None) -> float | None:
    """In m/s. None for a missing value; ValueError for anything else that is no speed."""
    return (_known_speed if len(text) <= _SHORT_CELL else _speed)(text, measure)


def _speed(text: str, measure: Measure | None) -> float | None:
    text = text.strip().lstrip("'")
    if _NO_VALUE.fullmatch(text):
        return None
    if text.casefold() == "calm":
        return 0.0
    if measure and measure.unit is Unit.FPM and re.fullmatch(r"[1-9]\d?,\d{3}(\.\d+)?", text):
        text = text.replace(",", "")  # In this unit alone, wind runs into the thousands.
    try:
        number = parse_number(text)
    except ValueError:
        match = NUMBER_AND_UNIT.fullmatch(text)
        if not match or not match[2]:
            raise
        number, measure = parse_number(match[1]), Measure(parse_unit(match[2]))
    if number is None:
        return None
    if measure is None:
        raise UnsettledError(f"the speed {text} has no unit; add --unit m/s, or km/h, mph or kn")
    value = measure.unit.to_ms(number / (1 / measure.scale))
    # 99 is a code where no wind could be that strong, but 99 km/h is a storm.
    if not 0 <= value <= HIGHEST_POSSIBLE_SPEED and _MISSING_CODE.fullmatch(f"{number:g}"):
        return None
    return value


# A logger writes the same few thousand values over and over.
_known_speed = lru_cache(4096)(_speed)


def has_own_unit(text: str) -> bool:
    match = NUMBER_AND_UNIT.fullmatch(text.strip())
    return bool(match and match[2])


def direction(text: str, letter_o: str | None) -> float | None:
    """`letter_o` is "E" where O is Oost or Ost, "W" where it is Ouest or Oeste, else None."""
    text = text.strip().rstrip("°º ")
    if not text[:1].isalpha():
        return parse_direction(text)
    point = re.sub("[- ]", "", text.upper())
    for spelled, letter in _SPELLED.items():
        point = point.replace(spelled, letter)
    return _COMPASS.get(point.replace("L", "E").replace("O", letter_o or "O"))


def meaning_of_o(name: str, points: list[str]) -> str | None:
    """By the other letters in use, or else by the language of the column's name."""
    letters = "".join(point for point in map(str.strip, points) if len(point) <= 3).upper()
    if "W" in letters or "V" in letters or re.search("richt|riktning", name, re.I):
        return "E"
    return "W" if "E" in letters or re.search("vent|dire[cç][cçã]", name, re.I) else None
