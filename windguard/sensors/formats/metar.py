"""Airfields' weather reports: METAR and SPECI, alone or in bulletins."""

import re
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from pydantic import field_validator

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.schema import Table
from windguard.sensors.decoding import LONGEST_MESSAGE, NO_SPEED, BaseDecoder, Decoded
from windguard.sensors.formats import _stations as stations
from windguard.sensors.windfile import WindFile
from windguard.units import Unit

SCHEMES = ("https", "http", "file")
STALE_SECONDS = 80 * 60.0
"""An hour until the next report, and 20 minutes for that to be published and fetched."""
IMPLIED = {"station": True, "stale_seconds": STALE_SECONDS}

_INTERVAL = 1800.0
_AHEAD = timedelta(minutes=10)
_DAY = timedelta(days=1)
_UNITS = {"KT": Unit.KNOTS, "MPS": Unit.MS, "KMH": Unit.KMH}

_WORD = re.compile(r"((?:19|20)\d\d)[-/]?(\d\d)[-/]?(\d\d)[ T]?\d\d:?\d\d|[A-Z0-9/]+|=")
_STATION = re.compile(r"[A-Z][A-Z0-9]{3}")
_TIME = re.compile(r"(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])([0-5]\d)Z")
_CORRECTED = re.compile(r"CORR?|CC[A-Z]")
_FORECAST_PERIOD = re.compile(r"\d{4}/\d{4}")
# The library would guess a missing unit, and so accept a group that was cut short.
_WIND = re.compile(r"(\d{3}|VRB|///)(P?\d{2,3}|//)(GP?\d{2,3}|G//)?(KT|MPS|KMH)", re.ASCII)

_NO_REPORT = Rejected(Flaw.GARBLED, "no METAR")
_BAD_WIND = Rejected(Flaw.GARBLED, "the wind group cannot be read")
_OLD = Rejected(Flaw.OLD, "an old report")


class Settings(Table):
    device: str | None = None
    stale_seconds: float = STALE_SECONDS

    @field_validator("device")
    @classmethod
    def _icao(cls, device: str) -> str:
        if not _STATION.fullmatch(device := device.strip().upper()):
            raise ValueError('give the airfield\'s four-letter ICAO code, such as "EHAM"')
        return device


class _Report(NamedTuple):
    station: str
    stamp: str
    dated: datetime | None
    """The day that an archive wrote before it. The report itself has no month."""
    corrected: bool
    group: str = ""

    def time(self, latest: datetime) -> datetime:
        """The last moment with its day and hour, up to its archive's date or else `latest`."""
        day, hour, minute = (int(self.stamp[at : at + 2]) for at in (0, 2, 4))
        latest = self.dated + 2 * _DAY if self.dated else latest
        found = latest.replace(hour=hour, minute=minute, second=0, microsecond=0)
        while found.day != day or found > latest:
            found -= _DAY
        return found


def _reports(lines: Iterable[str]) -> Iterator[_Report]:
    """Only the group after the time is the wind: later ones are forecasts or earlier peaks."""
    dated = report = None
    before = last = ""
    for match in (match for line in lines for match in _WORD.finditer(line.upper())):
        word = match[0]
        if report and _CORRECTED.fullmatch(word):
            report = report._replace(corrected=True)
        elif report and word not in ("AUTO", "RTD"):
            if not _FORECAST_PERIOD.fullmatch(word):
                yield report._replace(group=word)
            report = None
        if match[1]:
            with suppress(ValueError):
                dated = datetime(int(match[1]), int(match[2]), int(match[3]), tzinfo=UTC)
        elif _TIME.fullmatch(word) and _STATION.fullmatch(last) and before != "TAF":
            report = _Report(last, word, dated, before == "COR")
        before, last = last, word
    if report:
        yield report


