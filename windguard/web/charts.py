"""The route behind the charts. It is as open as the status, so it names no person."""

import asyncio
import math
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from typing import Any, Literal, NamedTuple

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse

from windguard.language import phrase
from windguard.monitor.specs import HAND_HELD
from windguard.schema import Table
from windguard.service import Service
from windguard.store import series
from windguard.store.database import Database
from windguard.store.queries import StoredEvent
from windguard.web.gate import Gate
from windguard.web.inputs import read_query
from windguard.web.reading import utc_text
from windguard.web.refusals import RequestError

POINTS = 360
MAX_MARKS = 300
MAX_WAITING = 8
MAX_REUSE_SECONDS = 60
RANGES = {"10m": 600, "1h": 3600, "6h": 6 * 3600, "all": 7 * 86_400}

_MARKED = (
    *("level", "acknowledged", "state", "all_clear", "evacuation_ordered", "snow", "action"),
    *("limit_lowered", "limit_restored", "taken_down", "put_up", "note", "hand_reading"),
    *("struck", "out_of_service", "in_service", "calm_confirmed", "drill_started", "drill_ended"),
)


class Choice(Table):
    range: Literal["10m", "1h", "6h", "all"] = "1h"
    sensor: str | None = None


class _Wind(NamedTuple):
    start: datetime
    end: datetime
    answer: dict[str, Any]
    expires: float


class _Charts:
    """Used from one thread. The wind costs most, so all who ask for it share one reading."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._wind: dict[tuple[str, str], _Wind] = {}

    def answer(self, structure: str, choice: Choice) -> JSONResponse:
        sensor, sensors = self._sensors(structure, choice.sensor)
        database, key = self._service.database, (sensor, choice.range)
        if key not in self._wind or self._wind[key].expires < time.monotonic():
            self._wind[key] = _read_wind(database, sensor, choice.range)
        start, end, wind, _ = self._wind[key]
        limits = series.limit_series(database, structure, sensor, start, end)
        marks = series.events_between(database, _MARKED, structure, start, end, MAX_MARKS + 1)
        strikes = series.events_between(database, ["struck"], structure, start, end, MAX_MARKS)
        sectors = self._service.site.exposure.sectors()
        return JSONResponse(
            {
                "id": structure,
                "sensor": sensor,
                "sensors": sensors,
                **wind,
                "limits": [_point(step) for step in limits],
                "struck": [_struck(each, start) for each in strikes if each.event.sensor == sensor],
                "marks": [_mark(each) for each in marks[-MAX_MARKS:]],
                "more_marks": len(marks) > MAX_MARKS,
                "sectors": [
                    {"from": since, "to": until, "terrain": terrain.name, "z0": terrain.z0}
                    for since, until, terrain in sectors
                ],
            }
        )

    def _sensors(self, structure: str, asked: str | None) -> tuple[str, list[str]]:
        """The sensor to draw, and all that the structure has."""
        cards = {card["id"]: card for card in self._service.status()["structures"]}
        if structure not in cards:
            raise RequestError(404, phrase("refusal.no_structure", id=structure))
        specs = [each.spec() for each in self._service.site.structures if each.id == structure]
        governing = cards[structure]["sensor"]
        own = [sensor for spec in specs for sensor in spec.states[0].limits]
        sensors = list(dict.fromkeys([*own, governing, HAND_HELD.id]))
        if asked is not None and asked not in sensors:
            raise RequestError(404, phrase("refusal.no_sensor", id=asked))
        return asked or governing, sensors


def _read_wind(database: Database, sensor: str, chosen: str) -> _Wind:
    end = datetime.fromtimestamp(math.ceil(time.time()), UTC)
    seconds, cut = RANGES[chosen], False
    if chosen == "all":
        began, _ = series.logged_span(database) or (end, end)
        logged = math.ceil((end - began).total_seconds())
        seconds, cut = min(seconds, max(logged, RANGES["10m"])), logged > seconds
    start = end - timedelta(seconds=seconds)
    buckets, gaps = [], []
    width = math.ceil(seconds / POINTS)
    # Officers' readings are events, and nobody promised them at any pace.
    if sensor != HAND_HELD.id:
        buckets = series.wind_series(database, sensor, start, end, POINTS)
        gaps = series.gaps(database, sensor, start, end)
    # No more gaps than this can be longer than a bucket, so only invisible ones are left out.
    longest = sorted(sorted(gaps, key=lambda gap: gap[0] - gap[1])[:POINTS])
    answer = {
        "start": utc_text(start),
        "end": utc_text(end),
        "cut": cut,
        "bucket_seconds": width,
        "wind": [_point(bucket) for bucket in buckets],
        "gaps": [{"from": utc_text(since), "to": utc_text(until)} for since, until in longest],
        "gap_count": len(gaps),
        "gap_seconds": sum((until - since).total_seconds() for since, until in gaps),
    }
    return _Wind(start, end, answer, time.monotonic() + min(width / 2, MAX_REUSE_SECONDS))


def _point(point: series.Bucket | series.LimitStep) -> dict[str, Any]:
    return {"time": utc_text(point.time), "gust": point.gust, "mean": point.mean}


def _struck(strike: StoredEvent, start: datetime) -> dict[str, str]:
    shown = (strike.time - start).total_seconds()
    since, until = (
        strike.time - timedelta(seconds=min(shown, strike.event.details[edge]))
        for edge in ("from_ago", "to_ago")
    )
    return {"from": utc_text(since), "to": utc_text(until)}


def _mark(stored: StoredEvent) -> dict[str, Any]:
    """No actor and no typed text, since a reason or a note may name someone."""
    event, details = stored.event, stored.event.details
    return {
        "time": utc_text(stored.time),
        "type": event.type,
        "level": event.level,
        "sensor": event.sensor,
        "drill": bool(details.get("drill")),
        "state": details.get("state"),
        "gust": details.get("gust") if event.type == "hand_reading" else None,
    }


def chart_routes(service: Service, gate: Gate) -> APIRouter:
    router = APIRouter()
    charts = _Charts(service)
    # A thread of their own: however many charts are asked for, they hold up nothing else.
    thread = ThreadPoolExecutor(1, "charts")
    places = asyncio.Semaphore(MAX_WAITING)

    @router.get("/structures/{id:path}/chart")
    async def chart(request: Request) -> JSONResponse:
        await gate.admit_onlooker(request)
        choice = read_query(request, Choice)
        if places.locked():
            raise RequestError(429, phrase("page_charts.chart_busy"), {"Retry-After": "2"})
        async with places:
            return await asyncio.get_running_loop().run_in_executor(
                thread, charts.answer, request.path_params["id"], choice
            )

    return router
