"""A period as a PDF for a council or an insurer."""

from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from statistics import median

from reportlab.lib.colors import Color, HexColor
from reportlab.platypus import Flowable

from windguard.monitor.events import Event
from windguard.monitor.levels import Level
from windguard.reports.alarms import Alarm, find_alarms
from windguard.reports.event_words import NOTHING, Words, duration
from windguard.reports.layout import DANGER, MUTED, WIDTH, Cell, bind, heading, prose, strong, table
from windguard.reports.paper import missing_letters
from windguard.reports.record import Record
from windguard.reports.wind_chart import LEVEL_INKS, WindChart
from windguard.store import clock, series
from windguard.store.database import Database
from windguard.store.queries import StoredEvent

MOST_EVENTS = 10_000

_POINTS = 480
# A table's row cannot be split over pages, so a long text goes on in the next row.
_LETTERS_PER_ROW, _LONGEST_NAMES = 1500, 300
_DRILL_TINT = HexColor("#dfeafb")
_TINTS: dict[Level | None, Color] = {
    Level.WATCH: HexColor("#fff6cf"),
    Level.PREPARE: HexColor("#ffe4c9"),
    Level.EVACUATE: HexColor("#fbd9dc"),
}


def render(record: Record, database: Database) -> bytes:
    return _Report(record, database).bound()


def _short(words: str, most: int = _LONGEST_NAMES) -> str:
    return words if len(words) <= most else f"{words[:most]}…"


def _tint(event: Event) -> Color | None:
    if event.details.get("drill"):
        return _DRILL_TINT
    return _TINTS.get(event.level) if event.type == "level" else None


