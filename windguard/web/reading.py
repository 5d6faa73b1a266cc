"""The routes that only look: the limits, the log, and the page's words."""

import asyncio
from datetime import UTC, datetime

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from pydantic import Field

from windguard.language import page_words, phrase
from windguard.schema import Table
from windguard.service import Service
from windguard.site.explanation import explain
from windguard.store import queries
from windguard.store.accounts import Role
from windguard.web.gate import Gate
from windguard.web.inputs import read_query
from windguard.web.page import compressed
from windguard.web.refusals import RequestError


class Paging(Table):
    before: int | None = Field(None, ge=1, lt=2**63)
    limit: int = Field(100, ge=1, le=1000)


def utc_text(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def _page_of_events(service: Service, paging: Paging) -> JSONResponse:
    # One row more than was asked for tells whether another page follows.
    rows = queries.events(service.database, paging.before, paging.limit + 1)
    page = rows[: paging.limit]
    events = [
        {
            "id": row.id,
            "time": utc_text(row.time),
            "type": row.event.type,
            "structure": row.event.structure,
            "level": row.event.level,
            "sensor": row.event.sensor,
            "actor": row.event.actor,
            "details": dict(row.event.details),
        }
        for row in page
    ]
    return JSONResponse({"events": events, "next": page[-1].id if rows[len(page) :] else None})


def _explained_limits(service: Service, structure_id: str) -> JSONResponse:
    structure = next((each for each in service.site.structures if each.id == structure_id), None)
    if structure is None:
        raise RequestError(404, phrase("refusal.no_structure", id=structure_id))
    card = next(each for each in service.status()["structures"] if each["id"] == structure_id)
    explanation = explain(service.site, structure, card)
    return JSONResponse({"id": structure_id, "state": card["state"], **explanation})


def reading_routes(service: Service, gate: Gate) -> APIRouter:
    router = APIRouter()

    @router.get("/structures/{id:path}/limits")
    async def limits(request: Request) -> JSONResponse:
        await gate.admit_onlooker(request)
        return await asyncio.to_thread(_explained_limits, service, request.path_params["id"])

    @router.get("/events")
    async def events(request: Request) -> JSONResponse:
        await gate.admit(request, Role.VIEWER)
        # Not the pool that commands use: readers must not hold up an officer.
        return await asyncio.to_thread(_page_of_events, service, read_query(request, Paging))

    @router.get("/words")
    async def words(request: Request) -> Response:
        language = service.site.voice.language
        answer = JSONResponse({"language": language, "words": page_words(language)})
        return compressed(answer, request)

    return router
