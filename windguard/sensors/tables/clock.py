"""Which columns hold a row's time, and how they make one text that `Times` can read."""

import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import pairwise

from windguard.sensors.tables.cells import split
from windguard.sensors.tables.header import Header
from windguard.sensors.tables.vocabulary import is_of_an_extreme
from windguard.sensors.times import is_written_date

Stamp = Callable[[list[str]], str]

_PARTS = ("year", "month", "day", "hour", "minute", "second")
_CLOCK = re.compile(
    r"\d\d?[:h]\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?(m\.?)?|utc|z|[-+][\d:]+|uhr|uur|h|hrs)?", re.I
)
_HALF_OF_DAY = re.compile(r"[ap]\.?m\.?", re.IGNORECASE).fullmatch
_YEAR_FIRST = re.compile(r"(?<!y)yy\W?mm\W?dd", re.IGNORECASE).search
_HOURS = re.compile(r"\d{1,4}(\s*UTC)?|\d\d?\.\d\d").fullmatch
_COMPACT = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-2]\d|3[01])(?:[ T]?([01]\d|2[0-4]):?(\d\d)?(\d\d)?)?(\.0)?"
)
# A spreadsheet gives a bare date the time of midnight.
_MIDNIGHT = re.compile(r"[ T]00:00(:00)?$")
_ZONE = re.compile(
    r"(?<![a-z])(?:UTC|GMT)(?![a-z])\s*(?:([-+−–]) ?(\d\d?)(?:[:.]?(\d\d)|[.,](5))?)?", re.I
)


def time_columns(header: Header) -> list[int]:
    columns = _date_and_clock(header)
    following = [at + 1 for at in columns[-1:] if header.values(at + 1)]
    return columns + [at for at in following if _mostly(header, at, _HALF_OF_DAY)]


def lacks_a_clock(header: Header, columns: list[int]) -> bool:
    """True if rows share a bare date, so that their clock is in a column that was not found."""
    dates = header.values(columns[0]) if len(columns) == 1 else []
    bare = all(is_written_date(text) and not _has_clock(text) for text in dates)
    return bare and len(set(dates)) < len(dates) and not header.having("station")


def _date_and_clock(header: Header) -> list[int]:
    """The cells decide, as names vary more than dates do; a name breaks the tie."""
    named = header.having("time")
    others = [at for at, name in enumerate(header.names) if not is_of_an_extreme(name)]
    columns = list(dict.fromkeys(named + others))
    dated = [at for at in columns if _mostly(header, at, is_written_date)]
    dated += [at for at in named if _mostly(header, at, _compact)]
    dated.sort(key=lambda at: at not in named)
    whole = [at for at in dated if any(map(_has_clock, header.values(at)))]
    clocks = [at for at in columns if _mostly(header, at, _CLOCK.fullmatch)]
    parts = {part: at for part in _PARTS for at in header.having(part)[:1]}
    if whole and not (clocks and dated[0] not in whole):
        return [next((at for at in whole if zone_of(header, [at])), whole[0])]
    if not dated and {"year", "month", "day"} <= parts.keys():
        dated, date = [parts["day"]], [parts[part] for part in _PARTS[:3]]
    else:
        # A spreadsheet's day number or Unix time has only its name to go by.
        date = dated[:1] or [at for at in named if at not in clocks][:1]
    if not date:
        return clocks[:1]
    if clocks:
        return date + clocks[:1]
    if dated and "hour" in parts:
        return date + [parts[part] for part in _PARTS[3:] if part in parts]
    hours = [at for at in named if dated and at not in dated and _mostly(header, at, _HOURS)]
    return date + hours[:1]


def _mostly(header: Header, column: int, fits: Callable[[str], object]) -> bool:
    values = header.values(column)[:20]
    return 2 * sum(1 for text in values if fits(text)) >= max(len(values), 1)