class _Report:
    def __init__(self, record: Record, database: Database) -> None:
        self._record, self._database, self._setting = record, database, record.setting
        self._say = Words(record.setting)
        self._alarms = find_alarms(record.events)
        self._simulated = record.simulated(record.start, record.end)
        self._wind = {
            sensor: series.wind_series(database, sensor, *record.measured, _POINTS)
            for sensor in record.watched
        }
        self._rises = [
            each
            for each in record.events
            if each.event.type == "level"
            and each.event.details.get("rise")
            and not each.event.details.get("drill")
        ]

    def bound(self) -> bytes:
        say, record = self._say, self._record
        parts = (self._summary, self._charts, self._responses, self._gaps, self._limits)
        story = [each for part in (*parts, self._events, self._integrity) for each in part()]
        title = f"{say('title')}: {_short(self._setting.name, 60)}"
        mark = f"[{say('simulated')}] " if self._simulated else ""
        head = (
            say.chain(record.chain) if record.chain.broken else say("head", head=record.chain.head)
        )
        return bind(story, title, self._setting.voice.language, [mark + title, head])

    def _titles(self, *keys: str) -> list[str]:
        return [self._say(key) for key in keys]

    def _summary(self) -> Iterator[Flowable]:
        say, record = self._say, self._record
        yield prose(say("title"), 13, ink=MUTED)
        yield prose(_short(self._setting.name), 24, bold=True)
        yield prose(say("period", start=say.local(record.start), end=say.local(record.end)), 11)
        made = say("made", time=say.local(record.made), zone=str(self._setting.voice.zone))
        yield prose(made, 8.5, ink=MUTED)
        if self._simulated:
            yield prose(say("simulated_warning"), 12, bold=True, ink=DANGER)
        if record.clock_unset(record.start) or any(
            clock.UNSET in event.details for *_, event in record.events
        ):
            yield prose(say.clock_note())
        if record.chain.broken:
            yield prose(say.chain(record.chain), 12, bold=True, ink=DANGER)
        yield from heading(say("summary"))
        yield table([], [[strong(name), value] for name, value in self._facts()], [150, None])

    def _facts(self) -> Iterator[tuple[str, str]]:
        say, record = self._say, self._record
        for sensor, wind in self._wind.items():
            gusts = [each for each in wind if each.gust is not None]
            peak = max(gusts, key=lambda each: each.gust or 0, default=None)
            mean = max((each.mean for each in wind if each.mean is not None), default=None)
            said = say("no_wind")
            if peak:
                when = say.local(peak.time, "%F %R")
                said = say("peaks", gust=say.speed(peak.gust), time=when, mean=say.speed(mean))
            yield say("wind_at", sensor=sensor), said
        evacuated = [each for each in self._rises if each.event.level is Level.EVACUATE]
        names = ", ".join(dict.fromkeys(say.structures(each.event) for each in evacuated))
        yield say("evacuations"), f"{len(evacuated)} ({_short(names)})" if evacuated else "0"
        real = [alarm for alarm in self._alarms if not alarm.raised.event.details.get("drill")]
        waits = [alarm.seconds_to(alarm.acknowledged) for alarm in real if alarm.acknowledged]
        overtaken = sum(alarm.overtaken and not alarm.acknowledged for alarm in real)
        missed = len(real) - len(waits) - overtaken
        counts = {"all": len(real), "seen": len(waits), "overtaken": overtaken, "missed": missed}
        yield say("alarms"), say("alarm_counts", **counts)
        if waits:
            times = say("waits", median=duration(median(waits)), longest=duration(max(waits)))
            yield say("time_to_acknowledge"), times
        sent, failed = self._count("alert_sent"), self._count("alert_failed")
        yield say("alerts"), say("alert_counts", sent=sent, failed=failed)
        yield say("drills"), str(self._count("drill_started"))
        down = sum(gap.seconds for gap in record.gaps if gap.sensor is None)
        silent = sum(gap.seconds for gap in record.gaps if gap.sensor)
        totals = say(
            "gap_counts", all=len(record.gaps), down=duration(down), silent=duration(silent)
        )
        yield say("gaps"), totals if record.gaps else "0"
        if lost := [e.event.details["events"] for e in record.events if e.event.type == "log_gap"]:
            yield say("events"), say("event_log_gap", events=sum(lost))
        for _, time, event in record.events:
            if event.type == "log_replaced":
                yield say("events"), f"{say.logged(time, event)} {say.event(event)}"
        yield say("integrity"), say.chain(record.chain)

    def _count(self, kind: str) -> int:
        return sum(each.event.type == kind for each in self._record.events)

    def _charts(self) -> Iterator[Flowable]:
        say, record = self._say, self._record
        yield from heading(say("wind"), room=320)
        yield prose(say("wind_note"), 8.5, ink=MUTED)
        for sensor, structures in record.watched.items():
            if not self._wind[sensor]:
                yield prose(f"{say('wind_at', sensor=sensor)}: {say('no_wind')}")
                continue
            # Structures whose limits were the same throughout share a chart.
            sharing: dict[tuple[series.LimitStep, ...], list[str]] = {}
            for structure in structures:
                steps = series.limit_series(self._database, structure, sensor, *record.measured)
                sharing.setdefault(tuple(steps), []).append(structure)
            gaps = [gap for gap in record.gaps if gap.sensor in (None, sensor)]
            for limits, group in sharing.items():
                names = _short(", ".join(map(self._setting.name_of, group)))
                yield from heading(f"{names} · {say('wind_at', sensor=sensor)}", 10, room=250)
                chart = WindChart(self._setting.voice, say, record.measured, WIDTH)
                yield chart.draw(self._wind[sensor], limits, gaps, self._rises_of(group))
                if not limits:
                    yield prose(say("no_limits_logged"), 8.5, ink=MUTED)

    def _rises_of(self, structures: list[str]) -> list[tuple[datetime, Level]]:
        return [
            (time, event.level)
            for _, time, event in self._rises
            if event.structure in structures and event.level and event.level in LEVEL_INKS
        ]

    def _responses(self) -> Iterator[Flowable]:
        yield from heading(self._say("responses"))
        if not self._alarms:
            yield prose(self._say("none"))
            return
        header = self._titles("time", "structure", "alarm", "first_delivered", "acknowledged")
        tints = {n: t for n, each in enumerate(self._alarms) if (t := _tint(each.raised.event))}
        yield table(header, list(map(self._response, self._alarms)), [108, 95, 85, 90, None], tints)

    def _response(self, alarm: Alarm) -> list[Cell]:
        say = self._say
        _, time, event = alarm.raised
        what = say("event_blind") if event.type == "blind" else say.level(event.level)
        delivered = NOTHING
        if sent := alarm.delivered:
            wait = duration(alarm.seconds_to(sent))
            delivered = say("after", wait=wait, who=sent.event.details["channel"])
        answer: Cell = say("overtaken") if alarm.overtaken else strong(say("missed"), DANGER)
        if seen := alarm.acknowledged:
            answer = say("after", wait=duration(alarm.seconds_to(seen)), who=seen.event.actor)
        marks = say.marks(event, self._record.simulated(time))
        return [
            say.logged(time, event),
            _short(say.structures(event)),
            marks + what,
            delivered,
            answer,
        ]

    def _gaps(self) -> Iterator[Flowable]:
        say = self._say
        yield from heading(say("gaps"))
        rows = [
            [say.local(gap.start), say.local(gap.end), duration(gap.seconds), say.gap(gap)]
            for gap in self._record.gaps
        ]
        header = self._titles("from", "to", "length", "cause")
        yield table(header, rows, [108, 108, 62, None]) if rows else prose(say("none"))

    def _limits(self) -> Iterator[Flowable]:
        say = self._say
        yield from heading(say("limits"), room=200)
        yield prose(say("limits_note"), 8.5, ink=MUTED)
        alike: dict[str, list[str]] = {}
        for structure, subject in self._setting.structures.items():
            alike.setdefault(repr(subject.limits), []).append(structure)
        for group in alike.values():
            limits = self._setting.structures[group[0]].limits
            yield from heading(", ".join(map(self._setting.name_of, group)), 10, room=130)
            yield prose(" ".join(limits["notes"]), 8.5)
            rows: list[list[Cell]] = []
            for case in limits["cases"]:
                where = [case["label"] or NOTHING, case["place"]]
                for kind in ("gust", "mean"):
                    if limit := case[kind]:
                        figure = strong(f"{say(kind)} {say.speed(limit['limit'])}")
                        rows.append([*where, figure, limit["reason"]])
                        where = ["", ""]
            yield table(
                self._titles("state", "place", "limit", "source"), rows, [90, 115, 90, None]
            )

    def _events(self) -> Iterator[Flowable]:
        say = self._say
        yield from heading(say("events"), room=160)
        if not self._record.events:
            yield prose(say("none"))
        header = self._titles("number", "time", "structure", "event", "person")
        for day, events in groupby(self._record.events, lambda e: say.local(e.time, "%F (%Z)")):
            rows: list[list[Cell]] = []
            tints = {}
            for stored in events:
                if tint := _tint(stored.event):
                    tints[len(rows)] = tint
                rows += self._event_rows(stored)
            yield from heading(day, 10)
            yield table(header, rows, [36, 44, 80, None, 72], tints)

    def _event_rows(self, stored: StoredEvent) -> Iterator[list[Cell]]:
        say, (number, time, event) = self._say, stored
        words = say.marks(event, self._record.simulated(time))
        words += say.event(event, number in self._record.came_down)
        first, *rest = (
            words[at : at + _LETTERS_PER_ROW] for at in range(0, len(words), _LETTERS_PER_ROW)
        )
        yield [
            str(number),
            say.logged(time, event, "%T"),
            _short(say.structures(event)),
            strong(first) if event.type == "level" else first,
            _short(event.actor or ""),
        ]
        for more in rest:
            yield ["", "", "", more, ""]

    def _integrity(self) -> Iterator[Flowable]:
        say, chain = self._say, self._record.chain
        yield from heading(say("integrity"), room=150)
        yield prose(say.chain(chain), bold=True)
        if not chain.broken:
            yield prose(say("head", head=chain.head))
            yield prose(say("how_to_verify"))
            yield prose(f"windguard log verify --head {chain.head}", 9, bold=True)
        yield prose(say("chain_note"), 8.5, ink=MUTED)
        texts = [self._setting.name, *map(self._setting.name_of, self._setting.structures)]
        texts += [f"{e.event.actor} {say.event(e.event)}" for e in self._record.events]
        if missing_letters(["".join(set().union(*texts))]):
            yield prose(say("missing_letters"), 8.5, ink=MUTED)
