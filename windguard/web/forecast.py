"""The routes about the forecast: the 48-hour strips, and forecasts that officers type."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from pydantic import AwareDatetime, Field, TypeAdapter, field_validator

from windguard.forecast.periods import HOUR, HOURS_AHEAD, Period, within
from windguard.forecast.providers import FASTEST, PROVIDERS, highest
from windguard.forecast.typed import NotStoredError
from windguard.language import phrase
from windguard.monitor.grounds import Bounds
from windguard.monitor.structure import finite
from windguard.schema import Table
from windguard.service import Service
from windguard.service.forecasting import described, iso
from windguard.store.accounts import Role
from windguard.web.gate import Gate
from windguard.web.inputs import read_body
from windguard.web.page import compressed
from windguard.web.refusals import RequestError

T = TypeVar("T")


class TypedForecast(Table):
    start: AwareDatetime
    end: AwareDatetime
    gust: float | None = Field(None, gt=0, le=FASTEST)
    mean: float | None = Field(None, gt=0, le=FASTEST)

    @field_validator("start", "end", mode="before")
    @classmethod
    def _read_time(cls, text: object) -> object:
        return TypeAdapter(AwareDatetime).validate_python(text)


def _hour(start: float, periods: Sequence[Period]) -> dict[str, Any]:
    worst = max(periods, key=lambda period: period.likely_gust, default=None)
    return {
        "time": iso(start),
        "gust": worst and round(worst.likely_gust, 3),
        "mean": highest([period.mean and round(period.mean, 3) for period in periods]),
        "estimated": worst is not None and worst.gust is None,
    }


def _load(periods: Sequence[Period], limit: Bounds) -> float | None:
    # Cut, so that only a limit that is reached shows as 1.
    return highest([int(period.load(limit) * 1000) / 1000 for period in periods])


def _source(service: Service, now: float) -> dict[str, Any] | None:
    site, fetcher = service.site, service.forecasting.fetcher
    if site.forecast is None:
        return None
    provider, latest, problem = PROVIDERS[site.forecast.provider], fetcher.latest, fetcher.problem
    return {
        "name": provider.name,
        "link": provider.link,
        "age": latest and max(0, round(now - latest.time)),
        "problem": problem and site.voice.say(problem),
    }


def _overview(service: Service) -> dict[str, Any]:
    forecasting = service.forecasting
    now = forecasting.clock.now()
    periods = forecasting.periods(now)
    starts = [(now // HOUR + hour) * HOUR for hour in range(HOURS_AHEAD)]
    hours = [within(periods, max(start, now), start + HOUR) for start in starts]
    typed = sorted(forecasting.typed.current(now).items(), key=lambda item: item[1].start)
    return {
        "time": iso(now),
        "source": _source(service, now),
        "typed": [{"id": key, **described(period)} for key, period in typed],
        "hours": list(map(_hour, starts, hours)),
        "structures": [
            {
                "id": structure,
                "gust_limit": finite(prospect.limit.gust),
                "mean_limit": finite(prospect.limit.mean),
                "loads": [_load(hour, prospect.limit) for hour in hours],
            }
            for structure, prospect in forecasting.prospects.items()
        ],
    }


async def _stored(change: Callable[[], T]) -> T:
    try:
        return await asyncio.to_thread(change)
    except NotStoredError:
        raise RequestError(503, phrase("forecast.not_stored")) from None


def forecast_routes(service: Service, gate: Gate) -> APIRouter:
    router = APIRouter()

    @router.get("/forecast")
    async def overview(request: Request) -> Response:
        if not service.site.public_status:
            await gate.admit(request, Role.VIEWER, patience=0)
        return compressed(JSONResponse(_overview(service)), request, level=1)

    @router.post("/forecast/typed")
    async def enter(request: Request) -> JSONResponse:
        user = await gate.admit(request, Role.OFFICER)
        body = await read_body(request, TypedForecast)
        period = Period(body.start.timestamp(), body.end.timestamp(), body.mean, body.gust)
        key = await _stored(lambda: service.forecasting.enter(period, user.name))
        return JSONResponse({"id": key})

    @router.post("/forecast/typed/{key}/withdraw")
    async def withdraw(request: Request, key: str) -> JSONResponse:
        user = await gate.admit(request, Role.OFFICER)
        await read_body(request, Table)
        await _stored(lambda: service.forecasting.withdraw(key, user.name))
        return JSONResponse({})

    return router
