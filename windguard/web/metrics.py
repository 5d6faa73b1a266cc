"""For machines that watch this one: Prometheus metrics and the health route."""

import asyncio
from contextlib import suppress

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from windguard.service import Service, StalledError
from windguard.web.gate import Gate

_FRESH = {"Cache-Control": "no-store"}
_TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"


def _why_unhealthy(service: Service) -> str | None:
    if not service.ticking:
        return "stalled"
    return None if service.whole else "part_stopped"


def _scrape(service: Service) -> bytes:
    # Most sites are never scraped, and need not carry the library.
    from windguard.web.exposition import exposition

    status = None
    with suppress(StalledError):
        status = service.status()
    return exposition(status, healthy=status is not None and not _why_unhealthy(service))


def metrics_routes(service: Service, gate: Gate) -> APIRouter:
    router = APIRouter()

    @router.get("/metrics")
    async def metrics(request: Request) -> Response:
        await gate.admit_onlooker(request)
        return Response(await asyncio.to_thread(_scrape, service), 200, _FRESH, _TEXT_FORMAT)

    @router.api_route("/healthz", methods=["GET", "HEAD"])
    @router.api_route("/api/v1/health", methods=["GET", "HEAD"])
    async def health() -> JSONResponse:
        if why := _why_unhealthy(service):
            return JSONResponse({"ok": False, "why": why}, 503, _FRESH)
        return JSONResponse({"ok": True}, 200, _FRESH)

    return router
