"""Times as sensors, loggers and spreadsheets spell them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import MAXYEAR, MINYEAR, UTC, datetime, timedelta, tzinfo

_CLOCK = (
    r"(?:[T_,\s]+(?P<hour>\d\d?)[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r"(?:\s*(?P<half>[AP])(?:\.?\s?M\b\.?|$))?"
    r"(?:\s?(?P<zone>(?:UTC|GMT)?[+-]\d\d:?\d\d|[+-]\d\d\b(?![.,])|Z|UTC|GMT))?)"
)
_DATE = r"(?P<a>\d{1,4}|[A-Z]{3,9})[-/. ]+(?P<b>\d\d?|[A-ZÄÉÛ]{3,9})[-/., ]+(?P<c>\d{1,4})"
_WEEKDAY = r"(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? )?"
_WRITTEN = re.compile(f"{_WEEKDAY}{_DATE}{_CLOCK}?(?: ?(?:Uhr|uur|hrs|h))?", re.IGNORECASE)
_UNIX = r"\d{13}|\d{9,10}(?:\.\d+)?"
_IS_UNIX = re.compile(_UNIX).fullmatch
_IS_SERIAL_DAY = re.compile(r"[2-6]\d{4}(?:[.,]\d+)?").fullmatch
_PREFIX = re.compile(
    rf"[\[\"]?({_DATE}{_CLOCK}|(?:{_UNIX})(?![\d.]))[\]\"]?[\s,;:]*", re.IGNORECASE
)
_MONTHS = (
    "jan|ene", "feb|f[eé]v", "m[aä]r|mrt|maa|mrz", "a[pvb]r", "ma[yij]|mei", "jun|juin",
    "jul|juil", "aug|ao[uû]|ago", "se[pt]", "o[cku]t", "nov", "d[eéi][cz]",
)  # fmt: skip
_HALF_HOUR = timedelta(minutes=30)


class UnsettledError(Exception):
    """The file can be read in several ways. The message names the option that settles it."""


def split_prefix(line: str) -> tuple[str, str]:
    """A logger's time at the start of a line (or ""), and the rest."""
    match = _PREFIX.match(line)
    return (match[1], line[match.end() :]) if match else ("", line)


def is_written_date(text: str) -> bool:
    """With or without a clock."""
    return bool(_WRITTEN.fullmatch(text) or re.match(r"\d{4}-?\d\d-?\d\dT\d", text))


def _month(name: str) -> int:
    for number, start in enumerate(_MONTHS, 1):
        if re.match(start, name.lower()):
            return number
    raise ValueError(name)


def unix_time(number: float) -> datetime:
    """Seconds, or milliseconds where seconds would be thousands of years away."""
    try:
        return datetime.fromtimestamp(number / 1000 if number > 1e11 else number, UTC)
    except (OverflowError, OSError):
        raise ValueError(number) from None


