"""Times as sensors, loggers and spreadsheets spell them."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, tzinfo

_CLOCK = (
    r"(?:[T_,\s]+(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r"(?:\s*(?P<half>[AP])\.?M\b\.?)?"
    r"(?:\s?(?P<zone>(?:UTC|GMT)?[+-]\d\d:?\d\d|[+-]\d\d\b(?![.,])|Z|UTC|GMT))?)"
)
_DATE = r"(?P<a>\d{1,4}|[A-Z]{3,9})[-/. ]+(?P<b>\d\d?|[A-Z]{3,9})[-/., ]+(?P<c>\d{1,4})"
_WRITTEN = re.compile(f"{_DATE}{_CLOCK}?", re.IGNORECASE)
_UNIX = r"\d{13}|\d{9,10}(?:\.\d+)?"
_IS_UNIX = re.compile(_UNIX).fullmatch
_IS_SERIAL_DAY = re.compile(r"[2-6]\d{4}(?:[.,]\d+)?").fullmatch
_PREFIX = re.compile(
    rf"[\[\"]?({_DATE}{_CLOCK}|(?:{_UNIX})(?![\d.]))[\]\"]?[\s,;:]*", re.IGNORECASE
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


class UnsettledError(Exception):
    """The file can be read in several ways. The message names the option that settles it."""


def split_prefix(line: str) -> tuple[str, str]:
    """A logger's time at the start of a line (or ""), and the rest."""
    match = _PREFIX.match(line)
    return (match[1], line[match.end() :]) if match else ("", line)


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
        self._zone = zone
        self._order = date_order
        self._last: datetime | None = None

    def learn_order(self, texts: Iterable[str]) -> None:
        """Looks ahead for a day over 12, but only where the dates need it."""
        if self._order:
            return
        for text in texts:
            if match := _WRITTEN.fullmatch(text.strip()):
                first, second = match["a"], match["b"]
                if len(first) > 2 or not second.isdigit():
                    return
                if max(int(first), int(second)) > 12:
                    self._order = "dmy" if int(first) > 12 else "mdy"
                    return
            elif _IS_UNIX(text):
                return

    def parse(self, text: str) -> datetime:
        """Raises ValueError for what is no time."""
        try:
            moment = self._as_written(text.strip())
            if moment.tzinfo is UTC:
                return moment
            return moment.astimezone(UTC) if moment.tzinfo else self._from_local(moment)
        except OverflowError:
            raise ValueError(text) from None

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
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1
        return century + int(year), number, int(day)

    def _from_local(self, local: datetime) -> datetime:
        if self._zone is None:
            self.assumed_utc = True
            return local.replace(tzinfo=UTC)
        moment = local.replace(tzinfo=self._zone).astimezone(UTC)
        if self._last and moment < self._last:
            # The hour that is repeated in autumn; at any other time, fold changes nothing.
            moment = max(moment, local.replace(tzinfo=self._zone, fold=1).astimezone(UTC))
        self._last = moment
        return moment
