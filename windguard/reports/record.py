"""All that the log holds about one period."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property

from windguard.errors import UserError
from windguard.language import Phrase, Voice, phrase
from windguard.monitor.levels import Level
from windguard.monitor.specs import HAND_HELD
from windguard.reports.gaps import Gap, find_gaps
from windguard.reports.setting import Setting
from windguard.store import history, series
from windguard.store.chain import Verdict
from windguard.store.database import Database
from windguard.store.history import Run
from windguard.store.queries import StoredEvent


class ReportError(UserError):
    """In English on the command line; the page says `why` in the site's language."""

    def __init__(self, why: Phrase) -> None:
        super().__init__(Voice().say(why))
        self.why = why


@dataclass(frozen=True)
class Record:
    setting: Setting
    made: datetime
    start: datetime
    end: datetime
    measured: tuple[datetime, datetime]
    """The part of the period in which wind can have been logged."""
    events: list[StoredEvent]
    watched: dict[str, list[str]]
    """The structures of each sensor."""
    runs: list[Run]
    gaps: list[Gap]
    chain: Verdict
    clock_changes: list[tuple[datetime, bool]]

    @cached_property
    def came_down(self) -> set[int]:
        """The `level` events of taking a structure down, whose `normal` is not calm wind."""
        moments = {(at, e.structure) for _, at, e in self.events if e.type == "taken_down"}
        return {
            number
            for number, at, e in self.events
            if e.type == "level" and e.level is Level.NORMAL and (at, e.structure) in moments
        }

    def clock_unset(self, moment: datetime) -> bool:
        """For wind and gaps. An event has a mark of its own."""
        place = bisect_right(self.clock_changes, moment, key=lambda change: change[0])
        return bool(self.clock_changes) and self.clock_changes[max(place - 1, 0)][1]

    def simulated(self, start: datetime, end: datetime | None = None) -> bool:
        """Whether simulated wind blew at this moment, or anywhere in this range."""
        return any(
            run.simulated and run.start <= (end or start) and start <= run.end for run in self.runs
        )


def read_moment(text: str | None, zone: tzinfo, *, closing: bool = False) -> datetime | None:
    """A time without an offset is local. A date alone that closes a period includes that day."""
    if text is None:
        return None
    text = text.strip().upper()
    try:
        moment = datetime.fromisoformat(text)
        if closing and re.fullmatch(r"\d{4}-?\d\d-?\d\d", text):
            moment += timedelta(days=1)
        # Of an hour that the clocks repeat, a period takes both.
        return moment.replace(tzinfo=moment.tzinfo or zone, fold=int(closing)).astimezone(UTC)
    except (ValueError, OverflowError):
        raise ReportError(phrase("report.bad_time", text=repr(text[:40]))) from None


def gather(
    setting: Setting,
    database: Database,
    period: tuple[datetime | None, datetime | None],
    chain: Verdict,
    most_events: int,
) -> Record:
    now = datetime.now(UTC)
    since, until = period
    if since and until and since >= until:
        raise ReportError(phrase("report.backwards"))
    if (span := series.logged_span(database)) is None:
        raise ReportError(phrase("report.empty_log"))
    runs = history.runs(database)
    over = bool(runs) and runs[-1].stopped
    latest = max(now, span[1])
    start = since or span[0]
    end = min(until, latest) if until else span[1] if over else latest
    if start >= span[1] or end <= span[0]:
        first, last = (moment.astimezone(setting.voice.zone) for moment in span)
        raise ReportError(phrase("report.outside", start=f"{first:%F %R}", end=f"{last:%F %R}"))
    events = history.events_in(database, start, end, most_events + 1)
    if len(events) > most_events:
        raise ReportError(phrase("report.too_long", most=most_events))

    # Unless it is asked about, the time before the first start and after the last stop is no gap.
    began = min((run.start for run in runs), default=start)
    watch = since or min(began, end), runs[-1].end if over and not until else end
    measured = max(start, began.replace(microsecond=0)), min(end, span[1])
    watched = _watched(setting, database, measured)
    gaps = find_gaps(database, runs, list(watched), *watch)
    clock = history.clock_changes(database)
    return Record(setting, now, start, end, measured, events, watched, runs, gaps, chain, clock)


def _watched(
    setting: Setting, database: Database, measured: tuple[datetime, datetime]
) -> dict[str, list[str]]:
    watched: dict[str, list[str]] = {}
    for structure, subject in setting.structures.items():
        for sensor in subject.sensors:
            watched.setdefault(sensor, []).append(structure)
    for structure, sensor in history.watched_pairs(database, measured[1]):
        known = sensor == HAND_HELD.id or structure in watched.get(sensor, ())
        if not known and series.wind_series(database, sensor, *measured, 1):
            watched.setdefault(sensor, []).append(structure)
    return watched