class Times:
    """Reads one file's or one sensor's times into UTC."""

    def __init__(self, zone: tzinfo | None = None, date_order: str | None = None) -> None:
        self.assumed_utc = False
        self.assumed_order: str | None = None
        self.zone = zone
        self._order = date_order
        self._last: datetime | None = None
        self._step = timedelta()

    def learn_order(self, texts: Iterable[str]) -> None:
        """Looks ahead for a day over 12, but only where the dates need it."""
        if self._order:
            return
        dotted = False
        for text in texts:
            if match := _WRITTEN.fullmatch(text.strip()):
                first, second = match["a"], match["b"]
                if len(first) > 2 or not second.isdigit():
                    return
                if max(int(first), int(second)) > 12:
                    self._assume("dmy" if int(first) > 12 else "mdy")
                    return
                dotted = f"{first}.{second}." in text
            elif _IS_UNIX(text) or is_written_date(text):
                return
        if dotted:  # No country writes the month first with dots.
            self._assume("dmy")

    def _assume(self, order: str) -> None:
        self._order, self.assumed_order = order, "day" if order == "dmy" else "month"

    def parse(self, text: str) -> datetime:
        """Raises ValueError for what is no time."""
        try:
            return self._in_utc(self._as_written(text.strip()))
        except OverflowError:
            raise ValueError(text) from None

    def as_written(self, text: str) -> datetime:
        """Without a zone, if the text has none. Raises ValueError for what is no time."""
        with suppress(OverflowError):
            moment = self._as_written(text.strip())
            if MINYEAR < moment.year < MAXYEAR:
                return moment
        raise ValueError(text)

    def all_in_utc(self, written: list[datetime]) -> list[datetime]:
        """For times in any order."""
        moments = [self._in_utc(moment) for moment in written]
        if self.zone is None or moments == sorted(moments):
            return moments
        # Order cannot tell the two autumn hours apart, so the second mention is the later.
        seen = set()
        for at, local in enumerate(written):
            if local.tzinfo is None:
                moments[at] = local.replace(tzinfo=self.zone, fold=local in seen).astimezone(UTC)
                seen.add(local)
        return moments

    def _in_utc(self, moment: datetime) -> datetime:
        if moment.tzinfo is UTC:
            return moment
        return moment.astimezone(UTC) if moment.tzinfo else self._from_local(moment)

    def _as_written(self, text: str) -> datetime:
        if text[4:5] == "-" or text[8:9] == "T":
            try:
                return datetime.fromisoformat(text)
            except ValueError:
                pass
        if _IS_UNIX(text):
            return unix_time(float(text))
        if _IS_SERIAL_DAY(text):
            seconds = round(float(text.replace(",", ".")) * 86400, 3)
            return datetime.fromisoformat("1899-12-30") + timedelta(seconds=seconds)
        match = _WRITTEN.fullmatch(text)
        if not match:
            raise ValueError(text)
        year, month, day = self._date(match["a"], match["b"], match["c"], text)
        hour = int(match["hour"] or 0)
        if match["half"]:
            hour = hour % 12 + 12 * (match["half"] in "Pp")
        offset = (match["zone"] or "").upper()
        offset = offset and (offset.lstrip("UTCGM") or "Z")
        seconds = float((match["second"] or "0").replace(",", "."))
        minute = int(match["minute"] or 0)
        if hour > 24 or minute > 59 or seconds >= 61:
            raise ValueError(text)
        midnight = datetime.fromisoformat(f"{year:04}-{month:02}-{day:02}T00:00{offset}")
        return midnight + timedelta(hours=hour, minutes=minute, seconds=seconds)

    def _date(self, first: str, second: str, third: str, text: str) -> tuple[int, int, int]:
        if first.isdigit() and len(first) == 4:
            year, month, day = first, second, third
        elif first.isalpha() or (second.isdigit() and self._order == "mdy"):
            month, day, year = first, second, third
        elif second.isalpha() or self._order == "dmy" or int(first) == int(second):
            day, month, year = first, second, third
        else:
            raise UnsettledError(
                f"{text!r} may have the day or the month first; add --date-order dmy or mdy"
            )
        century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
        number = int(month) if month.isdigit() else _month(month)
        return century + int(year), number, int(day)

    def _from_local(self, local: datetime) -> datetime:
        if self.zone is None:
            self.assumed_utc = True
            return local.replace(tzinfo=UTC)
        moment = local.replace(tzinfo=self.zone).astimezone(UTC)
        # In hourly rows the clock does not go back: it shows the same hour twice.
        again = moment == self._last and self._step > _HALF_HOUR
        if self._last and (moment < self._last or again):
            # The hour that is repeated in autumn; at any other time, fold changes nothing.
            moment = max(moment, local.replace(tzinfo=self.zone, fold=1).astimezone(UTC))
        self._step, self._last = moment - (self._last or moment), moment
        return moment