def _wind(group: str) -> Decoded:
    from metar.Metar import Metar

    match = _WIND.fullmatch(group)
    if not match:
        return _BAD_WIND if group.endswith(tuple(_UNITS)) else NO_SPEED
    if match[1].isdecimal() and int(match[1]) > 360:
        group = "///" + group[3:]
    # The group alone, so that an odd cloud or remark cannot cost the wind.
    parsed = Metar(f"ZZZZ 010000Z {group}")
    # "P99" is more than 99: at least 100.
    speed, gust = (
        None if value is None else _UNITS[match[4]].to_ms(value.value() + ("P" in text))
        for value, text in ((parsed.wind_speed, match[2]), (parsed.wind_gust, match[3]))
    )
    if speed is None and gust is None:
        return NO_SPEED
    direction = parsed.wind_dir.value() % 360 if parsed.wind_dir and speed != 0 else None
    # Gusts are only reported from 10 kn over the mean, so one that is absent is estimated.
    return Reading(speed, gust, direction, averaged=True, interval=_INTERVAL)


class Decoder(BaseDecoder):
    """Takes a whole document, and gives the chosen station's newest report once."""

    sender_matters = False

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._notices: list[Phrase] = []
        self._counted: tuple[datetime, bool, float] | None = None
        self._newest, self._newest_since = "", 0.0

    def restart(self, *, midstream: bool = False) -> None:
        """Documents come whole."""

    def chunk(self, data: bytes, now: float) -> list[Decoded]:
        return [_NO_REPORT]

    def notices(self) -> list[Phrase]:
        return self._notices

    def message(self, data: bytes, now: float) -> list[Decoded]:
        reports = list(_reports([data.decode(errors="replace")]))
        heard = {report.station for report in reports}
        chosen = self._settings.device or (min(heard) if len(heard) == 1 else "")
        if chosen in heard:
            return self._take([each for each in reports if each.station == chosen], now)
        key = "metar.none" if not heard else "metar.absent" if chosen else "metar.choose"
        self._notices = [phrase(key, chosen=chosen, heard=stations.listed(heard))]
        return [] if heard else [_NO_REPORT]

    def _take(self, reports: list[_Report], now: float) -> list[Decoded]:
        wall = datetime.fromtimestamp(time.time(), UTC)
        winds = [
            ((each.time(wall + _AHEAD), each.corrected, wind.gust or wind.speed or 0.0), each, wind)
            for each in reports
            if isinstance(wind := _wind(each.group), Reading)
        ]
        if not winds:
            self._notices = [phrase("metar.no_wind", chosen=reports[0].station)]
            return [NO_SPEED]
        rank, report, wind = max(winds, key=lambda found: found[0])
        if report.stamp != self._newest:
            self._newest, self._newest_since = report.stamp, now
        age = (wall - rank[0]).total_seconds()
        # A report that is never replaced would look new again in a month.
        oldest = max(age, now - self._newest_since)
        if age < -_AHEAD.total_seconds() or oldest > self._settings.stale_seconds:
            self._notices = [phrase("metar.old", chosen=report.station, stamp=report.stamp)]
            return [_OLD]
        self._notices = []
        if self._counted and rank <= self._counted and self._counted[0] <= wall + _AHEAD:
            return []
        self._counted = rank
        # Without `time`, which would be held against the pace of a quick sensor.
        return [wind._replace(age=max(age, 0.0))]


def score(lines: list[str]) -> int:
    return 2 * len(lines) if any(_WIND.fullmatch(each.group) for each in _reports(lines)) else 0


def read(file: WindFile) -> Iterator[Decoded]:
    wanted = (file.options.talker or "").upper()
    saved = datetime.fromtimestamp(file.path.stat().st_mtime, UTC)
    heard: set[str] = set()
    found = undated = False
    lines = (line for line in file.lines(longest=LONGEST_MESSAGE) if isinstance(line, str))
    for report in _reports(lines):
        if len(heard) < stations.MOST_STATIONS:
            heard.add(report.station)
        if wanted in ("", report.station):
            found, undated = True, undated or not report.dated
            wind = _wind(report.group)
            time = report.time(saved + _AHEAD)
            yield wind._replace(time=time) if isinstance(wind, Reading) else wind
    if heard and not found:
        raise file.error(f"--device: {wanted!r} is not in it; use {stations.listed(heard)}")
    if len(heard) > 1 and not wanted:
        file.note(
            f"The reports of several stations are mixed: {stations.listed(heard)}. "
            f"To read one, add --device {min(heard)}"
        )
    if undated:
        file.note(
            f"A METAR has no month; each was taken to be from the month up to {saved:%Y-%m-%d}, "
            "the file's date. For other months, put a line such as 2024/07/13 18:25 before each"
        )