def _compact(text: str) -> re.Match[str] | None:
    """202407131800, also as a spreadsheet shows so large a number, if no digit was lost."""
    if power := re.fullmatch(r"(\d)[.,](\d+)E\+(\d\d)", text, re.IGNORECASE):
        text = power[1] + power[2] if len(power[2]) == int(power[3]) else ""
    elif re.fullmatch(r"\d{1,3}([., ]\d{3}){2,4}", text):
        text = re.sub(r"\D", "", text)
    return _COMPACT.fullmatch(text)


def _has_clock(text: str) -> bool:
    compact = _compact(text)
    if _MIDNIGHT.search(text):
        return False
    return bool(compact[4] if compact else re.search(r":|\d[T ]\d\d?[.h]\d\d", text))


def zone_of(header: Header, columns: list[int]) -> tzinfo | None:
    """The zone that the header states for these columns."""
    titles = [split(line, header.separator) for line in header.titles if line.strip(",; \t")]
    for names, values in pairwise(titles):  # As Open-Meteo writes it.
        seconds = dict(zip(names, values, strict=False)).get("utc_offset_seconds", "")
        if re.fullmatch(r"-?[0-5]?\d{1,4}", seconds):
            return timezone(timedelta(seconds=int(seconds)))
    stated = [f"{header.names[at]} {header.below[at]}" for at in columns]
    stated += [line for line in header.titles if re.match(r"\W*time ?zone", line, re.I)]
    match = _ZONE.search(" ".join(stated))
    if not match or not match[1] or int(match[2]) > 14:
        return UTC if match or header.service else None
    offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0) + 30 * bool(match[4]))
    return timezone(offset if match[1] == "+" else -offset)


def stamp_of(header: Header, columns: list[int]) -> Stamp:
    if not columns:
        return lambda _: ""
    first, last = columns[0], columns[-1]
    if len(columns) > 1 and _mostly(header, last, _HALF_OF_DAY):
        before = stamp_of(header, columns[:-1])
        return lambda row: f"{before(row)} {row[last].strip()}"
    year_first = _YEAR_FIRST(f"{header.names[first]} {header.below[first]}")
    in_parts = len(columns) >= 3 and _mostly(header, first, re.compile(r"\d{1,4}(\.0)?").fullmatch)
    compact = _mostly(header, first, _compact)
    if len(columns) == 1 and not compact and not year_first:
        return lambda row: row[first].strip()
    rest = columns[3 if in_parts else 1 :]
    # Beside 0030 or 1330, a bare 10 is ten past midnight.
    hhmm = len(rest) == 1 and any(re.match(r"\d{3}", text) for text in header.values(rest[0]))

    def stamp(row: list[str]) -> str:
        if in_parts:
            year, month, day = (_whole(row[at]) for at in columns[:3])
            date = f"{('19' if year >= '70' else '20') * (len(year) == 2)}{year}-{month}-{day}"
        else:
            date = row[first].strip()
            if year_first and re.match(r"\d\d[-/.]", date):
                date = f"{'19' if date >= '70' else '20'}{date}"
        if compact and (match := _compact(date)):
            year, month, day, hour, minute, second, _ = match.groups("00")
            date = f"{year}-{month}-{day} {hour}:{minute}:{second}"
        if not rest:
            return date
        clock = ":".join(_whole(row[at]) for at in rest)
        if bare := re.fullmatch(r"(\d{1,4})(\s*UTC)?", clock):
            digits = bare[1].zfill(4) if hhmm else f"{bare[1]}00"
            clock = f"{digits[:-2]}:{digits[-2:]}{bare[2] or ''}"
        if re.fullmatch(r"[2-6]\d{4}", date):  # A spreadsheet's day number.
            date = f"{datetime(1899, 12, 30, tzinfo=UTC) + timedelta(days=int(date)):%Y-%m-%d}"
        return f"{_MIDNIGHT.sub('', date)} {clock or '?'}"

    return stamp


def _whole(text: str) -> str:
    text = text.strip().removesuffix(".0")
    return text and text.zfill(2)
